// Bundles the package into dist/package and the app into dist/app. `cargo xtask web` builds dist/simulator.wasm
// first, and then runs this.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

import { build } from "esbuild";

process.chdir(import.meta.dirname);
const common = { bundle: true, format: "esm", target: "es2023", legalComments: "none", logLevel: "warning" };

/** A module without its custom sections. The names of the simulator's functions are a sixth of its size. */
function stripped(module) {
  const kept = [module.subarray(0, 8)];
  for (let start = 8, end; start < module.length; start = end) {
    // A section is its kind, its size in groups of seven bits, and its contents.
    let size = 0;
    end = start + 1;
    for (let shift = 0, more = true; more; shift += 7) {
      size += (module[end] & 0x7f) << shift;
      more = module[end++] >= 0x80;
    }
    end += size;
    if (module[start] !== 0) kept.push(module.subarray(start, end));
  }
  return Buffer.concat(kept);
}

/** Writes the worker with all that it loads, and the licences of the packages that are bundled. */
async function worker(folder, bundled) {
  rmSync(folder, { recursive: true, force: true });
  await build({ ...common, entryPoints: { worker: "src/worker/browser.ts" }, outdir: folder, minify: true });
  writeFileSync(`${folder}/simulator.wasm`, stripped(readFileSync("dist/simulator.wasm")));
  const licence = (name, file) => `${name}\n\n${readFileSync(file, "utf8")}`;
  const others = bundled.map((name) => licence(name, `node_modules/${name}/LICENSE`));
  writeFileSync(`${folder}/LICENSES.txt`, [licence("smpw", "../LICENSE"), ...others].join("\n\n"));
}

async function library(outdir) {
  await worker(outdir, []);
  await build({ ...common, entryPoints: ["src/browser.ts"], outdir });
  await build({ ...common, entryPoints: ["src/node.ts"], outdir, platform: "node" });
  const entryPoints = { "worker-node": "src/worker/node.ts" };
  await build({ ...common, entryPoints, outdir, platform: "node", minify: true });
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}

/** Writes the satellite in the form that `smpw web` gives a scenario. */
function satellite(folder) {
  const source = "../examples/satellite";
  const isPart = (name) => /(\.smp\w+|\.toml|\.pub|\.minisig)$/.test(name) && !name.startsWith("out");
  const names = readdirSync(source, { recursive: true }).map((name) => name.replaceAll("\\", "/"));
  const files = names
    .filter(isPart)
    .sort()
    .map((name) => ({ name, url: name }));
  for (const { name } of files) {
    mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
    cpSync(`${source}/${name}`, `${folder}/${name}`);
  }
  writeFileSync(`${folder}/scenario.json`, JSON.stringify({ inputs: ["smpw.toml"], include: [], trust: [], files }));
}

async function app(outdir) {
  await worker(outdir, ["preact", "uplot", "@dagrejs/dagre", "@dagrejs/graphlib"]);
  satellite(`${outdir}/satellite`);
  mkdirSync(`${outdir}/scenario`);
  writeFileSync(`${outdir}/scenario/scenario.json`, "null");
  await build({ ...common, entryPoints: { app: "app/main.tsx" }, outdir, minify: true });
  cpSync("app/index.html", `${outdir}/index.html`);
}

await library("dist/package");
await app("dist/app");
