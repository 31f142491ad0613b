/** The types of the package's interface. */

/** Seconds, or text with a unit such as `"90min"`. */
export type Time = number | string;

/**
 * The value of a field, a property or a parameter.
 *
 * An integer beyond ±(2⁵³ − 1) is a `bigint`, a duration is seconds, and a date and an enumeration's literal are
 * text. Text is also taken for any other type, and read as `smpw run --set` reads it.
 */
export type Value = boolean | number | bigint | string | Value[] | { [member: string]: Value };

/** A file in memory. */
export interface NamedBytes {
  /** The name by which other files refer to it, with `/` between folders. */
  name: string;
  /** What it holds. Text is stored as UTF-8. */
  bytes: Uint8Array | ArrayBuffer | string;
}

/** A package, a bundle, an SMDL document or a `smpw.toml`. Text is an address in a page, and a file or a folder in Node. */
export type Input = string | URL | File | NamedBytes;

/** The choices of `load`. They win over `smpw.toml`. */
export interface LoadOptions {
  /**
   * The names of the files to open, where the others are only there to be found. By default, that is all of them, or
   * only a `smpw.toml` that is among them. What is given beside a folder is opened too.
   */
  inputs?: string[];
  /** The folders in which to look for linked documents. */
  include?: string[];
  /** Public keys, as `.pub` files hold them. Every package and bundle must then be signed by one of them. */
  trust?: string[];
  /** What shares a sandbox. */
  isolate?: "package" | "instance";
  /** Whether every package is kept to its own instances and the links that it was given. */
  confined?: boolean;
  /** What a model's fault leads to. */
  onFault?: "stop" | "quarantine";
  /** Whether to use the fast path. Results do not depend on it. */
  batch?: boolean;
  /** What the models' random numbers follow from. */
  seed?: number | bigint;
  /**
   * Values by path, as `smpw run --set` sets them after those of `smpw.toml`. A field has its value before its model's
   * Configure, which `Simulation.set` comes too late for. Give an array or a structure as text.
   */
  set?: Record<string, string | number | bigint | boolean>;
  /** Takes the log messages, those of loading included. */
  onLog?: (message: LogMessage) => void;
  /** Told of each change of state, and of the time some twenty times a second during a run. */
  onStatus?: (status: Status) => void;
}

/** Whether a service answers. A connection that is `lost` is made again, and catches up; `gone` is for good. */
export type Reachability = "connected" | "lost" | "gone";

/** The choices of `connect`. */
export interface ConnectOptions {
  /** The id of the simulation, if the service has several and the address names none. */
  simulation?: string;
  /** Takes the log messages, starting with the earlier ones that the service has kept. */
  onLog?: (message: LogMessage) => void;
  /** Told of each change of state, and of the time some ten times a second during a run, whoever has started it. */
  onStatus?: (status: Status) => void;
  /** Told when any client has set, forced or invoked something (`values`), or has restored or reset (`jump`). */
  onChange?: (change: "values" | "jump") => void;
  /** Told when the connection is lost or found again. */
  onReachability?: (reachability: Reachability) => void;
}

/** The states of the simulator (ECSS-E-ST-40-07C, Table 4-1) that can be seen from outside. */
export type State = "Standby" | "Executing" | "Exiting" | "Aborting";

/** Why a run ended. Later releases may add reasons. */
export type Ending = "completed" | "out_of_events" | "condition_met" | "interrupted" | "held" | "exited" | "aborted";

/** Where a simulation stands. */
export interface Status {
  /** The simulator's state. */
  state: State;
  /** The simulation time in seconds. */
  time: number;
  /** The mission time in seconds. */
  missionTime: number;
  /** The epoch time, in the form of ISO 8601. */
  epochTime: string;
  /** Why the latest run ended, once it has. */
  ending?: Ending;
  /** The speed of the run that is under way, if it is paced. */
  speed?: number;
  /** Set in Standby while a run waits for the model that has held it to run it on. */
  waiting?: boolean;
  /** The message of the fault that has ended the simulation. */
  fault?: string;
}

/** One message of a model or of the simulator. Its text is the model's, so never use it as markup. */
export interface LogMessage {
  /** The simulation time in seconds. */
  time: number;
  /** The sender's path, or the name of its package. */
  sender: string;
  /** `Information`, `Event`, `Warning`, `Error`, or a kind that a model has named. */
  kind: string;
  /** The text. */
  message: string;
}

/** What the `[run]` table of `smpw.toml` asks for. `load` has applied its `set`. */
export interface Plan {
  /** How long to run, in seconds. */
  for?: number;
  /** The time between samples, in seconds. */
  every?: number;
  /** Seconds of simulation time for each second of real time. */
  speed?: number;
  /** The paths to record. */
  record: string[];
  /** The paths to report after the run. */
  print: string[];
}

/** One simple field of a recording or a subscription. */
export interface Column {
  /** Its absolute path. */
  path: string;
  /** Its unit, or nothing. */
  unit: string;
  /** The names of an enumeration's values. */
  literals: { name: string; value: number }[];
}

/** Some rows of a subscription. */
export interface Samples {
  /** The simulation time of each row, in seconds. */
  times: number[];
  /** The values, column by column. A field that has been deleted, or is in quarantine, has `null`. */
  values: (Value | null)[][];
}

/** Fields that are being sampled. */
export interface Subscription {
  /** What the paths selected. */
  columns: Column[];
  /** Takes no further samples. */
  cancel(): Promise<void>;
}

/** The choices of a run. */
export interface RunOptions {
  /** Seconds of simulation time for each second of real time. Without it, as fast as possible. */
  speed?: number;
}

/** The choices of a recording or a subscription. */
export interface SamplingOptions {
  /** The time between samples. Without it, there is one after each instant that has events. */
  every?: Time;
}
