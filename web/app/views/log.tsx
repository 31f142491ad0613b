/** The log, which follows its end unless the user has scrolled away. */

import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

import { clock, counted } from "../format.ts";
import { useWatched } from "../state/cell.ts";
import { LEVELS, type Log, type LogLine } from "../state/log.ts";
import { Button } from "../widgets/button.tsx";
import { Empty } from "../widgets/empty.tsx";
import { moved, ROW, useWindow } from "../widgets/window.ts";

const THRESHOLDS = ["With debug", "Information", "Warnings", "Errors"];

export function LogView({ log }: { log: Log }): VNode {
  const [query, setQuery] = useState("");
  const [level, setLevel] = useState(1);
  const [selected, setSelected] = useState<LogLine>();
  const lines = useWatched(log).matching(query, level);
  const { scroller, indices, page, reveal } = useWindow(lines.length);
  const cursor = selected ? lines.indexOf(selected) : -1;
  const following = useRef(true);
  useLayoutEffect(() => {
    if (following.current && cursor < 0) reveal(lines.length - 1);
  }, [lines.at(-1), lines.length, page]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Escape") setSelected(undefined);
    const target = moved(event.key, cursor < 0 ? lines.length : cursor, lines.length, page);
    if (target === undefined) return;
    event.preventDefault();
    setSelected(lines[target]);
    reveal(target);
  };
  return (
    <>
      <div class="tools">
        {log.dropped > 0 && <span class="muted">{counted(log.dropped, "earlier line")} dropped</span>}
        <input
          type="search"
          aria-label="Filter the log"
          placeholder="Filter"
          spellcheck={false}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
        <select aria-label="Log level" value={level} onChange={(event) => setLevel(Number(event.currentTarget.value))}>
          {THRESHOLDS.map((label, at) => (
            <option key={label} value={at}>
              {label}
            </option>
          ))}
        </select>
        <Button onPress={() => log.clear()}>Clear</Button>
      </div>
      {lines.length === 0 && <Empty title={log.lines.length > 0 ? "No message matches" : "No messages yet"} />}
      <div
        ref={scroller}
        class="scroll list log"
        role="listbox"
        aria-label="Log"
        aria-activedescendant={indices.includes(cursor) ? `line-${cursor}` : undefined}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onScroll={({ currentTarget: list }) => {
          following.current = list.scrollTop + list.clientHeight > list.scrollHeight - ROW;
        }}
      >
        <div role="none" style={{ height: `${lines.length * ROW}px` }}>
          {indices.map((index) => {
            const line = lines[index]!;
            return (
              <div
                key={index}
                id={`line-${index}`}
                class={`row ${LEVELS[line.level]}`}
                style={{ top: `${index * ROW}px` }}
                role="option"
                aria-selected={index === cursor}
                onClick={() => setSelected(index === cursor ? undefined : line)}
              >
                <span class="time">{clock(line.time)}</span>
                <span class="kind">{line.kind}</span>
                <span class="sender">{line.sender}</span>
                <span class="message">{line.message}</span>
              </div>
            );
          })}
        </div>
      </div>
      {cursor >= 0 && selected && (
        <pre class="whole-line" tabIndex={0}>
          {selected.sender}: {selected.message}
        </pre>
      )}
    </>
  );
}
