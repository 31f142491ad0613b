/**
 * Does for the simulator what only a script can: it compiles and instantiates core modules, copies between memories
 * and catches traps. `crates/sandbox/src/browser/script.rs` describes each function.
 */

import { described, hasRoom } from "./failure.ts";

/** What the simulator's module offers the engine. The glue of each sandbox imports from it too. */
export interface Simulator {
  memory: WebAssembly.Memory;
  __indirect_function_table: WebAssembly.Table;
}

interface Machine {
  modules: WebAssembly.Module[];
  /** The exports of each instance. The first is the glue. */
  instances: WebAssembly.Exports[];
  selected: WebAssembly.ExportValue[];
  /** For each function that the simulator calls, the glue's function that does so. */
  calls: (() => void)[];
  memories: number[];
}

/** A memory, with a view of it that is empty once it has grown. */
interface Viewed {
  memory: WebAssembly.Memory;
  bytes: Uint8Array<ArrayBuffer>;
}

/** Gives out numbers for values, and gives out again those that have been freed. */
class Numbered<T> {
  private readonly values: (T | undefined)[] = [];
  private readonly free: number[] = [];

  add(value: T): number {
    const number = this.free.pop() ?? this.values.length;
    this.values[number] = value;
    return number;
  }

  get(number: number): T {
    return this.values[number]!;
  }

  remove(number: number): void {
    this.values[number] = undefined;
    this.free.push(number);
  }
}

export class Engine {
  private simulator?: Simulator;
  /** How many functions the simulator's table starts with. */
  private ownFunctions = 0;
  private readonly programs = new Numbered<WebAssembly.Module[]>();
  private readonly machines = new Numbered<Machine>();
  private readonly memories = new Numbered<Viewed>();
  private readonly decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  private failure: unknown;
  /** Whether the failure has passed through the simulator's own frames, which leaves it unfit to go on. */
  private abandoned = false;

  readonly imports = {
    new_program: (): number => this.programs.add([]),
    compile: (program: number, module: number, size: number): boolean =>
      this.attempt(() => this.programs.get(program).push(new WebAssembly.Module(this.span(module, size)))),
    free_program: (program: number): void => this.programs.remove(program),

    new_machine: (program: number): number =>
      this.machines.add({ modules: this.programs.get(program), instances: [], selected: [], calls: [], memories: [] }),
    select: (machine: number, instance: number, name: number, size: number): void => {
      const { instances, selected } = this.machines.get(machine);
      selected.push(instances[instance]![this.decoder.decode(this.span(name, size))]!);
    },
    instantiate: (machine: number, module: number): boolean =>
      this.attempt(() => this.instantiate(this.machines.get(machine), module)),
    keep_function: (machine: number): void => {
      const { instances, selected, calls } = this.machines.get(machine);
      const glue = instances[0]!;
      (glue.functions as WebAssembly.Table).set(calls.length, selected.pop());
      calls.push(glue[`call ${calls.length}`] as () => void);
    },
    keep_memory: (machine: number): number => {
      const { modules, selected, memories } = this.machines.get(machine);
      const memory = selected.pop() as WebAssembly.Memory;
      const number = this.addMemory(memory);
      const { load, store } = new WebAssembly.Instance(modules.at(-1)!, { sandbox: { memory } }).exports;
      this.setAccessors(number, load, store);
      memories.push(number);
      return number;
    },
    call: (machine: number, number: number): number => {
      try {
        this.machines.get(machine).calls[number]!();
        return 1;
      } catch (error) {
        this.keepFailure(error);
        return 0;
      }
    },
    free_machine: (machine: number): void => {
      for (const memory of this.machines.get(machine).memories) {
        this.memories.remove(memory);
        this.setAccessors(memory, null, null);
      }
      this.machines.remove(machine);
    },

    accessors: (memory: number): number => this.accessors(memory),
    memory_bytes: (memory: number): number => this.bytes(memory).length,
    copy: (sourceMemory: number, source: number, targetMemory: number, target: number, size: number): void => {
      const start = source >>> 0;
      this.bytes(targetMemory).set(this.bytes(sourceMemory).subarray(start, start + (size >>> 0)), target >>> 0);
    },

    describe_failure: (text: number, room: number): number =>
      new TextEncoder().encodeInto(described(this.failure).join("\0"), this.span(text, room)).written,
    abandon: (): never => {
      this.abandoned = true;
      throw this.failure;
    },
    has_room: hasRoom,
    monotonic_milliseconds: (): number => performance.now(),
    unix_milliseconds: (): number => Date.now(),
  };

  /** Comes before any call of the simulator. Its memory gets the number 0. */
  attach(simulator: Simulator): void {
    this.simulator = simulator;
    this.ownFunctions = simulator.__indirect_function_table.length;
    this.addMemory(simulator.memory);
  }

  private instantiate({ modules, instances, selected }: Machine, number: number): void {
    const module = modules[number]!;
    const glue = instances[0];
    if (!glue) {
      const simulator = this.simulator as unknown as WebAssembly.ModuleImports;
      instances.push(new WebAssembly.Instance(module, { simulator }).exports);
      return;
    }
    // A package chooses the names, so these objects inherit none.
    const imports = Object.create(null) as WebAssembly.Imports;
    const given = selected.splice(0);
    for (const [index, { module: from, name }] of WebAssembly.Module.imports(module).entries()) {
      (imports[from] ??= Object.create(null) as WebAssembly.ModuleImports)[name] = given[index]!;
    }
    const { exports } = new WebAssembly.Instance(module, imports);
    instances.push(exports);
    (exports["smpw:watch"] as WebAssembly.Table).set(0, glue.watch);
    (exports["smpw:start"] as (() => void) | undefined)?.();
  }

  private attempt(work: () => unknown): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.keepFailure(error);
      return false;
    }
  }

  private keepFailure(error: unknown): void {
    if (this.abandoned) throw error;
    this.failure = error;
  }

  private addMemory(memory: WebAssembly.Memory): number {
    return this.memories.add({ memory, bytes: new Uint8Array(memory.buffer) });
  }

  private bytes(memory: number): Uint8Array<ArrayBuffer> {
    const viewed = this.memories.get(memory);
    if (viewed.bytes.length === 0) viewed.bytes = new Uint8Array(viewed.memory.buffer);
    return viewed.bytes;
  }

  /** Some of the simulator's memory. */
  private span(address: number, size: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.bytes(0).buffer, address >>> 0, size >>> 0);
  }

  /** The place in the simulator's table of a memory's two accessors. */
  private accessors(memory: number): number {
    return this.ownFunctions + 2 * memory;
  }

  private setAccessors(memory: number, load: unknown, store: unknown): void {
    const table = this.simulator!.__indirect_function_table;
    const place = this.accessors(memory);
    if (table.length < place + 2) table.grow(place + 2 - table.length);
    table.set(place, load);
    table.set(place + 1, store);
  }
}
