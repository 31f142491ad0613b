/** One uPlot chart, kept in step with the plots' samples, cursor and zoom. */

import uPlot from "uplot";

import { duration, printable, rounded } from "../format.ts";
import type { Plots, Series } from "../state/plots.ts";

/** The width of every vertical axis, so that the charts line up. */
const GUTTER = 72;
const COLOURS = 6;

/** Steps of the time axis in seconds, from a nanosecond to some centuries. */
const TIME_STEPS = [
  ...[1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1].flatMap((ten) => [ten, 2 * ten, 5 * ten]),
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 10, 100, 1e3, 1e4].flatMap((ten) => [ten, 2 * ten, 5 * ten].map((days) => days * 86_400)),
];

/** The custom property with the colour of a panel's series. */
export const colourOf = (index: number): string => `--series-${(index % COLOURS) + 1}`;

/** Draws `series` in `host` or, without any, the time axis of all charts. It gives the function that removes it. */
export function mountChart(host: HTMLElement, plots: Plots, series: Series[]): () => void {
  const size = (): { width: number; height: number } => ({ width: host.clientWidth, height: host.clientHeight });
  const data = (): uPlot.AlignedData =>
    series.length > 0 ? uPlot.join(series.map(({ trace }) => [trace.times, trace.values])) : [plots.range()];
  const chart = new uPlot({ ...size(), ...options(getComputedStyle(host), plots, series) }, data(), host);
  const draw = (): void => chart.setData(data());
  const observer = new ResizeObserver(() => chart.setSize(size()));
  observer.observe(host);
  const watches = [plots.samples.watch(draw), plots.zoom.watch(draw), plots.watch(draw)];
  return () => {
    for (const unwatch of watches) unwatch();
    observer.disconnect();
    chart.destroy();
  };
}

function options(style: CSSStyleDeclaration, plots: Plots, series: Series[]): Omit<uPlot.Options, "width" | "height"> {
  const colour = (name: string): string => style.getPropertyValue(name);
  const names = series[0]?.names;
  const isAxis = series.length === 0;
  const grid = { stroke: colour("--grid"), width: 1 };
  const axis = { stroke: colour("--muted"), font: `11px ${style.fontFamily}`, grid, ticks: { show: false }, gap: 6 };
  const time: uPlot.Axis = {
    ...axis,
    size: isAxis ? 22 : 0,
    space: 80,
    incrs: TIME_STEPS,
    values: (_, times) => times.map((at) => (isAxis ? duration(at) : "")),
  };
  const numbers: uPlot.Axis = { space: 22, values: (_, values) => values.map(tick) };
  const literals: uPlot.Axis = {
    splits: () => names?.map((_, index) => index) ?? [],
    values: () => names?.map((name) => printable(name.length > 10 ? `${name.slice(0, 9)}…` : name)) ?? [],
  };
  return {
    padding: [isAxis ? 0 : 5, 24, isAxis ? 0 : 5, isAxis ? GUTTER : 0],
    legend: { show: false },
    scales: {
      x: { time: false, range: () => plots.range() },
      y: { range: (_, least, most) => (names ? [-0.15, names.length - 0.85] : padded(least, most)) },
    },
    axes: [time, { ...axis, show: !isAxis, size: GUTTER, ...(names ? literals : numbers) }],
    series: [
      {},
      ...series.map((_, index) => ({
        stroke: colour(colourOf(index)),
        fill: names && `${colour(colourOf(index))}22`,
        width: 1.5,
        dash: index < COLOURS ? undefined : [6, 4],
        paths: names && uPlot.paths.stepped?.({ align: 1 }),
        points: { size: 4, space: 12, fill: colour(colourOf(index)) },
      })),
    ],
    cursor: {
      show: !isAxis,
      y: false,
      points: { show: false },
      sync: { key: "time" },
      drag: { x: true, y: false, setScale: false },
      bind: { dblclick: () => () => ((plots.zoom.value = undefined), null) },
    },
    hooks: {
      setCursor: [
        (chart) => {
          // The nearest sample of the chart under the pointer. The other charts only follow that one.
          const index = chart.cursor.idx ?? undefined;
          if (index === undefined) plots.cursor.value = undefined;
          else if (chart.over.matches(":hover")) plots.cursor.value = chart.data[0][index];
        },
      ],
      setSelect: [
        (chart) => {
          const { left, width } = chart.select;
          chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          // The charts that follow the one under the pointer hear of the selection too.
          if (width < 4 || !chart.over.matches(":hover")) return;
          plots.zoom.value = [chart.posToVal(left, "x"), chart.posToVal(left + width, "x")];
        },
      ],
    },
  };
}

/** Whichever form of a number fits the gutter better. */
function tick(value: number): string {
  const [plain, scientific] = [rounded(value), Number(value.toPrecision(6)).toExponential()];
  return plain.length > 8 && scientific.length < plain.length ? scientific : plain;
}

/** The range of a vertical axis. A chart without samples has neither bound. */
function padded(least: number | null, most: number | null): uPlot.Range.MinMax {
  if (least === null || most === null) return [0, 1];
  return uPlot.rangeNum(least, most, 0.05, true);
}
