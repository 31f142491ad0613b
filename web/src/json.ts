/** JSON with the numbers that it lacks, in the dialect that `crates/protocol/src/json.rs` has for JavaScript. */

export function stringify(request: unknown): string {
  return JSON.stringify(request, (_, value: unknown) => {
    if (typeof value === "bigint") return { "#": `${value}n` };
    if (Object.is(value, -0)) return { "#": "-0" };
    if (typeof value === "number" && !Number.isFinite(value)) return { "#": String(value) };
    // JSON has the shortest digits that give the same float, and an integer field would take those as they are.
    if (typeof value === "number" && Math.abs(value) >= 2 ** 53 && value >= -(2 ** 63) && value < 2 ** 64) {
      return { "#": `${BigInt(value)}n` };
    }
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  });
}

export function parse<T>(json: string): T {
  const revive = (_: string, value: unknown): unknown => {
    if (typeof value !== "object" || value === null || !("#" in value)) return value;
    const text = String(value["#"]);
    return text.endsWith("n") ? BigInt(text.slice(0, -1)) : Number(text);
  };
  return JSON.parse(json, json.includes('{"#":') ? revive : undefined) as T;
}
