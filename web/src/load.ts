/** Opens a scenario in a new worker, on either platform. */

import { Connection, type Thread } from "./connection.ts";
import { SmpError } from "./error.ts";
import { type Opened, Simulation } from "./simulation.ts";
import type { Input, LoadOptions, NamedBytes } from "./types.ts";

export interface Platform {
  start(): Thread;
  /** The files that a name or an address stands for. */
  read(location: string | URL): Promise<NamedBytes[]>;
}

/** The file at an address. It is named by its path, so that relative names in it lead to its neighbours. */
export async function download(address: URL): Promise<NamedBytes[]> {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  return [{ name: decodeURIComponent(address.pathname).slice(1), bytes: await response.arrayBuffer() }];
}

async function read(platform: Platform, input: Input): Promise<NamedBytes[]> {
  const isLocation = typeof input === "string" || input instanceof URL;
  try {
    if (isLocation) return await platform.read(input);
    return "arrayBuffer" in input
      ? [{ name: input.webkitRelativePath || input.name, bytes: await input.arrayBuffer() }]
      : [input];
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new SmpError(`error: cannot read \`${isLocation ? String(input) : input.name}\`: ${reason}`, "input");
  }
}

function bytesOf({ bytes }: NamedBytes): Uint8Array {
  return typeof bytes === "string" ? new TextEncoder().encode(bytes) : new Uint8Array(bytes);
}

export async function loadOn(platform: Platform, inputs: Input | Input[], options: LoadOptions): Promise<Simulation> {
  const { onLog, onStatus, ...settings } = options;
  const connection = new Connection(platform.start(), { onLog, onStatus });
  try {
    const files = (await Promise.all([inputs].flat().map((input) => read(platform, input)))).flat();
    const names = files.map((file) => file.name);
    return new Simulation(connection, await connection.ask<Opened>("load", { ...settings, names }, files.map(bytesOf)));
  } catch (error) {
    connection.close();
    throw error;
  }
}
