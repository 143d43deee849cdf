/** Which of the open recordings belong to one patient. */

import type { Patient } from "rolandic";
import { sessionsOf } from "../analysis/session.ts";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { patientOf } from "./patient.ts";

function plain(text: string): string {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.toSorted().join(" ");
}

/** Undefined if either does not say. */
function agree(one: Patient, other: Patient, key: "name" | "id" | "birth"): boolean | undefined {
  if (!one[key] || !other[key]) return undefined;
  return key === "birth" ? one.birth === other.birth : plain(one[key]) === plain(other[key]);
}

/** Undefined if nothing tells. Some laboratories number the recording, so a name and a birth outweigh the ID. */
export function isSamePatient(one: Doc, other: Doc): boolean | undefined {
  const [name, id, birth] = (["name", "id", "birth"] as const).map((key) =>
    agree(patientOf(one), patientOf(other), key),
  );
  if (name === false || birth === false) return false;
  if (name && birth) return true;
  return id ?? name;
}

/** `doc`, and all that is analysed together with it. `takesPatients` counts analyses of many patients too. */
export function joinedWith(doc: Doc, takesPatients = false): Doc[] {
  const docs = workspace.docs.value;
  const sessions = docs.flatMap(sessionsOf).filter((session) => {
    return session.description.takes === "runs" || (takesPatients && session.isUsed.value);
  });
  const joined = new Set([doc]);
  // A set is walked to its end as it grows.
  for (const member of joined)
    for (const { runs } of sessions) if (runs.value.includes(member)) runs.value.forEach((run) => joined.add(run));
  return docs.filter((other) => joined.has(other));
}

/** The recordings that name the patient of `doc`, and their runs. */
export function visitOf(doc: Doc): Doc[] {
  const named = workspace.docs.value.filter((other) => other === doc || isSamePatient(doc, other));
  const all = named.flatMap((one) => joinedWith(one));
  return workspace.docs.value.filter((other) => all.includes(other));
}
