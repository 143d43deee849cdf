/** The tones and the metronome of a timed step. They run on the audio clock, which a busy page does not delay. */

import { now_s, pause } from "./protocol.ts";

const LEVEL = 0.3;
const BEEPS = {
  edge: { hz: 660, length_s: 0.2 },
  click: { hz: 1200, length_s: 0.03 },
  cue: { hz: 1760, length_s: 0.15 },
  in: { hz: 880, length_s: 0.5 },
  out: { hz: 440, length_s: 0.5 },
};
/** A browser without sound never answers. */
const PATIENCE_S = 2;

export class Sounds {
  readonly #audio = new AudioContext();

  /** Whether the browser plays sound here. */
  async start(): Promise<boolean> {
    await Promise.race([this.#audio.resume(), pause(PATIENCE_S)]);
    return this.#audio.state === "running";
  }

  /** The beep, and then silence until `length_s`. */
  #source(kind: keyof typeof BEEPS, length_s: number): AudioBufferSourceNode {
    const { sampleRate } = this.#audio;
    const buffer = new AudioBuffer({ sampleRate, length: Math.round(length_s * sampleRate) });
    const samples = buffer.getChannelData(0);
    const count = Math.round(BEEPS[kind].length_s * sampleRate);
    for (let at = 0; at < count; at++)
      samples[at] = LEVEL * (1 - at / count) * Math.sin((2 * Math.PI * BEEPS[kind].hz * at) / sampleRate);
    const source = new AudioBufferSourceNode(this.#audio, { buffer });
    source.connect(this.#audio.destination);
    return source;
  }

  /** When to play what is to be heard at `at_s` on the page's clock. */
  #audioTime(at_s: number): number {
    return Math.max(0, this.#audio.currentTime + at_s - now_s() - (this.#audio.outputLatency || 0));
  }

  beep(kind: keyof typeof BEEPS, at_s: number): void {
    this.#source(kind, BEEPS[kind].length_s).start(this.#audioTime(at_s));
  }

  metronome(hz: number, from_s: number, to_s: number): void {
    const source = this.#source("click", 1 / hz);
    source.loop = true;
    source.start(this.#audioTime(from_s));
    source.stop(this.#audioTime(to_s));
  }

  breaths(breath_s: number, from_s: number, to_s: number): void {
    for (let at_s = from_s; at_s < to_s - breath_s / 2; at_s += breath_s) {
      this.beep("in", at_s);
      this.beep("out", at_s + breath_s / 2);
    }
  }

  /** Silences whatever is still to come, once a beep that has begun is over. */
  async close(): Promise<void> {
    await pause(BEEPS.edge.length_s);
    await this.#audio.close();
  }
}
