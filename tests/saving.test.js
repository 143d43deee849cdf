/** No lost work: the examination file, the laboratory's profile, the questions before leaving, and Back and Forward. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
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
  until,
  visit,
} from "./support/browser.js";
import { banner, enterPatient, fill, namedFile, savedExamination, savedReport } from "./support/chart.js";
import { PROFILE } from "./support/named.js";

const stored = (name) => join(import.meta.dirname, "stored", name);
const asFile = (name, content) => ({ name, mimeType: "", buffer: Buffer.from(content) });
const firstLine = ({ buffer }) => JSON.parse(buffer.subarray(0, buffer.indexOf("\n")));
const outcomeOn = async (page) => JSON.parse((await saved(page, "Outcome as JSON")).buffer);
const inView = (page) => page.locator(".top [aria-current=page]").innerText();

async function conclude(page, text) {
  await click(page, "Report…");
  await fill(page, { "Your conclusion": text });
  await click(page, "Close");
}

async function reportOn(page) {
  await click(page, "Report…");
  return savedReport(page);
}

/** Gives the questions that the page asks from now on, and declines each. */
function questionsOf(page) {
  const asked = [];
  page.on("dialog", (dialog) => {
    asked.push(dialog.type() === "beforeunload" ? "leave" : dialog.message());
    void dialog.dismiss();
  });
  return asked;
}

test("an examination that is reopened in a fresh profile gives the same outcome, report and file", async (t) => {
  const page = await start(t);
  await click(page, "Laboratory");
  await page.getByLabel("Limits for SEP").setInputFiles(asFile("norms.csv", "measure,low,high\nn20_latency,,22\n"));
  await click(page, "Rolandic");
  await sample(page, "Median SEP of both");
  const latency = await card(page, "N20");
  await page
    .getByRole("slider", { name: /n20.*right/i })
    .first()
    .press("ArrowRight");
  await until(async () => (await card(page, "N20")) !== latency);
  await enterPatient(page, { Name: "Typed Name", "Date of birth": "1960-02-29", "Recorded on": "2024-05-01" });
  await conclude(page, "Two lines,\nand µV.");
  await give(
    page,
    asFile(
      "a.marks.json",
      JSON.stringify({
        rolandic_marks: 1,
        recording: await page.getByLabel("Recording", { exact: true }).locator(":checked").innerText(),
        bad_spans: [{ start_s: 3, end_s: 9 }],
        notes: [{ time_s: 1, text: "moved" }],
      }),
    ),
  );
  await page.getByText("Left out, as marked").waitFor();
  await settled(page);
  const outcome = await outcomeOn(page);
  const report = await reportOn(page);
  assert.match(report, /Typed Name[^]*22\.5 ms outside<\/mark><small> \[up to 22\][^]*Two lines/);
  assert.equal(Object.keys(outcome.settings.cursors).length, 1);
  const file = await savedExamination(page);

  const fresh = await start(t, file);
  await settled(fresh);
  assert.deepEqual(await outcomeOn(fresh), outcome);
  assert.equal(await reportOn(fresh), report);
  assert.equal(await fresh.locator(".unsaved").count(), 0);
  const again = await savedExamination(fresh);
  assert.deepEqual(firstLine(again), firstLine(file));
  assert.ok(again.buffer.equals(file.buffer));
});

test("without its recording it waits for that very content, and a damaged one changes nothing", async (t) => {
  const page = await start(t, namedFile("hand.edf"));
  await enterPatient(page, { ID: "Corrected-1" });
  const whole = await savedExamination(page);
  const small = await savedExamination(page, false);

  const fresh = await start(t, small);
  await fresh.getByText("Now open hand.edf").waitFor();
  await give(fresh, namedFile("hand.edf", undefined, 7));
  await fresh.getByText("these are not the files").waitFor();
  await banner(fresh).getByText("ID Q-4711").waitFor();
  await give(fresh, small, namedFile("renamed.edf"));
  await banner(fresh).getByText("ID Corrected-1").waitFor();

  const flipped = Buffer.from(whole.buffer);
  flipped[flipped.length - 9] ^= 1;
  const edited = (from, to) => Buffer.from(whole.buffer.toString("latin1").replace(from, to), "latin1");
  for (const [content, message] of [
    [whole.buffer.subarray(0, -1), /should have/],
    [flipped, /hand\.edf in it has changed/],
    [edited('"files":[0]', '"files":[7]'), /first line cannot be read/],
    [edited('examination":1', 'examination":2'), /newer Rolandic/],
    ["", /does not begin/],
  ]) {
    await give(fresh, asFile("bad.exam", content));
    await fresh.getByRole("alert").getByText(message).waitFor();
  }
  assert.equal(await fresh.getByLabel("Recording", { exact: true }).locator("option").count(), 2);
});

test("an examination and a profile of format 1 open whole", async (t) => {
  const page = await start(t, stored("examination-1.exam"));
  await settled(page);
  const report = await reportOn(page);
  for (const part of ["Stored Name", "A stored conclusion.", "Stored Examiner", "outside limits (6 to 9)"])
    assert.ok(report.includes(part), part);
  const { settings } = await outcomeOn(page);
  assert.deepEqual(
    [settings.band_hz, settings.bad_spans_s[0].slice(0, 2)],
    [
      [2, 20],
      [1, 2],
    ],
  );

  await give(page, stored("laboratory-1.profile.json"));
  await page.getByText("The laboratory's profile is now").waitFor();
  await click(page, "Laboratory");
  const original = JSON.parse(readFileSync(stored("laboratory-1.profile.json"), "utf8"));
  assert.deepEqual(JSON.parse((await saved(page, "Save the profile")).buffer), original);
});

test("reloading and closing ask only while there is work that is not saved", async (t) => {
  const page = await start(t);
  const asked = questionsOf(page);
  await sample(page, "Essential tremor");
  await settled(page);
  await page.reload();
  assert.deepEqual(asked, []);

  await give(page, namedFile("hand.edf"));
  await screen(page, "Tremor");
  await conclude(page, "Not to be lost.");
  await page.evaluate(() => location.reload());
  await until(() => asked.length === 1);
  await click(page, "Close this recording");
  assert.deepEqual(asked, ["leave", "Your work on hand.edf is not saved. Close it all the same?"]);
  assert.match(await reportOn(page), /Not to be lost/);

  await savedExamination(page);
  await page.locator(".unsaved").waitFor({ state: "detached" });
  await page.reload();
  assert.equal(asked.length, 2);
});

test("a blind evaluation asks about work in another tab, which is out of sight and then comes back", async (t) => {
  const page = await start(t, namedFile("hand.edf"));
  await screen(page, "Tremor");
  await click(page, "Add to study…");
  await fill(page, { "Subject's code": "S1" });
  await click(page, "Add");
  await click(page, "Keep and lock…");
  await click(page, "Apply");
  await screen(page, "Tremor");
  await conclude(page, "Not to be lost.");

  const other = await visit(t, page.context());
  const asked = [];
  other.on("dialog", (dialog) => (asked.push(dialog.message()), dialog.accept()));
  await click(other, "Study");
  await click(other, "Open Study");
  await click(other, "Evaluate blind");
  await page.getByText("put aside in this tab").waitFor();
  assert.match(asked[0], /Another tab has work on a recording that is not saved/);
  assert.doesNotMatch(await page.locator("#app").innerHTML(), /Quokka|hand\.edf|Not to be lost/);

  await click(other, "Unblind");
  await screen(page, "Tremor");
  assert.match(await reportOn(page), /Quokka[^]*Not to be lost/);
});

test("Back and Forward move between screens and recordings, and a closed one leads to the start", async (t) => {
  const page = await start(t, namedFile("hand.edf"));
  await screen(page, "Tremor");
  // A preview that changes adds no steps.
  await click(page, "Report…");
  for (const text of ["First words", "Second words"]) {
    await fill(page, { "Your conclusion": text });
    await page.frameLocator("iframe").getByText(text).waitFor();
  }
  await savedReport(page);
  await page.getByRole("link", { name: "Learn" }).click();
  await click(page, "Laboratory");
  await give(page, namedFile("other.edf", "W-1 M 01-JAN-1980 Wombat_Testcase"));
  await banner(page).getByText("Wombat").waitFor();
  for (const [move, name] of [
    ["goBack", "Laboratory"],
    ["goBack", "Learn"],
    ["goBack", "Tremor"],
    ["goBack", "Traces"],
    ["goForward", "Tremor"],
  ]) {
    await page[move]();
    await until(async () => (await inView(page)) === name);
  }
  await banner(page).getByText("Quokka").waitFor();
  page.once("dialog", (dialog) => dialog.accept());
  await click(page, "Close this recording");
  await page.goBack();
  await page.getByText("Drop a recording").waitFor();
});

test("a profile is remembered, moves to another browser, and gives its limits by the patient's age", async (t) => {
  const page = await start(t, namedFile("hand.edf"));
  await screen(page, "Tremor");
  await choose(page, "Preset", "Kovács 2008");
  await click(page, "Keep as a protocol…");
  await fill(page, { "Name of the protocol": "As in the thesis" });
  await click(page, "Keep");
  await click(page, "Laboratory");
  await fill(page, { "Name of the laboratory": "Example Laboratory", "Examiners, one on each line": "First Examiner" });
  await choose(page, "Notch", "50 Hz");
  await page.getByLabel("Logo").setInputFiles(asFile("logo.png", await page.locator(".brand").screenshot()));
  await page.getByAltText("The logo").waitFor();
  await page.getByLabel("Limits for Tremor").setInputFiles(asFile("wrong.csv", "time,x\n0,1\n"));
  await page.getByRole("alert").getByText("no table of limits").waitFor();
  await page.getByLabel("Limits for Tremor").setInputFiles(asFile("norms.csv", PROFILE.limits[0].text));
  await page.getByRole("button", { name: "norms.csv" }).waitFor();
  await accessible(page);
  const file = await saved(page, "Save the profile");
  const later = await visit(t, page.context());
  await click(later, "Laboratory");
  assert.deepEqual((await saved(later, "Save the profile")).buffer, file.buffer);

  const other = await start(t, file, namedFile("hand.edf"));
  await traces(other, /^Traces from/);
  await screen(other, "Tremor");
  await choose(other, "Protocol", "As in the thesis");
  await until(async () => (await outcomeOn(other)).settings.preset === "kovacs-2008");
  const limits = other.getByRole("region", { name: "Against your normal limits" });
  await limits.getByRole("row", { name: /Hz 6 9 Outside/ }).waitFor();
  await enterPatient(other, { "Date of birth": "1951-05-01" });
  await limits.getByRole("row", { name: /Hz 4 9 Within/ }).waitFor();
  assert.match(await reportOn(other), /<img src="data:image\/png[^]*Example Laboratory[^]*\(73 y\)[^]*First Examiner/);

  await give(other, asFile("bad.json", JSON.stringify({ ...PROFILE, protocols: [{ name: 3 }] })));
  await other.getByRole("alert").getByText("damaged in its protocols").waitFor();
  await click(other, "Laboratory");
  assert.deepEqual((await saved(other, "Save the profile")).buffer, file.buffer);
});

test("the top bar keeps its two lines and all its controls, from a laptop to a tablet", async (t) => {
  const page = await start(t, namedFile(`${"a-long-name-".repeat(6)}.edf`));
  await screen(page, "Tremor");
  for (const [width, height, most] of [
    [1366, 768, 82],
    // The patient's facts take two lines here, and then a line of their own.
    [1024, 768, 92],
    [768, 1024, 120],
  ]) {
    await page.setViewportSize({ width, height });
    assert.ok((await page.locator(".top").boundingBox()).height <= most, `at ${width}`);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
  }
});
