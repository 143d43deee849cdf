/** The user's notes: where a new one goes, how one reads, and what a new file gets of the marks. */

import type { Annotation } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import type { Note } from "../state/marks.ts";
import { duration } from "../ui/format.ts";
import type { TraceView } from "./view.ts";

/** The keys 1 to 9 add these. */
export const QUICK_LABELS: readonly string[] = [
  "Eyes open",
  "Eyes closed",
  "Spike",
  "Sharp wave",
  "Slowing",
  "Seizure",
  "Movement",
  "Drowsy",
  "Asleep",
];

/** On the selection, with its length and its channel; without one, in the middle of the page. */
export function newNote(view: TraceView, text: string): Note {
  const selection = view.selection.value;
  const span = view.selectedSpan;
  if (!selection || !span)
    return { time_s: (view.start_s.value + Math.min(view.end_s, view.doc.duration_s.value)) / 2, text };
  const duration_s = Number((span.end_s - span.start_s).toFixed(3));
  return {
    time_s: span.start_s,
    text,
    duration_s: duration_s || undefined,
    channel: view.channelOf(selection.trace)?.name,
  };
}

/** With its channel and its length. */
export function noteWords({ text, channel, duration_s }: Note): string {
  const details = [channel, duration_s && duration(duration_s)].filter(Boolean);
  return details.length > 0 ? `${text} (${details.join(", ")})` : text;
}

/** The notes, the bad spans and the conditions that the recording does not hold as events already. */
export function annotationsOf(doc: Doc): Annotation[] {
  const { notes, bad_spans, conditions } = doc.marks.now.value;
  const spans = [
    ...bad_spans.map((span) => ({ ...span, text: "BAD" })),
    ...conditions.map((span) => ({ ...span, text: `Condition/${span.name}` })),
  ];
  const isInFile = ({ start_s, text }: (typeof spans)[number]): boolean =>
    doc.events.value.some(({ onset_s, label }) => onset_s === start_s && label === text);
  return [
    ...notes.map(({ time_s, text, duration_s = 0, channel = null }) => ({
      onset_s: time_s,
      duration_s,
      text,
      channel,
    })),
    ...spans
      .filter((span) => !isInFile(span))
      .map(({ start_s, end_s, text }) => ({ onset_s: start_s, duration_s: end_s - start_s, text, channel: null })),
  ];
}
