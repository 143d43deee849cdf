import assert from "node:assert/strict";
import { test } from "node:test";
import { accessible, choose, click, exported, start, traces, until } from "./support/browser.js";
import { json, near, written } from "./support/program.js";
import { tremorFile } from "./support/tremor.js";
import { barVideo, frameIn } from "./support/video.js";

const NAMES = [
  "rest",
  "posture",
  "posture-500g",
  "posture-1000g",
  "kinetic",
  "intention",
  "tapping-1hz",
  "tapping-3hz",
  "tapping-5hz",
  "distraction",
  "ballistic",
];

async function connect(page, recorder) {
  await click(page, "Record");
  await choose(page, "Recorder", recorder);
  await click(page, "Connect");
}

/** Notes each sound that the page plays: when, for how long, and whether it repeats. */
function listen() {
  const { start } = AudioBufferSourceNode.prototype;
  window.played = [];
  AudioBufferSourceNode.prototype.start = function (at_s) {
    const isAudible = this.buffer.getChannelData(0).some((sample) => sample > 0.1);
    if (isAudible) window.played.push({ at_s, length_s: this.buffer.duration, repeats: this.loop });
    start.call(this, at_s);
  };
}

test("the protocol leads through its steps with a metronome and cues, and marks each as far as it got", async (t) => {
  const page = await start(t);
  const played = () => page.evaluate(() => window.played.splice(0));
  await page.evaluate(listen);
  await connect(page, "WitMotion accelerometer");
  await click(page, "Start recording");
  await click(page, "Tremor protocol…");
  await choose(page, "Each step lasts", "15 s");
  await accessible(page);
  await click(page, "Start the protocol");

  const tried = ["rest", "tapping-3hz", "ballistic"];
  const sounds = {};
  for (const [place, name] of NAMES.entries()) {
    await page.getByText(new RegExp(`^Step ${place + 1} of 11, .* Then: `)).waitFor();
    await click(page, tried.includes(name) ? "Begin the step" : "Skip the step");
    if (!tried.includes(name)) continue;
    await page.getByText(/: (1[0-3]|\d) s left/).waitFor();
    sounds[name] = await played();
    if (name !== "ballistic") await click(page, "End the step");
  }
  await page.getByText("The keys 1 to 9").waitFor();

  // A single condition is timed in the same way, and stopping the recording keeps what there is of it.
  await choose(page, "Condition", "Posture");
  await click(page, "Time it");
  await page.getByText(/Hold the arms out: 5[0-8] s left/).waitFor();
  await click(page, "Stop recording");

  const { events } = json("info", written("workup.bdf", (await exported(page, "BDF+, 24 bits")).buffer));
  const steps = events.filter(({ label }) => label.startsWith("Condition/"));
  assert.deepEqual(
    steps.map(({ label }) => label),
    [...tried, "posture"].map((name) => `Condition/${name}`),
  );
  assert.ok(steps.every(({ duration_s }) => duration_s > 1.9 && duration_s <= 15.01));
  near(steps[2].duration_s, 15, 0.01);

  const metronomes = (name) => sounds[name].filter(({ repeats }) => repeats);
  assert.equal(metronomes("rest").length, 0);
  near(metronomes("tapping-3hz")[0].length_s, 1 / 3, 1e-4);
  const [opening, , ...tones] = sounds.ballistic;
  const cues = events.filter(({ label }) => label === "Cue/ballistic");
  assert.ok(cues.length >= 2 && cues.length === tones.length);
  for (const [index, { onset_s }] of cues.entries())
    near(onset_s - steps[2].onset_s, tones[index].at_s - opening.at_s, 0.05);
});

test("a video with frames of uneven length steps through each, and the cursor goes with it", async (t) => {
  const frames_ms = [0, 33, 70, 100, 125, 190, 700, 733, 766];
  const page = await start(t, tremorFile("hand.csv", 5));
  await traces(page, /^Traces from/);
  await click(page, "Video");
  await page.getByLabel("Choose a video…").setInputFiles(await barVideo(page, frames_ms));

  const cursor_s = async () => Number(/0:(\d\d\.\d+)/.exec(await page.locator(".status").innerText())?.[1]);
  // The cursor is shown at the nearest of 100 samples a second.
  const shows = async (frame) => {
    await until(async () => Math.abs(1000 * (await cursor_s()) - frames_ms[frame]) < 6);
    assert.equal(await frameIn(page.getByLabel("Video", { exact: true })), frame);
  };
  for (const frame of [1, 2, 3, 4, 5, 6]) {
    await click(page, "Next frame");
    await shows(frame);
  }
  for (const frame of [5, 4, 3]) {
    await click(page, "Previous frame");
    await shows(frame);
  }
  await page.getByRole("button", { name: "Previous frame" }).click({ clickCount: 3 });
  await shows(0);
  await accessible(page);
});
