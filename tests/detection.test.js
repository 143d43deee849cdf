import assert from "node:assert/strict";
import { test } from "node:test";
import { accessible, card, choose, colours, sample, screen, start, type, until } from "./support/browser.js";
import { json, measure, near, set } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

test("the tibial response is found within 300 epochs, where it was put", withShared, () => {
  for (const preset of ["melges-2008", "clinical"]) {
    const outcome = json("analyze", "detection", data("synthetic/tibial.edf"), "--preset", preset);
    assert.ok(measure(outcome, "epochs_to_detection") <= 300);
    const best = outcome.measures.filter(({ name, value }) => name === "rank" && value <= 4);
    assert.deepEqual(best.map(({ channel }) => channel).sort(), ["C4", "Cz", "P4", "Pz"]);
  }
});

test("the search finds the true rate of a real flicker", withShared, async (t) => {
  const file = data("recordings/steady-state/ssvep-13hz-295s.edf");
  const settings = set({ stimulus_hz: 13, search_rate: "on" });
  near(
    measure(json("analyze", "detection", file, "--preset", "steady-state", ...settings), "stimulus_rate"),
    12.998,
    0.002,
  );

  const page = await start(t, file);
  await screen(page, "Detection");
  await page.getByRole("alert").getByText("no stimulus markers").waitFor();
  await choose(page, "Preset", "Steady state");
  await type(page, "Steady-state rate", "13");
  await page.getByLabel("Search for the true rate").check();
  near(await card(page, "True rate"), 12.998, 0.002);
});

test(
  "a no says what it is worth, and offers the search that finds a stimulator off its rate",
  withShared,
  async (t) => {
    const page = await start(t, data("recordings/steady-state/ssvep-13hz-295s.edf"));
    await screen(page, "Detection");
    await choose(page, "Preset", "Steady state");
    await type(page, "Steady-state rate", "13.13");
    await page
      .locator(".result h1", { hasText: /^No response is detected at exactly 13.13 Hz.*8 times in 10/ })
      .waitFor();
    assert.ok((await card(page, "Would have been found")) > 0);
    await page.getByRole("button", { name: "Search nearby rates" }).click();
    await page.locator(".result h1", { hasText: /^A response is detected.* It shows at 13, / }).waitFor();
    near(await card(page, "True rate"), 12.998, 0.002);
  },
);

test("the operation shows its alerts and its waterfall, and takes a derivation", async (t) => {
  const page = await start(t);
  await sample(page, "Monitoring an operation");
  await page.locator(".result h1", { hasText: "Alert: response lost, amplitude down, latency up" }).waitFor();
  await page
    .getByRole("region", { name: "Alerts" })
    .getByRole("cell", { name: "Response lost", exact: true })
    .waitFor();
  await page.locator("figure", { hasText: "Waterfall of averages: Cz" }).waitFor();
  for (const canvas of await page.locator("figure canvas").all()) await until(async () => (await colours(canvas)) > 20);
  await accessible(page);
  await page.getByLabel("Monitor over time").uncheck();
  await page.locator(".result h1", { hasText: /^A response is detected after/ }).waitFor();
  await type(page, "Derivations", "Cz-Fz");
  await page.locator(".result h1", { hasText: /, in Cz-Fz\.$/ }).waitFor();
});
