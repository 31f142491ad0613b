/** Opens a scenario in a new worker, on either platform. */

import { bytesOf } from "./arguments.ts";
import { Connection, type Thread } from "./connection.ts";
import { SmpError } from "./error.ts";
import { type Opened, Simulation } from "./simulation.ts";
import type { Input, LoadOptions, NamedBytes } from "./types.ts";

/** The files that an input stands for. */
export interface Found {
  files: NamedBytes[];
  /** For a folder, the name of its `smpw.toml`. */
  manifest?: string;
}

export interface Platform {
  start(): Thread;
  read(location: string | URL): Promise<Found>;
}

/** Keys and signatures, which are only there to be found. */
const NO_INPUT = /\.(pub|minisig)$/;

/** The file at an address. It is named by its path, so that relative names in it lead to its neighbours. */
export async function download(address: URL): Promise<Found> {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
  return { files: [{ name: decodeURIComponent(address.pathname).slice(1), bytes: await response.arrayBuffer() }] };
}

async function read(platform: Platform, input: Input): Promise<Found> {
  const isLocation = typeof input === "string" || input instanceof URL;
  if (!isLocation && typeof input?.name !== "string") {
    throw new SmpError("error: an input is text, a `URL`, a `File` or `{ name, bytes }`", "input");
  }
  try {
    if (isLocation) return await platform.read(input);
    if (!("arrayBuffer" in input)) return { files: [input] };
    return { files: [{ name: input.webkitRelativePath || input.name, bytes: await input.arrayBuffer() }] };
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new SmpError(`error: cannot read \`${isLocation ? String(input) : input.name}\`: ${reason}`, "input");
  }
}

/** Beside a folder, the other inputs are opened too, as on the command line. */
function besideFolder(found: Found[]): string[] | undefined {
  if (!found.some(({ manifest }) => manifest)) return undefined;
  const names = found.flatMap(({ files, manifest }) => manifest ?? files.map((file) => file.name));
  return names.filter((name) => !NO_INPUT.test(name));
}

export async function loadOn(
  platform: Platform,
  inputs: Input | Iterable<Input>,
  options: LoadOptions,
): Promise<Simulation> {
  const { onLog, onStatus, set: values, ...settings } = options;
  const connection = new Connection(platform.start(), { onLog, onStatus });
  try {
    if (Array.isArray(settings.trust) && settings.trust.some((key) => /^.*\.pub$/.test(key))) {
      throw new SmpError("error: `trust` takes the text of each key, and not the name of its file", "input");
    }
    const list = typeof inputs === "object" && inputs !== null && Symbol.iterator in inputs ? [...inputs] : [inputs];
    const found = await Promise.all(list.map((input) => read(platform, input)));
    const files = found.flatMap(({ files }) => files);
    const contents = files.map(({ name, bytes }) =>
      typeof bytes === "string" ? new TextEncoder().encode(bytes) : bytesOf(`\`${name}\``, bytes),
    );
    settings.inputs ??= besideFolder(found);
    const names = files.map((file) => file.name);
    const set = Object.entries(values ?? {}).map(([path, value]) => [path, String(value)]);
    return new Simulation(connection, await connection.ask<Opened>("load", { ...settings, names, set }, contents));
  } catch (error) {
    connection.close();
    throw error;
  }
}
