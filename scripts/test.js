/** `npm test`: every check, the quick ones first. `npm test -- PART...` runs some of them, on a quicker build. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { buildNative, buildPackage, buildWasm, NATIVE } from "./lib/package.js";
import { buildPage } from "./lib/page.js";
import { ensureBuildTools, ensureLinters, WASM_TARGET } from "./lib/setup.js";
import { root, run, runInstalled, timed } from "./lib/shell.js";

const wanted = process.argv.slice(2);
const config = wanted.length > 0 ? ["--config", ".cargo/quick.toml"] : [];
const testFiles = readdirSync(join(root, "tests")).filter((name) => name.endsWith(".test.js"));
const analyses = readdirSync(join(root, "tests/snapshots"));

/** @type {Map<string, Promise<void>>} */
const begun = new Map();

/**
 * Several parts may need one step, which then runs once.
 * @param {string} name
 * @param {() => unknown} work
 * @returns {Promise<void>}
 */
function step(name, work) {
  const done = begun.get(name) ?? timed(name, work);
  begun.set(name, done);
  return done;
}

function format() {
  run("cargo", ["fmt", "--check"]);
  runInstalled("prettier/bin/prettier.cjs", ["--check", "--log-level", "warn", "."]);
}

/** In these profiles the build reuses the macros and build scripts. */
function clippy() {
  for (const what of [
    ["--release", "--workspace", "--all-targets"],
    ["--profile", "wasm", "--target", WASM_TARGET, "-p", "rolandic-web"],
  ]) {
    run("cargo", ["clippy", "--locked", ...config, ...what, "--", "-D", "warnings"]);
  }
}

/**
 * The Rust tests run on whole recordings, so they are optimised, and share their build with the program.
 * @param {string[]} targets
 * @returns {Promise<void>}
 */
function native(targets) {
  return step(`native build (${targets.join(" ")})`, () => buildNative([...config, ...targets]));
}

/** @returns {Promise<void>} */
async function product() {
  await native(wanted.length > 0 ? ["--test", "snapshots"] : ["--tests"]);
  await step("wasm build", () => buildWasm(config));
  await step("package", buildPackage);
  await step("page", buildPage);
}

/**
 * @param {string[]} files
 * @param {string[]} [options]
 */
function nodeTests(files, options = []) {
  const paths = files.map((name) => join("tests", name));
  run(process.execPath, ["--test", "--test-reporter=spec", "--test-concurrency=3", ...options, ...paths]);
}

/**
 * One analysis, natively: its Rust tests, its snapshots and its reference cases.
 * @param {string} kind
 * @returns {Promise<void>}
 */
async function analysis(kind) {
  const targets = ["--test", "truth", "--test", "snapshots"];
  await native(targets);
  await step(`Rust tests of ${kind}`, () => run("cargo", ["test", ...NATIVE, ...config, ...targets, kind]));
  await step(`cases of ${kind}`, () => nodeTests(["cases.test.js"], [`--test-name-pattern=of ${kind} pass natively`]));
}

/** @type {Record<string, () => Promise<void>>} */
const PARTS = {
  format: () => step("format", format),
  clippy: () => step("clippy", clippy),
  async rust() {
    await native(["--tests"]);
    await step("Rust tests", () => run("cargo", ["test", ...NATIVE, ...config]));
  },
  build: product,
  // The linter and the type checker need the build's types.
  async lint() {
    await product();
    await step("tsc", () => runInstalled("typescript/bin/tsc", []));
    await step("ESLint", () => runInstalled("eslint/bin/eslint.js", ["--max-warnings", "0"]));
  },
};

const unknown = wanted.find((part) => !(part in PARTS) && !analyses.includes(part) && !testFiles.includes(part));
if (unknown !== undefined) {
  const parts = [...Object.keys(PARTS), ...analyses, ...testFiles];
  console.error(`There is no part ${unknown}. The parts are ${parts.join(", ")}.`);
  process.exit(1);
}

ensureBuildTools();
ensureLinters();
const files = wanted.length > 0 ? testFiles.filter((name) => wanted.includes(name)) : testFiles;
const installer = join(root, "scripts/install-test-tools.js");
const installed = files.length > 0 && once(spawn(process.execPath, [installer], { stdio: "inherit" }), "exit");

for (const [name, part] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) await part();
for (const kind of analyses) if (wanted.includes(kind)) await analysis(kind);
if (installed) {
  await product();
  if ((await installed)[0] !== 0) process.exit(1);
  await step("tests of the page, the package and the program", () => nodeTests(files));
}
