/** `npm test`: every check, the quick ones first. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ensureBuildTools, ensureLinters } from "./lib/setup.js";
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
// No code depends on the target, so one run covers wasm too. In this profile the build below reuses its macros.
run("cargo", ["clippy", "--locked", "--release", "--workspace", "--all-targets", "--", "-D", "warnings"]);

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
