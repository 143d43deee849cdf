/** The controls that a message may name, and the way to each. */

import { createContext } from "preact";
import type { Field } from "rolandic/internal";
import { workspace } from "../state/workspace.ts";

export interface Speaker {
  /** The analysis whose messages these are. */
  kind?: string;
  /** The keys of the controls that its screen has. */
  shown: readonly string[];
}

/** Who the messages below come from. Without one they are a reader's, a writer's or a recorder's. */
export const SpeakerContext = createContext<Speaker>({ shown: [] });

/** Those of the analysis first, since others may use the same keys. */
export function fieldsOf(kind?: string): Field[] {
  const { analyses, readerFields, writerFields, prepareFields, recorders } = workspace.catalogue.value;
  const own = analyses.find((analysis) => analysis.kind === kind);
  const others = own ? [] : [...writerFields, ...[...recorders[0], ...analyses].flatMap(({ fields }) => fields)];
  return [...(own?.fields ?? []), ...readerFields, ...prepareFields, ...others];
}

/** Unfolds what hides the setting's control, and puts the focus there. False if the screen has none. */
export function goToControl(key: string, from: Element): boolean {
  const control = (from.closest("dialog") ?? document).querySelector(`[data-setting="${key}"]`);
  if (!control) return false;
  for (let fold = control.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null)
    fold.open = true;
  control.querySelector("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center" });
  control.querySelector<HTMLElement>("input, select, summary")?.focus();
  control.animate([{ boxShadow: "0 0 0 4px var(--accent)" }, { boxShadow: "0 0 0 4px transparent" }], 1500);
  return true;
}
