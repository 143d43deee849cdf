/** The independent Python programs that tests and the benchmark compare with, installed from PyPI into `target`. */

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, target } from "./shell.js";

const folder = join(target, "python");
export const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");

export function ensurePeers() {
  const [list, stamp] = [join(root, "tests/peers/requirements.txt"), join(folder, "installed.txt")];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === readFileSync(list, "utf8")) return;
  run(process.platform === "win32" ? "python" : "python3", ["-m", "venv", folder]);
  run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", "-r", list]);
  // Its Bluetooth dependency needs a compiler, and a serial port does without it.
  run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps", "bitalino==1.2.6"]);
  writeFileSync(stamp, readFileSync(list));
}
