/** Builds the program, the wasm, and the npm package around it. */

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { licences } from "./licences.js";
import { WASM_TARGET } from "./setup.js";
import { root, run, runInstalled, target } from "./shell.js";

const generated = join(root, "pkg/generated");

/** Cargo's arguments for all that runs natively. */
export const NATIVE = ["--locked", "--release", "--workspace", "--exclude", "rolandic-web"];

/** @param {string[]} [also] Further targets, such as `--tests`. Built together with the programs, they share every crate. */
export function buildNative(also = []) {
  run("cargo", ["build", ...NATIVE, "--bins", ...also]);
}

/** @param {string[]} [also] Further arguments for Cargo. The native build has to come first. */
export function buildWasm(also = []) {
  run("cargo", ["build", "--locked", ...also, "--profile", "wasm", "--target", WASM_TARGET, "-p", "rolandic-web"]);
  run(join(target, "release/rolandic-bindgen"), [join(target, WASM_TARGET, "wasm/rolandic_web.wasm"), generated]);
  const packed = gzipSync(readFileSync(join(generated, "core_bg.wasm")), { level: 9 });
  writeFileSync(join(generated, "core.wasm.gz.txt"), packed.toString("base64"));
}

export async function buildPackage() {
  const { build } = await import("vite");
  const common = /** @type {const} */ ({ configFile: false, root: join(root, "pkg"), logLevel: "warn" });
  // A classic script, because a page opened from disk cannot start a module worker.
  const worker = { entry: "src/worker/main.ts", name: "worker", fileName: () => "worker.js" };
  await build({ ...common, build: { outDir: generated, emptyOutDir: false, lib: { ...worker, formats: ["iife"] } } });
  const entry = { index: "src/index.ts", internal: "src/internal.ts", core: "src/core.ts" };
  await build({ ...common, build: { minify: false, lib: { entry, formats: ["es"] } } });
  runInstalled("typescript/bin/tsc", ["-p", "pkg"]);
  // The generated classes name `Symbol.dispose`, which a program that targets an older standard does not know.
  writeFileSync(
    join(root, "pkg/dist/types/generated/core.d.ts"),
    `/// <reference lib="esnext.disposable" />\n${readFileSync(join(generated, "core.d.ts"), "utf8")}`,
  );
  writeFileSync(join(root, "pkg/dist/LICENCES.txt"), licences());
}
