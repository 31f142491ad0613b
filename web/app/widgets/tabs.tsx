/** A pane with several views, of which one is shown. */

import type { ComponentChildren, VNode } from "preact";

interface TabsProps<Name extends string> {
  label: string;
  views: Record<Name, ComponentChildren>;
  shown: Name;
  onShow: (name: Name) => void;
}

export function Tabs<Name extends string>({ label, views, shown, onShow }: TabsProps<Name>): VNode {
  const names = Object.keys(views) as Name[];
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[event.key];
    if (step === undefined) return;
    const next = names[(names.indexOf(shown) + step) % names.length]!;
    onShow(next);
    document.getElementById(`tab-${next}`)?.focus();
  };
  return (
    <section class="pane tabbed" aria-label={label}>
      <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
        {names.map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            role="tab"
            aria-selected={name === shown}
            tabIndex={name === shown ? 0 : -1}
            onClick={() => onShow(name)}
          >
            {name}
          </button>
        ))}
      </div>
      <div key={shown} class="view" role="tabpanel" aria-labelledby={`tab-${shown}`}>
        {views[shown]}
      </div>
    </section>
  );
}
