/** What Rolandic's own page needs beyond the public interface. It changes without notice. */

import type * as T from "../generated/types.ts";
import { type FileInput, hold, nextId, type Settings } from "./inputs.ts";
import { hashed, hashOf, unhashed } from "./hashes.ts";
import { forget, lanes, type WorkOptions } from "./lane.ts";
import { openingOf, type Recording, sourceOf, taskOf } from "./recording.ts";
import type { Strokes } from "./strokes.ts";
import type { Catalogue, LessonState, Picture, TracePage, Written } from "./worker/services.ts";

export type * from "../generated/types.ts";
export { examineEach } from "./batch.ts";
export * as checks from "./checks.ts";
export { ageOf, dateWords, settingsForLimits, todayInWords } from "./patient.ts";
export { EMPTY_PROFILE, profileText, readProfile, soundParts } from "./profile.ts";
export type { LimitsTable, OwnMontage, Profile, Protocol, ViewDefaults } from "./profile.ts";
export { type Drawing, type Reading, readingOf } from "./reading.ts";
export { compiledCore } from "./spawn.ts";
export { stroke, type Strokes } from "./strokes.ts";
export type { Catalogue, LessonState, Picture, TracePage };

/** As a picture that a worker draws, with second 0 at its left edge. */
export async function strokesImage(strokes: Strokes, width: number, height: number): Promise<ImageBitmap> {
  return (await lanes.view.call("strokes", [strokes, width, height])).image;
}

/** One numerical step by itself, for the benchmark. */
export function kernel(name: string, values: Float64Array, size: number): Promise<Float64Array> {
  return lanes.work.call("kernel", [name, values, size]);
}

export function catalogue(): Promise<Catalogue> {
  return lanes.view.call("catalogue", []);
}

/** The runs of one of the catalogue's samples. */
export async function sampleFiles(index: number): Promise<File[]> {
  return (await lanes.work.call("sampleFiles", [index])).map(([name, bytes]) => new File([bytes], name));
}

/** Those of `files` that are recordings, as opposed to companions and strays. */
export async function recordingsAmong<F extends FileInput>(files: readonly F[]): Promise<F[]> {
  const held = await Promise.all(files.map(hold));
  const indices = await lanes.view.call("recordings", [held.map(({ id }) => id)], held);
  return files.filter((_, index) => indices.includes(index));
}

export async function holdsElectrodes(file: FileInput): Promise<boolean> {
  const held = await hold(file);
  return (await lanes.view.call("electrodes", [[held.id]], [held])).length > 0;
}

/** Each file's name, size and SHA-256. */
export async function identify(files: readonly File[], options?: WorkOptions): Promise<T.Input[]> {
  const held = await Promise.all(files.map(hold));
  const hashes = await Promise.all(held.map((file) => hashOf(file, lanes.hash, options)));
  return files.map(({ name, size }, index) => ({ name, size, sha256: hashes[index] ?? "" }));
}

/** The paths and contents of the files in a zip; undefined for any other file. */
export async function unpack(file: File, options?: WorkOptions): Promise<Written | undefined> {
  if ((await file.slice(0, 2).text()) !== "PK") return undefined;
  const held = await hold(file);
  return lanes.scan.call("unpack", [held.id], [held], options);
}

/** In the format that the ending of `name` says, with what that could not hold. */
export function write(
  recording: Recording,
  name: string,
  settings: unknown,
  { annotations = [], ...options }: { annotations?: readonly T.Annotation[] } & WorkOptions = {},
): Promise<[Written, T.Warning[]]> {
  const opening = openingOf(recording);
  return lanes.work.call("write", [sourceOf(opening), name, settings, annotations], opening.files, options);
}

/** A lesson's recording with its sliders at `values`, and the settings of its analysis. */
export async function lessonSetup(id: string, values: [number, number]): Promise<[File, Record<string, string>]> {
  const [name, bytes, settings] = await lanes.work.call("lessonSetup", [id, values]);
  return [new File([bytes], name), Object.fromEntries(settings)];
}

export function casesFile(cases: readonly T.Case[], wide: boolean, xlsx: boolean): Promise<Uint8Array<ArrayBuffer>> {
  return lanes.work.call("casesFile", [cases, wide, xlsx]) as Promise<Uint8Array<ArrayBuffer>>;
}

/** The wide table, under its row of titles. */
export function caseRows(cases: readonly T.Case[]): Promise<string[][]> {
  return lanes.view.call("caseRows", [cases]);
}

export function printVisit(visit: T.Visit): Promise<string> {
  return lanes.view.call("visitReport", [visit]);
}

export function studyReport(title: string, cover: T.Cover, chapters: readonly T.Chapter[]): Promise<string> {
  return lanes.work.call("studyReport", [title, cover, chapters]);
}

export function courseSvg(course: T.Course, view: T.View): Promise<string> {
  return lanes.view.call("courseSvg", [course, view]);
}

export function measuresCsv(measures: readonly T.Measure[]): Promise<string> {
  return lanes.view.call("measuresCsv", [measures]);
}

export function rowsCsv(rows: readonly string[][]): Promise<string> {
  return lanes.view.call("rowsCsv", [rows]);
}

export interface Traces {
  summary: T.Summary;
  offers(options?: WorkOptions): Promise<T.Offer[]>;
  /** What any analysis would leave out, given the marks in `settings`. */
  preparation(settings: Settings, options?: WorkOptions): Promise<T.Preparation>;
  overview(columns: number, options?: WorkOptions): Promise<(number | null)[]>;
  montage(choice: T.MontageChoice): Promise<T.Montage>;
  page(request: T.PageRequest): Promise<TracePage>;
  measure(request: T.PageRequest): Promise<T.Measurement | null>;
}

export function tracesOf(recording: Recording): Traces {
  const opening = openingOf(recording);
  const [source, { files, summary }] = [sourceOf(opening), opening];
  return {
    summary,
    offers: (options) => lanes.scan.call("offers", [source], files, options),
    preparation: (settings, options) => lanes.scan.call("preparation", [source, settings], files, options),
    overview: (columns, options) => lanes.scan.call("overview", [source, columns], files, options),
    montage: (choice) => lanes.view.call("montage", [source, choice], files),
    page: (request) => lanes.view.call("page", [source, request], files),
    measure: (request) => lanes.view.call("measure", [source, request], files),
  };
}

/** A result's words and figures. Figures are named by their index. */
export interface Presented extends T.Presentation {
  /** It may lack its files' hashes, which take a pass of their own. */
  outcome: T.Outcome;
  /** The whole outcome, for whatever is saved. */
  hashed: Promise<T.Outcome>;
  /** `scale` is the picture's pixels to each of the view's. */
  draw(figure: number, view: T.View, scale: number): Promise<Picture>;
  png(figure: number, view: T.View, scale: number, heading: string): Promise<Blob>;
  svg(figure: number, view: T.View, heading: string): Promise<string>;
  readout(figure: number, view: T.View, x: number, y?: number): Promise<string | undefined>;
  table(figure: number, view: T.View): Promise<string[][]>;
  finding(): Promise<T.Finding>;
  /** With the truth, if it comes from a lesson. */
  comparisons: T.Comparison[];
  /** As the core gave it, for a report. */
  presentation: T.Presentation;
  close(): void;
}

/** Runs an analysis for the screen. One worker computes and lays it out, and another draws it. */
export async function present(
  kind: string,
  recordings: readonly Recording[],
  settings: Settings,
  { lesson, ...options }: { lesson?: LessonState } & WorkOptions,
): Promise<Presented> {
  const task = await taskOf(recordings, settings);
  const shown = await lanes.work.call("show", [kind, task.sources, task.request, lesson], task.needs, options);
  const { presentation, comparisons } = shown;
  const whole = hashed(shown.outcome, task.needs, lanes.hash, {});
  // Whoever saves it hears of a failure.
  whole.catch(() => undefined);
  const id = nextId();
  const needs = [{ id, presentation }];
  return {
    ...presentation,
    outcome: unhashed(shown.outcome, task.needs),
    hashed: whole,
    comparisons,
    draw: (...args) => lanes.view.call("draw", [id, ...args], needs),
    png: (...args) => lanes.view.call("png", [id, ...args], needs),
    svg: (...args) => lanes.view.call("svg", [id, ...args], needs),
    readout: (...args) => lanes.view.call("readout", [id, ...args], needs),
    table: (...args) => lanes.view.call("table", [id, ...args], needs),
    finding: async () => lanes.view.call("finding", [id, await whole], needs),
    presentation,
    close: () => forget(id),
  };
}
