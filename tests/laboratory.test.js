/** Heart rate, eye movements and microelectrodes, from the page. */

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  accessible,
  card,
  choose,
  click,
  colours,
  exported,
  sample,
  saved,
  screen,
  settled,
  start,
  type,
  until,
} from "./support/browser.js";
import { json, near, written } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

const lead = (page) => page.locator(".result h1").innerText();
const region = (page, name) => page.getByRole("region", { name, exact: true });

async function drawn(page) {
  await settled(page);
  for (const canvas of await page.locator("figure canvas").all()) await until(async () => (await colours(canvas)) > 10);
}

/** The report has the screen's sentence, says that the data are simulated, and has this figure. */
async function expectReport(page, figure) {
  const sentence = await lead(page);
  await click(page, "Report…");
  const report = String((await saved(page, "Save the report")).buffer);
  for (const text of [sentence, figure, "<svg"]) assert.ok(report.includes(text), text);
  assert.match(report, /simulated/i);
}

test("the heart's sample gives its measures, a click removes a beat, and the report has it all", async (t) => {
  const page = await start(t);
  await sample(page, "Heart rate and its reflexes");
  near(await card(page, "HF power"), 450, 45);
  near(await card(page, "Valsalva ratio"), 1.6, 0.02);
  await drawn(page);
  await accessible(page);

  const beats = () => page.locator('[data-measure="beats"] .number').first().textContent().then(Number);
  const before = await beats();
  await page.getByRole("figure", { name: "ECG", exact: true }).getByRole("group").click();
  await region(page, "Corrected beats")
    .getByRole("cell", { name: /^(Added|Removed)$/ })
    .waitFor();
  await settled(page);
  assert.equal(Math.abs((await beats()) - before), 1);
  await page.getByRole("button", { name: /^Undo: / }).click();
  await until(async () => (await beats()) === before);
  await settled(page);
  await expectReport(page, "Tachogram");
});

test("a table of intervals opens on its analysis with one click", async (t) => {
  const intervals_ms = Array.from({ length: 200 }, (_, beat) => 800 + 20 * (beat % 2));
  const page = await start(t, written("strap.csv", `RR (ms)\n${intervals_ms.join("\n")}\n`));
  await click(page, "Analyse the intervals");
  assert.equal(await card(page, "RMSSD"), 20);
});

test("a batch of interval tables gives a row for each, and goes into a study", async (t) => {
  const table = (step_ms) => {
    const intervals_ms = Array.from({ length: 200 }, (_, beat) => 800 + step_ms * (beat % 2));
    return written(`strap-${step_ms}.csv`, `RR (ms)\n${intervals_ms.join("\n")}\n`);
  };
  const page = await start(t, table(10));
  await screen(page, "Heart rate");
  await click(page, "Batch…");
  const dialog = page.getByRole("dialog");
  await dialog
    .locator("input[type=file]")
    .first()
    .setInputFiles([table(20), table(30)]);
  await dialog.getByText(/RMSSD 30 ms/).waitFor();
  await dialog.getByText(/RMSSD 20 ms/).waitFor();
  await dialog.getByRole("button", { name: /study/i }).click();
  await page.getByText("strap-30").first().waitFor();
});

test("the samples of the eyes give their measures and reports", async (t) => {
  const page = await start(t);
  await sample(page, "Eye movements");
  near(await card(page, "Latency"), 200, 10);
  assert.equal(await card(page, "Antisaccade errors"), 20);
  await drawn(page);
  await accessible(page);
  await expectReport(page, "Main sequence");

  const other = await start(t);
  await sample(other, "Slow saccades and nystagmus");
  near(await card(other, "Peak velocity"), 82, 8);
  assert.match(await lead(other), /nystagmus beats to the right/);
  await expectReport(other, "Gaze");
});

test("the microelectrodes' borders and depths can be corrected, and the nucleus sounds louder", async (t) => {
  const page = await start(t);
  await page.evaluate(() => {
    const begin = AudioBufferSourceNode.prototype.start;
    window.played = [];
    AudioBufferSourceNode.prototype.start = function () {
      const samples = this.buffer.getChannelData(0);
      const rms = Math.sqrt(samples.reduce((sum, value) => sum + value * value, 0) / samples.length);
      window.played.push({ seconds: this.buffer.duration, rms });
      begin.call(this);
    };
  });
  await sample(page, "Five microelectrodes");
  assert.equal(await card(page, "Central"), 5);
  assert.match(await page.locator('[data-card="Lateral"]').innerText(), /No borders/);
  await drawn(page);
  await accessible(page);

  for (const [count, place] of ["0.0–3.0 s", "24.0–27.0 s"].entries()) {
    await page.getByRole("button", { name: `▶ Central: ${place}` }).click();
    await page.waitForFunction((count) => window.played.length > count, count);
  }
  const [above, within] = await page.evaluate(() => window.played);
  near(above.seconds, 2, 0.01);
  near(within.rms / above.rms, 2.5, 0.6);

  await page.getByRole("slider", { name: "Cursor entry@Central" }).press("ArrowLeft");
  await until(async () => (await card(page, "Central")) === 6);
  await choose(page, "Depth (mm), 33.0–36.0 s", "Other…");
  await type(page, "Depth (mm), 33.0–36.0 s", "3,5");
  await until(async () => (await card(page, "Central")) === 6.5);
  await settled(page);
  await expectReport(page, "Traces by depth");
});

test("real ECG, EOG and microelectrode files reach a result", withShared, async (t) => {
  const cases = [
    ["labelled/heart/ecg-0.edf", "Heart rate", /^The heart rate is 74 a minute\. Over 5\.0 minutes, SDNN is 25 ms/],
    ["labelled/gaze/gaze-4.csv", "Eyes", /^2\d saccades were found in 10 s/],
    ["labelled/microelectrode/microelectrode-2.edf", "Microelectrode", /3 tracks.*because no depth is known/],
  ];
  for (const [file, title, sentence] of cases) {
    const page = await start(t, data(file));
    await screen(page, title);
    await drawn(page);
    assert.match(await lead(page), sentence);
  }
});

async function recording(t) {
  const page = await start(t);
  await click(page, "Record");
  await choose(page, "Recorder", "OpenBCI Cyton");
  await click(page, "Connect");
  await click(page, "Start recording");
  return page;
}

async function stopAndExport(page) {
  await click(page, "Stop recording");
  return written("take.bdf", (await exported(page, "BDF+, 24 bits")).buffer);
}

test("deep breathing is paced, and marked as far as it got", async (t) => {
  const page = await recording(t);
  await click(page, "Heart-rate tests…");
  await accessible(page);
  await click(page, "Start the tests");
  await click(page, "Skip the step");
  await click(page, "Begin the step");
  await page
    .getByRole("status")
    .getByText(/Deep breathing\. Breathe in/)
    .waitFor();
  await until(() => page.getByLabel("Breath", { exact: true }).evaluate((meter) => meter.value > 0.5));
  await page
    .getByRole("status")
    .getByText(/Breathe out/)
    .waitFor();
  const { events } = json("info", await stopAndExport(page));
  assert.deepEqual(
    events.map(({ label }) => label),
    ["Condition/deep-breathing"],
  );
  assert.ok(events[0].duration_s >= 5 && events[0].duration_s < 60);
});

test("the eye target stands where its marker says, and the analysis reads the markers", async (t) => {
  const page = await recording(t);
  await click(page, "Eye targets…");
  await page.getByLabel("Length of the bar, in cm").fill("10");
  await type(page, "From the eyes to the screen, in cm", "200");
  await page
    .getByRole("alert")
    .getByText(/reaches 4° to either side/)
    .waitFor();
  await page.getByLabel("Calibration", { exact: true }).uncheck();
  await type(page, "From the eyes to the screen, in cm", "40");

  const dot = page.locator(".eye-stage .dot");
  const offset = async () => (await dot.boundingBox().then(({ x, width }) => x + width / 2)) - 700;
  await click(page, "Begin the task");
  await dot.waitFor();
  const pixels = await until(async () => Math.round(await offset()));
  await until(async () => Math.round(await offset()) !== pixels);
  await page.keyboard.press("Escape");
  await page.getByRole("heading", { name: "Task 2 of 4: Pursuit" }).waitFor();
  await accessible(page);
  await click(page, "Begin the task");
  await dot.waitFor();
  await until(async () => (await offset()) < -100);
  await page.keyboard.press("Escape");
  await click(page, "End the targets");

  const file = await stopAndExport(page);
  const labels = json("info", file).events.map(({ label }) => label);
  const degrees = labels.map((label) => Number(/^Target\/x=(\S+) y=0$/.exec(label)?.[1])).find(Boolean);
  // The bar's 400 pixels are 10 cm, so 40 cm are 1,600.
  near(pixels, 1600 * Math.tan((degrees * Math.PI) / 180), 1);
  for (const label of ["Condition/saccades", "Condition/pursuit", "Pursuit/x=15 y=0 hz=0.25", "Target/off"])
    assert.ok(labels.includes(label), label);

  // The simulated person does not look at the dot.
  const outcome = json("analyze", "eyes", file, "--set", "horizontal=C3", "--set", "horizontal_per_degree=15");
  assert.ok(outcome.warnings.some(({ message }) => /No saccade was found .* of \d+ steps?\./.test(message)));
  near(outcome.measures.find(({ name }) => name === "pursuit_gain").value, 0, 0.2);
});
