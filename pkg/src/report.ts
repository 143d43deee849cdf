/** Reports for the chart. */

import type { Patient, VisitSection } from "../generated/types.ts";
import { RolandicError } from "./error.ts";
import { type FileInput, hold, type Settings } from "./inputs.ts";
import { present, printVisit } from "./internal.ts";
import type { WorkOptions } from "./lane.ts";
import { settingsForLimits, todayInWords } from "./patient.ts";
import { EMPTY_PROFILE, type Profile, readProfile } from "./profile.ts";
import type { Recording } from "./recording.ts";

export interface ReportOptions extends WorkOptions {
  /** In place of what the files say. Dates are YYYY-MM-DD. */
  patient?: Partial<Patient>;
  /** Leaves the name, ID and dates off. */
  hidePatient?: boolean;
  examiner?: string;
  /** Adds the methods, and all figures and measures. */
  full?: boolean;
  /** The laboratory's file, for its letterhead, limits and protocols. */
  profile?: FileInput;
}

interface Wording {
  conclusion?: string;
  /** The name of the profile's settings to start from. */
  protocol?: string;
}

/** One analysis in a report, with what `analyze` takes. */
export interface Reported extends Wording {
  kind: string;
  recordings: Recording | readonly Recording[];
  settings?: Settings;
}

async function profileIn(file: FileInput | undefined): Promise<Profile> {
  if (!file) return EMPTY_PROFILE;
  const { name, content } = await hold(file);
  return readProfile(name, content instanceof Blob ? await content.text() : new TextDecoder().decode(content));
}

function checkDates(patient: Partial<Patient>): void {
  for (const key of ["birth", "recorded"] as const) {
    const day = patient[key]?.slice(0, 10);
    // A day that the calendar lacks comes back as another, or as none.
    if (day && new Date(day).toJSON()?.slice(0, 10) !== day)
      throw new RolandicError("usage", `The patient's ${key} is "${day}", but has to be a day such as 1951-05-02.`);
  }
}

function protocolIn({ protocols }: Profile, { kind, protocol }: Reported): Settings {
  if (protocol === undefined) return {};
  const own = protocols.filter(({ analysis }) => analysis === kind);
  const found = own.find(({ name }) => name.toLowerCase() === protocol.trim().toLowerCase());
  if (found) return found.settings;
  const names = own.map(({ name }) => `"${name}"`).join(", ") || "none";
  throw new RolandicError("bad_setting", `The profile has no protocol "${protocol}" for ${kind}. It has ${names}.`);
}

async function sectionOf(reported: Reported, profile: Profile, options: ReportOptions): Promise<VisitSection> {
  const runs = [reported.recordings].flat();
  const patients = runs.map((run) => ({ ...run.patient, ...options.patient }));
  const table = profile.limits.find(({ analysis }) => analysis === reported.kind);
  const limits = table && { name: table.name, bytes: new TextEncoder().encode(table.text) };
  let settings: Settings = { limits, ...protocolIn(profile, reported), ...reported.settings };
  if (settings.limits && options.patient) settings = { ...settingsForLimits(patients), ...settings };
  const { signal, onProgress } = options;
  const { hashed, presentation } = await present(reported.kind, runs, settings, { signal, onProgress });
  const outcome = await hashed;
  const conclusion = reported.conclusion ?? "";
  return { outcome, presentation, patients, conclusion, simulated: false, source: "", negative_up: true };
}

/** Runs several analyses of one patient, and gives one report of them as an HTML document. */
export async function visitReport(analyses: readonly Reported[], options: ReportOptions = {}): Promise<string> {
  if (analyses.length === 0) throw new RolandicError("usage", "A report needs at least one analysis.");
  checkDates(options.patient ?? {});
  const profile = await profileIn(options.profile);
  const sections: VisitSection[] = [];
  for (const reported of analyses) {
    const onProgress = (share: number): void => options.onProgress?.((sections.length + share) / analyses.length);
    sections.push(await sectionOf(reported, profile, { ...options, onProgress }));
  }
  return printVisit({
    letterhead: profile.letterhead,
    examiner: options.examiner ?? "",
    made: todayInWords(),
    hides_patient: options.hidePatient ?? false,
    facts: [],
    full: options.full ?? false,
    sections,
    pages: [],
  });
}

/** Runs an analysis as `analyze` does, and gives its report as an HTML document. */
export function report(
  kind: string,
  recordings: Recording | readonly Recording[],
  settings: Settings = {},
  { conclusion, protocol, ...options }: ReportOptions & Wording = {},
): Promise<string> {
  return visitReport([{ kind, recordings, settings, conclusion, protocol }], options);
}
