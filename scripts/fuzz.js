/** `node scripts/fuzz.js [SECONDS] [TARGET...]`: runs each parser under libFuzzer. Findings go to `target/fuzz`. */

import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { NATIVE } from "./lib/package.js";
import { output, root, run, target } from "./lib/shell.js";

const [seconds = "120", ...wanted] = process.argv.slice(2);
const [folder, corpus] = [join(target, "fuzz"), join(target, "fuzz/corpus")];
const host = /host: (.*)/.exec(output("rustc", ["-vV"]) ?? "")?.[1] ?? "";

const COVERAGE = ["level=4", "inline-8bit-counters", "pc-table", "trace-compares"].map(
  (option) => `-Cllvm-args=-sanitizer-coverage-${option}`,
);
const seeds = {
  sidecars: [
    readFileSync(join(root, "assets/electrodes/10-05.sfp")).subarray(0, 600),
    "onset\tduration\ttrial_type\n1\t0\tgo\n",
    "name\ttype\tstatus\nCz\tEEG\tbad\n",
    "<Electrodes><Electrode><Name>Cz</Name><Theta>0</Theta><Phi>0</Phi></Electrode></Electrodes>",
    "NumberPositions= 1\nPositions\n0 0 1\nLabels\nCz\n",
  ],
  nifti: [gunzipSync(readFileSync(join(root, "assets/anatomy/aal.nii.gz"))).subarray(0, 2000)],
  recorders: ["x:1,y:2\n".repeat(9), Buffer.from("5551000400fe0008c4097d8400053c".repeat(6), "hex")],
};

if (wanted.length === 0) {
  run("cargo", ["test", ...NATIVE, "--test", "readers", "--", "--ignored", "seed_the_fuzzer"], {
    FUZZ_CORPUS: corpus,
  });
  for (const [name, inputs] of Object.entries(seeds)) {
    mkdirSync(join(corpus, name), { recursive: true });
    inputs.forEach((input, index) => writeFileSync(join(corpus, name, String(index)), input));
  }
}
run("cargo", ["build", "--release", "--manifest-path", "fuzz/Cargo.toml", "--target", host, "--target-dir", folder], {
  RUSTFLAGS: ["-Cpasses=sancov-module", ...COVERAGE, "--cfg=fuzzing"].join(" "),
});
for (const name of wanted.length > 0 ? wanted : readdirSync(corpus)) {
  const options = [
    `-max_total_time=${seconds}`,
    "-max_len=16384",
    "-timeout=10",
    "-rss_limit_mb=1000",
    `-artifact_prefix=${folder}/${name}-`,
  ];
  const env = { ...process.env, FUZZ_TARGET: name };
  const { status, stderr } = spawnSync(join(folder, host, "release/rolandic-fuzz"), [join(corpus, name), ...options], {
    env,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  console.log(
    `${name}: ${status === 0 ? /Done \d+ runs/.exec(stderr)?.[0] : stderr.slice(stderr.search(/panicked|ERROR/) - 20).slice(0, 600)}`,
  );
  if (status !== 0) process.exitCode = 1;
}
