/** The model tree, with the live values of the rows in sight. */

import type { VNode } from "preact";
import { useEffect, useLayoutEffect } from "preact/hooks";

import type { Entry, Reading } from "../../src/explorer.ts";
import { glance, printable } from "../format.ts";
import { useWatched } from "../state/cell.ts";
import type { Outline, Row } from "../state/outline.ts";
import { usePoll } from "../state/poll.ts";
import type { Session } from "../state/session.ts";
import { Icon, KindIcon } from "../widgets/icon.tsx";
import { moved, ROW, useWindow } from "../widgets/window.ts";

export const hasReading = (entry: Entry): boolean => entry.kind === "field" || entry.kind === "failure";

export function Tree({ session, outline }: { session: Session; outline: Outline }): VNode {
  const { count, cursor } = useWatched(outline);
  const plots = useWatched(session.plots);
  const { scroller, indices, page, reveal } = useWindow(count);
  // The selected row stays in the document, since the tree names it as its active one.
  const rows = [...new Set([...indices, cursor])].sort((a, b) => a - b).flatMap((index) => outline.row(index) ?? []);
  const paths = rows.flatMap(({ entry }) => (entry && hasReading(entry) ? [entry.path] : []));
  const readings = usePoll(session.values, paths.join("\n"), async () => {
    const answers = paths.length > 0 ? await session.explorer.read(paths) : [];
    return new Map(answers.map((reading, at) => [paths[at], reading]));
  });
  useEffect(() => outline.want(rows));
  useLayoutEffect(() => reveal(Math.max(cursor, 0)), [outline]);
  useLayoutEffect(() => {
    // Focus that has come before the first rows did.
    if (cursor < 0 && count > 0 && scroller.current?.matches(":focus-visible")) outline.select(0);
  });

  const go = (index: number | undefined): void => {
    if (index === undefined) return;
    outline.select(index);
    reveal(outline.cursor);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const row = outline.row(outline.cursor);
    const target = moved(event.key, outline.cursor, outline.count, page);
    if (target !== undefined) go(target);
    else if (!row || event.altKey) return;
    else if (event.key === " ") outline.toggle(row);
    else if (event.key === "ArrowRight" && !outline.isOpen(row)) outline.toggle(row);
    else if (event.key === "ArrowRight")
      go(outline.row(row.index + 1)?.parent === row.index ? row.index + 1 : undefined);
    else if (event.key === "ArrowLeft" && outline.isOpen(row)) outline.toggle(row);
    else if (event.key === "ArrowLeft") go(row.parent);
    else if (event.key === "Enter") focusControls();
    else return;
    event.preventDefault();
  };
  return (
    <div
      ref={scroller}
      id="tree"
      class="scroll list tree"
      role="tree"
      aria-label="Models"
      aria-activedescendant={cursor < 0 ? undefined : `row-${cursor}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onFocus={(event) => cursor < 0 && event.currentTarget.matches(":focus-visible") && go(0)}
    >
      <div role="none" style={{ height: `${count * ROW}px` }}>
        {rows.map((row) => (
          <TreeRow
            key={row.index}
            outline={outline}
            row={row}
            reading={readings?.get(row.entry?.path)}
            plotted={plots.has(row.entry?.path ?? "")}
          />
        ))}
      </div>
    </div>
  );
}

function focusControls(): void {
  document.querySelector<HTMLElement>("#controls :is(input, select, button)")?.focus();
}

interface RowProps {
  outline: Outline;
  row: Row;
  reading?: Reading;
  plotted: boolean;
}

function TreeRow({ outline, row, reading, plotted }: RowProps): VNode {
  const { entry, index, depth } = row;
  const onClick = (event: MouseEvent): void => {
    const wasSelected = outline.cursor === index;
    outline.select(index);
    // A first click on an open row only selects it, so that looking at a model does not close it.
    const onChevron = event.target instanceof Element && event.target.closest(".twisty");
    if (onChevron || wasSelected || !outline.isOpen(row)) outline.toggle(row);
  };
  const isMatch = outline.query !== "" && depth === 0;
  const failed = entry?.kind === "failure" && reading?.text === "true";
  return (
    <div
      id={`row-${index}`}
      class={`row ${failed ? "failed" : ""} ${reading?.forced ? "forced" : ""}`}
      style={{ top: `${index * ROW}px`, "--depth": String(depth) }}
      role="treeitem"
      aria-level={depth + 1}
      aria-posinset={row.position + 1}
      aria-setsize={row.branch.total}
      aria-expanded={entry?.expandable ? outline.isOpen(row) : undefined}
      aria-selected={index === outline.cursor}
      aria-busy={!entry}
      data-path={entry?.path}
      onClick={onClick}
      onDblClick={() => entry?.expandable || focusControls()}
    >
      <span class="twisty">{entry?.expandable && <Icon name="chevron" />}</span>
      {entry ? (
        <>
          <KindIcon kind={entry.kind} />
          <span class="name" title={printable(entry.path)}>
            {printable(isMatch ? entry.path : entry.name)}
          </span>
          {entry.flags.includes("input") && <span class="mark">in</span>}
          {entry.flags.includes("output") && <span class="mark">out</span>}
          {reading?.forced && <span class="badge caution">forced</span>}
          {failed && <span class="badge bad">failed</span>}
          {plotted && <Icon name="plot" />}
          <RowValue entry={entry} reading={reading} />
        </>
      ) : (
        <span class="placeholder" />
      )}
    </div>
  );
}

function RowValue({ entry, reading }: { entry: Entry; reading?: Reading }): VNode {
  if (!hasReading(entry))
    return <span class="type">{printable(entry.kind === "model" ? entry.type : entry.kind)}</span>;
  const text = reading && printable(reading.text ?? "unavailable");
  return (
    <>
      <span class="value" title={text}>
        {text && glance(text)}
      </span>
      <span class="unit" title={printable(entry.unit)}>
        {printable(entry.unit)}
      </span>
    </>
  );
}
