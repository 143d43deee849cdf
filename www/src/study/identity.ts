/** Who a subject is, as their recordings say. It is shown only while patients are, and goes into no table. */

import { ageOf, correctPatient, NOBODY, type Patient, patientLine, patientsAreHidden } from "../patient/patient.ts";
import type { Doc } from "../state/doc.ts";
import type { Examination, Identity, Subject } from "./model.ts";
import { isSameText } from "./subjects.ts";

/** Nothing if the recording names nobody. */
export function identityOf({ name, id, birth, sex }: Patient): Identity | undefined {
  return name || id || birth ? { name, id, birth, sex: sex ?? "" } : undefined;
}

function asPatient(identity: Identity, recorded = ""): Patient {
  return { ...NOBODY, ...identity, sex: identity.sex || null, recorded };
}

export function shownIdentity(subject: Subject | undefined): string {
  return subject?.patient && !patientsAreHidden.value ? patientLine(asPatient(subject.patient)) : "";
}

export function shownName(subject: Subject | undefined): string {
  return patientsAreHidden.value ? "" : subject?.name || (subject?.patient?.name ?? "");
}

/** The date that was typed, or else that of the recording. */
export function shownDate({ date, recorded = "" }: Examination): string {
  return date || (patientsAreHidden.value ? "" : recorded.slice(0, 10));
}

export function ageAt(subject: Subject | undefined, { date, recorded }: Examination): number | undefined {
  return subject?.patient && ageOf(asPatient(subject.patient, recorded || date));
}

export function subjectWithId(subjects: readonly Subject[], identity: Identity | undefined): Subject | undefined {
  return identity?.id ? subjects.find(({ patient }) => patient && isSameText(patient.id, identity.id)) : undefined;
}

/** Gives a recording that was opened from the study the corrections that were made before it was added. */
export function restorePatient(doc: Doc, subject: Subject | undefined): void {
  const known = Object.entries(subject?.patient ?? {}).filter(([, text]) => text !== "");
  if (known.length > 0) correctPatient(doc, Object.fromEntries(known));
}
