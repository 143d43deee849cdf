/** `npm test`: every check, the quick ones first. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ensureBuildTools, ensureLinters, WASM_TARGET } from "./lib/setup.js";
import { NATIVE } from "./lib/package.js";
import { buildAll } from "./lib/product.js";
import { root, run, runInstalled } from "./lib/shell.js";

ensureBuildTools();
ensureLinters();
const installed = once(
  spawn(process.execPath, [join(root, "scripts/install-test-tools.js")], { stdio: "inherit" }),
  "exit",
);

run("cargo", ["fmt", "--check"]);
runInstalled("prettier/bin/prettier.cjs", ["--check", "--log-level", "warn", "."]);
// In these profiles the build below reuses the macros and build scripts.
for (const what of [
  ["--release", "--workspace", "--all-targets"],
  ["--profile", "wasm", "--target", WASM_TARGET, "-p", "rolandic-web"],
]) {
  run("cargo", ["clippy", "--locked", ...what, "--", "-D", "warnings"]);
}

// The Rust tests run on whole recordings, so they are optimised. The linter and the type checker need the build's types.
await buildAll(["--tests"]);
run("cargo", ["test", ...NATIVE]);
runInstalled("typescript/bin/tsc", []);
runInstalled("eslint/bin/eslint.js", ["--max-warnings", "0"]);

if ((await installed)[0] !== 0) process.exit(1);
const tests = readdirSync(join(root, "tests")).filter((name) => name.endsWith(".test.js"));
run(process.execPath, [
  "--test",
  "--test-reporter=spec",
  "--test-concurrency=2",
  ...tests.map((name) => join("tests", name)),
]);
