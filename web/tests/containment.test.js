// In Chromium, a model that misbehaves is ended and named, and the rest goes on.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { assembly, guests, packagePage, schedule } from "./scenarios.js";

const { page, open, call, close } = await packagePage();
after(close);

const peer = (from, to) =>
  `<Link xsi:type="LinkBase:InterfaceLink"><OwnerPath>${from}</OwnerPath><ClientPath>${to}</ClientPath>
    <Reference>peers</Reference></Link>`;
const models = { Counter: "blocks::Counter", Bad: "misbehaving::Rogue", Other: "misbehaving::Rogue" };
const files = (links = "") => ({
  ...guests("blocks", "misbehaving"),
  "rig.smpasb": assembly(models, links),
  "rig.smpsed": schedule(["/Rig/Counter.Count"]),
  "smpw.toml": `version = 1
    inputs = ["blocks.wasm", "rig.smpasb", "rig.smpsed"]
    [[package]]
    file = "misbehaving.wasm"
    call_time = "1s"
    memory_bytes = 33554432
    message_bytes = 500000
    log_bytes = 100000`,
});

test("each misdeed is a fault that names the model and the cause", async (t) => {
  await open(files());
  for (const [entryPoint, cause] of [
    ["Spin", /`call_time`/],
    ["Pester", /`call_time`/],
    ["Panic", /panicked[^]*break_down/],
    ["Throw", /nobody catches this/],
    ["Hoard", /`memory_bytes` is 33554432/],
    ["Recurse", /nest too deeply|out of bounds/],
    ["Flood", /`log_bytes`/],
    ["Shout", /`message_bytes` is 500000/],
  ]) {
    await t.test(entryPoint, async () => {
      await call("reset");
      await assert.rejects(call("invoke", `/Rig/Bad.${entryPoint}`), (error) => {
        assert.equal(error.kind, "fault");
        assert.match(error.message, new RegExp(`/Rig/Bad .* in entry point \`${entryPoint}\``));
        assert.match(error.message, cause);
        return true;
      });
      assert.equal((await call("status")).state, "Aborting");
    });
  }
  await call("reset");
  await call("run", "4s");
  assert.equal(await call("get", "/Rig/Counter.count"), 5);
});

test("the page goes on while a model spins, and with a quarantine so does the simulation", async () => {
  await open(files(), { onFault: "quarantine" });
  const ticks = await page.evaluate(async () => {
    let ticks = 0;
    const timer = setInterval(() => ticks++);
    await window.sim.invoke("/Rig/Bad.Spin").catch(() => {});
    clearInterval(timer);
    return ticks;
  });
  assert.ok(ticks > 1);
  assert.match(await page.evaluate(() => window.log[0].message), /^\/Rig\/Bad went beyond a limit.*quarantine/);
  await call("run", "9s");
  assert.deepEqual(await call("print", ["/Rig/*.count"]), [
    "/Rig/Counter.count = 10",
    "/Rig/Bad.count = (unavailable)",
    "/Rig/Other.count = (unavailable)",
  ]);
});

test("endless calls between two sandboxes are a fault, and no overflow", async () => {
  await open(files(peer("Bad", "Other") + peer("Other", "Bad")), { isolate: "instance" });
  await assert.rejects(call("invoke", "/Rig/Bad.CallPeers"), { kind: "fault", message: /nest too deeply/ });
  assert.equal((await call("reset")).state, "Standby");
});

test("a name that means something to a script is only a name", async () => {
  const blocks = guests("blocks")["blocks.wasm"].toString("latin1");
  for (const name of ['a"];self.x["', "__proto__"]) {
    // The shorter name's length is padded, so that nothing moves.
    const length = name.length === 12 ? "\x0c" : "\x89\x80\x80\x00";
    const renamed = Buffer.from(blocks.replaceAll("\x0ccabi_realloc", length + name), "latin1");
    await open({ ...files(), "blocks.wasm": renamed });
    await call("run", "4s");
    assert.equal(await call("get", "/Rig/Counter.count"), 5);
  }
});
