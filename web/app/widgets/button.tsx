/** Buttons, plain ones and those that open a file picker. */

import type { ComponentChildren, VNode } from "preact";
import { useRef } from "preact/hooks";

import { Icon, type IconName } from "./icon.tsx";

interface ButtonProps {
  icon?: IconName;
  /** The tooltip, and the name of a button that has no text. */
  title?: string;
  look?: "primary" | "quiet" | "danger";
  /** It stays in the order of tabbing, so that the focus is not lost when a press disables it. */
  disabled?: boolean;
  /** Without it, the button submits its form. */
  onPress?: () => unknown;
  children?: ComponentChildren;
}

export function Button({ icon, title, look, disabled, onPress, children }: ButtonProps): VNode {
  return (
    <button
      type={onPress ? "button" : "submit"}
      class={`button ${look ?? ""} ${children ? "" : "square"}`}
      title={title}
      aria-label={children ? undefined : title}
      aria-disabled={disabled}
      onClick={(event) => (disabled ? event.preventDefault() : void onPress?.())}
    >
      {icon && <Icon name={icon} />}
      {children && <span>{children}</span>}
    </button>
  );
}

interface PickerProps extends Omit<ButtonProps, "onPress"> {
  picks: "file" | "files" | "folder";
  onPick: (files: File[]) => unknown;
}

export function Picker({ picks, onPick, ...button }: PickerProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const open = (): void => {
    if (!input.current) return;
    input.current.webkitdirectory = picks === "folder";
    input.current.click();
  };
  const take = (chooser: HTMLInputElement): void => {
    const files = [...(chooser.files ?? [])];
    // Otherwise choosing the same file again would be no change.
    chooser.value = "";
    if (files.length > 0) onPick(files);
  };
  return (
    <>
      <Button {...button} onPress={open} />
      <input
        ref={input}
        type="file"
        hidden
        multiple={picks !== "file"}
        onChange={(event) => take(event.currentTarget)}
      />
    </>
  );
}
