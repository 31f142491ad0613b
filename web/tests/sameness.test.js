// In Chromium, a simulation gives the bytes that the native simulator gives.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { example, packagePage, written } from "./scenarios.js";
import { native, ROOT } from "./support.js";

const { page, open, call, close } = await packagePage();
after(close);

const text = (bytes) => Buffer.from(bytes).toString();

// The ball is stored in flight, inside a continuous step.
for (const [name, first, second] of [
  ["satellite", "5h", "7h"],
  ["bouncing-ball", "1234ms", "3766ms"],
]) {
  test(name, async (t) => {
    const folder = written(example(name));
    const run = (out, ...flags) => {
      const printed = native(["run", ".", "--out", out, ...flags], folder);
      return { lines: printed.trimEnd().split("\n"), csv: readFileSync(join(folder, out), "utf8") };
    };
    const whole = run("whole.csv");
    const start = run("start.csv", "--for", first, "--store", "native.smpbp");
    const header = whole.csv.slice(0, whole.csv.indexOf("\n") + 1);
    const rest = { lines: whole.lines, csv: header + whole.csv.slice(start.csv.length) };
    assert.ok(whole.csv.startsWith(start.csv) && rest.csv.split("\n").length > 300);

    await open(example(name));
    const plan = await page.evaluate(() => window.sim.plan);
    await call("record", plan.record, { every: plan.every });
    const outcome = async () => ({ lines: await call("print", plan.print), csv: text(await call("recording")) });

    await t.test("gives the native CSV", async () => {
      await call("run", plan.for);
      assert.deepEqual(await outcome(), whole);
    });

    await t.test("resumes from a native breakpoint", async () => {
      await call("reset");
      await call("restore", new Uint8Array(readFileSync(join(folder, "native.smpbp"))));
      await call("run", second);
      assert.deepEqual(await outcome(), rest);
    });

    await t.test("stores a breakpoint from which the native simulator resumes", async () => {
      await call("reset");
      await call("run", first);
      writeFileSync(join(folder, "browser.smpbp"), await call("store"));
      assert.deepEqual(run("rest.csv", "--restore", "browser.smpbp", "--for", second), rest);
    });
  });
}

test("the packages and the breakpoint of the first release give the native results", async () => {
  const folder = join(ROOT, "tests/frozen/1");
  const names = [
    ...["hosted", "in_c", "in_cpp", "in_rust", "in_speeds"].map((it) => `${it}.wasm`),
    "rack.smpasb",
    "rack.smpsed",
  ];
  const expected = native(["run", ...names, "--for", "10s", "--print", "/Rack/**"], folder)
    .trimEnd()
    .split("\n");
  await open(Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))])));
  await call("run", "10s");
  assert.deepEqual(await call("print", ["/Rack/**"]), expected);
  await call("restore", new Uint8Array(readFileSync(join(folder, "rack.breakpoint"))));
  await call("run", "5.5s");
  assert.deepEqual(await call("print", ["/Rack/**"]), expected);
});
