/** The system's own Firefox. Playwright drives only its own build of it, so this takes Puppeteer. */

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { test } from "node:test";
import { launch } from "puppeteer-core";
import { pagePath } from "../scripts/lib/page.js";
import { serve } from "../scripts/lib/serve.js";
import { findFirefox } from "../scripts/lib/setup.js";
import { colours, number, pageUrl, until } from "./support/browser.js";
import { near } from "./support/program.js";
import { onlyIf } from "./support/shared.js";

const withFirefox = onlyIf(findFirefox(), "Firefox is missing");
const SETTLED = '.result[aria-busy="false"]';

async function visit(t, address) {
  const browser = await launch({
    browser: "firefox",
    executablePath: findFirefox(),
    defaultViewport: { width: 1400, height: 900 },
  });
  const [page, faults] = [await browser.newPage(), []];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (problem) => faults.push(String(problem)));
  t.after(() => browser.close().then(() => assert.deepEqual(faults, [])));
  await page.goto(address);
  await find(page, ".samples b", "Essential tremor");
  return page;
}

/** The first element whose text begins so. */
function find(page, selector, start = "") {
  const search = (...[all, text]) =>
    [...document.querySelectorAll(all)].find((one) => one.textContent.trim().startsWith(text));
  return until(async () => (await page.evaluateHandle(search, selector, start)).asElement());
}

async function click(page, ...starts) {
  for (const start of starts) await (await find(page, "button, a, .samples b", start)).click();
}

async function text(page, selector) {
  return (await find(page, selector)).evaluate((element) => element.innerText);
}

test("Firefox runs every sample from disk, and draws its figures", withFirefox, async (t) => {
  const page = await visit(t, pageUrl);
  const titles = await page.$$eval(".samples b", (all) => all.map((title) => title.textContent));
  assert.ok(titles.length >= 13);
  for (const title of titles) {
    await click(page, title);
    // A tremor work-up has figures, and no cards.
    await find(page, `${SETTLED} :is([data-card], figure canvas)`);
    for (const canvas of await page.$$("figure canvas")) await until(async () => (await colours(canvas)) > 8);
    assert.equal(await page.$("[role=alert]"), null, title);
    if (title.endsWith("256 channels")) near(number(await text(page, '[data-card="N20"] strong')), 19.3, 1);
    await click(page, "Rolandic");
  }
});

test("hosted in a folder, Firefox runs a sample, a kept study, a simulator and a lesson", withFirefox, async (t) => {
  const site = await serve(dirname(pagePath), 0, "/a/b/");
  t.after(site.close);
  const page = await visit(t, site.address);
  await click(page, "Essential tremor");
  near(number(await text(page, '[data-card="Frequency"] strong')), 6.8, 0.1);
  await click(page, "Study", "New study", "Keep and lock…", "Apply");
  await until(async () => (await text(page, "main")).includes("Saved in this browser."));
  await click(page, "Record", "Connect");
  await find(page, '[role=img][aria-label*="Fp1"]');
  await click(page, "Learn", "Sampling and aliasing");
  assert.match(await text(page, `${SETTLED} table`), /folds to\s+6 Hz\s+(5\.9\d|6(\.0\d)?) Hz/);
});
