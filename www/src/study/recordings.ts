/** Finds the files that a study or an outcome refers to by their hashes, and opens them again. */

import { signal } from "@preact/signals";
import type { Outcome, Settings } from "rolandic";
import { identify, type Input, recordingsAmong } from "rolandic/internal";
import { isFromMarks, marksIn } from "../analysis/marked.ts";
import { sessionOf } from "../analysis/session.ts";
import { Doc } from "../state/doc.ts";
import { show, workspace } from "../state/workspace.ts";
import { stem } from "../ui/download.ts";
import { isBlind, study } from "./current.ts";
import { restorePatient } from "./identity.ts";
import { type Examination, newId } from "./model.ts";
import type { Study } from "./study.ts";

/** The files that the user has given since the page was loaded, by hash. */
export const atHand = signal<ReadonlyMap<string, Blob>>(new Map());
/** The examination that a recording was opened for, or added to. */
export const examinationOf = new WeakMap<Doc, string>();

export async function remember(files: readonly File[]): Promise<Input[]> {
  const inputs = await identify(files, { onProgress: (share) => (workspace.opening.value = share) }).finally(
    () => (workspace.opening.value = undefined),
  );
  atHand.value = new Map([
    ...atHand.value,
    ...files.map((file, index) => [inputs[index]?.sha256 ?? "", file] as const),
  ]);
  return inputs;
}

/** For files that were just analysed, whose hashes are in the outcome's `inputs`. */
export function rememberAs(inputs: readonly Input[], files: readonly File[]): void {
  const found = inputs.flatMap(({ name, size, sha256 }) => {
    const alike = new Set(files.filter((file) => file.name === name && file.size === size));
    return alike.size === 1 ? [...alike].map((file) => [sha256, file] as const) : [];
  });
  atHand.value = new Map([...atHand.value, ...found]);
}

/** The files that `doc` and `settings` use. */
export function filesOf(doc: Doc, settings: Settings = {}): File[] {
  const { files, settings: forReaders } = doc.opened.value;
  const named = Object.values({ ...forReaders, ...settings }).filter((value) => value instanceof File);
  return [...files.filter(({ name }) => doc.summary.files.includes(name)), ...named];
}

export function contentOf({ sha256 }: Input): Blob | undefined {
  return study.value?.ofKind("file").find((file) => file.sha256 === sha256)?.content ?? atHand.value.get(sha256);
}

/** Puts the content of those `inputs` that are at hand into the study. */
export function include(into: Study, inputs: readonly Input[]): void {
  const missing = new Set(inputs.map(({ sha256 }) => sha256));
  into.ofKind("file").forEach(({ sha256 }) => missing.delete(sha256));
  const found = [...atHand.value].filter(([sha256]) => missing.has(sha256));
  into.add(...found.map(([sha256, content]) => ({ kind: "file" as const, id: newId(), sha256, content })));
}

async function gather(inputs: readonly Input[]): Promise<File[]> {
  const lacking = inputs.filter((input) => !contentOf(input));
  const open = workspace.docs.value.flatMap((doc) => filesOf(doc));
  await remember(open.filter((file) => lacking.some(({ size }) => size === file.size)));
  return inputs.map((input) => {
    const content = contentOf(input);
    if (content) return new File([content], input.name);
    const remedy = isBlind.value ? "Drop the folder that holds the study's recordings here" : "Open that very file";
    throw new Error(`${input.name} is not at hand, or its content has changed. ${remedy}, and try again.`);
  });
}

/** Each recording among `files`, with those that follow it as its first companions. */
async function openRuns(files: readonly File[], settings: Settings, simulated: boolean): Promise<Doc[]> {
  const mains = await recordingsAmong(files);
  if (mains.length === 0) throw new Error("None of these files is a recording that Rolandic reads.");
  const origin = simulated ? { simulated, credit: "" } : undefined;
  const runs = mains.map((main) => {
    const around = [...files.slice(files.indexOf(main)), ...files.slice(0, files.indexOf(main))];
    return Doc.open([main, ...around.filter((file) => !mains.includes(file))], { settings, origin });
  });
  return Promise.all(runs);
}

/** While the study is blind, its files go by the examination's code. */
export function namedInputs(of: Study, examination: Examination): readonly Input[] {
  if (!of.about.value.blind) return examination.recordings;
  const stems = [...new Set(examination.recordings.map(({ name }) => stem(name)))];
  return examination.recordings.map((input) => {
    const ending = /\.[a-z0-9]{1,4}$/i.exec(input.name)?.[0] ?? "";
    return { ...input, name: `${of.codeOf(examination)}-${stems.indexOf(stem(input.name)) + 1}${ending}` };
  });
}

function forReaders(settings: Settings): Settings {
  const { readerFields } = workspace.catalogue.value;
  return Object.fromEntries(
    Object.entries(settings).filter(([key]) => readerFields.some((field) => field.key === key)),
  );
}

/** Opens the traces, read as they were for the examination's first result. */
export async function openExamination(of: Study, examination: Examination): Promise<void> {
  const [inputs, first] = [namedInputs(of, examination), examination.open.results[0]];
  const files = await gather(inputs);
  const stored = (first?.outcome.settings ?? {}) as Settings;
  const electrodes = files[examination.recordings.findIndex(({ name }) => name === stored.electrodes)];
  const docs = await openRuns(
    files,
    { ...forReaders(stored), electrodes, blind: isBlind.value },
    first?.simulated ?? false,
  );
  const fields = workspace.catalogue.value.analyses.find(({ kind }) => kind === first?.outcome.analysis)?.fields;
  for (const [index, doc] of docs.entries()) {
    examinationOf.set(doc, examination.id);
    if (!isBlind.value) restorePatient(doc, of.subjectOf(examination));
    // An earlier reader's marks would lead a blind one.
    if (fields && !isBlind.value) doc.marks.load(marksIn(stored, fields, index));
  }
  show(docs);
}

/** What a study knows of an outcome. */
interface Filed {
  simulated?: boolean;
  examination?: Examination;
  conclusion?: string;
}

/** Opens the outcome's files, with the marks and the settings that gave it, on the screen of its analysis. */
export async function runAgain(
  outcome: Outcome,
  { simulated = false, examination, conclusion = "" }: Filed = {},
): Promise<void> {
  const { analyses, readerFields } = workspace.catalogue.value;
  const analysis = analyses.find(({ kind }) => kind === outcome.analysis);
  if (!analysis) throw new Error(`This version of Rolandic has no analysis called ${outcome.analysis}.`);
  const files = await gather(outcome.inputs);
  // An outcome of an earlier release lacks the later settings.
  const fileOf = (path: unknown): File | undefined =>
    files.find(({ name }) => typeof path === "string" && name === path.split(/[/\\]/).pop());
  const named = [...analysis.fields, ...readerFields]
    .filter(({ control }) => control === "file")
    .map(({ key }) => [key, fileOf(outcome.settings[key])] as const);
  const settings = { ...(outcome.settings as Settings), ...Object.fromEntries(named) };
  const docs = await openRuns(
    files.filter((file) => !named.some(([, own]) => own === file)),
    forReaders(settings),
    simulated,
  );
  const apart = [...analysis.fields.filter(isFromMarks), ...readerFields].map(({ key }) => key);
  for (const [index, doc] of docs.entries()) {
    doc.marks.load(marksIn(settings, analysis.fields, index));
    sessionOf(doc, analysis).include(docs);
    sessionOf(doc, analysis).edit(Object.fromEntries(Object.entries(settings).filter(([key]) => !apart.includes(key))));
    sessionOf(doc, analysis).conclusion.value = conclusion;
    if (!examination) continue;
    examinationOf.set(doc, examination.id);
    restorePatient(doc, study.value?.subjectOf(examination));
  }
  show(docs, analysis.kind);
}
