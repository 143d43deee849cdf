/** Whose recording is in view, in the top bar. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { isBlind } from "../study/current.ts";
import { hidePatients, patientFacts, patientOf, shownPatient } from "./patient.ts";
import { PatientDialog } from "./PatientDialog.tsx";

function isNamedAfterPatient(doc: Doc): boolean {
  const { name, id } = patientOf(doc);
  const words = `${name} ${id}`.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? [];
  return words.some((word) => doc.summary.name.toLowerCase().includes(word));
}

function Hidden(): VNode {
  const tells = workspace.docs.value.some(isNamedAfterPatient);
  return (
    <span class="whose">
      <b>{isBlind.value ? "Blind evaluation" : "Patient hidden"}</b>
      {tells && <small>A file is named after its patient. Rename it before you show this.</small>}
    </span>
  );
}

export function PatientBanner({ doc }: { doc: Doc }): VNode {
  const isEditing = useSignal(false);
  const patient = shownPatient(doc);
  const facts = patient ? patientFacts(patient).join(" · ") : "";
  return (
    <div class="patient" role="group" aria-label="Whose recording">
      {patient ? (
        <button class="whose" title="Enter or correct the patient" onClick={() => (isEditing.value = true)}>
          {patient.name ? <b>{patient.name}</b> : <span>Enter the patient…</span>}
          {facts && <small>{facts}</small>}
        </button>
      ) : (
        <Hidden />
      )}
      {!isBlind.value && (
        <button
          class="quiet"
          aria-label={patient ? "Hide patients" : "Show patients"}
          title="Hides names, IDs and dates on the screen and in reports, for teaching"
          onClick={() => hidePatients(patient !== undefined)}
        >
          {patient ? "Hide" : "Show"}
        </button>
      )}
      {patient && isEditing.value && <PatientDialog doc={doc} onClose={() => (isEditing.value = false)} />}
    </div>
  );
}
