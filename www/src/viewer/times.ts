/** Times as the viewer writes and reads them: from the start of the recording, or by the recorder's clock. */

import { shownPatient } from "../patient/patient.ts";
import type { Doc } from "../state/doc.ts";
import { clock, roundStep } from "../ui/format.ts";

const DAY_S = 86_400;
const ROUND_STEPS_S = [15, 30, 60, 120, 300, 600, 1800];

/** The seconds after midnight at which the recording began, where that is known and may be shown. */
export function clockStart_s(doc: Doc): number | undefined {
  const [, hours, minutes, seconds] = /(\d\d):(\d\d):(\d\d)$/.exec(shownPatient(doc)?.recorded ?? "") ?? [];
  if (seconds === undefined || doc.summary.average_from_ms !== null) return undefined;
  return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
}

/** HH:MM:SS, of seconds after any midnight. */
export function timeOfDay(seconds: number, decimals: number): string {
  // With a day more, the hours always have two digits, which are then put right.
  const text = clock((Number(seconds.toFixed(decimals)) % DAY_S) + DAY_S, decimals);
  return String(Number(text.slice(0, 2)) - 24).padStart(2, "0") + text.slice(2);
}

/** The shortest round distance between the labels of a time axis that reaches `least_s`. */
export function axisStep_s(least_s: number): number {
  if (least_s <= 10) return roundStep(least_s);
  return ROUND_STEPS_S.find((step) => step >= least_s) ?? 3600 * roundStep(least_s / 3600);
}

function fieldsOf(text: string): number[] | undefined {
  if (!/^\d+(:[0-5]?\d){0,2}([.,]\d+)?$/.test(text.trim())) return undefined;
  return text.replace(",", ".").split(":").map(Number);
}

/** Of seconds, m:ss or h:mm:ss. */
export function parseElapsed_s(text: string): number | undefined {
  return fieldsOf(text)?.reduce((sum, field) => 60 * sum + field, 0);
}

/** The times in a recording at which its clock showed HH:MM or HH:MM:SS. Undefined for any other text. */
export function parseTimeOfDay_s(text: string, start_s: number, duration_s: number): number[] | undefined {
  const [hours = 0, minutes, seconds = 0] = fieldsOf(text) ?? [];
  if (minutes === undefined || hours >= 24) return undefined;
  const times_s = [];
  for (let at_s = 3600 * hours + 60 * minutes + seconds - start_s; at_s <= duration_s; at_s += DAY_S) {
    if (at_s >= 0) times_s.push(at_s);
  }
  return times_s;
}
