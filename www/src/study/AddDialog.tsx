/** Puts an analysis's result into the open study, or into a new one. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Presented } from "rolandic/internal";
import type { Session } from "../analysis/session.ts";
import { patientOf, shownPatient } from "../patient/patient.ts";
import { workspace } from "../state/workspace.ts";
import { Check, Select, TextField } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import { isBlind, newStudy, study } from "./current.ts";
import { FactFields } from "./ExaminationSheet.tsx";
import { identityOf, subjectWithId } from "./identity.ts";
import { type Examination, newExamination, newId, newSubject, type Result, type Side, withResult } from "./model.ts";
import { examinationOf, filesOf, include, remember } from "./recordings.ts";
import { selectionOf } from "./selection.ts";
import { AffectedSide } from "./SubjectFields.tsx";
import { areDifferentPeople, subjectCalled } from "./subjects.ts";
import { titleOf } from "./tables.ts";

export function AddDialog({
  session,
  result,
  onClose,
}: {
  session: Session;
  result: Presented;
  onClose: () => void;
}): VNode {
  const [subjects, examinations] = [study.value?.subjects.value ?? [], study.value?.examinations.value ?? []];
  const own = examinations.find(({ id }) => id === examinationOf.get(session.doc));
  const patient = shownPatient(session.doc);
  const identity = patient && identityOf(patient);
  const recognised = own ? study.value?.subjectOf(own) : subjectWithId(subjects, identity);
  const code = useSignal(recognised?.code ?? "");
  const group = useSignal("");
  const keepsPatient = useSignal(true);
  const [target, fresh, including] = [useSignal(own?.id), useSignal(newExamination("")), useSignal(false)];
  const subject = subjectCalled(study.value, code.value);
  const affected = useSignal<Side | undefined>(undefined);
  const earlier = examinations.filter((examination) => examination.subject === subject?.id);
  const existing = isBlind.value ? own : earlier.find(({ id }) => id === target.value);

  const add = async (): Promise<void> => {
    if (isBlind.value && !own)
      throw new Error("The study is blind, and takes only results of recordings that were opened from it.");
    if (!existing && code.value.trim() === "") throw new Error("Give the subject a code.");
    if (!isBlind.value && subject && areDifferentPeople(subject.patient, identityOf(patientOf(session.doc))))
      throw new Error(`${subject.code} is another person than this recording's patient. Give this one another code.`);
    const runs = session.runs.value;
    const stored: Result = {
      ...(await result.finding()),
      id: newId(),
      simulated: runs.some((doc) => doc.origin?.simulated),
      conclusion: session.conclusion.value.trim() || undefined,
    };
    if (!isBlind.value) await remember(runs.flatMap((doc) => filesOf(doc, session.settings.value)));
    const [into, part] = [study.value ?? newStudy(), isBlind.value ? "blind" : "open"] as const;
    const owner = subject ?? { ...newSubject(code.value.trim()), group: group.value, affected: affected.value };
    const examination: Examination = existing ?? { ...fresh.value, subject: owner.id };
    if (existing) into.edit(existing, (now) => withResult(now, stored, part));
    else into.add(...(subject ? [] : [owner]), withResult(examination, stored, part));
    if (patient && keepsPatient.value) {
      if (identity) into.edit(owner, (now) => ({ patient: now.patient ?? identity }));
      if (identity && patient.recorded)
        into.edit(examination, (now) => ({ recorded: now.recorded ?? patient.recorded }));
    }
    if (including.value) include(into, stored.outcome.inputs);
    runs.forEach((doc) => examinationOf.set(doc, examination.id));
    [selectionOf(into).chosen.value, workspace.screen.value] = [
      isBlind.value ? examination.id : examination.subject,
      "study",
    ];
  };
  return (
    <FormDialog
      title={study.value ? `Add to ${study.value.about.value.title}` : "Add to a new study"}
      action="Add"
      onSubmit={add}
      onClose={onClose}
    >
      {isBlind.value ? (
        <p>The result is kept with what is judged blind{own && ` of ${study.value?.codeOf(own)}`}.</p>
      ) : (
        <>
          <div class="pair">
            <TextField
              label="Subject's code"
              value={code.value}
              known={subjects.map((one) => one.code)}
              onInput={(text) => (code.value = text)}
            />
            {subject ? (
              <Select
                label="Examination"
                value={existing?.id}
                options={[[undefined, "A new one"], ...earlier.map((one) => [one.id, titleOf(one)] as const)]}
                onChange={(id) => (target.value = id)}
              />
            ) : (
              <TextField
                label="Group"
                value={group.value}
                known={subjects.map((one) => one.group)}
                onInput={(text) => (group.value = text)}
              />
            )}
            {!subject && <AffectedSide value={affected.value} onChange={(side) => (affected.value = side)} />}
            {!existing && (
              <FactFields
                study={study.value}
                examination={fresh.value}
                onInput={(change) => (fresh.value = { ...fresh.value, ...change })}
              />
            )}
          </div>
          {subject && (
            <p class="hint" role="status">
              The study has {subject.code} already, with {counted(earlier.length, "examination")}. The result is added
              to that subject.
            </p>
          )}
          {identity && (
            <Check checked={keepsPatient.value} onChange={(checked) => (keepsPatient.value = checked)}>
              Keep the patient’s name, ID and dates in the study
            </Check>
          )}
          <Check checked={including.value} onChange={(checked) => (including.value = checked)}>
            Include the recording itself, and not only its name and hash
          </Check>
        </>
      )}
      <TextField
        label="Your conclusion"
        type="lines"
        value={session.conclusion.value}
        onInput={(text) => (session.conclusion.value = text)}
      />
    </FormDialog>
  );
}
