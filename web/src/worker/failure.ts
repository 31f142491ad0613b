/** What an error that ended a guest's code amounts to, and how to see a stack overflow coming. */

/** Out of stack, as Chromium and Safari or as Firefox say it. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /call stack size|too much recursion/i.test(error.message);
}

/** Arguments that take as much stack as a call into a sandbox and an import of it may. */
const ROOM = new Array<number>(12_000).fill(0);

/** Whether the stack has that room. An engine tells only by overflowing. */
export function hasRoom(): boolean {
  try {
    return Reflect.apply(Number.isInteger, undefined, ROOM) as boolean;
  } catch {
    return false;
  }
}

/** The kind of a failure, its message, and the guest's functions in which it came about. The simulator calls it. */
export function described(error: unknown): string[] {
  const { message, stack = "" } = error instanceof Error ? error : new Error(String(error));
  let kind = "other";
  if (isStackOverflow(error)) kind = "stack";
  else if (error instanceof WebAssembly.RuntimeError) kind = "trap";
  else if (/alloc|out of memory/i.test(message)) kind = "memory";
  // The nearest module above this function is the simulator.
  const simulator = /[^\s(@]+:wasm-function\[/.exec(new Error().stack ?? "")?.[0];
  const frames: string[] = [];
  for (const line of stack.split("\n")) {
    if (simulator && line.includes(simulator)) break;
    if (line.includes("wasm-function[")) {
      const name = /^\s*at (.*) \(wasm:|^(.*)@/.exec(line);
      frames.push((name?.[1] ?? name?.[2] ?? "").replace(/^\S*\.wasm\./, ""));
    }
  }
  return [kind, message, ...frames.filter((name) => name !== "")];
}
