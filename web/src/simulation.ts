/** A simulation as its user sees it. All work is done in its worker, or by its service. */

import { bytesOf, option } from "./arguments.ts";
import type { Connection } from "./connection.ts";
import { type Delivery, Explorer } from "./explorer.ts";
import type {
  Column,
  LoadOptions,
  Plan,
  RunOptions,
  Samples,
  SamplingOptions,
  Status,
  Subscription,
  Time,
  Value,
} from "./types.ts";

/**
 * What a worker tells of a scenario that it has opened.
 *
 * @internal
 */
export interface Opened {
  title: string;
  warnings: string[];
  plan: Plan;
  deliveries: Delivery[];
}

/**
 * A simulator with its models, in a worker of its own or served. Paths are those of the command line, and those in
 * a list may hold wildcards.
 *
 * Calls are served in order, during a run too. One that fails rejects with an `SmpError`.
 */
export class Simulation {
  /** The `title` of its `smpw.toml`, or else the name of an input. */
  readonly title: string;
  /** What loading found amiss, as the command line prints it. */
  readonly warnings: string[];
  /** What its `smpw.toml` says a run does. */
  readonly plan: Plan;
  /** Answers questions about its tree, its links and its events. */
  readonly explorer: Explorer;
  /** @internal */
  readonly deliveries: Delivery[];
  /** @internal */
  readonly connection: Connection;

  /** @internal */
  constructor(connection: Connection, opened: Opened) {
    this.connection = connection;
    this.title = opened.title;
    this.warnings = opened.warnings;
    this.plan = opened.plan;
    this.explorer = new Explorer(connection);
    this.deliveries = opened.deliveries;
  }

  /** Its state and its clocks. */
  status(): Promise<Status> {
    return this.connection.ask("status");
  }

  /** Runs every event up to and including now + `duration`, or until none is left, and resolves when it holds. */
  async run(duration?: Time, options: RunOptions = {}): Promise<Status> {
    return this.connection.ask("run", { duration, speed: option(options, "speed") });
  }

  /** Runs so many instants that have events. */
  step(instants = 1): Promise<Status> {
    return this.connection.ask("step", { instants });
  }

  /** Ends the run that is under way, after the events of its present instant. */
  hold(): Promise<Status> {
    return this.connection.ask("hold");
  }

  /** Changes the speed of the run that is under way. Without one, it goes as fast as possible. */
  setSpeed(speed?: number): Promise<void> {
    return this.connection.ask("speed", { speed });
  }

  /** The value of a field, a failure or a property. */
  get(path: string): Promise<Value> {
    return this.connection.ask("get", { path });
  }

  /** The lines `PATH = VALUE` that `smpw run --print` writes. */
  print(paths: string[]): Promise<string[]> {
    return this.connection.ask("print", { paths });
  }

  /** Sets a field or a property. A failure is injected with `true`, and repaired with `false`. */
  set(path: string, value: Value): Promise<void> {
    return this.connection.ask("set", { path, value });
  }

  /** Forces a simple field to a value or, without one, freezes it at its present value. */
  force(path: string, value?: Value): Promise<void> {
    return this.connection.ask("force", { path, value });
  }

  /** Lets a forced field change again. */
  unforce(path: string): Promise<void> {
    return this.connection.ask("unforce", { path });
  }

  /**
   * Executes an entry point, or calls an operation with arguments by position or by name.
   * It gives the out and in-out parameters by their names, and the return value as `return`.
   */
  invoke(path: string, args: Value[] | Record<string, Value> = []): Promise<Record<string, Value>> {
    const [positional, named] = Array.isArray(args) ? [args, {}] : [[], args];
    return this.connection.ask("invoke", { path, positional, named });
  }

  /** Samples fields during all further runs, and hands the rows to `listener` several at a time. */
  async subscribe(
    paths: string[],
    listener: (samples: Samples) => void,
    options: SamplingOptions = {},
  ): Promise<Subscription> {
    const id = this.connection.listen(listener);
    try {
      const columns = await this.connection.ask<Column[]>("subscribe", { id, paths, every: option(options, "every") });
      const cancel = (): Promise<void> => {
        this.connection.forget(id);
        return this.connection.ask("unsubscribe", { id });
      };
      return { columns, cancel };
    } catch (error) {
      this.connection.forget(id);
      throw error;
    }
  }

  /** Starts a recording, in place of any earlier one. It goes on through all further runs. */
  async record(paths: string[], options: SamplingOptions = {}): Promise<Column[]> {
    return this.connection.ask("record", { paths, every: option(options, "every") });
  }

  /** The recording so far, in CSV as `smpw run --out FILE.csv` writes it. It can still be had after a fault. */
  recording(): Promise<Uint8Array<ArrayBuffer>> {
    return this.connection.ask("csv");
  }

  /** A breakpoint, which `smpw run --restore` reads too. The simulation must be holding. */
  store(): Promise<Uint8Array<ArrayBuffer>> {
    return this.connection.ask("store");
  }

  /** Goes back to a breakpoint of this scenario. The recording and the subscriptions start again after its time. */
  async restore(breakpoint: Uint8Array | ArrayBuffer): Promise<Status> {
    return this.connection.ask("restore", {}, [bytesOf("a breakpoint", breakpoint)]);
  }

  /** Starts again from the scenario and the values of `set`, after a fault too. So do the recording and the subscriptions. */
  async reset(options: Pick<LoadOptions, "set"> = {}): Promise<Status> {
    const set = Object.entries(option(options, "set") ?? {}).map(([path, value]) => `${path}=${value}`);
    return this.connection.ask("reset", { set });
  }

  /** Ends the worker at once, and frees all that it holds. A served simulation goes on without this client. */
  close(): void {
    this.connection.close();
  }
}
