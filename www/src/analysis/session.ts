/** One analysis of one recording (and of the runs joined to it): its settings, and its latest result. */

import { batch, computed, effect, signal } from "@preact/signals";
import type { Recording, Settings, SettingValue } from "rolandic";
import {
  type Description,
  type Field,
  type LessonState,
  type Pick as Picking,
  present,
  type Presented,
  settingsForLimits,
} from "rolandic/internal";
import { patientOf } from "../patient/patient.ts";
import { laboratoryLimits } from "../profile/limits.ts";
import { attached } from "../state/attached.ts";
import type { Doc } from "../state/doc.ts";
import { hasCode, messageOf } from "../state/notices.ts";
import { marksAsSettings } from "./marked.ts";
import { workspace } from "../state/workspace.ts";

interface Request {
  recordings: Recording[];
  settings: Settings;
}

export class Session {
  /** Only what the user changed. The rest follows the preset, or is guessed anew. */
  readonly edits = signal<Settings>({});
  readonly result = signal<Presented | undefined>(undefined);
  /** Why the latest request gave no result. The one before it then stays in view, marked as out of date. */
  readonly failure = signal<string | undefined>(undefined);
  /** The share that is done, while it runs. */
  readonly progress = signal<number | undefined>(undefined);
  /** The user's own words, for the report. */
  readonly conclusion = signal("");
  /** Whether its screen has been looked at, so that a report offers it. */
  readonly isUsed = signal(false);
  /** The runs that the user chose, once any were. */
  readonly joined = signal<readonly Doc[] | undefined>(undefined);

  /** The open recordings that can be analysed together with its own. */
  readonly candidates = computed(() => {
    const isTable = (doc: Doc): boolean => this.description.takes !== "runs" && doc.summary.preview !== null;
    // A recording that is being made is in no list, and stands alone.
    if (!workspace.docs.value.includes(this.doc)) return [this.doc];
    return workspace.docs.value.filter((doc) => doc === this.doc || !(isTable(doc) || isTable(this.doc)));
  });
  /** Runs are joined by hand. Patients are all taken, until some are left out. */
  readonly runs = computed(() =>
    this.candidates.value.filter(
      (doc) => doc === this.doc || (this.joined.value?.includes(doc) ?? this.description.takes === "patients"),
    ),
  );
  readonly preset = computed(
    () => this.description.presets.find(({ name }) => name === this.edits.value.preset) ?? this.description.presets[0],
  );

  /** As text, so that a mark which no analysis uses, such as a note, starts no new run. */
  readonly #marked = computed(() => {
    const marks = this.runs.value.map((doc) => doc.marks.now.value);
    return JSON.stringify(marksAsSettings(marks, this.description.fields));
  });

  /** A recording that is in no list belongs to a lesson, or is still being made. */
  readonly #limits = computed(() =>
    workspace.docs.value.includes(this.doc) ? laboratoryLimits(this.description.kind) : undefined,
  );

  /** As text, so that a corrected name starts no new run. No outcome learns an age that no limits needed. */
  readonly #forLimits = computed(() => {
    const hasLimits = this.edits.value.limits ?? this.#limits.value;
    return JSON.stringify(hasLimits ? settingsForLimits(this.runs.value.map(patientOf)) : {});
  });

  readonly #request = computed<Request>(() => ({
    recordings: this.runs.value.map((doc) => doc.opened.value.recording),
    settings: { ...this.#ofPatients(), ...this.settings.value },
  }));

  /** What the user chose and marked, over the laboratory's limits and what these need of the patient. */
  readonly settings = computed<Settings>(() => ({
    ...(this.#limits.value && { limits: this.#limits.value }),
    ...(JSON.parse(this.#forLimits.value) as Settings),
    ...this.edits.value,
    ...(JSON.parse(this.#marked.value) as Settings),
  }));

  #started: Request | undefined;
  #stopper = new AbortController();
  #running: Promise<void> | undefined;

  constructor(
    readonly doc: Doc,
    readonly description: Description,
  ) {}

  /** What was decided on each patient's own screen, for an analysis that builds on those. */
  #ofPatients(): Settings {
    const settings: Record<string, SettingValue> = {};
    for (const { key, gesture } of this.description.fields) {
      if (typeof gesture !== "object" || gesture === null) continue;
      const own = workspace.catalogue.value.analyses.find(({ kind }) => kind === gesture.patient_screens);
      if (own) settings[key] = this.runs.value.map((doc) => sessionOf(doc, own).#decidedAlone()) as SettingValue;
    }
    return settings;
  }

  /** Nothing if other runs are joined to its own. Files cannot be handed on within a setting. */
  #decidedAlone(): Settings {
    if (this.runs.value.length > 1) return {};
    const isFile = (key: string): boolean =>
      this.description.fields.some((field) => field.key === key && field.control === "file");
    return Object.fromEntries(Object.entries(this.settings.value).filter(([key]) => !isFile(key)));
  }

  /** The setting that holds the peaks which were dragged. */
  get cursorsKey(): string | undefined {
    return this.description.fields.find(({ gesture }) => gesture === "cursors")?.key;
  }

  /** What the field shows: the user's value, else the one that was used, else the preset's. */
  valueOf({ key, default: declared }: Field): unknown {
    const used = this.result.value?.outcome.settings;
    const preset = this.preset.value;
    // A step that was switched off for the core to find its value shows what it found.
    if (this.edits.value[key] === "off" && typeof used?.[key] === "number") return used[key];
    return (
      this.edits.value[key] ??
      (used?.preset === preset?.name ? used?.[key] : undefined) ??
      preset?.values.find(([name]) => name === key)?.[1] ??
      declared
    );
  }

  edit(change: Settings): void {
    this.edits.value = Object.fromEntries(
      Object.entries({ ...this.edits.value, ...change }).filter(([, value]) => value !== undefined),
    );
  }

  /** Roles are guessed together, and only while none is given. So a change to one keeps the guesses for the others. */
  editField({ key, control, main }: Field, value: SettingValue | undefined): void {
    // The laboratory's limits would come back if they were only unset.
    if (key === "limits" && value === undefined && this.#limits.value) return this.edit({ limits: "" });
    const isRole = main && ["channels", "events", "each_run"].includes(control ?? "");
    const others = this.description.fields.filter((field) => isRole && field.main && field.control === control);
    const guessed = others.map((field) => [field.key, this.valueOf(field) as SettingValue] as const);
    this.edit({
      ...Object.fromEntries(guessed.filter(([, kept]) => Array.isArray(kept) && kept.length > 0)),
      [key]: value,
    });
  }

  /** A preset replaces the numbers. What describes the recording, such as its markers and its side, stays. */
  choosePreset(preset: string): void {
    const governed = this.description.presets.flatMap(({ values }) => values.map(([key]) => [key, undefined] as const));
    this.edit({ ...Object.fromEntries(governed), preset });
  }

  /** Values given run by run follow their recordings. */
  include(docs: readonly Doc[]): void {
    const before = this.runs.value;
    batch(() => {
      this.joined.value = docs;
      for (const { key } of this.description.fields.filter(({ control }) => control === "each_run")) {
        const values = this.edits.value[key];
        if (!Array.isArray(values) || before.length === 0) continue;
        const kept = this.runs.value.map((doc) => (values as string[])[before.indexOf(doc)]);
        // The corrections of a table's rows stay when a run is added that has none yet.
        const areRows = values.some((value) => typeof value === "object");
        if (areRows) this.edit({ [key]: kept.map((value) => value ?? {}) });
        else this.edit({ [key]: kept.every((value) => value !== undefined) ? kept : undefined });
      }
    });
  }

  pick({ key, is_whole, also }: Picking, value: number): void {
    const picked = is_whole ? Math.round(value) : Number(value.toPrecision(7));
    // A list that comes with the pick grows with each click, also before the next result is there.
    const list = Array.isArray(also[key]) ? ((this.edits.value[key] ?? also[key]) as number[]) : undefined;
    this.edit({ ...(also as Settings), [key]: list ? [...list, picked] : picked });
  }

  moveCursor(key: string, value: number): void {
    const setting = this.cursorsKey;
    if (setting === undefined) return;
    const cursors = this.result.value?.outcome.settings[setting] as Record<string, string> | undefined;
    this.edit({ [setting]: { ...cursors, [key]: value.toFixed(3) } });
  }

  /** Keeps the result up to date, until the returned function is called. */
  follow(): () => void {
    return effect(() => {
      if (this.#request.value !== this.#started) void this.run();
    });
  }

  stop(): void {
    this.#stopper.abort();
    batch(() => {
      this.progress.value = undefined;
      this.failure.value = "The analysis was stopped.";
    });
  }

  /** The result of the settings and marks as they are now, whether or not its screen is in view. */
  async current(): Promise<Presented> {
    if (this.#request.peek() !== this.#started) void this.run();
    for (let awaited; awaited !== this.#running;) await (awaited = this.#running);
    const failure = this.failure.peek();
    const result = this.result.peek();
    if (failure !== undefined || !result) throw new Error(`${this.description.title} has no result. ${failure ?? ""}`);
    return result;
  }

  run(lesson?: LessonState): Promise<void> {
    this.isUsed.value = true;
    return (this.#running = this.#run(lesson));
  }

  async #run(lesson?: LessonState): Promise<void> {
    this.#stopper.abort();
    const { signal } = (this.#stopper = new AbortController());
    const { recordings, settings } = (this.#started = this.#request.peek());
    this.progress.value = 0;
    try {
      const onProgress = (fraction: number): void => void (this.progress.value = fraction);
      const result = await present(this.description.kind, recordings, settings, { lesson, signal, onProgress });
      if (signal.aborted) return result.close();
      const before = this.result.peek();
      batch(() => ([this.result.value, this.failure.value, this.progress.value] = [result, undefined, undefined]));
      before?.close();
      this.runs.peek().forEach((doc, run) => (doc.found.value = result.on_traces.filter((span) => span.run === run)));
    } catch (problem) {
      if (signal.aborted || hasCode(problem, "cancelled")) return;
      batch(() => ([this.failure.value, this.progress.value] = [messageOf(problem), undefined]));
    }
  }
}

const sessions = attached<readonly Session[]>([]);

/** Those that exist so far. */
export function sessionsOf(doc: Doc): readonly Session[] {
  return sessions(doc).value;
}

export function sessionOf(doc: Doc, description: Description): Session {
  const ofDoc = sessions(doc);
  const known = ofDoc.peek().find((session) => session.description.kind === description.kind);
  if (known) return known;
  const session = new Session(doc, description);
  ofDoc.value = [...ofDoc.peek(), session];
  return session;
}
