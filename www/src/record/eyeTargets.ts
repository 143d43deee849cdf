/** Moves the target through the chosen tasks, and marks its positions in the recording as they are drawn. */

import { signal } from "@preact/signals";
import { notify, report } from "../state/notices.ts";
import { now_s, onClock_s } from "./clock.ts";
import type { Angles, EyeTask, Move } from "./eyeTasks.ts";
import { rig } from "./rig.ts";

/** The target keeps this far from the window's edge, in CSS pixels. */
const MARGIN = 16;
const RADIANS = Math.PI / 180;

export const eyeTargets = signal<EyeTargets | undefined>(undefined);

export interface Screen {
  /** From the eyes, in CSS pixels. */
  distance: number;
  /** From a frame's time until it is seen. */
  delay_s: number;
}

/** The whole degrees that the window holds on either side of its centre. */
export function reachOf({ distance }: Screen): Angles {
  const degrees = (size: number): number => Math.floor(Math.atan((size / 2 - MARGIN) / distance) / RADIANS);
  return { x: degrees(innerWidth), y: degrees(innerHeight) };
}

function nextFrame_s(): Promise<number> {
  return new Promise((resolve) => requestAnimationFrame((time_ms) => resolve(onClock_s(time_ms))));
}

/** A task that is being shown. Times are on the page's clock. */
interface Showing {
  task: EyeTask;
  start_s: number;
  swing?: { move: Move; start_s: number };
}

export class EyeTargets {
  /** The place of the task that is shown, or that waits to be begun. */
  readonly place = signal(0);
  readonly isShowing = signal(false);
  #showing: Showing | undefined;
  readonly #listening = new AbortController();
  readonly #unsubscribe: () => void;

  constructor(
    readonly tasks: readonly EyeTask[],
    readonly screen: Screen,
  ) {
    // The recorder is told to stop only after this has run, so a task that is cut short is still marked.
    this.#unsubscribe = rig.taking.subscribe((taking) => {
      if (!taking && eyeTargets.peek() === this) this.end();
    });
    const onHidden = (): void => {
      if (!document.hidden || !this.#showing) return;
      this.#finishTask();
      notify("The task was stopped, because the page was hidden. Begin it again.");
    };
    document.addEventListener("visibilitychange", onHidden, { signal: this.#listening.signal });
    const message =
      screen.delay_s === 0
        ? "The target is timed by the computer. The screen and the recorder each add a delay, so latencies can be off by some tens of milliseconds."
        : `The target is timed by the computer, with a stated delay of ${Math.round(1000 * screen.delay_s)} ms.`;
    rig.send({ type: "caution", code: "target_timing", message });
  }

  get task(): EyeTask | undefined {
    return this.tasks[this.place.value];
  }

  /** `dot` stands at the centre of the window. */
  begin(dot: HTMLElement): void {
    this.#show(dot).catch(report);
  }

  /** Ends or skips this task. */
  next(): void {
    this.#finishTask();
    this.place.value++;
    if (!this.task) this.end();
  }

  end(): void {
    this.#finishTask();
    this.#unsubscribe();
    this.#listening.abort();
    eyeTargets.value = undefined;
  }

  async #show(dot: HTMLElement): Promise<void> {
    const task = this.task;
    if (!task || this.#showing) return;
    const showing: Showing = { task, start_s: now_s() };
    this.#showing = showing;
    this.isShowing.value = true;

    // The screen is flat, so equal angles lie further apart towards its edges.
    const pixels = (degrees: number): number => this.screen.distance * Math.tan(degrees * RADIANS);
    let frame_s = await nextFrame_s();
    for (const move of task.moves(reachOf(this.screen))) {
      if (this.#showing !== showing) return;
      const start_s = frame_s;
      if (move.hz) showing.swing = { move, start_s };
      else this.#mark(`Target/x=${move.x} y=${move.y}`, start_s);
      while (this.#showing === showing && frame_s < start_s + move.length_s) {
        const share = move.hz ? Math.sin(2 * Math.PI * move.hz * (frame_s - start_s)) : 1;
        dot.style.translate = `${pixels(share * move.x)}px ${-pixels(share * move.y)}px`;
        frame_s = await nextFrame_s();
      }
      this.#finishSwing(showing);
    }
    if (this.#showing === showing) this.next();
  }

  #mark(label: string, at_s: number, duration_s = 0): void {
    rig.mark(label, at_s + this.screen.delay_s, duration_s);
  }

  /** A swing and a task are marked when they are over, and as far as they got. */
  #finishSwing(showing: Showing): void {
    if (!showing.swing) return;
    const { move, start_s } = showing.swing;
    showing.swing = undefined;
    this.#mark(`Pursuit/x=${move.x} y=${move.y} hz=${move.hz}`, start_s, Math.min(now_s() - start_s, move.length_s));
  }

  #finishTask(): void {
    const showing = this.#showing;
    if (!showing) return;
    this.#showing = undefined;
    this.isShowing.value = false;
    this.#finishSwing(showing);
    this.#mark("Target/off", now_s());
    this.#mark(`Condition/${showing.task.name}`, showing.start_s, now_s() - showing.start_s);
  }
}
