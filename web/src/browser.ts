/** The package's entry point in a browser. */

import type { Thread } from "./connection.ts";
import { download, loadOn } from "./load.ts";
import type { FromWorker } from "./protocol.ts";
import type { Simulation } from "./simulation.ts";
import type { Input, LoadOptions } from "./types.ts";

export { type ErrorKind, SmpError } from "./error.ts";
export type { Entry, Explorer, Link, Page, Reading, ScheduledEvent, View } from "./explorer.ts";
export { connect } from "./remote.ts";
export type { Simulation } from "./simulation.ts";
export type * from "./types.ts";

const UNSTARTED = `the simulator's worker cannot be started
  = help: serve the package's files from the page's own origin; with Vite, list "smpw" in \`optimizeDeps.exclude\``;

function start(): Thread {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  return {
    post: (message) => worker.postMessage(message),
    listen: (listener) => {
      worker.onmessage = (event: MessageEvent<FromWorker>) => listener(event.data);
      worker.onerror = (event) => listener({ broken: event.message || UNSTARTED });
    },
    setBusy: () => {},
    terminate: () => worker.terminate(),
  };
}

/**
 * Opens packages, bundles and SMDL documents, or a `smpw.toml` with the files that it names, and gives a simulation
 * in Standby at time zero. Nothing is read but the inputs.
 */
export function load(inputs: Input | Iterable<Input>, options: LoadOptions = {}): Promise<Simulation> {
  // A request resolves an address as `fetch` does, which heeds a `<base>`.
  return loadOn({ start, read: (address) => download(new URL(new Request(address).url)) }, inputs, options);
}
