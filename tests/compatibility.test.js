/** The manual's oldest browsers, against MDN's data on each feature that the page uses. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../scripts/lib/shell.js";
import { featuresUsed, firstVersion } from "./support/features.js";

/** What the page works without. */
const OPTIONAL = [
  // It looks for these before it uses them.
  /^api\.(Navigator\.(serial|usb|wakeLock)|Serial|USB|WakeLock|Element\.currentCSSZoom)/,
  /^api\.(ReadableStreamBYOBReader|AudioContext\.outputLatency)/,
  /^api\.HTMLVideoElement\.requestVideoFrameCallback/,
  // These change only its looks.
  /^css\.properties\.(cursor|resize|scrollbar-|text-wrap|zoom)/,
  // The user then chooses the paper in the browser's own dialog.
  /^css\.at-rules\.page/,
  // The build adds Safari's prefix.
  /^css\.properties\.user-select/,
];

const manual = (name) => readFileSync(join(root, "docs", name), "utf8");

test("the oldest browsers that the manual names have every feature that the page needs", () => {
  const needed = featuresUsed().filter((path) => !OPTIONAL.some((pattern) => pattern.test(path)));
  // One of each kind shows that the search finds them.
  for (const path of ["api.AbortController.abort", "api.Worker", "javascript.builtins.Array.at", "css.selectors.is"])
    assert.ok(needed.includes(path), path);
  for (const [row, browsers] of [
    ["Chrome and Edge", ["chrome", "edge"]],
    ["Firefox", ["firefox"]],
    ["Safari", ["safari", "safari_ios"]],
  ]) {
    const oldest = Number(new RegExp(`^\\| ${row}[^|]*\\| ([\\d.]+) \\|`, "m").exec(manual("offline.md"))[1]);
    for (const browser of browsers) {
      const lacking = needed.filter((path) => firstVersion(path, browser) > oldest);
      assert.deepEqual(lacking, [], `${browser} ${oldest} lacks ${lacking.join(", ")}`);
    }
  }
});

test("the manual says which browsers have WebSerial", () => {
  const from = (browser) => firstVersion("api.Serial", browser);
  assert.ok(manual("recorders.md").includes(`Firefox from version ${from("firefox")}`));
  assert.deepEqual(["safari", "safari_ios", "firefox_android"].map(from), [Infinity, Infinity, Infinity]);
});
