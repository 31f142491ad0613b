/** The worker's entry point in Node. */

import { readFile } from "node:fs/promises";
import { parentPort } from "node:worker_threads";

import { serve } from "./serve.ts";

serve(
  { post: (message) => parentPort?.postMessage(message), listen: (listener) => parentPort?.on("message", listener) },
  async (file) => WebAssembly.compile(await readFile(file)),
);
