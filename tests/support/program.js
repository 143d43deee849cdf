/** Running the built program, and scratch files. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { target } from "../../scripts/lib/shell.js";

export const program = join(target, "release/rolandic");
export const scratch = mkdtempSync(join(tmpdir(), "rolandic-test-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function written(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

export function rolandic(...args) {
  return spawnSync(program, args, { encoding: "utf8", maxBuffer: 1 << 30 });
}

export function json(...args) {
  return JSON.parse(rolandic(...args, "--json").stdout);
}

/** The `--set` arguments for an object of settings. */
export function set(settings) {
  return Object.entries(settings).flatMap(([key, value]) => ["--set", `${key}=${value}`]);
}

/** The one measure of this name with just these qualifiers, besides `channel` and `at` where they are not given. */
export function measure(outcome, name, of = {}) {
  if (outcome.error) throw new Error(outcome.error.message);
  const wanted = { run: undefined, condition: undefined, component: undefined, ...of };
  const rows = outcome.measures.filter(
    (row) => row.name === name && Object.entries(wanted).every(([key, value]) => row[key] === value),
  );
  if (rows.length !== 1) throw new Error(`${rows.length} rows of ${name} ${JSON.stringify(of)}`);
  return rows[0].value;
}

export function codes(outcome) {
  return outcome.warnings.map(({ code }) => code);
}

export function near(found, wanted, tolerance) {
  if (!(Math.abs(found - wanted) <= tolerance)) throw new Error(`${found} is not within ${tolerance} of ${wanted}`);
}
