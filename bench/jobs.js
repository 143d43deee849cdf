/** Times each job in the page, natively, and in its peer. */

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { python } from "../scripts/lib/python.js";
import { root, target } from "../scripts/lib/shell.js";
import { chosen, launch, wasmMegabytes } from "./browser.js";

/** @typedef {import("./tasks.js").Task} Task */

/** These two slow NumPy down. */
const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

/**
 * @param {number[]} values
 * @param {number} [share]
 * @returns {number}
 */
export function quantile(values, share = 0.5) {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)] ?? NaN;
}

/**
 * @param {string} script
 * @param {string[]} args
 * @returns {string}
 */
export function runPython(script, args) {
  return execFileSync(python, [join(root, "bench", script), ...args], { env, encoding: "utf8" });
}

/**
 * @param {string} folder
 * @param {Task} task
 * @returns {string}
 */
function inputOf(folder, { task }) {
  return [".f64", ".edf"].map((ending) => join(folder, task + ending)).find((path) => existsSync(path)) ?? "";
}

/** @type {Promise<string> | undefined} */
let bundled;

/** @returns {Promise<string>} */
async function bundle() {
  const { build } = await import("vite");
  const lib = { entry: join(root, "bench/inside.js"), name: "bench", formats: /** @type {["iife"]} */ (["iife"]) };
  const [result] = [await build({ configFile: false, logLevel: "warn", build: { write: false, lib } })].flat();
  return `${result && "output" in result ? result.output[0].code : ""}; globalThis.bench = bench; undefined`;
}

/** @typedef {{ seconds: number, hashed_s?: number, answer: number[] }} Timed */

/**
 * In a browser of its own: the median of `runs` after as many that warm it up, and the wasm memory of all workers.
 * @param {string} folder
 * @param {Task} task
 * @param {number} runs
 * @param {"once" | "bareRead"} [job]
 * @returns {Promise<Timed & { wasm_mb: number }>}
 */
export async function inBrowser(folder, task, runs, job = "once") {
  const page = await launch(join(folder, "profile"));
  await page.evaluate(await (bundled ??= bundle()));
  await chosen(page, inputOf(folder, task));
  /** @type {Timed[]} */
  const results = [];
  while (results.length < 2 * runs)
    results.push(
      await page.evaluate(`bench.${job}(document.querySelector("#bench").files[0], ${JSON.stringify(task)})`),
    );
  const wasm_mb = (await wasmMegabytes(page)).reduce((sum, size) => sum + size, 0);
  await page.context().close();
  const counted = results.slice(runs);
  return {
    seconds: quantile(counted.map(({ seconds }) => seconds)),
    hashed_s: quantile(counted.map(({ seconds, hashed_s = seconds }) => hashed_s)),
    answer: results.at(-1)?.answer ?? [],
    wasm_mb,
  };
}

/**
 * An analysis is timed as a whole run of the program.
 * @param {string} folder
 * @param {Task} task
 * @returns {number}
 */
export function natively(folder, task) {
  const [path, sets] = [
    inputOf(folder, task),
    Object.entries(task.settings ?? {}).flatMap((pair) => ["--set", pair.join("=")]),
  ];
  const once = () => {
    if (!task.settings)
      return Number(execFileSync(join(target, "release/examples/kernels"), [task.task, path, String(task.size)]));
    const began = performance.now();
    execFileSync(join(target, "release/rolandic"), ["analyze", task.kind ?? task.task, path, ...sets, "--json"], {
      maxBuffer: 1 << 30,
    });
    return (performance.now() - began) / 1000;
  };
  return quantile(Array.from({ length: task.isLong ? 1 : 5 }, once));
}
