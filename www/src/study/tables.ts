/** A study as tables and as a report. While it is blind, these hold only the codes and what was judged blind. */

import { type Case, caseRows, type Chapter, type Course, type Cover, type Entry } from "rolandic/internal";
import { patientsAreHidden } from "../patient/patient.ts";
import { fieldsOf } from "../ui/vocabulary.ts";
import { inWords } from "../ui/wording.ts";
import { ageAt, shownDate, shownIdentity } from "./identity.ts";
import { type Evaluation, type Examination, FACTS, type Result, type Subject } from "./model.ts";
import { scaleMeasures, standings } from "./scales.ts";
import { byAffectedSide } from "./sides.ts";
import type { Study } from "./study.ts";

type Facts = [string, string][];

const DAY_MS = 86_400_000;
const TAKEN = ["subject", "name", "group", "affected side", "data", ...FACTS];

/** Whether a title can name one of the user's own fields. */
export function isFreeTitle(study: Study, title: string): boolean {
  return (
    title !== "" &&
    ![...TAKEN, ...study.about.value.fields].some((taken) => taken.toLowerCase() === title.toLowerCase())
  );
}

export function fieldOf(subject: Subject | undefined, title: string): string {
  return subject?.fields.find(([own]) => own === title)?.[1] ?? "";
}

export function subjectFacts(study: Study, subject: Subject | undefined): Facts {
  const hasSides = study.hasAffectedSides.value;
  return [
    ["subject", subject?.code ?? ""],
    ["name", patientsAreHidden.value ? "" : (subject?.name ?? "")],
    ["group", subject?.group ?? ""],
    ...(hasSides ? [["affected side", subject?.affected ?? ""] satisfies Facts[0]] : []),
    ...study.about.value.fields.map((title): Facts[0] => [title, fieldOf(subject, title)]),
  ];
}

/** Age and sex tell nobody apart, and statistics need them. A field of the user's own with that title wins. */
function patientFacts(study: Study, examination: Examination): Facts {
  if (!study.hasPatients.value) return [];
  const subject = study.subjectOf(examination);
  const facts: Facts = [
    ["age", String(ageAt(subject, examination) ?? "")],
    ["sex", subject?.patient?.sex ?? ""],
  ];
  return facts.filter(([title]) => isFreeTitle(study, title));
}

export function factsOf(study: Study, examination: Examination): Facts {
  if (study.about.value.blind) return [["code", study.codeOf(examination)]];
  return [
    ...subjectFacts(study, study.subjectOf(examination)),
    ...FACTS.map((key): Facts[0] => [key, examination[key]]),
    ...patientFacts(study, examination),
  ];
}

export function titleOf(examination: Examination): string {
  return (
    FACTS.map((key) => (key === "date" ? shownDate(examination) : examination[key]))
      .filter(Boolean)
      .join(", ") || "Examination"
  );
}

/** Each evaluation that may be seen, after the prefix of its names. */
function evaluations(study: Study, { open, blind }: Examination): [string, Evaluation][] {
  return study.about.value.blind
    ? [["blind_", blind]]
    : [
        ["", open],
        ["blind_", blind],
      ];
}

export function caseOf(study: Study, examination: Examination): Case {
  const visible = evaluations(study, examination);
  const affected = study.about.value.blind ? undefined : study.subjectOf(examination)?.affected;
  const results = visible.flatMap(([prefix, evaluation]): Case["results"] => [
    [`${prefix}scales`, scaleMeasures(evaluation)],
    ...evaluation.results.map(({ outcome }, index): Case["results"][0] => {
      const { analysis } = outcome;
      const measures = [...outcome.measures, ...byAffectedSide(outcome, affected)];
      const earlier = evaluation.results.slice(0, index).filter((other) => other.outcome.analysis === analysis).length;
      return [`${prefix}${analysis}${earlier > 0 ? `_${earlier + 1}` : ""}`, measures];
    }),
  ]);
  const isSimulated = visible.some(([, { results }]) => results.some(({ simulated }) => simulated));
  return {
    facts: [...factsOf(study, examination), ...(isSimulated ? ([["data", "simulated"]] as Facts) : [])],
    results,
  };
}

/** For a course over time, where a doubtful value would look like any other. */
function firmMeasures({ results }: Case): Case {
  const firm = results.map(([name, measures]): Case["results"][0] => [name, measures.filter(({ doubt }) => !doubt)]);
  return { facts: [], results: firm };
}

export interface Courses {
  /** The titles of the measures that the examinations have. */
  measures: string[];
  /** Of the dated examinations that have the measure. */
  of(measure: string, subject: Subject): Course | undefined;
}

export async function coursesOf(study: Study, examinations: readonly Examination[]): Promise<Courses> {
  const [titles = [], ...rows] = await caseRows(
    examinations.map((examination) => firmMeasures(caseOf(study, examination))),
  );
  const of: Courses["of"] = (measure, subject) => {
    const column = titles.indexOf(measure);
    const points = examinations
      .map((examination, row) => ({ ...examination, date: shownDate(examination), cell: rows[row]?.[column] }))
      .filter((point) => point.subject === subject.id && point.cell && Date.parse(point.date));
    const [since, lines] = [points[0]?.date, new Map<string, [number, number][]>()];
    if (since === undefined) return undefined;
    for (const { date, condition, side, treatment, cell } of points) {
      const label = [condition, side, treatment].filter(Boolean).join(", ");
      lines.set(label, [...(lines.get(label) ?? []), [(Date.parse(date) - Date.parse(since)) / DAY_MS, Number(cell)]]);
    }
    return { measure, since, lines: [...lines] };
  };
  return { measures: titles, of };
}

export function cover(facts: Facts, conclusion = "", simulated = false): Cover {
  return {
    facts: facts.map(([title, text]) => [title.charAt(0).toUpperCase() + title.slice(1), text]),
    conclusion,
    simulated,
  };
}

/** With its warnings in the page's words. */
function forReport(result: Result): Result {
  const fields = fieldsOf(result.outcome.analysis);
  const warnings = result.outcome.warnings.map(({ code, message }) => ({ code, message: inWords(message, fields) }));
  return { ...result, outcome: { ...result.outcome, warnings } };
}

function conclusionsOf({ results, notes }: Evaluation): string {
  const conclusions = results.map(({ conclusion }) => conclusion && `Conclusion: ${conclusion}`);
  return [...conclusions, notes].filter(Boolean).join("\n");
}

function entriesOf(study: Study, examination: Examination): Entry[] {
  const title = study.about.value.blind ? study.codeOf(examination) : titleOf(examination);
  const entries = evaluations(study, examination).map(([prefix, evaluation]) => {
    return {
      title: prefix ? `${title}, judged blind` : title,
      cover: cover(
        standings(evaluation),
        conclusionsOf(evaluation),
        evaluation.results.some(({ simulated }) => simulated),
      ),
      findings: evaluation.results.map(forReport),
    };
  });
  return entries.filter(
    ({ cover, findings }, index) => index === 0 || cover.facts.length + findings.length > 0 || cover.conclusion,
  );
}

export async function chaptersOf(
  study: Study,
  examinations: readonly Examination[],
  measure: string,
): Promise<Chapter[]> {
  const entries = (of: readonly Examination[]): Entry[] => of.flatMap((examination) => entriesOf(study, examination));
  if (study.about.value.blind)
    return [{ title: "Blind evaluation", cover: cover([]), course: null, entries: entries(examinations) }];
  const courses = await coursesOf(study, examinations);
  const chapters = study.subjects.value.map((subject) => ({
    title: subject.code,
    cover: cover([["patient", shownIdentity(subject)], ...subjectFacts(study, subject).slice(1)], subject.notes),
    course: courses.of(measure, subject) ?? null,
    entries: entries(examinations.filter((examination) => examination.subject === subject.id)),
  }));
  const filled = chapters.filter(({ entries }) => entries.length > 0);
  if (filled.length < 2) return filled;
  const cases = examinations.map((examination) => caseOf(study, examination));
  const isSimulated = filled.some(({ entries }) => entries.some((entry) => entry.cover.simulated));
  return [{ title: "The groups", cover: cover([], "", isSimulated), course: null, cases, entries: [] }, ...filled];
}
