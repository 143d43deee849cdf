import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { shownPatient } from "../patient/patient.ts";
import { joinedWith, visitOf } from "../patient/visit.ts";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { isBlind } from "../study/current.ts";
import { Check, toggled } from "../ui/controls.tsx";
import { digits } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import { ownFiles, saveExamination } from "./save.ts";

/** Larger recordings are left where they are, unless the user ticks them in. */
const USUAL_BYTES = 500e6;

function bytesOf(docs: readonly Doc[]): number {
  const contents = docs.flatMap((doc) => [...ownFiles(doc), doc.video.value?.content]);
  return contents.reduce((sum, content) => sum + (content?.size ?? 0), 0);
}

export function SaveDialog({ doc, onClose }: { doc: Doc; onClose: () => void }): VNode {
  const ticked = useSignal(visitOf(doc));
  // Runs that are analysed together are saved together.
  const needed = joinedWith(doc, true);
  const chosen = [...needed, ...ticked.value.flatMap((one) => joinedWith(one, true))];
  const docs = workspace.docs.value.filter((one) => chosen.includes(one));
  const wantsRecordings = useSignal(bytesOf(docs) <= USUAL_BYTES);
  // The recordings have the names in them.
  const includes = wantsRecordings.value && !isBlind.value;
  const tick = (one: Doc, isIn: boolean): void => {
    const together = joinedWith(one, true);
    ticked.value = toggled(
      ticked.value.filter((other) => !together.includes(other)),
      one,
      isIn,
    );
  };
  return (
    <FormDialog
      title="Save the examination"
      action="Save the file"
      onSubmit={() => saveExamination(docs, doc, includes)}
      onClose={onClose}
    >
      <p>
        One file keeps the patient, marks, moved peaks, settings and conclusions. Open it to go on where you stopped.
      </p>
      {workspace.docs.value.length > 1 && (
        <fieldset class="choices">
          <legend>Recordings of this examination</legend>
          {workspace.docs.value.map((one) => (
            <Check checked={docs.includes(one)} disabled={needed.includes(one)} onChange={(isIn) => tick(one, isIn)}>
              {one.summary.name} <small>{shownPatient(one)?.name}</small>
            </Check>
          ))}
        </fieldset>
      )}
      <Check checked={includes} disabled={isBlind.value} onChange={(wants) => (wantsRecordings.value = wants)}>
        Include the recordings ({digits(bytesOf(docs) / 1e6, 2)} MB)
      </Check>
      <p class="hint">
        {includes ? "" : "Without them, open the file together with the recordings. A video is not kept. "}
        {isBlind.value ? "" : "The file is not locked, and tells whose it is, also while patients are hidden."}
      </p>
    </FormDialog>
  );
}
