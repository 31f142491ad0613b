/** The package's entry point in Node. It exports what `browser.ts` does. */

import { readdir, readFile, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

import type { Thread } from "./connection.ts";
import { download, loadOn } from "./load.ts";
import type { Simulation } from "./simulation.ts";
import type { Input, LoadOptions, NamedBytes } from "./types.ts";

export { SmpError } from "./error.ts";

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

async function gather(folder: string, files: string[]): Promise<string[]> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && !PASSED_OVER.test(entry.name)) await gather(path, files);
    else if ((await stat(path).catch(() => undefined))?.isFile()) files.push(path);
    if (files.length > MAX_FILES) throw new Error(`it holds more than ${MAX_FILES} files`);
  }
  return files;
}

async function read(location: string | URL): Promise<NamedBytes[]> {
  if (location instanceof URL && location.protocol !== "file:") return download(location);
  const path = location instanceof URL ? fileURLToPath(location) : location;
  let paths = [path];
  if ((await stat(path)).isDirectory()) {
    const manifest = join(path, "smpw.toml");
    await stat(manifest).catch(() => Promise.reject(new Error("the folder has no smpw.toml")));
    // Any other belongs to a scenario of its own.
    paths = (await gather(path, [])).filter((file) => file === manifest || !file.endsWith(`${sep}smpw.toml`));
  }
  const files: NamedBytes[] = [];
  for (const file of paths) files.push({ name: file.replaceAll(sep, "/"), bytes: await readFile(file) });
  return files;
}

export function load(inputs: Input | Input[], options: LoadOptions = {}): Promise<Simulation> {
  return loadOn({ start, read }, inputs, options);
}
