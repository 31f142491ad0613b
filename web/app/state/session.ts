/** One open simulation: what the user can do to it, and what the views need to know of it. */

import { load, type Simulation, SmpError } from "../../src/browser.ts";
import type { Explorer } from "../../src/explorer.ts";
import { attach } from "../../src/remote.ts";
import type { Service } from "../../src/service.ts";
import type { ConnectOptions, Reachability, Status } from "../../src/types.ts";
import { duration, messageOf, printable, unquoted } from "../format.ts";
import { type Address, linkTo, parseAssignment } from "./address.ts";
import { Cell, Watched } from "./cell.ts";
import { linkToSimulation } from "./lobby.ts";
import { Log } from "./log.ts";
import { download } from "./picking.ts";
import { Plots } from "./plots.ts";
import type { Scenario, ScenarioFile } from "./scenario.ts";

/** `ended` is after an Exit or an Abort. From there and from a fault, only a reset leads on. */
export type Phase = "holding" | "running" | "ended" | "faulted";

export interface Problem {
  message: string;
  fault: boolean;
}

/** Where the files of a simulation in the page came from, or the id of a served one. */
type Origin = Scenario["origin"] | { served: string };

/** How often, in milliseconds, a run is checked for models, links and so on that have come or gone. */
const RESHAPE_EVERY = 2000;

export class Session {
  readonly title: string;
  readonly explorer: Explorer;
  readonly plots: Plots;
  readonly phase = new Cell<Phase>("holding");
  readonly problem = new Cell<Problem | undefined>(undefined);
  /** Word of something that has gone well. */
  readonly notice = new Cell<{ text: string } | undefined>(undefined);
  /** How long the next run is. Empty, it goes on until it is held. */
  readonly duration: Cell<string>;
  readonly speed: Cell<number | undefined>;
  /** The lines `PATH = VALUE` after the latest run. */
  readonly result = new Cell<{ time: number; lines: string[] } | undefined>(undefined);
  /** Whether its service answers. A simulation in the page is always `connected`. */
  readonly reachability = new Cell<Reachability>("connected");
  /** Changes when values may have changed. */
  readonly values = new Watched();
  /** Changes when models or links may have come or gone. */
  readonly shape = new Watched();

  private printed: string[];
  /** The assignments that lead from the scenario to the present state, or null if it takes more than a link can say. */
  private recipe: string[] | null = [];
  private started = false;
  private closed = false;
  /** Whether the run under way was started by another client, or by a model. */
  private isOthersRun = false;
  /** The speed that the run was last heard to have, and whether that was the first word of another's run. */
  private heard: { speed?: number; isFirst: boolean } | undefined;
  private reshaping: ReturnType<typeof setInterval> | undefined;

  static open(scenario: Scenario): Promise<Session> {
    return Session.start(scenario.origin, ({ onLog, onStatus }) =>
      load(scenario.files, { ...scenario.options, onLog, onStatus }),
    );
  }

  static attach(service: Service, id: string): Promise<Session> {
    return Session.start({ served: id }, (listeners) => attach(service, id, listeners));
  }

  private static async start(origin: Origin, open: (on: ConnectOptions) => Promise<Simulation>): Promise<Session> {
    const log = new Log();
    const status = new Cell<Status>({ state: "Standby", time: 0, missionTime: 0, epochTime: "" });
    const opened: { session?: Session } = {};
    const simulation = await open({
      onLog: (message) => log.add(message),
      onStatus: (latest) => (status.value = latest),
      onChange: (change) => (change === "jump" ? opened.session?.jumped() : opened.session?.settled()),
      onReachability: (reachability) => opened.session && (opened.session.reachability.value = reachability),
    });
    const session = (opened.session = new Session(simulation, origin, log, status));
    await session.attempt(() => session.plots.start());
    session.observe();
    return session;
  }

  private constructor(
    readonly simulation: Simulation,
    private readonly origin: Origin,
    readonly log: Log,
    readonly status: Cell<Status>,
  ) {
    const { plan } = simulation;
    this.title = printable(simulation.title);
    this.explorer = simulation.explorer;
    this.plots = new Plots(simulation);
    this.duration = new Cell(plan.for === undefined ? "" : duration(plan.for));
    this.speed = new Cell(plan.speed);
    this.printed = plan.print;
    for (const message of simulation.warnings) log.add({ time: 0, sender: "smpw", kind: "Warning", message });
    if (typeof origin === "object") this.recipe = null;
    status.watch(() => this.observe());
    this.speed.watch(() => {
      const isNews = !this.heard || this.speed.value !== this.heard.speed;
      if (this.phase.value === "running" && isNews) void this.attempt(() => simulation.setSpeed(this.speed.value));
    });
  }

  /** Does what an address asks for, as fast as possible. */
  follow(address: Address): Promise<void> {
    return this.attempt(async () => {
      for (const assignment of address.set) await this.set(...parseAssignment(assignment));
      if (address.set.length > 0) await this.restart([]);
      if (address.print.length > 0) this.printed = address.print;
      if (address.for !== undefined) this.duration.value = address.for;
      if (address.for === undefined && address.print.length === 0) return;
      this.speed.value = undefined;
      await this.run();
    });
  }

  run(): Promise<void> {
    return this.advance(() =>
      this.simulation.run(this.duration.value.trim() || undefined, { speed: this.speed.value }),
    );
  }

  step(): Promise<void> {
    return this.advance(() => this.simulation.step());
  }

  async hold(): Promise<void> {
    if (this.phase.value === "running") await this.attempt(() => this.simulation.hold());
  }

  reset(): Promise<void> {
    return this.jump(() => this.simulation.reset(), typeof this.origin === "object" ? null : []);
  }

  restore(breakpoint: ScenarioFile): Promise<void> {
    return this.jump(async () => {
      if (this.phase.value !== "holding") await this.reset();
      await this.simulation.restore(breakpoint.bytes);
      this.notice.value = { text: `Restored ${printable(breakpoint.name)}` };
    }, null);
  }

  /** Sets a field, a failure or a property. A refusal is thrown, for the caller to show in its place. */
  set(path: string, text: string): Promise<void> {
    return this.change(() => this.simulation.set(path, unquoted(text)), `${path}=${text}`);
  }

  /** Sets a field. Before the first run, its model has the value in its Configure, as it has from a link. */
  async setField(path: string, text: string): Promise<void> {
    const earlier = this.recipe;
    await this.set(path, text);
    if (earlier) await this.restart(earlier);
  }

  /** Does something to the models. A refusal is thrown, and a fault is reported too. */
  async change<T>(act: () => Promise<T>, assignment?: string): Promise<T> {
    try {
      const outcome = await act();
      this.recipe = this.recipe && assignment && !this.started ? [...this.recipe, assignment] : null;
      return outcome;
    } catch (error) {
      if (isFault(error)) this.report(error);
      throw error;
    } finally {
      this.settled();
    }
  }

  saveCsv(): Promise<void> {
    return this.attempt(async () => download(`${this.stem()}.csv`, await this.simulation.recording()));
  }

  saveBreakpoint(): Promise<void> {
    return this.attempt(async () => {
      const name = `${this.stem()}-${duration(this.status.value.time)}.bp`;
      download(name, await this.simulation.store());
    });
  }

  /** Copies the address that runs up to the present time, and prints the result and `also`. */
  copyLink(also: string[]): Promise<void> {
    return this.attempt(async () => {
      const link = this.link(also);
      try {
        await navigator.clipboard.writeText(link);
        this.notice.value = { text: "Link copied" };
      } catch {
        // Only a secure origin has a clipboard.
        window.prompt("Copy this link", link);
      }
    });
  }

  /** Shows a failure of `act` above the panes. */
  async attempt(act: () => Promise<unknown>): Promise<void> {
    try {
      await act();
    } catch (error) {
      this.report(error);
    }
  }

  report(error: unknown): void {
    // What fails after a fault follows from it, and must not hide it.
    if (this.closed || this.problem.value?.fault) return;
    this.problem.value = { message: messageOf(error), fault: isFault(error) };
    if (isFault(error)) this.phase.value = "faulted";
  }

  close(): void {
    this.closed = true;
    clearInterval(this.reshaping);
    this.simulation.close();
  }

  /** Starts again with the values that have been set, if that is all that has been done. A refusal goes back to `earlier`. */
  private async restart(earlier: string[]): Promise<void> {
    const { connection } = this.simulation;
    try {
      if (this.recipe) await connection.ask("reset", { set: this.recipe });
    } catch (error) {
      await connection.ask("reset", { set: (this.recipe = earlier) });
      throw error;
    } finally {
      this.settled();
    }
  }

  private link(also: string[]): string {
    if (typeof this.origin === "object") return linkToSimulation(this.origin.served);
    if (this.origin === "user" || this.origin === "edited") {
      throw new Error(
        "A link cannot lead to files that only this browser has. `smpw web INPUT... --out DIR` makes a site of them.",
      );
    }
    if (!this.recipe) {
      throw new Error("A link can only set values before the run, and more has been done here. Reset to make one.");
    }
    const satellite = this.origin === "satellite";
    if (!this.started) return linkTo({ satellite, set: this.recipe, print: [] });
    const print = [...new Set([...this.printed, ...also])];
    return linkTo({ satellite, for: duration(this.status.value.time), set: this.recipe, print });
  }

  /** Follows what others do to the simulation, and what its models do of their own accord. */
  private observe(): void {
    const { state, waiting, speed, fault } = this.status.value;
    const isRunning = state === "Executing" || waiting === true;
    this.values.changed();
    if (fault !== undefined) this.report(new SmpError(fault, "fault"));
    if (isRunning && this.phase.value === "holding") {
      this.isOthersRun = true;
      this.beginRun();
    } else if (!isRunning && this.isOthersRun) {
      this.isOthersRun = false;
      void this.endRun(Promise.resolve());
    } else if (state === "Exiting" || state === "Aborting") this.settled();

    // A step tells of its start alone, and so leaves the choice of speed as it is.
    const wasHeard = this.heard !== undefined;
    const isAnother = speed !== this.heard?.speed || this.heard?.isFirst;
    this.heard = isRunning ? { speed, isFirst: !wasHeard && this.isOthersRun } : undefined;
    if (isRunning && wasHeard && isAnother) this.speed.value = speed;
  }

  private async advance(act: () => Promise<Status>): Promise<void> {
    if (this.phase.value !== "holding") return;
    this.beginRun();
    await this.endRun(act());
  }

  private beginRun(): void {
    this.phase.value = "running";
    this.problem.value = undefined;
    this.reshaping ??= setInterval(() => this.shape.changed(), RESHAPE_EVERY);
  }

  private async endRun(run: Promise<unknown>): Promise<void> {
    await this.attempt(async () => {
      await run;
      this.started = true;
      const { time } = this.status.value;
      if (this.printed.length > 0) this.result.value = { time, lines: await this.simulation.print(this.printed) };
    });
    clearInterval(this.reshaping);
    this.reshaping = undefined;
    this.settled(true);
    // Another run may have begun meanwhile.
    this.observe();
  }

  /** Goes to another state, to which the plots and the result do not belong. */
  private jump(act: () => Promise<unknown>, recipe: string[] | null): Promise<void> {
    return this.attempt(async () => {
      await this.hold();
      await this.idle();
      this.problem.value = undefined;
      await act();
      this.recipe = recipe;
      this.jumped();
    });
  }

  private jumped(): void {
    this.isOthersRun = false;
    this.phase.value = "holding";
    this.problem.value = undefined;
    this.started = false;
    this.result.value = undefined;
    this.plots.clear();
    this.values.changed();
    this.shape.changed();
  }

  /** Resolves once a run that has been held has also been wound up. */
  private idle(): Promise<void> {
    return new Promise((resume) => {
      if (this.phase.value !== "running") return resume();
      const unwatch = this.phase.watch(() => (unwatch(), resume()));
    });
  }

  private settled(runEnded = false): void {
    if (this.phase.value === (runEnded ? "running" : "holding")) {
      const { state } = this.status.value;
      this.phase.value = state === "Exiting" || state === "Aborting" ? "ended" : "holding";
    }
    this.values.changed();
    this.shape.changed();
  }

  /** The title as the start of a file's name. */
  private stem(): string {
    const words = this.simulation.title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["simulation"];
    return words.join("-").slice(0, 60);
  }
}

function isFault(error: unknown): boolean {
  return error instanceof SmpError && error.kind === "fault";
}
