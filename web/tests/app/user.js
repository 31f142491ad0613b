// The app as its user works it.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { scratch } from "../support.js";

/** Waits until what `locator` shows is that text, or matches that pattern. */
export async function shows(locator, expected) {
  const whole = (text) => new RegExp(`^${text.replace(/[^\w\s]/g, "\\$&")}$`);
  try {
    await locator.filter({ hasText: typeof expected === "string" ? whole(expected) : expected }).waitFor();
  } catch {
    const alerts = await locator.page().getByRole("alert").allTextContents();
    assert.fail(`${locator} shows ${JSON.stringify(await locator.allTextContents())}, not ${expected}\n${alerts}`);
  }
}

export class User {
  /**
   * Opens the app. When the test ends, nothing may have gone to another origin than its own or that of `also`, and no
   * error to the console but those that the user `expects`.
   */
  static async visit(test, browser, address, options = {}, also = address) {
    const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
    context.setDefaultTimeout(120_000);
    const complaints = [];
    const origins = [address, also].map((url) => new URL(url).origin);
    context.on(
      "request",
      (request) => origins.includes(new URL(request.url()).origin) || complaints.push(request.url()),
    );
    context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    context.on("weberror", (error) => complaints.push(error.error().stack));
    const user = new User(await context.newPage());
    test.after(async () => {
      await context.close();
      assert.deepEqual(
        complaints.filter((complaint) => !user.expected?.test(complaint)),
        [],
      );
    });
    await user.page.goto(address);
    return user;
  }

  constructor(page) {
    this.page = page;
    this.folder = scratch();
    this.alert = page.getByRole("alert");
    this.details = page.getByRole("region", { name: "Details" });
    this.state = page.locator("#state");
    this.time = page.locator("#simulation-time");
  }

  /** Lets errors that match this pattern into the console, where a browser notes each request that has failed. */
  expects(pattern) {
    this.expected = pattern;
  }

  /** Writes files to the user's disk, and gives their paths. */
  write(files) {
    return Object.entries(files).map(([name, contents]) => {
      const path = join(this.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, contents);
      return path;
    });
  }

  /** Drags files or folders from the disk onto the page, through the browser's own handling of input. */
  async drop(paths) {
    await this.page.locator(".welcome, .workbench").waitFor();
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files: paths, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await session.send("Input.dispatchDragEvent", { type, x: 600, y: 300, data });
    }
    await session.detach();
  }

  async open(files) {
    await this.drop(this.write(files));
    await shows(this.state, "Standby");
  }

  press(name, within = this.page) {
    return within.getByRole("button", { name, exact: true }).click();
  }

  show(tab) {
    return this.page.getByRole("tab", { name: tab }).click();
  }

  /** Runs for a while, up to the time `until` on the clock. */
  async run(duration, until) {
    await this.page.getByLabel("Duration").fill(duration);
    await this.press("Run");
    await this.holds(until);
  }

  async holds(time) {
    await shows(this.time, time);
    await shows(this.state, "Standby");
  }

  row(path) {
    return this.page.locator(`[role=treeitem][data-path="${path}"]`);
  }

  async select(path) {
    await this.page.getByLabel("Search the models").fill(path);
    await this.row(path).and(this.page.locator('[aria-level="1"]')).click();
    await shows(this.details.getByRole("heading"), path);
  }

  async sees(path, text) {
    await this.select(path);
    await shows(this.row(path).locator(".value"), text);
  }

  /** Types a value for the selection, and presses a button. */
  async enter(text, button) {
    await this.details.getByLabel("Value").fill(text);
    await this.press(button, this.details);
  }

  async download(button) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(button)]);
    return readFileSync(await download.path());
  }

  async choose(button, paths) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.press(button)]);
    await chooser.setFiles(paths);
  }
}
