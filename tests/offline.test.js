import assert from "node:assert/strict";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { pagePath } from "../scripts/lib/page.js";
import { serve } from "../scripts/lib/serve.js";
import {
  accessible,
  card,
  click,
  colours,
  profile,
  sample,
  saved,
  settled,
  start,
  until,
  visit,
} from "./support/browser.js";
import { near, scratch, written } from "./support/program.js";

/** Takes every sample to a result with all its figures drawn. `check` looks at each. */
async function everySample(page, check) {
  await page.locator(".samples button").first().waitFor();
  const count = await page.locator(".samples button").count();
  assert.ok(count >= 13);
  for (let index = 0; index < count; index++) {
    await page.locator(".samples button").nth(index).click();
    await settled(page);
    // A tremor work-up has figures, and no cards.
    assert.ok((await page.locator("[data-card], figure canvas").count()) > 0);
    for (const canvas of await page.locator("figure canvas").all())
      await until(async () => (await colours(canvas)) > 8);
    assert.equal(await page.getByRole("alert").count(), 0);
    await check();
    await click(page, "Rolandic");
  }
}

async function hosted(t, name) {
  cpSync(dirname(pagePath), join(scratch, name), { recursive: true });
  const site = await serve(join(scratch, name), 0, "/some/folder/");
  t.after(site.close);
  const page = await visit(t, await profile(t)(), site.address);
  await until(() => page.evaluate(() => navigator.serviceWorker.controller !== null));
  return [site, page];
}

test("hosted, it can be installed, and every sample runs with the network off and gives its figures' numbers", async (t) => {
  const [site, page] = await hosted(t, "site");
  const session = await page.context().newCDPSession(page);
  assert.deepEqual((await session.send("Page.getInstallabilityErrors")).installabilityErrors, []);
  site.close();
  await page.context().setOffline(true);
  await page.reload();
  const seen = new Set();
  await everySample(page, async () => {
    const kind = await page.getByRole("navigation").locator("[aria-current]").innerText();
    if (seen.has(kind)) return;
    seen.add(kind);
    await accessible(page);
    for (const button of await page.getByRole("button", { name: /^Numbers of/ }).all()) {
      await button.press("Enter");
      await page.getByRole("dialog").getByRole("cell").first().waitFor();
      await page.keyboard.press("Escape");
    }
  });
});

test("an update is offered without disturbing open work, and starts when it is asked for", async (t) => {
  const [, page] = await hosted(t, "updated");
  await sample(page, "Essential tremor");
  await settled(page);
  const at = (name) => join(scratch, "updated", name);
  appendFileSync(at("index.html"), '<meta name="newer">');
  writeFileSync(
    at("service-worker.js"),
    readFileSync(at("service-worker.js"), "utf8").replace(/[0-9a-f]{64}/, "newer"),
  );
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await page.getByText("A new version of Rolandic is ready").waitFor();
  near(await card(page, "Frequency"), 6.8, 0.1);
  await click(page, "Update and reload");
  await page.locator("meta[name=newer]").waitFor({ state: "attached" });
});

test("the page saves a copy of itself, which works and holds nothing of what was open", async (t) => {
  const page = await start(t, written("quokka.csv", "x,y\n1,2\n3,4\n5,6\n"));
  await page.getByRole("heading", { name: /quokka/ }).waitFor();
  await click(page, "Rolandic");
  const { buffer } = await saved(page, "Save a copy of Rolandic");
  assert.ok(!buffer.includes("quokka"));
  const copy = await visit(t, page.context(), pathToFileURL(written("copy.html", buffer)).href);
  await sample(copy, "Essential tremor");
  near(await card(copy, "Frequency"), 6.8, 0.1);
  await click(page, "Licences");
  await page.getByText(/rustfft[^]*Permission is hereby granted/).waitFor();
});

test("without WebAssembly the page says so, and without storage the rest works", async (t) => {
  const page = await start(t);
  await page.addInitScript(() => {
    if (location.hash) delete window.WebAssembly;
    Object.defineProperty(window, "indexedDB", { get: () => undefined });
  });
  await page.reload();
  await sample(page, "Essential tremor");
  near(await card(page, "Frequency"), 6.8, 0.1);
  for (const name of ["Study", "New study", "Keep and lock…", "Apply"]) await click(page, name);
  await page.getByRole("alert").getByText("Save it as a file").waitFor();
  await page.evaluate(() => (location.hash = "manual/privacy"));
  await page.reload();
  await page.getByRole("alert").getByText("needs WebAssembly").waitFor();
  await page.getByRole("heading", { name: "What is stored" }).waitFor();
  await page.getByRole("button", { name: "Rolandic" }).click();
  await page.getByRole("heading", { name: "Samples" }).waitFor();
  assert.equal(await page.locator(".samples button").count(), 0);
});
