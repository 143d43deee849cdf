/**
 * `node scripts/check-installs.js`: installs the last commit outside the checkout as users would, and runs an analysis
 * with each. The package comes from a tarball and from a git URL, and the program from `cargo install --git`.
 */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { buildAll } from "./lib/product.js";
import { serve } from "./lib/serve.js";
import { ensureBrowsers, findChromium } from "./lib/setup.js";
import { root, target } from "./lib/shell.js";

ensureBrowsers();
await buildAll();
const { chromium } = await import("playwright-core");

const scratch = mkdtempSync(join(tmpdir(), "rolandic-installs-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
const [average, N20_MS] = [gunzipSync(readFileSync(join(root, "assets/samples/median-nerve-sep.avr.gz"))), /19\.3/];
const { devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

const PAGE = `import { analyze, open, type Outcome } from "rolandic";

const input = document.querySelector("input")!;
input.onchange = async () => {
  const outcome: Outcome = await analyze("sep", await open(input.files!), { preset: "hart-2003" });
  const latency: number | undefined = outcome.measures.find(({ name }) => name === "n20_latency")?.value;
  document.querySelector("output")!.textContent = String(latency);
};
// @ts-expect-error The types have to be the package's own, and not any.
export const wrong = () => open(1);
`;

/**
 * The crates that Rolandic depends on are built once, in the checkout's own folder.
 * @param {string} folder
 * @param {string} program
 * @param {string[]} args
 * @returns {string}
 */
function within(folder, program, ...args) {
  return execFileSync(program, args, {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, CARGO_TARGET_DIR: target },
  });
}

/**
 * @param {string} name
 * @param {string} source
 */
async function checkPackage(name, source) {
  const folder = join(scratch, name);
  const example = /```js\n([^]*?)```/.exec(readFileSync(join(root, "docs/scripting.md"), "utf8"))?.[1];
  const files = {
    "package.json": '{ "type": "module" }',
    "sep.avr": average,
    "example.js": `${example}console.log(outcome.measures.find(({ name }) => name === "n20_latency").value);`,
    "page.ts": PAGE,
    "index.html": '<input type="file"><output></output><script type="module" src="./page.ts"></script>',
  };
  mkdirSync(folder);
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  within(
    folder,
    "npm",
    "install",
    "--no-audit",
    source,
    ...["vite", "typescript"].map((tool) => `${tool}@${devDependencies[tool]}`),
  );
  assert.match(
    readFileSync(join(folder, "node_modules/rolandic", name === "git" ? "pkg" : "", "dist/LICENCES.txt"), "utf8"),
    /rustfft/,
  );
  assert.match(within(folder, "node", "example.js"), N20_MS);
  within(
    folder,
    "npx",
    "tsc",
    "--noEmit",
    "--strict",
    "--target",
    "es2023",
    "--module",
    "esnext",
    "--moduleResolution",
    "bundler",
    "page.ts",
  );
  within(folder, "npx", "vite", "build", "--logLevel", "error", "--assetsDir", ".");
  const [site, browser] = await Promise.all([
    serve(join(folder, "dist"), 0),
    chromium.launch({ executablePath: findChromium(), chromiumSandbox: process.getuid?.() !== 0 }),
  ]);
  const page = await browser.newPage();
  await page.goto(site.address);
  await page.locator("input").setInputFiles(join(folder, "sep.avr"));
  await page.locator("output", { hasText: N20_MS }).waitFor();
  await browser.close();
  site.close();
  console.log(`The package from ${name} works in Node and in a Vite page, with its types.`);
}

const url = pathToFileURL(root).href;
await checkPackage("tarball", join(scratch, within(scratch, "npm", "pack", "--silent", join(root, "pkg")).trim()));
await checkPackage("git", `git+${url}`);
within(scratch, "cargo", "install", "--quiet", "--locked", "--git", url, "--root", scratch, "rolandic");
assert.match(
  within(join(scratch, "git"), join(scratch, "bin/rolandic"), "analyze", "sep", "sep.avr", "--preset", "hart-2003"),
  /n20_latency .* 19\.3/,
);
console.log("The program from cargo install works.");
