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
} from "rolandic/internal";
import type { Doc } from "../state/doc.ts";
import type { Span } from "../state/marks.ts";
import { report } from "../state/notices.ts";
import { clamp, clock, minus } from "../ui/format.ts";
import { latest } from "../ui/latest.ts";
import type { Size } from "../ui/size.ts";
import { layoutOf, PIXELS_PER_MM } from "./layout.ts";
import { Scales } from "./scales.ts";

/** A page holds at most this many samples, so that zooming out never stalls the viewer. */
const PAGE_SAMPLES = 3e7;
const SPEEDS = [0.001, 0.01, 0.1, 0.3, 1, 3, 6, 10, 15, 20, 30, 60, 120, 240, 500, 1000, 2000, 5000, 10_000, 50_000];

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
  readonly filters = signal<Filters>({ preset: null, high_pass_hz: null, low_pass_hz: null, notch_hz: null });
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
  /** In mm/s; "whole" fits the recording to the page. */
  readonly speed = signal<number | "whole">(30);

  readonly traces = computed(() => {
    const shows = (channel: number): boolean => !this.hidden.value.includes(channel);
    return this.montage.value.traces.filter(
      ({ channel, reference }) =>
        shows(channel) &&
        (typeof reference === "string" || "against" in Object(this.choice.value) || shows(reference.channel)),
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
  readonly page_s = computed(() => {
    const wanted_s = this.speed.value === "whole" ? this.doc.duration_s.value || 1 : this.#width_mm / this.speed.value;
    return Math.min(wanted_s, this.longest_s.value);
  });
  readonly start_s = computed(() =>
    clamp(
      this.#revealed.value === undefined ? this.#start_s.value : this.#revealed.value - this.page_s.value / 2,
      0,
      this.doc.duration_s.value - this.page_s.value,
    ),
  );

  constructor(readonly doc: Doc) {
    const { channels, average_from_ms, duration_s } = doc.summary;
    if (duration_s < 3) this.speed.value = "whole";
    if (average_from_ms === null && channels.some(({ kind }) => kind === "eeg")) {
      const routine = channels.every(({ kind, rate_hz }) => kind !== "emg" && (kind !== "eeg" || rate_hz >= 160));
      this.filters.value = { preset: null, high_pass_hz: 0.5, low_pass_hz: routine ? 70 : null, notch_hz: null };
    }
    this.negativeUp.value = channels.some(({ kind }) => kind === "eeg");
  }

  get #width_mm(): number {
    return this.layout.value.width / PIXELS_PER_MM;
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
  setSpeed(speed: number | "whole", x = this.layout.value.left): void {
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

  /** If the recording cannot show it, the montage stays as it was. */
  async choose(choice: MontageChoice): Promise<void> {
    const montage = await this.doc.traces.montage(choice);
    batch(() => ([this.choice.value, this.montage.value, this.selection.value] = [choice, montage, undefined]));
  }

  request(traces: Trace[], start_s: number, end_s: number): PageRequest {
    const columns = Math.round(this.layout.value.width * this.size.value.scale);
    return { start_s, end_s, columns, traces, filters: this.filters.value, bad: this.bad.value };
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
      effect(
        () =>
          void this.doc.traces.montage(this.choice.peek()).then(
            // The page in view refers to these very traces, so an equal montage must not replace them.
            (montage) =>
              JSON.stringify(montage) !== JSON.stringify(this.montage.value) && (this.montage.value = montage),
            () => this.choose("recorded"),
          ),
      ),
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
