/** The bar at the top of every screen. */

import type { ComponentChildren, VNode } from "preact";

import { useCell } from "../state/cell.ts";
import { theme, toggleTheme } from "../state/theme.ts";
import { Button } from "../widgets/button.tsx";
import { Icon } from "../widgets/icon.tsx";

export function Header({ title, children }: { title?: string; children?: ComponentChildren }): VNode {
  const other = useCell(theme) === "dark" ? "light" : "dark";
  return (
    <header class="header">
      <span class="brand">
        <Icon name="logo" />
        smpw
      </span>
      {title !== undefined && <h1 title={title}>{title}</h1>}
      <div class="actions">
        {children}
        <Button look="quiet" icon={other} title={`Switch to the ${other} theme`} onPress={toggleTheme} />
      </div>
    </header>
  );
}
