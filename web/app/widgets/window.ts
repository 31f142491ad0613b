/** Long lists of which only the rows in sight are in the document. */

import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** The height of a row in pixels, as `--row` has it. */
export const ROW = 24;
const SPARE_ROWS = 6;

interface ListWindow {
  /** For the element that scrolls. */
  scroller: RefObject<HTMLDivElement | null>;
  /** The indices of the rows to draw. */
  indices: number[];
  /** How many rows fit. */
  page: number;
  reveal: (index: number) => void;
}

export function useWindow(count: number): ListWindow {
  const scroller = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const [page, setPage] = useState(0);
  useLayoutEffect(() => {
    const element = scroller.current!;
    const measure = (): void => {
      setTop(Math.floor(element.scrollTop / ROW));
      setPage(Math.floor(element.clientHeight / ROW));
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener("scroll", measure, { passive: true });
    return () => observer.disconnect();
  }, []);

  const reveal = (index: number): void => {
    const element = scroller.current;
    if (!element) return;
    const least = (index + 1) * ROW - element.clientHeight;
    element.scrollTop = Math.min(Math.max(element.scrollTop, least), index * ROW);
    setTop(Math.floor(element.scrollTop / ROW));
  };
  const first = Math.max(0, Math.min(top, count - page) - SPARE_ROWS);
  const length = Math.min(count - first, page + 2 * SPARE_ROWS);
  return { scroller, indices: Array.from({ length }, (_, at) => first + at), page, reveal };
}

/** Where a key moves the cursor of a list, if it is one that does. */
export function moved(key: string, cursor: number, count: number, page: number): number | undefined {
  const steps: Record<string, number> = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -page,
    PageDown: page,
    Home: -Infinity,
    End: Infinity,
  };
  const step = steps[key];
  return step === undefined ? undefined : Math.max(0, Math.min(cursor + step, count - 1));
}
