/** The package's entry point in Node. It exports what `browser.ts` does. */

import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

import type { Thread } from "./connection.ts";
import { download, type Found, loadOn } from "./load.ts";
import type { Simulation } from "./simulation.ts";
import type { Input, LoadOptions, NamedBytes } from "./types.ts";

export { SmpError } from "./error.ts";
export { connect } from "./remote.ts";

/** Folders that hold what was made of a scenario, and no part of it. */
const PASSED_OVER = /^(\..*|node_modules|out|target)$/;
const MAX_FILES = 10_000;

function start(): Thread {
  // The flags of the process are for its own script, and some would keep a worker from starting.
  const worker = new Worker(new URL("./worker-node.js", import.meta.url), { execArgv: [] });
  return {
    post: (message) => worker.postMessage(message),
    listen: (listener) => worker.on("message", listener).on("error", (error) => listener({ broken: String(error) })),
    // A simulation that is left open does not keep the process from ending.
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

/** Links are followed, but not back into a folder `above`. */
async function gather(folder: string, files: string[] = [], above: string[] = []): Promise<string[]> {
  const real = await realpath(folder);
  for (const name of above.includes(real) ? [] : await readdir(folder)) {
    const path = join(folder, name);
    const found = await stat(path).catch(() => undefined);
    if (found?.isDirectory() && !PASSED_OVER.test(name)) await gather(path, files, [...above, real]);
    else if (found?.isFile()) files.push(path);
    if (files.length > MAX_FILES) throw new Error(`it holds more than ${MAX_FILES} files`);
  }
  return files;
}

async function read(location: string | URL): Promise<Found> {
  if (location instanceof URL && location.protocol !== "file:") return download(location);
  const path = location instanceof URL ? fileURLToPath(location) : location;
  let paths = [path];
  const manifest = (await stat(path)).isDirectory() ? join(path, "smpw.toml") : undefined;
  if (manifest) {
    await stat(manifest).catch(() => Promise.reject(new Error("the folder has no smpw.toml")));
    // Any other belongs to a scenario of its own.
    paths = (await gather(path)).filter((file) => file === manifest || !file.endsWith(`${sep}smpw.toml`));
  }
  const files: NamedBytes[] = [];
  for (const file of paths) files.push({ name: file.replaceAll(sep, "/"), bytes: await readFile(file) });
  return { files, manifest: manifest?.replaceAll(sep, "/") };
}

export function load(inputs: Input | Iterable<Input>, options: LoadOptions = {}): Promise<Simulation> {
  // By itself, a smpw.toml stands for its folder.
  const isManifest = typeof inputs === "string" && basename(inputs) === "smpw.toml";
  return loadOn({ start, read }, isManifest ? dirname(inputs) : inputs, options);
}
