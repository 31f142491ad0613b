/** The whole page, which takes a drop anywhere. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";

import { useCell } from "../state/cell.ts";
import { droppedFiles } from "../state/picking.ts";
import type { Shell } from "../state/shell.ts";
import { Header } from "./header.tsx";
import { LobbyView } from "./lobby.tsx";
import { Loading, Welcome } from "./welcome.tsx";
import { Workbench } from "./workbench.tsx";

export function App({ shell }: { shell: Shell }): VNode {
  const stage = useCell(shell.stage);
  const dragging = useDrop(shell);
  return (
    <>
      {stage.is !== "open" && <Header />}
      {stage.is === "welcome" && <Welcome shell={shell} scenario={stage.scenario} error={stage.error} />}
      {stage.is === "lobby" && <LobbyView shell={shell} lobby={stage.lobby} />}
      {stage.is === "loading" && <Loading shell={shell} scenario={stage.scenario} />}
      {stage.is === "open" && <Workbench shell={shell} scenario={stage.scenario} session={stage.session} />}
      {dragging && (
        <div class="drop-veil">
          <strong>{shell.isConsole ? "Drop to upload, or to restore a breakpoint" : "Drop to open"}</strong>
        </div>
      )}
    </>
  );
}

/** Whether files are being dragged over the page. */
function useDrop(shell: Shell): boolean {
  // Each element under the pointer is entered before the one before it is left.
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const listeners = new AbortController();
    const on = (type: "dragenter" | "dragleave" | "dragover" | "drop", act?: (files: DataTransfer) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        act?.(event.dataTransfer);
      };
      window.addEventListener(type, listener, { signal: listeners.signal });
    };
    on("dragenter", () => setDepth((depth) => depth + 1));
    on("dragleave", () => setDepth((depth) => Math.max(depth - 1, 0)));
    on("dragover");
    on("drop", (transfer) => {
      setDepth(0);
      void shell.add(droppedFiles(transfer));
    });
    return () => listeners.abort();
  }, [shell]);
  return depth > 0;
}
