/** Has jco turn a component into core modules, and the script that joins them and converts their values. */

import type { generate } from "@bytecodealliance/jco-transpile/component";

// The package's own entry point would fetch its files by itself, and in Node give jco the whole file system.
import { instantiate } from "../../node_modules/@bytecodealliance/jco-transpile/vendor/js-component-bindgen-component-instantiation.js";
import { type Interface, wasi } from "./wasi.ts";

/** The function that jco generates. */
export type Instantiate<Module, Exports> = (
  module: (name: string) => Module | undefined,
  imports: Record<string, Interface>,
  instantiateCore: (module: Module, imports: WebAssembly.Imports) => WebAssembly.Instance,
) => Exports;

export interface Transpiled<Module> {
  modules: Map<string, Uint8Array>;
  instantiate: Instantiate<Module, Record<string, Interface | undefined>>;
}

/** Told of each list and string before it is copied out of a guest. It throws if that is too much. */
export type Meter = (bytes: number, isData: boolean) => void;

/** The bytes that jco allows one list. */
const MAX_LIST = (1 << 28) - 1;
/**
 * jco's check of a list that leaves a guest, whose bound tells the size of an item. One that it copies in one go
 * starts at `ptr`, and any other at `base`. One that enters a guest starts at `result`, and has no limit.
 */
const LIST_CHECK = /\b(ptr|base)(\d+) < 0 \|\| len\2 < 0 \|\| len\2 > (\d+)/g;

/** Gives each interface that a component asks for. */
export function importsFrom(find: (name: string) => Interface): Record<string, Interface> {
  return new Proxy({}, { get: (_, name) => find(String(name)) });
}

export class Transpiler {
  /** @param modules Those of jco, by the names of their files. */
  constructor(private readonly modules: Map<string, WebAssembly.Module>) {}

  transpile<Module>(component: Uint8Array, meter: Meter): Transpiled<Module> {
    const modules = new Map(this.generate(component));
    const script = new TextDecoder()
      .decode(modules.get("package.js"))
      .replace(/^export (?=function instantiate|const _util)/gm, "")
      .replace(LIST_CHECK, (check, start: string, number: string, most: string) => {
        const size = Math.round(MAX_LIST / Number(most));
        return `$meter((len${number} >>> 0) * ${size}, ${start === "ptr" && size === 1}) || ${check}`;
      });
    modules.delete("package.js");

    class MeteredDecoder extends TextDecoder {
      override decode(bytes: Uint8Array<ArrayBuffer>): string {
        meter(bytes.byteLength, false);
        return super.decode(bytes);
      }
    }
    // A model may load a package in the middle of a call, so this cannot wait for an `import()`.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    const define = new Function("$meter", "TextDecoder", `"use strict";${script}\nreturn instantiate;`);
    const instantiate = (define as (...given: unknown[]) => Transpiled<Module>["instantiate"])(meter, MeteredDecoder);
    return { modules, instantiate };
  }

  private generate(component: Uint8Array): [string, Uint8Array][] {
    let lastWords = "";
    try {
      return this.jco((text) => (lastWords += text)).generate(component, {
        name: "package",
        instantiation: { tag: "sync" },
        base64Cutoff: 0,
        multiMemory: true,
        noNodejsCompat: true,
        noTypescript: true,
        perfSyncFastPath: true,
      }).files;
    } catch (cause) {
      // A panic is a trap that says nothing. Its reason follows the line with its place.
      const reason = /panicked at .*\n(.*)/.exec(lastWords)?.[1];
      throw reason ? new Error(`it uses what jco cannot translate: ${reason}`, { cause }) : cause;
    }
  }

  /** A fresh one each time, since it keeps its memory and cannot go on after a panic. */
  private jco(print: (text: string) => void): { generate: typeof generate } {
    const serve = (name: string, size = 0n, bytes?: Uint8Array): unknown => {
      if (name === "stdout" || name === "stderr") return print(new TextDecoder().decode(bytes));
      if (name === "random-bytes") return new Uint8Array(Number(size));
      throw new Error("jco has given up on it");
    };
    return (instantiate as unknown as Instantiate<WebAssembly.Module, { generate: typeof generate }>)(
      (name) => this.modules.get(name),
      importsFrom(wasi(serve, Infinity)),
      (module, imports) => new WebAssembly.Instance(module, imports),
    );
  }
}
