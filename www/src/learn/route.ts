/** A lesson or a page of the manual has an address of its own, such as `#learn/aliasing` or `#manual/sep/measures`. */

import { effect, signal } from "@preact/signals";
import { workspace } from "../state/workspace.ts";

/** The parts of the address, while Learn is in view. */
export const route = signal<readonly string[]>(["learn"]);

function follow(): void {
  const parts = location.hash.slice(1).split("/");
  if (["learn", "manual"].includes(parts[0] ?? "")) [route.value, workspace.screen.value] = [parts, "learn"];
  else if (workspace.screen.value === "learn") workspace.screen.value = "start";
}

addEventListener("hashchange", follow);
follow();

effect(() => {
  if (workspace.screen.value !== "learn") route.value = ["learn"];
  const hash = workspace.screen.value === "learn" ? `#${route.value.join("/")}` : "";
  if (location.hash !== hash) history.replaceState(null, "", location.href.replace(/#.*|$/, hash));
});
