// W1 with N = 100 in Chromium, beside the same scenario in `smpw run`. `cargo xtask bench` starts it.

import assert from "node:assert/strict";

import { assembly, guests, packagePage, schedule, written } from "./tests/scenarios.js";
import { native } from "./tests/support.js";

const COUNTERS = Array.from({ length: 100 }, (_, index) => `C${index}`);
const [SECONDS, SAMPLES, TARGET] = [2000, 10, 5];
const files = {
  ...guests("blocks"),
  "rig.smpasb": assembly(Object.fromEntries(COUNTERS.map((name) => [name, "blocks::Counter"]))),
  "rig.smpsed": schedule(
    COUNTERS.map((name) => `/Rig/${name}.Count`),
    "PT0.01S",
  ),
};
const folder = written(files);
const { open, call, close } = await packagePage();
await open(files);

/** Each runs for some seconds, and gives the line of the last counter. */
const sides = [
  async (seconds) => {
    await call("reset");
    await call("run", seconds);
    return (await call("print", ["/Rig/C99.count"]))[0];
  },
  (seconds) =>
    native(["run", ...Object.keys(files), "--for", `${seconds}s`, "--print", "/Rig/C99.count"], folder).trim(),
];

// The best time of an empty run is taken from that of a long one, so that neither side's start counts.
const best = sides.map(() => [Infinity, Infinity]);
for (let sample = 0; sample < SAMPLES; sample++) {
  for (const [side, run] of sides.entries()) {
    for (const [length, seconds] of [0, SECONDS].entries()) {
      const started = performance.now();
      assert.equal(await run(seconds), `/Rig/C99.count = ${100 * seconds + 1}`);
      best[side][length] = Math.min(best[side][length], performance.now() - started);
    }
  }
}
await close();

const [browser, host] = best.map(([empty, long]) => ((long - empty) * 1e6) / (100 * SECONDS * COUNTERS.length));
const ratio = `${(browser / host).toFixed(2)} of native (${host.toFixed(1)} ns)`;
const verdict = browser / host > TARGET ? " missed" : "";
console.log(`| W1 tick, N = 100, in Chromium | ${browser.toFixed(1)} ns | ${ratio} | ≤ ${TARGET} |${verdict}`);
