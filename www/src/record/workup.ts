/** Leads through the steps of a protocol, and marks each in the recording. It goes on while another screen is in view. */

import { signal } from "@preact/signals";
import { report } from "../state/notices.ts";
import { now_s, pause } from "./protocol.ts";
import { rig } from "./rig.ts";
import { Sounds } from "./sounds.ts";
import type { Step } from "./steps.ts";

const READY_S = 3;
const TICK_S = 0.05;
/** Cues come at uneven times, so that they cannot be foreseen, with room for the tremor to return. */
const CUES = { shortest_s: 4, longest_s: 6, after_last_s: 3, shown_s: 1 };

export const workup = signal<Workup | undefined>(undefined);

function cueTimes(from_s: number, to_s: number): number[] {
  const gap_s = (): number => CUES.shortest_s + (CUES.longest_s - CUES.shortest_s) * Math.random();
  const times_s = [];
  for (let at_s = from_s + gap_s(); at_s < to_s - CUES.after_last_s; at_s += gap_s()) times_s.push(at_s);
  return times_s;
}

/** A step that is being counted in, or timed. Times are on the page's clock. */
interface Timed {
  step: Step;
  start_s: number;
  length_s: number;
  cues_s: number[];
  sounds: Sounds;
}

export class Workup {
  /** The place of the step that is timed, or that waits to be begun. */
  readonly place = signal(0);
  /** What the patient is told while a step is timed. Between steps there is nothing. */
  readonly words = signal<string | undefined>(undefined);
  /** How full the lungs should be, from 0 to 1, while breathing is paced. */
  readonly breath = signal<number | undefined>(undefined);
  #timed: Timed | undefined;
  readonly #unsubscribe: () => void;

  constructor(
    readonly steps: readonly Step[],
    /** Of the steps that have no length of their own. */
    readonly length_s = 0,
  ) {
    // The recorder is told to stop only after this has run, so a step that is cut short is still marked.
    this.#unsubscribe = rig.taking.subscribe((taking) => {
      if (!taking && workup.peek() === this) this.end();
    });
  }

  get step(): Step | undefined {
    return this.steps[this.place.value];
  }

  begin(): void {
    this.#time().catch(report);
  }

  /** Ends or skips this step. */
  next(): void {
    this.#finishStep();
    this.place.value++;
    if (!this.step) this.end();
  }

  end(): void {
    this.#finishStep();
    this.#unsubscribe();
    workup.value = undefined;
  }

  async #time(): Promise<void> {
    const step = this.step;
    if (!step || this.#timed) return;
    const length_s = step.length_s ?? this.length_s;
    const timed: Timed = { step, start_s: Infinity, length_s, cues_s: [], sounds: new Sounds() };
    this.#timed = timed;
    this.words.value = step.instruction;
    const hasSound = await timed.sounds.start();
    if (this.#timed !== timed) return;
    if (!hasSound && (step.metronome_hz || step.hasCues)) {
      this.#finishStep();
      throw new Error(
        "This step needs sound, and the browser plays none. Check the speakers and the page's permission.",
      );
    }

    timed.start_s = now_s() + READY_S;
    const end_s = timed.start_s + length_s;
    if (step.hasCues) timed.cues_s = cueTimes(timed.start_s, end_s);
    if (step.breath_s) timed.sounds.breaths(step.breath_s, timed.start_s, end_s);
    else timed.sounds.beep("edge", timed.start_s);
    timed.sounds.beep("edge", end_s);
    for (const cue_s of timed.cues_s) timed.sounds.beep("cue", cue_s);
    if (step.metronome_hz) timed.sounds.metronome(step.metronome_hz, timed.start_s, end_s);

    while (this.#timed === timed && now_s() < end_s + (step.after?.length_s ?? 0)) {
      this.words.value = wordsFor(timed, end_s);
      if (step.breath_s) this.breath.value = fullness(Math.max(0, now_s() - timed.start_s) / step.breath_s);
      await pause(TICK_S);
    }
    if (this.#timed === timed) this.next();
  }

  /** The span is marked when it is over, and as far as it got. */
  #finishStep(): void {
    if (!this.#timed) return;
    const { step, start_s, length_s, cues_s, sounds } = this.#timed;
    this.#timed = undefined;
    this.words.value = undefined;
    this.breath.value = undefined;
    const lasted_s = Math.min(now_s() - start_s, length_s);
    if (lasted_s > 0) rig.mark(`Condition/${step.name}`, start_s, lasted_s);
    for (const cue_s of cues_s.filter((at_s) => at_s <= now_s())) rig.mark(`Cue/${step.name}`, cue_s);
    sounds.close().catch(report);
  }
}

function fullness(breaths: number): number {
  return (1 - Math.cos(2 * Math.PI * breaths)) / 2;
}

function wordsFor({ step, start_s, cues_s }: Timed, end_s: number): string {
  const at_s = now_s();
  if (at_s < start_s) return `${step.instruction}, in ${Math.ceil(start_s - at_s)} s`;
  if (cues_s.some((cue_s) => at_s >= cue_s && at_s < cue_s + CUES.shown_s)) return "Now!";
  if (step.after && at_s >= end_s)
    return `${step.after.instruction}: ${Math.ceil(end_s + step.after.length_s - at_s)} s left`;
  let instruction = step.instruction;
  if (step.breath_s) instruction = (at_s - start_s) % step.breath_s < step.breath_s / 2 ? "Breathe in" : "Breathe out";
  return `${instruction}: ${Math.ceil(end_s - at_s)} s left`;
}
