/** `npm run build`. */

import { buildPackage, buildRust } from "./lib/package.js";
import { buildPage } from "./lib/page.js";
import { ensureBuildTools } from "./lib/setup.js";

ensureBuildTools();
buildRust();
await buildPackage();
await buildPage();
