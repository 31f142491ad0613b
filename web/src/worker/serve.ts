/** The worker: it starts the simulator's module, hands it the page's requests, and keeps its run going. */

import type { FromWorker, Port, ToWorker } from "../protocol.ts";
import { Engine, type Simulator } from "./engine.ts";
import { isStackOverflow } from "./failure.ts";

/** The functions of `crates/browser/src/lib.rs`. */
interface Exports extends Simulator {
  request_part: (size: number) => number;
  request: (number: number) => void;
  advance: () => number;
}

type Compile = (file: URL) => Promise<WebAssembly.Module>;

// It is written out, since that is how a bundler finds it.
const SIMULATOR = new URL("./simulator.wasm", import.meta.url);
/** The most `sync` messages that wait for their answer. */
const MAX_AHEAD = 2;

class Worker {
  private readonly exports: Exports;
  private panic = "";
  private broken = false;
  private ahead = 0;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly port: Port<ToWorker, FromWorker>,
    module: WebAssembly.Module,
  ) {
    const decoder = new TextDecoder();
    const page = {
      post: (json: number, jsonSize: number, bytes: number, size: number): void => {
        const text = decoder.decode(this.span(json, jsonSize));
        port.post({ json: text, bytes: bytes === 0 ? undefined : this.span(bytes, size).slice() });
      },
      panicked: (text: number, size: number): void => void (this.panic = decoder.decode(this.span(text, size))),
    };
    const engine = new Engine();
    this.exports = new WebAssembly.Instance(module, { page, engine: engine.imports }).exports as unknown as Exports;
    engine.attach(this.exports);
  }

  take(message: ToWorker): void {
    this.attempt(() => {
      if (message === "synced") {
        this.ahead--;
        if (this.timer === undefined) this.advance();
        return;
      }
      for (const part of [new TextEncoder().encode(message.json), ...message.files]) {
        const address = this.exports.request_part(part.length);
        if (address === 0) throw new Error("it has no memory left for the files");
        this.span(address, part.length).set(part);
      }
      this.exports.request(message.number);
      // Not at once, so that requests that wait are not each held up by a slice of the run.
      this.advanceIn(0);
    });
  }

  private advanceIn(milliseconds: number): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.attempt(() => this.advance());
    }, milliseconds);
  }

  private advance(): void {
    const pause = this.ahead < MAX_AHEAD ? this.exports.advance() : -1;
    if (pause < 0) return;
    this.ahead++;
    this.port.post("sync");
    // Otherwise the answer sets it going again, with no timer's delay.
    if (pause > 0 || this.ahead === 1) this.advanceIn(pause);
  }

  private attempt(work: () => void): void {
    try {
      if (!this.broken) work();
    } catch (error) {
      this.broken = true;
      const cause = isStackOverflow(error) ? "a model has used up the browser's stack" : this.panic || String(error);
      this.port.post({ broken: `the simulator cannot go on: ${cause}` });
    }
  }

  private span(address: number, size: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.exports.memory.buffer, address >>> 0, size >>> 0);
  }
}

export function serve(port: Port<ToWorker, FromWorker>, compile: Compile): void {
  Error.stackTraceLimit = 64;
  const started = compile(SIMULATOR)
    .then((module) => new Worker(port, module))
    .catch((error: unknown) => {
      port.post({ broken: `the simulator cannot be started: ${String(error)}` });
    });
  port.listen((message) => void started.then((worker) => worker?.take(message)));
}
