/** The controls of a run, the simulator's state and its clocks. */

import type { VNode } from "preact";

import type { Ending } from "../../src/types.ts";
import { clock } from "../format.ts";
import { useCell } from "../state/cell.ts";
import type { Session } from "../state/session.ts";
import { Button } from "../widgets/button.tsx";

const SPEEDS = [0.1, 1, 10, 60, 600, 3600];

const ENDINGS: Partial<Record<Ending, string>> = {
  completed: "Run completed",
  out_of_events: "No event is left",
  interrupted: "Held",
  held: "Held",
  exited: "A model has ended it",
  aborted: "A model has aborted it",
};

export function Transport({ session, onReset }: { session: Session; onReset: () => unknown }): VNode {
  const phase = useCell(session.phase);
  const duration = useCell(session.duration);
  const speed = useCell(session.speed);
  const speeds = [...new Set([...SPEEDS, session.simulation.plan.speed ?? 1])].sort((a, b) => a - b);
  const running = phase === "running";
  const submit = (event: Event): void => {
    event.preventDefault();
    void session.run();
  };
  return (
    <div class="transport">
      <form class="controls" aria-label="Run control" onSubmit={submit}>
        <Button
          look="primary"
          icon={running ? "hold" : "run"}
          title={running ? "Hold (H)" : "Run (R)"}
          disabled={!running && phase !== "holding"}
          onPress={() => (running ? session.hold() : session.run())}
        >
          {running ? "Hold" : "Run"}
        </Button>
        <label>
          for
          <input
            class="duration"
            aria-label="Duration"
            title="Such as 10s or 1h30m. Without one, it runs until it is held."
            placeholder="ever"
            spellcheck={false}
            value={duration}
            onInput={(event) => (session.duration.value = event.currentTarget.value)}
          />
        </label>
        <label>
          at
          <select
            aria-label="Speed"
            value={speed ?? ""}
            onChange={(event) => (session.speed.value = Number(event.currentTarget.value) || undefined)}
          >
            {speeds.map((factor) => (
              <option key={factor} value={factor}>
                {factor === 1 ? "real time" : `${factor} ×`}
              </option>
            ))}
            <option value="">full speed</option>
          </select>
        </label>
        <Button
          icon="step"
          title="Run the next instant (S)"
          disabled={phase !== "holding"}
          onPress={() => session.step()}
        >
          Step
        </Button>
        <Button icon="reset" title="Start again from the scenario" onPress={onReset}>
          Reset
        </Button>
      </form>
      <Clocks session={session} />
    </div>
  );
}

function Clocks({ session }: { session: Session }): VNode {
  const phase = useCell(session.phase);
  const { state, ending, time, missionTime, epochTime } = useCell(session.status);
  const name = { running: "Executing", faulted: "Fault", holding: "Standby", ended: state }[phase];
  const epoch = epochTime
    .replace("T", " ")
    .replace(/(?:\.(\d*))?Z$/, (_, digits = "") => `.${`${digits}000`.slice(0, 3)}`);
  return (
    <>
      <div class="state" role="status">
        <span id="state" class={`badge ${phase}`}>
          {name}
        </span>
        {(phase === "holding" || phase === "ended") && ending && <span class="muted">{ENDINGS[ending]}</span>}
      </div>
      <dl class="clocks">
        <div>
          <dt>Simulation</dt>
          <dd id="simulation-time" title={`${time} s`}>
            {clock(time)}
          </dd>
        </div>
        <div>
          <dt>Mission</dt>
          <dd id="mission-time" title={`${missionTime} s`}>
            {clock(missionTime)}
          </dd>
        </div>
        <div>
          <dt>Epoch</dt>
          <dd id="epoch-time" title={epochTime}>
            {epoch}
          </dd>
        </div>
      </dl>
    </>
  );
}
