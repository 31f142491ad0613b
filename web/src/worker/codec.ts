/** Values as bytes in the simulator's memory. `crates/sandbox/src/browser/codec.rs` describes them. */

const enum Tag {
  Undefined,
  False,
  True,
  Number,
  Signed,
  Unsigned,
  Text,
  Bytes,
  List,
  Object,
  Case,
  Error,
  Words,
}

/** The error of a `result`. */
export class Failed {
  constructor(readonly error: unknown) {}
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const KEPT = 1 << 16;

/** `entry-point` as `entryPoint`. */
export function camelCase(name: string): string {
  return name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

export class Mailbox {
  /** The simulator's memory. It is made anew whenever that has grown. */
  private bytes: Uint8Array<ArrayBufferLike> = new Uint8Array();
  private view: DataView = new DataView(new ArrayBuffer(0));
  private at = 0;
  /** Each Rust name as a case and as a member, by its address and length. */
  private readonly names = new Map<number, readonly [string, string]>();
  private out = new Uint8Array(KEPT);
  private outView = new DataView(this.out.buffer);
  private size = 0;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly reserve: (size: number) => number,
  ) {}

  read(address: number): unknown {
    this.refresh();
    this.at = address >>> 0;
    return this.value();
  }

  write(value: unknown): void {
    this.size = 0;
    this.put(value);
    const address = this.reserve(this.size) >>> 0;
    this.refresh();
    this.bytes.set(this.out.subarray(0, this.size), address);
    if (this.out.length > KEPT) {
      this.out = new Uint8Array(KEPT);
      this.outView = new DataView(this.out.buffer);
    }
  }

  private refresh(): void {
    if (this.bytes.length === 0) {
      this.bytes = new Uint8Array(this.memory.buffer);
      this.view = new DataView(this.memory.buffer);
    }
  }

  /** Where the next so many bytes start. */
  private take(size: number): number {
    return (this.at += size) - size;
  }

  private count(): number {
    return this.view.getUint32(this.take(4), true);
  }

  private span(size: number): Uint8Array {
    return this.bytes.subarray(this.take(size), this.at);
  }

  private name(): readonly [string, string] {
    const address = this.count();
    const length = this.view.getUint8(this.take(1));
    let spellings = this.names.get(address * 256 + length);
    if (!spellings) {
      const rust = decoder.decode(this.bytes.subarray(address, address + length));
      const wit = rust.replace(/_|(?<=.)(?=[A-Z])/g, "-").toLowerCase();
      this.names.set(address * 256 + length, (spellings = [wit, camelCase(wit)]));
    }
    return spellings;
  }

  private value(): unknown {
    const tag: Tag = this.view.getUint8(this.take(1));
    switch (tag) {
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Number:
        return this.view.getFloat64(this.take(8), true);
      case Tag.Signed:
        return this.view.getBigInt64(this.take(8), true);
      case Tag.Unsigned:
        return this.view.getBigUint64(this.take(8), true);
      case Tag.Text:
        return decoder.decode(this.span(this.count()));
      case Tag.Bytes:
        return this.span(this.count()).slice();
      case Tag.Words:
        return new Uint32Array(this.span(4 * this.count()).slice().buffer);
      case Tag.Case:
        return this.name()[0];
      case Tag.List: {
        const items: unknown[] = [];
        for (let left = this.count(); left > 0; left--) items.push(this.value());
        return items;
      }
      case Tag.Object: {
        const object: Record<string, unknown> = {};
        for (let left = this.count(); left > 0; left--) object[this.name()[1]] = this.value();
        return object;
      }
      default:
        return undefined;
    }
  }

  /** Writes a tag, and gives where the so many bytes after it start. */
  private tagged(tag: Tag, size: number): number {
    if (this.size + 1 + size > this.out.length) {
      const larger = new Uint8Array(2 * this.size + 1 + size);
      larger.set(this.out.subarray(0, this.size));
      this.out = larger;
      this.outView = new DataView(larger.buffer);
    }
    this.out[this.size] = tag;
    return (this.size += 1 + size) - size;
  }

  private counted(tag: Tag, count: number, bytes?: Uint8Array): void {
    const at = this.tagged(tag, 4 + (bytes?.length ?? 0));
    this.outView.setUint32(at, count, true);
    if (bytes) this.out.set(bytes, at + 4);
  }

  private put(value: unknown): void {
    if (typeof value === "number") {
      const at = this.tagged(Tag.Number, 8);
      this.outView.setFloat64(at, value, true);
    } else if (typeof value === "bigint") {
      const at = this.tagged(Tag.Signed, 8);
      this.outView.setBigInt64(at, value, true);
    } else if (typeof value === "boolean") {
      this.tagged(value ? Tag.True : Tag.False, 0);
    } else if (typeof value === "string") {
      const bytes = encoder.encode(value);
      this.counted(Tag.Text, bytes.length, bytes);
    } else if (value instanceof Uint8Array) {
      this.counted(Tag.Bytes, value.length, value);
    } else if (value instanceof Failed) {
      this.tagged(Tag.Error, 0);
      this.put(value.error);
    } else if (typeof value === "object" && value !== null) {
      const items: unknown[] = Array.isArray(value) ? value : Object.values(value);
      this.counted(Tag.List, items.length);
      for (const item of items) this.put(item);
    } else {
      this.tagged(Tag.Undefined, 0);
    }
  }
}
