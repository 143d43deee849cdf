/** What is left out of a recording: on the page, and in the program. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { accessible, click, give, saved, screen, settled, start, traces, until } from "./support/browser.js";
import { codes, json, measure, rolandic, scratch, set, written } from "./support/program.js";

const RATE_HZ = 500;
const SECONDS = 40;
const ELECTRODES = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "O1", "O2"];

/** Evenly spread from −1 to 1, and the same for the same seed. */
function randoms(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 1073741823.5 - 1;
}

/** Noise with stimuli, as a table. Only O2 follows them, with an artefact of a loose lead, and it is noisy besides. */
function spoiled(name, seed = 1) {
  const random = randoms(seed);
  const lines = [["time (s)", ...[...ELECTRODES, "X1"].map((label) => `${label} (uV)`), "marker"].join(",")];
  for (let at = 0; at < RATE_HZ * SECONDS; at++) {
    const since = at % 107;
    const values = [...ELECTRODES, "X1"].map((label) =>
      label === "O2" ? 80 * random() + 40 * Math.exp(-(((since - 25) / 4) ** 2)) : 10 * random(),
    );
    const isLost = at >= 6 * RATE_HZ && at < 8 * RATE_HZ;
    lines.push(
      [at / RATE_HZ, ...values.map((value) => (isLost ? 0 : value.toFixed(3))), since === 0 ? "S1" : ""].join(","),
    );
  }
  return written(name, lines.join("\n"));
}

test("what is left out is shown beside the traces, and overruling it changes the result", async (t) => {
  const page = await start(t, spoiled("simulated-spoiled.csv"));
  const line = page.locator(".preparation summary");
  assert.equal(
    await line.innerText(),
    "10 channels used. Left out: O2 (far noisier than the rest), X1 (no scalp electrode); 2.0 s in 1 span (a dropout or railing).",
  );
  await accessible(page);
  if (process.env.PICTURES) await page.screenshot({ path: join(process.env.PICTURES, "preparation.png") });

  await screen(page, "Detection");
  await settled(page);
  const detected = async () => measure(JSON.parse((await saved(page, "Outcome as JSON")).buffer), "response_detected");
  assert.equal(await detected(), 0);
  await line.click();
  await click(page, "Use it: O2");
  await page.getByRole("button", { name: "Leave it out: O2" }).waitFor();
  await settled(page);
  assert.equal(await detected(), 1);

  // The choice is a mark, which the program takes too.
  await page.getByRole("button", { name: /^6\.0–8\.0 s/ }).click();
  await traces(page, /./);
  await page.getByRole("button", { name: /^Marks/ }).click();
  const marks = await saved(page, "Save the marks");
  assert.deepEqual(JSON.parse(marks.buffer).kept_channels, ["O2"]);
  written(marks.name, marks.buffer);
  assert.equal(measure(json("analyze", "detection", join(scratch, "simulated-spoiled.csv")), "response_detected"), 1);

  // It follows the recording into a batch.
  await screen(page, "Detection");
  await settled(page);
  const sentence = await page.locator(".result h1").innerText();
  await click(page, "Batch…");
  await click(page, "Take the 1 open recording");
  await page.getByRole("dialog").getByText(sentence).waitFor();
});

test("a channel's polarity can be inverted", async (t) => {
  const page = await start(t);
  await give(page, spoiled("simulated-inverted.csv"));
  await click(page, "Channels");
  await click(page, "Cz is inverted");
  await until(async () => (await page.getByLabel("Cz is inverted").getAttribute("aria-pressed")) === "true");
  await screen(page, "Detection");
  await settled(page);
  assert.deepEqual(JSON.parse((await saved(page, "Outcome as JSON")).buffer).settings.invert, ["Cz"]);
});

test("a recording given as its three files counts once, alone and in a batch", () => {
  rolandic("convert", spoiled("one.csv"), join(scratch, "rec.vhdr"));
  const files = ["eeg", "vhdr", "vmrk"].map((ending) => join(scratch, `rec.${ending}`));
  const once = json("analyze", "detection", files[1]);
  const thrice = json("analyze", "detection", ...files);
  assert.deepEqual(thrice.measures, once.measures);
  assert.ok(codes(thrice).includes("repeated_recording"));
  assert.equal(json("analyze", "detection", "--each", ...files).examinations.length, 1);
});

test("files that name different people get a warning, unless they are subjects", () => {
  const files = [1, 2].map((seed) => {
    const path = join(scratch, `person-${seed}.edf`);
    rolandic("convert", spoiled(`person-${seed}.csv`, seed), path);
    const bytes = readFileSync(path);
    bytes.write(`P-${seed}00 F 0${seed}-MAY-1951 Simulated_${seed}`.padEnd(80), 8, "latin1");
    return written(`person-${seed}.edf`, bytes);
  });
  assert.ok(codes(json("analyze", "detection", ...files)).includes("different_patients"));
  assert.ok(!codes(json("analyze", "detection", ...files, ...set({ subjects: "on" }))).includes("different_patients"));
});

test("an outcome of the first release gives other files its method alone, and a preset replaces that method", () => {
  const [own, other] = [1, 2].map((seed) => spoiled(`patient-${seed}.csv`, seed));
  const outcome = json("analyze", "detection", own, ...set({ bad_spans_s: "20:30", top_hz: 40, channels: "Cz,Pz" }));
  delete outcome.settings.decided_for;
  const stored = written("outcome.json", JSON.stringify(outcome));
  assert.deepEqual(json("analyze", "detection", own, "--settings", stored).measures, outcome.measures);

  const foreign = json("analyze", "detection", other, "--settings", stored);
  assert.deepEqual([foreign.settings.bad_spans_s, foreign.settings.top_hz], [[], 40]);
  assert.ok(codes(foreign).includes("foreign_decisions"));

  const { settings } = json("analyze", "detection", own, "--settings", stored, "--preset", "melges-2008");
  assert.deepEqual([settings.top_hz, settings.channels, settings.bad_spans_s], [73, ["Cz", "Pz"], [[20, 30]]]);
});
