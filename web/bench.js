// Scenarios in Chromium, each beside the same in `smpw run`. `cargo xtask bench` starts it.

import assert from "node:assert/strict";

import { assembly, example, guests, packagePage, schedule, written } from "./tests/scenarios.js";
import { native } from "./tests/support.js";

const SAMPLES = 10;
const { open, call, close } = await packagePage();

/** The milliseconds that so many seconds of a scenario take in the browser and natively. Both must print the same. */
async function measure(files, inputs, seconds, path) {
  const folder = written(files);
  await open(files);
  const sides = [
    async (length) => {
      await call("reset");
      await call("run", length);
      return (await call("print", [path]))[0];
    },
    (length) => native(["run", ...inputs, "--for", `${length}s`, "--print", path], folder).trim(),
  ];
  // The best time of an empty run is taken from that of a long one, so that neither side's start counts.
  const best = sides.map(() => [Infinity, Infinity]);
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (const [index, length] of [0, seconds].entries()) {
      const printed = [];
      for (const [side, run] of sides.entries()) {
        const started = performance.now();
        printed.push(await run(length));
        best[side][index] = Math.min(best[side][index], performance.now() - started);
      }
      assert.equal(printed[0], printed[1]);
    }
  }
  return best.map(([empty, long]) => long - empty);
}

function report(name, [browser, host], unit, target) {
  const ratio = `${(browser / host).toFixed(2)} of native (${host.toFixed(1)} ${unit})`;
  const verdict = browser / host > target ? " missed" : "";
  console.log(`| ${name}, in Chromium | ${browser.toFixed(1)} ${unit} | ${ratio} | ≤ ${target} |${verdict}`);
}

const COUNTERS = Array.from({ length: 100 }, (_, index) => `C${index}`);
const SECONDS = 2000;
const counters = {
  ...guests("blocks"),
  "rig.smpasb": assembly(Object.fromEntries(COUNTERS.map((name) => [name, "blocks::Counter"]))),
  "rig.smpsed": schedule(
    COUNTERS.map((name) => `/Rig/${name}.Count`),
    "PT0.01S",
  ),
};
const times = await measure(counters, Object.keys(counters), SECONDS, "/Rig/C99.count");
const nanosecondsPerEvent = times.map((time) => (time * 1e6) / (100 * SECONDS * COUNTERS.length));
report("100 counters", nanosecondsPerEvent, "ns", 5);

// Without the table `[run]`, so that neither side records or plots.
const satellite = example("satellite");
satellite["smpw.toml"] = satellite["smpw.toml"].toString().replace(/^\[run\][^]*?(?=^\[|(?![^]))/m, "");
report("The satellite for 12 h", await measure(satellite, ["."], 12 * 3600, "/Sat/Battery.state_of_charge"), "ms", 4);

await close();
