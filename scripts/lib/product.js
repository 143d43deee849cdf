/** Builds the whole product: the program, the package and the page. */

import { buildNative, buildPackage, buildWasm } from "./package.js";
import { buildPage } from "./page.js";
import { ensureBuildTools } from "./setup.js";

/** @param {string[]} [also] Further targets for Cargo. */
export async function buildAll(also) {
  ensureBuildTools();
  buildNative(also);
  buildWasm();
  await buildPackage();
  await buildPage();
}
