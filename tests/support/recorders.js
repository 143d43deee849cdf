/** The simulators outside the page: on a pty, where Chromium and other programs can open them. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as core from "rolandic/core";
import { root } from "../../scripts/lib/shell.js";
import { launchOptions, profile } from "./browser.js";
import { peerCommand } from "./peers.js";
import { scratch } from "./program.js";

core.initSync({ module: readFileSync(join(root, "pkg/generated/core_bg.wasm")) });
export { core };

/** Gives the pty's path, all that the simulator has sent, and a way to pull its cable. */
export async function onPty(t, kind) {
  const [bridge, simulator, sent] = [spawn(...peerCommand("pty_bridge.py")), new core.Simulator(kind), []];
  const exchange = (bytes = new Uint8Array()) => {
    sent.push(simulator.exchange(bytes, performance.now() / 1000));
    bridge.stdin.write(sent.at(-1));
  };
  const path = String((await once(bridge.stderr, "data"))[0]).trim();
  const timer = setInterval(exchange, 5);
  bridge.stdout.on("data", exchange);
  bridge.stdin.on("error", () => undefined);
  const unplug = () => (clearInterval(timer), bridge.kill());
  t.after(unplug);
  return { path, sent: () => Buffer.concat(sent), unplug };
}

/**
 * Chromium lists only what udev calls a serial port. In a mount namespace of its own it is shown one such port, whose
 * node is a link to the pty, and its profile has granted that port to `origin`.
 */
export function browserWithPort(t, link, origin) {
  const folder = mkdtempSync(join(scratch, "port-"));
  const write = (path, text) => (
    mkdirSync(dirname(join(folder, path)), { recursive: true }),
    writeFileSync(join(folder, path), text)
  );
  const ids = "ID_VENDOR_ID=0403\nID_MODEL_ID=6015\nID_MODEL_ENC=Sim\nID_SERIAL_SHORT=SIM1\n";
  write("sys/devices/virtual/tty/ttyUSB0/uevent", `MAJOR=188\nMINOR=0\nDEVNAME=${link}\nSUBSYSTEM=tty\n${ids}`);
  write("proc/tty/drivers", "usbserial /dev/ttyUSB 188 0-511 serial\n");
  mkdirSync(join(folder, "sys/class/tty"), { recursive: true });
  symlinkSync("../../../../class/tty", join(folder, "sys/devices/virtual/tty/ttyUSB0/subsystem"));
  symlinkSync("../../devices/virtual/tty/ttyUSB0", join(folder, "sys/class/tty/ttyUSB0"));
  const port = { name: "Sim", vendor_id: 0x0403, product_id: 0x6015, serial_number: "SIM1" };
  const exceptions = { serial_chooser_data: { [`${origin},*`]: { setting: { "chosen-objects": [port] } } } };
  write("profile/Default/Preferences", JSON.stringify({ profile: { content_settings: { exceptions } } }));
  const mounts = ["sys/class/tty", "sys/devices/virtual/tty", "proc/tty/drivers"].map(
    (path) => `mount --bind "${folder}/${path}" /${path}`,
  );
  write(
    "chromium",
    `#!/bin/sh\nexec unshare -m sh -c '${mounts.join(" && ")} && exec "$0" "$@"' "${launchOptions.executablePath}" "$@"\n`,
  );
  chmodSync(join(folder, "chromium"), 0o755);
  const env = { ...process.env, SYSTEMD_DEVICE_VERIFY_SYSFS: "0" };
  return profile(t, { executablePath: join(folder, "chromium"), env }, join(folder, "profile"))();
}
