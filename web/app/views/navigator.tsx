/** The pane of the model tree, with its search and its view kind. */

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";

import type { Entry, View } from "../../src/explorer.ts";
import { type Cell, useWatched } from "../state/cell.ts";
import { Outline } from "../state/outline.ts";
import type { Session } from "../state/session.ts";
import { Empty } from "../widgets/empty.tsx";
import { Icon } from "../widgets/icon.tsx";
import { Tree } from "./tree.tsx";

const VIEWS: Record<View, string> = { all: "User", expert: "Expert", debug: "Debug", none: "Hidden too" };

export function Navigator({ session, selection }: { session: Session; selection: Cell<Entry | undefined> }): VNode {
  const [view, setView] = useState<View>("all");
  const [typed, setTyped] = useState("");
  const [query, setQuery] = useState("");
  const whole = useMemo(() => new Outline(session.explorer, view), [session]);
  const outline = useWatched(
    useMemo(() => (query ? new Outline(session.explorer, view, query) : whole), [whole, query]),
  );
  const selected = outline.row(outline.cursor)?.entry;

  useEffect(() => {
    const timer = setTimeout(() => setQuery(typed.trim()), 120);
    return () => clearTimeout(timer);
  }, [typed]);
  useLayoutEffect(() => {
    outline.refresh(view);
    return session.shape.watch(() => outline.refresh(view));
  }, [outline, view]);
  // The selection outlasts a change of the search.
  useLayoutEffect(() => void (selection.value = selected ?? selection.value), [selected]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Escape") setTyped("");
    if (event.key !== "ArrowDown" && event.key !== "Enter") return;
    event.preventDefault();
    setQuery(typed.trim());
    document.getElementById("tree")?.focus();
  };
  const listed = outline.row(0)?.branch.total ?? 0;
  return (
    <section class="pane navigator" aria-label="Models">
      <div class="bar">
        <label class="search">
          <Icon name="search" />
          <input
            id="search"
            type="search"
            aria-label="Search the models"
            placeholder="Search models and fields"
            autocomplete="off"
            spellcheck={false}
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
            onKeyDown={onKeyDown}
          />
        </label>
        <select
          aria-label="View kind"
          title="Whose view to take, by the view kinds that the models have published"
          value={view}
          onChange={(event) => setView(event.currentTarget.value as View)}
        >
          {Object.entries(VIEWS).map(([kind, label]) => (
            <option key={kind} value={kind}>
              {label}
            </option>
          ))}
        </select>
      </div>
      {query && outline.found === 0 && <Empty title="Nothing matches">Try fewer words, or another view kind.</Empty>}
      {!query && outline.found === 0 && <Empty title="No models yet">Drop an assembly that makes some.</Empty>}
      <Tree session={session} outline={outline} />
      {query && (outline.found ?? 0) > listed && (
        <p class="footnote">
          The first {listed.toLocaleString("en")} of {outline.found?.toLocaleString("en")} matches
        </p>
      )}
    </section>
  );
}
