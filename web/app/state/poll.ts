/** Keeps the answer to a query fresh without flooding the worker. */

import { useEffect, useMemo, useState } from "preact/hooks";

import type { Watched } from "./cell.ts";

/** Runs one job at a time, with a pause after each. Of those that are asked for meanwhile, only the last runs. */
class Latest {
  private next: (() => Promise<void>) | undefined;
  private busy = false;

  constructor(private readonly pause: number) {}

  ask(job: () => Promise<void>): void {
    this.next = job;
    if (!this.busy) void this.work();
  }

  private async work(): Promise<void> {
    this.busy = true;
    for (let job; (job = this.next);) {
      this.next = undefined;
      // After a fault there may be nobody to ask. The last answer stays, and the fault is shown elsewhere.
      await job().catch(() => undefined);
      await new Promise((resume) => setTimeout(resume, this.pause));
    }
    this.busy = false;
  }
}

/** The latest answer of `query`, which is asked again when `source` or `key` changes. It may be for an earlier key. */
export function usePoll<T>(source: Watched, key: string, query: () => Promise<T>, pause = 80): T | undefined {
  const [answer, setAnswer] = useState<T>();
  const latest = useMemo(() => new Latest(pause), [pause]);
  useEffect(() => {
    const ask = (): void => latest.ask(async () => setAnswer(await query()));
    ask();
    return source.watch(ask);
  }, [source, key]);
  return answer;
}
