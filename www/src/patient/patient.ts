/** Whose recording it is: what its header says, under the user's corrections. None of it is stored unless the user saves. */

import { computed, signal, type Signal } from "@preact/signals";
import type { Doc } from "../state/doc.ts";
import { prefer, preferences } from "../state/preferences.ts";
import { isBlind } from "../study/current.ts";

/** What is not known is empty. */
export interface Patient {
  name: string;
  id: string;
  /** YYYY-MM-DD. */
  birth: string;
  sex: "female" | "male" | null;
  height_cm: number | null;
  /** When the recording began, by the recorder's clock: YYYY-MM-DD HH:MM:SS, or as much of that as is known. */
  recorded: string;
}

export const NOBODY: Patient = { name: "", id: "", birth: "", sex: null, height_cm: null, recorded: "" };

const YEAR_MS = 365.25 * 86_400_000;
const ADULT_YEARS = 18;
const OLDEST_YEARS = 130;

/** By the switch for teaching, or because the evaluation is blind. */
export const patientsAreHidden = computed(() => isBlind.value || preferences.value.hides_patients === true);

export function hidePatients(hides_patients: boolean): void {
  prefer({ hides_patients });
}

const corrections = new WeakMap<Doc, Signal<Partial<Patient>>>();

/** Only what the user entered or changed. */
export function correctionsOf(doc: Doc): Signal<Partial<Patient>> {
  const own = corrections.get(doc) ?? signal({});
  corrections.set(doc, own);
  return own;
}

export function patientInFile(doc: Doc): Patient {
  return { ...NOBODY, ...(doc.summary as { patient?: Patient }).patient };
}

/** For computing and saving. Whatever is shown or printed takes `shownPatient`. */
export function patientOf(doc: Doc): Patient {
  return { ...patientInFile(doc), ...correctionsOf(doc).value };
}

/** Nothing while patients are hidden, or the evaluation is blind. */
export function shownPatient(doc: Doc): Patient | undefined {
  return patientsAreHidden.value ? undefined : patientOf(doc);
}

export function correctPatient(doc: Doc, change: Partial<Patient>): void {
  const inFile = patientInFile(doc);
  const entries = Object.entries({ ...correctionsOf(doc).value, ...change });
  correctionsOf(doc).value = Object.fromEntries(entries.filter(([key, value]) => value !== inFile[key as keyof Patient]));
}

/** On the day of the recording: an adult's in completed years, and a child's to a hundredth, as the core counts it. */
export function ageOf({ birth, recorded }: Patient): number | undefined {
  const day = recorded.slice(0, 10);
  const birthdayIn = (year: number): string => `${year}${birth.slice(4)}`;
  const year = parseInt(day) - (birthdayIn(parseInt(day)) > day ? 1 : 0);
  const years = year - parseInt(birth);
  if (!(years >= 0 && years <= OLDEST_YEARS)) return undefined;
  if (years >= ADULT_YEARS) return years;
  const since = (Date.parse(day) - Date.parse(birthdayIn(year))) / YEAR_MS;
  return (100 * years + Math.min(99, Math.floor(100 * since))) / 100;
}

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** "2 May 1951", or "2 May 2024, 09:30". No reader takes its day for its month. */
export function dateWords(date: string): string {
  const [year, month, day] = date.slice(0, 10).split("-").map(Number);
  const name = MONTHS[(month ?? 0) - 1];
  if (!name || !day) return date;
  return [`${day} ${name} ${year}`, date.slice(11, 16)].filter(Boolean).join(", ");
}

/** All that is known besides the name, such as "ID 4711" and "born 2 May 1951 (72 y)". */
export function patientFacts(patient: Patient): string[] {
  const { id, birth, sex, recorded } = patient;
  const age = ageOf(patient);
  const years = age === undefined ? "" : ` (${Math.floor(age)} y)`;
  const facts = [
    id && `ID ${id}`,
    birth && `born ${dateWords(birth)}${years}`,
    sex ?? "",
    recorded && `recorded ${dateWords(recorded)}`,
  ];
  return facts.filter(Boolean);
}

/** In one line, for the head of a page. */
export function patientLine(patient: Patient): string {
  return [patient.name, ...patientFacts(patient)].filter(Boolean).join(" · ");
}
