/** The browser features that the page uses, each with its entry in MDN's compatibility data. */

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import ts from "typescript";
import { root } from "../../scripts/lib/shell.js";

const mdn = createRequire(import.meta.url)("@mdn/browser-compat-data");

/** What Rust's wasm32 target emits with `+simd128`. */
const WASM = [
  "BigInt-to-i64-integration",
  "bulk-memory-operations",
  "fixed-width-SIMD",
  "multi-value",
  "non-trapping-float-to-int-conversions",
  "reference-types",
  "sign-extension-operations",
].map((name) => `webassembly.${name}`);

/** Used in workers alone, or as an option, where the type checker does not show it. */
const UNTYPED = [
  "api.FileReaderSync",
  "api.EventTarget.addEventListener.options_parameter.options_signal_parameter",
  "api.DecompressionStream.DecompressionStream.gzip",
  "api.OffscreenCanvas.getContext.2d_context",
];

/** TypeScript's names for what MDN files under another. */
const ALIASES = { ReadonlyArray: "Array", ReadonlyMap: "Map", ReadonlySet: "Set", IteratorObject: "Iterator" };

/** @param {string} path */
function entryOf(path) {
  return path.split(".").reduce((entry, key) => entry?.[key], mdn)?.__compat;
}

/** Where MDN may have a name that the platform declares. The first path that exists is the one. */
function candidates(checker, node, declaration) {
  const name = node.text;
  if (!ts.isPropertyAccessExpression(node.parent) || node.parent.name !== node) {
    const isGlobal = ts.isVariableDeclaration(declaration) || ts.isFunctionDeclaration(declaration);
    return isGlobal ? [`api.${name}`, `api.Window.${name}`, `javascript.builtins.${name}`] : [];
  }
  const { expression } = node.parent;
  const type = checker.getApparentType(checker.getNonNullableType(checker.getTypeAtLocation(expression)));
  const owners = [expression.getText(), type.symbol?.name, declaration.parent.name?.text]
    .filter(Boolean)
    .map((owner) => ALIASES[owner] ?? owner.replace(/^(Ui|I|Float)\w*\dArray$/, "TypedArray"));
  const members = owners.flatMap((owner) => [`api.${owner}.${name}`, `javascript.builtins.${owner}.${name}`]);
  return [`api.${expression.getText()}.${name}_static`, ...members];
}

/** The type checker knows which names are the platform's, and whose members they are. */
function scriptFeatures() {
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(
    { ...config, include: ["pkg/src", "www/src"] },
    ts.sys,
    root,
  );
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const isPlatform = (declaration) => {
    const file = declaration.getSourceFile();
    return program.isSourceFileDefaultLibrary(file) || file.fileName.includes("@types/w3c");
  };
  const found = [];
  const visit = (node) => {
    if (ts.isTypeNode(node)) return;
    const declarations = (ts.isIdentifier(node) && checker.getSymbolAtLocation(node)?.declarations) || [];
    const paths = declarations.filter(isPlatform).flatMap((declaration) => candidates(checker, node, declaration));
    found.push(paths.find(entryOf));
    if (ts.isJsxOpeningLikeElement(node)) found.push(`html.elements.${node.tagName.getText()}`);
    ts.forEachChild(node, visit);
  };
  fileNames.forEach((name) => visit(program.getSourceFile(name)));
  return found;
}

function styleFeatures() {
  const folder = join(root, "www/src/style");
  const css = readdirSync(folder)
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .join("\n");
  const each = (pattern, paths) => [...css.matchAll(pattern)].flatMap(([, ...names]) => paths(...names));
  // `size` stands only in @page, where it is the paper's and no property.
  const declared = (name, value) =>
    name === "size" ? ["css.at-rules.page.size"] : [`css.properties.${name}`, `css.properties.${name}.${value}`];
  return [
    ...each(/^\s+([a-z-]+): ([a-z-]*)/gm, declared),
    ...each(/:([a-z-]+)/g, (name) => [`css.selectors.${name}`]),
    ...each(/@([a-z-]+)/g, (name) => [`css.at-rules.${name}`]),
    ...each(/([a-z-]+)\(/g, (name) => [`css.types.${name}`, `css.types.color.${name}`]),
  ];
}

/** @returns {string[]} Their paths in MDN's data. */
export function featuresUsed() {
  const paths = [...WASM, ...UNTYPED, ...scriptFeatures(), ...styleFeatures()];
  return [...new Set(paths)].filter((path) => path && entryOf(path)).sort();
}

/**
 * The first version from which `browser` has a feature, if only in part, with no prefix or flag. Infinity if none has.
 * @param {string} path
 * @param {string} browser
 * @returns {number}
 */
export function firstVersion(path, browser) {
  const plain = [entryOf(path).support[browser]]
    .flat()
    .filter((one) => !one.prefix && !one.flags && !one.alternative_name);
  return Math.min(...plain.map(({ version_added }) => parseFloat(String(version_added).replace("≤", "")) || Infinity));
}
