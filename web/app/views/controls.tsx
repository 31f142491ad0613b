/** The controls of each kind of feature. */

import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";

import type { Entry, Reading } from "../../src/explorer.ts";
import { printable, spelled, unquoted } from "../format.ts";
import { usePoll } from "../state/poll.ts";
import type { Session } from "../state/session.ts";
import { Button } from "../widgets/button.tsx";

export interface ControlProps {
  session: Session;
  entry: Entry;
  /** Acts, and shows the text that comes of it, or the refusal. */
  perform: (act: () => Promise<string | void>) => Promise<void>;
}

function useReading(session: Session, { path }: Entry): Reading | undefined {
  return usePoll(session.values, path, () => session.explorer.read([path]))?.[0];
}

function Form({ onSubmit, children }: { onSubmit: () => unknown; children: ComponentChildren }): VNode {
  return <form onSubmit={(event) => (event.preventDefault(), onSubmit())}>{children}</form>;
}

/** An input for a value in the form of `--set`, or a choice where there are few. */
function ValueInput({ entry, text, onEdit }: { entry: Entry; text: string; onEdit: (text?: string) => void }): VNode {
  const [atFocus, setAtFocus] = useState<string>();
  const choices = entry.simple === "boolean" ? ["false", "true"] : entry.literals;
  return (
    <label class="entry">
      {choices.length > 0 ? (
        <select aria-label="Value" value={text} onChange={(event) => onEdit(event.currentTarget.value)}>
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {printable(choice)}
            </option>
          ))}
        </select>
      ) : (
        <input
          aria-label="Value"
          autocomplete="off"
          spellcheck={false}
          value={text}
          onInput={(event) => onEdit(event.currentTarget.value)}
          // A live value must stand still to be edited.
          onFocus={(event) => {
            setAtFocus(entry.kind === "field" ? text : undefined);
            if (text) onEdit(text);
            event.currentTarget.select();
          }}
          onBlur={() => text === atFocus && onEdit(undefined)}
        />
      )}
      {entry.unit && <span class="muted">{printable(entry.unit)}</span>}
    </label>
  );
}

export function FieldControls({ session, entry, perform }: ControlProps): VNode {
  const { simulation } = session;
  const { path } = entry;
  const reading = useReading(session, entry);
  const [draft, setDraft] = useState<string>();
  // What has been cut short, or is only a count of parts, is no value to start from.
  const text = draft ?? reading?.text?.replace(/^\(.*|.*…$/s, "") ?? "";
  const apply = (act: () => Promise<void>): Promise<void> => perform(() => act().then(() => setDraft(undefined)));
  const change = (act: () => Promise<void>) => () => apply(() => session.change(act));
  return (
    <Form onSubmit={() => apply(() => session.setField(path, text))}>
      <ValueInput entry={entry} text={text} onEdit={setDraft} />
      <div class="buttons">
        <Button look="primary">Set</Button>
        {entry.simple && (
          <>
            <Button title="Keep it at this value" onPress={change(() => simulation.force(path, unquoted(text)))}>
              Force
            </Button>
            <Button title="Keep it at its present value" onPress={change(() => simulation.force(path))}>
              Freeze
            </Button>
            <Button disabled={!reading?.forced} onPress={change(() => simulation.unforce(path))}>
              Unforce
            </Button>
          </>
        )}
        {reading?.forced && <span class="badge caution">forced</span>}
      </div>
    </Form>
  );
}

export function FailureControls({ session, entry, perform }: ControlProps): VNode {
  const failed = useReading(session, entry)?.text === "true";
  return (
    <div class="buttons">
      <Button
        look={failed ? "primary" : "danger"}
        onPress={() => perform(() => session.set(entry.path, String(!failed)))}
      >
        {failed ? "Repair" : "Inject failure"}
      </Button>
      <span class={`badge ${failed ? "bad" : "good"}`}>{failed ? "failed" : "not failed"}</span>
    </div>
  );
}

/** A property is read only on request, since its getter may have effects. */
export function PropertyControls({ session, entry, perform }: ControlProps): VNode {
  const { path, flags } = entry;
  const [draft, setDraft] = useState(entry.literals[0] ?? "");
  const read = async (): Promise<string> =>
    printable((await session.change(() => session.simulation.print([path]))).join("\n"));
  const set = async (): Promise<string> => {
    await session.set(path, draft);
    return `Set to ${printable(draft)}`;
  };
  return (
    <Form onSubmit={() => perform(set)}>
      {!flags.includes("read-only") && (
        <ValueInput entry={entry} text={draft} onEdit={(text) => text !== undefined && setDraft(text)} />
      )}
      <div class="buttons">
        {!flags.includes("read-only") && <Button look="primary">Set</Button>}
        {!flags.includes("write-only") && <Button onPress={() => perform(read)}>Read</Button>}
      </div>
    </Form>
  );
}

/** An operation or an entry point. */
export function InvokeControls({ session, entry, perform }: ControlProps): VNode {
  const [texts, setTexts] = useState<Record<string, string>>({});
  const invoke = async (): Promise<string> => {
    const filled = Object.entries(texts).filter(([, text]) => text !== "");
    const given = Object.fromEntries(filled.map(([name, text]) => [name, unquoted(text)]));
    const returned = await session.change(() => session.simulation.invoke(entry.path, given));
    const lines = Object.entries(returned).map(([name, value]) => `${printable(name)} = ${spelled(value)}`);
    return lines.join("\n") || "Done";
  };
  return (
    <Form onSubmit={() => perform(invoke)}>
      {entry.parameters.map(({ name, type, description }) => (
        <label key={name} class="entry" title={printable(description)}>
          <span class="parameter">{printable(name)}</span>
          <input
            autocomplete="off"
            spellcheck={false}
            placeholder={printable(type)}
            onInput={({ currentTarget: { value } }) => setTexts({ ...texts, [name]: value })}
          />
        </label>
      ))}
      <div class="buttons">
        <Button look="primary">{entry.kind === "operation" ? "Call" : "Execute"}</Button>
      </div>
    </Form>
  );
}
