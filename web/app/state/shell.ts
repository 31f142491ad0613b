/** Which scenario is open, and the way from one to the next. */

import { messageOf } from "../format.ts";
import { type Address, linkTo, parseAddress } from "./address.ts";
import { Cell } from "./cell.ts";
import { addressedSimulation, linkToSimulation, Lobby } from "./lobby.ts";
import { fetchScenario, isBreakpoint, type Scenario, type ScenarioFile, userScenario, withFiles } from "./scenario.ts";
import { Session } from "./session.ts";

export type Stage =
  | { is: "welcome"; error?: string; scenario?: Scenario }
  | { is: "lobby"; lobby: Lobby; scenario?: undefined }
  | { is: "loading"; scenario?: Scenario }
  | { is: "open"; scenario: Scenario; session: Session };

const SERVED: Scenario = { origin: "served", files: [], options: {} };

export class Shell {
  readonly stage = new Cell<Stage>({ is: "loading" });
  /** Set if the app is the console of a service. It then runs nothing in the page. */
  private lobby: Lobby | undefined;

  /** Opens what the page's address names, and does what it asks. */
  async start(search: string): Promise<void> {
    const address = parseAddress(search);
    const session = await this.open(() => fetchScenario(address.satellite ? "satellite" : "site"));
    await session?.follow(address);
  }

  /** Becomes the console of one of the service's simulations, whose id may have yet to come. */
  async attach(simulation: string | Promise<string>): Promise<Session | undefined> {
    const { lobby } = this;
    if (!lobby) return;
    const loading = this.enter({ is: "loading", scenario: SERVED });
    try {
      const id = await simulation;
      const session = await Session.attach(lobby.service, id);
      if (this.stage.value !== loading) return void session.close();
      lobby.error.value = undefined;
      history.replaceState(null, "", linkToSimulation(id));
      this.enter({ is: "open", scenario: SERVED, session });
      return session;
    } catch (error) {
      lobby.report(error);
      if (this.stage.value === loading) this.enter({ is: "lobby", lobby });
    }
  }

  get isConsole(): boolean {
    return this.lobby !== undefined;
  }

  /** Detaches from a served simulation. */
  leave(): void {
    if (this.lobby && this.stage.value.is === "open") this.stage.value.session.close();
  }

  async signIn(token: string): Promise<void> {
    if (!this.lobby) return;
    this.lobby.useToken(token);
    this.lobby.error.value = undefined;
    await this.enterService(this.lobby);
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
      if (files.length > 0 && !(await this.openFiles(files))) return;
      if (!breakpoint) return;
      const stage = this.stage.value;
      if (stage.is === "open") return await stage.session.restore(breakpoint);
      throw new Error(`error: ${breakpoint.name} is a breakpoint: first open the scenario that it was stored from`);
    } catch (error) {
      const stage = this.stage.value;
      if (stage.is === "open") stage.session.report(error);
      else if (this.lobby) this.lobby.report(error);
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
    const beyond = !this.lobby && this.stage.value === stage && stage.session.phase.value === "faulted";
    if (beyond) await this.open(() => Promise.resolve(stage.scenario));
  }

  clear(): void {
    if (this.lobby) {
      history.replaceState(null, "", linkToSimulation());
      return void this.enter({ is: "lobby", lobby: this.lobby });
    }
    this.show({ satellite: false, set: [], print: [] });
    this.enter({ is: "welcome" });
  }

  private async enterService(lobby: Lobby): Promise<void> {
    this.lobby = lobby;
    const id = addressedSimulation();
    if (id === undefined) this.enter({ is: "lobby", lobby });
    else await this.attach(id);
  }

  private openFiles(files: ScenarioFile[]): Promise<Session | undefined> {
    if (this.lobby) return this.attach(this.lobby.upload(files));
    return this.openOwn(withFiles(this.stage.value.scenario, files));
  }

  private async openOwn(scenario: Scenario): Promise<Session | undefined> {
    this.clear();
    // A key or a signature may come before what it is for.
    if (scenario.options.inputs?.length === 0) return void this.enter({ is: "welcome", scenario });
    return this.open(() => Promise.resolve(scenario));
  }

  /** Gives the session, unless loading has failed or the user has moved on meanwhile. */
  private async open(find: () => Promise<Scenario | URL | null>): Promise<Session | undefined> {
    let loading = this.enter({ is: "loading" });
    const wanted = (): boolean => this.stage.value === loading;
    try {
      const scenario = await find();
      if (!wanted()) return;
      // A link sets and runs nothing in a simulation that others share.
      if (scenario instanceof URL) return void (await this.enterService(new Lobby(scenario)));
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
