import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import {
  accessible,
  card,
  choose,
  click,
  colours,
  give,
  sample,
  screen,
  settled,
  start,
  traces,
  type,
  until,
} from "./support/browser.js";
import { codes, json, measure, near, set } from "./support/program.js";
import { data, withShared } from "./support/shared.js";
import { phoneFile } from "./support/tremor.js";

const file = (name) => data(`recordings/tremor/${name}`);
const lead = (page, text) => page.locator(".result h1", { hasText: text }).waitFor();

test("a Spike2 file gives its frequency and EMG pattern in one click", withShared, async (t) => {
  const page = await start(t, data("formats/spike2-smr/spike2py/tremor_postural.smr"));
  await screen(page, "Tremor");
  // SciPy puts the peak of the sensor at 5.98 Hz, and those of the muscles at 5.95 and 6.10 Hz.
  near(await card(page, "Frequency"), 5.98, 0.2);
  await page.locator('[data-card="EMG pattern"]').getByText("Synchronous").waitFor();
  for (const canvas of await page.locator("figure canvas").all()) await until(async () => (await colours(canvas)) > 20);
  await accessible(page);
});

test("a recording without a tremor leads with that", withShared, async (t) => {
  const page = await start(t, file("rest-913_1.edf"));
  await screen(page, "Tremor");
  await lead(page, /^No dominant tremor/);
});

test("a faint rhythm in a hand that was rated as still is not called a tremor", withShared, () => {
  // In SciPy's spectrogram most of its windows peak between 4.4 and 4.8 Hz, so "undecided" is right too.
  const { summary, measures } = json("analyze", "tremor", file("tim-142.csv"));
  assert.match(summary, /^(No dominant tremor|Undecided)/);
  assert.ok(measures.find(({ name }) => name === "frequency").doubt);
});

test("two recordings are compared on the page as by the program", withShared, async (t) => {
  const files = [file("rest-811_1.edf"), file("rest-811_2.edf")];
  const page = await start(t, ...files);
  await screen(page, "Tremor");
  await page.getByLabel("rest-811_2.edf", { exact: true }).check();
  await page.getByRole("region", { name: "Side by side" }).waitFor();
  // Nothing says which is the earlier, until the user does.
  assert.equal(await page.getByRole("region", { name: "Changes" }).count(), 0);
  await choose(page, "Occasion, rest-811_1", "before");
  await choose(page, "Occasion, rest-811_2", "after");
  const outcome = json("analyze", "tremor", ...files, ...set({ treatment: "before,after" }));
  const [before, after] = ["rest, before", "rest, after"].map((condition) =>
    measure(outcome, "total_power", { condition }),
  );
  near(measure(outcome, "tremor_reduction"), before / after, 1e-9);
  near((await card(page, "Power, before / after")) / (before / after), 1, 0.01);
});

test("four phone files come to the summary without typing, and a corrected side moves", async (t) => {
  const files = [
    phoneFile("a-right-rest.csv", 5, 0.1),
    phoneFile("b-right-posture.csv", 6, 0.05),
    phoneFile("c-left-rest.csv", 5, 0),
    phoneFile("d-left-posture.csv", 8, 0.02),
  ];
  const page = await start(t, ...files);
  await screen(page, "Tremor");
  for (const { name } of files.slice(1)) await page.getByLabel(name, { exact: true }).check();
  const summary = page.getByRole("region", { name: "Summary" });
  const shows = (pattern) => until(async () => pattern.test((await summary.innerText()).replace(/\s+/g, " ")));
  await shows(/Right hand Left hand Rest 5\.0 Hz .* no tremor Posture 6\.0 Hz .* 8\.0 Hz/);
  await page.locator('[data-code="unconfirmed_examination"]').waitFor({ state: "attached" });
  await accessible(page);

  // The second file was of the left hand, which then has two postures side by side.
  await choose(page, "Side, b-right-posture", "left");
  await shows(/Posture, b-right-posture – 6\.0 Hz .* Posture, d-left-posture – 8\.0 Hz/);
  await choose(page, "Side, d-left-posture", "right");
  await shows(/Posture 8\.0 Hz .* 6\.0 Hz/);
  await click(page, "Confirm the suggestions");
  await page.locator('[data-code="unconfirmed_examination"]').waitFor({ state: "detached" });
  await shows(/Posture 8\.0 Hz .* 6\.0 Hz/);

  await choose(page, "Condition, a-right-rest", "Other…");
  await type(page, "Condition, a-right-rest", "writing");
  await shows(/Writing 5\.0 Hz/);
});

test("an unknown side is not stated, and gravity calibrates a sensor on request", async (t) => {
  const page = await start(t, phoneFile("counts.csv", 5, 0.1, { unit: "", perG: 2048 }));
  await screen(page, "Tremor");
  await lead(page, /^Tremor at 5\.0 Hz.*uncalibrated/);
  assert.equal(
    await page.getByLabel("Side, counts", { exact: true }).locator("option:checked").textContent(),
    "not stated",
  );
  await page.getByRole("button", { name: /^Use it/ }).click();
  // 0.1 g at 5 Hz is a swing of 2 × 981 / (2π × 5)² mm.
  near(await card(page, "Displacement"), 1.99, 0.05);
  await choose(page, "Side, counts", "left");
  await lead(page, /^Left hand: tremor/);
});

test("a guided work-up shows its signs", async (t) => {
  const page = await start(t);
  await sample(page, "Functional tremor");
  await page
    .getByRole("region", { name: "Signs" })
    .getByRole("row", { name: /Coherence with the taps.*above/ })
    .waitFor();
  await page
    .getByRole("region", { name: "Summary" })
    .getByRole("row", { name: /Tapping-3hz 3\.0 Hz.*does the task/ })
    .waitFor();
});

test("every real tremor recording gives a result, and the known frequencies", withShared, () => {
  const known = { "tim-133.csv": 5.2, "tim-331.csv": 7.6, "imu-blank-rows-no-time.csv": 4.75 };
  const rates = { "imu-blank-rows-no-time.csv": 200, "laser-velocity-one-column.rit": 100 };
  for (const name of readdirSync(file(""))) {
    if (rates[name]) assert.equal(json("analyze", "tremor", file(name)).error.code, "rate_needed");
    const outcome = json("analyze", "tremor", file(name), ...set(rates[name] ? { rate_hz: rates[name] } : {}));
    near(measure(outcome, "frequency"), known[name] ?? 9, known[name] ? 0.15 : 6);
    assert.ok(!codes(outcome).includes("undetermined"), name);
  }
});

test("a table without a rate shows its rows and asks", withShared, async (t) => {
  const page = await start(t, file("imu-blank-rows-no-time.csv"));
  await lead(page, "At what rate");
  await page.getByRole("cell", { name: "Acceleration_X" }).waitFor();
  await accessible(page);
  await type(page, "Sampling rate", "200");
  await traces(page, /Acceleration_X/);
  await screen(page, "Tremor");
  near(await card(page, "Frequency"), 4.75, 0.15);
});

test("a proposed artefact is accepted, and then moved on the trace", async (t) => {
  const page = await start(t);
  await sample(page, "Parkinsonian rest");
  await lead(page, /^Right hand: tremor at 4\.8 Hz.*in turn\. Left hand: tremor at 5\.[0-2] Hz/);
  await page.locator("footer", { hasText: "Simulated data" }).waitFor();
  const analysed = async () => parseFloat(await page.locator('[data-measure="duration"] .number').first().innerText());
  const whole = await analysed();
  await page.getByRole("button", { name: /^Show: left/ }).click();
  await traces(page, /from 0:3/);
  await choose(page, "Filters", "Kovács 2008");
  const { x, y, width } = await page.locator(".paper").boundingBox();
  await page.mouse.click(x + width / 2 + 60, y + 100);
  await page.getByRole("button", { name: "Mark as bad" }).click();
  await screen(page, "Tremor");
  await until(async () => (await analysed()) < whole - 1);
  assert.equal(await page.getByRole("region", { name: "Proposed artefacts" }).count(), 0);

  await screen(page, "Traces");
  await page.getByRole("button", { name: /^Marks/ }).click();
  const before = await page.locator(".marks time").innerText();
  await page.mouse.move(x + width / 2 + 60, y + 32);
  await page.mouse.down();
  await page.mouse.move(x + 300, y + 32, { steps: 3 });
  await page.mouse.up();
  await until(async () => (await page.locator(".marks time").innerText()) < before);
  await screen(page, "Tremor");
  await page.getByRole("button", { name: /^Accept: left/ }).click();
  await page.getByText("2 spans").waitFor();
});

test("spans marked as conditions are set side by side", withShared, async (t) => {
  const page = await start(t);
  await give(page, file("tim-133.csv"));
  await traces(page, /x, y, z/);
  await choose(page, "Speed", "Whole recording");
  await page.locator(".tab.offered", { hasText: "Tremor" }).waitFor();
  const { x, y } = await page.locator(".paper").boundingBox();
  for (const [from, condition] of [
    [120, "rest"],
    [600, "posture"],
  ]) {
    await page.mouse.move(x + from, y + 200);
    await page.mouse.down();
    await page.mouse.move(x + from + 450, y + 200, { steps: 2 });
    await page.mouse.up();
    await choose(page, "Mark as a condition", condition);
  }
  await screen(page, "Tremor");
  await settled(page);
  const titles = await page.getByRole("region", { name: "Side by side" }).locator("th").allInnerTexts();
  assert.deepEqual(titles, ["Measure", "Of", "Rest", "Posture"]);
});
