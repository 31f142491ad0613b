/** Two panes with a divider that the pointer or the arrow keys move. */

import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";

interface SplitProps {
  label: string;
  direction: "row" | "column";
  /** The share of the first pane at the start, in percent. */
  share: number;
  children: [ComponentChildren, ComponentChildren];
}

export function Split({ label, direction, share: initial, children: [first, second] }: SplitProps): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const [share, setShare] = useState(initial);
  const move = (to: number): void => setShare(Math.min(Math.max(to, 15), 85));
  const drag = ({ clientX, clientY }: PointerEvent): void => {
    const { left, top, width, height } = frame.current!.getBoundingClientRect();
    move(100 * (direction === "row" ? (clientX - left) / width : (clientY - top) / height));
  };
  return (
    <div ref={frame} class={`split ${direction}`} style={{ "--share": `${share}%` }}>
      {first}
      <div
        class="divider"
        role="separator"
        tabIndex={0}
        aria-label={label}
        aria-orientation={direction === "row" ? "vertical" : "horizontal"}
        aria-valuenow={Math.round(share)}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && drag(event)}
        onKeyDown={({ key }) => move(share + ({ ArrowLeft: -3, ArrowUp: -3, ArrowRight: 3, ArrowDown: 3 }[key] ?? 0))}
      />
      {second}
    </div>
  );
}
