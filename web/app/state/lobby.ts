/** The service that the app came from, if it did: its token, and its simulations. */

import { type Listed, Refusal, Service } from "../../src/service.ts";
import { messageOf } from "../format.ts";
import { Cell } from "./cell.ts";
import { type ScenarioFile, userScenario } from "./scenario.ts";

const TOKEN = "smpw-token";

export class Lobby {
  service: Service;
  /** Undefined until the service has answered. */
  readonly simulations = new Cell<Listed[] | undefined>(undefined);
  readonly needsToken = new Cell(false);
  readonly error = new Cell<string | undefined>(undefined);

  /** Takes the token out of the address, where it would be seen, bookmarked and passed on. The tab keeps it. */
  constructor(private readonly root: URL) {
    const token = new URLSearchParams(location.hash.slice(1)).get("token");
    if (token !== null) {
      sessionStorage.setItem(TOKEN, token);
      history.replaceState(null, "", location.pathname + location.search);
    }
    this.service = new Service(root, sessionStorage.getItem(TOKEN) ?? undefined);
  }

  useToken(token: string): void {
    sessionStorage.setItem(TOKEN, token);
    this.service = new Service(this.root, token);
    this.needsToken.value = false;
  }

  async refresh(): Promise<void> {
    if (this.needsToken.value) return;
    try {
      this.simulations.value = await this.service.simulations();
    } catch (error) {
      this.report(error);
    }
  }

  /** Uploads a scenario, and gives the id of its new simulation. */
  upload(files: ScenarioFile[]): Promise<string> {
    const inputs = userScenario(files).options.inputs ?? [];
    // The service opens every smpw.toml of an upload, and without one every file that is no signature.
    const isManifest = (name: string): boolean => /(^|\/)smpw\.toml$/.test(name);
    const isWanted = (name: string): boolean => (inputs.some(isManifest) ? !isManifest(name) : /\.minisig$/.test(name));
    return this.service.start(files.filter(({ name }) => inputs.includes(name) || isWanted(name)));
  }

  async remove(simulation: Listed): Promise<void> {
    await this.service.remove(simulation).catch((error: unknown) => this.report(error));
    await this.refresh();
  }

  report(error: unknown): void {
    const isLockedOut = error instanceof Refusal && error.status === 401;
    if (isLockedOut) this.needsToken.value = true;
    // To be asked for a token at first is no error.
    if (!isLockedOut || sessionStorage.getItem(TOKEN) !== null) this.error.value = messageOf(error);
  }
}

/** The id of the simulation that the page's address names. */
export function addressedSimulation(): string | undefined {
  return new URLSearchParams(location.search).get("simulation") ?? undefined;
}

/** The link to a simulation of this service, or to their list. It holds no token. */
export function linkToSimulation(id?: string): string {
  return new URL(id === undefined ? "./" : `./?simulation=${encodeURIComponent(id)}`, location.href).href;
}
