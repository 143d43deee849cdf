/** What the user marked on a recording, with undo. */

import { computed, signal } from "@preact/signals";

export interface Span {
  start_s: number;
  end_s: number;
}

export interface Note {
  time_s: number;
  text: string;
  /** Absent for a moment. */
  duration_s?: number;
  /** The name of the channel that it is about; absent for all. */
  channel?: string;
}

/** A span in which the patient did one thing. */
export interface Condition extends Span {
  name: string;
}

export interface Marked {
  bad_channels: readonly string[];
  bad_spans: readonly Span[];
  notes: readonly Note[];
  conditions: readonly Condition[];
  /** What Rolandic would leave out, and the user wants used. */
  kept_channels: readonly string[];
  kept_spans: readonly Span[];
}

/** The file that marks are saved in, format 1. */
export interface MarksFile extends Marked {
  rolandic_marks: number;
  recording: string;
}

const NONE: Marked = { bad_channels: [], bad_spans: [], notes: [], conditions: [], kept_channels: [], kept_spans: [] };

export class Marks {
  readonly #history = signal<{ states: readonly Marked[]; at: number }>({ states: [NONE], at: 0 });
  readonly #saved = signal(NONE);

  readonly now = computed(() => this.#history.value.states[this.#history.value.at] ?? NONE);
  readonly count = computed(() => Object.values(this.now.value).flat().length);
  readonly unsaved = computed(() => this.now.value !== this.#saved.value && this.count.value > 0);
  readonly canUndo = computed(() => this.#history.value.at > 0);
  readonly canRedo = computed(() => this.#history.value.at < this.#history.value.states.length - 1);

  change(change: Partial<Marked>): void {
    const { states, at } = this.#history.value;
    this.#history.value = { states: [...states.slice(0, at + 1), { ...this.now.value, ...change }], at: at + 1 };
  }

  undo(): void {
    if (this.canUndo.value) this.#history.value = { ...this.#history.value, at: this.#history.value.at - 1 };
  }

  redo(): void {
    if (this.canRedo.value) this.#history.value = { ...this.#history.value, at: this.#history.value.at + 1 };
  }

  toggleChannel(name: string): void {
    const names = this.now.value.bad_channels;
    this.change({ bad_channels: names.includes(name) ? names.filter((other) => other !== name) : [...names, name] });
  }

  addSpan(span: Span): void {
    this.change({ bad_spans: [...this.now.value.bad_spans, span].sort((a, b) => a.start_s - b.start_s) });
  }

  addCondition(condition: Condition): void {
    this.change({ conditions: [...this.now.value.conditions, condition].sort((a, b) => a.start_s - b.start_s) });
  }

  addNote(note: Note, replaced?: Note): void {
    const others = this.now.value.notes.filter((other) => other !== replaced);
    this.change({ notes: [...others, note].sort((a, b) => a.time_s - b.time_s) });
  }

  save(recording: string): string {
    this.#saved.value = this.now.value;
    return this.text(recording);
  }

  /** As their file has them. What was kept is written only where there is any. */
  text(recording: string): string {
    const file = { rolandic_marks: 1, recording, ...this.now.value } satisfies MarksFile;
    const isSpare = (key: string, value: unknown): boolean =>
      key.startsWith("kept_") && (value as unknown[]).length === 0;
    return JSON.stringify(file, (key, value: unknown) => (isSpare(key, value) ? undefined : value), 2);
  }

  /** Replaces the marks, as one step that can be undone. */
  load({ bad_channels, bad_spans, notes, conditions, kept_channels, kept_spans }: Marked): void {
    this.change({ bad_channels, bad_spans, notes, conditions, kept_channels, kept_spans });
    this.#saved.value = this.now.value;
  }
}

function every<T>(list: unknown, holds: (item: Partial<T>) => boolean): boolean {
  return Array.isArray(list) && list.every((item) => holds(Object(item) as Partial<T>));
}

function isSpan({ start_s, end_s }: Partial<Span>): boolean {
  return typeof start_s === "number" && typeof end_s === "number" && start_s < end_s;
}

function isNote({ time_s, text, duration_s = 0, channel = "" }: Partial<Note>): boolean {
  const hasLength = typeof duration_s === "number" && duration_s >= 0;
  return typeof time_s === "number" && typeof text === "string" && hasLength && typeof channel === "string";
}

/** Undefined if the file is not a file of marks at all. */
export async function readMarks(file: File): Promise<MarksFile | undefined> {
  if (!(await file.slice(0, 200).text()).includes('"rolandic_marks"')) return undefined;
  const damaged = new Error(`${file.name} is a file of marks, but it is damaged. The present marks are unchanged.`);
  const marks = { ...NONE, ...(await new Response(file).json().catch(() => Promise.reject(damaged))) } as MarksFile;
  if (marks.rolandic_marks !== 1) throw new Error(`${file.name} was saved by a newer Rolandic. Open it there.`);
  const sound =
    typeof marks.recording === "string" &&
    every(marks.bad_channels, (name) => name instanceof String) &&
    every(marks.kept_channels, (name) => name instanceof String) &&
    every(marks.bad_spans, isSpan) &&
    every(marks.kept_spans, isSpan) &&
    every<Condition>(marks.conditions, (span) => isSpan(span) && typeof span.name === "string") &&
    every(marks.notes, isNote);
  if (!sound) throw damaged;
  return marks;
}
