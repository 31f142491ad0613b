/** The page's end of the channel to a worker, or to a service. */

import { type ErrorKind, SmpError } from "./error.ts";
import { parse, stringify } from "./json.ts";
import type { FromWorker, Port, ToWorker } from "./protocol.ts";
import type { LoadOptions, LogMessage, Samples, Status } from "./types.ts";

/** What a worker sends; or of a service, a message that has been parsed, or why there will be no more. */
export type Incoming = FromWorker | { message: Message; bytes?: Uint8Array<ArrayBuffer> } | { closed: string };

/** A worker of a browser or of Node, or the way to a service. */
export interface Thread extends Port<Incoming, ToWorker> {
  /** Says whether anything waits for it. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

export interface Failure {
  kind: ErrorKind;
  message: string;
  exception?: string;
  /** An exception as the command line prints it. */
  rendered?: string;
}

export interface Message {
  reply?: number;
  value?: unknown;
  error?: Failure;
  log?: LogMessage[];
  status?: Status;
  subscriber?: number;
  samples?: Samples;
}

interface Waiting {
  resolve: (value: unknown) => void;
  reject: (error: Error) => void;
}

/** A listener that throws is reported as any uncaught error is, and holds up no other message. */
export function tell<T>(listener: ((value: T) => void) | undefined, value: T): void {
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

  private take(message: Incoming): void {
    if (this.ended) return;
    if (message === "sync") return this.thread.post("synced");
    if ("broken" in message) return this.close(new SmpError(`error: ${message.broken}`, "fault"));
    if ("closed" in message) return this.close(new SmpError(`error: ${message.closed}`, "input"));
    const parsed = "json" in message ? parse<Message>(message.json) : message.message;
    const { reply = 0, value, error, log = [], status, subscriber = 0, samples } = parsed;
    for (const line of log) tell(this.listeners.onLog, line);
    if (status) tell(this.listeners.onStatus, status);
    if (samples) tell(this.subscribers.get(subscriber), samples);
    const waiting = this.waiting.get(reply);
    if (!waiting) return;
    this.waiting.delete(reply);
    this.thread.setBusy(this.waiting.size > 0);
    if (error) waiting.reject(new SmpError(error.rendered ?? error.message, error.kind, error.exception));
    else waiting.resolve(message.bytes ?? value ?? undefined);
  }
}
