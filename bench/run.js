/** `npm run bench [-- TASK... | growth | page | day]`: each job beside its peer, at ten times its size, the page, and a day of EEG. */

import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { buildAll } from "../scripts/lib/product.js";
import { ensurePeers, python } from "../scripts/lib/python.js";
import { ensureBrowsers } from "../scripts/lib/setup.js";
import { root, run, target } from "../scripts/lib/shell.js";

await buildAll(["--examples"]);
ensureBrowsers();
ensurePeers();
run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", "bench/requirements.txt"]);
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
 * The folder in which the task's input then lies.
 * @param {string} task
 * @param {number} scale
 * @returns {string}
 */
function input(task, scale) {
  const folder = join(scratch, `${task}-${scale}`);
  mkdirSync(folder, { recursive: true });
  runPython("inputs.py", [folder, String(scale), task, ...real]);
  return folder;
}

/**
 * A faster ICA counts only if its maps explain the data as well.
 * @param {string} folder
 * @param {number[]} ours
 * @param {number[]} theirs
 */
function compareLikelihoods(folder, ours, theirs) {
  writeFileSync(join(folder, "answers.json"), JSON.stringify([ours, theirs]));
  const [own, other] = JSON.parse(runPython("likelihood.py", [folder]));
  console.log(`ica: a log-likelihood of ${own.toFixed(4)} for each sample, and the peer's is ${other.toFixed(4)}.`);
  if (!(own >= other - 1e-6)) throw new Error("ica: our likelihood is worse than the peer's.");
}

/**
 * @param {import("./tasks.js").Task} task
 * @returns {Promise<Record<string, string | number | undefined>>}
 */
async function row(task) {
  const folder = input(task.task, 1);
  const theirs = JSON.parse(runPython("peers.py", [folder, task.task]));
  const ours = await inBrowser(folder, task, task.isLong ? 2 : 9);
  if (!task.agree(ours.answer, theirs.answer)) {
    const [own, other] = [ours, theirs].map(({ answer }) => answer.slice(0, 24));
    throw new Error(`${task.task}: our answer ${own} is not ${theirs.peer}'s ${other}.`);
  }
  if (task.task === "ica") compareLikelihoods(folder, ours.answer, theirs.answer);
  // edfio maps the file into memory, which no page can.
  const read = task.task === "open" ? await inBrowser(folder, task, 9, "bareRead") : undefined;
  const peer_s = read?.seconds ?? theirs.peer_s;
  const native_s = natively(folder, task);
  rmSync(folder, { recursive: true });
  return {
    task: task.task,
    ours_s: short(ours.seconds),
    peer: read ? "the browser's own read" : theirs.peer,
    peer_s: short(peer_s),
    speedup: short(peer_s / ours.seconds),
    target: task.target,
    hashed_s: task.settings && short(ours.hashed_s ?? NaN),
    native_s: short(native_s),
    wasm_mb: short(ours.wasm_mb),
  };
}

console.log(`${cpus().length} cores of ${cpus()[0]?.model}.`);
if (real.length === 0) console.log("Without ../shared, ica runs on simulated data of the same size.");
const rows = [];
for (const task of TASKS.filter(({ task }) => wants(task))) rows.push(await row(task));
console.table(rows);
if (rows.length > 0) writeFileSync(join(target, "bench.json"), JSON.stringify(rows, null, 2));

if (wants("growth")) {
  const growth = [];
  // sep-large is the growth of sep.
  const chosen = TASKS.filter(({ task }) => wants(task));
  for (const task of (chosen.length > 0 ? chosen : TASKS).filter(({ task }) => !task.startsWith("sep"))) {
    const folder = input(task.task, 10);
    const { seconds, wasm_mb } = await inBrowser(folder, task, 1);
    rmSync(folder, { recursive: true });
    growth.push({ task: `${task.task} × 10`, ours_s: short(seconds), wasm_mb: short(wasm_mb) });
  }
  console.table(growth);
}
if (wants("page")) for (const pair of Object.entries(await pageFigures(input("open", 1)))) console.log(pair.join(": "));
if (wants("day")) for (const pair of Object.entries(await dayFigures(scratch))) console.log(pair.join(": "));
