#!/usr/bin/env node
/** Takes the `rolandic` program's arguments and answers in JSON from the npm package, to run the same cases in wasm. */

import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { analyze, open, RolandicError } from "rolandic";

/**
 * @param {string} path
 * @returns {{ name: string, bytes: Uint8Array }}
 */
function file(path) {
  return { name: basename(path), bytes: readFileSync(path) };
}

/**
 * The file, then those beside it that share its stem or that it names.
 * @param {string} path
 * @returns {{ name: string, bytes: Uint8Array }[]}
 */
function withCompanions(path) {
  const main = file(path);
  const start = Buffer.from(main.bytes.subarray(0, 65536)).toString("latin1");
  const stem = main.name.replace(/[^.]*$/, "");
  const names = readdirSync(dirname(path)).filter(
    (name) => name !== main.name && (name.toLowerCase().startsWith(stem.toLowerCase()) || start.includes(name)),
  );
  const paths = names.map((name) => join(dirname(path), name)).filter((path) => statSync(path).isFile());
  return [main, ...paths.map(file)];
}

const flag = /** @type {const} */ ({ type: "boolean" });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    json: flag,
    stats: flag,
    series: flag,
    preset: { type: "string" },
    set: { type: "string", multiple: true, default: [] },
  },
});
const settings = Object.fromEntries(
  values.set.map((assignment) => {
    const [key = "", value = ""] = assignment.split(/=(.*)/s);
    return [key, existsSync(value) && statSync(value).isFile() ? file(value) : value];
  }),
);

/** @returns {Promise<unknown>} */
async function answer() {
  const [command, first = "", ...paths] = positionals;
  if (command === "info") return (await open(withCompanions(first), settings)).info({ stats: values.stats });
  const { readerFields } = await (await import("rolandic/internal")).catalogue();
  const forReaders = Object.fromEntries(readerFields.map(({ key }) => [key, settings[key]]));
  const runs = await Promise.all(paths.map((path) => open(withCompanions(path), forReaders)));
  return analyze(first, runs, { preset: values.preset, ...settings }, { series: values.series });
}

try {
  console.log(JSON.stringify(await answer()));
} catch (error) {
  if (!(error instanceof RolandicError)) throw error;
  console.log(JSON.stringify({ error: { code: error.code, message: error.message } }));
  process.exitCode = 1;
}
