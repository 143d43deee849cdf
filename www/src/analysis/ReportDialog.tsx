import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Presented } from "rolandic/internal";
import { study } from "../study/current.ts";
import { examinationOf } from "../study/recordings.ts";
import { cover, factsOf } from "../study/tables.ts";
import { TextField } from "../ui/controls.tsx";
import { download } from "../ui/download.ts";
import { today } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import type { Display } from "./display.ts";
import type { Session } from "./session.ts";

interface Props {
  session: Session;
  result: Presented;
  display: Display;
  name: string;
  onClose: () => void;
}

export function ReportDialog({ session, result, display, name, onClose }: Props): VNode {
  const [patient, examiner] = [useSignal(""), useSignal("")];
  const examination = study.value?.examinations.value.find(({ id }) => id === examinationOf.get(session.doc));
  const save = async (): Promise<void> => {
    const [origins, known] = [
      session.runs.value.map((doc) => doc.origin),
      study.value && examination && factsOf(study.value, examination),
    ];
    const facts = known ?? [["patient", patient.value]];
    facts.push(["examiner", examiner.value], ["made", today()], ["source", origins[0]?.credit ?? ""]);
    const view = {
      width: 0,
      height: 0,
      dark: false,
      negative_up: display.negativeUp.value,
      cursor: display.kept.value,
    };
    const front = cover(
      facts,
      session.conclusion.value,
      origins.some((origin) => origin?.simulated),
    );
    download(`${name}-report.html`, await result.report(front, view), "text/html");
  };
  return (
    <FormDialog title="Report" action="Save the report" onSubmit={save} onClose={onClose}>
      <div class="pair">
        {!examination && <TextField label="Patient" value={patient.value} onInput={(text) => (patient.value = text)} />}
        <TextField label="Examiner" value={examiner.value} onInput={(text) => (examiner.value = text)} />
      </div>
      <TextField
        label="Your conclusion"
        type="lines"
        value={session.conclusion.value}
        onInput={(text) => (session.conclusion.value = text)}
      />
      <p class="hint">The report is one HTML file. Open it to print it, or to save it as PDF.</p>
    </FormDialog>
  );
}
