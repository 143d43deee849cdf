/** The built page in a real browser, opened from disk. */

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { pagePath } from "../../scripts/lib/page.js";
import { findChromium } from "../../scripts/lib/setup.js";
import { scratch } from "./program.js";

export const pageUrl = pathToFileURL(pagePath).href;
export const launchOptions = { executablePath: findChromium(), chromiumSandbox: process.getuid?.() !== 0 };

const patience = Number(process.env.TEST_TIMEOUT_MS ?? 60_000);
let launched;
after(async () => (await launched)?.close());

/** Opens the page in `context`. The test fails if the page asks the network for anything or logs an error. */
export async function visit(t, context, address = pageUrl) {
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(patience);
  page.on("request", (request) => {
    if (!request.url().startsWith(address.replace(/[^/]*$/, "")) && !/^(blob|data):/.test(request.url()))
      faults.push(`request ${request.url()}`);
  });
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (problem) => faults.push(String(problem)));
  t.after(() => assert.deepEqual(faults, []));
  await page.goto(address);
  return page;
}

/** The page in a fresh profile, with `files` opened. */
export async function start(t, ...files) {
  const browser = await (launched ??= chromium.launch(launchOptions));
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 } });
  t.after(() => context.close());
  const page = await visit(t, context);
  if (files.length > 0) await give(page, ...files);
  return page;
}

/** Gives a function that starts a browser on one and the same profile, which is on disk. */
export function profile(t, options = {}, folder = mkdtempSync(join(scratch, "profile-"))) {
  return async () => {
    const context = await chromium.launchPersistentContext(folder, {
      ...launchOptions,
      viewport: { width: 1400, height: 900 },
      ...options,
    });
    t.after(() => context.close());
    return context;
  };
}

/** Ends every process of the browser without warning, as a power cut would. */
export async function kill(context) {
  const session = await context.browser().newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const closed = new Promise((resolve) => context.once("close", resolve));
  // The browser's own process leads the group of all the others.
  process.kill(-processInfo.find(({ type }) => type === "browser").id, "SIGKILL");
  await closed;
}

export async function give(page, ...files) {
  await page.locator("input[type=file][multiple]").first().setInputFiles(files);
}

export async function click(page, name) {
  await page.getByRole("button", { name, exact: true }).first().click();
}

/** The files that the viewer's export gives. */
export async function exported(page, format) {
  await click(page, "Export…");
  await choose(page, "Format", format);
  await click(page, "Prepare");
  const file = await saved(page, /^Save .* MB/);
  await click(page, "Close");
  return file;
}

export async function screen(page, name) {
  const tab = page.getByRole("navigation").getByRole("button", { name, exact: true });
  // An analysis that does not suit the recording has no tab.
  const other = page.locator('.other-analyses[aria-busy="false"] option', { hasText: new RegExp(`^${name}\\.`) });
  await tab.or(other).first().waitFor({ state: "attached" });
  if ((await tab.count()) > 0) await tab.click();
  else await choose(page, "Other analyses", await other.textContent());
}

export async function sample(page, title) {
  await page.locator(".samples button", { has: page.locator("b", { hasText: title }) }).click();
}

export async function settled(page) {
  await page.locator('.result[aria-busy="false"]').waitFor();
}

export function number(text) {
  return parseFloat(text.replace("−", "-"));
}

/** The key number with this label. */
export async function card(page, label, nth = 0) {
  return number(await page.locator(`[data-card="${label}"] strong`).nth(nth).innerText());
}

/** Waits until the traces in view are described by `pattern`, and gives the description. */
export async function traces(page, pattern) {
  return page.getByRole("img", { name: pattern }).getAttribute("aria-label");
}

export async function choose(page, label, option) {
  await page.getByLabel(label, { exact: true }).selectOption({ label: option });
}

export async function type(page, label, text) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

/** The file that a click on this button saves. */
export async function saved(page, button) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).first().click(),
  ]);
  return { name: download.suggestedFilename(), buffer: readFileSync(await download.path()), mimeType: "" };
}

/** The number of distinct colours on a canvas, which tells a drawing from a blank. */
export function colours(canvas) {
  return canvas.evaluate((element) => {
    const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
    return new Set(new Uint32Array(data.buffer)).size;
  });
}

/** Waits until `probe` gives something truthy, and gives that. */
export async function until(probe) {
  for (const deadline = Date.now() + patience; Date.now() < deadline;) {
    const found = await probe();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new Error(`Waited in vain for ${probe}`);
}

/** Fails on anything serious that axe-core finds, in light and in dark. */
export async function accessible(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    assert.deepEqual(
      serious.map(({ id, nodes }) => `${colorScheme}, ${id}: ${nodes[0].html}`),
      [],
    );
  }
}
