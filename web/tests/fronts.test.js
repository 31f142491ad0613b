// The scenarios of tests/fronts/suite.json, which tests/fronts.rs explains, in a worker and on a served simulation.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { connect, load } from "../dist/package/node.js";
import { guest, ROOT, startService } from "./support.js";

const SUITE = JSON.parse(readFileSync(join(ROOT, "tests/fronts/suite.json"), "utf8"));
const TRAIN = [guest("operated"), join(ROOT, "tests/fronts/train.smpasb")];

const service = await startService(...TRAIN);
after(() => service.stop());

/** The steps as calls of a `Simulation`. */
function steps(sim, t) {
  let rows, breakpoint;
  const paths = (page) => page.items.map((entry) => entry.path);
  const all = {
    run: async ({ duration, speed, meanwhile = [] }) => {
      const running = sim.run(duration, { speed });
      for (const step of meanwhile) await check(all, step);
      return running;
    },
    step: ({ instants }) => sim.step(instants),
    hold: async () => void (await sim.hold()),
    speed: ({ speed }) => sim.setSpeed(speed ?? undefined),
    status: () => sim.status(),
    get: ({ path }) => sim.get(path),
    set: ({ path, value }) => sim.set(path, value),
    force: ({ path, value }) => sim.force(path, value),
    unforce: ({ path }) => sim.unforce(path),
    invoke: async (step) => (await sim.invoke(step.path, step.arguments)).return,
    subscribe: async ({ paths, every }) => {
      rows = [];
      const subscription = await sim.subscribe(paths, (samples) => rows.push(samples), { every });
      t.after(() => subscription.cancel());
    },
    take: () => {
      const taken = rows.splice(0);
      const values = taken[0].values.map((_, column) => taken.flatMap((samples) => samples.values[column]));
      return { times: taken.flatMap((samples) => samples.times), values };
    },
    store: async () => void (breakpoint = await sim.store()),
    restore: async () => assert.equal((await sim.restore(breakpoint)).ending, undefined),
    reset: async ({ set }) => void (await sim.reset({ set })),
    children: async ({ path }) => paths(await sim.explorer.children(path)),
    search: async ({ query }) => paths(await sim.explorer.search(query)),
    links: async ({ path }) => (await sim.explorer.links(path)).items.map((link) => [link.kind, link.from, link.to]),
    events: async () => (await sim.explorer.events()).items.map((event) => [event.time, event.path]),
  };
  return all;
}

async function check(front, step) {
  const taken = (async () => front[step.do](step))();
  const message = JSON.stringify(step);
  if (step.refused) return assert.rejects(taken, (error) => (error.exception ?? error.kind) === step.refused, message);
  const answer = (await taken) ?? null;
  const expected = step.gives ?? null;
  const isPartial = expected?.constructor === Object;
  const found = isPartial ? Object.fromEntries(Object.keys(expected).map((key) => [key, answer[key]])) : answer;
  assert.deepEqual(found, expected, `${message} gives ${JSON.stringify(answer)}`);
}

for (const [front, open] of Object.entries({ "in a worker": () => load(TRAIN), served: () => connect(service.app) })) {
  test(front, async (t) => {
    const sim = await open();
    t.after(() => sim.close());
    for (const [name, scenario] of Object.entries(SUITE)) {
      await t.test(name, async (t) => {
        await sim.reset();
        const all = steps(sim, t);
        for (const step of scenario) await check(all, step);
      });
    }
  });
}

test("`load` sets fields before Configure, and warns of one that a link overwrites", async (t) => {
  const sim = await load(TRAIN, { set: { "/Tug.mass": 2, "/Tug/Cart.force": 5 } });
  t.after(() => sim.close());
  await sim.run(3);
  assert.equal(await sim.get("/Tug.speed"), 1.5);
  assert.match(sim.warnings.join(), /`\/Tug.thrust` overwrites/);
});

test("numbers that JSON lacks reach a served simulation, and come back", async (t) => {
  const sim = await connect(service.url, service.token);
  t.after(() => sim.close());
  await sim.set("/Tug.load", [-0, NaN]);
  await sim.set("/Tug.laps", -(2n ** 63n));
  assert.deepEqual([await sim.get("/Tug.load"), await sim.get("/Tug.laps")], [[-0, NaN], -(2n ** 63n)]);
  await assert.rejects(connect(service.url, "wrong-0123456789abcdef"), { name: "SmpError", message: /token/ });
});
