/** Questions about a simulation's tree, links and events. None of them runs a model's code. */

import type { Connection } from "./connection.ts";

/** Whom an element is shown to (Table 4-2). A viewer of one kind also sees those after it. */
export type View = "none" | "debug" | "expert" | "all";

/** A model, a service, a feature, or a part of a field. */
export interface Entry {
  path: string;
  name: string;
  /** `model`, `service`, `field`, `failure`, `property`, `operation`, `entry point`, `event source`, `event sink` or `reference`. */
  kind: string;
  description: string;
  /** A model's implementation, the type of a value or an argument, or an operation's signature. */
  type: string;
  unit: string;
  /** Those that apply of `input`, `output`, `transient`, `read-only` and `write-only`. */
  flags: string[];
  /** Whether `children` may give anything. */
  expandable: boolean;
  /** What a simple field or a failure holds. A `number`, a `boolean` and an `enumeration` can be plotted. */
  simple?: "number" | "boolean" | "enumeration" | "text";
  literals: string[];
  /** The arguments of an operation. */
  parameters: { name: string; type: string; description: string }[];
}

/** The first so many of a list. */
export interface Page<T> {
  items: T[];
  total: number;
}

/** A value for the eye. */
export interface Reading {
  /** In the form of `--print`, and cut short if it is long. Null if the object is gone or in quarantine. */
  text: string | null;
  forced: boolean;
}

export interface Link {
  kind: "field" | "event" | "interface";
  /** The paths of the two ends. */
  from: string;
  to: string;
  /** The paths of their models. */
  fromModel: string;
  toModel: string;
}

export interface ScheduledEvent {
  /** The simulation time in seconds at which it is due, or null for an event on Zulu time. */
  time: number | null;
  /** The path of its entry point. */
  path: string;
  /** Its cycle time in seconds, or 0. */
  cycle: number;
  /** How often it comes again after that; -1 for ever. */
  repeat: number;
}

/** A bundle, or a package that came alone. */
export interface Delivery {
  /** The name of its file. */
  file: string;
  /** The SHA-256 of that file. */
  sha256: string;
  /** Who has signed it, or claims so. */
  signer?: {
    /** The number of the key. */
    key: string;
    /** Whether the signature has been checked against a trusted key. */
    trusted: boolean;
  };
}

/** Without a `limit`, a page is the whole list, up to 100,000 items. */
export class Explorer {
  /** @internal */
  constructor(private readonly connection: Connection) {}

  /**
   * What is directly below an object: a component's features and then its components, whichever container holds
   * them, or the items or members of a field. Below `/` are the models and then the services.
   */
  children(path = "/", view: View = "all", offset = 0, limit?: number): Promise<Page<Entry>> {
    return this.connection.ask("explore", { children: { path, view, offset, limit } });
  }

  /** The components and features whose paths hold every word of `query`, in any case. */
  search(query: string, view: View = "all", limit?: number): Promise<Page<Entry>> {
    return this.connection.ask("explore", { search: { query, view, limit } });
  }

  /** Fields and failures. A property is never read here, since its getter may have effects. */
  read(paths: string[]): Promise<Reading[]> {
    return this.connection.ask("explore", { read: { paths } });
  }

  /** The links with an end in the component at `path` or below it. */
  links(path = "/", limit?: number): Promise<Page<Link>> {
    return this.connection.ask("explore", { links: { path, limit } });
  }

  /** The events that wait, the next one first. */
  events(limit?: number): Promise<Page<ScheduledEvent>> {
    return this.connection.ask("explore", { events: { limit } });
  }
}
