// The app, in Chromium.

import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { assembly, link, model, RIG, schedule } from "./app/documents.js";
import { shows, User } from "./app/user.js";
import { guest, launch, native, ROOT, serve } from "./support.js";

const SATELLITE = join(ROOT, "examples/satellite");
const code = (name) => ({ [`${name}.wasm`]: readFileSync(guest(name)) });

let browser, site;
before(async () => {
  browser = await launch();
  // Not at the server's root, so that an absolute address would fail.
  site = await serve(join(ROOT, "web/dist"));
});
after(() => browser?.close());

const visit = (t, query = "", options = {}) => User.visit(t, browser, `${site}app/${query}`, options);

/** Runs a copy of the satellite natively in the user's folder, and gives what it prints. */
function fly(user, ...flags) {
  const copy = join(user.folder, "satellite");
  cpSync(SATELLITE, copy, { recursive: true });
  return native(["run", copy, ...flags]).trimEnd();
}

test("the satellite gives the native recording and result, and every view shows it", async (t) => {
  const user = await visit(t);
  const { page } = user;
  await user.press("Start from the satellite");
  await user.press("Run");
  await user.holds("12:00:00.000");
  const csv = join(user.folder, "native.csv");
  await shows(page.locator("#result"), fly(user, "--out", csv));
  assert.ok((await user.download("Download CSV")).equals(readFileSync(csv)));

  // The schedule starts the epoch and the mission at 20:25.
  await shows(page.locator("#epoch-time"), "2027-03-21 08:25:00.000");
  await shows(page.locator("#mission-time"), "12:00:00.000");

  // Its nine fields are two Booleans, an enumeration, and numbers in four units.
  assert.equal(await page.getByRole("img", { name: /^Plot of/ }).count(), 7);
  const mode = page.locator('.series[data-path="/Sat/Computer.mode"] b');
  await shows(mode, "Safe");
  await page.getByRole("img", { name: /state_of_charge/ }).hover({ position: { x: 150, y: 30 } });
  await shows(mode, "Nominal");

  await page.getByLabel("Filter the log").fill("computer SAFE");
  await shows(page.getByRole("listbox", { name: "Log" }).getByRole("option"), /Warning.*entering safe mode/);
  await user.show("Events");
  await shows(page.getByRole("table", { name: "Upcoming events" }), /12:00:01\.000.*1sfor ever/);

  await user.show("Links");
  await page.locator(".picture").waitFor();
  const linkBase = readFileSync(join(SATELLITE, "satellite.smplnk"), "utf8");
  for (const kind of ["Field", "Event"]) {
    const listed = page.getByRole("table", { name: "Links" }).getByRole("cell", { name: kind, exact: true });
    assert.equal(await listed.count(), linkBase.split(`"LinkBase:${kind}Link"`).length - 1);
  }
  assert.ok((await page.locator(".picture .arrow.interface").count()) > 0);

  await user.show("Files");
  const bundles = readdirSync(join(SATELLITE, "packages")).length;
  assert.equal(await page.getByText("Trusted", { exact: true }).count(), bundles);
});

for (const name of ["blocks", "blocks-cpp"]) {
  test(`${name}.wasm is dropped, then its documents, and it runs`, async (t) => {
    const user = await visit(t);
    await user.open(code(name));
    await shows(user.page.getByRole("table", { name: "Files" }), new RegExp(`${name}.wasm.*Unsigned`));
    await user.drop(user.write(RIG));
    await user.select("/Rig/Counter.count");
    await user.press("Plot");
    await user.run("3s", "00:00:03.000");
    await user.sees("/Rig/Second.y", "26");
    await user.sees("/Rig/Sum.total", "6");
    assert.equal(String(await user.download("Download CSV")), "time,/Rig/Counter.count\n0,1\n1,2\n2,3\n3,4\n");

    await user.show("Files");
    await user.press("Start afresh");
    await user.page.getByRole("button", { name: "Start from the satellite" }).waitFor();
  });
}

test("a folder is dropped or picked, without what is built or hidden in it", async (t) => {
  const user = await visit(t);
  const files = { "code/blocks.wasm": code("blocks")["blocks.wasm"], "notes.md": "Notes", ...RIG };
  const all = { ...files, "out/old.xml": "<", "target/old.xml": "<", ".git/old.xml": "<" };
  user.write(Object.fromEntries(Object.entries(all).map(([name, contents]) => [`rig/${name}`, contents])));
  const folder = join(user.folder, "rig");
  for (const open of [() => user.drop([folder]), () => user.choose("Open folder", folder)]) {
    await open();
    await user.run("1s", "00:00:01.000");
    assert.deepEqual(
      await user.page.locator("[aria-label=Files] td:first-child").allTextContents(),
      Object.keys(files),
    );
    await user.press("Start afresh");
  }
});

test("a dropped key is trusted, and shuts out what it has not signed", async (t) => {
  const user = await visit(t);
  const files = user.page.getByRole("table", { name: "Files" });
  await user.drop([join(SATELLITE, "packages/thermal.smpb")]);
  await shows(files, /thermal\.smpb.*Not checked/);
  await user.drop([join(SATELLITE, "demo-only.pub")]);
  await shows(files, /thermal\.smpb.*Trusted/);
  await user.drop(user.write(code("blocks")));
  await shows(user.alert, /blocks\.wasm.*sign/s);
});

test("an edited file takes its place in a scenario that came with the site", async (t) => {
  const user = await visit(t, "?scenario=satellite");
  await user.sees("/Sat/Battery.capacity", "20");
  const plan = readFileSync(join(SATELLITE, "smpw.toml"), "utf8");
  for (const capacity of ["33", "44"]) {
    await user.open({ "smpw.toml": `${plan}\n[run.set]\n"/Sat/Battery.capacity" = ${capacity}\n` });
    await user.sees("/Sat/Battery.capacity", capacity);
  }
  await user.press("Copy link");
  await shows(user.alert, /only this browser has/);
});

test("an error in XML shows its file and line, and the mended file takes its place", async (t) => {
  const user = await visit(t);
  const wrong = assembly(model("First", "blocks::Affine"), link("Field", "First.why", "First.u"));
  await user.drop(user.write({ ...code("blocks"), "rig.smpasb": wrong }));
  await shows(user.alert.locator("pre"), /^error: .*`why`.*┌─ rig\.smpasb:4:\d+.*First\.why.*\^\^\^/s);
  await user.open({ "rig.smpasb": RIG["rig.smpasb"] });
  await user.sees("/Rig/First.gain", "3");
});

test("models that log markup, trap and spin are named, and leave the page working", async (t) => {
  // The same length, so that the component stays valid.
  const [escapes, markup] = ["<\x1b[2J\x1b]0;title\x07\r\u009b1m\u202e>", "<script>h=1</script>\u202e!"];
  const rogue = readFileSync(guest("misbehaving"));
  assert.equal(Buffer.byteLength(markup), Buffer.byteLength(escapes));
  for (let at; (at = rogue.indexOf(escapes)) >= 0;) rogue.write(markup, at);

  const user = await visit(t);
  const { page } = user;
  await user.open({
    ...code("blocks"),
    "rogue.wasm": rogue,
    "rig.smpasb": assembly(model("Bad", "misbehaving::Rogue")),
    "rig.smpsed": schedule(["/Rig/Bad.Count"]),
    "smpw.toml": `version = 1
      title = "<img src=x>"
      inputs = ["blocks.wasm", "rogue.wasm", "rig.smpasb", "rig.smpsed"]
      defaults = { call_time = "1s" }`,
  });
  const execute = async (name) => {
    await user.select(`/Rig/Bad.${name}`);
    await user.press("Execute");
  };

  await user.select("/Rig/Bad.label");
  await user.enter('"<b>"', "Set");
  await user.sees("/Rig/Bad.label", '"<b>"');
  await execute("Escape");
  await shows(page.locator(".log .message").last(), "<script>h=1</script>\\u{202e}!");
  await user.sees("/Rig/Bad.label", /<script>h=1<\/script>/);
  await shows(page.getByRole("heading", { level: 1 }), "<img src=x>");
  assert.deepEqual(await page.evaluate(() => [globalThis.h, document.querySelector("#app :is(script, img)")]), [
    undefined,
    null,
  ]);

  for (const [entryPoint, cause] of [
    ["Panic", /\/Rig\/Bad.*the wheel has come off/s],
    ["Spin", /\/Rig\/Bad.*call_time/s],
  ]) {
    await execute(entryPoint);
    await shows(user.alert, cause);
    await shows(user.state, "Fault");
    await user.press("Reset", user.alert);
    await shows(user.state, "Standby");
    await user.run("2s", "00:00:02.000");
    await user.sees("/Rig/Bad.count", "3");
  }

  await execute("Flood");
  await shows(user.alert, /\/Rig\/Bad/);
  assert.ok((await page.locator(".log .row").count()) < 50);
});

test("fields are edited, forced and frozen, and operations and properties are used", async (t) => {
  const user = await visit(t);
  const { details } = user;
  const withProperty = RIG["rig.smpasb"].replace("<Link", `${model("Book", "ClassBased::Counter")}<Link`);
  await user.open({ ...code("blocks"), ...code("handbook"), ...RIG, "rig.smpasb": withProperty });

  await user.select("/Rig/First.gain");
  await user.enter("much", "Set");
  await shows(details.locator(".refusal"), /much/);
  await user.enter("10", "Set");
  await user.select("/Rig/First.Apply");
  await details.getByLabel("x", { exact: true }).fill("2.5");
  await user.press("Call");
  await shows(details.locator(".answer"), `return = ${10 * 2.5 + 1}`);

  await user.select("/Rig/Second.u");
  await user.enter("7", "Force");
  await shows(user.row("/Rig/Second.u").locator(".badge"), "forced");
  await user.run("1s", "00:00:01.000");
  await user.sees("/Rig/Second.y", String(2 * 7));
  await user.select("/Rig/Second.u");
  await shows(details.locator(".caution"), "forced");
  await user.press("Unforce");
  await user.select("/Rig/Sum.total");
  await user.press("Freeze");
  await user.run("1s", "00:00:02.000");
  await user.sees("/Rig/Second.y", String(2 * (10 * 4 + 1)));
  await user.sees("/Rig/Sum.total", String(2 * 1.5));

  await user.select("/Rig/Book.Counter");
  await user.enter("41", "Set");
  await user.select("/Rig/Book.Count");
  await user.press("Execute");
  await user.select("/Rig/Book.Counter");
  await user.press("Read");
  await shows(details.locator(".answer"), "/Rig/Book.Counter = 42");
});

test("a failure is injected and repaired, and breakpoints go to and from the native simulator", async (t) => {
  const user = await visit(t, "?scenario=satellite");
  const { page } = user;
  const failure = "/Sat/WingA.open_circuit";
  const result = page.locator("#result");
  const unbroken = fly(user, "--for", "20min", "--set", `${failure}=true`);

  await user.select(failure);
  await user.press("Inject failure");
  await shows(user.row(failure).locator(".badge"), "failed");
  await user.run("10min", "00:10:00.000");
  const [saved] = user.write({ "browser.bp": await user.download("Save breakpoint") });
  assert.equal(fly(user, "--for", "10min", "--restore", saved), unbroken);
  await user.press("Repair");
  await shows(user.row(failure).locator(".value"), "false");

  await user.press("Reset");
  await user.holds("00:00:00.000");
  await user.choose("Load breakpoint", saved);
  await user.holds("00:10:00.000");
  await user.run("10min", "00:20:00.000");
  await shows(result, unbroken);

  const stored = join(user.folder, "native.bp");
  fly(user, "--for", "5min", "--set", `${failure}=true`, "--store", stored);
  await user.drop([stored]);
  await user.holds("00:05:00.000");
  await user.run("15min", "00:20:00.000");
  await shows(result, unbroken);

  await user.drop(user.write({ "short.bp": readFileSync(stored).subarray(0, 100) }));
  await shows(user.alert, /truncated/);
  await user.run("1s", "00:20:01.000");
});

test("view kinds are respected, and the speed changes during a run", async (t) => {
  const user = await visit(t, "?scenario=satellite");
  const { page } = user;
  const [forExperts, forDebugging] = ["/Sat/Battery.is_low", "/Sat/Battery.last_step"].map((path) => user.row(path));
  const view = (label) => page.getByLabel("View kind").selectOption({ label });
  await user.row("/Sat/Battery").click();
  await view("Debug");
  await forDebugging.waitFor();
  await view("Expert");
  await forDebugging.waitFor({ state: "detached" });
  await forExperts.waitFor();
  await view("User");
  await forExperts.waitFor({ state: "detached" });

  // In real time this would outlast the test.
  await page.getByLabel("Speed").selectOption({ label: "real time" });
  await page.getByLabel("Duration").fill("10min");
  await user.press("Run");
  await shows(user.time, /^00:00:(?!00)/);
  await shows(user.state, "Executing");
  await page.getByLabel("Speed").selectOption({ label: "full speed" });
  await user.holds("00:10:00.000");
});

test("it is worked by keyboard alone", async (t) => {
  const user = await visit(t);
  const { keyboard } = user.page;
  const keys = async (...names) => {
    for (const name of names) await keyboard.press(name);
  };
  const selected = (path) => shows(user.details.getByRole("heading"), path);
  await user.open({ ...code("blocks"), ...RIG });
  await user.row("/Rig/Counter").waitFor();

  await keys("t", "ArrowRight", "ArrowRight");
  await user.row("/Rig/Counter.count").waitFor();
  assert.equal(await user.row("/Rig/Counter").getAttribute("aria-expanded"), "true");
  await keys("ArrowDown");
  await selected("/Rig/Counter.count");
  await keys("p", "Enter");
  await keyboard.type("100");
  await keys("Enter", "Escape");
  const count = user.row("/Rig/Counter.count").locator(".value");
  await shows(count, "100");
  await user.page.getByRole("img", { name: "Plot of /Rig/Counter.count" }).waitFor();
  await keys("s");
  await shows(count, "101");

  // It has no duration, so this run goes on until it is held, and the value follows it.
  await shows(user.state, "Standby");
  await keys("r");
  await shows(count, /^\d{4,}$/);
  await shows(user.state, "Executing");
  await keys("h");
  await shows(user.state, "Standby");

  const showAll = user.page.getByRole("button", { name: "Show all" });
  await keys("+", ".");
  await showAll.waitFor();
  await keys("-", "-");
  await showAll.waitFor({ state: "hidden" });

  await keys("ArrowLeft", "ArrowLeft", "ArrowDown");
  await selected("/Rig/First");
  await keys("/");
  await keyboard.type("sum TOTAL");
  await keys("Enter");
  await selected("/Rig/Sum.total");
  await keys("2");
  await user.page.getByRole("table", { name: "Links" }).waitFor();
  await keys("?");
  await user.page.getByRole("dialog").waitFor();
  await keys("Escape");
  await user.page.getByRole("dialog").waitFor({ state: "hidden" });
});

test("10,000 models make only a screenful of rows", async (t) => {
  const user = await visit(t);
  const { page } = user;
  const names = Array.from({ length: 10_000 }, (_, index) => `C${index}`);
  await user.open({
    ...code("blocks"),
    "rig.smpasb": assembly(...names.map((name) => model(name, "blocks::Counter"))),
    "rig.smpsed": schedule(names.map((name) => `/Rig/${name}.Count`)),
  });
  await user.run("4s", "00:00:04.000");
  await user.row("/Rig/C0").click();
  await page.getByRole("tree").evaluate((tree) => tree.scrollTo(0, tree.scrollHeight));
  await user.row("/Rig/C9999").click();
  await shows(user.row("/Rig/C9999.count").locator(".value"), "5");
  assert.equal(await user.row("/Rig/C9999").getAttribute("aria-posinset"), "10000");
  assert.ok((await page.getByRole("treeitem").count()) < 50);

  await page.getByLabel("Search the models").fill("/Rig/C .Reset");
  await page.getByText("The first 1,000 of 10,000 matches").waitFor();
  assert.ok((await page.getByRole("treeitem").count()) < 50);
  await user.sees("/Rig/C5432.count", "5");
});

test("an address runs at once, and a copied link gives the same result", async (t) => {
  const paths = ["/Sat/Battery.state_of_charge", "/Sat/Orbit.position"];
  const query = `?scenario=satellite&for=10min&set=/Sat/Battery.capacity=40&print=${paths.join("&print=")}`;
  const user = await visit(t, query, { permissions: ["clipboard-read", "clipboard-write"] });
  const { page } = user;
  const flags = ["--set", "/Sat/Battery.capacity=40", ...paths.flatMap((path) => ["--print", path])];
  await shows(page.locator("#result"), fly(user, "--for", "10min", ...flags));

  await user.run("0.5s", "00:10:00.500");
  await user.press("Copy link");
  await page.getByText("Link copied").waitFor();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  await user.select("/Sat/Battery.capacity");
  await user.enter("30", "Set");
  await shows(user.row("/Sat/Battery.capacity").locator(".value"), "30");
  await user.press("Copy link");
  await shows(user.alert, /only set values before the run/);

  await page.goto(copied);
  await user.holds("00:10:00.500");
  await shows(page.locator("#result"), fly(user, "--for", "600.5s", ...flags));

  await page.goto(copied.replace("state_of_charge", "state_of_chrage"));
  await shows(user.alert, /state_of_chrage/);
});

test("the theme follows the system until it is switched", async (t) => {
  const user = await visit(t, "", { colorScheme: "dark" });
  const scheme = () => user.page.evaluate(() => getComputedStyle(document.documentElement).colorScheme);
  assert.equal(await scheme(), "dark");
  await user.press("Switch to the light theme");
  await user.page.reload();
  assert.equal(await scheme(), "light");
});

test("a field that is set before the run is there in Configure, as it is from a link", async (t) => {
  const user = await visit(t);
  await user.open({ ...code("operated"), "train.smpasb": readFileSync(join(ROOT, "tests/fronts/train.smpasb")) });
  await user.select("/Tug.mass");
  await user.enter("4", "Set");
  await user.sees("/Tug.mass", "4");
  await user.run("3s", "00:00:03.000");
  await user.sees("/Tug.speed", "0.75");
});
