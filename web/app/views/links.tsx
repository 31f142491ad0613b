/** The picture of the links, and their list. */

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";

import type { Entry, Link } from "../../src/explorer.ts";
import { counted, printable } from "../format.ts";
import { type Cell, useCell } from "../state/cell.ts";
import { type Diagram, layOut } from "../state/diagram.ts";
import { usePoll } from "../state/poll.ts";
import type { Session } from "../state/session.ts";
import { Empty } from "../widgets/empty.tsx";

const MOST_LINKS = 500;
const KINDS: Record<Link["kind"], string> = { field: "Field", event: "Event", interface: "Interface" };

export function Links({ session, selection }: { session: Session; selection: Cell<Entry | undefined> }): VNode | null {
  const selected = useCell(selection)?.path.replace(/\..*/, "");
  const [narrowed, setNarrowed] = useState(false);
  const [picked, setPicked] = useState<{ model?: string; under?: string }>();
  const scope = (narrowed && selected) || "/";
  const page = usePoll(session.shape, scope, () => session.explorer.links(scope, MOST_LINKS));
  const diagram = useMemo(() => layOut(page?.items ?? []), [JSON.stringify(page?.items)]);
  if (!page) return null;

  // A choice in the picture holds until another is made in the tree.
  const wanted = picked && picked.under === selected ? picked.model : selected;
  const model = diagram.boxes.find(({ path }) => path === wanted)?.path;
  const listed = diagram.links.filter((link) => !model || link.fromModel === model || link.toModel === model);
  return (
    <>
      <div class="tools">
        {Object.entries(KINDS).map(([kind, label]) => (
          <Sample key={kind} kind={kind} label={label} />
        ))}
        <label title="Only the links of the model that is selected in the tree, and of those below it">
          <input type="checkbox" checked={narrowed} onChange={() => setNarrowed(!narrowed)} />
          Selection only
        </label>
      </div>
      {page.total === 0 ? (
        <Empty title={scope === "/" ? "There are no links" : `${printable(scope)} has no links`} />
      ) : (
        <div class="scroll links" tabIndex={0}>
          {page.total > diagram.links.length && (
            <p class="footnote">
              {diagram.links.length} of {counted(page.total, "link")} are shown. For others, select a model in the tree
              and tick “Selection only”.
            </p>
          )}
          <Picture diagram={diagram} model={model} onPick={(model) => setPicked({ model, under: selected })} />
          <table class="table" aria-label="Links">
            <thead>
              <tr>
                <th class="narrow">Kind</th>
                <th>From</th>
                <th>To</th>
              </tr>
            </thead>
            <tbody>
              {listed.map(({ kind, from, to }, index) => (
                <tr key={index}>
                  <td class="narrow">
                    <Sample kind={kind} label={KINDS[kind]} />
                  </td>
                  <td>{printable(from)}</td>
                  <td>{printable(to)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </>
  );
}

function Sample({ kind, label }: { kind: string; label: string }): VNode {
  return (
    <span class="sample">
      <svg width="22" height="4" aria-hidden="true">
        <path class={`arrow ${kind}`} d="M1 2h20" />
      </svg>
      {label}
    </span>
  );
}

interface PictureProps {
  diagram: Diagram;
  /** The model whose links stand out. */
  model?: string;
  onPick: (model?: string) => void;
}

function Picture({ diagram: { width, height, boxes, arrows }, model, onPick }: PictureProps): VNode {
  const lit = arrows.filter(({ from, to }) => !model || from === model || to === model);
  const near = new Set(lit.flatMap(({ from, to }) => [from, to]));
  return (
    <svg
      class="picture"
      viewBox={`0 0 ${width} ${height}`}
      style={{ maxWidth: `${width * 1.1}px`, minWidth: `${width * 0.72}px` }}
      role="group"
      aria-label="The models and their links"
    >
      {Object.keys(KINDS).map((kind) => (
        <marker key={kind} id={`head-${kind}`} markerWidth="6" markerHeight="5" refX="5" refY="2.5" orient="auto">
          <path class={`head ${kind}`} d="M0 0 5.5 2.5 0 5z" />
        </marker>
      ))}
      {arrows.map((arrow, index) => (
        <path
          key={index}
          class={`arrow ${arrow.kind} ${lit.includes(arrow) ? "" : "faint"}`}
          d={arrow.course}
          marker-end={`url(#head-${arrow.kind})`}
        >
          <title>{printable(arrow.links.map(({ from, to }) => `${from} → ${to}`).join("\n"))}</title>
        </path>
      ))}
      {boxes.map(({ path, label, x, y, width, height }) => {
        const pick = (): void => onPick(path === model ? undefined : path);
        return (
          <g
            key={path}
            class={`box ${near.has(path) ? "" : "faint"}`}
            role="button"
            tabindex={0}
            aria-pressed={path === model}
            onClick={pick}
            onKeyDown={(event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), pick())}
          >
            <title>{printable(path)}</title>
            <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx="5" />
            <text x={x} y={y}>
              {printable(label)}
            </text>
          </g>
        );
      })}
    </svg>
  );
}
