/** Which fields are plotted and recorded, and what they have held. */

import type { Simulation } from "../../src/simulation.ts";
import type { Column, Samples, Subscription, Value } from "../../src/types.ts";
import { Cell, Watched } from "./cell.ts";
import { Trace } from "./trace.ts";

const MOST_SERIES = 32;

type Span = [from: number, to: number];

export interface Series {
  path: string;
  unit: string;
  /** The names of a Boolean's or an enumeration's values. Its trace holds indices into these. */
  names?: string[];
  trace: Trace;
  subscription: Subscription;
}

/** The series that share an axis. */
export interface Panel {
  key: string;
  series: Series[];
}

export class Plots extends Watched {
  series: Series[] = [];
  /** How many fields of the latest request found no room. */
  omitted = 0;
  /** Changes when the traces have. */
  readonly samples = new Watched();
  /** The time under the pointer. */
  readonly cursor = new Cell<number | undefined>(undefined);
  readonly zoom = new Cell<Span | undefined>(undefined);
  /** The paths in the recording. */
  readonly recorded = new Cell<string[]>([]);
  /** Additions take turns, so that no field is plotted twice. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly simulation: Simulation) {
    super();
  }

  /** Records and plots what the plan names. */
  async start(): Promise<void> {
    const { record } = this.simulation.plan;
    if (record.length === 0) return;
    await this.add(await this.record(record));
  }

  has(path: string): boolean {
    return this.series.some((series) => series.path === path);
  }

  /** Plots the simple fields that the paths select, from now on. */
  add(paths: string[]): Promise<void> {
    const added = this.turn.then(() => this.subscribe(paths));
    this.turn = added.catch(() => undefined);
    return added;
  }

  async remove(path: string): Promise<void> {
    const subscription = this.series.find((series) => series.path === path)?.subscription;
    this.series = this.series.filter((series) => series.path !== path);
    this.omitted = 0;
    this.changed();
    if (!this.series.some((series) => series.subscription === subscription)) await subscription?.cancel();
  }

  /** Forgets the samples. */
  clear(): void {
    for (const series of this.series) series.trace = new Trace();
    this.zoom.value = undefined;
    this.samples.changed();
  }

  /** As `--plot` groups them: by unit, else by the field's name, and each Boolean or enumeration by itself. */
  panels(): Panel[] {
    const panels = new Map<string, Series[]>();
    for (const series of this.series) {
      const field = series.path.replace(/\[\d+\]/g, "").replace(/^.*\./, ".");
      const key = series.names ? series.path : series.unit || field;
      panels.set(key, [...(panels.get(key) ?? []), series]);
    }
    return [...panels].map(([key, series]) => ({ key, series }));
  }

  /** The times that the charts show. */
  range(): Span {
    return this.zoom.value ?? this.sampled();
  }

  /** Shows `factor` times as long a span, about a middle that is moved by `shift` times the present one. */
  reframe(factor: number, shift = 0): void {
    this.zoom.value = reframed(this.range(), this.sampled(), factor, shift);
  }

  private sampled(): Span {
    const sampled = this.series.map(({ trace }) => trace.times).filter((times) => times.length > 0);
    if (sampled.length === 0) return [0, 1];
    const from = Math.min(...sampled.map((times) => times[0]!));
    const to = Math.max(...sampled.map((times) => times.at(-1)!));
    return [from, to > from ? to : from + 1];
  }

  private async record(paths: string[]): Promise<string[]> {
    const columns = await this.simulation.record(paths, { every: this.simulation.plan.every });
    return (this.recorded.value = columns.map((column) => column.path));
  }

  private async subscribe(paths: string[]): Promise<void> {
    const { simulation } = this;
    const options = { every: simulation.plan.every };
    // A path may select a million fields, so learn what it selects before any samples are taken in earnest.
    const probe = await simulation.subscribe(paths, () => undefined, options);
    await probe.cancel();
    const fresh = probe.columns.filter((column) => !this.has(column.path));
    const fitting = fresh.slice(0, MOST_SERIES - this.series.length);
    const values = await Promise.all(fitting.map((column) => simulation.get(column.path)));
    const chosen = fitting
      .map((column, at) => ({ column, names: namesOf(column, values[at]), text: typeof values[at] === "string" }))
      .filter(({ names, text }) => names ?? !text);
    this.omitted = fresh.length - fitting.length;

    if (chosen.length > 0) {
      let added: Series[] = [];
      const chosenPaths = chosen.map(({ column }) => column.path);
      const subscription = await simulation.subscribe(chosenPaths, (rows) => this.take(added, rows), options);
      added = chosen.map(({ column: { path, unit }, names }) => ({
        path,
        unit,
        names,
        trace: new Trace(),
        subscription,
      }));
      this.series = [...this.series, ...added];
      const unrecorded = chosenPaths.some((path) => !this.recorded.value.includes(path));
      if (simulation.plan.record.length === 0 && unrecorded) await this.record(this.series.map(({ path }) => path));
    }
    this.changed();
  }

  private take(series: Series[], { times, values }: Samples): void {
    // Word of another client's restore may have been lost.
    const isEarlier = ({ trace }: Series): boolean => (times[0] ?? Infinity) < (trace.times.at(-1) ?? 0);
    for (const one of series.filter(isEarlier)) one.trace = new Trace();
    for (const [column, { trace, names }] of series.entries()) {
      times.forEach((time, row) => trace.add(time, ordinate(values[column]?.[row] ?? null, names)));
    }
    this.samples.changedSoon();
  }
}

/** The span stays within `all` and wide enough to label, and is undefined once it covers `all`. */
export function reframed([from, to]: Span, [first, last]: Span, factor: number, shift: number): Span | undefined {
  const length = Math.max((to - from) * factor, 1e-8, last * 1e-12);
  if (length >= last - first) return undefined;
  const start = Math.min(Math.max((from + to - length) / 2 + (to - from) * shift, first), last - length);
  return [start, start + length];
}

function namesOf(column: Column, value: Value | undefined): string[] | undefined {
  if (typeof value === "boolean") return ["false", "true"];
  return column.literals.length > 0 ? column.literals.map((literal) => literal.name) : undefined;
}

function ordinate(value: Value | null, names: string[] | undefined): number | null {
  if (typeof value === "string") return names?.includes(value) ? names.indexOf(value) : null;
  return value !== null && Number.isFinite(Number(value)) ? Number(value) : null;
}
