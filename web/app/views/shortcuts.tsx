/** The keys that work everywhere, and the dialog that lists them. */

import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

import { Button } from "../widgets/button.tsx";

interface Shortcut {
  key: string;
  does: string;
  act: () => unknown;
}

const IN_THE_TREE = [
  { key: "↑ ↓", does: "Move in the tree" },
  { key: "← →", does: "Close and open" },
  { key: "Enter", does: "Go to the controls of the selection" },
  { key: "Esc", does: "Go back to the tree" },
];

export function Shortcuts({ shortcuts }: { shortcuts: Shortcut[] }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const help = { key: "?", does: "Show these keys", act: () => dialog.current?.showModal() };
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (event.ctrlKey || event.metaKey || event.altKey || dialog.current?.open) return;
      if (event.key === "Escape") return document.getElementById("tree")?.focus();
      if (event.target instanceof Element && event.target.matches("input:not([type=checkbox]), select")) return;
      const shortcut = [...shortcuts, help].find(({ key }) => key === event.key.toLowerCase());
      if (!shortcut) return;
      event.preventDefault();
      shortcut.act();
    };
    window.addEventListener("keydown", listener);
    return () => window.removeEventListener("keydown", listener);
  });
  return (
    <>
      <Button look="quiet" icon="keys" title="Keyboard shortcuts" onPress={help.act} />
      <dialog ref={dialog} class="card" aria-label="Keyboard shortcuts">
        <div class="bar">
          <h2>Keyboard shortcuts</h2>
          <Button look="quiet" icon="close" title="Close" onPress={() => dialog.current?.close()} />
        </div>
        <dl>
          {[...shortcuts, ...IN_THE_TREE, help].map(({ key, does }) => (
            <div key={key}>
              <dt>
                <kbd>{key.length === 1 ? key.toUpperCase() : key}</kbd>
              </dt>
              <dd>{does}</dd>
            </div>
          ))}
        </dl>
      </dialog>
    </>
  );
}
