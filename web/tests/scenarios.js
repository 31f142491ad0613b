// Small scenarios as files, and a page that has the package.

import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { guest, launch, ROOT, scratch, serve } from "./support.js";

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** An assembly of `/Rig` with models as `{name: implementation}`, and any further elements. */
export function assembly(models, more = "") {
  const model = ([name, type]) => `<Model Name="${name}" Container="children" Implementation="${type}"/>`;
  return `<Assembly:Assembly Id="A" Name="A" ${XSI} xmlns:Assembly="http://www.ecss.nl/smp/2025/Smdl/Assembly"
      xmlns:LinkBase="http://www.ecss.nl/smp/2025/Smdl/LinkBase">
    <Model Name="Rig" Implementation="blocks::Group">${Object.entries(models).map(model).join("\n")}${more}</Model>
  </Assembly:Assembly>`;
}

/** A schedule that triggers entry points on one period, from time zero on. */
export function schedule(entryPoints, period = "PT1S") {
  const trigger = (path, index) =>
    `<Activity xsi:type="Schedule:Trigger" Id="a${index}" Name="a${index}"><EntryPoint>${path}</EntryPoint></Activity>`;
  return `<Schedule:Schedule Id="S" Name="S" ${XSI} xmlns:Schedule="http://www.ecss.nl/smp/2025/Smdl/Schedule"
      xmlns:xlink="http://www.w3.org/1999/xlink">
    <Task Id="T" Name="T">${entryPoints.map(trigger).join("\n")}</Task>
    <Event xsi:type="Schedule:SimulationEvent" Id="E" Name="E" SimulationTime="PT0S" CycleTime="${period}"
      RepeatCount="-1"><Task xlink:title="T" xlink:href="#T"/></Event>
  </Schedule:Schedule>`;
}

/** The files of built packages, as `{name: bytes}`. */
export const guests = (...names) =>
  Object.fromEntries(names.map((name) => [`${name}.wasm`, readFileSync(guest(name))]));

/** The files of an example, likewise. */
export function example(name) {
  const folder = join(ROOT, "examples", name);
  const paths = readdirSync(folder, { recursive: true }).filter((path) => /^(?!out).*\.\w+$/.test(path));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
}

/** What `load` takes for such files. */
export const inputs = (files) => Object.entries(files).map(([name, bytes]) => ({ name, bytes }));

/** Writes such files, and gives their folder. */
export function written(files, folder = scratch()) {
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

/** A page in Chromium. Its `open(files, options)` loads files by their addresses as `sim`, which logs to `log`. */
export async function packagePage() {
  const site = written({ "index.html": "<!doctype html><title>smpw</title>" });
  cpSync(join(ROOT, "web/dist/package"), join(site, "smpw"), { recursive: true });
  const browser = await launch();
  const page = await browser.newPage();
  await page.goto(await serve(site));
  let count = 0;
  const open = (files, options = {}) => {
    const folder = `files${count++}`;
    written(files, join(site, folder));
    const addresses = Object.keys(files).map((name) => `${folder}/${name}`);
    return page.evaluate(
      async ([addresses, options]) => {
        const { load } = await import("./smpw/browser.js");
        window.sim?.close();
        window.log = [];
        window.sim = await load(addresses, { ...options, onLog: (message) => window.log.push(message) });
      },
      [addresses, options],
    );
  };
  /** Calls a method of `sim`. A failure has the kind and the message of the page's. */
  const call = async (method, ...args) => {
    const { value, error } = await page.evaluate(
      ([method, args]) =>
        window.sim[method](...args).then(
          (value) => ({ value }),
          ({ kind, message }) => ({ error: { kind, message } }),
        ),
      [method, args],
    );
    if (error) throw Object.assign(new Error(), error);
    return value;
  };
  return { page, open, call, close: () => browser.close() };
}
