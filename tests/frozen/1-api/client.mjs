// A program written against the first release's JavaScript package. It runs in a copy of tests/frozen/1.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { load, SmpError } from "smpw";

const packages = ["hosted.wasm", "in_c.wasm", "in_cpp.wasm", "in_rust.wasm", "in_speeds.wasm"];
const documents = ["rack.smpasb", "rack.smpsed"].map((name) => ({ name, bytes: readFileSync(name, "utf8") }));
const states = new Set();
const onStatus = ({ state }) => states.add(state);
const sim = await load([...packages, ...documents], { isolate: "instance", batch: true, seed: 1, onStatus });
assert.deepEqual([sim.warnings, sim.plan.record], [[], []]);

const times = [];
const subscription = await sim.subscribe(["/Rack/C.count"], (samples) => times.push(...samples.times), { every: 1 });
const [column] = await sim.record(["/Rack/Rust.count"], { every: "2s" });
const { state, time, ending } = await sim.run("4s");
assert.deepEqual([column.path, state, time, ending], ["/Rack/Rust.count", "Standby", 4, "completed"]);
assert.equal(new TextDecoder().decode(await sim.recording()), "time,/Rack/Rust.count\n0,0\n2,2\n4,4\n");
assert.deepEqual(times, [0, 1, 2, 3, 4]);
assert.ok(states.has("Executing"));
await subscription.cancel();

assert.deepEqual(await sim.get("/Rack/C.note"), { parity: "Even", values: [4, 1], label: "C" });
const before = await sim.store();
await sim.set("/Rack/C.count", 100);
await sim.force("/Rack/C.u", 7);
await sim.run(1);
assert.deepEqual(await sim.print(["/Rack/C*.u"]), ["/Rack/C.u = 7", "/Rack/Cpp.u = 101"]);
await sim.unforce("/Rack/C.u");
assert.deepEqual(await sim.invoke("/Rack/C.Add", [21]), { return: 42 });
assert.deepEqual(await sim.invoke("/Rack/C.Add", { x: 21 }), { return: 42 });
assert.equal((await sim.restore(before)).time, 4);
assert.ok((await sim.step(2)).time > 4);

const running = sim.run(undefined, { speed: 0.001 });
await sim.setSpeed(0.002);
await sim.hold();
assert.equal((await running).state, "Standby");
await assert.rejects(sim.get("/Rack/Nothing"), (error) => error instanceof SmpError && error.kind === "input");
assert.equal((await sim.reset()).time, 0);
assert.equal((await sim.status()).epochTime.slice(0, 16), "2030-01-01T00:01");
sim.close();
console.log("done");
