/** The page speaks a clinician's words. */

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { accessible, choose, click, give, screen, settled, start, traces, type } from "./support/browser.js";
import { edf } from "./support/edf.js";
import { json, rolandic, written } from "./support/program.js";
import { data, withShared } from "./support/shared.js";
import { asFile } from "./support/studies.js";
import { phoneFile } from "./support/tremor.js";

/** Every key of every analysis and reader, as the program lists them when one is misspelt. */
function settingKeys() {
  const file = written("empty.csv", "");
  const kinds = /The analyses are (.*)\./.exec(json("analyze", "unknown", file).error.message)[1].split(", ");
  const listed = (kind) => /The settings are (.*)\./.exec(json("analyze", kind, file, "--set", "x=1").error.message)[1];
  return new Set(kinds.flatMap((kind) => listed(kind).split(", ")));
}

/** A key that is also a plain word counts where it is called a setting, is set, or is given a value. */
function keysIn(text, keys) {
  const mentions = text.matchAll(/\b([a-z0-9]+_\w+)\b|\b(?:[Tt]he setting|[Ss]et) ([a-z]+)\b|\b([a-z]+)=/g);
  return [...mentions].map((match) => match[1] ?? match[2] ?? match[3]).filter((word) => keys.has(word));
}

/** Each line of text on the page, folded or not, with the tooltips. */
function linesOn(page) {
  return page.evaluate(() => {
    const texts = document.createTreeWalker(document.getElementById("app"), NodeFilter.SHOW_TEXT);
    const lines = [...document.querySelectorAll("#app [title]")].map(({ title }) => title);
    while (texts.nextNode()) lines.push(texts.currentNode.textContent);
    return lines;
  });
}

async function answered(page) {
  await page.locator('.result[aria-busy="false"], .results > [role=alert]').first().waitFor();
}

function expectPlainWords(lines) {
  const keys = settingKeys();
  assert.deepEqual(keysIn("Set separator, or shorten epoch_ms.", keys), ["separator", "epoch_ms"]);
  // Two tooltips name the columns of the user's own tables, which are spelt like keys.
  const isOwn = (line) => /^(Conditions that a row has to meet|Your laboratory's table)/.test(line);
  assert.deepEqual(
    [...lines].filter((line) => !isOwn(line) && keysIn(line, keys).length > 0),
    [],
  );
}

test("no sample shows a setting's key, a counted file or a number with needless digits", async (t) => {
  const page = await start(t);
  const samples = page.locator(".samples button");
  await samples.first().waitFor();
  const lines = new Set();
  for (let index = 0, count = await samples.count(); index < count; index++) {
    const group = await samples.nth(index).evaluate((button) => button.closest("section").firstChild.textContent);
    await samples.nth(index).click();
    await settled(page);
    assert.equal(await page.getByRole("navigation").locator("[aria-current]").innerText(), group);
    assert.ok((await page.getByRole("list", { name: "Warnings", exact: true }).getByRole("listitem").count()) <= 3);
    for (const line of await linesOn(page)) lines.add(line);
    await click(page, "Rolandic");
  }
  assert.ok(lines.size > 1000);
  expectPlainWords(lines);
  assert.deepEqual(
    [...lines].filter((line) => /\b(run|file) \d/i.test(line)),
    [],
  );
  assert.deepEqual(
    [...lines].filter((line) => /(?<![\d.])[1-9]\d*\.\d{4}|\.0*[1-9]\d{4}/.test(line)),
    [],
  );
});

test("no untidy file shows a setting's key, in any analysis", withShared, async (t) => {
  const names = readdirSync(data("messy"));
  const lines = new Set();
  const codes = new Set();
  const page = await start(t);
  const look = async () => {
    for (const line of await linesOn(page)) lines.add(line);
    const shown = await page.locator("[data-code]").evaluateAll((all) => all.map(({ dataset }) => dataset.code));
    shown.forEach((code) => codes.add(code));
  };
  for (const stem of new Set(names.map((name) => name.replace(/\.\w+$/, "")))) {
    await give(page, ...names.filter((name) => name.startsWith(`${stem}.`)).map((name) => data(`messy/${name}`)));
    await page.locator('.other-analyses[aria-busy="false"]').waitFor();
    await page.getByRole("button", { name: /^File( \d+)?$/ }).click();
    await look();
    const tabs = await page.getByRole("navigation").getByRole("button").allTextContents();
    const others = await page.locator(".other-analyses option").allTextContents();
    for (const title of [...tabs.slice(1), ...others.slice(1).map((text) => text.split(".")[0])]) {
      await screen(page, title);
      await page.getByRole("navigation").locator("[aria-current]").getByText(title).waitFor();
      await answered(page);
      await look();
    }
    await click(page, "Close this recording");
  }
  assert.ok(codes.size >= 10, [...codes].join());
  expectPlainWords(lines);
});

test("a refused value is named by its label, and the label leads to the folded control", async (t) => {
  const file = phoneFile("right-rest.csv", 5, 0.1);
  const page = await start(t, file);
  await screen(page, "Tremor");
  await page.getByText("More", { exact: true }).click();
  await type(page, "Spectrum block", "-1");
  await page.getByText("More", { exact: true }).click();
  const alert = page.getByRole("alert");
  assert.match(await alert.innerText(), /^Spectrum block is "-1", but has to be a number/);
  await alert.getByRole("button", { name: "Spectrum block" }).click();
  assert.equal(await page.evaluate(() => document.activeElement.ariaLabel), "Spectrum block");
  assert.match(rolandic("analyze", "tremor", written(file.name, file.buffer), "--set", "block_s=-1").stderr, /block_s/);
});

test("only suited analyses have a tab, and a message leads to the reader's setting that mends the file", async (t) => {
  const pulses = (time_s, channel) => (channel === 1 ? 1000 * (time_s % 0.25 < 0.01) : Math.sin(1e4 * time_s ** 2));
  const page = await start(t, asFile("epoch_ms.edf", edf(["Cz", "Pulse"], 2000, 12, pulses)));
  await traces(page, /^Traces from/);
  await page.locator('.other-analyses[aria-busy="false"]').waitFor();
  const tabs = () => page.getByRole("navigation").getByRole("button").allTextContents();
  for (const title of ["SEP", "Tremor", "Oddball"]) assert.ok(!(await tabs()).includes(title), title);

  await screen(page, "SEP");
  await page.getByRole("alert").getByRole("button", { name: "Events from channel" }).click();
  await page.getByRole("dialog", { name: "How epoch_ms.edf is read" }).waitFor();
  await accessible(page);
  await choose(page, "Events from channel", "Pulse");
  await page.locator(".tab.offered", { hasText: "SEP" }).waitFor();
});

test("warnings are merged and ranked, and all but three are folded", async (t) => {
  const files = ["first", "second", "third"].map((name, at) =>
    phoneFile(`${name}.csv`, 5, at ? 0 : 0.1, { unit: "", perG: 2048 + at }),
  );
  const page = await start(t, ...files);
  await screen(page, "Tremor");
  for (const { name } of files.slice(1)) await page.getByLabel(name, { exact: true }).check();
  await page.locator('[data-code="guessed_side"]').getByText("first.csv, second.csv, third.csv").waitFor();
  const codesIn = (name) =>
    page.locator(`[aria-label="${name}"] > li`).evaluateAll((all) => all.map(({ dataset }) => dataset.code));
  const shown = await codesIn("Warnings");
  const folded = await codesIn("More warnings");
  assert.deepEqual(shown.slice(0, 2), ["guessed_side", "uncalibrated"]);
  assert.equal(shown.length, 3);
  assert.equal(folded.at(-1), "gravity_calibration");
  const still = await page.locator('[data-code="no_dominant_tremor"]').innerText();
  assert.match(still, /^second, [^:]*; third, [^:]*: No tremor dominates[^:]*$/);

  assert.equal(await page.locator('[data-code="gravity_calibration"]').isVisible(), false);
  await page.getByText(/^\d more warning/).click();
  await page.locator('[data-code="gravity_calibration"]').waitFor();
  await accessible(page);
});
