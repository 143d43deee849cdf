/** The marks on the traces as the settings that an analysis declares for them, and back. */

import type { Settings, SettingValue } from "rolandic";
import type { Field } from "rolandic/internal";
import type { Marked, Span } from "../state/marks.ts";

const MARKS = [
  "bad_channels",
  "bad_spans",
  "conditions",
  "kept_channels",
  "kept_spans",
  "marks_file",
  "never",
] as const;

/** Whether a setting comes from the marks, and is not typed. */
export function isFromMarks({ gesture }: Field): boolean {
  return MARKS.some((mark) => mark === gesture);
}

/** `marks` has those of each run. */
export function marksAsSettings(marks: readonly Marked[], fields: readonly Field[]): Settings {
  const spans = (of: (marked: Marked) => readonly Span[]): number[][] =>
    marks.flatMap((marked, run) => of(marked).map(({ start_s, end_s }) => [start_s, end_s, run + 1]));
  const values = {
    // The page holds the marks themselves, and a file beside the recording may be older.
    marks_file: "off",
    never: "",
    kept_channels: [...new Set(marks.flatMap((marked) => marked.kept_channels))],
    kept_spans: spans((marked) => marked.kept_spans),
    bad_channels: [...new Set(marks.flatMap((marked) => marked.bad_channels))],
    bad_spans: spans((marked) => marked.bad_spans),
    conditions: marks.flatMap(({ conditions }, run) =>
      conditions.map(({ name, start_s, end_s }) => [name, start_s, end_s, run + 1]),
    ),
  };
  const settings: Record<string, SettingValue> = {};
  for (const { key, gesture } of fields) {
    const mark = MARKS.find((known) => known === gesture);
    if (mark) settings[key] = values[mark];
  }
  return settings;
}

/** The marks of the run at `index`, from an outcome's settings. */
export function marksIn(settings: Settings, fields: readonly Field[], index: number): Marked {
  const stored = (mark: (typeof MARKS)[number]): unknown =>
    settings[fields.find(({ gesture }) => gesture === mark)?.key ?? ""] ?? [];
  const isOwn = (run = index + 1): boolean => run === index + 1;
  const spans = (mark: (typeof MARKS)[number]): Span[] =>
    (stored(mark) as [number, number, number?][])
      .filter((span) => isOwn(span[2]))
      .map(([start_s, end_s]) => ({ start_s, end_s }));
  const conditions = stored("conditions") as [string, number, number, number?][];
  return {
    bad_channels: stored("bad_channels") as string[],
    bad_spans: spans("bad_spans"),
    kept_channels: stored("kept_channels") as string[],
    kept_spans: spans("kept_spans"),
    conditions: conditions.filter((span) => isOwn(span[3])).map(([name, start_s, end_s]) => ({ name, start_s, end_s })),
    notes: [],
  };
}
