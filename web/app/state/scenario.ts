/** The files that a simulation is loaded from, and which part each of them plays. */

import type { LoadOptions } from "../../src/types.ts";
import { leaf } from "../format.ts";

export interface ScenarioFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
  /** Whether it merely lay in a folder, so that it may have nothing to do with the simulation. */
  incidental?: boolean;
}

export interface Scenario {
  /**
   * The site's own, the example, one of those with files replaced, the user's files, or one whose files a service has.
   * Links to a result lead to the first two.
   */
  origin: "site" | "satellite" | "edited" | "user" | "served";
  files: ScenarioFile[];
  options: Pick<LoadOptions, "inputs" | "include" | "trust">;
}

/** What `scenario.json` holds. */
interface Listing {
  /** Where the service is that the app came from. There is then nothing else. */
  service?: string;
  inputs?: string[];
  include?: string[];
  trust?: string[];
  files: { name: string; url: string }[];
}

/** Only the start of the magic number, so that the simulator gets to say what is wrong with a mangled breakpoint. */
const BREAKPOINT = [0x89, ...new TextEncoder().encode("SMPWBP")];
const INPUT = /\.(wasm|smp[a-z]+|xml|zip|tar|tgz|tar\.gz)$/i;

export const isBreakpoint = (file: ScenarioFile): boolean => BREAKPOINT.every((byte, at) => file.bytes[at] === byte);
const isPlan = (file: ScenarioFile): boolean => leaf(file.name) === "smpw.toml";
const isKey = (file: ScenarioFile): boolean => /\.pub$/i.test(file.name);
const isInput = (file: ScenarioFile): boolean =>
  file.incidental ? INPUT.test(file.name) : !isKey(file) && !/\.minisig$/i.test(file.name);

async function fetched(url: URL): Promise<Response> {
  const response = await fetch(url, { cache: "no-cache" }).catch((cause: unknown) => {
    throw new Error(`error: cannot fetch ${url.href}: ${String(cause)}`);
  });
  if (!response.ok) throw new Error(`error: cannot fetch ${url.href}: the server answers ${response.status}`);
  return response;
}

/** A scenario that lies beside the app, or the address of its service. A site without either has `null` for its listing. */
export async function fetchScenario(origin: "site" | "satellite"): Promise<Scenario | URL | null> {
  const url = new URL(`${origin === "site" ? "scenario" : "satellite"}/scenario.json`, document.baseURI);
  const listing = (await (await fetched(url)).json().catch(() => undefined)) as Listing | null | undefined;
  if (listing === null) return null;
  if (listing?.service !== undefined) return new URL(listing.service, url);
  if (!Array.isArray(listing?.files)) throw new Error(`error: ${url.href} is not the list of a scenario's files`);
  const files = listing.files.map(async (file) => {
    const response = await fetched(new URL(file.url, url));
    return { name: file.name, bytes: new Uint8Array(await response.arrayBuffer()) };
  });
  const { inputs, include, trust } = listing;
  return { origin, files: await Promise.all(files), options: { inputs, include, trust } };
}

/** The topmost `smpw.toml` decides. Without one, every package and document is an input, and every key is trusted. */
export function userScenario(files: ScenarioFile[]): Scenario {
  const depth = (file: ScenarioFile): number => file.name.split("/").length;
  const [plan] = files.filter(isPlan).sort((a, b) => depth(a) - depth(b));
  if (plan) return { origin: "user", files, options: { inputs: [plan.name] } };
  const inputs = files.filter(isInput).map((file) => file.name);
  const trust = files.filter(isKey).map((file) => new TextDecoder().decode(file.bytes));
  return { origin: "user", files, options: { inputs, trust } };
}

/**
 * Adds files to the user's earlier ones. A file replaces that of its name, and a loose one also the only one that has
 * its name in some folder. A folder with a `smpw.toml` is a whole scenario, so it replaces everything. So do files that
 * are dropped on a site's scenario, unless each has a namesake in it.
 */
export function withFiles(earlier: Scenario | undefined, added: ScenarioFile[]): Scenario {
  const namesakeOf = (file: ScenarioFile): string | undefined => {
    const [one, another] = file.incidental ? [] : (earlier?.files ?? []).filter((old) => leaf(old.name) === file.name);
    return another ? undefined : one?.name;
  };
  const isEdit = earlier !== undefined && earlier.origin !== "user" && added.every(namesakeOf);
  const addsUp = earlier?.origin === "user" && !added.some((file) => file.incidental && isPlan(file));
  if (!isEdit && !addsUp) return userScenario(added);
  const files = new Map(earlier.files.map((file) => [file.name, file]));
  for (const file of added) {
    const name = namesakeOf(file) ?? file.name;
    files.set(name, { ...file, name });
  }
  return isEdit ? { ...earlier, origin: "edited", files: [...files.values()] } : userScenario([...files.values()]);
}
