/** The built page in Chromium, and what its processes and workers take. */

import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { pagePath } from "../scripts/lib/page.js";
import { findChromium } from "../scripts/lib/setup.js";

/**
 * A profile on disk, since a private one keeps its storage in memory.
 * @param {string} folder
 * @returns {Promise<import("playwright-core").Page>}
 */
export async function launch(folder) {
  const options = {
    executablePath: findChromium(),
    chromiumSandbox: process.getuid?.() !== 0,
    viewport: { width: 1600, height: 1400 },
  };
  const page = await (await chromium.launchPersistentContext(folder, options)).newPage();
  page.setDefaultTimeout(120_000);
  await page.goto(pathToFileURL(pagePath).href);
  return page;
}

/**
 * The size of each worker's wasm memory, which never shrinks and so is its peak, in MB.
 * @param {import("playwright-core").Page} page
 * @returns {Promise<number[]>}
 */
export function wasmMegabytes(page) {
  return Promise.all(
    page.workers().map((worker) =>
      worker.evaluate("globalThis.memory?.buffer.byteLength ?? 0").then(
        (bytes) => Number(bytes) / 1e6,
        () => 0,
      ),
    ),
  );
}

/**
 * @param {import("playwright-core").Page} page
 * @returns {Promise<{ id: number, cpuTime: number }[]>}
 */
async function processes(page) {
  const session = await page.context().browser()?.newBrowserCDPSession();
  const { processInfo = [] } = (await session?.send("SystemInfo.getProcessInfo")) ?? {};
  await session?.detach();
  return processInfo;
}

/**
 * The CPU time that all the browser's processes have taken so far, in s.
 * @param {import("playwright-core").Page} page
 * @returns {Promise<number>}
 */
export async function processSeconds(page) {
  return (await processes(page)).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

/**
 * The memory of all the browser's processes that no file backs, in MB. Linux only.
 * @param {import("playwright-core").Page} page
 * @returns {Promise<number>}
 */
export async function processMegabytes(page) {
  const sizes = (await processes(page)).map(({ id }) =>
    Number(/RssAnon:\s+(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1] ?? 0),
  );
  return sizes.reduce((sum, size) => sum + size, 0) / 1000;
}

/**
 * A file input `#bench` that holds this file.
 * @param {import("playwright-core").Page} page
 * @param {string} path
 * @returns {Promise<import("playwright-core").Locator>}
 */
export async function chosen(page, path) {
  await page.evaluate(
    () => void document.body.append(Object.assign(document.createElement("input"), { type: "file", id: "bench" })),
  );
  await page.locator("#bench").setInputFiles(path);
  return page.locator("#bench");
}
