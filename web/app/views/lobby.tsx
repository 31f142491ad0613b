/** The screen of a service before one of its simulations is chosen. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";

import type { Listed } from "../../src/service.ts";
import { clock, printable } from "../format.ts";
import { useCell } from "../state/cell.ts";
import type { Lobby } from "../state/lobby.ts";
import type { Shell } from "../state/shell.ts";
import { Button } from "../widgets/button.tsx";
import { ErrorText } from "../widgets/error-text.tsx";
import { Icon } from "../widgets/icon.tsx";
import { Pickers } from "./files.tsx";

/** Milliseconds between two looks at the list. */
const REFRESH_EVERY = 1000;

interface Props {
  shell: Shell;
  lobby: Lobby;
}

export function LobbyView({ shell, lobby }: Props): VNode {
  const error = useCell(lobby.error);
  const needsToken = useCell(lobby.needsToken);
  useEffect(() => {
    void lobby.refresh();
    const timer = setInterval(() => void lobby.refresh(), REFRESH_EVERY);
    return () => clearInterval(timer);
  }, [lobby]);
  return (
    <main class="welcome">
      <div>
        <h1>Simulations of this service</h1>
        <p class="muted">They run on {location.host}, and go on when you close this page.</p>
      </div>
      {error !== undefined && (
        <div class="problem card" role="alert">
          <Icon name="warning" />
          <div>
            <ErrorText message={error} />
          </div>
          <Button look="quiet" icon="close" title="Dismiss" onPress={() => (lobby.error.value = undefined)} />
        </div>
      )}
      {needsToken ? <TokenForm shell={shell} /> : <Simulations shell={shell} lobby={lobby} />}
    </main>
  );
}

function TokenForm({ shell }: { shell: Shell }): VNode {
  const [token, setToken] = useState("");
  const submit = (event: Event): void => {
    event.preventDefault();
    void shell.signIn(token.trim());
  };
  return (
    <form class="card example" onSubmit={submit}>
      <label class="entry">
        Token
        <input type="password" autocomplete="off" onInput={(event) => setToken(event.currentTarget.value)} />
      </label>
      <Button look="primary">Connect</Button>
    </form>
  );
}

function Simulations({ shell, lobby }: Props): VNode {
  const simulations = useCell(lobby.simulations);
  const remove = (simulation: Listed): unknown =>
    confirm(`Delete “${printable(simulation.title)}” for everybody?`) && lobby.remove(simulation);
  return (
    <>
      {simulations && simulations.length > 0 && (
        <div class="card">
          <table class="table" aria-label="Simulations">
            <thead>
              <tr>
                <th>Scenario</th>
                <th>State</th>
                <th class="number">Time</th>
                <th class="narrow" aria-label="Attach" />
                <th class="narrow" aria-label="Delete" />
              </tr>
            </thead>
            <tbody>
              {simulations.map((simulation) => (
                <tr key={simulation.id}>
                  <td>
                    {printable(simulation.title)} <span class="mono muted">{simulation.id.slice(0, 8)}</span>
                  </td>
                  <td>{simulation.state}</td>
                  <td class="number">{clock(simulation.time)}</td>
                  <td class="narrow">
                    <Button onPress={() => shell.attach(simulation.id)}>Attach</Button>
                  </td>
                  <td class="narrow">
                    <Button look="quiet" icon="close" title="Delete" onPress={() => remove(simulation)} />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <div class="drop-zone">
        <Icon name="model" />
        <strong>Drop all files of a scenario, or its folder</strong>
        <p class="muted">They are uploaded, and become a new simulation</p>
        <div class="buttons">
          <Pickers shell={shell} />
        </div>
      </div>
    </>
  );
}
