/** Asking independent programs, through the scripts in `tests/peers`. */

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { python } from "../../scripts/lib/python.js";
import { root } from "../../scripts/lib/shell.js";
import { onlyIf, withShared } from "./shared.js";

export const withPeers = onlyIf(existsSync(python), "Python is missing");
export const withPeersAndShared = { skip: withPeers.skip || withShared.skip };

export function peerCommand(script, ...args) {
  return [python, [join(root, "tests/peers", script), ...args]];
}

/** The JSON that the script prints. */
export function peer(script, ...args) {
  const { stdout, stderr, status } = spawnSync(...peerCommand(script, ...args), {
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
