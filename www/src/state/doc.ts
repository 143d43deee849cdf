/** One open recording, and all that the page has learnt about it. */

import { batch, computed, signal, type Signal } from "@preact/signals";
import { type Info, open, type Recording, type Settings, type WorkOptions } from "rolandic";
import { type Offer, type Preparation, type Summary, type Traces, type TraceSpan, tracesOf } from "rolandic/internal";
import { Marks } from "./marks.ts";
import { report } from "./notices.ts";

const OVERVIEW_COLUMNS = 500;

/** Where a bundled sample comes from. It is shown wherever the sample is. */
export interface Origin {
  credit: string;
  simulated: boolean;
}

interface Opened {
  files: readonly File[];
  settings: Settings;
  recording: Recording;
  traces: Traces;
}

async function openFiles(files: readonly File[], settings: Settings, options?: WorkOptions): Promise<Opened> {
  const recording = await open(files, settings, options);
  return { files, settings, recording, traces: tracesOf(recording) };
}

export class Doc {
  /** Unlike that of any other recording, also after a reload. */
  readonly id = String(crypto.getRandomValues(new Uint32Array(2)));
  readonly opened: Signal<Opened>;
  readonly marks = new Marks();
  /** These three arrive after the first page, since they may take a pass over the whole file. */
  readonly overview = signal<readonly (number | null)[]>([]);
  readonly info = signal<Info | undefined>(undefined);
  readonly offers = signal<readonly Offer[]>([]);
  /** The share of the events that has been read, while they are being read. */
  readonly reading = signal<number | undefined>(0);

  /** What any analysis would leave out. It is found while the traces are shown. */
  readonly preparation = signal<Preparation | undefined>(undefined);

  /** What the latest analysis found along it. */
  readonly found = signal<readonly TraceSpan[]>([]);

  /** With the time in the recording at which it begins. */
  readonly video = signal<{ content: Blob; offset_s: number } | undefined>(undefined);

  readonly events = computed(() => this.info.value?.events ?? []);
  readonly duration_s = computed(() => this.summary.duration_s || (this.info.value?.duration_s ?? 0));
  readonly longestEvent_s = computed(() =>
    this.events.value.reduce((longest, { duration_s }) => Math.max(longest, duration_s), 0),
  );
  /** Each label with its count, the most frequent first. */
  readonly eventCounts = computed(() => {
    const counts = new Map<string, number>();
    for (const { label } of this.events.value) counts.set(label, (counts.get(label) ?? 0) + 1);
    return [...counts].sort((a, b) => b[1] - a[1]);
  });

  #scan = new AbortController();

  private constructor(
    opened: Opened,
    readonly origin?: Origin,
  ) {
    this.opened = signal(opened);
  }

  /** The main file comes first. */
  static async open(
    files: readonly File[],
    { origin, settings = {}, ...options }: { origin?: Origin; settings?: Settings } & WorkOptions = {},
  ): Promise<Doc> {
    const doc = new Doc(await openFiles(files, settings, options), origin);
    void doc.#readThrough();
    return doc;
  }

  /** Moves `doc` on to a later state of a recording that is being made. If its channels have changed, a new one begins. */
  static async growing(doc: Doc | undefined, file: File, origin?: Origin): Promise<Doc> {
    const [opened, before] = [await openFiles([file], {}), doc?.opened.value];
    const info = await opened.recording.info();
    const channels = (of?: Opened): string => String(of?.traces.summary.channels.map(({ name, kind }) => [name, kind]));
    const next = doc && channels(before) === channels(opened) ? doc : new Doc(opened, origin);
    batch(() => ([next.opened.value, next.info.value] = [opened, info]));
    before?.recording.close();
    return next;
  }

  get traces(): Traces {
    return this.opened.value.traces;
  }

  get summary(): Summary {
    return this.traces.summary;
  }

  /** Opens it again with changed reader settings or more companions. If that fails, it stays as it was. */
  async reopen(change: Settings, companions: readonly File[] = []): Promise<void> {
    const { files, settings } = this.opened.value;
    const opened = await openFiles([...files, ...companions], { ...settings, ...change });
    batch(() => {
      this.opened.value = opened;
      void this.#readThrough();
    });
  }

  close(): void {
    this.#scan.abort();
    this.opened.value.recording.close();
  }

  /** The spans that a guided recording timed become marks. */
  #takeConditions(): void {
    const conditions = this.events.value.flatMap(({ label, onset_s, duration_s }) => {
      const name = /^Condition\/(.+)$/.exec(label)?.[1];
      return name && duration_s > 0 ? [{ name, start_s: onset_s, end_s: onset_s + duration_s }] : [];
    });
    if (conditions.length > 0 && !this.marks.canUndo.value) this.marks.load({ ...this.marks.now.value, conditions });
  }

  async #readThrough(): Promise<void> {
    this.#scan.abort();
    const { signal } = (this.#scan = new AbortController());
    const { recording, traces } = this.opened.value;
    this.reading.value = 0;
    try {
      this.overview.value = await traces.overview(OVERVIEW_COLUMNS, { signal });
      this.info.value = traces.summary.question
        ? undefined
        : await recording.info({ signal, onProgress: (fraction) => (this.reading.value = fraction) });
      this.#takeConditions();
      this.offers.value = await traces.offers({ signal });
    } catch (problem) {
      report(problem);
    }
    if (!signal.aborted) this.reading.value = undefined;
  }
}
