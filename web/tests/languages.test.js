// Packages that import WASI, in Chromium. `smpw new` and `smpw build` make them.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { packagePage } from "./scenarios.js";
import { native, ROOT, scratch, SMPW } from "./support.js";

const { page, open, call, close } = await packagePage();
after(close);
process.env.SMPW_COMPONENTIZE_PY ??= join(ROOT, "target/venv/bin/componentize-py");

/** Builds the counter that `smpw new` writes, after a change of its source, and opens it. */
async function openNew(language, change = (source) => source, options = {}) {
  const folder = join(scratch(), "demo");
  native(["new", folder, "--lang", language]);
  for (const name of readdirSync(join(folder, "src"))) {
    writeFileSync(join(folder, "src", name), change(readFileSync(join(folder, "src", name), "utf8")));
  }
  native(["build", folder]);
  const names = readdirSync(folder).filter((name) => /^(demo\.|smpw\.toml)/.test(name));
  await open(Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))])), options);
  return folder;
}

test("clocks, random numbers, files and output are those of the native simulator", async () => {
  const probe = `#include <stdio.h>
    #include <stdlib.h>
    #include <time.h>
    #include <unistd.h>
    static void probe(void) {
      struct timespec wall, steady;
      unsigned long long random;
      clock_gettime(CLOCK_REALTIME, &wall);
      clock_gettime(CLOCK_MONOTONIC, &steady);
      sleep(1000);
      getentropy(&random, sizeof random);
      printf("probe %lld %lld %d %d %d %llu\\n", wall.tv_sec, steady.tv_sec, !fopen("/etc/passwd", "r"), !getenv("PATH"),
        getchar(), random);
      fflush(stdout);
    }\n`;
  const folder = await openNew("c", (source) => probe + source.replace(/\S+count \+=/, "probe(); $&"), {
    seed: 2n ** 60n + 7n,
  });
  await call("run", "2s");
  const lines = await page.evaluate(() => window.log.map(({ message }) => message));
  // Epoch time starts at noon of 1 January 2000.
  assert.match(lines.at(-1), new RegExp(`^probe ${Date.UTC(2000, 0, 1, 12, 0, 2) / 1000} 2 1 1 -1 \\d+$`));
  const { stderr } = spawnSync(SMPW, ["run", folder, "--for", "2s", "--seed", `${2n ** 60n + 7n}`], {
    encoding: "utf8",
  });
  assert.deepEqual(lines, stderr.match(/probe .*/g));
});

test("a Python package runs", async () => {
  await openNew("python");
  await call("set", "/Counter.step", 3);
  await call("run", "4s");
  const before = await call("get", "/Counter.count");
  await call("run", "10s");
  assert.equal((await call("get", "/Counter.count")) - before, 3 * 10);
});
