/** Plays a stretch of one channel through the speakers, as a microelectrode is listened to in the theatre. */

import type { Sound } from "rolandic/internal";
import type { Doc } from "../state/doc.ts";

/** Every browser plays buffers from this rate on. */
const LOWEST_RATE_HZ = 8000;

let audio: AudioContext | undefined;
let playing: AudioBufferSourceNode | undefined;

/** With a column for each sample, a page of the traces holds them all. */
async function samplesOf(doc: Doc, { channel, start_s, end_s }: Sound, rate_hz: number): Promise<number[]> {
  const { points, lines } = await doc.opened.value.traces.page({
    start_s,
    end_s,
    columns: Math.ceil((end_s - start_s) * rate_hz),
    traces: [{ label: "", channel, reference: "recorded", side: 0, group: 0 }],
    filters: { preset: null, high_pass_hz: null, low_pass_hz: null, notch_hz: null },
    own_filters: [null],
    bad: [],
  });
  const level = lines[0]?.level ?? 0;
  const values = points.filter((value, at) => at % 2 === 1 && !Number.isNaN(value));
  return Array.from(values, (value) => value - level);
}

/** It ends the sound before it. */
export async function play(doc: Doc, sound: Sound): Promise<void> {
  const rate_hz = doc.summary.channels[sound.channel]?.rate_hz ?? 0;
  if (rate_hz < LOWEST_RATE_HZ) throw new Error(`A signal has to be sampled at ${LOWEST_RATE_HZ} Hz to be played.`);
  // Browsers allow sound only straight after a click.
  audio ??= new AudioContext();
  void audio.resume();
  const samples = await samplesOf(doc, sound, rate_hz);
  const buffer = new AudioBuffer({ sampleRate: rate_hz, length: samples.length });
  buffer.getChannelData(0).set(samples.map((value) => value * sound.gain));

  const [low_hz, high_hz] = sound.band_hz;
  playing?.stop();
  playing = new AudioBufferSourceNode(audio, { buffer });
  playing
    .connect(new BiquadFilterNode(audio, { type: "highpass", frequency: low_hz }))
    .connect(new BiquadFilterNode(audio, { type: "lowpass", frequency: high_hz }))
    .connect(audio.destination);
  playing.start();
}
