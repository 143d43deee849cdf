/** The licences of all that is bundled: the data, the crates in the wasm, and the page's npm packages. */

import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { WASM_TARGET } from "./setup.js";
import { output, root } from "./shell.js";

const NPM_PACKAGES = ["preact", "@preact/signals", "@preact/signals-core", "idb", "marked"];
const OWN = {
  Rolandic: "LICENSE",
  "The median-nerve SEP, from SpharaPy": "assets/licences/spharapy.txt",
  "The 10-05 positions (Oostenveld and Praamstra 2001), from MNE-Python": "assets/licences/mne.txt",
  "The Colin 27 brain (Holmes and others 1998), AAL (Tzourio-Mazoyer and others 2002) and Brodmann's areas, from MRIcron":
    "assets/licences/mricron.txt",
};

/**
 * Where there is a choice of licences, the MIT one.
 * @param {string} folder
 * @param {string} terms
 * @returns {string}
 */
function textIn(folder, terms) {
  const all = readdirSync(folder).filter(
    (name) => /^(licen[sc]e|copying)/i.test(name) && statSync(join(folder, name)).isFile(),
  );
  const chosen = all.some((name) => /mit/i.test(name)) ? all.filter((name) => !/apache/i.test(name)) : all;
  return (
    chosen.map((name) => readFileSync(join(folder, name), "utf8").trim()).join("\n\n") ||
    `Under the terms ${terms}, whose text the package does not carry.`
  );
}

/** @returns {[string, string][]} */
function crates() {
  const tree = output("cargo", [
    "tree",
    "--locked",
    "-p",
    "rolandic-web",
    "--target",
    WASM_TARGET,
    "-e",
    "normal,no-proc-macro",
    "--prefix",
    "none",
  ]);
  const metadata = output("cargo", ["metadata", "--locked", "--format-version", "1", "--filter-platform", WASM_TARGET]);
  if (!tree || !metadata) throw new Error("Cargo could not list the crates, so their licences are missing.");
  /** @type {{ name: string, version: string, source: string | null, license: string, manifest_path: string }[]} */
  const all = JSON.parse(metadata).packages;
  const bundled = all.filter(({ name, version, source }) => source && `\n${tree}`.includes(`\n${name} v${version}`));
  return bundled.map(({ name, license, manifest_path }) => [name, textIn(dirname(manifest_path), license)]);
}

/** @returns {string} */
export function licences() {
  const named = [
    ...Object.entries(OWN).map(([title, path]) => [title, readFileSync(join(root, path), "utf8").trim()]),
    ...NPM_PACKAGES.map((name) => [name, textIn(join(root, "node_modules", name), "of its package.json")]),
    ...crates(),
    [
      "The Rust standard library",
      "Copyright the Rust Project Contributors, under the MIT licence, whose terms stand above.",
    ],
  ];
  /** @type {Map<string | undefined, (string | undefined)[]>} */
  const byText = new Map();
  for (const [name, text] of named) byText.set(text, [...(byText.get(text) ?? []), name]);
  return [...byText].map(([text, names]) => `==== ${names.join(", ")} ====\n\n${text}\n`).join("\n");
}
