// What the tests share: the native binary, the guests, a file server on loopback, and Chromium.

import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, normalize } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

export const ROOT = join(import.meta.dirname, "../..");
export const SMPW = process.env.SMPW ?? join(ROOT, "target/release/smpw");

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** The file of a package that `cargo xtask guests` has built. */
export const guest = (name) => join(ROOT, "target/guests", `${name}.wasm`);

/** A folder that is removed when the process ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "smpw-"));
  process.setMaxListeners(0).on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the native simulator, and gives its standard output. */
export function native(args, cwd = ROOT) {
  return execFileSync(SMPW, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], maxBuffer: 1 << 28 });
}

/** Starts `smpw serve` on a free port of loopback, and gives what it prints. The caller stops it. */
export async function startService(...args) {
  const options = { env: { ...process.env, SMPW_TOKEN: "" }, stdio: ["ignore", "pipe", "inherit"] };
  const child = spawn(SMPW, ["serve", "-qq", "--address=127.0.0.1:0", ...args], options);
  const service = { stop: () => child.kill("SIGKILL") };
  process.setMaxListeners(0).on("exit", service.stop);
  for await (const line of createInterface(child.stdout)) {
    const [, name, value] = /^SMPW_(\w+)=(.*)/.exec(line);
    service[name.toLowerCase()] = value;
    if (name === "APP") return service;
  }
  throw new Error("smpw serve has ended");
}

/** Serves a folder as the plainest file server would, and gives its address. */
export async function serve(folder) {
  const server = createServer((request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname).replace(/\/$/, "/index.html");
    const file = join(folder, normalize(path));
    if (!existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" });
    response.end(readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  server.unref();
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Starts the Chromium that `CHROMIUM` names, or else the one on the path. The caller closes it. */
export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath, args: [...args, "--disable-sync", "--no-first-run"] });
}
