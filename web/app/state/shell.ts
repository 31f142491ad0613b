/** Which scenario is open, and the way from one to the next. */

import { messageOf } from "../format.ts";
import { type Address, linkTo, parseAddress } from "./address.ts";
import { Cell } from "./cell.ts";
import { fetchScenario, isBreakpoint, type Scenario, type ScenarioFile, userScenario, withFiles } from "./scenario.ts";
import { Session } from "./session.ts";

export type Stage =
  | { is: "welcome"; error?: string; scenario?: Scenario }
  | { is: "loading"; scenario?: Scenario }
  | { is: "open"; scenario: Scenario; session: Session };

export class Shell {
  readonly stage = new Cell<Stage>({ is: "loading" });

  /** Opens what the page's address names, and does what it asks. */
  async start(search: string): Promise<void> {
    const address = parseAddress(search);
    const session = await this.open(() => fetchScenario(address.satellite ? "satellite" : "site"));
    await session?.follow(address);
  }

  async openSatellite(): Promise<void> {
    this.show({ satellite: true, set: [], print: [] });
    await this.open(() => fetchScenario("satellite"));
  }

  /** Takes what the user has dropped or chosen: more files of the scenario, a breakpoint, or both. */
  async add(reading: Promise<ScenarioFile[]>): Promise<void> {
    try {
      const all = await reading;
      const files = all.filter((file) => !isBreakpoint(file));
      const [breakpoint, another] = all.filter((file) => isBreakpoint(file) && !file.incidental);
      if (another) throw new Error("error: these are several breakpoints: open one of them");
      if (files.length === 0 && !breakpoint) throw new Error("error: there is no package or document to open there");
      if (files.length > 0 && !(await this.openOwn(withFiles(this.stage.value.scenario, files)))) return;
      if (!breakpoint) return;
      const stage = this.stage.value;
      if (stage.is === "open") return await stage.session.restore(breakpoint);
      throw new Error(`error: ${breakpoint.name} is a breakpoint: first open the scenario that it was stored from`);
    } catch (error) {
      const stage = this.stage.value;
      if (stage.is === "open") stage.session.report(error);
      else this.enter({ is: "welcome", scenario: stage.scenario, error: messageOf(error) });
    }
  }

  async remove(name: string): Promise<void> {
    const files = this.stage.value.scenario?.files.filter((file) => file.name !== name) ?? [];
    if (files.length > 0) await this.openOwn(userScenario(files));
    else this.clear();
  }

  /** Starts again, in a new worker if the old one is beyond that. */
  async reset(): Promise<void> {
    const stage = this.stage.value;
    if (stage.is !== "open") return;
    await stage.session.reset();
    const beyond = this.stage.value === stage && stage.session.phase.value === "faulted";
    if (beyond) await this.open(() => Promise.resolve(stage.scenario));
  }

  clear(): void {
    this.show({ satellite: false, set: [], print: [] });
    this.enter({ is: "welcome" });
  }

  private async openOwn(scenario: Scenario): Promise<Session | undefined> {
    this.clear();
    // A key or a signature may come before what it is for.
    if (scenario.options.inputs?.length === 0) return void this.enter({ is: "welcome", scenario });
    return this.open(() => Promise.resolve(scenario));
  }

  /** Gives the session, unless loading has failed or the user has moved on meanwhile. */
  private async open(find: () => Promise<Scenario | null>): Promise<Session | undefined> {
    let loading = this.enter({ is: "loading" });
    const wanted = (): boolean => this.stage.value === loading;
    try {
      const scenario = await find();
      if (!wanted()) return;
      if (!scenario) return void this.enter({ is: "welcome" });
      loading = this.enter({ is: "loading", scenario });
      const session = await Session.open(scenario);
      if (!wanted()) return void session.close();
      this.enter({ is: "open", scenario, session });
      return session;
    } catch (error) {
      if (wanted()) this.enter({ is: "welcome", scenario: loading.scenario, error: messageOf(error) });
    }
  }

  private enter(stage: Stage): Stage {
    if (this.stage.value.is === "open") this.stage.value.session.close();
    document.title = stage.is === "open" ? `${stage.session.title} – smpw` : "smpw";
    return (this.stage.value = stage);
  }

  /** Keeps the address bar from naming a result that is no longer on the page. */
  private show(address: Address): void {
    history.replaceState(null, "", linkTo(address));
  }
}
