/** The auditory oddball task. Tones are scheduled on the audio clock, and the space bar is the button. */

import { signal } from "@preact/signals";
import { onClock_s } from "./clock.ts";
import { now_s, pause } from "./protocol.ts";
import { rig } from "./rig.ts";

export interface OddballOptions {
  /** The task ends when this many targets are answered. */
  targets: number;
  percent: number;
  shortest_s: number;
  longest_s: number;
  /** From the computer's time for a tone to its sound in the recording. */
  delay_ms: number;
  /** Whether the recorder's trigger input gives each tone's time. */
  triggered: boolean;
}

const TONE = { target_hz: 1000, standard_hz: 2000, length_s: 0.05, ramp_s: 0.005, level: 0.3 };
const ANSWER_S = [0.1, 1.5] as const;
const LEAD_S = 0.25;
const FIRST_STANDARDS = 3;

function timing({ triggered, delay_ms }: OddballOptions): string {
  if (triggered)
    return "Tones are timed by the recorder's trigger input. Presses are timed by the computer, to some tens of milliseconds.";
  const correction =
    delay_ms === 0 ? "No measured delay is allowed for" : `A measured delay of ${delay_ms} ms is allowed for`;
  return `Tones and presses are timed by the computer's clock. ${correction}. Without one, latencies can be off by some tens of milliseconds, and by over 100 with Bluetooth.`;
}

function sound(audio: AudioContext, hz: number, at_s: number): void {
  const [tone, envelope] = [new OscillatorNode(audio, { frequency: hz }), new GainNode(audio, { gain: 0 })];
  const { length_s, ramp_s, level } = TONE;
  envelope.gain.setValueAtTime(0, at_s).linearRampToValueAtTime(level, at_s + ramp_s);
  envelope.gain.setValueAtTime(level, at_s + length_s - ramp_s).linearRampToValueAtTime(0, at_s + length_s);
  tone.connect(envelope).connect(audio.destination);
  tone.start(at_s);
  tone.stop(at_s + length_s);
}

export class OddballTask {
  readonly answered = signal(0);
  readonly isPaused = signal(false);
  readonly #stopper = new AbortController();
  #unanswered_s = -Infinity;

  constructor(readonly options: OddballOptions) {}

  stop(): void {
    this.#stopper.abort();
  }

  #listen(): void {
    let down_s: number | undefined;
    const onKey = (event: KeyboardEvent): void => {
      if (event.code !== "Space") return;
      event.preventDefault();
      const at_s = onClock_s(event.timeStamp);
      if (event.type === "keydown") return void (down_s ??= at_s);
      if (down_s === undefined) return;
      rig.mark("Press", down_s, at_s - down_s);
      const after_s = down_s - this.#unanswered_s;
      if (after_s >= ANSWER_S[0] && after_s <= ANSWER_S[1])
        [this.answered.value, this.#unanswered_s] = [this.answered.value + 1, -Infinity];
      down_s = undefined;
    };
    for (const type of ["keydown", "keyup"] as const)
      addEventListener(type, onKey, { signal: this.#stopper.signal, capture: true });
  }

  async run(): Promise<void> {
    const [audio, { targets, percent, shortest_s, longest_s, delay_ms, triggered }] = [
      new AudioContext(),
      this.options,
    ];
    try {
      await Promise.race([audio.resume(), pause(2)]);
      if (audio.state !== "running")
        throw new Error("The browser plays no sound here. Check the speakers and the page's permission.");
      rig.send({ type: "caution", code: "tone_timing", message: timing(this.options) });
      this.#listen();
      for (let [at_s, sinceTarget] = [audio.currentTime + 2, 1 - FIRST_STANDARDS]; ;) {
        await pause(at_s - audio.currentTime - LEAD_S);
        if (this.#stopper.signal.aborted || !rig.taking.value || this.answered.value >= targets) return;
        // A hidden page gets no keys, and its timers are slowed.
        this.isPaused.value = document.hidden || !rig.isStreaming.value;
        const { contextTime = 0, performanceTime = 0 } = audio.getOutputTimestamp();
        if (!this.isPaused.value && performanceTime > 0 && at_s > audio.currentTime + 0.05) {
          // No target follows a target, so the others have to be likelier.
          const isTarget = sinceTarget > 0 && Math.random() < percent / (100 - percent);
          const heard_s = onClock_s(performanceTime) + at_s - contextTime;
          sound(audio, isTarget ? TONE.target_hz : TONE.standard_hz, at_s);
          rig.mark(
            isTarget ? "Target" : "Standard",
            heard_s + (triggered ? 0 : delay_ms / 1000),
            0,
            triggered ? "awaits_trigger" : "computer",
          );
          void pause(heard_s - now_s()).then(() => (this.#unanswered_s = isTarget ? heard_s : -Infinity));
          sinceTarget = isTarget ? 0 : sinceTarget + 1;
        }
        at_s = Math.max(at_s, audio.currentTime) + shortest_s + (longest_s - shortest_s) * Math.random();
      }
    } finally {
      this.stop();
      await audio.close();
    }
  }
}
