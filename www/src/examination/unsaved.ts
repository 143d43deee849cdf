/** Which recordings hold work that is in no file, and asking before any of it is lost. */

import { computed, effect } from "@preact/signals";
import { sessionsOf } from "../analysis/session.ts";
import { correctionsOf } from "../patient/patient.ts";
import { pagesOf } from "../report/pages.ts";
import { examinerOf } from "../report/visit.ts";
import { attached } from "../state/attached.ts";
import type { Doc } from "../state/doc.ts";
import { close, workspace } from "../state/workspace.ts";

/** The decisions as they were when the recording was opened or last saved. */
const savedDecisions = attached<string | undefined>(undefined);

/** All that the user decided or typed but the marks, which know themselves whether they are saved. */
function decisionsOf(doc: Doc): string {
  const analyses = sessionsOf(doc).flatMap(({ description, edits, conclusion, joined }) => {
    const runs = joined.value?.map(({ id }) => id).filter((id) => id !== doc.id) ?? [];
    const isUntouched = Object.values(edits.value).every((value) => value === undefined) && !conclusion.value;
    return isUntouched && runs.length === 0 ? [] : [[description.kind, edits.value, conclusion.value, runs]];
  });
  const decisions = [
    doc.opened.value.settings,
    correctionsOf(doc).value,
    analyses,
    pagesOf(doc).value.map(({ title, svg }) => [title, svg.length]),
    examinerOf(doc).value,
    doc.video.value?.offset_s,
  ];
  return JSON.stringify(decisions, (_, value: unknown) => (value instanceof File ? [value.name, value.size] : value));
}

export function noteSaved(doc: Doc): void {
  savedDecisions(doc).value = decisionsOf(doc);
}

export function isUnsaved(doc: Doc): boolean {
  const saved = savedDecisions(doc).value;
  return doc.marks.unsaved.value || (saved !== undefined && saved !== decisionsOf(doc));
}

export const anyUnsaved = computed(() => [...workspace.docs.value, ...workspace.aside.value].some(isUnsaved));

/** What a recording has when it appears, such as a sample's settings, is not the user's work. */
export function watchForWork(): void {
  effect(() => {
    for (const doc of workspace.docs.value) if (savedDecisions(doc).peek() === undefined) noteSaved(doc);
  });
}

export function closeAsking(doc: Doc): void {
  if (!isUnsaved(doc) || confirm(`Your work on ${doc.summary.name} is not saved. Close it all the same?`)) close(doc);
}
