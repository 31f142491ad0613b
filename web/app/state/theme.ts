/** Light or dark: the system's choice, until the user makes the other one. */

import { Cell } from "./cell.ts";

type Theme = "light" | "dark";

const KEY = "smpw.theme";
const dark = matchMedia("(prefers-color-scheme: dark)");
const system = (): Theme => (dark.matches ? "dark" : "light");

/** A browser may forbid storage, and then throws at the very mention of it. */
function stored<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

function preferred(): Theme {
  const chosen = stored((storage) => storage.getItem(KEY));
  return chosen === "light" || chosen === "dark" ? chosen : system();
}

export const theme = new Cell(preferred());

export function toggleTheme(): void {
  theme.value = theme.value === "dark" ? "light" : "dark";
  stored((storage) => (theme.value === system() ? storage.removeItem(KEY) : storage.setItem(KEY, theme.value)));
}

function apply(): void {
  document.documentElement.dataset.theme = theme.value;
}

apply();
theme.watch(apply);
dark.addEventListener("change", () => (theme.value = preferred()));
