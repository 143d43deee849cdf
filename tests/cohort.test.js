/** From recordings to a comparison of groups, as a researcher goes. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  accessible,
  card,
  choose,
  click,
  give,
  sample,
  saved,
  screen,
  settled,
  start,
  traces,
} from "./support/browser.js";
import { edf } from "./support/edf.js";
import { near } from "./support/program.js";
import { asFile, fill, holds, itemsOf, stored, studyFile } from "./support/studies.js";
import { phoneFile } from "./support/tremor.js";

const groupRow = (page, name) => page.getByRole("region", { name: "Groups" }).getByRole("row", { name }).waitFor();
const textOf = ({ buffer }) =>
  String(buffer)
    .replace(/<style>[^]*?<\/style>/, "")
    .replace(/(<[^>]*>|\s)+/g, " ");

async function batch(page, files) {
  await screen(page, "Tremor");
  await click(page, "Batch…");
  await page.getByRole("dialog").locator("input[type=file]").setInputFiles(files);
  await page.getByText(`${files.length} of ${files.length} files done, 0 failed.`).waitFor();
  await click(page, "Add all to the study");
}

async function visitSubject(page, code) {
  await page.getByRole("region", { name: "Subjects" }).getByRole("button", { name: code }).click();
  await holds(page, "Code", code);
}

test("a batch becomes a comparison of the affected sides, without the hand that has no tremor", async (t) => {
  const patients = [
    ["a-right", "PD", 4, 0.1],
    ["b-left", "PD", 5, 0.1],
    ["c-left", "PD", 6, 0.1],
    ["d-right", "PD", 9, 0],
    ["e-left", "ET", 7, 0.1],
    ["f-right", "ET", 8, 0.1],
    ["g-left", "Holmes", 3, 0.1],
  ];
  const files = patients.map(([code, , hz, peakG]) => phoneFile(`${code}.csv`, hz, peakG));
  const page = await start(t, files[0]);
  await batch(page, files);
  for (const [code, group] of patients) {
    await visitSubject(page, code);
    await fill(page, { Group: group });
    await choose(page, "Affected side", code.endsWith("left") ? "Left" : "Right");
  }

  await click(page, "Compare");
  await page.getByRole("heading", { name: /1 doubtful value was left out/ }).waitFor();
  assert.equal(
    await page.getByLabel("Value", { exact: true }).locator("option:checked").textContent(),
    "tremor.frequency affected (Hz)",
  );
  await groupRow(page, /^PD 3 (5|4\.99\d*|5\.00\d*) /);
  await groupRow(page, /^ET 2 (7\.5|7\.49)/);
  await page.locator('[data-code="small_group"]').getByText("Holmes").waitFor();
  await page.locator('[data-code="doubtful_values"]').getByRole("button", { name: "Include doubtful values" }).click();
  await page.keyboard.press("Space");
  await groupRow(page, /^PD 4 /);

  await click(page, "Study");
  const report = textOf(await saved(page, "Report"));
  assert.match(report, /Frequency, affected ET 2 7\.50 Hz – Holmes 1 3\.00 Hz – PD 3 \(1 doubtful left out\) 5\.00 Hz/);
  assert.doesNotMatch(report, /Frequency, (right|left)/);

  // A second batch of the same files adds nobody and nothing.
  await page.getByLabel("Recording", { exact: true }).selectOption({ label: files[0].name });
  await batch(page, files.slice(0, 2));
  await page.getByText("7 examinations in view").waitFor();
  assert.doesNotMatch(String((await saved(page, "Save CSV")).buffer), /tremor_2/);

  // The files of the batch are at hand, though only the first was ever opened.
  await page.getByText("g-left.csv (at hand)").waitFor();
  await click(page, "Run again");
  near(await card(page, "Frequency"), 3, 0.05);
});

test("the same patients on two occasions open on a paired test", async (t) => {
  const items = itemsOf(readFileSync(stored("study-1.rolandic")));
  const [about, subject, examination] = ["about", "subject", "examination"].map((wanted) =>
    items.find(({ kind }) => kind === wanted),
  );
  const [result] = examination.open.results;
  const visit = (at, treatment, value) => {
    const measures = [{ name: "frequency", channel: "right", value, unit: "Hz" }];
    const open = { notes: "", scales: {}, results: [{ ...result, outcome: { ...result.outcome, measures } }] };
    return { ...examination, id: `e${at}${treatment}`, subject: `s${at}`, treatment, open };
  };
  const patients = [4, 5, 6, 7, 8, 9].flatMap((hz, at) => [
    { ...subject, id: `s${at}`, code: `P${at}` },
    visit(at, "off", hz),
    visit(at, "on", hz + 1 + at / 10),
  ]);
  const page = await start(t, studyFile([about, ...patients]));
  await click(page, "Compare");
  // Six changes in one direction: 2 of the 64 ways to sign them are as extreme.
  near(await card(page, "p"), 2 / 64, 0.001);
  near(await card(page, "Shift"), 1.25, 0.001);

  // Three of the examinations are too few, and the screen says so.
  const few = studyFile([
    about,
    ...patients.slice(0, 5),
    { ...examination, id: "empty", subject: "s1", open: examination.blind },
  ]);
  await give(page, { ...few, name: "few.rolandic" });
  await page.getByText("4 examinations in view").waitFor();
  await click(page, "Compare");
  await page
    .getByRole("alert")
    .getByText(/^Too few examinations share a key measure.*has 3 values/)
    .waitFor();
});

test("an SEP's affected side stands in one column, whichever derivation it has", async (t) => {
  const page = await start(t);
  await sample(page, "Median SEP of both");
  await click(page, "Add to study…");
  await fill(page, { "Subject's code": "S1" });
  await choose(page, "Affected side", "Left");
  await click(page, "Add");
  await page.getByRole("region", { name: "Subject", exact: true }).waitFor();
  const [titles, cells] = String((await saved(page, "Save CSV")).buffer)
    .split("\n")
    .map((line) => line.split(","));
  near(Number(cells[titles.indexOf("sep.n20_latency affected (ms)")]), 22.5, 0.3);
  near(Number(cells[titles.indexOf("sep.n20_latency unaffected (ms)")]), 19.5, 0.3);
});

test("a repeated code is refused, and the two subjects can be merged", async (t) => {
  const page = await start(t, stored("study-1.rolandic"));
  page.on("dialog", (dialog) => dialog.accept());
  await click(page, "Add a subject");
  await holds(page, "Code", "S2");
  await click(page, "Add an examination");
  await fill(page, { Group: "numbat", Code: "" });
  await page.getByText("A subject needs a code. This one is still S2.").waitFor();
  await page.getByLabel("Code", { exact: true }).pressSequentially("zq17");
  await page.getByText("Another subject has the code Zq17. This one is still S2.").waitFor();
  await accessible(page);
  const subjects = async () =>
    itemsOf((await saved(page, "Save as a file")).buffer).filter(({ kind }) => kind === "subject");
  assert.deepEqual((await subjects()).map(({ code }) => code).sort(), ["S2", "Zq17"]);

  await click(page, "Merge into Zq17");
  await page.getByRole("button", { name: /Zq17.*3 examinations/ }).waitFor();
  const [only, ...others] = await subjects();
  assert.deepEqual([only.group, others], ["simulated", []]);
  assert.match(only.notes, /Group of the merged S2: numbat/);
});

/** A trembling hand, with a header as EDF+ has it. */
function named(name, patient, hz) {
  const buffer = edf(["Right acc X"], 100, 30, (time_s) => 100 * Math.sin(2 * Math.PI * hz * time_s));
  buffer.write(patient.padEnd(80), 8, "latin1");
  buffer.write("Startdate 01-JAN-2020 X X X".padEnd(80), 88, "latin1");
  buffer.write("mg".padEnd(8), 256 + 96, "latin1");
  return asFile(name, buffer);
}

async function beginToAdd(page, file) {
  await give(page, file);
  await traces(page, /^Traces from/);
  await screen(page, "Tremor");
  await settled(page);
  await click(page, "Add to study…");
}

test("a study keeps the conclusion and the patient, who is in no table and nowhere while hidden", async (t) => {
  const secrets = /Quokka|Q4711|1951|2020/;
  const page = await start(t);
  page.on("dialog", (dialog) => dialog.accept());
  await beginToAdd(page, named("first.edf", "Q4711 F 02-MAY-1951 Test_Quokka", 5));
  await fill(page, { "Subject's code": "S1", "Your conclusion": "As <b>before</b>." });
  await click(page, "Add");
  await page.getByText(/^Patient: Test Quokka · ID Q4711/).waitFor();

  // The next recording of this patient finds its subject, and another patient's is kept from it.
  await beginToAdd(page, named("second.edf", "Q4711 F 02-MAY-1951 Test_Quokka", 6));
  await holds(page, "Subject's code", "S1");
  await click(page, "Close");
  await beginToAdd(page, named("third.edf", "W0815 M 03-JUN-1960 Test_Wombat", 7));
  await fill(page, { "Subject's code": "s1" });
  await click(page, "Add");
  await page.getByRole("alert").getByText("S1 is another person").waitFor();
  await fill(page, { "Subject's code": "S2" });
  await page.getByLabel("Keep the patient’s name").uncheck();
  await click(page, "Add");
  await holds(page, "Code", "S2");
  const file = await saved(page, "Save as a file");
  assert.doesNotMatch(JSON.stringify(itemsOf(file.buffer)), /Wombat|W0815/);

  const fresh = await start(t, file);
  await holds(fresh, "Conclusion on Tremor", "As <b>before</b>.");
  const table = String((await saved(fresh, "Save CSV")).buffer);
  assert.match(table, /,68,female,/);
  assert.doesNotMatch(table.replace(/\d+\.\d+/g, ""), secrets);
  assert.match(textOf(await saved(fresh, "Report")), /Test Quokka[^]*Conclusion: As &lt;b&gt;before/);

  await fresh.evaluate(() => localStorage.setItem("rolandic.preferences", '{"version":1,"hides_patients":true}'));
  await fresh.reload();
  await give(fresh, file);
  await holds(fresh, "Code", "S1");
  assert.doesNotMatch(await fresh.locator("#app").innerText(), secrets);
  assert.doesNotMatch(textOf(await saved(fresh, "Report")).replace(/[0-9a-f]{64}/g, ""), secrets);
});

test("a stored study with a patient, an affected side and a conclusion opens whole", async (t) => {
  const file = stored("study-1-patient.rolandic");
  const page = await start(t, file);
  await page.getByText(/^Patient: Test Quokka · ID Q4711/).waitFor();
  await holds(page, "Conclusion on Tremor", "Simulated, for the tests.");
  assert.match(String((await saved(page, "Save CSV")).buffer), /tremor\.frequency affected \(Hz\)/);
  assert.deepEqual(itemsOf((await saved(page, "Save as a file")).buffer), itemsOf(readFileSync(file)));
});
