// The parts of the app that need no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { build } from "esbuild";

async function source(name) {
  const entry = fileURLToPath(new URL(`../app/${name}`, import.meta.url));
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: "esm", write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** Lehmer's generator, from 0 up to 1. */
const seeded = (seed) => () => (seed = (seed * 48271) % 2147483647) / 2147483647;

test("a trace stays bounded and in order, and loses no peak, gap or end", async () => {
  const { Trace, MOST_POINTS } = await source("state/trace.ts");
  const random = seeded(1);
  const trace = new Trace();
  const marks = new Map();
  let time = 0;
  for (let index = 0; index <= 500_000; index++) {
    time += 1e-3 + random();
    const value = index % 10_000 ? random() : [2 + random(), -1 - random(), null][(index / 10_000) % 3];
    if (index % 10_000 === 0) marks.set(time, value);
    trace.add(time, value);
    assert.ok(trace.times.length <= MOST_POINTS);
  }
  assert.ok(trace.times.every((time, at) => at === 0 || time > trace.times[at - 1]));
  for (const [time, value] of marks) assert.equal(trace.at(time), value);
});

test("an outline fetches only what is looked at, and numbers its rows as the whole tree does", async () => {
  const { Outline } = await source("state/outline.ts");
  const random = seeded(2);
  const childrenOf = (path) =>
    Array.from({ length: path === "/" ? 1500 : (path.length * 131) % 450 }, (_, at) => `${path}${at}/`);
  let fetches = 0;
  const children = async (path, _view, offset, limit) => {
    fetches++;
    const all = childrenOf(path);
    return { total: all.length, items: all.slice(offset, offset + limit).map((path) => ({ path, expandable: true })) };
  };
  const outline = new Outline({ children }, "all");
  const look = async (index) => {
    outline.want(outline.row(index) ? [outline.row(index)] : []);
    await new Promise(setImmediate);
    return outline.row(index);
  };
  await look(0);
  assert.deepEqual([outline.count, fetches], [1500, 1]);

  const open = new Set();
  const flat = (path) => childrenOf(path).flatMap((child) => [child, ...(open.has(child) ? flat(child) : [])]);
  for (let turn = 0; turn < 40; turn++) {
    const expected = flat("/");
    const index = Math.floor(random() * expected.length);
    const row = await look(index);
    assert.deepEqual([outline.count, row.entry.path], [expected.length, expected[index]]);
    if (open.has(row.entry.path)) continue;
    open.add(row.entry.path);
    outline.toggle(row);
    await look(index);
    if (turn % 5 === 0) outline.refresh();
  }
});

test("a diagram is bounded, and none of its boxes overlap", async () => {
  const { layOut } = await source("state/diagram.ts");
  const random = seeded(3);
  const anyModel = () => `/Rig/G${Math.floor(random() * 10)}/M${Math.floor(random() * 8)}`;
  const links = Array.from({ length: 500 }, (_, at) => {
    const fromModel = anyModel();
    return { kind: ["field", "event", "interface"][at % 3], fromModel, toModel: at % 50 ? anyModel() : fromModel };
  });
  const { boxes, arrows } = layOut(links);
  assert.deepEqual([boxes.length, arrows.length, new Set(boxes.map((box) => box.label)).size], [60, 120, 60]);
  for (const { course } of arrows) assert.match(course, /^M[-\d.,LC ]+$/);
  const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < a.height;
  assert.ok(boxes.every((a) => boxes.every((b) => a === b || !overlap(a, b))));
});

test("zooming keeps the middle, and moving stops at the ends of the samples", async () => {
  const { reframed } = await source("state/plots.ts");
  const all = [0, 100];
  assert.deepEqual(reframed(all, all, 0.5, 0), [25, 75]);
  assert.deepEqual(reframed([20, 60], all, 1, 0.25), [30, 70]);
  assert.deepEqual(reframed([55, 95], all, 1, 0.25), [60, 100]);
  assert.deepEqual(reframed([5, 25], all, 2, 0), [0, 40]);
  assert.equal(reframed([25, 75], all, 2, 0), undefined);
});

test("times and values are written for the eye", async () => {
  const { clock, duration, glance, unquoted } = await source("format.ts");
  assert.deepEqual([0, 59.9996, 93784.5, -1].map(clock), [
    "00:00:00.000",
    "00:01:00.000",
    "1d 02:03:04.500",
    "−00:00:01.000",
  ]);
  assert.deepEqual([0, 1e-9, 10, 600.5, 5400, 43200].map(duration), [
    "0s",
    "0.000000001s",
    "10s",
    "10m0.5s",
    "1h30m",
    "12h",
  ]);
  assert.equal(
    glance("[3.14159265, -1.23456789e-7, 12345678901234567890]"),
    "[3.14159, -1.23457e-7, 12345678901234567890]",
  );
  const typed = [String.raw`"a \"b\" \\n\n\u{1b}"`, '""', "Safe", '["a", "b"]'];
  assert.deepEqual(typed.map(unquoted), ['a "b" \\n\n\x1b', "", "Safe", '["a", "b"]']);
  for (const text of ['"3.14159265"', "2027-03-20T20:25:00.123456789Z", "1.23456789s"])
    assert.equal(glance(text), text);
});
