/** The reference cases, whose expected values come from independent software. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../scripts/lib/shell.js";
import { program } from "./support/program.js";
import { shared, withShared } from "./support/shared.js";

const GROUPS = [
  "formats-core",
  "sep",
  "tremor",
  "formats-spike2",
  "detection",
  "oddball",
  "formats-eeglab",
  "discharges",
  "dipole",
  "stats",
  "formats-other",
  "messy",
];

for (const [where, path] of Object.entries({ natively: program, "in wasm": join(root, "scripts/rolandic-wasm.js") })) {
  for (const group of GROUPS) {
    test(`the cases of ${group} pass ${where}`, withShared, () => {
      const { stdout, stderr } = spawnSync("python3", [join(shared, "check-cases"), path, group], { encoding: "utf8" });
      assert.match(stdout + stderr, /^[1-9]\d* passed, 0 failed$/m);
    });
  }
}
