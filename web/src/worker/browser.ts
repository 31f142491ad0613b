/** The worker's entry point in a browser. */

import type { ToWorker } from "../protocol.ts";
import { serve } from "./serve.ts";

serve(
  {
    post: (message) => postMessage(message),
    listen: (listener) => addEventListener("message", (event: MessageEvent<ToWorker>) => listener(event.data)),
  },
  async (file) => {
    const response = await fetch(file);
    if (!response.ok) throw new Error(`cannot fetch ${file.href}: status ${response.status}`);
    // Not every file server knows the type that streaming needs.
    const typed = response.headers.get("content-type") === "application/wasm";
    return typed ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
  },
);
