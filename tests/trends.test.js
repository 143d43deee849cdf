import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { accessible, card, choose, sample, screen, settled, start, traces, until } from "./support/browser.js";
import { peer, withPeersAndShared } from "./support/peers.js";
import { json, measure, near } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

test("spectra, spectrograms and band powers of the clinical clips are SciPy's", withPeersAndShared, (t) => {
  const paths = readdirSync(data("recordings/discharges")).map((name) => data(`recordings/discharges/${name}`));
  let worst = 0;
  let compared = 0;
  const compare = (found, wanted) => {
    assert.equal(found.length, wanted.length);
    found.forEach((value, at) => (worst = Math.max(worst, Math.abs(value / wanted[at] - 1))));
    compared += found.length;
  };
  peer("trends_scipy.py", ...paths).forEach((regions, index) => {
    // SciPy is given every channel, so none may be left out here.
    const all = json("info", paths[index]).channels.filter(({ kind }) => kind === "eeg");
    const outcome = json(
      "analyze",
      "trends",
      paths[index],
      "--series",
      "--set",
      `kept_channels=${all.map(({ name }) => name)}`,
    );
    for (const [channel, { spectrum, spectrogram, powers }] of Object.entries(regions)) {
      const curves = (wanted) => outcome.series.filter((one) => one.name === wanted && one.channel === channel);
      compare(curves("spectrum")[0].y, spectrum);
      compare(
        curves("spectrogram").flatMap(({ y }) => y),
        spectrogram.flat(),
      );
      for (const [band, power] of Object.entries(powers))
        compare([measure(outcome, `${band}_power`, { channel })], [power]);
    }
    const [left, right] = [regions.left, regions.right].map(({ powers }) =>
      Object.values(powers).reduce((a, b) => a + b),
    );
    near(measure(outcome, "asymmetry", { channel: undefined }), (right - left) / (right + left), 1e-4);
  });
  t.diagnostic(`${compared} values, the worst off by ${worst.toExponential(1)}`);
  assert.ok(compared > 20_000 && worst < 0.01);
});

test("the sample's screen gives its truth, and its strips lead to each part", async (t) => {
  const page = await start(t);
  await sample(page, "A background that changes");
  await settled(page);
  near(await card(page, "Posterior rhythm"), 9.5, 0.1);
  near(await card(page, "Suppression ratio"), 20, 1.5);
  await accessible(page);

  await screen(page, "Traces");
  await choose(page, "Strips of the trends", "Trends: all");
  const strips = page.getByRole("img", { name: /^Trends, 100% computed/ });
  const { x, y, width } = await page.locator(".strips .span").boundingBox();
  await strips.waitFor();
  const read = async (minute) => {
    await page.mouse.move(x + (width * minute) / 12, y + 20);
    return page.locator(".strips output", { hasText: new RegExp(`^(${minute}:0|${minute - 1}:5)`) }).innerText();
  };
  const asymmetry = async (minute) => Number(/asymmetry (.*)/.exec(await read(minute))[1].replace("−", "-"));
  assert.ok((await asymmetry(6)) < -0.4);
  assert.match(await read(2), /left .* 0% suppressed · right .* 0% suppressed/);
  // A suppression runs from 10:04 to 10:10.
  await page.mouse.click(x + (width * 607) / 720, y + 20);
  await page.locator(".strips output", { hasText: /left .* 100% suppressed/ }).waitFor();
  await traces(page, /from 10:0[0-4]/);
  await accessible(page);

  // What is marked as bad leaves the trends.
  await page.locator(".paper").focus();
  await page.keyboard.press("m");
  for (let step = 0; step < 80; step++) await page.keyboard.press("Shift+ArrowRight");
  await page.keyboard.press("b");
  await until(async () => {
    await page.mouse.move(x + (width * 609) / 720 + Math.random() / 10, y + 20);
    return /no usable EEG/.test(await page.locator(".strips output").innerText());
  });
});

test("the strips show the episodes of discharges", withShared, async (t) => {
  const page = await start(t, data("recordings/discharges/gpd-sample1.edf"));
  await choose(page, "Strips of the trends", "Trends: all");
  await page.getByRole("img", { name: /Discharges, episodes: [1-9]/ }).hover();
  await page.locator(".strips output", { hasText: /eneralised/ }).waitFor();
});
