/**
 * Back and Forward move between screens. A lesson or a page of the manual has an address of its own. The other screens
 * have none, so the browser's history learns nothing of a recording.
 */

import { batch, effect } from "@preact/signals";
import { route } from "../learn/route.ts";
import { GENERAL, workspace } from "../state/workspace.ts";

interface Place {
  screen: string;
  /** The id of the recording in view. */
  recording?: string;
}

function placeInView(): Place {
  const screen = workspace.screen.value;
  if (GENERAL.includes(screen)) return { screen };
  const recording = workspace.current.value?.id;
  return recording === undefined ? { screen: "start" } : { screen, recording };
}

function write(how: "pushState" | "replaceState"): void {
  const hash = workspace.screen.value === "learn" ? `#${route.value.join("/")}` : "";
  history[how](placeInView(), "", location.href.replace(/#.*|$/, hash));
}

/** Shows what the history's entry names. A recording that is closed by now leads to the start. */
function arrive(): void {
  const parts = location.hash.slice(1).split("/");
  const isLearning = ["learn", "manual"].includes(parts[0] ?? "");
  const { screen = "start", recording } = Object(history.state) as Partial<Place>;
  const doc = workspace.docs.value.find(({ id }) => id === recording);
  batch(() => {
    if (doc) workspace.current.value = doc;
    route.value = isLearning ? parts : ["learn"];
    if (isLearning) workspace.screen.value = "learn";
    else workspace.screen.value = doc || GENERAL.includes(screen) ? screen : "start";
    write("replaceState");
  });
}

export function followHistory(): void {
  addEventListener("popstate", arrive);
  arrive();
  effect(() => {
    if (JSON.stringify(placeInView()) !== JSON.stringify(history.state)) write("pushState");
  });
}
