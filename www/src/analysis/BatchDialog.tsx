/** Applies a screen's settings to many files, each as an examination of its own. */

import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { RolandicError, type Settings } from "rolandic";
import { type Case, type Description, examineEach, type Finding, recordingsAmong } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { newStudy, study } from "../study/current.ts";
import { Exports } from "../study/Exports.tsx";
import { newExamination, newId, newSubject, withResult } from "../study/model.ts";
import { filesOf, rememberAs } from "../study/recordings.ts";
import { subjectCalled } from "../study/subjects.ts";
import { Cells } from "../ui/Cells.tsx";
import { laboratoryLimits } from "../profile/limits.ts";
import { Dialog, FilesButton } from "../ui/controls.tsx";
import { stem } from "../ui/download.ts";
import { counted } from "../ui/format.ts";
import { asText } from "../ui/SettingField.tsx";
import { fieldsOf } from "../ui/vocabulary.ts";
import { inWords } from "../ui/wording.ts";
import type { Session } from "./session.ts";

interface Row {
  name: string;
  /** All that it was analysed with. */
  files: File[];
  result?: Finding | RolandicError;
}

/** What was decided by looking at one recording does not hold for another. */
function settingsOf({ doc, edits, description }: Session): Settings {
  const apart = description.fields.filter(({ scope }) => scope === "decision").map(({ key }) => key);
  const all = Object.entries({
    limits: laboratoryLimits(description.kind),
    ...doc.opened.value.settings,
    ...edits.value,
  });
  return Object.fromEntries(all.filter(([key, value]) => value !== undefined && !apart.includes(key)));
}

/** Its files, and its marks as the file that would lie beside it. */
function withMarks(doc: Doc): File[] {
  const { name } = doc.summary;
  return [...filesOf(doc), new File([doc.marks.text(name)], `${stem(name)}.marks.json`)];
}

function isSimulated({ outcome }: Finding): boolean {
  return outcome.inputs.some(({ name }) => name.startsWith("simulated-"));
}

function caseOf({ name, result }: Row): Case {
  const outcome = result instanceof RolandicError ? undefined : result?.outcome;
  const error = result instanceof RolandicError ? result.message : result ? "" : "Not analysed.";
  return {
    facts: [
      ["file", name],
      ["error", error],
      ["warnings", outcome?.warnings.map(({ code }) => code).join(" ") ?? ""],
    ],
    results: outcome ? [[outcome.analysis, outcome.measures]] : [],
  };
}

/** Each file's name is its subject's code. A recording that the subject has already gets no second examination. */
function addToStudy(rows: readonly Row[]): void {
  const into = study.value ?? newStudy();
  for (const { name, files, result } of rows) {
    if (!result || result instanceof RolandicError) continue;
    const { inputs } = result.outcome;
    rememberAs(inputs, files);
    const stored = { ...result, id: newId(), simulated: isSimulated(result) };

    const known = subjectCalled(into, stem(name));
    const subject = known ?? newSubject(stem(name));
    if (!known) into.add(subject);
    const largest = inputs.toSorted((a, b) => b.size - a.size)[0];
    const earlier = into.examinations.value.find(
      (own) => own.subject === subject.id && own.recordings.some(({ sha256 }) => sha256 === largest?.sha256),
    );
    if (earlier) into.edit(earlier, (now) => withResult(now, stored, "open"));
    else into.add(withResult(newExamination(subject.id), stored, "open"));
  }
  workspace.screen.value = "study";
}

/** The settings by the labels of their controls. */
function inLabels(settings: Settings, { kind, presets }: Description): string {
  const fields = fieldsOf(kind);
  const words = Object.entries(settings).flatMap(([key, value]) => {
    if (key === "preset") return `the preset ${presets.find(({ name }) => name === value)?.label ?? asText(value)}`;
    const field = fields.find((own) => own.key === key);
    const text = asText(value, field?.control === "interval" ? " to " : ", ");
    if (!field || field.control === "hidden" || text === "") return [];
    return `${field.label}: ${text} ${text === "off" ? "" : field.unit}`.trim();
  });
  return words.join("; ") || "the default settings";
}

export function BatchDialog({ session, onClose }: { session: Session; onClose: () => void }): VNode {
  const [rows, running, stopper] = [
    useSignal<readonly Row[]>([]),
    useSignal(false),
    useRef<AbortController | undefined>(undefined),
  ];
  useEffect(() => () => stopper.current?.abort(), []);
  const [settings, { kind }] = [settingsOf(session), session.description];
  const run = async (recordings: File[][]): Promise<void> => {
    stopper.current?.abort();
    const { signal } = (stopper.current = new AbortController());
    const named = Object.values(settings).filter((value) => value instanceof File);
    rows.value = recordings.map((files) => ({ name: files[0]?.name ?? "", files: [...files, ...named] }));
    running.value = true;
    const hear = (index: number, result: Row["result"]): unknown =>
      (rows.value = rows.value.map((row, at) => (at === index ? { ...row, result } : row)));
    await examineEach(kind, recordings, settings, hear, signal);
    if (signal === stopper.current.signal) running.value = false;
  };
  const runFiles = async (files: File[]): Promise<void> => {
    const mains = await recordingsAmong(files);
    const others = files.filter((file) => !mains.includes(file));
    // A file that accompanies nothing gets a row, so that a damaged recording does not go missing unseen.
    const isRow = (file: File): boolean =>
      mains.includes(file) ||
      !mains.some((main) => stem(main.name) === stem(file.name.replace(/\.marks(\.json)$/, "$1")));
    await run(files.filter(isRow).map((main) => [main, ...others.filter((file) => file !== main)]));
  };
  const cells = rows.value.map(({ name, result }) => {
    if (!result || result instanceof RolandicError)
      return [name, result ? `Failed. ${inWords(result.message, fieldsOf(kind))}` : "Not analysed yet.", ""];
    return [name, result.lead, String(result.outcome.warnings.length)];
  });
  const done = rows.value.filter(({ result }) => result);
  const failed = done.filter(({ result }) => result instanceof RolandicError).length;
  return (
    <Dialog title="Batch" onClose={onClose}>
      <p>Each file is analysed by itself, with {inLabels(settings, session.description)}.</p>
      <p class="hint">
        All else is guessed for each file. Cursors, sides and conditions are not carried over. Each recording keeps its
        own marks: those on its traces, or its saved file of marks if you choose that too.
      </p>
      <p class="buttons">
        <FilesButton primary onFiles={(files) => void runFiles(files)}>
          Choose files
        </FilesButton>
        <button onClick={() => void run(workspace.docs.value.map(withMarks))}>
          Take the {counted(workspace.docs.value.length, "open recording")}
        </button>
        {running.value && <progress aria-label="Batch" value={done.length / rows.value.length} />}
        {running.value && <button onClick={() => stopper.current?.abort()}>Stop</button>}
      </p>
      {rows.value.length > 0 && (
        <>
          <p role="status">
            {done.length} of {counted(rows.value.length, "file")} done, {failed} failed.
          </p>
          <Cells label="Results of the batch" titles={["File", "Result", "Warnings"]} rows={cells} />
          <Exports name={`${kind}-batch`} cases={() => rows.value.map(caseOf)} />
          <button disabled={running.value || done.length === failed} onClick={() => addToStudy(rows.value)}>
            Add all to the study
          </button>
        </>
      )}
    </Dialog>
  );
}
