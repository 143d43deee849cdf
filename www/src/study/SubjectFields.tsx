/** The controls of a subject that are more than a text. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { Select } from "../ui/controls.tsx";
import { counted } from "../ui/format.ts";
import { shownIdentity } from "./identity.ts";
import type { Side, Subject } from "./model.ts";
import { selectionOf } from "./selection.ts";
import type { Study } from "./study.ts";
import { areDifferentPeople, merge, subjectCalled } from "./subjects.ts";

const SIDES = [
  [undefined, "Not stated"],
  ["right", "Right"],
  ["left", "Left"],
] as const;

export function AffectedSide({ value, onChange }: { value?: Side; onChange: (side?: Side) => void }): VNode {
  return <Select<Side | undefined> label="Affected side" value={value} options={SIDES} onChange={onChange} />;
}

interface Code {
  text: string;
  /** Called when the typing begins. */
  begin: () => void;
  type: (text: string) => void;
}

/** A code is stored as it is typed. While it is empty or another's, the subject keeps the one that it had before. */
export function useCode(study: Study, subject: Subject): Code {
  const refused = useSignal<string | undefined>(undefined);
  const before = useRef(subject.code);
  return {
    text: refused.value ?? subject.code,
    begin: () => (before.current = subject.code),
    type(text) {
      const isFree = text.trim() !== "" && !subjectCalled(study, text, subject);
      const code = isFree ? text : before.current;
      refused.value = isFree ? undefined : text;
      study.edit(subject, () => ({ code }));
    },
  };
}

/** `text` is what the field shows. A study of an earlier release may hold one code twice. */
export function CodeNotice({ study, subject, text }: { study: Study; subject: Subject; text: string }): VNode | null {
  const other = text.trim() === "" ? undefined : subjectCalled(study, text, subject);
  const isRefused = text !== subject.code;
  if (!other && !isRefused) return null;
  const mergeInto = (kept: Subject): void => {
    const own = study.examinations.value.filter((examination) => examination.subject === subject.id);
    const question = `Is ${subject.code} the same person as ${kept.code}? Merging moves ${counted(own.length, "examination")} there, and cannot be undone.`;
    if (!confirm(question)) return;
    merge(study, kept, subject);
    selectionOf(study).chosen.value = kept.id;
  };
  const isAnother = areDifferentPeople(subject.patient, other?.patient);
  return (
    <p class="notice" role="status">
      <span>
        {other ? `Another subject has the code ${other.code}.` : "A subject needs a code."}{" "}
        {isRefused ? `This one is still ${subject.code}.` : "Tables and statistics take the two for one."}
        {isAnother && " Their recordings name different people, so they cannot be merged."}
      </span>
      {other && !isAnother && <button onClick={() => mergeInto(other)}>Merge into {other.code}</button>}
    </p>
  );
}

/** Who the recordings say that the subject is. */
export function KeptPatient({ study, subject }: { study: Study; subject: Subject }): VNode | null {
  const identity = shownIdentity(subject);
  if (identity === "") return null;
  const forget = (): void => {
    if (!confirm("Remove this patient's name, ID and dates from the study? Included recordings still hold theirs."))
      return;
    study.edit(subject, () => ({ patient: undefined }));
    for (const examination of study.examinations.value)
      if (examination.subject === subject.id) study.edit(examination, () => ({ recorded: undefined }));
  };
  return (
    <p class="buttons">
      <span>Patient: {identity}</span>
      <button class="small" onClick={forget}>
        Forget the patient
      </button>
    </p>
  );
}
