/** Safari's engine, with the page opened from disk. Its workers may then read no Blob, and the main thread feeds them. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { hasWebKit } from "../scripts/lib/setup.js";
import { number, pageUrl, until } from "./support/browser.js";
import { sparseEdf } from "./support/edf.js";
import { json, measure, near, scratch } from "./support/program.js";
import { onlyIf } from "./support/shared.js";
import { startWebKit } from "./support/webkit.js";

const withWebKit = onlyIf(hasWebKit(), "WebKitGTK's driver or Xvfb is missing");
const SETTLED = '.result[aria-busy="false"]';

async function visit(t) {
  const page = await startWebKit(t);
  await page.goto(pageUrl);
  await page.evaluate(() => {
    // As in the oldest Safari that the manual names.
    delete AbortSignal.any;
    window.faults = [];
    addEventListener("error", ({ message }) => window.faults.push(message));
  });
  await text(page, ".samples b");
  return page;
}

/** Waits until `probe` gives something in the page, and fails at once on an alert or an error. */
function seen(page, probe, ...args) {
  const faults = () => [
    ...window.faults,
    ...[...document.querySelectorAll("[role=alert]")].map((one) => one.innerText),
  ];
  return until(async () => {
    const found = await page.evaluate(probe, ...args);
    assert.deepEqual(await page.evaluate(faults), []);
    return found;
  });
}

function text(page, selector) {
  return seen(page, (selector) => document.querySelector(selector)?.textContent, selector);
}

function click(page, selector, label) {
  const press = (selector, label) => {
    const found = [...document.querySelectorAll(selector)].find((one) => one.textContent.trim() === label);
    found?.click();
    return found !== undefined;
  };
  return seen(page, press, selector, label);
}

/** Waits until each of these canvases has more colours than a blank one with its grid. */
function drawn(page, selector) {
  const areDrawn = (selector) => {
    const colours = (canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width || 1, canvas.height || 1);
      return new Set(new Uint32Array(data.buffer)).size;
    };
    return [...document.querySelectorAll(selector)].every((canvas) => colours(canvas) > 8);
  };
  return seen(page, areDrawn, selector);
}

test("WebKitGTK runs every sample from disk, and draws its figures", withWebKit, async (t) => {
  const page = await visit(t);
  const titles = await page.evaluate(() => [...document.querySelectorAll(".samples b")].map((one) => one.textContent));
  assert.ok(titles.length >= 13);
  for (const title of titles) {
    await click(page, ".samples b", title);
    // A tremor work-up has figures, and no cards.
    await seen(page, (all) => document.querySelector(all) !== null, `${SETTLED} :is([data-card], figure canvas)`);
    await drawn(page, "figure canvas");
    if (title.endsWith("256 channels")) near(number(await text(page, '[data-card="N20"] strong')), 19.3, 1);
    if (title === "Essential tremor") near(number(await text(page, '[data-card="Frequency"] strong')), 6.8, 0.1);
    await click(page, "button", "Rolandic");
  }
});

/** The outcome that the screen in view saves as JSON. */
async function savedOutcome(page) {
  await text(page, `${SETTLED} [data-card]`);
  const save = () =>
    new Promise((resolve) => {
      URL.createObjectURL = (blob) => (resolve(blob.text()), "");
      HTMLAnchorElement.prototype.click = () => undefined;
      document.querySelector('[aria-label="Outcome as JSON"]').click();
    });
  return JSON.parse(await page.evaluate(save));
}

// The second is too large to be read whole. It is fed by ranges, and its tremor is in its last minute alone.
for (const [size, seconds] of [
  ["small", 60],
  ["large", 1050],
]) {
  test(`WebKitGTK opens a ${size} picked file from disk, and gives the program's result`, withWebKit, async (t) => {
    const path = join(scratch, `${size}.edf`);
    const labels = ["Acc X", ...Array.from({ length: 255 }, (_, at) => `Spare ${at}`)];
    const tremor = (time) => 500 * Math.sin(2 * Math.PI * 5.5 * time) + 20 * Math.sin(1e4 * time * time);
    sparseEdf(path, labels, 256, seconds, 60, (time, channel) => (channel === 0 ? tremor(time) : 0));
    const page = await visit(t);
    await page.pick("input[type=file][multiple]", path);
    await seen(page, () => document.querySelector('[role=img][aria-label*="Acc X"]') !== null);
    await click(page, "nav button", "Tremor");

    const outcome = await savedOutcome(page);
    near(number(await text(page, '[data-card="Frequency"] strong')), 5.5, 0.1);
    const native = json("analyze", "tremor", path);
    assert.deepEqual(outcome.inputs, native.inputs);
    near(measure(outcome, "total_power") / measure(native, "total_power"), 1, 1e-5);
  });
}

// Its workers do not share the page's storage. Under automation that takes no Blob either, and after ten seconds
// the take's first chunks are due to become one.
test("WebKitGTK records a simulator from disk, and opens the whole recording", withWebKit, async (t) => {
  const page = await visit(t);
  for (const label of ["Record", "Connect", "Start recording"]) await click(page, "button:enabled", label);
  await until(async () => Number((await text(page, "[role=timer]")).split(":")[1]) >= 15);
  await click(page, "button", "Stop recording");
  await seen(page, () => document.querySelector("main:not(.record) [role=img][aria-label*=Fp1]") !== null);
  assert.doesNotMatch(await text(page, "main"), /gap|cut off/);
});
