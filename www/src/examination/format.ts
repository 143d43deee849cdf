/**
 * The examination file, format 1: a line of JSON, and then the bytes of each file that is included.
 * `docs/saving.md` describes it; a change needs a new version and a migration.
 */

import type { Patient, Settings } from "rolandic";
import { checks, type Input } from "rolandic/internal";
import type { AddedPage } from "../report/pages.ts";
import type { Origin } from "../state/doc.ts";

const FORMAT = 1;
const START = '{"rolandic_examination":';
/** The first line is sought in slices of this many bytes, and given up after so many. */
const SLICE_BYTES = 1 << 20;
const MOST_SLICES = 256;
const NEWLINE = 10;

/** Files and recordings are named by their places in the examination's lists. */
export interface StoredSettings {
  settings: Settings;
  /** For each setting that takes a file. */
  setting_files: Record<string, number>;
}

export interface StoredAnalysis extends StoredSettings {
  kind: string;
  runs: number[];
  conclusion: string;
  /** Whether its screen was looked at, so that a report offers it. */
  used: boolean;
}

export interface StoredRecording extends StoredSettings {
  /** The main one first. */
  files: number[];
  origin?: Origin;
  /** Only what the user entered. */
  patient: Partial<Patient>;
  /** As their own file has them. */
  marks: unknown;
  analyses: StoredAnalysis[];
  pages: readonly AddedPage[];
  examiner?: string;
  video?: { file: number; type: string; offset_s: number };
  /** The id of its examination in a study. */
  in_study?: string;
}

export interface StoredExamination {
  /** What was in view. */
  recording: number;
  screen: string;
  files: (Input & { included: boolean })[];
  recordings: StoredRecording[];
}

export interface ExaminationFile {
  name: string;
  stored: StoredExamination;
  /** For each of its files, if it is included. */
  contents: (Blob | undefined)[];
}

function isSound(value: unknown): value is StoredExamination {
  const { having, isNumber, isObject, isSwitch, isText, listOf, optional, orNull } = checks;
  const { files, recordings } = Object(value) as Partial<StoredExamination>;
  const isFile: checks.Check = (place) => isNumber(place) && files?.[place as number] !== undefined;
  const isRecording: checks.Check = (place) => isNumber(place) && recordings?.[place as number] !== undefined;
  const settings = {
    settings: isObject,
    setting_files: (named: unknown) => isObject(named) && Object.values(named as object).every(isFile),
  };
  const text = optional(isText);
  const isSex: checks.Check = (sex) => sex === "female" || sex === "male";
  const recording = having({
    ...settings,
    files: listOf(isFile),
    origin: optional(having({ credit: isText, simulated: isSwitch })),
    patient: having({
      name: text,
      id: text,
      birth: text,
      recorded: text,
      sex: optional(orNull(isSex)),
      height_cm: optional(orNull(isNumber)),
    }),
    marks: isObject,
    analyses: listOf(
      having({ ...settings, kind: isText, runs: listOf(isRecording), conclusion: isText, used: isSwitch }),
    ),
    pages: listOf(having({ title: isText, svg: isText })),
    examiner: text,
    video: optional(having({ file: isFile, type: isText, offset_s: isNumber })),
    in_study: text,
  });
  return having({
    recording: isRecording,
    screen: isText,
    files: listOf(having({ name: isText, size: isNumber, sha256: isText, included: isSwitch })),
    recordings: listOf(recording),
  })(value);
}

/** `included` are the files that `stored` says it includes, in their order. */
export function examinationBlob(stored: StoredExamination, included: readonly Blob[]): Blob {
  return new Blob([JSON.stringify({ rolandic_examination: FORMAT, ...stored }), "\n", ...included]);
}

export function damaged(name: string, why: string): Error {
  return new Error(`The examination ${name} is damaged: ${why}. Open another copy; nothing was changed.`);
}

/** In bytes, without its end. */
async function firstLineLength(file: File): Promise<number> {
  for (let start = 0; start < Math.min(file.size, MOST_SLICES * SLICE_BYTES); start += SLICE_BYTES) {
    const place = new Uint8Array(await file.slice(start, start + SLICE_BYTES).arrayBuffer()).indexOf(NEWLINE);
    if (place >= 0) return start + place;
  }
  throw damaged(file.name, "it is cut short");
}

/** Undefined if the file is no examination at all. */
export async function examinationIn(file: File): Promise<ExaminationFile | undefined> {
  const start = await file.slice(0, 2 * START.length).text();
  if (!start.startsWith(START)) {
    if (/\.exam$/i.test(file.name)) throw damaged(file.name, "it does not begin as an examination does");
    return undefined;
  }
  if (parseInt(start.slice(START.length)) > FORMAT)
    throw new Error(`${file.name} was saved by a newer Rolandic. Open it there; nothing was changed.`);
  const length = await firstLineLength(file);
  const stored: unknown = await new Response(file.slice(0, length)).json().catch(() => undefined);
  if (!isSound(stored)) throw damaged(file.name, "its first line cannot be read");
  let end = length + 1;
  const contents = stored.files.map(({ size, included }) => (included ? file.slice(end, (end += size)) : undefined));
  if (end !== file.size) throw damaged(file.name, `it has ${file.size} bytes, and should have ${end}`);
  return { name: file.name, stored, contents };
}
