/** Opening an examination file as it was saved. */

import { batch } from "@preact/signals";
import type { Settings } from "rolandic";
import { type Description, identify } from "rolandic/internal";
import { sessionOf } from "../analysis/session.ts";
import { correctionsOf } from "../patient/patient.ts";
import { pagesOf } from "../report/pages.ts";
import { examinerOf } from "../report/visit.ts";
import { Doc } from "../state/doc.ts";
import { readMarks } from "../state/marks.ts";
import { notify } from "../state/notices.ts";
import { close, GENERAL, ready, show, workspace } from "../state/workspace.ts";
import { isBlind } from "../study/current.ts";
import { contentOf, examinationOf } from "../study/recordings.ts";
import { damaged, type ExaminationFile, examinationIn, type StoredRecording, type StoredSettings } from "./format.ts";
import { ownFiles } from "./save.ts";
import { isUnsaved } from "./unsaved.ts";

/** A smaller included file is copied, so that saving over the examination does not take it away. */
const LARGEST_COPY_BYTES = 1e9;

/** Examinations whose recordings are yet to be given. */
let waiting: ExaminationFile[] = [];

const progress = { onProgress: (share: number): void => void (workspace.opening.value = share) };

async function checkIncluded({ name, stored, contents }: ExaminationFile): Promise<void> {
  for (const [place, input] of stored.files.entries()) {
    const slice = contents[place];
    if (!slice) continue;
    const content = slice.size > LARGEST_COPY_BYTES ? slice : await new Response(slice.stream()).blob();
    const file = new File([content], input.name);
    const [found] = await identify([file], progress);
    if (found?.sha256 !== input.sha256) throw damaged(name, `${input.name} in it has changed`);
    contents[place] = file;
  }
}

/** Fills in the files that are not included, by their content. Gives the `candidates` that served. */
async function gather({ stored, contents }: ExaminationFile, candidates: readonly File[]): Promise<File[]> {
  const lacking = stored.files.filter((_, place) => !contents[place]);
  const likely = candidates.filter((file) => lacking.some(({ size }) => size === file.size));
  const hashes = (await identify(likely, progress)).map(({ sha256 }) => sha256);
  for (const [place, input] of stored.files.entries())
    contents[place] ??= likely[hashes.indexOf(input.sha256)] ?? contentOf(input);
  return likely.filter((_, index) => lacking.some(({ sha256 }) => sha256 === hashes[index]));
}

function settingsIn({ settings, setting_files }: StoredSettings, files: readonly File[]): Settings {
  const named = Object.entries(setting_files).map(([key, place]) => [key, files[place]] as const);
  return { ...settings, ...Object.fromEntries(named) };
}

function descriptionOf(kind: string): Description {
  const description = workspace.catalogue.value.analyses.find((analysis) => analysis.kind === kind);
  if (!description) throw new Error(`This version of Rolandic has no analysis called ${kind}.`);
  return description;
}

async function openRecording(stored: StoredRecording, files: readonly File[], name: string): Promise<Doc> {
  const marks = await readMarks(new File([JSON.stringify(stored.marks)], name));
  if (!marks) throw damaged(name, "its marks cannot be read");
  const own = stored.files.flatMap((place) => files[place] ?? []);
  const doc = await Doc.open(own, { settings: settingsIn(stored, files), origin: stored.origin });
  doc.marks.load(marks);
  correctionsOf(doc).value = stored.patient;
  pagesOf(doc).value = stored.pages;
  examinerOf(doc).value = stored.examiner;
  if (stored.in_study !== undefined) examinationOf.set(doc, stored.in_study);
  if (stored.video) {
    const { file, type, offset_s } = stored.video;
    doc.video.value = { content: new Blob(files.slice(file, file + 1), { type }), offset_s };
  }
  return doc;
}

async function restore({ name, stored, contents }: ExaminationFile): Promise<void> {
  await ready;
  const files = stored.files.map((input, place) => {
    const content = contents[place] ?? new Blob();
    return content instanceof File && content.name === input.name ? content : new File([content], input.name);
  });
  const docs: Doc[] = [];
  for (const recording of stored.recordings) docs.push(await openRecording(recording, files, name));
  for (const [place, doc] of docs.entries()) {
    for (const analysis of stored.recordings[place]?.analyses ?? []) {
      const session = sessionOf(doc, descriptionOf(analysis.kind));
      session.include(analysis.runs.flatMap((run) => docs[run] ?? []));
      session.edits.value = settingsIn(analysis, files);
      session.conclusion.value = analysis.conclusion;
      session.isUsed.value = analysis.used;
    }
  }
  // A recording that was opened only to be found would now be there twice.
  const twins = workspace.docs.value.filter(
    (doc) => !isUnsaved(doc) && ownFiles(doc).every((file) => contents.includes(file)),
  );
  batch(() => {
    twins.forEach(close);
    show(docs, GENERAL.includes(stored.screen) ? "traces" : stored.screen);
    workspace.current.value = docs[stored.recording];
  });
}

/** Opens the examinations among `given`, and any that waited for these files. Gives the files that are dealt with. */
export async function reopenAmong(given: readonly File[]): Promise<File[]> {
  const used: File[] = [];
  const arrived: ExaminationFile[] = [];
  for (const file of given) {
    const examination = await examinationIn(file);
    if (!examination) continue;
    used.push(file);
    await checkIncluded(examination);
    arrived.push(examination);
  }
  const mayOpen = ({ stored }: ExaminationFile): boolean =>
    !isBlind.value || stored.recordings.every(({ settings }) => settings.blind === true);
  if (!arrived.every(mayOpen))
    throw new Error("The study is blind, and this examination was not saved blind. Close the study to open it.");

  const candidates = [...given, ...workspace.docs.value.flatMap(ownFiles)];
  const all = arrived.length > 0 ? arrived : waiting.filter(mayOpen);
  waiting = [];
  for (const examination of all) {
    const served = await gather(examination, candidates);
    used.push(...served);
    const lacking = examination.stored.files.filter((_, place) => !examination.contents[place]);
    if (lacking.length === 0) await restore(examination);
    // When other files are opened instead, it waits no longer.
    else if (arrived.length > 0 || served.length > 0) {
      waiting.push(examination);
      const names = lacking.map(({ name }) => name).join(", ");
      notify(`${examination.name} was saved without its recordings. Now open ${names}, unchanged.`);
    } else notify(`${examination.name} was not opened, since these are not the files that it was saved with.`);
  }
  return used;
}
