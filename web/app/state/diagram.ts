/** Lays the links out in layers, with a box for each model. */

import dagre from "@dagrejs/dagre";

import type { Link } from "../../src/explorer.ts";
import { leaf } from "../format.ts";

/** More than this is not readable, and takes long to lay out. */
const MOST_MODELS = 60;
const MOST_ARROWS = 120;
const LONGEST_LABEL = 24;
const HEIGHT = 34;

interface Point {
  x: number;
  y: number;
}

/** A model, by its centre. */
export interface Box extends Point {
  path: string;
  label: string;
  width: number;
  height: number;
}

/** All links of one kind from one model to another. */
export interface Arrow {
  kind: Link["kind"];
  from: string;
  to: string;
  links: Link[];
  /** An SVG path. */
  course: string;
}

export interface Diagram {
  width: number;
  height: number;
  boxes: Box[];
  arrows: Arrow[];
  /** The links that found room. */
  links: Link[];
}

export function layOut(links: Link[]): Diagram {
  const models = new Set<string>();
  const arrows = new Map<string, Arrow>();
  for (const link of links) {
    const { kind, fromModel: from, toModel: to } = link;
    const key = `${kind} ${from} ${to}`;
    const newcomers = new Set([from, to].filter((model) => !models.has(model))).size;
    if (!arrows.has(key) && (arrows.size >= MOST_ARROWS || models.size + newcomers > MOST_MODELS)) continue;
    models.add(from).add(to);
    if (!arrows.has(key)) arrows.set(key, { kind, from, to, links: [], course: "" });
    arrows.get(key)?.links.push(link);
  }

  const graph = new dagre.graphlib.Graph({ multigraph: true });
  const frame = { rankdir: "LR", nodesep: 20, edgesep: 8, ranksep: 64, marginx: 16, marginy: 16, width: 0, height: 0 };
  const labels = [...models].map((path) => ({ path, label: labelOf(path, models) }));
  // One width for all leaves clear lanes between the layers, in which the arrows change their height.
  const width = 24 + 7 * Math.max(0, ...labels.map(({ label }) => label.length));
  const boxes = labels.map((named) => ({ ...named, width, height: HEIGHT, x: 0, y: 0 }));
  const routes = [...arrows].map(([key, arrow]) => ({ key, arrow, route: { points: [] as Point[] } }));
  graph.setGraph(frame);
  for (const box of boxes) graph.setNode(box.path, box);
  for (const { key, arrow, route } of routes) {
    if (arrow.from !== arrow.to) graph.setEdge(arrow.from, arrow.to, route, key);
  }
  // It writes its results into the objects that it has been given.
  if (boxes.length > 0) dagre.layout(graph);

  const boxOf = (path: string): Box => boxes.find((box) => box.path === path)!;
  // Of dagre's points, every other one is in a layer that the arrow crosses, and the rest are in the lanes.
  const crossings = (points: Point[]): Point[] => points.slice(1, -1).filter((_, at) => at % 2 === 1);
  const ways = routes.map(({ arrow, route }) => [boxOf(arrow.from), ...crossings(route.points), boxOf(arrow.to)]);

  return {
    width: frame.width,
    height: frame.height,
    boxes,
    arrows: routes.map(({ arrow }, at) => ({ ...arrow, course: course(ways[at]!, ways, width) })),
    links: routes.flatMap(({ arrow }) => arrow.links),
  };
}

/** As many of a path's last names as tell it from the others. */
function labelOf(path: string, models: Set<string>): string {
  let label = leaf(path);
  const isShared = (): boolean => [...models].some((other) => other !== path && other.endsWith(`/${label}`));
  while (isShared() && label.length + 1 < path.length) label = `${leaf(path.slice(0, -label.length - 1))}/${label}`;
  return label.length > LONGEST_LABEL ? `…${label.slice(1 - LONGEST_LABEL)}` : label;
}

/** The path from the first stop of `way` to its last, level within each layer and curved between them. */
function course(way: Point[], ways: Point[][], width: number): string {
  const at = (x: number, y: number): string => `${x.toFixed(1)},${y.toFixed(1)}`;
  const [from, to] = [way[0]!, way.at(-1)!];
  if (from === to) {
    const x = from.x + 22 * ways.filter((other) => other[0] === from && other[1] === from).indexOf(way) - 22;
    const top = from.y - HEIGHT / 2;
    return `M${at(x - 7, top)}C${at(x - 12, top - 20)} ${at(x + 12, top - 20)} ${at(x + 7, top)}`;
  }
  const reach = (Math.sign(to.x - from.x) * width) / 2;
  const heights = way.map((stop) => (stop === from || stop === to ? port(stop, way, ways) : stop.y));
  const legs = way.slice(1).map((stop, index) => {
    const [x1, y1, x2, y2] = [way[index]!.x + reach, heights[index]!, stop.x - reach, heights[index + 1]!];
    const middle = (x1 + x2) / 2;
    const tip = stop === to ? Math.sign(reach) * 8 : 0;
    return `${index === 0 ? "M" : "L"}${at(x1, y1)}C${at(middle, y1)} ${at(middle, y2)} ${at(x2 - tip, y2)}L${at(x2, y2)}`;
  });
  return legs.join("");
}

/** The height at which `way` meets a box. Those on one side are spread over it, in the order of their next stops. */
function port(box: Point, way: Point[], ways: Point[][]): number {
  const next = (other: Point[]): Point | undefined =>
    other[0] === box ? other[1] : other.at(-1) === box ? other.at(-2) : undefined;
  const side = (other: Point[]): number => Math.sign((next(other) ?? box).x - box.x);
  const sharing = ways.filter((other) => side(other) === side(way)).sort((a, b) => next(a)!.y - next(b)!.y);
  const spacing = Math.min(9, (HEIGHT - 4) / sharing.length);
  return box.y + spacing * (sharing.indexOf(way) - (sharing.length - 1) / 2);
}
