/** Getting about in a recording: to a typed time, from event to event, and page after page by itself. */

import { computed, effect, signal } from "@preact/signals";
import { parseElapsed_s, parseTimeOfDay_s } from "./times.ts";
import type { TraceView } from "./view.ts";

export const PAGES_PER_S: readonly number[] = [0.25, 0.5, 1, 2, 3, 5, 10];
/** Times that differ by less are the same. */
const SAME_S = 1e-6;

/** Which events are listed and stepped through: all of the file's, those of one label, or the user's notes. */
export type EventKind = "all" | "notes" | `label ${string}`;

export interface Listed {
  onset_s: number;
  label: string;
}

export class Paging {
  readonly isPlaying = signal(false);
  readonly pagesPerS = signal(1);
  readonly kind = signal<EventKind>("all");
  readonly search = signal("");
  /** The event that was last gone to. */
  readonly visited_s = signal<number | undefined>(undefined);

  /** Of the chosen kind and with the text that is searched for, in order of time. */
  readonly events = computed<readonly Listed[]>(() => {
    const { doc } = this.view;
    const kind = this.kind.value;
    const wanted = this.search.value.trim().toLowerCase();
    const all =
      kind === "notes"
        ? doc.marks.now.value.notes.map(({ time_s, text }) => ({ onset_s: time_s, label: text }))
        : doc.events.value;
    const only = kind.startsWith("label ") ? kind.slice("label ".length) : undefined;
    if (only === undefined && !wanted) return all;
    return all.filter(({ label }) => label === (only ?? label) && label.toLowerCase().includes(wanted));
  });

  constructor(readonly view: TraceView) {}

  visit(onset_s: number): void {
    this.visited_s.value = onset_s;
    this.view.centreOn(onset_s);
  }

  /** From the event that was last gone to while that is in view, and otherwise from the start of the page. */
  neighbour(direction: 1 | -1): Listed | undefined {
    const start_s = this.view.start_s.value;
    const visited_s = this.visited_s.value;
    const isInView = visited_s !== undefined && visited_s >= start_s && visited_s <= this.view.end_s;
    if (direction < 0) return this.events.value.findLast(({ onset_s }) => onset_s < (isInView ? visited_s : start_s));
    return this.events.value.find(({ onset_s }) => onset_s >= (isInView ? visited_s + SAME_S : start_s));
  }

  step(direction: 1 | -1): void {
    const event = this.neighbour(direction);
    if (event) this.visit(event.onset_s);
  }

  /** Begins the page at a time that is written as the axis has it. Otherwise it gives what is wrong with the text. */
  goToTyped(text: string): string | undefined {
    const { view } = this;
    const duration_s = view.doc.duration_s.value;
    const clock_s = view.clock_s.value;
    const times_s = clock_s === undefined ? this.#elapsed_s(text) : parseTimeOfDay_s(text, clock_s, duration_s);
    if (!times_s) {
      if (view.doc.summary.average_from_ms !== null) return "Write the time from the stimulus in ms, as in 20.";
      return clock_s === undefined
        ? "Write the time from the start as seconds, m:ss or h:mm:ss."
        : "Write the time of day as HH:MM or HH:MM:SS.";
    }
    // A recording of several days has each time of day more than once.
    const distance_s = (time_s: number): number => Math.abs(time_s - view.start_s.value);
    const within_s = times_s.filter((time_s) => time_s >= 0 && time_s <= duration_s);
    const [nearest_s] = within_s.sort((a, b) => distance_s(a) - distance_s(b));
    if (nearest_s === undefined)
      return `The recording runs from ${view.timeText(0, 1)} to ${view.timeText(duration_s, 1)}.`;
    view.goTo(nearest_s);
    return undefined;
  }

  #elapsed_s(text: string): number[] | undefined {
    const from_ms = this.view.doc.summary.average_from_ms;
    const time_s = from_ms === null ? parseElapsed_s(text) : (parseFloat(text.replace("−", "-")) - from_ms) / 1000;
    return time_s === undefined || Number.isNaN(time_s) ? undefined : [time_s];
  }

  /** Turns the pages while it plays, until the returned function is called. */
  follow(): () => void {
    const { view } = this;
    const stop = effect(() => {
      // Each page gets its time once it is shown, so that a slow machine passes over none.
      if (!this.isPlaying.value || view.shown.value?.request.start_s !== view.start_s.value) return undefined;
      const timer = setTimeout(() => {
        if (view.isAtEnd) this.isPlaying.value = false;
        else view.turn(1);
      }, 1000 / this.pagesPerS.value);
      return () => clearTimeout(timer);
    });
    return () => {
      stop();
      this.isPlaying.value = false;
    };
  }
}
