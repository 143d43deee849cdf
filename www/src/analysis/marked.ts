/** The marks on the traces as the settings that an analysis declares for them, and back. */

import type { Settings, SettingValue } from "rolandic";
import type { Field } from "rolandic/internal";
import type { Marked } from "../state/marks.ts";

const MARKS = ["bad_channels", "bad_spans", "conditions"] as const;

/** Whether a setting comes from the marks, and is not typed. */
export function isFromMarks({ gesture }: Field): boolean {
  return MARKS.some((mark) => mark === gesture);
}

/** `marks` has those of each run. */
export function marksAsSettings(marks: readonly Marked[], fields: readonly Field[]): Settings {
  const values = {
    bad_channels: [...new Set(marks.flatMap((marked) => marked.bad_channels))],
    bad_spans: marks.flatMap(({ bad_spans }, run) => bad_spans.map(({ start_s, end_s }) => [start_s, end_s, run + 1])),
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
  const spans = stored("bad_spans") as [number, number, number?][];
  const conditions = stored("conditions") as [string, number, number, number?][];
  return {
    bad_channels: stored("bad_channels") as string[],
    bad_spans: spans.filter((span) => isOwn(span[2])).map(([start_s, end_s]) => ({ start_s, end_s })),
    conditions: conditions.filter((span) => isOwn(span[3])).map(([name, start_s, end_s]) => ({ name, start_s, end_s })),
    notes: [],
  };
}
