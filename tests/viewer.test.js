import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { accessible, choose, colours, give, number, saved, start, traces, until } from "./support/browser.js";
import { edf, sparseEdf } from "./support/edf.js";
import { near, scratch, written } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

const alpha = (time) => 40 * Math.sin(2 * Math.PI * 10 * time);
const rhythm = written(
  "rhythm.edf",
  edf(["O1", "O2"], 200, 60, (time, channel) => (channel + 1) * alpha(time)),
);

/** Drags along the first trace, and gives the readings. */
async function measured(page) {
  const { x, y } = await page.locator(".paper").boundingBox();
  await page.mouse.move(x + 400, y + 30);
  await page.mouse.down();
  await page.mouse.move(x + 700, y + 30, { steps: 3 });
  await page.mouse.up();
  const output = page.getByLabel("Measurement");
  await output.getByText("Rhythm").waitFor();
  const read = async (name) => number(await output.locator("span", { hasText: name }).locator("b").innerText());
  return { size: await read("Peak to peak"), hz: await read("Rhythm") };
}

/** Runs in the page. The grid alone covers under 5% of the paper. */
function inkedShare(canvas) {
  const { data } = canvas.getContext("2d").getImageData(200, 50, canvas.width - 300, canvas.height - 100);
  return data.filter((value, at) => at % 4 === 3 && value > 0).length / (data.length / 4);
}

test("a clinical EEG is paged through in a bipolar montage", withShared, async (t) => {
  const page = await start(t, data("recordings/discharges/gpd-sample1.edf"));
  await choose(page, "Montage", "Longitudinal bipolar");
  assert.match(await traces(page, /Fp1-F7/), /^Traces from 0:00\.000 .*Fp1-F7, F7-T3, T3-T5, T5-O1, Fp2-F8/);
  const canvas = page.locator(".paper canvas").first();
  const pictures = new Set();
  const next = page.getByRole("button", { name: "Next page" });
  await page.locator(".paper").focus();
  while (await next.isEnabled()) {
    const before = await traces(page, /Fp1-F7/);
    await page.keyboard.press("PageDown");
    await until(async () => (await traces(page, /Fp1-F7/)) !== before);
    await until(async () => (await canvas.evaluate(inkedShare)) > 0.08);
    pictures.add(await canvas.evaluate((element) => element.toDataURL()));
    assert.ok((await colours(canvas)) > 20);
  }
  assert.ok(pictures.size >= 5);
  assert.match(await traces(page, /Fp1-F7/), / to 0:50\.000/);
  await accessible(page);
});

test("the list of events jumps to one", withShared, async (t) => {
  const page = await start(t, data("recordings/oddball/auditory-with-presses.edf"));
  await page.locator(".events").evaluate(async (list) => {
    while (!list.querySelector("button")) await new Promise(requestAnimationFrame);
    list.scrollTop = list.scrollHeight / 2;
  });
  const row = page.locator(".events .row:not(.in-view)").nth(12);
  await until(async () => !(await row.innerText()).startsWith("0:"));
  const time = await row.locator("time").innerText();
  await row.click();
  await page.locator(".events .in-view", { hasText: time }).waitFor();
});

test("the cursor measures what the filters and the montage leave", async (t) => {
  const page = await start(t, rhythm);
  await traces(page, /O1, O2/);
  const { size, hz } = await measured(page);
  near(size, 80, 1);
  near(hz, 10, 0.05);
  await choose(page, "High-pass", "10 Hz");
  await until(async () => Math.abs((await measured(page)).size - 80 * Math.SQRT1_2) < 1);
  await choose(page, "Montage", "Average reference");
  await traces(page, /O1-Avg/);
  await until(async () => Math.abs((await measured(page)).size - 40 * Math.SQRT1_2) < 1);
});

test("marks can be undone, and come back from their file", async (t) => {
  const page = await start(t, rhythm);
  await traces(page, /O1, O2/);
  await measured(page);
  await page.keyboard.press("b");
  await page.keyboard.press("n");
  await page.getByRole("textbox", { name: "Note" }).fill("<b>eyes closed</b>");
  await page.keyboard.press("Enter");
  await page.locator(".paper").click({ position: { x: 40, y: 200 } });
  await page.getByLabel("Mark O1 as bad").check();
  await page.keyboard.press("Escape");
  await page.getByRole("button", { name: /^Marks/ }).click();
  await page.locator(".marks li", { hasText: "Bad channel O1" }).waitFor();
  await page.keyboard.press("Control+z");
  await until(async () => (await page.locator(".marks li").count()) === 2);
  const file = await saved(page, "Save the marks");

  const again = await start(t, { name: "rhythm.edf", mimeType: "", buffer: readFileSync(rhythm) }, file);
  await again.getByRole("button", { name: /^Marks/ }).click();
  await again.getByText("<b>eyes closed</b>").waitFor();
  assert.deepEqual(await again.locator(".marks li").allInnerTexts(), await page.locator(".marks li").allInnerTexts());
});

test("marks and preferences of format 1 still open", async (t) => {
  const page = await start(t);
  const stored = readFileSync(join(import.meta.dirname, "stored/preferences-1.json"), "utf8");
  await page.evaluate((text) => localStorage.setItem("rolandic.preferences", text), stored);
  await page.reload();
  await page.locator("html[data-theme=dark]").waitFor();
  await give(page, rhythm, join(import.meta.dirname, "stored/rhythm-1.marks.json"));
  await choose(page, "Montage", "Occipital");
  await traces(page, /: O2-O1, O1$/);
  await page.getByRole("button", { name: /^Marks/ }).click();
  await page.getByText("Eyes open").waitFor();
  assert.equal(await page.locator(".marks li").count(), 3);
  await give(page, join(import.meta.dirname, "stored/rhythm-1-notes.marks.json"));
  await page.getByText("Slowing (O2, 3.25 s)").waitFor();
});

test("each bad file gets its own message, and what was open stays", async (t) => {
  const page = await start(t, rhythm);
  await traces(page, /O1, O2/);
  const header = "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=lost.eeg\n";
  const cases = [
    ["empty.edf", "", /empty\.edf.*empty \(0 bytes\)/],
    ["cut.edf", readFileSync(rhythm).subarray(0, 300), /cut\.edf.*cut off at byte 300/],
    ["letter.edf", "%PDF-1.7", /PDF document/],
    ["lost.vhdr", `${header}NumberOfChannels=1\nSamplingInterval=1000\n`, /"lost\.eeg", which is missing/],
  ];
  for (const [name, content, message] of cases) {
    await give(page, written(name, content));
    await page.getByRole("alert").getByText(message).waitFor();
    await traces(page, /O1, O2/);
  }
  await give(page, written("short.edf", readFileSync(rhythm).subarray(0, 9000)));
  await page.locator('.warnings [data-code="cut_off"]').getByText("10 whole data records of 60").waitFor();
});

test("a file of over 4 GB shows its last page in under 200 MB of wasm memory", async (t) => {
  const [path, labels] = [join(scratch, "long.edf"), Array.from({ length: 64 }, (_, index) => `E${index + 1}`)];
  sparseEdf(path, labels, 1000, 36_000, 30, alpha);
  assert.ok(statSync(path).size > 2 ** 32);
  const page = await start(t, path);
  await traces(page, /from 0:00\.000/);
  await page.keyboard.press("End");
  await traces(page, /to 10:00:00\.000/);
  near((await measured(page)).size, 80, 1);
  await page.keyboard.press("Escape");
  await page.getByText("This recording has no events").waitFor();
  const sizes = await Promise.all(page.workers().map((worker) => worker.evaluate(() => self.memory.buffer.byteLength)));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  t.diagnostic(`wasm memory: ${(total / 1e6).toFixed(0)} MB in ${sizes.length} workers`);
  assert.ok(total > 1e6 && total < 200e6);
});
