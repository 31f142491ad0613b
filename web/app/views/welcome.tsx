/** The screens before a simulation is open. */

import type { VNode } from "preact";

import { counted } from "../format.ts";
import type { Scenario } from "../state/scenario.ts";
import type { Shell } from "../state/shell.ts";
import { Button } from "../widgets/button.tsx";
import { ErrorText } from "../widgets/error-text.tsx";
import { Icon } from "../widgets/icon.tsx";
import { FileList, Pickers } from "./files.tsx";

interface Props {
  shell: Shell;
  scenario?: Scenario;
  error?: string;
}

export function Welcome({ shell, scenario, error }: Props): VNode {
  return (
    <main class="welcome">
      {error === undefined ? (
        <div>
          <h1>Run SMP models in your browser</h1>
          <p class="muted">
            An ECSS SMP simulator for sandboxed WebAssembly models. It runs in this page: nothing is installed, and
            nothing is uploaded.
          </p>
        </div>
      ) : (
        <div class="problem card" role="alert">
          <Icon name="warning" />
          <div>
            <strong>This could not be opened</strong>
            <ErrorText message={error} />
          </div>
        </div>
      )}
      <div class="drop-zone">
        <Icon name="model" />
        <strong>
          {scenario?.origin === "user" ? "Drop more files, or mended ones" : "Drop files or a folder here"}
        </strong>
        <p class="muted">
          Packages, bundles, SMDL documents, <code>smpw.toml</code> and public keys
        </p>
        <div class="buttons">
          <Pickers shell={shell} />
          {scenario && <Button onPress={() => shell.clear()}>Start afresh</Button>}
        </div>
      </div>
      {scenario ? (
        <div class="card">
          <FileList shell={shell} scenario={scenario} />
        </div>
      ) : (
        <div class="card example">
          <div>
            <strong>A satellite loses a solar wing</strong>
            <p class="muted">Twelve hours in orbit, with signed models from four suppliers.</p>
          </div>
          <Button look="primary" onPress={() => shell.openSatellite()}>
            Start from the satellite
          </Button>
        </div>
      )}
    </main>
  );
}

export function Loading({ shell, scenario }: Props): VNode {
  return (
    <main class="loading">
      <div class="spinner" />
      <p role="status">{doing(scenario)}</p>
      <Button onPress={() => shell.clear()}>Cancel</Button>
    </main>
  );
}

function doing(scenario?: Scenario): string {
  if (!scenario) return "Fetching the scenario…";
  if (scenario.origin === "served") return "Attaching to the simulation…";
  return `Loading the models from ${counted(scenario.files.length, "file")}…`;
}
