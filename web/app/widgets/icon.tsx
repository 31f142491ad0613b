/** The icons, as strokes on a grid of 16. */

import type { VNode } from "preact";

const STROKES = {
  logo: "M2.5 11.5h3.5v-7h4v4.5h3.5",
  run: "M5 3v10l8-5z",
  hold: "M4.5 3.5h2v9h-2zM9.5 3.5h2v9h-2z",
  step: "M3.5 3.5v9l6.5-4.5zM12.5 3.5v9",
  reset: "M3 8a5 5 0 1 0 1.6-3.7M4 1.8v3h3",
  download: "M8 2.5v8M4.8 7.5 8 10.7l3.2-3.2M3 13.5h10",
  store: "M4 2.5h8v11l-4-3-4 3z",
  upload: "M8 10.5v-8M4.8 5.5 8 2.3l3.2 3.2M3 13.5h10",
  file: "M4 2h5l3 3v9H4zM9 2v3h3",
  folder: "M2 3.5h4l1.5 2H14v7H2z",
  link: "M6.5 9.5l3-3M7 4.5l1-1a3.1 3.1 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.1 3.1 0 0 1 3.5 8l1-1",
  light:
    "M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5M8 1.5v1.3M8 13.2v1.3M1.5 8h1.3M13.2 8h1.3M3.4 3.4l.9.9M11.7 11.7l.9.9M3.4 12.6l.9-.9M11.7 4.3l.9-.9",
  dark: "M13.3 9.7A5.6 5.6 0 1 1 6.3 2.7a4.6 4.6 0 0 0 7 7",
  keys: "M1.5 4h13v8h-13zM4.3 6.7h.1M6.8 6.7h.1M9.2 6.7h.1M11.7 6.7h.1M5 9.5h6",
  close: "M4 4l8 8M12 4l-8 8",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9M10.3 10.3 13.5 13.5",
  chevron: "M6.5 4.5 10 8l-3.5 3.5",
  plot: "M2 12.5 6 6l3 4 5-7",
  warning: "M8 2.2 14.3 13H1.7zM8 6.5v3M8 11.3v.1",
  model: "M8 2l5.2 3v6L8 14l-5.2-3V5zM2.8 5 8 8l5.2-3M8 8v6",
  service: "M2.5 3h11v4h-11zM2.5 9h11v4h-11zM5 5h.1M5 11h.1",
  field: "M5.5 5.5h5v5h-5z",
  failure: "M9 2 4 9h4l-1 5 5-7H8z",
  property: "M2.5 5h11M2.5 11h11M6 3.2v3.6M10 9.2v3.6",
  operation: "M5.5 3a7 7 0 0 0 0 10M10.5 3a7 7 0 0 1 0 10",
  "entry point": "M5.5 4v8L12 8z",
  "event source": "M4 8h.1M7 5a4.2 4.2 0 0 1 0 6M10 3a7.5 7.5 0 0 1 0 10",
  "event sink": "M2 8h7.5M7 5.5 9.5 8 7 10.5M10 3h3v10h-3",
  reference: "M4 12l8-8M6.5 4H12v5.5",
};

export type IconName = keyof typeof STROKES;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" data-icon={name} viewBox="0 0 16 16" aria-hidden="true">
      <path d={STROKES[name]} />
    </svg>
  );
}

/** The icon of an entry's kind. */
export function KindIcon({ kind }: { kind: string }): VNode {
  return <Icon name={kind in STROKES ? (kind as IconName) : "field"} />;
}
