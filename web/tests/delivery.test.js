// What users get: the package from `npm pack`, and the sites of `smpw web`.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";

import { assembly, example, guests, schedule, written } from "./scenarios.js";
import { launch, native, ROOT, scratch, serve, SMPW } from "./support.js";

const browser = await launch();
after(() => browser.close());

const counter = {
  ...guests("blocks"),
  "rig.smpasb": assembly({ Counter: "blocks::Counter" }),
  "rig.smpsed": schedule(["/Rig/Counter.Count"]),
  "smpw.toml": 'version = 1\ninputs = ["blocks.wasm", "rig.smpasb", "rig.smpsed"]',
};
const LINK = "?for=10s&print=/Rig/Counter.count";

/** Opens an address and waits for a result, for which the page must ask no other server. */
async function shows(address, selector, text) {
  const page = await browser.newPage();
  const foreign = [];
  page.on(
    "request",
    (request) => new URL(request.url()).origin === new URL(address).origin || foreign.push(request.url()),
  );
  await page.goto(address);
  await page.locator(selector, { hasText: text }).waitFor({ timeout: 120_000 });
  await page.close();
  assert.deepEqual(foreign, []);
}

test("the packed package installs into another project", async (t) => {
  const project = written({ "package.json": '{ "type": "module" }' });
  const run = (program, ...args) => execFileSync(program, args, { cwd: project, encoding: "utf8" });
  const packed = run("npm", "pack", "--silent", join(ROOT, "web")).trim();
  run("npm", "install", "--silent", "--offline", `./${packed}`);

  await t.test("where it has types, and runs in Node", () => {
    const source = `import { load, SmpError, type Status } from "smpw";
      const sim = await load("counter");
      const status: Status = await sim.run("10s");
      // @ts-expect-error: a path is text.
      const wrong = () => sim.get(1);
      console.log(status.time, await sim.get("/Rig/Counter.count"), SmpError.name);`;
    written({ "main.ts": source }, project);
    written(counter, join(project, "counter"));
    const tsc = join(ROOT, "web/node_modules/typescript/bin/tsc");
    run(process.execPath, tsc, "--strict", "--module", "nodenext", "--target", "es2022", "main.ts");
    // The process ends although the simulation is left open.
    assert.equal(run(process.execPath, "main.js"), "10 11 SmpError\n");
  });

  await t.test("and the example page runs with it", async () => {
    cpSync(join(ROOT, "examples/javascript/index.html"), join(project, "index.html"));
    const lines = native(["run", written(example("bouncing-ball"), project), "--print", "/Ball.bounces"]);
    await shows(await serve(project), "output", lines.trim());
  });
});

test("`smpw web` serves a scenario to this machine alone", async () => {
  const server = spawn(SMPW, ["web", written(counter), "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    const address = String((await Promise.race([once(server.stdout, "data"), once(server, "exit")]))[0]).trim();
    assert.match(address, /^http:\/\/127\.0\.0\.1:\d+\/$/);
    await shows(address + LINK, "#result", "/Rig/Counter.count = 11");
    const [rebound] = await once(
      get(`${address}scenario/scenario.json`, { headers: { host: "example.test" } }),
      "response",
    );
    assert.equal(rebound.resume().statusCode, 403);
  } finally {
    server.kill();
  }
});

test("`smpw web --out` writes a site that works from any folder of a file server", async () => {
  const [root, scenario] = [scratch(), written(counter)];
  const site = join(root, "some/site");
  native(["web", "examples/satellite", "--out", site]);
  const sizes = readdirSync(site, { recursive: true }).map((name) => statSync(join(site, name)).size);
  assert.ok(sizes.reduce((sum, size) => sum + size) <= 7e6, "a site is at most 7 MB");
  native(["web", scenario, "--out", site]);
  await shows(`${await serve(root)}some/site/${LINK}`, "#result", "/Rig/Counter.count = 11");
  // Neither the earlier scenario nor the folders of this machine are published.
  assert.equal(readdirSync(join(site, "scenario")).length, Object.keys(counter).length + 1);
  assert.ok(!readFileSync(join(site, "scenario/scenario.json"), "utf8").includes(scenario));

  const own = written({ "index.html": "mine" });
  assert.throws(() => native(["web", "--out", own]), /has a `index.html` of its own/);
  assert.ok(!existsSync(join(own, "app.js")));
});
