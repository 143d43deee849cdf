/** The state of the trace viewer for one recording. */

import { batch, computed, effect, signal } from "@preact/signals";
import type {
  ChannelInfo,
  Filters,
  Measurement,
  Montage,
  MontageChoice,
  PageRequest,
  Trace,
  TracePage,
  ViewDefaults,
} from "rolandic/internal";
import { readingOf } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import type { Note, Span } from "../state/marks.ts";
import { report } from "../state/notices.ts";
import { workspace } from "../state/workspace.ts";
import { clamp, clock, minus } from "../ui/format.ts";
import { latest } from "../ui/latest.ts";
import type { Size } from "../ui/size.ts";
import { arrangement } from "./arrangement.ts";
import {
  defaultsFor,
  filterWords,
  firstFilters,
  montageName,
  NO_FILTERS,
  openingMontage,
  remember,
} from "./defaults.ts";
import { electrodesOf, layoutOf, PIXELS_PER_MM } from "./layout.ts";
import { Paging } from "./paging.ts";
import { Scales, sharesScale } from "./scales.ts";
import type { TabName } from "./SidePanel.tsx";
import { clockStart_s, timeOfDay } from "./times.ts";

/** A page holds at most this many samples, so that zooming out never stalls the viewer. */
const PAGE_SAMPLES = 3e7;
/** Mains is sought on a page that has stood this long, so that scrolling does not wait for it. */
const RESTED_MS = 150;
const SPEEDS = [0.001, 0.01, 0.1, 0.3, 1, 3, 6, 10, 15, 20, 30, 60, 120, 240, 500, 1000, 2000, 5000, 10_000, 50_000];

/** In mm/s, or the seconds of a page. "whole" fits the recording to the page. */
export type Speed = number | `${number} s` | "whole";

export interface Shown {
  request: PageRequest;
  page: TracePage;
}

/** A stretch of one trace that is being measured. */
export interface Selection {
  trace: Trace;
  from_s: number;
  to_s: number;
}

export class TraceView {
  readonly size = signal<Size>({ width: 0, height: 0, scale: 1 });
  readonly choice = signal<MontageChoice>("recorded");
  readonly montage = signal<Montage>({ traces: [], note: null });
  /** The indices of the channels that the user switched off. */
  readonly hidden = signal<readonly number[]>([]);
  readonly filters = signal(NO_FILTERS);
  /** Those that single traces have in place of the others, by label. */
  readonly ownFilters = signal<ReadonlyMap<string, Filters>>(new Map());
  readonly showsClock = signal(false);
  readonly negativeUp = signal(true);
  readonly scales = new Scales();
  readonly shown = signal<Shown | undefined>(undefined);
  /** The lines of a crowded page, and the time that they cover. */
  readonly picture = signal<{ image: ImageBitmap; start_s: number; length_s: number } | undefined>(undefined);
  readonly selection = signal<Selection | undefined>(undefined);
  readonly measurement = signal<Measurement | null>(null);
  /** A bad span while it is being dragged: as it is marked, and where it is now. */
  readonly moved = signal<{ from: Span; to: Span } | undefined>(undefined);
  readonly firstRow = signal(0);
  /** As asked for. What is shown is kept within the recording. */
  readonly #start_s = signal(0);
  readonly #revealed = signal<number | undefined>(undefined);
  readonly speed = signal<Speed>(30);
  readonly paging = new Paging(this);
  /** The mains that was strong on some page. */
  readonly mains_hz = signal<number | undefined>(undefined);
  readonly declinedNotch = signal(false);
  /** The tab of the side panel, once the user has chosen one. */
  readonly tab = signal<TabName | undefined>(undefined);
  /** The dialog that is open. A note is the one being written. */
  readonly dialog = signal<"help" | "export" | "print" | "average" | Note | undefined>(undefined);
  /** The trace whose gain and filters are being changed. */
  readonly adjusted = signal<Trace | undefined>(undefined);
  #hasOpened = false;

  readonly reading = computed(() => readingOf(this.doc.opened.value.recording));
  readonly hasSelection = computed(() => this.selection.value !== undefined);
  readonly seeksMains = computed(
    () => !this.declinedNotch.value && !this.filters.value.preset && this.filters.value.notch_hz === null,
  );
  /** The time of day at which the recording began, while times are written by the clock. */
  readonly clock_s = computed(() => (this.showsClock.value ? clockStart_s(this.doc) : undefined));

  readonly traces = computed(() => {
    const shows = (channel: number): boolean => !this.hidden.value.includes(channel);
    // A common reference may be switched off without taking every trace with it.
    const isReferential = this.choice.value === "ears" || "against" in Object(this.choice.value);
    return this.montage.value.traces.filter((trace) =>
      isReferential ? shows(trace.channel) : electrodesOf(trace).every(shows),
    );
  });
  readonly layout = computed(() => layoutOf(this.size.value, this.traces.value, this.firstRow.value));
  readonly bad = computed(() =>
    this.doc.summary.channels.flatMap(({ name }, index) =>
      this.doc.marks.now.value.bad_channels.includes(name) ? [index] : [],
    ),
  );
  readonly longest_s = computed(() => {
    const rates = this.layout.value.rows.map(({ trace }) => this.channelOf(trace)?.rate_hz ?? 0);
    const read = this.choice.value === "average" ? this.doc.summary.channels.map(({ rate_hz }) => rate_hz) : rates;
    return PAGE_SAMPLES / read.reduce((sum, rate_hz) => sum + rate_hz, 0);
  });
  readonly wantedPage_s = computed(() => {
    const speed = this.speed.value;
    if (speed === "whole") return this.doc.duration_s.value || 1;
    return typeof speed === "number" ? this.#width_mm / speed : parseFloat(speed);
  });
  readonly page_s = computed(() => Math.min(this.wantedPage_s.value, this.longest_s.value));
  readonly start_s = computed(() =>
    clamp(
      this.#revealed.value === undefined ? this.#start_s.value : this.#revealed.value - this.page_s.value / 2,
      0,
      this.doc.duration_s.value - this.page_s.value,
    ),
  );

  constructor(readonly doc: Doc) {
    const { channels, duration_s } = doc.summary;
    const defaults = defaultsFor(doc.summary);
    if (duration_s < 3) this.speed.value = "whole";
    else if (defaults.page_s) this.speed.value = `${defaults.page_s} s`;
    else if (defaults.mm_per_s) this.speed.value = defaults.mm_per_s;
    this.filters.value = firstFilters(doc.summary);
    this.scales.sensitivity.value = defaults.uv_per_mm;
    this.negativeUp.value = defaults.negative_up ?? channels.some(({ kind }) => kind === "eeg");
    this.showsClock.value = defaults.clock_time ?? false;
  }

  get #width_mm(): number {
    return this.layout.value.width / PIXELS_PER_MM;
  }

  get end_s(): number {
    return this.start_s.value + this.page_s.value;
  }

  get isAtEnd(): boolean {
    return this.end_s >= this.doc.duration_s.value - 1e-9;
  }

  /** The selection, whichever way it was dragged. */
  get selectedSpan(): Span | undefined {
    const { from_s, to_s } = this.selection.value ?? {};
    if (from_s === undefined || to_s === undefined) return undefined;
    return { start_s: Math.min(from_s, to_s), end_s: Math.max(from_s, to_s) };
  }

  /** The time from which the axis counts its round steps: a stimulus, a midnight, or the start. */
  get axisZero_s(): number {
    return -(this.clock_s.value ?? (this.doc.summary.average_from_ms ?? 0) / 1000);
  }

  /** The montage, the filters and the sensitivity. */
  get displayWords(): string {
    const hasEeg = this.doc.summary.channels.some(sharesScale);
    const parts = [
      montageName(this.doc.summary, this.choice.value) ?? "Own montage",
      filterWords(this.filters.value),
      hasEeg && `${this.scales.sensitivity.value ?? 10} µV/mm`,
      this.negativeUp.value ? "negative up" : "positive up",
    ];
    return parts.filter(Boolean).join(" · ");
  }

  /** The speed that is really shown. */
  get mmPerS(): number {
    return this.#width_mm / this.page_s.value;
  }

  /** The speeds at which a page is neither far longer than the recording nor too much to read. */
  get speeds(): number[] {
    const slowest = this.#width_mm / Math.min(this.longest_s.value, 2 * this.doc.duration_s.value);
    return SPEEDS.filter((speed) => speed >= slowest);
  }

  channelOf(trace: Trace): ChannelInfo | undefined {
    return this.doc.summary.channels[trace.channel];
  }

  /** A star tells of filters of its own. */
  labelOf({ label }: Trace): string {
    return this.ownFilters.value.has(label) ? `${label}*` : label;
  }

  timeAt(x: number): number {
    return this.start_s.value + ((x - this.layout.value.left) / this.layout.value.width) * this.page_s.value;
  }

  xOf(time_s: number): number {
    return this.layout.value.left + ((time_s - this.start_s.value) / this.page_s.value) * this.layout.value.width;
  }

  /** A time as fine as `step_s`. An average counts from its stimulus. */
  timeText(time_s: number, step_s = 0.001): string {
    const from_ms = this.doc.summary.average_from_ms;
    const decimals = (step: number): number => clamp(Math.ceil(-Math.log10(step) - 1e-9), 0, 6);
    if (this.clock_s.value !== undefined) return timeOfDay(this.clock_s.value + time_s, decimals(step_s));
    if (from_ms === null) return clock(time_s, decimals(step_s));
    return `${minus(String(Number((from_ms + 1000 * time_s).toFixed(decimals(step_s * 1000)))))} ms`;
  }

  goTo(start_s: number): void {
    batch(() => ([this.#start_s.value, this.#revealed.value] = [start_s, undefined]));
  }

  turn(pages: number): void {
    this.goTo(this.start_s.value + pages * this.page_s.value);
  }

  centreOn(time_s: number): void {
    this.goTo(time_s - this.page_s.value / 2);
  }

  /** Puts the middle of a span in the middle of the page, once the page has a size. */
  reveal(start_s: number, end_s: number): void {
    this.#revealed.value = (start_s + end_s) / 2;
  }

  /** Brings a channel's trace into view, and selects a second of it. */
  revealChannel(name: string): void {
    const channel = this.doc.summary.channels.findIndex((one) => one.name === name);
    if (channel < 0) return;
    // A channel is judged as it was recorded. The montage of a viewer that has not been shown yet has no traces.
    if (this.choice.value !== "recorded" || this.montage.value.traces.length === 0) {
      this.#hasOpened = true;
      return void this.choose("recorded").then(() => this.revealChannel(name), report);
    }
    batch(() => {
      this.hidden.value = this.hidden.value.filter((index) => index !== channel);
      const row = this.traces.value.findIndex((trace) => trace.channel === channel);
      const trace = this.traces.value[row];
      if (!trace) return;
      if (!this.layout.value.rows.some((shown) => shown.trace === trace)) this.firstRow.value = row;
      const from_s = this.start_s.value;
      this.selection.value = { trace, from_s, to_s: Math.min(from_s + 1, this.doc.duration_s.value) };
    });
  }

  /** Changes the speed, and keeps the time at `x` in its place. */
  setSpeed(speed: Speed, x = this.layout.value.left): void {
    const held_s = this.timeAt(x);
    batch(() => {
      this.speed.value = speed;
      this.goTo(this.start_s.value + held_s - this.timeAt(x));
    });
  }

  zoom(direction: number, x = this.layout.value.left + this.layout.value.width / 2): void {
    const next =
      direction > 0
        ? this.speeds.find((speed) => speed > this.mmPerS * 1.01)
        : this.speeds.findLast((speed) => speed < this.mmPerS * 0.99);
    if (next) this.setSpeed(next, x);
  }

  scrollRows(rows: number): void {
    this.firstRow.value = clamp(
      this.layout.value.first + rows,
      0,
      this.traces.value.length - this.layout.value.rows.length,
    );
  }

  showTab(tab: TabName): void {
    batch(() => {
      this.tab.value = tab;
      arrangement.showsPanel.value = true;
      arrangement.fills.value = false;
    });
  }

  /** Keeps a choice of the user's for the next EEG. */
  remember(change: ViewDefaults): void {
    remember(this.doc.summary, change);
  }

  rememberMontage(): void {
    this.remember({ montage: montageName(this.doc.summary, this.choice.value) });
  }

  rememberSpeed(): void {
    const speed = this.speed.value;
    if (typeof speed === "number") this.remember({ mm_per_s: speed, page_s: undefined });
    else if (speed !== "whole") this.remember({ mm_per_s: undefined, page_s: parseFloat(speed) });
  }

  setFilters(change: Partial<Omit<Filters, "preset">>): void {
    this.filters.value = { ...this.filters.value, ...change };
    this.remember(change);
  }

  /** Undefined gives the trace the filters of the others. */
  setOwnFilters(label: string, filters: Filters | undefined): void {
    const all = new Map(this.ownFilters.value);
    if (filters) all.set(label, filters);
    else all.delete(label);
    this.ownFilters.value = all;
  }

  /** Makes all traces taller or shorter by one step. */
  stepScales(direction: number): void {
    this.scales.step(direction);
    this.remember({ uv_per_mm: this.scales.sensitivity.value });
  }

  /** If the recording cannot show it, the montage stays as it was. */
  async choose(choice: MontageChoice): Promise<void> {
    const montage = await this.doc.traces.montage(choice);
    batch(() => ([this.choice.value, this.montage.value, this.selection.value] = [choice, montage, undefined]));
  }

  request(traces: Trace[], start_s: number, end_s: number): PageRequest {
    const columns = Math.round(this.layout.value.width * this.size.value.scale);
    const own_filters = traces.map(({ label }) => this.ownFilters.value.get(label) ?? null);
    return { start_s, end_s, columns, traces, filters: this.filters.value, own_filters, bad: this.bad.value };
  }

  /** Makes the montage for the recording as it is now. The first time, that is the laboratory's, where it fits. */
  async #renewMontage(): Promise<void> {
    const { traces } = this.doc;
    if (!this.#hasOpened) {
      this.#hasOpened = true;
      // A recording that is being made is shown as it comes.
      const choice = workspace.docs.peek().includes(this.doc) ? await openingMontage(traces) : undefined;
      if (choice && this.choice.peek() === "recorded") this.choice.value = choice;
    }
    const choice = this.choice.peek();
    const montage = await traces.montage(choice);
    // The page in view refers to these very traces, so an equal montage must not replace them.
    if (choice === this.choice.peek() && JSON.stringify(montage) !== JSON.stringify(this.montage.peek()))
      this.montage.value = montage;
  }

  /** Looks for strong mains on each page until it is found, or the returned function is called. */
  followMains(): () => void {
    const seek = latest(async (request: PageRequest) => {
      this.mains_hz.value ??= await this.reading.value.mains(request);
    }, report);
    return effect(() => {
      const request = this.shown.value?.request;
      if (!request || !this.seeksMains.value || this.mains_hz.value !== undefined) return undefined;
      const timer = setTimeout(() => seek(request), RESTED_MS);
      return () => clearTimeout(timer);
    });
  }

  /** Keeps the page and the measurement up to date, until the returned function is called. */
  follow(): () => void {
    const fetchPage = latest(async (request: PageRequest) => {
      const page = await this.doc.traces.page(request);
      batch(() => {
        this.shown.value = { request, page };
        this.fitScales(false);
      });
    }, report);
    const measure = latest(async (request?: PageRequest) => {
      this.measurement.value = request ? await this.doc.traces.measure(request) : null;
    }, report);
    const stops = [
      effect(() => void this.#renewMontage().catch(() => this.choose("recorded"))),
      effect(() => {
        const traces = this.layout.value.rows.map(({ trace }) => trace);
        if (this.size.value.width > 0)
          fetchPage(this.request(traces, this.start_s.value, this.start_s.value + this.page_s.value));
      }),
      effect(() => {
        const { trace, from_s = 0, to_s = 0 } = this.selection.value ?? {};
        measure(trace && this.request([trace], Math.min(from_s, to_s), Math.max(from_s, to_s)));
      }),
    ];
    return () => stops.forEach((stop) => stop());
  }

  /** Gives a scale to each trace in view that has none, or with `again` to all. */
  fitScales(again: boolean): void {
    const { request, page } = this.shown.value ?? {};
    const lines = (request?.traces ?? []).flatMap((trace, index) => {
      const [channel, line] = [this.channelOf(trace), page?.lines[index]];
      return channel && line ? [{ label: trace.label, channel, line }] : [];
    });
    this.scales.fit(lines, this.layout.value.rowHeight / PIXELS_PER_MM, again);
  }
}

const views = new WeakMap<Doc, TraceView>();

export function viewOf(doc: Doc): TraceView {
  const view = views.get(doc) ?? new TraceView(doc);
  views.set(doc, view);
  return view;
}
