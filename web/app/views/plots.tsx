/** The charts, one above the other on one time axis. */

import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

import { clock, counted, leaf, printable, rounded } from "../format.ts";
import { useCell, useWatched } from "../state/cell.ts";
import type { Plots, Series } from "../state/plots.ts";
import type { Session } from "../state/session.ts";
import { theme } from "../state/theme.ts";
import { Button } from "../widgets/button.tsx";
import { Empty } from "../widgets/empty.tsx";
import { colourOf, mountChart } from "./chart.ts";

export function PlotsView({ session }: { session: Session }): VNode {
  const plots = useWatched(session.plots);
  if (plots.series.length === 0) {
    return (
      <Empty title="Nothing is plotted">
        Select a field in the tree and press <kbd>P</kbd>. It is sampled from then on.
      </Empty>
    );
  }
  return (
    <>
      <Tools plots={plots} />
      <div class="scroll charts">
        {plots.panels().map(({ key, series }) => {
          const names = series[0]?.names;
          return (
            <figure key={key} class={names ? "strip" : ""} style={{ "--literals": String(names?.length ?? 0) }}>
              <Legend session={session} series={series} />
              <Chart plots={plots} series={series} />
            </figure>
          );
        })}
        <div class="time-axis">
          <Chart plots={plots} series={[]} />
        </div>
      </div>
    </>
  );
}

function Tools({ plots }: { plots: Plots }): VNode {
  const cursor = useCell(plots.cursor);
  const zoom = useCell(plots.zoom);
  useWatched(plots.samples);
  const hint = plots.series.some(({ trace }) => trace.times.length > 0) ? "Drag to zoom" : "Run to take samples";
  return (
    <div class="tools">
      {plots.omitted > 0 && <span class="badge caution">No room for {counted(plots.omitted, "more field")}</span>}
      <span class="muted">{cursor === undefined ? hint : `Values at ${clock(cursor)}`}</span>
      {zoom && <Button onPress={() => (plots.zoom.value = undefined)}>Show all</Button>}
    </div>
  );
}

function Chart({ plots, series }: { plots: Plots; series: Series[] }): VNode {
  const host = useRef<HTMLDivElement>(null);
  // A canvas does not follow the style sheet.
  const colours = useCell(theme);
  const paths = series.map(({ path }) => path).join(", ");
  useLayoutEffect(() => mountChart(host.current!, plots, series), [plots, paths, colours]);
  return <div ref={host} class="chart" role="img" aria-label={paths ? `Plot of ${printable(paths)}` : "Time axis"} />;
}

/** The names of a chart's series, with their values at the cursor or else their latest. */
function Legend({ session, series }: { session: Session; series: Series[] }): VNode {
  const { plots } = session;
  const time = useCell(plots.cursor) ?? Infinity;
  useWatched(plots.samples);
  return (
    <figcaption>
      {series.map(({ path, unit, names, trace }, index) => {
        const value = trace.at(time) ?? undefined;
        return (
          <span key={path} class="series" data-path={path} style={{ "--colour": `var(${colourOf(index)})` }}>
            <span title={printable(path)}>{printable(leaf(path))}</span>
            <b>{value === undefined ? "–" : printable(names?.[value] ?? rounded(value))}</b>
            {unit && <span class="muted">{printable(unit)}</span>}
            <Button
              look="quiet"
              icon="close"
              title={`Stop plotting ${printable(path)}`}
              onPress={() => session.attempt(() => plots.remove(path))}
            />
          </span>
        );
      })}
    </figcaption>
  );
}
