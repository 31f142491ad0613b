/** Numbers, times and foreign text, for the eye. */

import type { Value } from "../src/types.ts";

const ACTIVE = /(?!\n)[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** Spells out control characters, and marks that would reorder a line. Line feeds stay. */
export function printable(text: string): string {
  return text.replace(ACTIVE, (mark) => `\\u{${mark.charCodeAt(0).toString(16)}}`);
}

export function messageOf(error: unknown): string {
  return printable(error instanceof Error ? error.message : String(error)).trimEnd();
}

/** `1d 02:03:04.500`. */
export function clock(seconds: number): string {
  const ms = Math.round(Math.abs(seconds) * 1000);
  const part = (size: number, range: number, width = 2): string =>
    String(Math.floor(ms / size) % range).padStart(width, "0");
  const days = ms >= 86_400_000 ? `${Math.floor(ms / 86_400_000)}d ` : "";
  return `${seconds < 0 ? "−" : ""}${days}${part(3_600_000, 24)}:${part(60_000, 60)}:${part(1000, 60)}.${part(1, 1000, 3)}`;
}

/** A duration to the nanosecond, as the command line takes it: `1h30m`, `0.25s`. */
export function duration(seconds: number): string {
  const [whole = "0", fraction = ""] = Math.abs(seconds).toFixed(9).split(".");
  const count = Number(whole);
  const rest = `${count % 60}.${fraction}`.replace(/\.?0*$/, "");
  const parts = [`${Math.floor(count / 3600)}h`, `${Math.floor(count / 60) % 60}m`, `${rest}s`];
  const text = parts.filter((part) => !/^0[hms]$/.test(part)).join("");
  return text ? (seconds < 0 ? "-" : "") + text : "0s";
}

/** A whole number as it is, and any other to six digits. */
export function rounded(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  const short = Number(value.toPrecision(6));
  return Math.abs(short) < 1e-4 || Math.abs(short) >= 1e9 ? short.toExponential() : String(short);
}

/** Rounds the floats in a printed value. Quoted text and dates are left alone. */
export function glance(printed: string): string {
  const tokens = /"(?:\\.|[^"])*"?|(?<![\w:.])\d+\.\d{4,}(?:e-?\d+)?(?!\w)/g;
  return printed.replace(tokens, (token) => (token.startsWith('"') ? token : rounded(Number(token))));
}

const ESCAPED: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** Undoes the quotes of a printed string, since the simulator takes a string as it is, and reads any other text. */
export function unquoted(typed: string): string {
  const inside = /^"((?:\\.|[^"\\])*)"$/s.exec(typed)?.[1];
  const plain = (_: string, code: string | undefined, mark: string): string =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPED[mark] ?? mark);
  return inside?.replace(/\\(?:u\{([\da-f]{1,4})\}|(.))/gs, plain) ?? typed;
}

/** What an operation has returned. */
export function spelled(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(spelled).join(", ")}]`;
  if (typeof value !== "object") return printable(String(value));
  const members = Object.entries(value).map(([name, member]) => `${name}: ${spelled(member)}`);
  return `{${members.join(", ")}}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The last name of a path, of a file or of an object: `Battery.voltage` of `/Sat/Battery.voltage`. */
export function leaf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
