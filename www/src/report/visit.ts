/** Gathers what the report of a visit holds. */

import type { Patient } from "rolandic";
import { printVisit, todayInWords, type VisitPage, type VisitSection } from "rolandic/internal";
import type { Display } from "../analysis/display.ts";
import type { Session } from "../analysis/session.ts";
import { patientsAreHidden, shownPatient } from "../patient/patient.ts";
import { profile } from "../profile/profile.ts";
import { attached } from "../state/attached.ts";
import type { Doc } from "../state/doc.ts";
import { isBlind, study } from "../study/current.ts";
import type { Examination } from "../study/model.ts";
import { examinationOf } from "../study/recordings.ts";
import { cover, factsOf } from "../study/tables.ts";
import type { AddedPage } from "./pages.ts";

/** Who signs the reports of a recording, once the user has said. */
export const examinerOf = attached<string | undefined>(undefined);

/** The facts of a study that tell nobody's identity. */
const IMPERSONAL = ["group", "condition", "side", "treatment"];

export interface Contents {
  doc: Doc;
  sessions: readonly Session[];
  pages: readonly { doc: Doc; page: AddedPage }[];
  full: boolean;
  /** The analysis in view, and how its figures are shown. */
  shown?: { session: Session; display: Display };
}

export function examiners(): string[] {
  return profile.value.examiners.map((name) => name.trim()).filter(Boolean);
}

/** Among several, none is chosen for the user. */
export function signerOf(doc: Doc): string {
  return examinerOf(doc).value ?? (examiners().length === 1 ? examiners().join() : "");
}

function inStudy(doc: Doc): Examination | undefined {
  return study.value?.examinations.value.find(({ id }) => id === examinationOf.get(doc));
}

/** A study's subject lends its name to a recording that has none. */
export function reportedPatient(doc: Doc): Patient | undefined {
  const patient = shownPatient(doc);
  const examination = inStudy(doc);
  const subject = examination && study.value?.subjectOf(examination);
  return patient && { ...patient, name: patient.name || (subject?.name ?? "") };
}

function studyFacts(doc: Doc): [string, string][] {
  const examination = inStudy(doc);
  if (!study.value || !examination) return [];
  const isShown = (title: string): boolean =>
    title !== "name" && (isBlind.value || !patientsAreHidden.value || IMPERSONAL.includes(title));
  return cover(factsOf(study.value, examination).filter(([title]) => isShown(title))).facts;
}

async function sectionOf(session: Session, display: Display | undefined): Promise<VisitSection> {
  const { hashed, presentation } = await session.current();
  const outcome = await hashed;
  const runs = session.runs.value;
  return {
    outcome,
    presentation,
    patients: runs.flatMap((doc) => reportedPatient(doc) ?? []),
    conclusion: session.conclusion.value,
    simulated: runs.some((doc) => doc.origin?.simulated),
    source: runs[0]?.origin?.credit ?? "",
    negative_up: display?.negativeUp.value ?? true,
    cursor: display?.kept.value,
  };
}

/** As an HTML document. An analysis whose settings or marks have changed is run again first. */
export async function reportOf({ doc, sessions, pages, full, shown }: Contents): Promise<string> {
  if (sessions.length + pages.length === 0) throw new Error("Tick what the report should hold.");
  const sections: VisitSection[] = [];
  for (const session of sessions)
    sections.push(await sectionOf(session, session === shown?.session ? shown.display : undefined));
  return printVisit({
    letterhead: profile.value.letterhead,
    examiner: signerOf(doc),
    made: todayInWords(),
    hides_patient: patientsAreHidden.value,
    facts: studyFacts(doc),
    full,
    sections,
    pages: pages.map(({ doc, page }): VisitPage => ({
      ...page,
      patient: reportedPatient(doc),
      simulated: doc.origin?.simulated ?? false,
    })),
  });
}
