/** Builds the package when npm packs it, or installs it from git. An `npm install` in the checkout builds nothing. */

import { buildNative, buildPackage, buildWasm } from "./lib/package.js";
import { ensureBuildTools } from "./lib/setup.js";
import { root } from "./lib/shell.js";

if (process.env.npm_command === "pack" || !process.env.INIT_CWD?.startsWith(root)) {
  ensureBuildTools();
  buildNative();
  buildWasm();
  await buildPackage();
}
