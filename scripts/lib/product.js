/** Builds the whole product: the program, the package and the page. */

import { buildPackage, buildRust } from "./package.js";
import { buildPage } from "./page.js";
import { ensureBuildTools } from "./setup.js";

/** @param {string[]} [also] Further targets for Cargo. */
export async function buildAll(also) {
  ensureBuildTools();
  buildRust(also);
  await buildPackage();
  await buildPage();
}
