/** Running programs from the repository's root. */

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

export const root = resolve(import.meta.dirname, "../..");
export const target = resolve(root, process.env.CARGO_TARGET_DIR ?? "target");

/**
 * Runs a program in view, and ends this one if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 */
export function run(program, args, env = {}) {
  // npm is a batch file on Windows, which only a shell starts.
  const shell = program === "npm" && process.platform === "win32";
  const { status, error } = spawnSync(program, args, {
    cwd: root,
    stdio: "inherit",
    shell,
    env: { ...process.env, ...env },
  });
  if (status === 0) return;
  console.error(`\nFailed: ${program} ${args.join(" ")}${error ? `\n${error.message}` : ""}`);
  process.exit(status ?? 1);
}

/**
 * Runs a script of an installed npm package.
 * @param {string} script
 * @param {string[]} args
 */
export function runInstalled(script, args) {
  run(process.execPath, [join(root, "node_modules", script), ...args]);
}

/**
 * What a program prints, or undefined if it fails.
 * @param {string} program
 * @param {string[]} args
 * @returns {string | undefined}
 */
export function output(program, args) {
  const { status, stdout } = spawnSync(program, args, { cwd: root, encoding: "utf8", maxBuffer: 1 << 28 });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * The first of `names` that is on the PATH.
 * @param {string[]} names
 * @returns {string | undefined}
 */
export function onPath(names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/**
 * Does `work`, and prints how long it took.
 * @param {string} name
 * @param {() => unknown} work
 * @returns {Promise<void>}
 */
export async function timed(name, work) {
  const began = performance.now();
  await work();
  console.log(`== ${name}: ${Math.round((performance.now() - began) / 1000)} s`);
}
