import type { ComponentChildren, VNode } from "preact";
import { workspace } from "../state/workspace.ts";

interface Props {
  screen: string;
  /** What the recording lacks for it, or null if it suits. */
  obstacle?: string | null;
  children: ComponentChildren;
}

export function Tab({ screen, obstacle, children }: Props): VNode {
  return (
    <button
      class={obstacle === null ? "tab offered" : "tab"}
      title={obstacle ?? undefined}
      aria-current={workspace.screen.value === screen ? "page" : undefined}
      onClick={() => (workspace.screen.value = screen)}
    >
      {children}
    </button>
  );
}
