// What was written for the first release, in tests/frozen/1-api/. docs/compatibility.md explains it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { packagePage } from "./scenarios.js";
import { ROOT, scratch } from "./support.js";

const FROZEN = join(ROOT, "tests/frozen/1-api");

test("the client program still works", () => {
  const folder = scratch();
  cpSync(join(ROOT, "tests/frozen/1"), folder, { recursive: true });
  cpSync(join(FROZEN, "client.mjs"), join(folder, "client.mjs"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(join(ROOT, "web"), join(folder, "node_modules/smpw"), "junction");
  assert.equal(execFileSync(process.execPath, ["client.mjs"], { cwd: folder, encoding: "utf8" }), "done\n");
});

// Node.js 20 cannot join two memories, as the composed package needs.
test("a package for wasm32-wasip2 and a composed one run in Chromium", async (t) => {
  const { open, call, close } = await packagePage();
  t.after(close);
  for (const [name, flag] of Object.entries({ wasip2: "sealed", composed: "shouted" })) {
    const files = [`${name}.wasm`, `${name}.smpasb`].map((file) => [file, readFileSync(join(FROZEN, file))]);
    await open(Object.fromEntries(files));
    await call("run", "10s");
    assert.equal(await call("get", "/Probe.squares"), (10 * 11 * 21) / 6);
    assert.equal(await call("get", `/Probe.${flag}`), true);
  }
});
