/** Writing all that the user decided about some recordings as one examination file. */

import type { Settings } from "rolandic";
import { identify } from "rolandic/internal";
import { type Session, sessionsOf } from "../analysis/session.ts";
import { correctionsOf } from "../patient/patient.ts";
import { pagesOf } from "../report/pages.ts";
import { examinerOf } from "../report/visit.ts";
import type { Doc } from "../state/doc.ts";
import { workspace } from "../state/workspace.ts";
import { examinationOf } from "../study/recordings.ts";
import { download, stem } from "../ui/download.ts";
import { examinationBlob, type StoredAnalysis, type StoredRecording, type StoredSettings } from "./format.ts";
import { noteSaved } from "./unsaved.ts";

/** The main file and the companions in use. */
export function ownFiles(doc: Doc): File[] {
  const { files, settings } = doc.opened.value;
  const named: unknown[] = Object.values(settings);
  return files.filter((file) => doc.summary.files.includes(file.name) && !named.includes(file));
}

/** Describes recordings, and lists their files meanwhile. */
class Writer {
  readonly files: File[] = [];
  readonly included = new Set<File>();

  constructor(
    readonly docs: readonly Doc[],
    readonly includesRecordings: boolean,
  ) {}

  #place(file: File, isIncluded: boolean): number {
    if (!this.files.includes(file)) this.files.push(file);
    if (isIncluded) this.included.add(file);
    return this.files.indexOf(file);
  }

  /** The files that settings name are small, and always included. */
  #settings(all: Settings): StoredSettings {
    const entries = Object.entries(all);
    const named = entries.flatMap(([key, value]) =>
      value instanceof File ? [[key, this.#place(value, true)] as const] : [],
    );
    return {
      settings: Object.fromEntries(entries.filter(([, value]) => !(value instanceof File))),
      setting_files: Object.fromEntries(named),
    };
  }

  /** The laboratory's limits go with it, so that it gives the same result under another profile. */
  #analysis(session: Session): StoredAnalysis {
    const limits = session.isUsed.value ? session.settings.value.limits : undefined;
    return {
      kind: session.description.kind,
      runs: session.runs.value.map((run) => this.docs.indexOf(run)).filter((place) => place >= 0),
      ...this.#settings({ ...session.edits.value, ...(limits !== undefined && { limits }) }),
      conclusion: session.conclusion.value,
      used: session.isUsed.value,
    };
  }

  #video(doc: Doc): StoredRecording["video"] {
    const video = doc.video.value;
    if (!video || !this.includesRecordings) return undefined;
    const file = video.content instanceof File ? video.content : new File([video.content], "video");
    return { file: this.#place(file, true), type: video.content.type, offset_s: video.offset_s };
  }

  recording(doc: Doc): StoredRecording {
    return {
      files: ownFiles(doc).map((file) => this.#place(file, this.includesRecordings)),
      ...this.#settings(doc.opened.value.settings),
      origin: doc.origin && { credit: doc.origin.credit, simulated: doc.origin.simulated },
      patient: correctionsOf(doc).value,
      marks: JSON.parse(doc.marks.text(doc.summary.name)),
      analyses: sessionsOf(doc).map((session) => this.#analysis(session)),
      pages: pagesOf(doc).value,
      examiner: examinerOf(doc).value,
      video: this.#video(doc),
      in_study: examinationOf.get(doc),
    };
  }
}

/** `docs` are in the order in which they are open, which is that of their runs. `current` is among them. */
export async function saveExamination(docs: readonly Doc[], current: Doc, includesRecordings: boolean): Promise<void> {
  const describe = (): { writer: Writer; recordings: StoredRecording[] } => {
    const writer = new Writer(docs, includesRecordings);
    return { writer, recordings: docs.map((doc) => writer.recording(doc)) };
  };
  const { writer, recordings } = describe();
  const screen = workspace.screen.value;
  const inputs = await identify(writer.files);
  const files = inputs.map((input, place) => ({
    ...input,
    included: writer.included.has(writer.files[place] as File),
  }));
  const stored = { recording: docs.indexOf(current), screen, files, recordings };
  const included = writer.files.filter((file) => writer.included.has(file));
  download(`${stem(current.summary.name)}.exam`, examinationBlob(stored, included));

  // Hashing a long recording takes a while, and what was changed meanwhile is not in the file.
  if (JSON.stringify(describe().recordings) !== JSON.stringify(recordings)) return;
  for (const doc of docs) {
    doc.marks.save(doc.summary.name);
    noteSaved(doc);
  }
}
