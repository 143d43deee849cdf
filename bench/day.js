/** A day of EEG in the page itself, from the file to the timeline of its discharges. */

import { join } from "node:path";
import { launch, processMegabytes, processSeconds, wasmMegabytes } from "./browser.js";
import { runPython } from "./jobs.js";

/** A slow machine gets this long, in ms. */
const PATIENCE = 900_000;

/**
 * @param {string} folder
 * @returns {Promise<Record<string, string>>}
 */
export async function dayFigures(folder) {
  const path = join(folder, "day.edf");
  runPython("day.py", [path]);
  const page = await launch(join(folder, "day-profile"));
  page.setDefaultTimeout(PATIENCE);
  await page.locator("input[type=file]").first().waitFor({ state: "attached" });
  const idle_mb = await processMegabytes(page);
  const idle_s = await processSeconds(page);

  const began = performance.now();
  await page.locator("input[type=file]").first().setInputFiles(path);
  await page.getByRole("navigation").getByRole("button", { name: "Discharges", exact: true }).click();
  const clicked = performance.now();
  const timeline = page.getByRole("figure", { name: "Timeline" });
  const steps = new Set();
  let peak_mb = idle_mb;
  while (!(await timeline.isVisible())) {
    if (performance.now() - began > PATIENCE) throw new Error("The day of EEG gave no timeline.");
    peak_mb = Math.max(peak_mb, await processMegabytes(page));
    for (const bar of await page.locator("progress").all())
      steps.add(await bar.getAttribute("value", { timeout: 100 }).catch(() => null));
    await page.waitForTimeout(500);
  }
  const ended = performance.now();
  const cpu_s = (await processSeconds(page)) - idle_s;
  const wasm_mb = (await wasmMegabytes(page)).reduce((sum, size) => sum + size, 0);
  const sentence = await page
    .getByRole("heading", { name: /periodic discharges/ })
    .first()
    .innerText();
  await page.context().close();
  if (!/on the right at 1\.0 Hz, frequent \(3[34]% of 24/.test(sentence))
    throw new Error(`The day of EEG was misread: ${sentence}`);

  const seconds = (/** @type {number} */ ms) => `${(ms / 1000).toFixed(1)} s`;
  return {
    "24 hours of 21 channels at 256 Hz, from the file to the timeline": seconds(ended - began),
    "Of that, after the click on Discharges": seconds(ended - clicked),
    "CPU time of all the browser's processes": `${cpu_s.toFixed(1)} s`,
    "Wasm memory of all workers": `${wasm_mb.toFixed(0)} MB`,
    "Peak memory of the browser above its idle size": `${(peak_mb - idle_mb).toFixed(0)} MB`,
    "Steps of progress that were seen": String(steps.size),
  };
}
