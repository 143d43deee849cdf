/** What a study holds, in format 1. `docs/studies.md` describes it; anything but a new optional member needs a new version and a migration. */

import type { Finding, Input } from "rolandic/internal";

export const FORMAT = 1;

export interface About {
  kind: "about";
  id: "about";
  title: string;
  notes: string;
  /** The titles of the user's own fields, which every subject has. */
  fields: readonly string[];
  /** While the study is blind, the examinations in their random order. */
  blind: readonly string[] | null;
}

export type Side = "right" | "left";

/** What is not known is empty. */
export interface Identity {
  name: string;
  id: string;
  /** YYYY-MM-DD. */
  birth: string;
  sex: "female" | "male" | "";
}

export interface Subject {
  kind: "subject";
  id: string;
  code: string;
  name: string;
  group: string;
  notes: string;
  /** Titles and values. */
  fields: readonly (readonly [string, string])[];
  /** The side of the body that the illness affects most, if one was stated. */
  affected?: Side;
  /** From the subject's recordings, if the user chose to keep it. Unlike `name`, it is in no table. */
  patient?: Identity;
}

export interface Result extends Finding {
  id: string;
  simulated: boolean;
  /** The examiner's own words on it. */
  conclusion?: string;
}

export interface Evaluation {
  notes: string;
  /** By the scale's key; null for a score that is not given. */
  scales: Readonly<Record<string, readonly (number | null)[]>>;
  /** The keys of the scales that were scored in named boxes. The others' boxes were numbered. */
  named?: readonly string[];
  results: readonly Result[];
}

export interface Examination {
  kind: "examination";
  id: string;
  subject: string;
  /** YYYY-MM-DD, or empty. */
  date: string;
  /** When its recording began, if the patient was kept with it. Unlike `date`, it is in no table. */
  recorded?: string;
  condition: string;
  side: string;
  treatment: string;
  recordings: readonly Input[];
  open: Evaluation;
  /** What was judged while the study was blind. It stays apart from the rest. */
  blind: Evaluation;
}

/** A file whose content is kept in the study. */
export interface Included {
  kind: "file";
  id: string;
  sha256: string;
  content: Blob;
}

export type Item = About | Subject | Examination | Included;

/** An edit as a function of what is there, so that it can be made again on what another tab has stored meanwhile. */
export interface Change {
  id: string;
  update: (item: Item | undefined) => Item | undefined;
}

export const FACTS = ["date", "condition", "side", "treatment"] as const;
export const EMPTY_ABOUT: About = { kind: "about", id: "about", title: "Study", notes: "", fields: [], blind: null };
const UNJUDGED: Evaluation = { notes: "", scales: {}, results: [] };

export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("");
}

export function newSubject(code: string): Subject {
  return { kind: "subject", id: newId(), code, name: "", group: "", notes: "", fields: [] };
}

export function newExamination(subject: string): Examination {
  const facts = { date: "", condition: "", side: "", treatment: "" };
  return { kind: "examination", id: newId(), subject, ...facts, recordings: [], open: UNJUDGED, blind: UNJUDGED };
}

export function withRecordings(examination: Examination, inputs: readonly Input[]): Examination {
  const added = inputs.filter((input) => !examination.recordings.some(({ sha256 }) => sha256 === input.sha256));
  return { ...examination, recordings: [...examination.recordings, ...added] };
}

/** Whether both are the same analysis of the same files, with the same settings. */
export function isRepeatOf(result: Finding, other: Finding): boolean {
  const essence = ({ outcome: { analysis, inputs, settings, measures } }: Finding): string =>
    JSON.stringify([analysis, inputs.map(({ sha256 }) => sha256), settings, measures]);
  return essence(result) === essence(other);
}

/** A result that the examination has already takes the earlier one's place, and keeps its conclusion if it brings none. */
export function withResult(examination: Examination, result: Result, part: "open" | "blind"): Examination {
  const before = examination[part].results;
  const earlier = before.find((other) => isRepeatOf(result, other));
  const results = earlier
    ? before.map((other) =>
        other === earlier ? { ...result, conclusion: result.conclusion || other.conclusion } : other,
      )
    : [...before, result];
  const evaluation = { ...examination[part], results };
  return { ...withRecordings(examination, result.outcome.inputs), [part]: evaluation };
}

/** Whether `value` has all that `example` has, with the same types. A list's one example stands for each of its items. */
function isLike(value: unknown, example: unknown): boolean {
  if (Array.isArray(example)) return Array.isArray(value) && value.every((item) => isLike(item, example[0]));
  if (example === null || example === undefined) return true;
  if (typeof example !== "object") return typeof value === typeof example;
  const parts = Object.entries(example);
  return value instanceof Object && parts.every(([key, part]) => isLike((value as Record<string, unknown>)[key], part));
}

const INPUT = { name: "", size: 0, sha256: "" };
const OUTCOME = {
  analysis: "",
  inputs: [INPUT],
  settings: {},
  measures: [{ name: "", value: 0 }],
  warnings: [{ message: "" }],
};
const EVALUATION = { ...UNJUDGED, results: [{ id: "", lead: "", headlines: [[""]], outcome: OUTCOME }] };
const EXAMPLES: readonly { kind: string; [key: string]: unknown }[] = [
  { ...EMPTY_ABOUT, fields: [""] },
  { ...newSubject(""), fields: [[""]] },
  { ...newExamination(""), recordings: [INPUT], open: EVALUATION, blind: EVALUATION },
  { kind: "file", id: "", sha256: "" },
];

const IDENTITY: Identity = { name: "", id: "", birth: "", sex: "" };

/** What an item may lack has to be of the right type if it is there. */
function hasSoundOptions(item: Item): boolean {
  const isSound = (value: unknown, example: unknown): boolean => value === undefined || isLike(value, example);
  if (item.kind === "subject") return isSound(item.affected, "") && isSound(item.patient, IDENTITY);
  if (item.kind !== "examination") return true;
  const results = [...item.open.results, ...item.blind.results];
  return isSound(item.recorded, "") && results.every(({ conclusion }) => isSound(conclusion, ""));
}

export function isItem(value: unknown): value is Item {
  const example = EXAMPLES.find(({ kind }) => kind === (Object(value) as Item).kind);
  return example !== undefined && isLike(value, example) && hasSoundOptions(value as Item);
}

export function isOutcome(value: unknown): value is Finding["outcome"] {
  return isLike(value, OUTCOME);
}

/** An item as JSON. An included file's content is kept beside it. */
export function textOf(item: Item): string {
  return JSON.stringify({ ...item, content: undefined });
}

export function newerVersion(what: string): Error {
  return new Error(`${what} was saved by a newer Rolandic. Open it there; nothing was changed.`);
}
