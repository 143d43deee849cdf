import assert from "node:assert/strict";
import { test } from "node:test";
import { accessible, card, colours, sample, screen, settled, start, until } from "./support/browser.js";
import { edf } from "./support/edf.js";
import { near, written } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

const file = (name) => data(`recordings/oddball/${name}`);

test("a real task gives its P300 and reaction time without any typing", withShared, async (t) => {
  const page = await start(t, file("auditory-with-presses.edf"));
  await screen(page, "Oddball");
  near(await card(page, "P300"), 364, 8);
  await page.locator('[data-card="P300"]').getByText("MiPa").waitFor();
  assert.equal(await card(page, "Reaction time"), 586);
  await page.getByRole("region", { name: "What was averaged" }).getByRole("cell", { name: "11, 21" }).waitFor();
});

test("a BrainVision task gives a result, and its guess can be changed", withShared, async (t) => {
  const page = await start(t, ...["vhdr", "eeg", "vmrk"].map((ending) => file(`oddball_1.${ending}`)));
  await screen(page, "Oddball");
  assert.ok((await card(page, "P300 amplitude")) > 0);
  assert.equal(await page.locator('[data-card="Reaction time"]').count(), 0);
  await page.getByLabel(/^Targets: Stimulus\/S +5$/).click();
  await page
    .getByRole("group", { name: "Targets" })
    .getByLabel(/S +3 \(37\)/)
    .check();
  await page.getByRole("region", { name: "What was averaged" }).getByRole("cell", { name: "74" }).waitFor();
  // That marker follows the tones, and evokes no P300 of its own.
  await settled(page);
  assert.equal(await page.locator('[data-card="P300 amplitude"]').count(), 0);
});

test("a BIDS event can be chosen by its value as well as by its type", async (t) => {
  const kinds = (at) => (at % 5 === 2 ? "rare\t7" : at % 5 === 4 ? "novel\t9" : "frequent\t3");
  const events = Array.from({ length: 50 }, (_, at) => `${at + 1}\t0\t${kinds(at)}`);
  const page = await start(
    t,
    written(
      "sub-1_task-tones_eeg.edf",
      edf(["Pz"], 100, 54, (time_s) => 10 * Math.sin(1e4 * time_s ** 2)),
    ),
    written("sub-1_task-tones_events.tsv", ["onset\tduration\ttrial_type\tvalue", ...events].join("\n")),
  );
  await screen(page, "Oddball");
  await settled(page);
  await page.getByLabel(/^Targets: /).click();
  const targets = page.getByRole("group", { name: "Targets" });
  await targets.getByLabel("rare (10)").check();
  await targets.getByLabel("novel (10)").uncheck();
  await targets.getByLabel("value/9").check();
  await page
    .getByRole("region", { name: "What was averaged" })
    .getByRole("row", { name: /value\/9 20 / })
    .waitFor();
});

test("two Muse runs are pooled and overlaid", withShared, async (t) => {
  const page = await start(t, file("muse-run2.csv"), file("muse-run3.csv"));
  await screen(page, "Oddball");
  await settled(page);
  const trials = () => page.locator('[data-measure="trials"] .number').first().innerText().then(Number);
  const alone = await trials();
  await page.getByLabel("muse-run3.csv", { exact: true }).check();
  await until(async () => (await trials()) > alone);
  await page.getByRole("button", { name: "Numbers of Does it repeat?" }).click();
  await page.getByRole("columnheader", { name: "muse-run3" }).waitFor();
});

test("the sample compares its two conditions, and a cursor moves by keyboard", async (t) => {
  const page = await start(t);
  await sample(page, "Oddball task");
  const latency = await card(page, "P300");
  near(latency, 385, 20);
  const row = page.getByRole("region", { name: "The two conditions" }).getByRole("row", { name: /^P300 latency/ });
  assert.match(await row.innerText(), /−\d+\.\d ms\s+−\d+\.\d to −\d+\.\d/);
  for (const canvas of await page.locator("figure canvas").all()) await until(async () => (await colours(canvas)) > 10);
  await accessible(page);
  await page.getByRole("slider", { name: "Cursor p300@Pz@off" }).press("ArrowRight");
  await until(async () => (await card(page, "P300")) === latency + 4);
});

test("a wave that every tone evokes is no P300, and the screen says what would have shown", async (t) => {
  let state = 1;
  const noise = () => (state = (state * 16807) % 2147483647) / 2147483647 - 0.5;
  const lines = ["timestamps,Pz,Marker0"];
  for (let at = 0; at < 10_200; at++) {
    const trial = Math.floor(at / 100);
    const wave = 15 * Math.exp(-0.5 * (((at % 100) - 32) / 4) ** 2);
    const marker = trial % 5 === 2 ? 2 : 1;
    lines.push([at / 100, wave + 30 * noise(), at % 100 === 0 && trial > 0 ? marker : 0].join());
  }
  const page = await start(t, written("no-p300.csv", lines.join("\n")));
  await screen(page, "Oddball");
  await page.getByText(/^No P300 was found in Pz/).waitFor();
  assert.match(await page.locator('[data-card="P300"]').innerText(), /Not found[^]*µV would have shown/);
  assert.equal(await page.locator('[data-card="P300 amplitude"]').count(), 0);
  await accessible(page);
});
