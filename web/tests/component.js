// Packages written as WebAssembly text. They have no models, and do their work when they are initialised.

import { parse } from "@bytecodealliance/jco-transpile/wasm-tools";

const TYPES = {
  exception: `(record (field "name" string) (field "description" string) (field "message" string)
    (field "sender" (option u32)))`,
  "package-info": `(record (field "name" string) (field "version" string) (field "description" string)
    (field "dependencies" (list string)))`,
  uuid: '(record (field "high" u64) (field "low" u64))',
  slice: '(record (field "field" u32) (field "offset" u32) (field "size" u32))',
  "any-simple": `(variant ${`char8 u8, boolean bool, int8 s8, uint8 u8, int16 s16, uint16 u16, int32 s32, uint32 u32,
    int64 s64, uint64 u64, real32 f32, real64 f64, duration s64, date-time s64, string8 string`
    .split(",")
    .map((it) => it.replace(/(\S+) (\S+)/, '(case "$1" $2)'))
    .join("")})`,
};
const DATA = "(list u8)";
const throws = (ok = "") => `(result ${ok} (error $exception))`;

/** Each function's parameters, its result, and the parameters of its core function. */
const EXPORTS = {
  library: {
    describe: [[], "$package-info", ""],
    initialise: [["bool"], throws(), "i32"],
    finalise: [[], "", ""],
  },
  component: {
    "create-instance": [["$uuid", "u32"], throws("u32"), "i64 i64 i32"],
    "delete-instance": [["u32"], "", "i32"],
    publish: [["u32"], throws(), "i32"],
    configure: [["u32"], throws(), "i32"],
    connect: [["u32"], throws(), "i32"],
    disconnect: [["u32"], throws(), "i32"],
    "remove-links": [["u32", "u32"], "", "i32 i32"],
    store: [["u32", "string"], throws(DATA), "i32 i32 i32"],
    restore: [["u32", "string", DATA], throws(), "i32 i32 i32 i32 i32"],
  },
  features: {
    execute: [["u32"], "", "i32"],
    notify: [["u32", "u32", "(option $any-simple)"], "", "i32 i32 i32 i32 i64 i32"],
    "read-fields": [["(list $slice)"], DATA, "i32 i32"],
    "write-fields": [["(list $slice)", DATA], "", "i32 i32 i32 i32"],
    invoke: [["u32", DATA], throws(DATA), "i32 i32 i32"],
    "get-property": [["u32"], throws(DATA), "i32"],
    "set-property": [["u32", DATA], throws(), "i32 i32 i32"],
    "reference-changed": [["u32"], "", "i32"],
  },
};

/**
 * Assembles a package. Its heap has 17 pages, of which the first is zeros but for its description at 0 to 128.
 *
 * @param run The code of `initialise`.
 * @param module What else its module has. It imports `$log`, and the heap as its first memory.
 * @param before What its component has ahead of that module. It can name the canonical options as `OPTIONS`.
 * @param given Further arguments of that module.
 * @param encoding That of its strings.
 * @param results Result types in place of the right ones, by function.
 */
export function component({ run = "", module = "", before = "", given = "", encoding = "utf8", results = {} }) {
  const [core, lifted] = [[], []];
  for (const [group, functions] of Object.entries(EXPORTS)) {
    const signatures = Object.entries(functions).map(([name, [parameters, right, flat]]) => {
      const result = results[name] ?? right;
      const body = { describe: "i32.const 0", initialise: `${run} i32.const 128` }[name] ?? (result && "i32.const 128");
      core.push(`(func (export "${name}") (param ${flat}) ${result && "(result i32)"} ${body})`);
      const declared = parameters.map((type, index) => `(param "p${index}" ${type})`).join("");
      return `(func $${name} ${declared} ${result && `(result ${result})`}
        (canon lift (core func $main "${name}") OPTIONS))`;
    });
    const types = Object.keys(TYPES).filter((type) => signatures.join().includes(`$${type}`));
    const text = `${types.map((type) => `(type $${type} ${TYPES[type]})`).join("")} ${signatures.join("")}
      (instance $${group} ${types.map((type) => `(export "${type}" (type $${type}))`).join("")}
        ${Object.keys(functions).reduce((all, name) => `${all} (export "${name}" (func $${name}))`, "")})
      (export "smpw:smp/${group}@1.0.0" (instance $${group}))`;
    lifted.push(text.replace(new RegExp(`\\$(?=${types.join("|")})`, "g"), () => `$${group}.`));
  }
  const text = `(component
    (import "smpw:smp/logger@1.0.0" (instance $logger
      (export "log" (func (param "sender" u32) (param "message" string) (param "kind" u32)))))
    (core module $heap
      (memory (export "memory") 17)
      (data (i32.const 0) "\\40\\00\\00\\00\\01\\00\\00\\00") (data (i32.const 64) "p")
      (func (export "realloc") (param i32 i32 i32 i32) (result i32) i32.const 65536))
    (core instance $heap (instantiate $heap))
    (alias core export $heap "memory" (core memory $memory))
    (alias core export $heap "realloc" (core func $realloc))
    (core func $log (canon lower (func $logger "log") OPTIONS))
    ${before}
    (core module $main
      (import "heap" "memory" (memory 17))
      (import "host" "log" (func $log (param i32 i32 i32 i32)))
      ${module} ${core.join("\n")})
    (core instance $main (instantiate $main
      (with "heap" (instance $heap)) (with "host" (instance (export "log" (func $log)))) ${given}))
    ${lifted.join("\n")})`;
  return parse(text.replaceAll("OPTIONS", `(memory $memory) (realloc $realloc) string-encoding=${encoding}`));
}
