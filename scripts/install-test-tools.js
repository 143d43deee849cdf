/** Installs the browsers, and the Python peers where there is a Python. `npm test` runs this while Rust compiles. */

import { ensurePeers } from "./lib/python.js";
import { ensureBrowsers } from "./lib/setup.js";
import { output } from "./lib/shell.js";

ensureBrowsers();
if (output("python3", ["-c", "import ensurepip"]) !== undefined) ensurePeers();
