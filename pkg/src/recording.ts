/** Opening and analysing recordings. */

import type { Info, Outcome, Patient, Summary } from "../generated/types.ts";
import { RolandicError } from "./error.ts";
import { whileHashing } from "./hashes.ts";
import { configure, type Configured, type FileInput, type Held, hold, type Settings } from "./inputs.ts";
import { forget, lanes, type WorkOptions } from "./lane.ts";
import type { Source } from "./worker/store.ts";

export interface Recording {
  /** The name of its main file. */
  readonly name: string;
  /** Whose it is, as its header says. No outcome holds this. */
  readonly patient: Patient;
  /** Its format, channels and events. `stats` adds each channel's mean and SD, and reads every sample for them. */
  info(options?: { stats?: boolean } & WorkOptions): Promise<Info>;
  /** Frees its memory now. Otherwise that happens when it is garbage-collected. */
  close(): void;
}

export interface Opening extends Configured {
  summary: Summary;
}

const openings = new WeakMap<Recording, Opening>();

export function openingOf(recording: Recording): Opening {
  const opening = openings.get(recording);
  if (!opening) throw new RolandicError("usage", "This is not a recording. Pass what open() gave.");
  return opening;
}

export function sourceOf({ files, settings }: Configured): Source {
  return { files: files.map(({ id }) => id), settings };
}

/** A file that a setting names goes before any companion of the same name, and after the main file. */
export function withNamed(files: readonly Held[], named: readonly Held[]): Held[] {
  const others = files.slice(1).filter((file) => !named.some(({ name }) => name === file.name));
  return [...files.slice(0, 1), ...others, ...named];
}

/**
 * Opens the first recording among `files`; the others serve as its companions. Of a binary file only the headers are read.
 * `settings` are the readers', such as `kinds` and `electrodes`.
 */
export async function open(
  files: FileInput | Iterable<FileInput>,
  settings: Settings = {},
  options: WorkOptions = {},
): Promise<Recording> {
  const given = await Promise.all(
    (Symbol.iterator in Object(files) ? [...(files as Iterable<FileInput>)] : [files as FileInput]).map(hold),
  );
  const named = await configure(settings);
  const all = { files: withNamed(given, named.files), settings: named.settings };
  const summary = await lanes.view.call("summary", [sourceOf(all)], all.files, options);
  const recording: Recording = {
    name: summary.name,
    patient: summary.patient,
    info: ({ stats = false, ...options } = {}) => lanes.scan.call("info", [sourceOf(all), stats], all.files, options),
    close: () => all.files.forEach(({ id }) => forget(id)),
  };
  openings.set(recording, { ...all, summary });
  return recording;
}

/** What a worker is given for an analysis. */
interface Task {
  sources: Source[];
  request: Source;
  /** Every file that it may read. */
  needs: Held[];
  /** Each run's own files. */
  runs: (readonly Held[])[];
}

export async function taskOf(recordings: Recording | readonly Recording[], settings: Settings): Promise<Task> {
  const named = await configure(settings);
  const runs = [recordings].flat().map(openingOf);
  const sources = runs.map((run) => ({ files: withNamed(run.files, named.files), settings: run.settings }));
  const needs = [...named.files, ...sources.flatMap(({ files }) => files)];
  return {
    sources: sources.map(sourceOf),
    request: { files: needs.map(({ id }) => id), settings: named.settings },
    needs,
    runs: runs.map(({ files }) => files),
  };
}

/**
 * Runs the analysis `kind` on one recording, or on the runs of one examination. `settings` may hold `preset`, the
 * analysis's own and the readers', so an earlier outcome's settings run it again. `series` adds the figures' curves.
 */
export async function analyze(
  kind: string,
  recordings: Recording | readonly Recording[],
  settings: Settings = {},
  { series = false, ...options }: { series?: boolean } & WorkOptions = {},
): Promise<Outcome> {
  const { sources, request, needs, runs } = await taskOf(recordings, settings);
  return whileHashing(
    lanes.work.call("analyze", [kind, sources, request, series], needs, options),
    runs,
    needs,
    options,
  );
}
