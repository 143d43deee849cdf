/** `node bench/record.js [MINUTES]`: records two channels at 10 kHz from the simulated SpikerBox, in real time. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, processMegabytes, wasmMegabytes } from "./browser.js";

const [minutes, folder] = [Number(process.argv[2] ?? 30), mkdtempSync(join(tmpdir(), "rolandic-bench-"))];
const page = await launch(folder);
await page.getByRole("button", { name: "Record", exact: true }).click();
await page.getByLabel("Recorder", { exact: true }).selectOption({ label: "Backyard Brains SpikerBox" });
await page.getByRole("button", { name: "Connect" }).click();
await page.getByRole("button", { name: "Start recording" }).click();
const began = Date.now();
for (let step = 1; step <= 10; step++) {
  await page.waitForTimeout(began + step * minutes * 6000 - Date.now());
  const [wasm, all] = [(await wasmMegabytes(page)).reduce((sum, size) => sum + size, 0), await processMegabytes(page)];
  console.log(
    `${(step * minutes) / 10} min: wasm ${wasm.toFixed(0)} MB, browser ${all.toFixed(0)} MB. ${await page.getByText(/counted as lost/).innerText()}`,
  );
}
await page.getByRole("button", { name: "Stop recording" }).click();
const seconds = (Date.now() - began) / 1000;
await page.getByRole("button", { name: /^File/ }).click();
const about = await page.getByRole("complementary").innerText();
console.log(`After ${seconds.toFixed(1)} s the recording opens as: ${about.replace(/\s+/g, " ")}`);
process.exitCode = /\bgaps?\b/.test(about) ? 1 : 0;
await page.context().close();
rmSync(folder, { recursive: true });
