/** Whose recording it is: what its header says, under the user's corrections. None of it is stored unless the user saves. */

import { computed } from "@preact/signals";
import type { Patient } from "rolandic";
import { ageOf, dateWords } from "rolandic/internal";
import { attached } from "../state/attached.ts";
import type { Doc } from "../state/doc.ts";
import { prefer, preferences } from "../state/preferences.ts";
import { isBlind } from "../study/current.ts";

export type { Patient };
export { ageOf, dateWords };

export const NOBODY: Patient = { name: "", id: "", birth: "", sex: null, height_cm: null, recorded: "" };

/** By the switch for teaching, or because the evaluation is blind. */
export const patientsAreHidden = computed(() => isBlind.value || preferences.value.hides_patients === true);

export function hidePatients(hides_patients: boolean): void {
  prefer({ hides_patients });
}

/** Only what the user entered or changed. */
export const correctionsOf = attached<Partial<Patient>>({});

export function patientInFile(doc: Doc): Patient {
  return { ...NOBODY, ...doc.summary.patient };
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
  correctionsOf(doc).value = Object.fromEntries(
    entries.filter(([key, value]) => value !== inFile[key as keyof Patient]),
  );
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
