/** The recordings and reference cases that lie beside the repository, and are no part of it. */

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { root } from "../../scripts/lib/shell.js";

export const shared = resolve(root, "../shared");

export function data(path) {
  return resolve(shared, "data", path);
}

/** A test's options: skipped for `reason` unless `possible`. Under `.ci/run` a skip is a failure. */
export function onlyIf(possible, reason) {
  if (!possible && process.env.ROLANDIC_NO_SKIPS) throw new Error(`A test cannot run: ${reason}.`);
  return { skip: !possible && reason };
}

export const withShared = onlyIf(existsSync(shared), "../shared is missing");
