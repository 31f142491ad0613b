/** The selected entry, and what can be done to it. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";

import type { Entry } from "../../src/explorer.ts";
import { messageOf, printable } from "../format.ts";
import { type Cell, useCell, useWatched } from "../state/cell.ts";
import type { Session } from "../state/session.ts";
import { Button } from "../widgets/button.tsx";
import { Empty } from "../widgets/empty.tsx";
import { KindIcon } from "../widgets/icon.tsx";
import { type ControlProps, FailureControls, FieldControls, InvokeControls, PropertyControls } from "./controls.tsx";

const CONTROLS: Record<string, (props: ControlProps) => VNode> = {
  field: FieldControls,
  failure: FailureControls,
  property: PropertyControls,
  operation: InvokeControls,
  "entry point": InvokeControls,
};

const canPlot = ({ kind, simple }: Entry): boolean => ["model", "field", "failure"].includes(kind) && simple !== "text";

export async function togglePlot(session: Session, entry: Entry | undefined): Promise<void> {
  if (!entry || !canPlot(entry)) return;
  const { plots } = session;
  await session.attempt(() => (plots.has(entry.path) ? plots.remove(entry.path) : plots.add([entry.path])));
}

export function Details({ session, selection }: { session: Session; selection: Cell<Entry | undefined> }): VNode {
  const entry = useCell(selection);
  return (
    <section class="pane details" aria-label="Details">
      {entry ? (
        <Selected key={entry.path} session={session} entry={entry} />
      ) : (
        <Empty title="Nothing is selected">Choose a field to edit, force or plot it, or an operation to call it.</Empty>
      )}
    </section>
  );
}

function Selected({ session, entry }: { session: Session; entry: Entry }): VNode {
  const plotted = useWatched(session.plots).has(entry.path);
  const [outcome, setOutcome] = useState<{ text: string; refused: boolean }>();
  const perform = async (act: () => Promise<string | void>): Promise<void> => {
    try {
      const text = await act();
      setOutcome(text ? { text, refused: false } : undefined);
    } catch (error) {
      // A fault has the bar above the panes.
      setOutcome(session.phase.value === "faulted" ? undefined : { text: messageOf(error), refused: true });
    }
  };
  const Controls = CONTROLS[entry.kind];
  return (
    <>
      <div class="bar">
        <KindIcon kind={entry.kind} />
        <h2 title={printable(entry.path)}>{printable(entry.path)}</h2>
        {canPlot(entry) && (
          <Button icon="plot" title="Plot it from now on, or stop (P)" onPress={() => togglePlot(session, entry)}>
            {plotted ? "Remove plot" : "Plot"}
          </Button>
        )}
      </div>
      <div class="scroll">
        <p class="facts">
          <span class="badge">{entry.kind}</span>
          {entry.flags.map((flag) => (
            <span key={flag} class="badge">
              {flag}
            </span>
          ))}
          <code>{printable(entry.type)}</code>
        </p>
        {entry.description && <p class="muted">{printable(entry.description)}</p>}
        <div id="controls">{Controls && <Controls session={session} entry={entry} perform={perform} />}</div>
        <output>{outcome && <pre class={outcome.refused ? "refusal" : "answer"}>{outcome.text}</pre>}</output>
      </div>
    </>
  );
}
