// The checks of guest-models/fixtures/conformance, in Chromium. They call every import, from A to B and back to A too.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { guests, packagePage } from "./scenarios.js";
import { ROOT } from "./support.js";

const { page, open, call, close } = await packagePage();
after(close);

/** They need a Zulu clock that the test moves, or a folder for breakpoints, or they are meant to fail. */
const LEFT_OUT = [
  /zulu|^adding_an_event_is_checked|^setting_a_time_is_checked|^time_kinds_move_together/,
  /_restored$|^self_persistence|_a_breakpoint$|^all_global_events|^models_and_services_are_added|^an_event_at_a_stop/,
  /^a_mismatch_in/,
];

const folder = join(ROOT, "tests/conformance/documents");
const files = {
  ...guests("conformance", "conformance-peer"),
  ...Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))])),
  "empty.wasm": Buffer.from("\0asm\x0d\0\x01\0"),
  "smpw.toml": 'version = 1\ninputs = ["conformance.wasm"]',
};

for (const options of [{ batch: true }, { batch: false, isolate: "instance" }]) {
  test(`the checks pass with ${JSON.stringify(options)}`, async () => {
    await open(files, options);
    const rebuild = () => page.evaluate(() => window.sim.connection.ask("rebuild", { model: "conformance::Checker" }));
    await rebuild();
    const names = (await call("invoke", "/Checker.Names")).return
      .split(" ")
      .filter((name) => !LEFT_OUT.some((it) => it.test(name)));
    assert.ok(names.length > 80 && names.includes("calls_come_back_in_one_sandbox_and_across_two"));
    const failures = [];
    for (const name of names) {
      try {
        await rebuild();
        let next = await call("invoke", "/Checker.Start", [name]);
        while (next.return !== "Done") {
          assert.equal(next.return, "Run");
          await call("run", next.span);
          next = await call("invoke", "/Checker.Resume");
        }
      } catch (error) {
        failures.push(`${name}: ${error.message.slice(0, 400)}`);
      }
    }
    assert.deepEqual(failures, []);
  });
}
