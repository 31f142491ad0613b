// The package among the ways of a page.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { guests, packagePage } from "./scenarios.js";
import { guest } from "./support.js";

const { page, open, close } = await packagePage();
after(close);

test("a worker that the server lacks is an error that says what to do", async () => {
  await page.route("**/worker.js", (route) => route.fulfill({ status: 404 }), { times: 1 });
  await assert.rejects(open(guests("blocks")), /worker cannot be started[^]*optimizeDeps\.exclude/);
});

test("an address heeds the page's base, and the files of a picker are inputs", async () => {
  await page.route("**/elsewhere/blocks.wasm", (route) => route.fulfill({ path: guest("blocks") }));
  await page.evaluate(async () => (window.smpw = await import("./smpw/browser.js")));
  await page.setContent('<base href="/elsewhere/"><input type="file">');
  await page.setInputFiles("input", guest("blocks"));
  const titles = await page.evaluate(async () => {
    const inputs = ["blocks.wasm", document.querySelector("input").files];
    return (await Promise.all(inputs.map((input) => window.smpw.load(input)))).map((sim) => sim.title);
  });
  for (const title of titles) assert.match(title, /blocks/);
});
