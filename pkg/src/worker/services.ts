/** The calls that a worker answers. */

import * as core from "../../generated/core.js";
import type * as T from "../../generated/types.ts";
import type { Order } from "../protocol.ts";
import { stroke, type Strokes } from "../strokes.ts";
import { progress } from "./port.ts";
import { fetchFor, hash, load, presentedOf, recordingOf, type Source, withFiles } from "./store.ts";

export interface Catalogue {
  analyses: T.Description[];
  readerFields: T.Field[];
  writerFields: T.Field[];
  prepareFields: T.Field[];
  lessons: T.Lesson[];
  samples: T.SimulatedSample[];
  recorders: [T.RecorderModel[], T.Simulation[]];
}

export interface TracePage extends T.Page {
  /** Seconds from the page's start, then a value, for each point of one trace after another. A NaN lifts the pen. */
  points: Float32Array<ArrayBuffer>;
}

export interface Picture extends T.Drawn {
  image: ImageBitmap;
}

/** A lesson, and where its two sliders stand. */
export interface LessonState {
  id: string;
  values: [number, number];
}

/** All that a screen needs of a result. */
export interface Shown {
  outcome: T.Outcome;
  presentation: T.Presentation;
  /** With the truth, for a lesson. */
  comparisons: T.Comparison[];
}

/** Paths with contents. */
export type Written = [string, Blob][];

export interface Services {
  catalogue(): Catalogue;
  sampleFiles(index: number): [string, Uint8Array<ArrayBuffer>][];
  recordings(files: number[]): number[];
  electrodes(files: number[]): number[];
  hash(file: number): Promise<string>;
  perform(description: Uint8Array, source: Source, reads: Order["reads"]): Promise<Uint8Array | undefined>;
  /** For the benchmark. */
  kernel(name: string, values: Float64Array, size: number): Float64Array;
  unpack(file: number): Written | undefined;
  write(source: Source, name: string, settings: unknown, annotations: readonly T.Annotation[]): [Written, T.Warning[]];
  summary(source: Source): T.Summary;
  info(source: Source, stats: boolean): T.Info;
  offers(source: Source): T.Offer[];
  preparation(source: Source, settings: unknown): T.Preparation;
  overview(source: Source, columns: number): (number | null)[];
  montage(source: Source, choice: T.MontageChoice): T.Montage;
  page(source: Source, request: T.PageRequest): Promise<TracePage>;
  strokes(strokes: Strokes, width: number, height: number): { image: ImageBitmap };
  measure(source: Source, request: T.PageRequest): T.Measurement | null;
  mains(source: Source, request: T.PageRequest): number | undefined;
  spectrum(source: Source, request: T.PageRequest): T.Presentation;
  map(source: Source, request: T.PageRequest, leftOut: readonly number[]): T.Presentation;
  average(source: Source, request: T.AverageRequest): T.Presentation;
  strips(source: Source, settings: unknown): (T.TrendColumn | null)[];
  timeline(runs: Source[], request: Source): Promise<T.StripTimeline | null>;
  analyze(kind: string, runs: Source[], request: Source, series: boolean): Promise<T.Outcome>;
  show(kind: string, runs: Source[], request: Source, lesson?: LessonState): Promise<Shown>;
  examine(kind: string, run: Source, request: Source): Promise<T.Finding>;
  lessonSetup(id: string, values: [number, number]): [string, Uint8Array<ArrayBuffer>, [string, string][]];
  finding(id: number, outcome: T.Outcome): T.Finding;
  visitReport(visit: T.Visit): string;
  studyReport(title: string, cover: T.Cover, chapters: readonly T.Chapter[]): string;
  courseSvg(course: T.Course, view: T.View): string;
  casesFile(cases: readonly T.Case[], wide: boolean, xlsx: boolean): Uint8Array;
  caseRows(cases: readonly T.Case[]): string[][];
  draw(id: number, figure: number, view: T.View, scale: number): Picture;
  png(id: number, figure: number, view: T.View, scale: number, heading: string): Promise<Blob>;
  svg(id: number, figure: number, view: T.View, heading: string): string;
  readout(id: number, figure: number, view: T.View, x: number, y?: number): string | undefined;
  table(id: number, figure: number, view: T.View): string[][];
  measuresCsv(measures: readonly T.Measure[]): string;
  rowsCsv(rows: readonly string[][]): string;
}

function canvasOf(width: number, height: number, scale: number): OffscreenCanvasRenderingContext2D {
  const pixels = (length: number): number => Math.max(1, Math.round(length * scale));
  const context = new OffscreenCanvas(pixels(width), pixels(height)).getContext("2d");
  if (!context) throw new Error("no canvas is available to draw on");
  context.scale(scale, scale);
  return context;
}

function paint(id: number, figure: number, view: T.View, scale: number, heading?: string): [OffscreenCanvas, T.Drawn] {
  const context = canvasOf(view.width, view.height, scale);
  return [context.canvas, presentedOf(id).draw(figure, view, heading, context)];
}

/** Each piece becomes a Blob at once, which the browser may keep on disk. */
function collected<R>(work: (sink: (name: string, bytes: Uint8Array<ArrayBuffer>) => void) => R): [Written, R] {
  const files = new Map<string, Blob[]>();
  const result = work(
    (name, bytes) => files.get(name)?.push(new Blob([bytes])) ?? files.set(name, [new Blob([bytes])]),
  );
  return [[...files].map(([name, pieces]) => [name, new Blob(pieces)]), result];
}

/** What `make` makes of a result, which is then freed. */
function madeFrom<R>(result: core.Examined, make: (result: core.Examined) => R): R {
  try {
    return make(result);
  } finally {
    result.free();
  }
}

export function services(): Services {
  const readerFields = core.readerFields();
  const analysed = async (kind: string, sources: Source[], { files, settings }: Source): Promise<core.Examined> => {
    await load([...files, ...sources.flatMap((source) => source.files)]);
    const forReaders = Object.fromEntries(
      Object.entries(settings).filter(([key]) => readerFields.some((field) => field.key === key)),
    );
    const runs = new core.Runs();
    try {
      for (const source of sources)
        runs.add(recordingOf({ ...source, settings: { ...source.settings, ...forReaders } }));
      return withFiles(files, (files) => runs.analyze(kind, settings, files, progress));
    } finally {
      runs.free();
    }
  };
  return {
    catalogue: () => ({
      analyses: core.analyses(),
      readerFields,
      writerFields: core.writerFields(),
      prepareFields: core.prepareFields(),
      lessons: core.lessons(),
      samples: core.samples(),
      recorders: core.recorders(),
    }),
    sampleFiles: core.sampleFiles,
    recordings: (ids) => withFiles(ids, (files) => [...files.recordings()]),
    electrodes: (ids) => withFiles(ids, (files) => [...files.electrodes()]),
    summary: (source) => recordingOf(source).summary(),
    info: (source, stats) => recordingOf(source).info(stats, progress),
    offers: (source) => recordingOf(source).offers(),
    preparation: (source, settings) => recordingOf(source).preparation(settings, progress),
    overview: (source, columns) => recordingOf(source).overview(columns),
    montage: (source, choice) => recordingOf(source).montage(choice),
    async page(source, request) {
      const unread = recordingOf(source).unread(request);
      if (unread) await fetchFor(source.files, { file: unread[0], start: unread[1], end: unread[2] });
      const [page, points] = recordingOf(source).page(request);
      return { ...page, points };
    },
    strokes(strokes, width, height) {
      const context = canvasOf(width, height, strokes.scale);
      stroke(context, strokes, 0);
      return { image: context.canvas.transferToImageBitmap() };
    },
    measure: (source, request) => recordingOf(source).measure(request),
    mains: (source, request) => recordingOf(source).mains(request),
    spectrum: (source, request) => recordingOf(source).spectrum(request),
    map: (source, request, leftOut) => recordingOf(source).map(request, leftOut),
    average: (source, request) => recordingOf(source).average(request, progress),
    strips: (source, settings) => recordingOf(source).strips(settings),
    timeline: async (sources, request) =>
      madeFrom(await analysed("discharges", sources, request), (result) => result.timeline()),
    analyze: async (kind, sources, request, series) =>
      madeFrom(await analysed(kind, sources, request), (result) => result.outcome(series)),
    show: async (kind, sources, request, lesson) =>
      madeFrom(await analysed(kind, sources, request), (result) => ({
        outcome: result.outcome(false),
        presentation: result.presentation(),
        comparisons: lesson ? result.compared(lesson.id, ...lesson.values) : [],
      })),
    examine: async (kind, source, request) =>
      madeFrom(await analysed(kind, [source], request), (result) => result.finding()),
    lessonSetup: (id, values) => core.lessonSetup(id, ...values),
    finding: (id, outcome) => presentedOf(id).finding(outcome),
    visitReport: core.visitReport,
    studyReport: core.studyReport,
    courseSvg: core.courseSvg,
    casesFile: core.casesFile,
    caseRows: core.caseRows,
    unpack(id) {
      const [files, isZip] = collected((sink) => withFiles([id], (files) => files.unpack(sink, progress)));
      return isZip ? files : undefined;
    },
    write: (source, name, settings, annotations) =>
      collected((sink) => recordingOf(source).write(name, settings, annotations, sink, progress)),
    hash,
    async perform(description, source, reads) {
      if (!reads) return core.perform(description);
      await fetchFor(source.files, reads);
      return recordingOf(source).perform(description);
    },
    kernel: core.kernel,
    draw(...args) {
      const [canvas, drawn] = paint(...args);
      return { ...drawn, image: canvas.transferToImageBitmap() };
    },
    png: (...args) => paint(...args)[0].convertToBlob({ type: "image/png" }),
    svg: (id, ...args) => presentedOf(id).svg(...args),
    readout: (id, ...args) => presentedOf(id).readout(...args),
    table: (id, ...args) => presentedOf(id).table(...args),
    measuresCsv: core.measuresCsv,
    rowsCsv: core.rowsCsv,
  };
}
