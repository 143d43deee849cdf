import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../scripts/lib/shell.js";
import { accessible, card, click, colours, number, pageUrl, settled, start, until } from "./support/browser.js";
import { near } from "./support/program.js";

/** For each lesson: a slider, where it is moved to, and the rows whose estimate then lies this near the truth. */
const MOVES = {
  averaging: ["Trials", 2000, { "Noise left": 0.04, "N20 latency": 0.5, "N20 to P30": 0.5 }],
  "noise-peak": ["Response", 6, { "N20 to P30": 1.2, "A clear N20": 0 }],
  aliasing: ["Vibration", 41, { "Where it folds": 0.1 }],
  filters: ["Passes (1 is forward only)", 2, { Latency: 2 }],
  harmonics: ["Second harmonic", 160, { "By the autocorrelation": 0.05 }],
  entropy: ["Share of noise in the power", 60, { "By sample entropy": 0.06 }],
  coherence: ["Response in Cz", 1, { "MSC in Cz": 0.1, "False alarms": 8, "A response": 0 }],
  p300: ["True latency", 420, { "P300 latency": 16, "P300 amplitude": 3 }],
  sources: ["Distance of the source from the centre", 25, { "To the right": 6, "To the front": 6, Upward: 6 }],
};

async function row(page, name) {
  return (
    await page
      .getByRole("row", { name: new RegExp(`^${name}`) })
      .getByRole("cell")
      .allInnerTexts()
  ).map(number);
}

test("in every lesson a slider changes the estimate, which then lies near the truth", async (t) => {
  const page = await start(t);
  await page.getByRole("link", { name: "Learn" }).click();
  await page.getByRole("link", { name: /^Entropy/ }).waitFor();
  assert.equal(await page.locator(".samples a").count(), Object.keys(MOVES).length);
  await accessible(page);
  for (const [id, [slider, value, rows]] of Object.entries(MOVES)) {
    await page.goto(`${pageUrl}#learn/${id}`);
    await page.getByRole("slider", { name: slider }).waitFor();
    await settled(page);
    const before = await page.getByRole("table").innerText();
    await page.getByRole("slider", { name: slider }).fill(String(value));
    await until(async () => (await page.getByRole("table").innerText()) !== before);
    for (const [name, tolerance] of Object.entries(rows)) near(...(await row(page, name)), tolerance);
    assert.ok((await page.locator("figure").count()) > 0, id);
    for (const canvas of await page.locator("figure canvas").all())
      await until(async () => (await colours(canvas)) > 8);
  }
  await accessible(page);
});

test("a lesson's link shows the trap that it teaches, and leads to the full screen", async (t) => {
  const page = await start(t);
  await page.goto(`${pageUrl}#learn/filters`);
  await page.reload();
  await settled(page);
  const [truth, estimate] = await row(page, "Latency");
  assert.ok(estimate > truth + 30);
  await click(page, "Open on the full screen");
  assert.equal(await card(page, "P300"), estimate);
  await page.locator("footer", { hasText: "Simulated data" }).waitFor();
});

test("every page of the manual is in the page, and every link in it leads somewhere", async (t) => {
  const [page, links, places] = [await start(t), [], new Set()];
  for (const name of readdirSync(join(root, "docs")).flatMap((file) => /(.*)\.md$/.exec(file)?.[1] ?? [])) {
    await page.goto(`${pageUrl}#manual/${name}`);
    await page.locator(`a[href="#manual/${name}"][aria-current]`).waitFor();
    for (const id of ["", ...(await page.locator("article [id]").evaluateAll((all) => all.map(({ id }) => id)))])
      places.add(`#manual/${name}/${id}`);
    links.push(...(await page.locator("article a").evaluateAll((all) => all.map(({ hash }) => hash))));
  }
  assert.ok(links.length > 10);
  assert.deepEqual(
    links.filter((link) => !places.has(link)),
    [],
  );
  await accessible(page);
});
