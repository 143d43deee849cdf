/** `npm run bench [-- TASK... | growth | page | day]`: each job beside its peer, at ten times its size, the page, and a day of EEG. */

import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { buildAll } from "../scripts/lib/product.js";
import { ensurePeers } from "../scripts/lib/python.js";
import { ensureBrowsers } from "../scripts/lib/setup.js";
import { root, target } from "../scripts/lib/shell.js";

await buildAll(["--examples"]);
ensureBrowsers();
ensurePeers();
// These need the packages that the build installs.
const [{ inBrowser, natively, runPython }, { pageFigures }, { TASKS }, { dayFigures }] = await Promise.all([
  import("./jobs.js"),
  import("./page.js"),
  import("./tasks.js"),
  import("./day.js"),
]);

const wants = (/** @type {string} */ part) => process.argv.length === 2 || process.argv.includes(part);
const short = (/** @type {number} */ value) => Number(value.toPrecision(3));
const scratch = mkdtempSync(join(tmpdir(), "rolandic-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
const real = [join(root, "../shared/data/formats/eeglab/eeglab/eeglab_data.set")].filter((path) => existsSync(path));

/**
 * @param {number} scale
 * @returns {string}
 */
function inputs(scale) {
  const folder = join(scratch, String(scale));
  mkdirSync(folder);
  runPython("inputs.py", [folder, String(scale), ...real]);
  return folder;
}

console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}.${real.length > 0 ? "" : " Without ../shared, ica runs on simulated data of the same size."}`,
);
const folder = process.argv.slice(2).join() === "day" ? scratch : inputs(1);
const rows = [];
for (const task of TASKS.filter(({ task }) => wants(task))) {
  const { peer, peer_s, answer: theirs } = JSON.parse(runPython("peers.py", [folder, task.task]));
  const { ours_s, answer, wasm_mb } = await inBrowser(folder, task, 9);
  if (!task.agree(answer, theirs))
    throw new Error(`${task.task}: our answer ${answer.slice(0, 24)} is not ${peer}'s ${theirs.slice(0, 24)}.`);
  const [speedup, native_s] = [peer_s / ours_s, natively(folder, task)].map(short);
  rows.push({
    task: task.task,
    ours_s: short(ours_s),
    peer,
    peer_s: short(peer_s),
    speedup,
    target: task.target,
    native_s,
    wasm_mb: short(wasm_mb),
  });
}
console.table(rows);
if (rows.length > 0) writeFileSync(join(target, "bench.json"), JSON.stringify(rows, null, 2));

if (wants("growth")) {
  const larger = inputs(10);
  const growth = [];
  for (const task of TASKS) {
    const { ours_s, wasm_mb } = await inBrowser(larger, task, 1);
    growth.push({ task: `${task.task} × 10`, ours_s: short(ours_s), wasm_mb: short(wasm_mb) });
  }
  console.table(growth);
}
if (wants("page")) for (const pair of Object.entries(await pageFigures(folder))) console.log(pair.join(": "));
if (wants("day")) for (const pair of Object.entries(await dayFigures(scratch))) console.log(pair.join(": "));
