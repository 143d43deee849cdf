/** `npm run validate [-- SEED]`: the long scoring runs behind `docs/validation.md`. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildNative, NATIVE } from "./lib/package.js";
import { ensurePeers, python } from "./lib/python.js";
import { ensureBuildTools } from "./lib/setup.js";
import { root, run, target, timed } from "./lib/shell.js";

const TRIALS = [
  "sep-noise",
  "sep-late",
  "p300",
  "markers",
  "detection",
  "dipole",
  "discharges",
  "tremor",
  "hrv",
  "eyes",
];

const shared = join(root, "../shared");
if (!existsSync(shared)) {
  console.error("The labelled recordings in ../shared are missing, and the scoring needs them.");
  process.exit(1);
}
const program = join(target, "release/rolandic");
const seed = process.argv[2] ?? "1";

ensureBuildTools();
ensurePeers();
await timed("build", () => buildNative(["--tests"]));
await timed("conclusions on labelled recordings and real noise", () =>
  run(python, [join(shared, "check-verdicts"), program, ...TRIALS, "--seed", seed]),
);
await timed("simulated faults", () => run(python, [join(shared, "check-faults"), program]));
await timed("coverage of the intervals", () =>
  run("cargo", ["test", ...NATIVE, "--tests", "--", "--ignored", "--nocapture", "--skip", "seed_the_fuzzer"]),
);
