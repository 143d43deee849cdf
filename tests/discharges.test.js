import assert from "node:assert/strict";
import { test } from "node:test";
import {
  accessible,
  card,
  colours,
  give,
  sample,
  saved,
  screen,
  settled,
  start,
  traces,
  type,
  until,
} from "./support/browser.js";
import { near } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

const clip = (name) => data(`recordings/discharges/${name}.edf`);
const marked = async (page) => Number(await page.getByLabel("Marked discharge at", { exact: true }).inputValue());

test("one click leads from a real file to labelled sources, and decisions change them", withShared, async (t) => {
  const page = await start(t, clip("gpd-sample1"));
  await screen(page, "Discharges");
  await page
    .getByRole("heading", { name: /^Generalised periodic discharges at 0\.[78] Hz, in \d+ of 50 s\.$/ })
    .waitFor();
  const slices = page.getByRole("figure", { name: /^Component 1: / });
  await until(async () => (await colours(slices.locator("canvas"))) > 50);

  const matches = await card(page, "Matches");
  await page
    .getByRole("button", { name: /^Remove: / })
    .first()
    .click();
  await until(async () => (await card(page, "Matches")) === matches - 1);
  await page.getByRole("button", { name: /^Exclude: 1, / }).click();
  await slices.waitFor({ state: "detached" });
  await page.getByLabel("Threshold, slider").fill("0.88");
  await until(async () => (await card(page, "Matches")) < matches - 1);
  await page
    .getByRole("button", { name: /^Remove: / })
    .first()
    .click();
  await page.locator('[data-code="stale_decisions"]').waitFor({ state: "attached" });
});

test("a click marks a discharge, on the figure and on the traces", async (t) => {
  const page = await start(t);
  await sample(page, /^Periodic discharges$/);
  near(await card(page, "Interval"), 1.1, 0.03);
  for (const canvas of await page.locator("figure canvas").all()) await until(async () => (await colours(canvas)) > 10);
  await accessible(page);
  const proposed = await marked(page);
  await page.getByRole("group", { name: /^EEG with the matches/ }).click({ position: { x: 200, y: 100 } });
  await page.locator('[data-code="proposed_template"]').waitFor({ state: "detached" });
  assert.notEqual(await marked(page), proposed);

  await screen(page, "Traces");
  await traces(page, /^Traces from 0:00/);
  await page.locator(".paper").click({ position: { x: 400, y: 200 } });
  await page.getByRole("button", { name: "Find discharges like this" }).click();
  await until(async () => (await marked(page)) < 5);
});

test("a long recording has a timeline that opens the traces, and episodes to decide on and export", async (t) => {
  const page = await start(t);
  await sample(page, "A pattern that comes and goes");
  await page.getByRole("heading", { name: /^Lateralised discharges on the right at (2\.9|3\.0) Hz/ }).waitFor();
  near(await card(page, "Prevalence"), 43, 2);
  await accessible(page);

  await page.getByRole("button", { name: /^Find sources: 2[56]:\d\d, Periodic discharges, left/ }).click();
  await page.getByRole("heading", { name: /Leading source: left temporal/ }).waitFor();
  await page.getByRole("button", { name: /^Reject: [23]:\d\d, / }).click();
  await until(async () => (await card(page, "Prevalence")) < 22);
  await type(page, "Added episodes", "20:60");
  await page.getByRole("button", { name: /^Take out: 0:2\d, / }).waitFor();

  const file = await saved(page, /^Export as annotations/);
  const rows = String(file.buffer).trim().split("\n");
  assert.match(rows[0], /^onset\tduration\ttrial_type/);
  assert.equal(rows.length, 1 + 5);
  near(parseFloat(rows[2]), 780, 5);

  const timeline = page.getByRole("group", { name: /^Timeline/ });
  const { width } = await timeline.boundingBox();
  await timeline.click({ position: { x: 0.75 * width, y: 60 } });
  await traces(page, /^Traces from (0:)?2[0-3]:/);
});

test("patients are clustered from their recordings and from the paper's table", withShared, async (t) => {
  const page = await start(t, clip("gpd-sample1"), clip("lpd-sample1"));
  await screen(page, "Clusters");
  assert.equal(await card(page, "Patients"), 2);
  await page.getByRole("figure", { name: "Mean maps" }).waitFor();
  await page.getByRole("button", { name: "Rolandic" }).click();
  await sample(page, "Sources of periodic discharges");
  await page.getByRole("heading", { name: /^29 dipoles in 7 clusters, but / }).waitFor();
  near(await card(page, "Components a patient"), 4.8, 0.05);
  near(await card(page, "Mean residual variance"), 6.3, 0.1);
  await page.getByText("SD 1.5 over the patients").waitFor();
  await page.getByText("SD 2.3 over the patients").waitFor();
});

test("an average asks for its positions, and gets its source once they are dropped", withShared, async (t) => {
  const page = await start(t, data("recordings/sep/median-256.avr"));
  await screen(page, "Dipole");
  await page.getByRole("alert").getByText("without the positions").waitFor();
  await give(page, data("recordings/sep/median-256.sfp"));
  await page.getByRole("heading", { name: /one source: Left / }).waitFor();
  await screen(page, "SEP");
  await settled(page);
  await page.getByRole("figure", { name: "Source of P30" }).waitFor();
});
