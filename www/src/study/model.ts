/** What a study holds, in format 1. `docs/studies.md` describes it; a change needs a new version and a migration. */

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

export interface Subject {
  kind: "subject";
  id: string;
  code: string;
  name: string;
  group: string;
  notes: string;
  /** Titles and values. */
  fields: readonly (readonly [string, string])[];
}

export interface Result extends Finding {
  id: string;
  simulated: boolean;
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

export function withResult(examination: Examination, result: Result, part: "open" | "blind"): Examination {
  const evaluation = { ...examination[part], results: [...examination[part].results, result] };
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

export function isItem(value: unknown): value is Item {
  return EXAMPLES.some((example) => example.kind === (Object(value) as Item).kind && isLike(value, example));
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
