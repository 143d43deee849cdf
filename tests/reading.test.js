/** Reading an EEG: paging, how it opens, closer looks, notes, the printed page and video. */

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  accessible,
  choose,
  click,
  colours,
  exported,
  give,
  number,
  saved,
  start,
  traces,
  until,
} from "./support/browser.js";
import { edf } from "./support/edf.js";
import { sheets, strokes } from "./support/pdf.js";
import { peer, withPeers } from "./support/peers.js";
import { near, written } from "./support/program.js";
import { data, withShared } from "./support/shared.js";
import { barVideo } from "./support/video.js";

const NAMES = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2 A1 A2".split(" ");
const sine = (hz, time) => Math.sin(2 * Math.PI * hz * time);
/** The height of a 10 Hz rhythm in each electrode that has it. All have a little at 23 Hz, or they would be flat. */
const HEIGHTS = { C3: 50, F3: 8, A1: 10, A2: 30 };

/** A minute that begins at 23:59:30. */
function eegFile(name, mains_uv = 0) {
  const microvolts = (time, channel) =>
    (HEIGHTS[NAMES[channel]] ?? 0) * sine(10, time) + 4 * sine(23, time) + mains_uv * channel * sine(50, time);
  const bytes = edf(NAMES, 200, 60, microvolts);
  bytes.write("Doe_Jane", 8, "latin1");
  bytes.write("23.59.30", 176, "latin1");
  return written(name, bytes);
}
const eeg = eegFile("eeg.edf");

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Selects a tenth of the page on the trace with this label, by keys. */
async function select(page, label) {
  const labels = (await traces(page, new RegExp(label))).split(": ")[1].split(", ");
  await page.locator(".paper").focus();
  await press(page, "Escape", "m", ...Array(labels.indexOf(label)).fill("Shift+ArrowDown"));
  await press(page, ...Array(20).fill("Shift+ArrowRight"));
}

async function expectSize(page, label, wanted_uv) {
  await select(page, label);
  const size = page.getByLabel("Measurement").locator("span", { hasText: "Peak to peak" }).locator("b");
  await until(async () => Math.abs(number(await size.innerText()) - wanted_uv) < 1);
}

const shownNumber = (page, label) => page.locator(`[data-number="${label}"]`).innerText();

test("an EEG is paged by the keyboard alone", async (t) => {
  const page = await start(t, eeg);
  await traces(page, /Fp1-F7/);
  await page.getByLabel("Speed").pressSequentially("10 s");
  await traces(page, /from 0:00\.000 to 0:10\.000/);
  await page.locator(".paper").focus();
  await press(page, "PageDown", "Space", "1");
  await traces(page, /from 0:20\.000/);
  await press(page, "g");
  await page.keyboard.type("2:00\n");
  assert.match(await page.getByLabel("Go to a time").evaluate((input) => input.validationMessage), /0:00 to 1:00/);
  await press(page, "Control+a");
  await page.keyboard.type("0:35\n");
  await traces(page, /from 0:35\.000/);
  await press(page, "2", "Home");

  await page.getByLabel("Events to list").pressSequentially("Your");
  await page.locator(".paper").focus();
  await press(page, "k");
  await traces(page, /from 0:20\.000/);
  await press(page, "k");
  await traces(page, /from 0:35\.000/);
  await press(page, "j");
  await traces(page, /from 0:20\.000/);

  await press(page, "p");
  await traces(page, /from 0:50\.000/);
  await page.getByRole("button", { name: "Page automatically", pressed: false }).waitFor();

  const box = () => page.locator(".paper").boundingBox();
  await press(page, "s");
  await until(async () => (await box()).width === 1400);
  await press(page, "f");
  await until(async () => (await box()).y < 30);
  assert.match(await page.locator(".heading").innerText(), /Doe.*Longitudinal bipolar/);
  await accessible(page);
  await press(page, "Escape");

  await page.getByLabel("Clock time").press("Space");
  await traces(page, /from 00:00:20\.000/);
  await press(page, "g");
  await page.keyboard.type("23:59:55\n");
  await traces(page, /from 23:59:55\.000 to 00:00:05\.000/);
});

test("the next EEG opens as the last was shown, and other recordings do not", async (t) => {
  const page = await start(t, eeg);
  await traces(page, /Fp1-F7/);
  const chosen = { Montage: "Transverse bipolar", Sensitivity: "7 µV/mm", Speed: "15 s a page", "Low-pass": "35 Hz" };
  for (const [label, option] of Object.entries(chosen)) await choose(page, label, option);
  await traces(page, /F7-Fp1/);
  await page.reload();
  await give(page, eegFile("next.edf"));
  await traces(page, /to 0:15\.000: F7-Fp1/);
  const shown = (label) => page.getByLabel(label, { exact: true }).locator("option:checked").innerText();
  for (const [label, option] of Object.entries(chosen)) assert.equal(await shown(label), option);
  assert.equal(await page.locator(".offer").count(), 0);
  await give(
    page,
    written(
      "two.edf",
      edf(["O1", "O2"], 200, 60, (time) => 40 * sine(10, time)),
    ),
  );
  await traces(page, /: O1, O2/);
  assert.equal(await shown("Low-pass"), "70 Hz");
});

test("strong mains is noticed, and the notch takes it out", async (t) => {
  const page = await start(t, eegFile("mains.edf", 20));
  await page.getByText("Mains of 50 Hz is strong").waitFor();
  await accessible(page);
  await click(page, "Switch the notch on");
  await expectSize(page, "C3-P3", 100);
  assert.equal(await page.locator(".offer").count(), 0);
});

test("the notch is offered for the clinical clip that is a solid band", withShared, async (t) => {
  const page = await start(t, data("recordings/discharges/lpd-sample1.edf"));
  await page.getByText("Mains of 60 Hz is strong").waitFor();
});

test("the ears and the Laplacian are references, and one trace has its own filters", async (t) => {
  const page = await start(t, eeg);
  await traces(page, /Fp1-F7/);
  await choose(page, "Montage", "Ipsilateral ear");
  await expectSize(page, "C3-A1", 2 * (50 - 10));
  await expectSize(page, "C4-A2", 2 * 30);
  await expectSize(page, "Cz-A1A2", 2 * 20);
  await choose(page, "Montage", "Laplacian");
  await expectSize(page, "C3-Lap", 2 * (50 - 8 / 4));

  await press(page, "c");
  const dialog = page.getByRole("dialog", { name: "Trace C3-Lap" });
  await choose(dialog, "High-pass", "10 Hz");
  await accessible(page);
  await click(page, "Done");
  await expectSize(page, "C3-Lap", 96 * Math.SQRT1_2);
  await expectSize(page, "Cz-Lap", (2 * 50) / 4);

  // A click on a label marks nothing.
  await page.locator(".paper").click({ position: { x: 40, y: 45 } });
  await page.getByRole("dialog", { name: "Trace F7-Lap" }).waitFor();
  await press(page, "Escape");
  assert.ok(await page.getByRole("button", { name: "Undo" }).isDisabled());
});

test("a selection gives its spectrum, and the cursor a map", async (t) => {
  const page = await start(t, eeg);
  await choose(page, "Speed", "20 s a page");
  await traces(page, /to 0:20/);
  await select(page, "C3-P3");
  await until(async () => Math.abs(number(await shownNumber(page, "Alpha")) / (50 ** 2 / 2) - 1) < 0.01);
  near(number(await shownNumber(page, "Highest at")), 10, 0.01);
  near(number(await shownNumber(page, "RMS")), 50 * Math.SQRT1_2, 0.3);

  // The rhythm is at its trough three quarters into a cycle.
  await choose(page, "Speed", "1 s a page");
  await page.locator(".paper").focus();
  await press(page, "Escape", "Home", "m", ...Array(15).fill("Shift+ArrowRight"));
  await page.getByText("The cursor is at 0:00.575").waitFor();
  await until(async () => Math.abs(number(await shownNumber(page, "Most negative")) + 50 - 58 / 19) < 0.5);
  assert.match(await shownNumber(page, "Most negative"), /C3/);
  for (const name of ["Spectrum", "Voltage map"])
    await until(async () => (await colours(page.getByRole("figure", { name }).locator("canvas"))) > 20);
  await accessible(page);
});

test("an average around any event shows the wave before it, and its noise", async (t) => {
  let seed = 1;
  const noise = () => 20 * Math.sqrt(12) * ((seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5);
  // A wave of 20 µV comes 20 ms before each whole second, in 20 µV of noise.
  const wave = (time) => -20 * Math.exp(-0.5 * (((time % 1) - 0.98) / 0.005) ** 2);
  const file = written(
    "jerks.edf",
    edf(["C3", "C4"], 200, 102, (time, channel) => noise() + (channel ? 0 : wave(time))),
  );
  const notes = Array.from({ length: 101 }, (_, index) => ({ time_s: index + 1, text: "Jerk" }));
  const marks = { rolandic_marks: 1, recording: "jerks.edf", notes, bad_spans: [{ start_s: 50, end_s: 50.2 }] };
  const page = await start(t, file, written("jerks.marks.json", JSON.stringify(marks)));
  await choose(page, "Low-pass", "Off");
  await choose(page, "Events to list", "Your notes (101)");
  await click(page, "Average…");
  const figure = page.getByRole("figure", { name: "C3" });
  const [, trials, noise_uv] = /(\d+) trials, noise ([\d.]+) µV/.exec(await figure.locator("figcaption").innerText());
  assert.equal(Number(trials), 100);
  near(Number(noise_uv), 20 / Math.sqrt(100), 0.15);
  await accessible(page);

  const { x, y, width } = await figure.locator("canvas").boundingBox();
  let across = 40;
  const readout = await until(async () => {
    await page.mouse.move(x + (across = (across + 2) % (width / 3)), y + 40);
    return (await figure.locator("output").allInnerTexts()).find((text) => /−20(\.0)? ms/.test(text));
  });
  near(number(/(−?[\d.]+) µV/.exec(readout)[1]), -20, 7);
  await page.getByLabel("To (ms)").fill("-200");
  await press(page, "Tab");
  await page.getByRole("alert").getByText("The epoch has to end").waitFor();
});

test("a note is searched for, changed, and found again in the exported file", withPeers, async (t) => {
  const page = await start(t, eeg);
  await choose(page, "Speed", "10 s a page");
  await traces(page, /to 0:10/);
  await select(page, "C3-P3");
  await press(page, "n");
  await click(page, "Sharp wave");
  await accessible(page);
  await click(page, "Add");
  await page.locator(".paper").focus();
  await press(page, "End", "2");
  await page.getByRole("button", { name: /^Marks/ }).click();
  await page.getByLabel("Search the marks").fill("sharp");
  assert.deepEqual(await page.locator(".marks li span").allInnerTexts(), ["Sharp wave (C3, 1 s)"]);
  await page.getByRole("button", { name: /^Edit/ }).click();
  await page.getByRole("textbox", { name: "Note" }).fill("Onde aiguë 1/s");
  await press(page, "Enter");

  const file = await exported(page, "EDF+, 16 bits");
  const [mne, pyedflib] = peer("read_back.py", written("noted.edf", file.buffer));
  assert.deepEqual(mne.events, [
    [5, "Onde aiguë 1/s"],
    [55, "Eyes closed"],
  ]);
  assert.equal(pyedflib.events[0][1], "Onde aiguë 1/s@@C3");
  assert.ok(file.buffer.includes("+5\x151\x14Onde"));

  const again = await start(t, file);
  await again.getByLabel("Search the events").fill("closed");
  await until(async () => (await again.locator(".events .row").count()) === 1);
  await again.locator(".events .row").click();
  await traces(again, /to 1:00\.000|to 0:59/);
});

test("10 s and 100 µV measure on the printed sheet what it says", async (t) => {
  const page = await start(t, eeg);
  await choose(page, "Speed", "10 s a page");
  await choose(page, "Sensitivity", "10 µV/mm");
  await traces(page, /to 0:10\.000: Fp1-F7/);
  // The high-pass has an edge at the start of the recording.
  await click(page, "Next page");
  await click(page, "Print…");
  await choose(page, "Paper", "A4");
  await page.getByText("25 mm/s, when printed").waitFor();
  await accessible(page);

  const pdf = await page.pdf({ preferCSSPageSize: true });
  assert.deepEqual(
    sheets(pdf).map((size) => size.map(Math.round)),
    [[297, 210]],
  );
  const lines = strokes(pdf);
  // The tallest trace is C3-P3, which has 100 µV from peak to peak.
  const [tallest] = lines.filter(({ points }) => points > 1000).sort((a, b) => b.height - a.height);
  near(tallest.width, 250, 0.3);
  near(tallest.height, 10, 0.1);
  assert.ok(
    lines.some(({ width, height }) => width === 0 && Math.abs(height - 10) < 0.05),
    "a bar of 100 µV",
  );

  const svg = (await saved(page, "Save SVG")).buffer.toString();
  for (const words of [/Doe/, /23:59/, /0:10\.0 to 0:20\.0/, /Longitudinal bipolar/, /high-pass 0\.5 Hz/, /10 µV\/mm/])
    assert.match(svg, words);
  const png = (await saved(page, "Save PNG")).buffer;
  assert.deepEqual([png.readUInt32BE(16), png.readUInt32BE(20)], [2810, 1930]);
  await click(page, "Add to the report");
  await page.getByRole("button", { name: "Added to the report" }).waitFor();
});

test("a dropped video is shown, made larger, and stepped by keys", async (t) => {
  const page = await start(t, eeg);
  await traces(page, /Fp1-F7/);
  const { name, buffer } = await barVideo(page, [0, 100, 200, 300]);
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], name, { type: "video/webm" }));
      return transfer;
    },
    [name, [...buffer]],
  );
  await page.locator(".paper").dispatchEvent("drop", { dataTransfer });
  const video = page.getByLabel("Video", { exact: true });
  const before = await video.boundingBox();
  const edge = await page.getByRole("separator").boundingBox();
  await page.mouse.move(edge.x + 3, edge.y + 200);
  await page.mouse.down();
  await page.mouse.move(edge.x - 297, edge.y + 200, { steps: 3 });
  await page.mouse.up();
  near((await video.boundingBox()).width, before.width + 300, 3);

  await until(() => page.getByRole("button", { name: "Next frame" }).isEnabled());
  await page.locator(".paper").focus();
  await press(page, ".", ".");
  await page.getByLabel("Measurement").getByText("0:00.200").waitFor();
  await press(page, ",");
  await page.getByLabel("Measurement").getByText("0:00.100").waitFor();
});
