// The app as the console of `smpw serve`, in Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { after, before, test } from "node:test";

import { shows, User } from "./app/user.js";
import { guest, launch, ROOT, serve, startService } from "./support.js";

const SATELLITE = join(ROOT, "examples/satellite");
const TRAIN = [guest("operated"), join(ROOT, "tests/fronts/train.smpasb")];
/** A page that asks for nothing further. */
const ICON = '<link rel="icon" href="data:,">';

let browser;
before(async () => void (browser = await launch()));
const services = [];
after(async () => {
  await browser?.close();
  for (const started of services) started.stop();
});

/** Starts a service, which outlasts the pages of its test. */
async function service(...inputs) {
  const started = await startService(...inputs);
  services.push(started);
  return started;
}

const legend = (user, path) => user.page.locator(`.series[data-path="${path}"] b`);

async function plot(user, path) {
  await user.select(path);
  await user.page.keyboard.press("p");
  await legend(user, path).waitFor();
}

test("a wing that is failed in one page changes the plot in another", async (t) => {
  const { app } = await service(SATELLITE);
  const [pilot, watcher] = [await User.visit(t, browser, app), await User.visit(t, browser, app)];
  await plot(watcher, "/Sat/WingA.power");
  await pilot.page.getByLabel("Speed").selectOption("10");
  await pilot.press("Run");
  await shows(watcher.state, "Executing");
  await shows(legend(watcher, "/Sat/WingA.power"), /^[1-9]\d+/);
  const chart = watcher.page.getByRole("img", { name: /WingA\.power/ }).locator("canvas");
  const drawn = () => chart.evaluate((canvas) => canvas.toDataURL());
  const inSunlight = await drawn();

  await pilot.select("/Sat/WingA.open_circuit");
  await pilot.press("Inject failure", pilot.details);
  await shows(legend(watcher, "/Sat/WingA.power"), "0");
  assert.notEqual(await drawn(), inSunlight);
  await shows(watcher.page.getByRole("listbox", { name: "Log" }), /set \/Sat\/WingA\.open_circuit/);
  assert.equal(await watcher.page.getByLabel("Speed").inputValue(), "10");

  await watcher.press("Hold");
  await shows(pilot.state, "Standby");
  await pilot.press("Reset");
  await watcher.holds("00:00:00.000");
  await shows(legend(watcher, "/Sat/WingA.power"), "–");
});

test("the token is in no address, no referrer and no link", async (t) => {
  const { app, token } = await service(...TRAIN);
  const user = await User.visit(t, browser, "about:blank", { permissions: ["clipboard-read", "clipboard-write"] }, app);
  const requests = [];
  user.page.on("request", (request) => requests.push(request));
  await user.page.goto(app);
  await user.run("2s", "00:00:02.000");
  await user.press("Copy link");
  await shows(user.page.locator(".notice"), "Link copied");
  assert.equal(await user.page.evaluate(() => navigator.clipboard.readText()), app.split("#")[0]);
  assert.equal(user.page.url(), app.split("#")[0]);
  for (const request of requests) {
    assert.ok(!request.url().split("#")[0].includes(token) && !request.headers().referer, request.url());
  }
  await user.page.reload();
  await user.holds("00:00:02.000");
});

test("a page that has lost its connection catches up", async (t) => {
  const { app } = await service(...TRAIN);
  const pilot = await User.visit(t, browser, app);
  const watcher = await User.visit(t, browser, app);
  watcher.expects(/ERR_INTERNET_DISCONNECTED/);
  await plot(watcher, "/Tug.speed");
  await watcher.page.context().setOffline(true);
  await shows(watcher.alert, /does not answer/);
  await pilot.run("5s", "00:00:05.000");
  await watcher.page.context().setOffline(false);
  await watcher.holds("00:00:05.000");
  await shows(legend(watcher, "/Tug.speed"), "5");
  assert.equal(await watcher.alert.count(), 0);
  assert.equal((await watcher.download("Download CSV")).toString(), "time,/Tug.speed\n1,1\n2,2\n3,3\n4,4\n5,5\n");
});

test("a fault and a breakpoint of one page reach the other", async (t) => {
  const { app } = await service(...TRAIN);
  const [pilot, watcher] = [await User.visit(t, browser, app), await User.visit(t, browser, app)];
  pilot.expects(/409/);
  await pilot.run("2s", "00:00:02.000");
  const [breakpoint] = watcher.write({ "two.bp": await pilot.download("Save breakpoint") });
  await pilot.select("/Tug.Crash");
  await pilot.press("Execute", pilot.details);
  await shows(watcher.state, "Fault");
  await watcher.choose("Load breakpoint", [breakpoint]);
  await pilot.holds("00:00:02.000");
  await pilot.sees("/Tug.speed", "2");
});

test("without inputs, the app asks for the token, lists the simulations and takes uploads", async (t) => {
  const { app, token } = await service();
  const user = await User.visit(t, browser, app.split("#")[0]);
  user.expects(/401|422/);
  await user.page.getByLabel("Token").fill(token);
  await user.press("Connect");
  await user.page.locator(".drop-zone").waitFor();
  await user.drop(user.write({ "wrong.smpasb": "<a>" }));
  await shows(user.alert, /wrong\.smpasb/);

  const manifest = "version = 1\ninputs = ['code/operated.wasm', 'train.smpasb']\n[run.set]\n'/Tug.mass' = 2";
  const [code, assembly] = TRAIN.map((file) => readFileSync(file));
  user.write({ "train/code/operated.wasm": code, "train/train.smpasb": assembly, "train/smpw.toml": manifest });
  await user.drop([join(user.folder, "train")]);
  await user.run("3s", "00:00:03.000");
  await user.press("All simulations");
  await shows(user.page.getByRole("table", { name: "Simulations" }), /Train.*Standby00:00:03\.000/);
  await user.press("Attach");
  await user.sees("/Tug.speed", "1.5");
});

test("another site's page can do nothing to a service without a token", async (t) => {
  const { app, url } = await service(...TRAIN, "--no-token");
  const own = await User.visit(t, browser, app);
  await own.run("1s", "00:00:01.000");

  const other = await User.visit(t, browser, await serve(dirname(own.write({ "index.html": ICON })[0])), {}, url);
  other.expects(/403/);
  const step = `${url}/v1/simulations/${new URL(app).searchParams.get("simulation")}/step`;
  const answer = other.page.waitForResponse(step);
  await other.page.evaluate(
    (step) => fetch(step, { method: "POST", mode: "no-cors", body: "{}" }).catch(() => {}),
    step,
  );
  assert.equal((await answer).status(), 403);
  assert.equal((await fetch(app)).headers.get("content-security-policy"), "frame-ancestors 'none'");
});
