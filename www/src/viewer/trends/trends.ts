/** The trends of one recording, which a worker computes piece by piece while its traces are read. */

import { computed, effect, signal, untracked } from "@preact/signals";
import type { Settings } from "rolandic";
import type { Reading, StripTimeline, TrendColumn } from "rolandic/internal";
import { marksAsSettings } from "../../analysis/marked.ts";
import { sessionOf } from "../../analysis/session.ts";
import { messageOf } from "../../state/notices.ts";
import { workspace } from "../../state/workspace.ts";
import { clamp } from "../../ui/format.ts";
import type { TraceView } from "../view.ts";

/** The steps are as short as this many columns allow, within what the analysis takes. */
const MOST_COLUMNS = 6000;
const STEP_S = { least: 2, most: 600 };
/** The time that one call to the worker covers, between which it is free for other work. */
const PIECE_S = 600;
/**
 * The discharges are sought in pieces too, since a browser frees what a worker has read only between its calls. Each is
 * read with a margin, so that an episode at its edge is judged with what lies beyond.
 */
const TIMELINE_PIECE_S = 1800;
const TIMELINE_MARGIN_S = 60;
/** The strips of a recording of this length are shown unasked. */
const SHOWN_FROM_S = 1200;
export const SPANS: readonly (readonly [number, string])[] = [
  [4 * 3600, "4 h"],
  [3600, "1 h"],
  [600, "10 min"],
];

/** The discharges from the start of the recording to `sought_s`. */
interface Timeline extends StripTimeline {
  sought_s: number;
}

const NO_TIMELINE: Timeline = { episodes: [], is_decided: true, sought_s: 0 };

/** What a piece of work was done on. When either part changes, it is done anew. */
interface Basis {
  reading: Reading;
  settings: string;
}

function isSame(one: Basis | undefined, other: Basis): boolean {
  return one?.reading === other.reading && one.settings === other.settings;
}

export class Trends {
  /** The time across the strips: Infinity for the whole recording, 0 for no strips, and undefined until the user says. */
  readonly chosenSpan_s = signal<number | undefined>(undefined);
  /** From the start of the recording, as far as they are known. Null where nothing could be used. */
  readonly columns = signal<readonly (TrendColumn | null)[]>([]);
  readonly failure = signal<string | undefined>(undefined);
  readonly timeline = signal(NO_TIMELINE);

  readonly isOffered = computed(() => this.#suits("trends"));
  readonly hasTimeline = computed(() => this.#suits("discharges"));
  readonly span_s = computed(
    () => this.chosenSpan_s.value ?? (this.view.doc.duration_s.value >= SHOWN_FROM_S ? Infinity : 0),
  );
  readonly isShown = computed(() => this.isOffered.value && this.span_s.value > 0);
  readonly step_s = computed(() =>
    clamp(Math.ceil(this.view.doc.duration_s.value / MOST_COLUMNS), STEP_S.least, STEP_S.most),
  );
  /** The share of the recording that has its columns. */
  readonly done = computed(() =>
    Math.min(1, (this.columns.value.length * this.step_s.value) / this.view.doc.duration_s.value),
  );
  readonly length_s = computed(() => Math.min(this.span_s.value, this.view.doc.duration_s.value));
  /** Short strips move on by half their length, and keep the page near their middle. */
  readonly start_s = computed(() => {
    const half_s = this.length_s.value / 2;
    const start_s = (Math.round(this.view.start_s.value / half_s) - 1) * half_s;
    return clamp(start_s, 0, this.view.doc.duration_s.value - this.length_s.value);
  });

  /** As text, so that a note starts nothing anew. */
  readonly #marked = computed(() =>
    JSON.stringify(marksAsSettings([this.view.doc.marks.now.value], workspace.catalogue.value.prepareFields)),
  );
  /** With the episodes that the user added or rejected on the screen of the discharges. */
  readonly #forDischarges = computed(() => {
    const analysis = workspace.catalogue.value.analyses.find(({ kind }) => kind === "discharges");
    const session = analysis && sessionOf(this.view.doc, analysis);
    const { added_s, rejected_s } = session?.runs.value.length === 1 ? session.settings.value : ({} as Settings);
    return JSON.stringify({ ...(JSON.parse(this.#marked.value) as Settings), added_s, rejected_s });
  });
  readonly #isComplete = computed(() => this.done.value === 1);
  #columnsOf: Basis | undefined;
  #timelineOf: Basis | undefined;

  constructor(readonly view: TraceView) {}

  #suits(kind: string): boolean {
    return this.view.doc.offers.value.some((offer) => offer.kind === kind && !offer.obstacle);
  }

  toggle(): void {
    this.chosenSpan_s.value = this.span_s.value > 0 ? 0 : Infinity;
  }

  /** Goes on from the last column. It stops between pieces, since ending the worker would lose its look at the file. */
  async #fill(basis: Basis, stopped: AbortSignal): Promise<void> {
    if (!isSame(this.#columnsOf, basis)) this.columns.value = [];
    this.#columnsOf = basis;
    this.failure.value = undefined;
    const step_s = this.step_s.value;
    const settings = JSON.parse(basis.settings) as Settings;
    try {
      while (this.done.value < 1) {
        const start_s = this.columns.value.length * step_s;
        const range_s = [start_s, start_s + Math.ceil(PIECE_S / step_s) * step_s];
        const piece = await basis.reading.strips({ ...settings, step_s, range_s });
        if (stopped.aborted) return;
        this.columns.value = [...this.columns.value, ...(piece.length > 0 ? piece : [null])];
      }
    } catch (problem) {
      if (!stopped.aborted) this.failure.value = messageOf(problem);
    }
  }

  /** Goes on from where the timeline has come. */
  async #seekDischarges(basis: Basis, stopped: AbortSignal): Promise<void> {
    if (!isSame(this.#timelineOf, basis)) this.timeline.value = NO_TIMELINE;
    this.#timelineOf = basis;
    const duration_s = this.view.doc.duration_s.value;
    while (this.timeline.value.sought_s < duration_s) {
      const before = this.timeline.value;
      const from_s = before.sought_s;
      const to_s = Math.min(from_s + TIMELINE_PIECE_S, duration_s);
      const range_s = [Math.max(0, from_s - TIMELINE_MARGIN_S), to_s + TIMELINE_MARGIN_S];
      // One step ends the search for sources, which the timeline does not need.
      const settings = { ...(JSON.parse(basis.settings) as Settings), range_s, max_iterations: 1 };
      // A piece that fails, as in a long gap, leaves the answer undecided.
      const piece = await basis.reading.timeline(settings).catch(() => null);
      if (stopped.aborted) return;
      const episodes = (piece?.episodes ?? [])
        .map((one) => ({ ...one, start_s: Math.max(one.start_s, from_s), end_s: Math.min(one.end_s, to_s) }))
        .filter(({ start_s, end_s }) => start_s < end_s);
      this.timeline.value = {
        episodes: [...before.episodes, ...episodes],
        is_decided: before.is_decided && piece?.is_decided === true,
        sought_s: to_s,
      };
    }
  }

  /** Computes what is missing while the strips are shown, until the returned function is called. */
  follow(): () => void {
    const start = (work: (stopped: AbortSignal) => Promise<void>): (() => void) => {
      const stopper = new AbortController();
      untracked(() => void work(stopper.signal));
      return () => stopper.abort();
    };
    const stopColumns = effect(() => {
      if (!this.isShown.value) return undefined;
      const basis = { reading: this.view.reading.value, settings: this.#marked.value };
      return start((stopped) => this.#fill(basis, stopped));
    });
    const stopTimeline = effect(() => {
      // One after the other, which leaves a processor for the pages.
      if (!this.isShown.value || !this.hasTimeline.value || !this.#isComplete.value) return undefined;
      const basis = { reading: this.view.reading.value, settings: this.#forDischarges.value };
      return start((stopped) => this.#seekDischarges(basis, stopped));
    });
    return () => {
      stopColumns();
      stopTimeline();
    };
  }
}

const all = new WeakMap<TraceView, Trends>();

export function trendsOf(view: TraceView): Trends {
  const trends = all.get(view) ?? new Trends(view);
  all.set(view, trends);
  return trends;
}
