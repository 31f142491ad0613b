/** State that lives outside the views, and the hook by which a view follows it. */

import { useLayoutEffect, useReducer } from "preact/hooks";

/** Something that tells its watchers when it has changed. */
export class Watched {
  private readonly watchers = new Set<() => void>();
  private timer: number | undefined;

  /** Gives the function that ends the watch. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  changed(): void {
    for (const watcher of [...this.watchers]) watcher();
  }

  /** For what changes faster than is worth drawing: tells of it ten times a second. */
  changedSoon(): void {
    this.timer ??= window.setTimeout(() => {
      this.timer = undefined;
      this.changed();
    }, 100);
  }
}

/** One value. */
export class Cell<T> extends Watched {
  constructor(private held: T) {
    super();
  }

  get value(): T {
    return this.held;
  }

  set value(value: T) {
    if (value === this.held) return;
    this.held = value;
    this.changed();
  }
}

/** Draws the view again whenever `source` changes. */
export function useWatched<T extends Watched>(source: T): T {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => source.watch(() => redraw()), [source]);
  return source;
}

export function useCell<T>(cell: Cell<T>): T {
  return useWatched(cell).value;
}
