import { batch, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Patient } from "rolandic";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { Check, Select, TextField, toggled } from "../ui/controls.tsx";
import { today } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import { correctPatient, patientInFile, patientLine, patientOf } from "./patient.ts";
import { isSamePatient, joinedWith } from "./visit.ts";

/** Those that the limits take. */
const HEIGHTS_CM = { least: 20, most: 260 };
const EARLIEST_DAY = "1900-01-01";

/** The patient as it is typed. */
interface Draft extends Omit<Patient, "height_cm" | "recorded"> {
  height: string;
  day: string;
  time: string;
}

function draftOf({ height_cm, recorded, ...rest }: Patient): Draft {
  return { ...rest, height: String(height_cm ?? ""), day: recorded.slice(0, 10), time: recorded.slice(11) };
}

function checked({ name, id, birth, sex, height, day, time }: Draft): Patient {
  const height_cm = height.trim() === "" ? null : Number(height.replace(",", "."));
  if (height_cm !== null && !(height_cm >= HEIGHTS_CM.least && height_cm <= HEIGHTS_CM.most))
    throw new Error(`The height has to be in cm, from ${HEIGHTS_CM.least} to ${HEIGHTS_CM.most}.`);
  if ([birth, day].some((date) => date && (date.length > EARLIEST_DAY.length || date < EARLIEST_DAY)))
    throw new Error("A year needs its four digits.");
  if (birth > (day || today())) throw new Error("The date of birth lies after the recording. Correct one of them.");
  const clock = time.trim().replace(/^(\d):/, "0$1:");
  if (clock && !/^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/.test(clock))
    throw new Error("The time has to be hours and minutes, as in 14:30.");
  if (clock && !day) throw new Error("A time needs the day of the recording.");
  return { name: name.trim(), id: id.trim(), birth, sex, height_cm, recorded: `${day} ${clock}`.trim() };
}

/** When one recording's time goes from `before` to `after`, another of that day moves with it, and keeps its hour. */
function timeOfOther(own: string, before: string, after: string): string {
  if (own === "" || own === before) return after;
  if (own.slice(0, 10) !== before.slice(0, 10)) return own;
  return after && after.slice(0, 10) + own.slice(10);
}

export function PatientDialog({ doc, onClose }: { doc: Doc; onClose: () => void }): VNode {
  const draft = useSignal(draftOf(patientOf(doc)));
  const others = workspace.docs.value.filter((other) => other !== doc);
  const alike = useSignal(joinedWith(doc).filter((other) => other !== doc && isSamePatient(doc, other) !== false));
  const change = (part: Partial<Draft>): void => void (draft.value = { ...draft.value, ...part });
  const apply = (): void => {
    const patient = checked(draft.value);
    const before = patientOf(doc).recorded;
    batch(() => {
      correctPatient(doc, patient);
      for (const other of alike.value)
        correctPatient(other, {
          ...patient,
          recorded: timeOfOther(patientOf(other).recorded, before, patient.recorded),
        });
    });
  };
  const { name, id, birth, sex, height, day, time } = draft.value;
  const inFile = patientLine(patientInFile(doc));
  return (
    <FormDialog title="Patient" action="Apply" onSubmit={apply} onClose={onClose}>
      <div class="pair">
        <TextField label="Name" value={name} onInput={(name) => change({ name })} />
        <TextField label="ID" value={id} onInput={(id) => change({ id })} />
        <TextField label="Date of birth" type="date" value={birth} onInput={(birth) => change({ birth })} />
        <div class="pair">
          <Select<Patient["sex"]>
            label="Sex"
            value={sex}
            options={[
              [null, "Not stated"],
              ["female", "Female"],
              ["male", "Male"],
            ]}
            onChange={(sex) => change({ sex })}
          />
          <TextField label="Height in cm" value={height} onInput={(height) => change({ height })} />
        </div>
        <TextField label="Recorded on" type="date" value={day} onInput={(day) => change({ day })} />
        <TextField label="At" value={time} onInput={(time) => change({ time })} />
      </div>
      <p class="hint">
        {inFile ? `The file says: ${inFile}.` : "The file names nobody."} The file itself is never changed, and what you
        enter is stored only if you save it.{" "}
        {inFile && (
          <button type="button" class="link" onClick={() => (draft.value = draftOf(patientInFile(doc)))}>
            Take what the file says
          </button>
        )}
      </p>
      {others.length > 0 && (
        <fieldset class="choices">
          <legend>The same patient in</legend>
          {others.map((other) => (
            <Check
              checked={alike.value.includes(other)}
              onChange={(isAlike) => (alike.value = toggled(alike.value, other, isAlike))}
            >
              {other.summary.name} <small>{patientOf(other).name}</small>
            </Check>
          ))}
        </fieldset>
      )}
    </FormDialog>
  );
}
