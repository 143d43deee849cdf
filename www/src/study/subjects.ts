/** A code names one subject. Two that share one are refused, or merged. */

import type { Identity, Subject } from "./model.ts";
import type { Study } from "./study.ts";

/** As the statistics compare labels: regardless of case, spaces and the form of an accent. */
export function isSameText(a: string, b: string): boolean {
  const plain = (text: string): string => text.normalize("NFC").replace(/\s/g, "").toLowerCase();
  return plain(a) === plain(b);
}

export function subjectCalled(study: Study | undefined, code: string, except?: Subject): Subject | undefined {
  return study?.subjects.value.find((subject) => subject.id !== except?.id && isSameText(subject.code, code));
}

/** A name is spelt in many ways, so it decides only where neither the IDs nor the dates of birth can. */
export function areDifferentPeople(a: Identity | undefined, b: Identity | undefined): boolean {
  if (!a || !b) return false;
  const firm = (["id", "birth"] as const).filter((key) => a[key] && b[key]);
  if (firm.length > 0) return firm.some((key) => !isSameText(a[key], b[key]));
  return a.name !== "" && b.name !== "" && !isSameText(a.name, b.name);
}

/** `kept` with what only `other` knows. Where they disagree, the other's words go into the notes. */
function combined(kept: Subject, other: Subject): Subject {
  const remarks: string[] = [];
  const either = <T extends string | undefined>(title: string, own: T, theirs: T): T => {
    if (own && theirs && !isSameText(own, theirs)) remarks.push(`${title} of the merged ${other.code}: ${theirs}`);
    return own || theirs;
  };
  const ownFields = new Map(kept.fields);
  const fields = new Map(kept.fields);
  for (const [title, text] of other.fields) fields.set(title, either(title, ownFields.get(title) ?? "", text));
  const facts = {
    name: either("Name", kept.name, other.name),
    group: either("Group", kept.group, other.group),
    affected: either("Affected side", kept.affected, other.affected),
    patient: kept.patient ?? other.patient,
  };
  const notes = [kept.notes, other.notes, ...remarks].filter(Boolean).join("\n");
  return { ...kept, ...facts, fields: [...fields], notes };
}

/** Gives `kept` the examinations of `other`, and then removes that. */
export function merge(study: Study, kept: Subject, other: Subject): void {
  study.edit(kept, (now) => combined(now, other));
  for (const examination of study.examinations.value)
    if (examination.subject === other.id) study.edit(examination, () => ({ subject: kept.id }));
  study.remove(other);
}
