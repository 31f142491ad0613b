/** The scenario's files, and who has signed its code. */

import type { VNode } from "preact";

import type { Delivery } from "../../src/explorer.ts";
import { counted, printable, size } from "../format.ts";
import { pickedFiles } from "../state/picking.ts";
import type { Scenario } from "../state/scenario.ts";
import type { Shell } from "../state/shell.ts";
import { Button, Picker } from "../widgets/button.tsx";

const MOST_LISTED = 500;

const FROM_THE_SITE = "These files came with the site. Drop an edited one to replace it. Other files start afresh.";
const FOOTNOTES: Partial<Record<Scenario["origin"], string>> = {
  user: "Files that you drop are added to these, and the simulation starts again.",
  served: "This is the code that the service runs. Files that you drop are uploaded, and become another simulation.",
};

interface Props {
  shell: Shell;
  scenario: Scenario;
  deliveries?: Delivery[];
}

export function Pickers({ shell }: { shell: Shell }): VNode {
  const add = (files: File[]): Promise<void> => shell.add(pickedFiles(files));
  return (
    <>
      <Picker picks="files" icon="file" onPick={add}>
        Open files
      </Picker>
      <Picker picks="folder" icon="folder" onPick={add}>
        Open folder
      </Picker>
    </>
  );
}

export function Files({ shell, scenario, deliveries }: Props): VNode {
  return (
    <>
      <div class="tools">
        <Pickers shell={shell} />
        {!shell.isConsole && <Button onPress={() => shell.clear()}>Start afresh</Button>}
      </div>
      <div class="scroll" tabIndex={0}>
        <FileList shell={shell} scenario={scenario} deliveries={deliveries} />
        <p class="footnote">{FOOTNOTES[scenario.origin] ?? FROM_THE_SITE}</p>
      </div>
    </>
  );
}

export function FileList({ shell, scenario: { files, origin }, deliveries }: Props): VNode {
  const delivered = new Map(deliveries?.map((delivery) => [delivery.file, delivery]));
  const all: { name: string; bytes?: Uint8Array }[] =
    origin === "served" ? [...delivered.keys()].map((name) => ({ name })) : files;
  const code = all.filter(({ name }) => delivered.has(name));
  const listed = [...code, ...all.filter(({ name }) => !delivered.has(name))].slice(0, MOST_LISTED);
  return (
    <table class="table" aria-label="Files">
      <thead>
        <tr>
          <th>File</th>
          <th class="number">Size</th>
          {deliveries && <th>Signature</th>}
          {deliveries && <th>SHA-256</th>}
          {origin === "user" && <th class="narrow" aria-label="Remove" />}
        </tr>
      </thead>
      <tbody>
        {listed.map(({ name, bytes }) => {
          const delivery = delivered.get(name);
          return (
            <tr key={name}>
              <td>{printable(name)}</td>
              <td class="number muted">{bytes && size(bytes.length)}</td>
              {deliveries && <td>{delivery && <Signature delivery={delivery} />}</td>}
              {deliveries && (
                <td class="mono muted" title={delivery?.sha256}>
                  {delivery && `${delivery.sha256.slice(0, 16)}…`}
                </td>
              )}
              {origin === "user" && (
                <td class="narrow">
                  <Button
                    look="quiet"
                    icon="close"
                    title={`Remove ${printable(name)}`}
                    onPress={() => shell.remove(name)}
                  />
                </td>
              )}
            </tr>
          );
        })}
        {all.length > listed.length && (
          <tr>
            <td class="muted">and {counted(all.length - listed.length, "more file")}</td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

function Signature({ delivery: { signer } }: { delivery: Delivery }): VNode {
  if (!signer) return <span class="badge">Unsigned</span>;
  return (
    <>
      <span class={`badge ${signer.trusted ? "good" : "caution"}`}>{signer.trusted ? "Trusted" : "Not checked"}</span>{" "}
      <span class="muted">
        {signer.trusted ? "key" : "claims key"} <span class="mono">{printable(signer.key)}</span>
      </span>
    </>
  );
}
