/** Builds the page as one file, under a policy that lets it load and send nothing. */

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.js";

export const pagePath = join(root, "dist/index.html");
const LARGEST_BYTES = 7e6;

/**
 * @param {string} script
 * @returns {string}
 */
function policy(script) {
  return [
    "default-src 'none'",
    "connect-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}' 'wasm-unsafe-eval'`,
    "worker-src blob: 'self'",
    "img-src blob: data: 'self'",
    "media-src blob:",
    "style-src 'unsafe-inline'",
    "manifest-src 'self'",
    "form-action 'none'",
    "base-uri 'none'",
  ].join("; ");
}

/** @returns {Promise<{ script: string, style: string }>} */
async function bundle() {
  const { build } = await import("vite");
  const results = await build({
    configFile: false,
    root,
    logLevel: "warn",
    assetsInclude: ["**/*.gz"],
    build: { write: false, lib: { entry: "www/src/main.tsx", name: "rolandic", formats: ["iife"] } },
  });
  const parts = [results].flat().flatMap((result) => ("output" in result ? result.output : []));
  const script = parts.map((part) => (part.type === "chunk" ? part.code : "")).join("");
  const style = parts.map((part) => (part.type === "asset" ? Buffer.from(part.source).toString() : "")).join("");
  // Inside a script element, the HTML parser acts on these two even within a string.
  return { script: script.replace(/<(\/?script|!--)/gi, "\\x3c$1"), style };
}

export async function buildPage() {
  const { script, style } = await bundle();
  const page = readFileSync(join(root, "index.html"), "utf8")
    .replace(
      "<!-- policy and style -->",
      () => `<meta http-equiv="Content-Security-Policy" content="${policy(script)}" />\n<style>${style}</style>`,
    )
    .replace(/<!-- unbuilt -->[^]*<!-- end of unbuilt -->/, () => `<div id="app"></div>\n<script>${script}</script>`);
  const bytes = Buffer.byteLength(page);
  if (bytes > LARGEST_BYTES) throw new Error(`The page has ${bytes} bytes, over its limit of ${LARGEST_BYTES}.`);
  mkdirSync(join(root, "dist"), { recursive: true });
  writeFileSync(pagePath, page);
  const version = createHash("sha256").update(page).digest("hex");
  for (const name of readdirSync(join(root, "www/hosting")))
    writeFileSync(
      join(root, "dist", name),
      readFileSync(join(root, "www/hosting", name), "utf8").replace("}VERSION", `}${version}`),
    );
  console.log(`Built dist/index.html (${(bytes / 1e6).toFixed(2)} MB), pkg/ and target/release/rolandic.`);
}
