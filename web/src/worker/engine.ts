/** Runs packages for the simulator. `crates/sandbox/src/browser/` is the other half, and describes each function. */

import { camelCase, Failed, Mailbox } from "./codec.ts";
import { importsFrom, type Transpiled, type Transpiler } from "./transpile.ts";
import { type Interface, type Service, wasi } from "./wasi.ts";

/** What the simulator's module offers the engine. */
export interface Simulator {
  memory: WebAssembly.Memory;
  mailbox: (size: number) => number;
  import_names: () => number;
  serve_import: (number: number) => number;
  serve_wasi: () => number;
  watch: (report: number, amount: number) => number;
  guard_module: () => number;
}

/** A core module that reports to the watchdog, and what it takes at its start. */
interface Guarded {
  module: WebAssembly.Module;
  pages: number;
  elements: number;
}

interface Program {
  instantiate: Transpiled<Guarded>["instantiate"];
  modules: Map<string, Guarded>;
  /** The interface and the name of each function that it must export. */
  exports: [string, string][];
}

interface Instance {
  functions: Record<string, Record<string, (...args: unknown[]) => unknown>>;
  mostBytes: number;
}

const enum Report {
  Pages = 1,
  Elements,
}

/** A module that exports the function `(i32, i32) -> i32` that it imports, since a table holds no plain function. */
// prettier-ignore
const RELAY = Uint8Array.of(
  0, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, 7, 1, 0x60, 2, 0x7f, 0x7f, 1, 0x7f,
  2, 7, 1, 1, 0x66, 1, 0x66, 0, 0,
  7, 5, 1, 1, 0x66, 0, 0,
);
const NO_BYTES = new Uint8Array();

/** Ends a guest. jco lets only this class of error through an import. */
class Trap extends WebAssembly.RuntimeError {}
class TooMuchData extends WebAssembly.RuntimeError {}
class TooDeep extends WebAssembly.RuntimeError {}

/** Out of stack, as Chromium and Safari or as Firefox say it. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /call stack size|too much recursion/i.test(error.message);
}

/** Arguments that take as much stack as a call into a sandbox and an import of it may. */
const ROOM = new Array<number>(12_000).fill(0);
/** One of so many imports looks for that room, since looking is slow. */
const IMPORTS_PER_LOOK = 256;

/** Whether the stack has that room. An engine tells only by overflowing. */
export function hasRoom(): boolean {
  try {
    return Math.max(...ROOM) === 0;
  } catch {
    return false;
  }
}

/** The kind of a failure, its message, and the guest's functions in which it came about. */
function described(error: unknown): [string, string, string[]] {
  const { message, stack = "" } =
    error instanceof Error ? error : new Error("it threw an error that it has no type for");
  let kind = "breach";
  if (error instanceof TooMuchData) kind = "data";
  else if (error instanceof TooDeep || isStackOverflow(error)) kind = "stack";
  else if (error instanceof WebAssembly.RuntimeError) kind = "trap";
  else if (error instanceof RangeError && /alloc|memory/i.test(message)) kind = "memory";
  // The nearest module above this function is the simulator.
  const simulator = /[^\s(@]+:wasm-function\[/.exec(new Error().stack ?? "")?.[0];
  const frames: string[] = [];
  for (const line of stack.split("\n")) {
    if (simulator && line.includes(simulator)) break;
    if (line.includes("wasm-function[")) {
      const name = /^\s*at (.*) \(wasm:|^(.*)@/.exec(line);
      frames.push((name?.[1] ?? name?.[2] ?? "").replace(/^\S*\.wasm\./, ""));
    }
  }
  return [kind, message, frames.filter((name) => name !== "")];
}

export class Engine {
  /** What has passed through the simulator's own frames, which leaves it unfit to go on. */
  private broken?: { error: unknown };
  private readonly mailbox: Mailbox;
  private readonly programs = new Map<number, Program>();
  private readonly instances = new Map<number, Instance>();
  private readonly imports = new Map<string, Interface>();
  private readonly watchdog: unknown;
  /** What the innermost call may hand over at once, in all and as packed values, and what it has so far. */
  private allowance = { most: 0, mostData: 0 };
  private handedOver = 0;
  private served = 0;

  constructor(
    private readonly simulator: Simulator,
    private readonly transpiler: Transpiler,
  ) {
    this.mailbox = new Mailbox(simulator.memory, (size) => this.enter(simulator.mailbox, size));
    for (const [number, [group, name]] of (
      this.mailbox.read(simulator.import_names()) as [string, string][]
    ).entries()) {
      const functions = this.imports.get(`smpw:smp/${group}`) ?? (Object.create(null) as Interface);
      functions[camelCase(name)] = (...args: unknown[]) => this.serve(simulator.serve_import, number, args);
      this.imports.set(`smpw:smp/${group}`, functions);
    }
    // The amount comes first, since it is on the guest's stack already.
    const f = (amount: number, report: number): number => this.watch(report, amount);
    this.watchdog = new WebAssembly.Instance(new WebAssembly.Module(RELAY), { f: { f } }).exports.f;
  }

  compile(number: number, message: number): boolean {
    const [component, exports] = this.mailbox.read(message) as [Uint8Array, [string, string][]];
    try {
      const { instantiate, modules } = this.transpiler.transpile<Guarded>(component, this.meter);
      const guarded = new Map([...modules].map(([name, bytes]) => [name, this.guard(bytes)]));
      this.programs.set(number, { instantiate, modules: guarded, exports });
      return true;
    } catch (error) {
      this.mailbox.write(`it cannot be compiled: ${described(error)[1]}`);
      return false;
    }
  }

  instantiate(program: number, number: number, mostHandles: number, mostBytes: number): boolean {
    const service: Service = (name, amount = 0n, bytes = NO_BYTES) =>
      this.serve(this.simulator.serve_wasi, 0, [name, amount, bytes]);
    const system = wasi(service, mostHandles);
    const outer = this.allow(mostBytes, mostBytes);
    try {
      const { instantiate, modules, exports } = this.programs.get(program)!;
      const imports = importsFrom((name) => this.imports.get(name) ?? system(name));
      const made = instantiate((name) => modules.get(name), imports, this.instantiateCore);
      const functions: Instance["functions"] = {};
      for (const [group, name] of exports) {
        const qualified = Object.keys(made).find((key) => key.startsWith(`smpw:smp/${group}@`));
        (functions[group] ??= {})[name] = made[qualified ?? ""]?.[camelCase(name)] as () => unknown;
      }
      this.instances.set(number, { functions, mostBytes });
      return true;
    } catch (error) {
      this.mailbox.write(described(error));
      return false;
    } finally {
      this.allowance = outer;
    }
  }

  call(number: number, message: number, mostData: number): boolean {
    const [group, name, args, hasResult] = this.mailbox.read(message) as [string, string, unknown[]?, boolean?];
    const instance = this.instances.get(number);
    const outer = this.allow(instance?.mostBytes ?? 0, mostData);
    try {
      const exported = instance?.functions[group]?.[name];
      if (!exported) throw new Error("its sandbox has not started");
      const result = exported(...(args ?? []));
      this.mailbox.write(hasResult ? [result] : undefined);
      return true;
    } catch (error) {
      // That is how jco gives the error of a `result`.
      const thrown = error instanceof Error && "payload" in error;
      this.mailbox.write(thrown ? [new Failed(error.payload)] : described(error));
      return thrown;
    } finally {
      this.allowance = outer;
    }
  }

  forget(number: number): void {
    this.programs.delete(number);
    this.instances.delete(number);
  }

  private enter(exported: (a: number, b: number) => number, a = 0, b = 0): number {
    if (this.broken) throw this.broken.error;
    try {
      return exported(a, b);
    } catch (error) {
      this.broken ??= { error };
      throw error;
    }
  }

  private serve(exported: (number: number) => number, number: number, args: unknown[]): unknown {
    // A recursion that calls imports would overflow inside the simulator, which could not go on.
    this.served = (this.served + 1) % IMPORTS_PER_LOOK;
    if (this.served === 0 && !hasRoom()) throw new TooDeep();
    this.mailbox.write(args);
    const answer = this.enter(exported, number);
    if (answer === 0) throw new Trap();
    this.handedOver = 0;
    return this.mailbox.read(answer);
  }

  private watch(report: number, amount: number): number {
    if (!this.enter(this.simulator.watch, report, amount)) throw new Trap();
    return amount;
  }

  private guard(bytes: Uint8Array): Guarded {
    this.mailbox.write(bytes);
    const { tag, val } = this.mailbox.read(this.enter(this.simulator.guard_module)) as { tag: string; val: unknown };
    if (tag !== "ok") throw new Error(String(val));
    const [guarded, pages, elements] = val as [Uint8Array<ArrayBuffer>, number, number];
    return { module: new WebAssembly.Module(guarded), pages, elements };
  }

  /** Starts the allowance of a call, and gives that of its caller. */
  private allow(most: number, mostData: number): Engine["allowance"] {
    const outer = this.allowance;
    this.allowance = { most, mostData };
    this.handedOver = 0;
    return outer;
  }

  private readonly meter = (bytes: number, isData: boolean): void => {
    this.handedOver += bytes;
    if (this.handedOver > (isData ? this.allowance.mostData : this.allowance.most)) throw new TooMuchData();
  };

  private readonly instantiateCore = (guarded: Guarded, imports: WebAssembly.Imports): WebAssembly.Instance => {
    this.watch(Report.Pages, guarded.pages);
    this.watch(Report.Elements, Math.min(guarded.elements, 2 ** 32 - 1));
    const instance = new WebAssembly.Instance(guarded.module, imports);
    (instance.exports["smpw:watch"] as WebAssembly.Table).set(0, this.watchdog);
    (instance.exports["smpw:start"] as (() => void) | undefined)?.();
    return instance;
  };
}
