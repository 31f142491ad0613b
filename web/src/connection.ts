/** The page's end of the channel to a worker. */

import { type ErrorKind, SmpError } from "./error.ts";
import type { FromWorker, Port, ToWorker } from "./protocol.ts";
import type { LoadOptions, LogMessage, Samples, Status } from "./types.ts";

/** A worker of a browser or of Node. */
export interface Thread extends Port<FromWorker, ToWorker> {
  /** Says whether anything waits for it. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

interface Message {
  reply?: number;
  value?: unknown;
  error?: { message: string; kind: ErrorKind; exception: string | null };
  log?: LogMessage[];
  status?: Status;
  subscriber?: number;
  samples?: Samples;
}

interface Waiting {
  resolve: (value: unknown) => void;
  reject: (error: Error) => void;
}

/** JSON with the numbers that it lacks, as `crates/web/src/json.rs` has them. */
function stringify(request: unknown): string {
  return JSON.stringify(request, (_, value: unknown) => {
    if (typeof value === "bigint") return { "#": `${value}n` };
    if (Object.is(value, -0)) return { "#": "-0" };
    if (typeof value === "number" && !Number.isFinite(value)) return { "#": String(value) };
    // JSON has the shortest digits that give the same float, and an integer field would take those as they are.
    if (typeof value === "number" && Math.abs(value) >= 2 ** 53 && value >= -(2 ** 63) && value < 2 ** 64) {
      return { "#": `${BigInt(value)}n` };
    }
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  });
}

function parse(json: string): Message {
  const revive = (_: string, value: unknown): unknown => {
    if (typeof value !== "object" || value === null || !("#" in value)) return value;
    const text = String(value["#"]);
    return text.endsWith("n") ? BigInt(text.slice(0, -1)) : Number(text);
  };
  return JSON.parse(json, json.includes('{"#":') ? revive : undefined) as Message;
}

/** A listener that throws is reported as any uncaught error is, and holds up no other message. */
function tell<T>(listener: ((value: T) => void) | undefined, value: T): void {
  try {
    listener?.(value);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

export class Connection {
  private readonly waiting = new Map<number, Waiting>();
  private readonly subscribers = new Map<number, (samples: Samples) => void>();
  private lastNumber = 0;
  private ended?: SmpError;

  constructor(
    private readonly thread: Thread,
    private readonly listeners: Pick<LoadOptions, "onLog" | "onStatus">,
  ) {
    thread.listen((message) => this.take(message));
  }

  ask<T>(request: string, details: object = {}, files: Uint8Array[] = []): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      const number = ++this.lastNumber;
      this.thread.post({ number, json: stringify({ [request]: details }), files });
      this.waiting.set(number, { resolve: resolve as Waiting["resolve"], reject });
      this.thread.setBusy(true);
    });
  }

  /** Gives the number under which `listener` gets samples. */
  listen(listener: (samples: Samples) => void): number {
    this.subscribers.set(++this.lastNumber, listener);
    return this.lastNumber;
  }

  forget(subscriber: number): void {
    this.subscribers.delete(subscriber);
  }

  close(cause = new SmpError("the simulation has been closed", "input")): void {
    this.ended ??= cause;
    this.thread.terminate();
    for (const { reject } of this.waiting.values()) reject(this.ended);
    this.waiting.clear();
  }

  private take(message: FromWorker): void {
    if (this.ended) return;
    if (message === "sync") return this.thread.post("synced");
    if ("broken" in message) return this.close(new SmpError(`error: ${message.broken}`, "fault"));
    const { reply = 0, value, error, log = [], status, subscriber = 0, samples } = parse(message.json);
    for (const line of log) tell(this.listeners.onLog, line);
    if (status) tell(this.listeners.onStatus, status);
    if (samples) tell(this.subscribers.get(subscriber), samples);
    const waiting = this.waiting.get(reply);
    if (!waiting) return;
    this.waiting.delete(reply);
    this.thread.setBusy(this.waiting.size > 0);
    if (error) waiting.reject(new SmpError(error.message, error.kind, error.exception ?? undefined));
    else waiting.resolve(message.bytes ?? value ?? undefined);
  }
}
