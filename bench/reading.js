/** Reading a day of EEG in the page: its first page, and paging while its trends are computed. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, processMegabytes, wasmMegabytes } from "./browser.js";
import { runPython } from "./jobs.js";

/** A slow machine gets this long, in ms. */
const PATIENCE = 480_000;
/** Between two turns of the page, in ms. */
const PAUSE = 200;

/** Runs in the page. Turns one page, and gives the ms until the new one has been painted. */
const TURN = `new Promise((resolve) => {
  const paper = document.querySelector(".paper");
  const began = performance.now();
  const observer = new MutationObserver(() => {
    observer.disconnect();
    requestAnimationFrame(() => resolve(performance.now() - began));
  });
  observer.observe(paper, { attributeFilter: ["aria-label"] });
  paper.dispatchEvent(new KeyboardEvent("keydown", { key: "PageDown", bubbles: true }));
})`;

/**
 * @param {string} folder
 * @returns {Promise<Record<string, string>>}
 */
async function readingFigures(folder) {
  const path = join(folder, "day.edf");
  runPython("day.py", [path]);
  const page = await launch(join(folder, "profile"));
  await page.setViewportSize({ width: 1366, height: 768 });
  await page.locator("input[type=file]").first().waitFor({ state: "attached" });
  const idle_mb = await processMegabytes(page);

  const began = performance.now();
  const seconds = () => `${((performance.now() - began) / 1000).toFixed(1)} s`;
  await page.locator("input[type=file]").first().setInputFiles(path);
  await page.getByRole("img", { name: /^Traces from .*Fp1-F7/ }).waitFor();
  /** @type {Record<string, string>} */
  const figures = { "First page of 24 hours of 21 channels at 256 Hz": seconds() };

  const stages = {
    "First piece of the trends": /^Trends, [1-9]/,
    "All the trends": /^Trends, 100%/,
    "With the timeline of the discharges": /episodes: \d/,
  };
  const turns_ms = [];
  let peak_mb = idle_mb;
  for (const [stage, name] of Object.entries(stages)) {
    while (!(await page.getByRole("img", { name }).isVisible())) {
      if (performance.now() - began > PATIENCE) throw new Error(`It never came to this: ${stage}.`);
      turns_ms.push(Number(await page.evaluate(TURN)));
      peak_mb = Math.max(peak_mb, await processMegabytes(page));
      await page.waitForTimeout(PAUSE);
    }
    figures[stage] = seconds();
  }
  const wasm_mb = (await wasmMegabytes(page)).reduce((sum, size) => sum + size, 0);
  if (process.argv[2]) await page.screenshot({ path: process.argv[2] });
  await page.context().close();

  const sorted_ms = turns_ms.toSorted((a, b) => a - b);
  const centiles = [0.5, 0.95, 1].map((share) => sorted_ms[Math.round(share * (sorted_ms.length - 1))]?.toFixed(0));
  return {
    ...figures,
    [`Turning a page meanwhile, ${turns_ms.length} times: median, 95th centile, longest`]: `${centiles.join(", ")} ms`,
    "Wasm memory of all workers": `${wasm_mb.toFixed(0)} MB`,
    "Peak memory of the browser above its idle size": `${(peak_mb - idle_mb).toFixed(0)} MB`,
    "Its idle size": `${idle_mb.toFixed(0)} MB`,
  };
}

// `node bench/reading.js [SCREENSHOT]`
const folder = mkdtempSync(join(tmpdir(), "rolandic-reading-"));
try {
  console.table(await readingFigures(folder));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
