/** The system's own Firefox, driven over WebDriver BiDi. */

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { test } from "node:test";
import { firefox } from "playwright-core";
import { pagePath } from "../scripts/lib/page.js";
import { serve } from "../scripts/lib/serve.js";
import { findFirefox } from "../scripts/lib/setup.js";
import { card, click, sample, settled, traces, visit } from "./support/browser.js";
import { near } from "./support/program.js";
import { everySample } from "./support/samples.js";
import { onlyIf } from "./support/shared.js";

test(
  "Firefox runs every sample from disk, and hosted a sample, a lesson, a kept study and a simulator",
  onlyIf(findFirefox(), "Firefox is missing"),
  async (t) => {
    const [browser, site] = await Promise.all([
      firefox.launch({ channel: "moz-firefox", executablePath: findFirefox() }),
      serve(dirname(pagePath), 0, "/a/b/"),
    ]);
    t.after(() => (site.close(), browser.close()));
    const context = await browser.newContext({ viewport: { width: 1400, height: 900 } });
    await everySample(await visit(t, context));

    const page = await visit(t, context, site.address);
    await sample(page, "Essential tremor");
    near(await card(page, "Frequency"), 6.8, 0.1);
    for (const name of ["Study", "New study", "Keep and lock…", "Apply"]) await click(page, name);
    await page.getByText("Saved in this browser.").waitFor();
    for (const name of ["Record", "Connect"]) await click(page, name);
    await traces(page, /Fp1.*O2/);
    await page.getByRole("link", { name: "Learn" }).click();
    await page.getByRole("link", { name: /^Sampling and aliasing/ }).click();
    await settled(page);
    assert.match(await page.getByRole("table").innerText(), /folds to\s+6 Hz\s+(5\.9\d|6(\.0\d)?) Hz/);
  },
);
