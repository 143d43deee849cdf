/** Installs what a machine with rustup, Node.js and Git still lacks. */

import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { onPath, output, root, run } from "./shell.js";

export const WASM_TARGET = "wasm32-unknown-unknown";

export function ensureBuildTools() {
  const libraries = output("rustc", ["--print", "target-libdir", "--target", WASM_TARGET]);
  if (libraries === undefined) {
    console.error("Rust was not found. Install it with rustup, and open a new terminal.");
    process.exit(1);
  }
  if (!existsSync(libraries)) run("rustup", ["target", "add", WASM_TARGET]);
  const installed = statSync(join(root, "node_modules/.package-lock.json"), { throwIfNoEntry: false });
  if (!installed || installed.mtimeMs < statSync(join(root, "package-lock.json")).mtimeMs)
    run("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

/** @returns {string | undefined} The browser for tests: `CHROMIUM`, or one in a usual place. */
export function findChromium() {
  const elsewhere = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
  ];
  return (
    process.env.CHROMIUM ??
    onPath(["chromium", "chromium-browser", "google-chrome"]) ??
    elsewhere.find((path) => existsSync(path))
  );
}

/** @returns {string | undefined} */
export function findFirefox() {
  return process.env.FIREFOX ?? onPath(["firefox-esr", "firefox"]);
}

/** @returns {boolean} Whether WebKitGTK's driver is there, and a display for it to draw on. */
export function hasWebKit() {
  return onPath(["WebKitWebDriver"]) !== undefined && onPath(["Xvfb"]) !== undefined;
}

export function ensureLinters() {
  for (const [command, component] of Object.entries({ fmt: "rustfmt", clippy: "clippy" })) {
    if (output("cargo", [command, "--version"]) === undefined) run("rustup", ["component", "add", component]);
  }
}

export function ensureBrowsers() {
  const missing = [
    ...(findChromium() ? [] : ["chromium"]),
    ...(findFirefox() ? [] : ["firefox-esr"]),
    ...(hasWebKit() ? [] : ["webkit2gtk-driver", "xvfb"]),
  ];
  if (missing.length > 0 && process.getuid?.() === 0 && onPath(["apt-get"])) {
    run("apt-get", ["update", "-qq"]);
    run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...missing, "fonts-liberation"], {
      DEBIAN_FRONTEND: "noninteractive",
    });
  }
  if (findChromium()) return;
  console.error("The browser tests need Chromium or Chrome. Install one, or set CHROMIUM to its path.");
  process.exit(1);
}
