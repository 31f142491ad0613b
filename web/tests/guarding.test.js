// In Chromium, packages that no SDK would make are run as they are natively, and held to the same limits.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { component } from "./component.js";
import { assembly, guests, packagePage, written } from "./scenarios.js";
import { native } from "./support.js";

const { page, open, call, close } = await packagePage();
after(close);

const LIMITS = 'call_time = "2s"\nmemory_bytes = 33554432\nmessage_bytes = 300000\ntable_elements = 1000';
const files = async (parts) => ({
  "p.wasm": await component(parts),
  "smpw.toml": `version = 1\n[[package]]\nfile = "p.wasm"\n${LIMITS}`,
});
const runNatively = (files) => native(["run", written(files), "--for", "0s"]);

const numbers = (...all) => all.map((number) => `(i32.const ${number})`).join("");
const log = (start, length) => `(call $log ${numbers(0, start, length, 0)})`;
const expect = (value, number) => `(if (i32.ne ${value} ${numbers(number)}) (then unreachable))`;

/** The parts of a package that imports a function as `$f`. */
const importing = (from, name, type, flat, types = "") => ({
  before: `(import "${from}" (instance $i ${types} (export "${name}" (func ${type}))))
    (core func $f (canon lower (func $i "${name}") OPTIONS))`,
  given: '(with "i" (instance (export "f" (func $f))))',
  module: `(import "i" "f" (func $f ${flat}))`,
});
const pushValue = importing(
  "smpw:smp/fields@1.0.0",
  "push-value",
  '(param "output" u32) (param "value" (list u8))',
  "(param i32 i32 i32)",
);

for (const [name, parts] of Object.entries({
  "a start function": {
    module: `(global $g (mut i32) ${numbers(0)}) (func $s (global.set $g ${numbers(7)})) (start $s)`,
    run: expect("(global.get $g)", 7),
  },
  "a text in Latin-1": { encoding: "latin1+utf16" },
  "a module without any section": { before: "(core module $e) (core instance (instantiate $e))" },
  "a second memory, which grows up to its maximum": {
    module: '(memory $m 1 3) (data $d "\\2a")',
    run: `${expect(`(memory.grow $m ${numbers(2)})`, 1)} ${expect(`(memory.grow $m ${numbers(1)})`, -1)}
      (memory.init $m $d ${numbers(131072, 0, 1)}) (memory.copy 0 $m ${numbers(300, 131072, 1)})
      ${expect(`(i32.load8_u ${numbers(300)})`, 42)}`,
  },
  "a table that grows, and tail calls through it": {
    module: `(table $t 0 funcref) (elem declare func $down)
      (func $down (param i32) (result i32)
        (if (i32.eqz (local.get 0)) (then (return ${numbers(9)})))
        (return_call_indirect $t (param i32) (result i32) (i32.sub (local.get 0) ${numbers(1)}) ${numbers(4)}))`,
    run: `${expect(`(table.grow $t (ref.func $down) ${numbers(5)})`, 0)} ${expect(`(call $down ${numbers(1e6)})`, 9)}`,
  },
  "a loop with a parameter": {
    module: "(global $left (mut i32) (i32.const 0))",
    run: `${numbers(100_000)}
      (loop (param i32) (result i32) ${numbers(1)} i32.sub global.set $left global.get $left global.get $left br_if 0)
      (if (then unreachable))`,
  },
})) {
  test(`${name} runs`, async () => {
    const made = await files({ ...parts, run: `${parts.run ?? ""} ${log(64, 1)}` });
    runNatively(made);
    await open(made);
    assert.equal(await page.evaluate(() => window.log[0].message), "p");
  });
}

for (const [name, limit, parts] of [
  ["a start function that spins", "call_time", { module: "(func $s (loop br 0)) (start $s)" }],
  ["endless tail calls", "call_time", { module: "(func $s (return_call $s))", run: "call $s" }],
  [
    "endless calls of small, slow functions",
    "call_time",
    {
      module: `(global $x (mut f64) (f64.const 2)) (func $k global.get $x ${"f64.sqrt ".repeat(480)} global.set $x)`,
      run: `(loop ${"call $k ".repeat(240)} br 0)`,
    },
  ],
  ["endless fills", "call_time", { run: `(loop (memory.fill ${numbers(65536, 1, 1e6)}) br 0)` }],
  ["memories that start too large together", "memory_bytes", { module: "(memory 250) (memory 250)" }],
  [
    "a second memory that grows",
    "memory_bytes",
    { module: "(memory $m 1)", run: `(loop (drop (memory.grow $m ${numbers(16)})) br 0)` },
  ],
  [
    "a table that grows",
    "table_elements",
    { module: "(table $t 1 funcref)", run: `(loop (drop (table.grow $t (ref.null func) ${numbers(10)})) br 0)` },
  ],
  ["a long text in UTF-16", "message_bytes", { encoding: "utf16", run: log(65536, 200_000) }],
  ["a long list of bytes", "message_bytes", { ...pushValue, run: `(call $f ${numbers(0, 65536, 300_001)})` }],
  [
    "a long list of empty texts",
    "message_bytes",
    { module: '(data (i32.const 24) "\\00\\00\\01\\00\\50\\c3\\00\\00")' },
  ],
]) {
  test(`${name} meets \`${limit}\``, { timeout: 120_000 }, async () => {
    const made = await files(parts);
    assert.throws(() => runNatively(made), new RegExp(`the limit \`${limit}\``));
    await assert.rejects(open(made), new RegExp(`went beyond a limit.*the limit \`${limit}\``));
  });
}

test("an endless recursion that calls imports is the package's fault", async () => {
  const clock = importing("wasi:clocks/monotonic-clock@0.2.0", "now", "(result u64)", "(result i64)");
  const module = `${clock.module} (func $r (drop (call $f)) call $r)`;
  const made = { "p.wasm": await component({ ...clock, module, run: "call $r" }) };
  const fault = /package `p` went beyond a limit in Initialise.*nest too deeply/;
  assert.throws(() => native(["run", "p.wasm", "--for", "0s"], written(made)), fault);
  await assert.rejects(open(made), fault);
});

test("a list that a package is given does not count as its own message", async () => {
  const models = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`C${index}`, "blocks::Counter"]));
  // Reading the counts hands it 500 slices of 12 bytes.
  const made = {
    ...guests("blocks"),
    "rig.smpasb": assembly(models),
    "smpw.toml": 'version = 1\ninputs = ["rig.smpasb"]\n[[package]]\nfile = "blocks.wasm"\nmessage_bytes = 4000',
  };
  native(["run", written(made), "--for", "1s", "--record", "/Rig/*.count", "--every", "1s"]);
  await open(made);
  assert.equal((await call("record", ["/Rig/*.count"], { every: 1 })).length, 500);
  assert.equal((await call("run", 1)).ending, "completed");
});

test("what a package declares wrongly is named", async () => {
  const wrong = importing("smpw:smp/objects@1.0.0", "get-name", '(param "target" string)', "(param i32 i32)");
  for (const [parts, message] of [
    [{ results: { initialise: "u32" } }, /exports `initialise` of `smpw:smp\/library@1\.\d+\.0` with a wrong type/],
    [{ ...wrong, run: `(call $f ${numbers(0, 0)})` }, /p\.wasm: it imports `get-name` of .* with a wrong type/],
    [
      importing("smpw:smp/objects@1.0.0", "get-rich", "", ""),
      /imports `get-rich` of `smpw:smp\/objects@1\.\d+\.0`, which/,
    ],
    [{ results: { store: "u32" } }, /p\.wasm: it exports `store` of `smpw:smp\/component@1\.\d+\.0` with a wrong type/],
    [
      importing("wasi:io/poll@0.2.0", "poll", '(param "in" (list (tuple u8)))', "(param i32 i32)"),
      /`poll` .* wrong type/,
    ],
    [{ module: '(func (export "smpw:start"))' }, /`smpw:start` is reserved/],
  ]) {
    await assert.rejects(open(await files(parts)), (error) => {
      assert.match(error.message, message);
      assert.doesNotMatch(error.message, /smpw_sandbox/, "the simulator's own functions are in no backtrace");
      return true;
    });
  }
});
