// In Firefox, a simulation gives the native results, and a model that misbehaves is ended and named.
//
// Playwright drives only a Firefox of its own. So the page here does its work by itself, and posts what came of it.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";

import { assembly, example, guests, written } from "./scenarios.js";
import { native, ROOT, scratch, serve } from "./support.js";

const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
  ["firefox-esr", "firefox"].map((name) => join(folder, name)),
);
const FIREFOX = process.env.FIREFOX ?? onPath.find(existsSync);

const frozen = (...names) =>
  Object.fromEntries(names.map((name) => [name, readFileSync(join(ROOT, "tests/frozen/1-api", name))]));
const scenarios = {
  satellite: example("satellite"),
  composed: frozen("composed.wasm", "composed.smpasb"),
  rogue: {
    ...guests("blocks", "misbehaving"),
    "rig.smpasb": assembly({ Bad: "misbehaving::Rogue" }),
    "smpw.toml": `version = 1
      inputs = ["blocks.wasm", "rig.smpasb"]
      [[package]]
      file = "misbehaving.wasm"
      call_time = "1s"
      memory_bytes = 33554432`,
  },
};
const MISDEEDS = {
  Spin: /`call_time`/,
  Panic: /panicked[^]*break_down/,
  Hoard: /`memory_bytes` is 33554432/,
  Recurse: /nest too deeply|out of bounds/,
};

/** Runs in the page. */
async function work(addresses, misdeeds) {
  const { load } = await import("./smpw/browser.js");
  const satellite = await load(addresses.satellite);
  await satellite.record(satellite.plan.record, { every: satellite.plan.every });
  await satellite.run(satellite.plan.for);
  const composed = await load(addresses.composed);
  await composed.run("10s");
  const rogue = await load(addresses.rogue);
  const faults = {};
  for (const name of misdeeds) {
    await rogue.reset();
    faults[name] = await rogue.invoke(`/Rig/Bad.${name}`).catch((error) => error.message);
  }
  const csv = new TextDecoder().decode(await satellite.recording());
  return { csv, composed: await composed.print(["/Probe"]), faults };
}

/** What `work` gives in Firefox. */
async function inFirefox(signal) {
  // It is the browser's proxy too, and passes nothing on, so that the browser reaches no other machine.
  const collector = createServer(async (request, response) => {
    if (request.url === "/outcome") collector.emit("outcome", await json(request));
    response.writeHead(204).end();
  });
  await once(collector.listen(0, "127.0.0.1").unref(), "listening");
  const { port } = collector.address();

  const site = scratch();
  cpSync(join(ROOT, "web/dist/package"), join(site, "smpw"), { recursive: true });
  const addresses = {};
  for (const [name, files] of Object.entries(scenarios)) {
    written(files, join(site, name));
    addresses[name] = Object.keys(files).map((file) => `${name}/${file}`);
  }
  const script = `const outcome = await (${work})(...${JSON.stringify([addresses, Object.keys(MISDEEDS)])})
      .catch((error) => ({ error: String(error) }));
    await fetch("http://127.0.0.1:${port}/outcome", { method: "POST", mode: "no-cors", body: JSON.stringify(outcome) });`;
  written({ "index.html": `<!doctype html><title>smpw</title><script type="module">${script}</script>` }, site);

  const preferences = {
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": port,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": port,
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.dns.disabled": true,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
  };
  const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`);
  const profile = written({ "user.js": lines.join("\n") });
  const firefox = spawn(FIREFOX, ["--headless", "--no-remote", "--profile", profile, await serve(site)], {
    env: { ...process.env, HOME: profile },
    stdio: "ignore",
  });
  const ended = once(firefox, "exit");
  try {
    const early = ended.then(([status]) => [{ error: `Firefox ended with status ${status}` }]);
    return (await Promise.race([once(collector, "outcome", { signal }), early]))[0];
  } finally {
    firefox.kill();
    await ended;
  }
}

test("Firefox", { skip: !FIREFOX && "there is no Firefox; name one in FIREFOX", timeout: 300_000 }, async (t) => {
  const { error, csv, composed, faults } = await inFirefox(t.signal);
  assert.equal(error, undefined);

  await t.test("gives the satellite's native CSV", () => {
    const folder = written(scenarios.satellite);
    native(["run", ".", "--out", "native.csv"], folder);
    assert.equal(csv, readFileSync(join(folder, "native.csv"), "utf8"));
  });

  await t.test("runs a composed package that uses WASI", () => {
    const flags = ["--for", "10s", "--print", "/Probe"];
    const printed = native(["run", ...Object.keys(scenarios.composed), ...flags], written(scenarios.composed));
    assert.deepEqual(composed, printed.trimEnd().split("\n"));
  });

  await t.test("names the model and the cause of each misdeed", () => {
    for (const [name, cause] of Object.entries(MISDEEDS)) {
      assert.match(faults[name], new RegExp(`/Rig/Bad .* in entry point \`${name}\``));
      assert.match(faults[name], cause);
    }
  });
});
