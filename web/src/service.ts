/** The routes of `smpw serve`. */

import type { Failure } from "./connection.ts";
import { parse } from "./json.ts";
import type { NamedBytes } from "./types.ts";

/** A simulation as the service lists it. */
export interface Listed {
  id: string;
  scenario: string;
  title: string;
  state: string;
  time: number;
}

/** An answer that is no success, or with the status 0, none at all. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly failure: Failure,
  ) {
    super(failure.rendered ?? failure.message);
  }
}

export class Service {
  /** @param root The address that `/v1` lies below, with a `/` at its end. */
  constructor(
    readonly root: URL,
    private readonly token?: string,
  ) {}

  /** What a route under `/v1` answers: bytes, or what its JSON holds. */
  async request<T>(method: string, route: string, body?: BodyInit, more: RequestInit = {}): Promise<T> {
    const headers: Record<string, string> = this.token ? { authorization: `Bearer ${this.token}` } : {};
    if (typeof body === "string") headers["content-type"] = "application/json";
    let response: Response;
    let answer: unknown;
    try {
      // A redirect could lead the token elsewhere.
      response = await fetch(new URL(`v1/${route}`, this.root), { method, headers, body, redirect: "error", ...more });
      const isJson = response.headers.get("content-type") === "application/json";
      answer = isJson ? parse(await response.text()) : new Uint8Array(await response.arrayBuffer());
    } catch {
      throw refusal(0, `cannot reach smpw at ${this.root.href}`);
    }
    if (response.ok) return answer as T;
    if (response.status === 401) throw refusal(401, "the service wants the right token");
    const { kind = "request", message = `the service answers ${response.status}` } = answer as Record<string, string>;
    throw kind === "request" ? refusal(response.status, message) : new Refusal(response.status, answer as Failure);
  }

  simulations(): Promise<Listed[]> {
    return this.request("GET", "simulations");
  }

  /** Uploads a scenario, makes a simulation of it, and gives the id of that. */
  async start(files: NamedBytes[]): Promise<string> {
    const form = new FormData();
    for (const { name, bytes } of files) form.append("file", new Blob([bytes as BlobPart]), name);
    const { id: scenario } = await this.request<{ id: string }>("POST", "scenarios", form);
    try {
      return (await this.request<Listed>("POST", "simulations", JSON.stringify({ scenario }))).id;
    } catch (error) {
      await this.request("DELETE", `scenarios/${scenario}`).catch(() => undefined);
      throw error;
    }
  }

  /** Deletes a simulation, and its scenario if no other has that. */
  async remove({ id, scenario }: Listed): Promise<void> {
    await this.request("DELETE", `simulations/${id}`);
    const others = await this.simulations();
    if (!others.some((other) => other.scenario === scenario)) await this.request("DELETE", `scenarios/${scenario}`);
  }
}

function refusal(status: number, cause: string): Refusal {
  return new Refusal(status, { kind: "input", message: `error: ${cause}` });
}
