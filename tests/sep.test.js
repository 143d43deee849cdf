import assert from "node:assert/strict";
import { test } from "node:test";
import {
  accessible,
  card,
  choose,
  colours,
  sample,
  saved,
  screen,
  settled,
  start,
  type,
  until,
} from "./support/browser.js";
import { near } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

const trials = ["vhdr", "eeg", "vmrk"].map((ending) => data(`synthetic/sep-trials.${ending}`));

test("a real average gives N20 and P30 without any typing", withShared, async (t) => {
  const page = await start(t, data("recordings/sep/median-256.avr"));
  await screen(page, "SEP");
  near(await card(page, "N20"), 19.3, 1);
  near(await card(page, "P30"), 29.6, 1);
  await page.locator('.warnings [data-code="ambiguous_fit"]').waitFor();
  await page.getByText("A map needs to know where the electrodes are").waitFor();
  assert.equal(await page.getByLabel("High-pass", { exact: true }).count(), 0);
});

test("single trials give P30 and p4, and a changed setting runs again", withShared, async (t) => {
  const page = await start(t, ...trials);
  await screen(page, "SEP");
  await choose(page, "Preset", "'t Hart 2003");
  await until(async () => (await page.getByLabel("High-pass", { exact: true }).inputValue()) === "20");
  await settled(page);
  near(await card(page, "P30"), 29.6, 1);
  const p4 = await card(page, "Consistency p4");
  near(p4 / 679.1, 1, 0.02); // From SciPy.
  await type(page, "Consistency window, from", "12");
  await until(async () => (await card(page, "Consistency p4")) !== p4);

  await type(page, "High-pass", "900");
  await page
    .getByRole("alert")
    .getByText(/needs at least 2001 Hz.*from the earlier settings/)
    .waitFor();
  near(await card(page, "P30"), 29.6, 1);
});

test("the sample draws every figure, maps the time under the pointer, and exports", async (t) => {
  const page = await start(t);
  await accessible(page);
  await sample(page, "256 channels");
  near(await card(page, "N20"), 19.3, 0.1);
  await page.locator("footer", { hasText: "Graichen" }).waitFor();
  const canvases = await page.locator("figure canvas").all();
  assert.equal(canvases.length, 7);
  for (const canvas of canvases) await until(async () => (await colours(canvas)) > 20);

  const map = page.getByRole("figure", { name: "Scalp map", exact: true }).locator("canvas");
  const before = await map.evaluate((canvas) => canvas.toDataURL());
  await page
    .getByRole("figure", { name: "Butterfly plot" })
    .locator(".plot")
    .hover({ position: { x: 450, y: 100 } });
  await until(async () => (await map.evaluate((canvas) => canvas.toDataURL())) !== before);

  assert.match(String((await saved(page, "SVG of Derivation")).buffer), /^<svg[^]*N20 19\.3 ms/);
  assert.equal((await saved(page, "PNG of Butterfly plot")).buffer.toString("latin1", 1, 4), "PNG");
  assert.match(String((await saved(page, "Measures as CSV")).buffer), /^n20_latency,L5A-R7F,,,,,19\.3\d*,,,ms,,$/m);
  await accessible(page);
});

test("two hands are compared, and a dragged cursor changes the interval and becomes a setting", async (t) => {
  const page = await start(t);
  await sample(page, "Median SEP of both");
  near(await card(page, "N20, right − left"), -3, 0.5);
  await page.getByRole("figure", { name: "p4 between the hands" }).getByText("cut-offs are not drawn").waitFor();
  const interval = await card(page, "N13–N20");
  near(interval, 6.5, 0.5);

  const grip = page.getByRole("slider", { name: "Cursor n20@C3'-Fz@right" });
  await grip.hover();
  const { x, y } = await grip.boundingBox();
  await page.mouse.down();
  await page.mouse.move(x + 37, y, { steps: 3 });
  await page.mouse.up();
  await until(async () => (await card(page, "N13–N20")) > interval + 1);
  const { settings } = JSON.parse((await saved(page, "Outcome as JSON")).buffer);
  near(Number(settings.cursors["n20@C3'-Fz@right"]), await card(page, "N20"), 0.3);
  await page.getByRole("button", { name: "Put the cursors back" }).click();
  await until(async () => (await card(page, "N13–N20")) === interval);

  await page.getByText("More", { exact: true }).click();
  const buffer = Buffer.from("measure,low,high\nn13_n20_interval,,7.5\n");
  await page.getByLabel("Normal limits").setInputFiles({ name: "limits.csv", mimeType: "", buffer });
  const verdicts = page.getByRole("region", { name: "Against your normal limits" }).locator("td:last-child");
  await verdicts.first().waitFor();
  assert.deepEqual(await verdicts.allInnerTexts(), ["Within", "Outside"]);
  const [right, left] = await page.locator('[data-card="N13–N20"]').allInnerTexts();
  assert.match(right, /within limits \(up to 7\.5\)/);
  assert.match(left, /outside limits[^]*outside limits \(up to 7\.5\)/);
  assert.doesNotMatch(await page.locator('[data-card="N20"]').first().innerText(), /limits/);
});

test("the sides stand beside each other on one scale, above a table of their differences", async (t) => {
  const page = await start(t);
  await sample(page, "Median SEP of both");
  const place = (name) => page.getByRole("slider", { name: `Cursor ${name}` }).boundingBox();
  const height = async (of) => Math.abs((await place(`n20@${of}`)).y - (await place(`p30@${of}`)).y);
  near((await height("C4'-Fz@left")) / (await height("C3'-Fz@right")), 0.6, 0.1);
  const [erb, cortex] = [await place("n9@Erb R-Erb L@right"), await place("n20@C3'-Fz@right")];
  assert.ok(erb.y < cortex.y && erb.x < cortex.x);
  const table = page.getByRole("region", { name: "Peaks and intervals" });
  assert.match(await table.innerText(), /N20 latency\s+19\.5 ms\s+22\.5 ms\s+−3\.0 ms/);
  await accessible(page);
});

test("the samples of a delayed and of an absent response say so", async (t) => {
  const delayed = await start(t);
  await sample(delayed, "Delayed SEP");
  near(await card(delayed, "N20"), 28.5, 0.6);
  await delayed.getByRole("heading", { name: /later than its usual window/ }).waitFor();

  const absent = await start(t);
  await sample(absent, "Absent cortical SEP");
  await absent.getByRole("heading", { name: /^No clear N20.*would have been seen.*N13 at/ }).waitFor();
  assert.match(await absent.locator('[data-card="N20"]').innerText(), /Not clear/);
  assert.equal(await absent.locator('[data-card="N13–N20"]').count(), 0);
});
