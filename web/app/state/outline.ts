/** The rows of the model tree. Only the pages that are looked at are fetched. */

import type { Entry, Explorer, View } from "../../src/explorer.ts";
import { Watched } from "./cell.ts";

const PAGE = 200;
/** The most matches of a search that are listed. */
const MOST_MATCHES = 1000;

/** What lies directly below the root, or below an open row. */
interface Branch {
  path: string;
  total: number;
  pages: Map<number, Entry[]>;
  /** The pages that have been asked for since the last refresh. */
  asked: Set<number>;
  /** By path. */
  open: Map<string, Branch>;
}

export interface Row {
  index: number;
  depth: number;
  branch: Branch;
  /** Its place in the branch. */
  position: number;
  /** The index of the row that it lies below. */
  parent?: number;
  /** Missing while its page is not there. */
  entry?: Entry;
}

const newBranch = (path: string): Branch => ({ path, total: 0, pages: new Map(), asked: new Set(), open: new Map() });

export class Outline extends Watched {
  count = 0;
  /** The index of the selected row, or -1. */
  cursor = -1;
  /** How many there are at the top, listed or not. Undefined until that is known. */
  found: number | undefined;
  private readonly root = newBranch("/");
  /** Each entry that is there, and the first row of each page that is not. */
  private marks: Row[] = [];

  /** With a `query`, the top rows are its matches. */
  constructor(
    private readonly explorer: Explorer,
    private view: View,
    readonly query = "",
  ) {
    super();
  }

  row(index: number): Row | undefined {
    if (index < 0 || index >= this.count) return undefined;
    let [low, high] = [0, this.marks.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.marks[middle]!.index <= index) low = middle;
      else high = middle - 1;
    }
    const mark = this.marks[low]!;
    return mark.index === index ? mark : { ...mark, index, position: mark.position + index - mark.index };
  }

  isOpen({ branch, entry }: Row): boolean {
    return entry !== undefined && branch.open.has(entry.path);
  }

  /** Fetches what these rows lack, or have only from before a refresh. */
  want(rows: Row[]): void {
    if (this.root.total === 0) void this.fetch(this.root, 0);
    for (const { branch, position, entry } of rows) {
      void this.fetch(branch, Math.floor(position / PAGE));
      const below = entry && branch.open.get(entry.path);
      if (below?.total === 0) void this.fetch(below, 0);
    }
  }

  select(index: number): void {
    this.cursor = Math.min(Math.max(index, 0), this.count - 1);
    this.changed();
  }

  toggle({ branch, entry }: Row): void {
    if (!entry?.expandable) return;
    if (!branch.open.delete(entry.path)) branch.open.set(entry.path, newBranch(entry.path));
    this.arrange();
  }

  /** Has the rows fetched again as they are wanted. Until then the old ones are shown. */
  refresh(view = this.view): void {
    const forget = (branch: Branch): void => {
      branch.asked = new Set();
      branch.open.forEach(forget);
    };
    this.view = view;
    forget(this.root);
    this.changed();
  }

  private async fetch(branch: Branch, page: number): Promise<void> {
    const { asked } = branch;
    if (asked.has(page)) return;
    asked.add(page);
    const searching = branch === this.root && this.query !== "";
    const answer = await (
      searching
        ? this.explorer.search(this.query, this.view, MOST_MATCHES)
        : this.explorer.children(branch.path, this.view, page * PAGE, PAGE)
    ).catch(() => undefined);
    // The object may be gone, or the worker. What was known stays, and its parent's refresh will tell.
    if (!answer || asked !== branch.asked) return;

    const total = searching ? answer.items.length : answer.total;
    if (total !== branch.total) {
      branch.pages.clear();
      asked.clear();
    }
    branch.total = total;
    for (let at = 0; at === 0 || at < answer.items.length; at += PAGE) {
      const number = searching ? at / PAGE : page;
      branch.pages.set(number, answer.items.slice(at, at + PAGE));
      asked.add(number);
    }
    if (branch === this.root) {
      const [only, second] = answer.items.filter((entry) => entry.kind === "model");
      if (!searching && this.found === undefined && only && !second) branch.open.set(only.path, newBranch(only.path));
      this.found = answer.total;
    }
    this.arrange();
  }

  /** Numbers the rows, and keeps the cursor on its entry. */
  private arrange(): void {
    const selected = this.row(this.cursor);
    const marks: Row[] = [];
    let index = 0;
    const visit = (branch: Branch, depth: number, parent?: number): void => {
      for (let start = 0; start < branch.total; start += PAGE) {
        const entries = branch.pages.get(start / PAGE);
        if (!entries) {
          marks.push({ index, depth, branch, position: start, parent });
          index += Math.min(PAGE, branch.total - start);
        }
        for (const [at, entry] of entries?.entries() ?? []) {
          if (branch === selected?.branch && entry.path === selected.entry?.path) this.cursor = index;
          marks.push({ index: index++, depth, branch, position: start + at, parent, entry });
          const below = branch.open.get(entry.path);
          if (below) visit(below, depth + 1, index - 1);
        }
      }
    };
    visit(this.root, 0);
    this.marks = marks;
    this.count = index;
    this.cursor = Math.min(this.cursor, index - 1);
    this.changed();
  }
}
