/** The latest log messages. */

import type { LogMessage } from "../../src/types.ts";
import { printable } from "../format.ts";
import { Watched } from "./cell.ts";

const MOST_LINES = 10_000;
const LONGEST_LINE = 4000;

/** From the least to the most severe. */
export const LEVELS = ["debug", "information", "warning", "error"] as const;

export interface LogLine extends LogMessage {
  /** An index into `LEVELS`. Events, and kinds that a model has named, count as information. */
  level: number;
}

export class Log extends Watched {
  lines: LogLine[] = [];
  /** How many earlier lines have made room. */
  dropped = 0;

  add({ time, sender, kind, message }: LogMessage): void {
    if (this.lines.length >= MOST_LINES) this.dropped += this.lines.splice(0, MOST_LINES / 10).length;
    const level = LEVELS.findIndex((name) => name === kind.toLowerCase());
    const text = message.length > LONGEST_LINE ? `${message.slice(0, LONGEST_LINE)}…` : message;
    this.lines.push({
      time,
      sender: printable(sender),
      kind: printable(kind),
      message: printable(text),
      level: level < 0 ? 1 : level,
    });
    this.changedSoon();
  }

  /** The lines of at least that level which hold every word of `query`. */
  matching(query: string, level: number): LogLine[] {
    const words = query.toLowerCase().match(/\S+/g) ?? [];
    const holds = (line: LogLine, word: string): boolean =>
      `${line.sender} ${line.kind} ${line.message}`.toLowerCase().includes(word);
    return this.lines.filter((line) => line.level >= level && words.every((word) => holds(line, word)));
  }

  clear(): void {
    this.lines = [];
    this.dropped = 0;
    this.changed();
  }
}
