/** An error as the command line prints it. */

import type { VNode } from "preact";

const BACKTRACE = "\n  = backtrace:\n";

export function ErrorText({ message }: { message: string }): VNode {
  const [cause = "", ...frames] = message.split(BACKTRACE);
  // An excerpt of a file must not wrap, or its marks would point at the wrong place.
  const lines = cause.split("\n").map((line, index) => (
    <span key={index} class={/^ *│/.test(line) ? "excerpt" : ""}>
      {line}
      {"\n"}
    </span>
  ));
  return (
    <>
      <pre tabIndex={0}>{lines}</pre>
      {frames.length > 0 && (
        <details>
          <summary>Backtrace</summary>
          <pre tabIndex={0}>{frames.join(BACKTRACE)}</pre>
        </details>
      )}
    </>
  );
}
