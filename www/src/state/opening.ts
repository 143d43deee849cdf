/** Sorts the files that the user gives into recordings, their companions, and additions to what is open. */

import { holdsElectrodes, recordingsAmong, unpack } from "rolandic/internal";
import { reopenAmong } from "../examination/reopen.ts";
import { isProfile, loadProfile } from "../profile/files.ts";
import { isBlind, openStudyFile, study } from "../study/current.ts";
import { studyIn } from "../study/file.ts";
import { isOutcome } from "../study/model.ts";
import { remember, runAgain } from "../study/recordings.ts";
import { attachVideo, isVideo } from "../viewer/video.ts";
import { Doc } from "./doc.ts";
import { readMarks } from "./marks.ts";
import { hasCode, notices, notify, report } from "./notices.ts";
import { ready, show, workspace } from "./workspace.ts";

/** A file and the folder that it was dropped in; companions are sought only within one folder. */
export interface Given {
  file: File;
  folder: string;
}

const COMPANIONS = /(\.(vmrk|amrk|elp|ela|21e|log)|_(events|channels)\.tsv|_eeg\.json)$/i;
/** What lies beside recordings, and is of no use here. */
const IGNORED = /(\.(json|pnt)|^(README|CHANGES|LICENSE|device\.csv|Metadata\.csv|Annotation\.csv))$/i;

/** Files that could not be opened alone, kept so that the missing part can follow in a second drop. */
let waiting: File[] = [];

/** BIDS lets these stand in a higher folder, from where they apply to every recording below. */
const INHERITED = /(^|_)((events|channels|electrodes)\.tsv|eeg\.json)$/i;

/** The tables that apply to `folder` from those above it, the nearest first. */
function inheritedBy(folder: string, all: readonly Given[]): File[] {
  const isAbove = (other: string): boolean => other !== folder && (other === "" || folder.startsWith(`${other}/`));
  const tables = all.filter((item) => isAbove(item.folder) && INHERITED.test(item.file.name));
  return tables.toSorted((a, b) => b.folder.length - a.folder.length).map(({ file }) => file);
}

async function openFolder(
  given: readonly File[],
  inherited: readonly File[],
): Promise<{ docs: Doc[]; unused: File[] }> {
  const earlier = waiting.filter((file) => !given.some(({ name }) => name === file.name));
  const files = [...given, ...earlier];
  const mains = await recordingsAmong(files);
  const companions = [...files.filter((file) => !mains.includes(file)), ...inherited];
  const docs: Doc[] = [];
  const unused = new Set(given.filter((file) => !mains.includes(file)));
  waiting = [];
  for (const main of mains) {
    try {
      const doc = await Doc.open([main, ...companions], { onProgress: (share) => (workspace.opening.value = share) });
      for (const file of unused) if (doc.summary.files.includes(file.name)) unused.delete(file);
      docs.push(doc);
    } catch (problem) {
      if (hasCode(problem, "missing_file")) waiting = [...new Set([...waiting, main, ...companions])];
      if (given.includes(main) || (docs.length === 0 && !mains.some((other) => given.includes(other)))) report(problem);
    }
  }
  return { docs, unused: [...unused] };
}

/** Whether the file could be added to `docs` as a video, marks, electrode positions or a companion. */
async function addTo(docs: readonly Doc[], file: File): Promise<boolean> {
  if (isVideo(file)) {
    attachVideo(docs, file);
    return true;
  }
  const marks = await readMarks(file);
  if (marks) {
    const owner = [...docs, ...workspace.docs.value].find((doc) => doc.summary.name === marks.recording);
    if (!owner)
      throw new Error(`${file.name} holds the marks of ${marks.recording}, which is not open. Open that first.`);
    owner.marks.load(marks);
    return true;
  }
  const outcome: unknown = /\.json$/i.test(file.name) && (await new Response(file).json().catch(() => undefined));
  if (isOutcome(outcome)) return ready.then(() => runAgain(outcome)).then(() => true);
  let added = false;
  for (const doc of docs) {
    if (COMPANIONS.test(file.name)) await doc.reopen({}, [file]);
    if (!doc.summary.files.includes(file.name) && (await holdsElectrodes(file))) await doc.reopen({ electrodes: file });
    added ||= doc.summary.files.includes(file.name);
  }
  return added;
}

/** A zip stands for a folder. phyphox keeps what describes a table in a folder below it. */
async function unpacked(given: readonly Given[]): Promise<Given[]> {
  const all: Given[] = [];
  for (const { file, folder } of given) {
    const inside = await unpack(file, { onProgress: (share) => (workspace.opening.value = share) }).catch(
      (problem) => (report(problem), []),
    );
    if (!inside) all.push({ file, folder });
    for (const [path, content] of inside ?? []) {
      const parts = [folder, file.name, ...path.split("/")];
      all.push({ file: new File([content], parts.pop() ?? ""), folder: parts.join("/") });
    }
  }
  return all.map(({ file, folder }) => ({ file, folder: folder.replace(/\/meta$/, "") }));
}

/** Opens a study, if one was given, and gives the other files. While a study is blind, files are only put at hand. */
async function afterStudy(given: readonly Given[]): Promise<readonly Given[]> {
  const studies = await Promise.all(given.map(({ file }) => studyIn(file)));
  const [first, others] = [studies.find((found) => found), given.filter((_, index) => !studies[index])];
  if (first) await openStudyFile(first);
  if (others.length === 0 || (!first && !isBlind.value)) return others;
  const hashes = new Set((await remember(others.map(({ file }) => file))).map(({ sha256 }) => sha256));
  const inputs = study.value?.examinations.value.flatMap(({ recordings }) => recordings) ?? [];
  if (isBlind.value)
    notify(
      `${inputs.filter(({ sha256 }) => hashes.has(sha256)).length} of the study's ${inputs.length} files were among these. While it is blind, open them from their examinations.`,
    );
  return [];
}

/** Loads a profile and opens examinations, and gives the files that these did not take. */
async function afterSaved(given: readonly Given[]): Promise<readonly Given[]> {
  const others: Given[] = [];
  for (const item of given) {
    if (await isProfile(item.file)) await loadProfile(item.file);
    else others.push(item);
  }
  const used = await reopenAmong(others.map(({ file }) => file));
  return others.filter(({ file }) => !used.includes(file));
}

async function openAll(all: readonly Given[]): Promise<void> {
  const given = await afterStudy(await afterSaved(await unpacked(all)));
  const sorted = given.toSorted((a, b) => a.file.name.localeCompare(b.file.name, undefined, { numeric: true }));
  const [docs, unused]: [Doc[], File[]] = [[], []];
  let strays: File[] = [];
  for (const folder of new Set(sorted.map(({ folder }) => folder))) {
    const own = sorted.filter((item) => item.folder === folder).map(({ file }) => file);
    const found = await openFolder(own, inheritedBy(folder, sorted));
    docs.push(...found.docs);
    unused.push(...found.unused);
  }
  // A table that only describes the recordings must not come before them.
  show(docs.toSorted((a, b) => Number(a.summary.question !== null) - Number(b.summary.question !== null)));
  const targets = docs.length > 0 ? docs : [workspace.current.value].filter((doc) => doc !== undefined);
  const isInherited = ({ name }: File): boolean =>
    INHERITED.test(name) && docs.some((doc) => doc.summary.files.includes(name));
  for (const file of unused.filter((file) => !isInherited(file)))
    await addTo(targets, file).then((added) => added || strays.push(file), report);
  if (strays.length === 0) return;
  if (docs.length > 0) {
    strays = strays.filter(({ name }) => !IGNORED.test(name));
    if (strays.length === 0) return;
    const names = strays.slice(0, 8).map(({ name }) => name);
    return notify(
      `Not opened, for being no recording that Rolandic reads: ${names.join(", ")}${strays.length > 8 ? " and more" : ""}.`,
    );
  }
  if (notices.value.length > 0) return;
  // The readers know best how to say what a file is, and what to do about it.
  waiting = [...waiting, ...strays];
  for (const file of strays.slice(0, 3)) await Doc.open([file]).then((doc) => show([doc]), report);
}

/** Runs `work` as the one opening in progress, on a clean slate of notices. */
export async function opening(work: () => Promise<void>): Promise<void> {
  notices.value = [];
  workspace.opening.value = 0;
  await work().catch(report);
  workspace.opening.value = undefined;
}

export function openFiles(given: readonly Given[]): Promise<void> {
  return opening(() => openAll(given));
}
