/** Refuses the arguments that would otherwise be passed over in silence. Not every caller has types. */

import { SmpError } from "./error.ts";

/** A copy, so that the rest of a larger buffer is not sent along. */
export function bytesOf(what: string, bytes: Uint8Array | ArrayBuffer): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice();
  // It may come from another frame, whose class is another.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") return new Uint8Array(bytes.slice(0));
  throw new SmpError(`error: the bytes of ${what} must be a \`Uint8Array\` or an \`ArrayBuffer\``, "input");
}

/** The value of the one option that a call has. */
export function option<T extends object, K extends keyof T & string>(options: T, name: K): T[K] {
  const other = typeof options === "object" ? Object.keys(options).find((key) => key !== name) : String(options);
  if (other === undefined) return options[name];
  throw new SmpError(`error: \`${other}\` is no option of this call, which takes \`{ ${name} }\``, "input");
}
