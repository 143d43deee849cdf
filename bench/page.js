/** How lively the page itself is. */

import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { pagePath } from "../scripts/lib/page.js";
import { root } from "../scripts/lib/shell.js";
import { launch } from "./browser.js";
import { quantile } from "./jobs.js";

/** @typedef {import("playwright-core").Page} Page */

/**
 * @param {() => Promise<unknown>} work
 * @returns {Promise<string>}
 */
async function timed(work) {
  const began = performance.now();
  await work();
  return `${((performance.now() - began) / 1000).toFixed(2)} s`;
}

/**
 * @param {Page} page
 * @param {string} path
 * @param {import("playwright-core").Locator} result
 * @returns {Promise<string>}
 */
async function opening(page, path, result) {
  await page.reload();
  await page.getByText("Parkinsonian rest").waitFor();
  return timed(() =>
    page
      .locator("input[type=file]")
      .first()
      .setInputFiles(path)
      .then(() => result.waitFor()),
  );
}

/**
 * Runs in the page. The first painting shifts the old picture, and it ends a frame after that of a new one.
 * @returns {Promise<number>} The ms until the new one.
 */
function turnWheel() {
  const [began, seen, { drawImage }] = [performance.now(), new Set(), CanvasRenderingContext2D.prototype];
  return new Promise((resolve) => {
    CanvasRenderingContext2D.prototype.drawImage = function (/** @type {unknown[]} */ ...args) {
      Reflect.apply(drawImage, this, args);
      if (seen.add(args[0]).size < 2) return;
      CanvasRenderingContext2D.prototype.drawImage = drawImage;
      const wait = performance.now() - began;
      requestAnimationFrame(() => requestAnimationFrame(() => resolve(wait)));
    };
    document
      .querySelector(".paper")
      ?.dispatchEvent(new WheelEvent("wheel", { deltaY: 25, clientX: 600, clientY: 400 }));
  });
}

/**
 * A step is a turn of the wheel and all that the main thread does for it, which is two frames or three.
 * @param {Page} page
 * @returns {Promise<string>}
 */
async function scrolling(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  const spent = async () => {
    const { metrics } = await session.send("Performance.getMetrics");
    return ["ScriptDuration", "TaskDuration"].map(
      (wanted) => 1000 * (metrics.find(({ name }) => name === wanted)?.value ?? NaN),
    );
  };
  /** @type {number[][]} */
  const steps = [];
  for (let before = await spent(); steps.length < 200;) {
    const wait = await page.evaluate(turnWheel);
    const after = await spent();
    steps.push([...after.map((total, at) => total - (before[at] ?? 0)), wait]);
    before = after;
  }
  const [script, all, wait] = [0, 1, 2].map((at) =>
    quantile(
      steps.map((step) => step[at] ?? NaN),
      0.95,
    ).toFixed(1),
  );
  return `95% of steps take at most ${script} ms of script, and ${all} ms with the browser's own drawing. The new edge is drawn after ${wait} ms`;
}

/**
 * @param {string} path
 * @param {number} megabytes
 */
function writeTable(path, megabytes) {
  writeFileSync(path, "time (s),acc x (g),acc y (g),acc z (g)\n");
  for (let row = 0; statSync(path).size < megabytes * 1e6;)
    appendFileSync(
      path,
      Array.from(
        { length: 20_000 },
        () => `${(row++ / 1000).toFixed(3)},${[1, 2, 3].map((axis) => Math.sin(row * axis).toFixed(6))}\n`,
      ).join(""),
    );
}

/** @param {string} path */
function writeStudy(path) {
  const stored = readFileSync(join(root, "tests/stored/study-1.rolandic"));
  const start = stored.indexOf("\n") + 1;
  /** @type {{ kind: string }[]} */
  const items = JSON.parse(
    String(gunzipSync(stored.subarray(start, start + JSON.parse(String(stored.subarray(0, start))).parts[0]))),
  );
  const [about, subject, examination] = ["about", "subject", "examination"].map((wanted) =>
    items.find(({ kind }) => kind === wanted),
  );
  const many = Array.from({ length: 1000 }, (_, at) => [
    { ...subject, id: `s${at}`, code: `P${at}x` },
    { ...examination, id: `e${at}`, subject: `s${at}` },
  ]);
  const list = gzipSync(JSON.stringify([about, ...many.flat()]));
  writeFileSync(
    path,
    Buffer.concat([Buffer.from(`{"rolandic_study":1,"lock":null,"parts":[${list.length}]}\n`), list]),
  );
}

/**
 * @param {string} folder It holds the jobs' inputs.
 * @returns {Promise<Record<string, string>>}
 */
export async function pageFigures(folder) {
  const page = await launch(join(folder, "profile"));
  const [traces, table, study] = [
    page.getByRole("img", { name: /^Traces from/ }),
    join(folder, "table.csv"),
    join(folder, "study.rolandic"),
  ];
  /** @type {Record<string, string>} */
  const figures = { "The built file": `${(statSync(pagePath).size / 1e6).toFixed(2)} MB` };
  figures["Until it is usable"] = await timed(() =>
    page.reload().then(() => page.getByText("Parkinsonian rest").waitFor()),
  );
  await opening(page, join(folder, "open.edf"), page.getByRole("img", { name: /^Traces from.*E64/ }));
  await page.getByLabel("Notch").selectOption({ label: "50 Hz" });
  await page.waitForTimeout(3000);
  figures["Scrolling 64 channels at 1 kHz, with three filters"] = await scrolling(page);
  for (const megabytes of [50, 500]) {
    writeTable(table, megabytes);
    figures[`A CSV of ${megabytes} MB to its traces`] = await opening(page, table, traces);
  }
  writeStudy(study);
  const steps = [
    await opening(page, study, page.getByText("1,000 examinations in view")),
    await timed(() =>
      page
        .getByLabel("Search")
        .fill("p317x")
        .then(() => page.getByText("1 examination in view").waitFor()),
    ),
    await timed(() => Promise.all([page.waitForEvent("download"), page.getByText("Save as a file").click()])),
  ];
  figures["A study of 1,000 examinations: open, filter, save"] = steps.join(", ");
  await page.context().close();
  return figures;
}
