/** What of a patient bears on normal limits. */

import type { Patient } from "../generated/types.ts";
import type { Settings } from "./inputs.ts";

const YEAR_MS = 365.25 * 86_400_000;
const ADULT_YEARS = 18;
const OLDEST_YEARS = 130;

/** On the day of the recording: an adult's in completed years, and a child's to a hundredth, as the core counts it. */
export function ageOf({ birth, recorded }: Patient): number | undefined {
  const day = recorded.slice(0, 10);
  const birthdayIn = (year: number): string => `${year}${birth.slice(4)}`;
  const year = parseInt(day) - (birthdayIn(parseInt(day)) > day ? 1 : 0);
  const years = year - parseInt(birth);
  if (!(years >= 0 && years <= OLDEST_YEARS)) return undefined;
  if (years >= ADULT_YEARS) return years;
  const lastBirthday = Date.UTC(year, Number(birth.slice(5, 7)) - 1, Number(birth.slice(8, 10)));
  const since = (Date.parse(day) - lastBirthday) / YEAR_MS;
  return (100 * years + Math.min(99, Math.floor(100 * since))) / 100;
}

/** From the first of the runs that tells each. What none tells is off, so that no header overrules a correction. */
export function settingsForLimits(patients: readonly Patient[]): Settings {
  const first = (detail: (patient: Patient) => string | number | null | undefined): string | number =>
    patients.map(detail).find((value) => value !== null && value !== undefined) ?? "off";
  return { age: first(ageOf), sex: first(({ sex }) => sex), height_cm: first(({ height_cm }) => height_cm) };
}

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** "2 May 1951", or "2 May 2024, 09:30". No reader takes its day for its month. */
export function dateWords(date: string): string {
  const [year, month, day] = date.slice(0, 10).split("-").map(Number);
  const name = MONTHS[(month ?? 0) - 1];
  if (!name || !day) return date;
  return [`${day} ${name} ${year}`, date.slice(11, 16)].filter(Boolean).join(", ");
}

export function todayInWords(): string {
  const now = new Date();
  return `${now.getDate()} ${MONTHS[now.getMonth()]} ${now.getFullYear()}`;
}
