/** What a page and its worker say to each other. */

/** A request, whose JSON `docs/protocol.md` describes, or the answer to a `sync`. */
export type ToWorker = { number: number; json: string; files: Uint8Array[] } | "synced";

/**
 * A message of `crates/browser/src/page.rs`, why the simulator cannot go on, or a `sync`. A run waits for the answer to
 * that, so that it never posts faster than the page can read.
 */
export type FromWorker = { json: string; bytes?: Uint8Array<ArrayBuffer> } | { broken: string } | "sync";

/** One end of the channel between them. */
export interface Port<In, Out> {
  post(message: Out): void;
  listen(listener: (message: In) => void): void;
}
