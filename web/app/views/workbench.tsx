/** The screen of an open simulation. */

import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";

import type { Entry } from "../../src/explorer.ts";
import { duration, printable } from "../format.ts";
import { Cell, useCell } from "../state/cell.ts";
import { pickedFiles } from "../state/picking.ts";
import type { Scenario } from "../state/scenario.ts";
import type { Session } from "../state/session.ts";
import type { Shell } from "../state/shell.ts";
import { Button, Picker } from "../widgets/button.tsx";
import { ErrorText } from "../widgets/error-text.tsx";
import { Icon } from "../widgets/icon.tsx";
import { Split } from "../widgets/split.tsx";
import { Tabs } from "../widgets/tabs.tsx";
import { Details, togglePlot } from "./details.tsx";
import { Events } from "./events.tsx";
import { Files } from "./files.tsx";
import { Header } from "./header.tsx";
import { Links } from "./links.tsx";
import { LogView } from "./log.tsx";
import { Navigator } from "./navigator.tsx";
import { PlotsView } from "./plots.tsx";
import { Shortcuts } from "./shortcuts.tsx";
import { Transport } from "./transport.tsx";

interface Props {
  shell: Shell;
  scenario: Scenario;
  session: Session;
}

export function Workbench({ shell, scenario, session }: Props): VNode {
  const selection = useMemo(() => new Cell<Entry | undefined>(undefined), []);
  const [upper, setUpper] = useState<"Plots" | "Links" | "Files">(
    scenario.origin === "user" && session.plots.series.length === 0 ? "Files" : "Plots",
  );
  const [lower, setLower] = useState<"Log" | "Events">("Log");
  useEffect(() => session.plots.watch(() => setUpper("Plots")), [session]);

  const shortcuts = [
    { key: "r", does: "Run", act: () => session.run() },
    { key: "h", does: "Hold", act: () => session.hold() },
    { key: "s", does: "Step", act: () => session.step() },
    { key: "/", does: "Search the models", act: () => document.getElementById("search")?.focus() },
    { key: "t", does: "Go to the tree", act: () => document.getElementById("tree")?.focus() },
    { key: "p", does: "Plot the selection, or stop plotting it", act: () => togglePlot(session, selection.value) },
    { key: "+", does: "Zoom in on the plots", act: () => session.plots.reframe(0.5) },
    { key: "-", does: "Zoom out", act: () => session.plots.reframe(2) },
    { key: ",", does: "Show earlier times", act: () => session.plots.reframe(1, -0.25) },
    { key: ".", does: "Show later times", act: () => session.plots.reframe(1, 0.25) },
    { key: "1", does: "Show the plots", act: () => setUpper("Plots") },
    { key: "2", does: "Show the links", act: () => setUpper("Links") },
    { key: "3", does: "Show the files", act: () => setUpper("Files") },
    { key: "4", does: "Show the log", act: () => setLower("Log") },
    { key: "5", does: "Show the events", act: () => setLower("Events") },
  ];
  const above = {
    Plots: <PlotsView session={session} />,
    Links: <Links session={session} selection={selection} />,
    Files: <Files shell={shell} scenario={scenario} deliveries={session.simulation.deliveries} />,
  };
  const below = { Log: <LogView log={session.log} />, Events: <Events session={session} /> };
  return (
    <>
      <Header title={session.title}>
        {shell.isConsole && (
          <Button
            look="quiet"
            icon="model"
            title="Detach, and list the service's simulations"
            onPress={() => shell.clear()}
          >
            All simulations
          </Button>
        )}
        <Exchange session={session} selection={selection} isServed={shell.isConsole} />
        <Shortcuts shortcuts={shortcuts} />
      </Header>
      <Transport session={session} onReset={() => shell.reset()} />
      <ReachabilityBar session={session} />
      <ProblemBar shell={shell} session={session} />
      <main class="workbench">
        <Split label="Width of the tree" direction="row" share={29}>
          <Split label="Height of the tree" direction="column" share={71}>
            <Navigator session={session} selection={selection} />
            <Details session={session} selection={selection} />
          </Split>
          <Split label="Height of the views" direction="column" share={76}>
            <Tabs label="Views" views={above} shown={upper} onShow={setUpper} />
            <div class="beside">
              <Tabs label="Activity" views={below} shown={lower} onShow={setLower} />
              <Result session={session} />
            </div>
          </Split>
        </Split>
      </main>
      <Notice session={session} />
    </>
  );
}

interface ExchangeProps {
  session: Session;
  selection: Cell<Entry | undefined>;
  isServed: boolean;
}

/** What goes in and out: the recording, breakpoints and the link. */
function Exchange({ session, selection, isServed }: ExchangeProps): VNode {
  const phase = useCell(session.phase);
  const recording = useCell(session.plots.recorded).length > 0;
  const restore = (files: File[]): Promise<void> =>
    session.attempt(async () => session.restore((await pickedFiles(files))[0]!));
  const copyLink = (): Promise<void> =>
    session.copyLink(selection.value?.kind === "field" ? [selection.value.path] : []);
  return (
    <>
      <Button
        look="quiet"
        icon="download"
        title={recording ? "Download the recording" : "Plot a field to record it"}
        disabled={!recording}
        onPress={() => session.saveCsv()}
      >
        Download CSV
      </Button>
      <Button
        look="quiet"
        icon="store"
        title="Save a breakpoint, while the simulation holds"
        disabled={phase !== "holding"}
        onPress={() => session.saveBreakpoint()}
      >
        Save breakpoint
      </Button>
      <Picker look="quiet" icon="upload" title="Load a breakpoint" picks="file" onPick={restore}>
        Load breakpoint
      </Picker>
      <Button
        look="quiet"
        icon="link"
        title={
          isServed ? "Copy the link to this simulation, without the token" : "Copy a link that runs to this result"
        }
        onPress={copyLink}
      >
        Copy link
      </Button>
    </>
  );
}

function ReachabilityBar({ session }: { session: Session }): VNode | null {
  const reachability = useCell(session.reachability);
  if (reachability === "connected") return null;
  return (
    <div class="problem" role="alert">
      <Icon name="warning" />
      <strong>
        {reachability === "lost"
          ? "The service does not answer. This page keeps trying, and will catch up."
          : "The service no longer has this simulation. This is how it was last seen."}
      </strong>
    </div>
  );
}

function ProblemBar({ shell, session }: Omit<Props, "scenario">): VNode | null {
  const problem = useCell(session.problem);
  if (!problem) return null;
  return (
    <div class="problem" role="alert">
      <Icon name="warning" />
      <div>
        {problem.fault && <strong>A model’s fault has ended the simulation</strong>}
        <ErrorText message={problem.message} />
      </div>
      {problem.fault ? (
        <Button look="danger" icon="reset" onPress={() => shell.reset()}>
          Reset
        </Button>
      ) : (
        <Button look="quiet" icon="close" title="Dismiss" onPress={() => (session.problem.value = undefined)} />
      )}
    </div>
  );
}

function Result({ session }: { session: Session }): VNode | null {
  const result = useCell(session.result);
  if (!result) return null;
  return (
    <section class="pane result" aria-label="Result">
      <h2 class="bar">
        Result <span class="muted">at {duration(result.time)}</span>
      </h2>
      <pre id="result" class="scroll" tabIndex={0}>
        {printable(result.lines.join("\n"))}
      </pre>
    </section>
  );
}

function Notice({ session }: { session: Session }): VNode {
  const notice = useCell(session.notice);
  useEffect(() => {
    const timer = setTimeout(() => (session.notice.value = undefined), 4000);
    return () => clearTimeout(timer);
  }, [notice]);
  return <div role="status">{notice && <div class="notice">{notice.text}</div>}</div>;
}
