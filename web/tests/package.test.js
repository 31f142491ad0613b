// The interface of the package, in Node.

import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { load, SmpError } from "../dist/package/node.js";
import { assembly, example, guests, inputs, schedule, written } from "./scenarios.js";
import { native } from "./support.js";

const rig = (blocks) => ({
  "blocks.wasm": guests(blocks)[`${blocks}.wasm`],
  "rig.smpasb": assembly({ Counter: "blocks::Counter", Gain: "blocks::Affine", Orbit: "blocks::Orbit" }),
  "rig.smpsed": schedule(["/Rig/Counter.Count", "/Rig/Gain.Step"]),
});
const states = [];
const sim = await load(inputs(rig("blocks")), { onStatus: ({ state }) => states.push(state) });
after(() => sim.close());

/** A test that starts at time zero. */
const afresh = (name, body) => test(name, () => sim.reset().then(body));

afresh("a run includes its last instant, and a step is one instant", async () => {
  states.length = 0;
  const { state, time, ending } = await sim.run("10s");
  assert.deepEqual([state, time, ending, await sim.get("/Rig/Counter.count")], ["Standby", 10, "completed", 11]);
  assert.deepEqual([...new Set(states)], ["Executing", "Standby"]);
  assert.equal((await sim.step(3)).time, 13);
  assert.equal((await sim.run(0.5)).time, 13.5);
  assert.equal(await sim.get("/Rig/Counter.count"), 14);
});

afresh("an endless run answers, changes its speed and holds", async () => {
  const running = sim.run(undefined, { speed: 1e-6 });
  await assert.rejects(sim.run(1), { kind: "exception", exception: "InvalidSimulatorState" });
  await assert.rejects(sim.store(), /Standby/);
  await sim.setSpeed();
  while ((await sim.get("/Rig/Counter.count")) < 1000);
  const held = await sim.hold();
  assert.deepEqual([held.ending, await running], ["interrupted", held]);
  assert.equal(await sim.get("/Rig/Counter.count"), Math.floor(held.time) + 1);
  assert.equal((await sim.run(1)).ending, "completed");
});

afresh("values keep all their bits", async () => {
  for (const [path, values] of [
    ["/Rig/Counter.count", [-(2n ** 63n), 2n ** 53n, 2 ** 53 - 1, -7]],
    ["/Rig/Gain.gain", [NaN, -Infinity, -0, 5e-324, 0.1 + 0.2, 1e308, 3]],
    ["/Rig/Orbit.position", [[1.5, -2, Infinity]]],
  ]) {
    for (const value of values) assert.deepEqual(await sim.set(path, value).then(() => sim.get(path)), value);
  }
  await sim.set("/Rig/Orbit.position", Float64Array.of(1, 2, 3));
  await sim.set("/Rig/Orbit.position[1]", "2.5");
  assert.deepEqual(await sim.print(["/Rig/Orbit.position"]), ["/Rig/Orbit.position = [1, 2.5, 3]"]);
});

afresh("fields are forced, and operations called by position and by name", async () => {
  await sim.set("/Rig/Gain.gain", 3);
  assert.deepEqual(await sim.invoke("/Rig/Gain.Apply", [2]), { return: 6 });
  assert.deepEqual(await sim.invoke("/Rig/Gain.Apply", { x: 5 }), { return: 15 });
  await sim.force("/Rig/Gain.u", 4);
  await sim.set("/Rig/Gain.u", 1);
  await sim.run(0);
  assert.equal(await sim.get("/Rig/Gain.y"), 12);
  await sim.unforce("/Rig/Gain.u");
  await sim.set("/Rig/Gain.u", 2);
  await sim.invoke("/Rig/Gain.Step");
  assert.equal(await sim.get("/Rig/Gain.y"), 6);
});

afresh("subscriptions have periods of their own, and every row has come when the run ends", async () => {
  const rows = [[], []];
  const into = (index) => (samples) => rows[index].push(...samples.times.map((t, row) => [t, samples.values[0][row]]));
  const slow = await sim.subscribe(["/Rig/*.count"], into(0), { every: "2500ms" });
  const each = await sim.subscribe(["/Rig/Counter.count"], into(1));
  assert.deepEqual(slow.columns, [{ path: "/Rig/Counter.count", unit: "", literals: [] }]);
  await sim.run(2);
  await each.cancel();
  await sim.run(3);
  await slow.cancel();
  const expected = (times) => times.map((time) => [time, Math.floor(time) + 1]);
  assert.deepEqual(rows, [expected([0, 2.5, 5]), expected([0, 1, 2])]);
});

afresh("what is wrong is said, and the simulation goes on", async () => {
  for (const [attempt, message] of [
    [sim.get("/Rig/Counter.cont"), /did you mean `count`/],
    [sim.set("/Rig/Counter.count", 2n ** 64n), /no field holds/],
    [sim.set("/Rig/Counter.count", 0.5), /Int64/],
    [sim.run("soon"), /soon/],
    [sim.run(-1), /negative/],
    [sim.run(1, { speed: 0 }), /above 0/],
    [sim.run(1, { speed: Infinity }), /above 0/],
    [sim.step(0), /one instant or more/],
    [sim.step(1.5), /1.5 is no whole number/],
    [sim.record(["/Rig/Counter.count"], { every: 0 }), /above 0/],
    [sim.restore(Uint8Array.of(1, 2, 3)), /breakpoint/],
    [sim.restore("before.bp"), /a breakpoint must be a `Uint8Array`/],
    [sim.run(1, { record: ["/Rig/Counter.count"] }), /`record` is no option/],
    [sim.record(["/Rig/Counter.count"], "10s"), /`10s` is no option.*`{ every }`/],
    [sim.subscribe(["/Rig/Counter.count"], () => {}, { period: 1 }), /`period` is no option/],
    [load(null), /an input is/],
    [load(new Blob(["nameless"])), /an input is/],
    [load({ name: "a.wasm", bytes: new Blob([]) }), /`a.wasm` must be a `Uint8Array`/],
    [sim.invoke("/Rig/Gain.Apply"), /lacks the argument `x`/],
  ].map(([attempt, message]) => [attempt.catch((error) => error), message])) {
    assert.ok((await attempt) instanceof SmpError);
    assert.match((await attempt).message, message);
  }
  assert.equal((await sim.run(1)).ending, "completed");
});

test("an error in a document is the command line's", async () => {
  const files = { ...rig("blocks"), "rig.smpsed": schedule(["/Rig/Counter.Cont"]) };
  const error = await load(inputs(files)).catch((error) => error);
  assert.match(error.message, /rig\.smpsed:3:/);
  assert.throws(() => native(["run", ...Object.keys(files)], written(files)), { stderr: `${error.message}\n` });
  await assert.rejects(load("missing.wasm"), /cannot read `missing.wasm`/);
  await assert.rejects(load([]), /no inputs/);
  await assert.rejects(load(inputs(files), { isolation: "instance" }), /unknown field `isolation`/);
});

test("a folder is read through its links, and what is given beside it is opened too", async () => {
  const { "blocks.wasm": blocks, "rig.smpsed": bytes, ...others } = rig("blocks");
  const folder = written({ ...others, "smpw.toml": 'version = 1\ninputs = ["packages/blocks.wasm", "rig.smpasb"]' });
  symlinkSync(written({ "blocks.wasm": blocks }), join(folder, "packages"));
  symlinkSync(folder, join(folder, "itself"));
  const both = await load(new Set([folder, { name: "rig.smpsed", bytes }]));
  await both.run("10s");
  assert.equal(await both.get("/Rig/Counter.count"), 11);
  both.close();
  const alone = await load(join(folder, "smpw.toml"));
  assert.equal(await alone.get("/Rig/Counter.count"), 0);
  alone.close();
  await assert.rejects(load(folder, { trust: ["me.pub"] }), /the text of each key/);
});

afresh("a large number is set with its exact value", async () => {
  await sim.set("/Rig/Counter.count", 2 ** 60);
  assert.equal(await sim.get("/Rig/Counter.count"), 2n ** 60n);
});

afresh("a run that is under way takes on a recording, and a reset ends it", async () => {
  const running = sim.run(undefined, { speed: 1e-6 });
  await sim.record(["/Rig/Counter.count"], { every: 1 });
  await sim.setSpeed();
  while ((await sim.status()).time < 2);
  assert.match(new TextDecoder().decode(await sim.recording()), /^time,.*\n(0,1\n)?1,2\n2,3\n/);
  assert.equal((await sim.reset()).time, 0);
  assert.equal((await running).ending, "interrupted");
});

test("a C++ package runs, and what waits is rejected when its simulation is closed", async () => {
  const cpp = await load(inputs(rig("blocks-cpp")));
  await cpp.run("99s");
  assert.equal(await cpp.get("/Rig/Counter.count"), 100);
  const running = cpp.run();
  cpp.close();
  await assert.rejects(running, /closed/);
  await assert.rejects(cpp.status(), /closed/);
});

test("signatures are checked", async () => {
  const { "packages/thermal.smpb": bundle, "demo-only.pub": key } = example("satellite");
  const open = (bytes, name = "a.smpb") => load({ name, bytes }, { trust: [key.toString()] });
  const signed = await open(bundle);
  signed.close();
  assert.equal(signed.deliveries[0].signer.trusted, true);
  await assert.rejects(open(bundle.with(1000, bundle[1000] ^ 1)), /a\.smpb.*signature/);
  await assert.rejects(open(guests("blocks")["blocks.wasm"], "a.wasm"), /a\.wasm.*sign/);
});
