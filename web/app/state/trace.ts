/** The history of one plotted field, in bounded memory. */

/** The most points that are kept. */
export const MOST_POINTS = 16_384;
/** The most spans that thinning cuts the history into. Each keeps up to five points. */
const SPANS = 2048;

export class Trace {
  times: number[] = [];
  /** Null where there was no finite value. */
  values: (number | null)[] = [];

  /** Times must not go back. A second value for the same time replaces the first. */
  add(time: number, value: number | null): void {
    if (this.times.at(-1) === time) {
      this.times.pop();
      this.values.pop();
    }
    if (this.times.length >= MOST_POINTS) this.thin();
    this.times.push(time);
    this.values.push(value);
  }

  /** The latest value at `time`, and undefined before the first. */
  at(time: number): number | null | undefined {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle]! <= time) low = middle + 1;
      else high = middle;
    }
    return this.values[low - 1];
  }

  /**
   * Keeps the first, least, greatest and last point of each span, and a gap, so that no peak is lost.
   * The width of a span is a power of two, so that a later span is made of whole earlier ones.
   */
  private thin(): void {
    const { times, values } = this;
    const width = 2 ** Math.ceil(Math.log2((times.at(-1)! - times[0]!) / SPANS));
    const kept: number[] = [];
    for (let first = 0, next = 0; first < times.length; first = next) {
      const span = Math.floor(times[first]! / width);
      let [least, greatest, gap] = [first, first, first];
      for (; next < times.length && Math.floor(times[next]! / width) === span; next++) {
        const value = values[next] ?? null;
        if (value === null) gap = next;
        else {
          if (value < (values[least] ?? Infinity)) least = next;
          if (value > (values[greatest] ?? -Infinity)) greatest = next;
        }
      }
      kept.push(...[...new Set([first, least, greatest, gap, next - 1])].sort((a, b) => a - b));
    }
    this.times = kept.map((at) => times[at]!);
    this.values = kept.map((at) => values[at] ?? null);
  }
}
