/** The patient on the screen and on paper, and the report for the chart. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { accessible, click, give, sample, saved, screen, settled, start, traces, until } from "./support/browser.js";
import { banner, enterPatient, fill, namedFile, printed, savedExamination, savedReport } from "./support/chart.js";
import { withPeers } from "./support/peers.js";

const TELLING = /Quokka|Q-4711|1951|May 2024|2024-05/;
const A4_MM = [210, 297];
const everything = (page) =>
  page.evaluate(() => document.title + JSON.stringify(history.state) + document.querySelector("#app").outerHTML);

async function onTremor(t, ...files) {
  const page = await start(t, ...files);
  await screen(page, "Tremor");
  await settled(page);
  return page;
}

test(
  "the header's patient is on the screen and on each printed page, and in no table or storage",
  withPeers,
  async (t) => {
    const page = await onTremor(t, namedFile("hand.edf"));
    const facts = /Quokka Testcase\s*ID Q-4711 · born 2 May 1951 \(72 y\) · female · recorded 1 May 2024, 09:30/i;
    assert.match(await banner(page).innerText(), facts);
    for (const button of ["Outcome as JSON", "Measures as CSV"])
      assert.doesNotMatch(String((await saved(page, button)).buffer), /Quokka|Q-4711|1951-|MAY|2024-05/);

    await click(page, "Report…");
    await page.getByLabel("Appendix").check();
    await fill(page, { "Your conclusion": "As measured.", Examiner: "Examiner One" });
    await page.frameLocator("iframe").getByText("Examiner One").waitFor();
    const sheets = await printed(page, await savedReport(page));
    assert.ok(sheets.length > 2);
    for (const { text } of sheets) assert.match(text, facts);
    assert.doesNotMatch(sheets.map(({ text }) => text).join(), /[a-z]_[a-z]+\s*[=:]/);
    const stored = await page.evaluate(async () => [{ ...localStorage }, { ...sessionStorage }, history.state]);
    assert.doesNotMatch(JSON.stringify(stored), TELLING);
  },
);

test("hidden or blind, the patient is neither on the page nor in a report", async (t) => {
  const page = await onTremor(t, namedFile("hand.edf"));
  page.on("dialog", (dialog) => dialog.accept());
  const look = async () => {
    await click(page, "Report…");
    await page.getByLabel("Appendix").check();
    await page.frameLocator("iframe").getByRole("heading", { name: "Methods" }).waitFor();
    const onPage = await everything(page);
    // The numbers of a drawing hold any four digits sooner or later.
    return (onPage + (await savedReport(page))).replace(/(<|&lt;)svg[^]*?\/svg/g, "");
  };
  assert.match(await look(), TELLING);
  await click(page, "Hide patients");
  assert.doesNotMatch(await look(), TELLING);
  await screen(page, "Traces");
  await traces(page, /^Traces from/);
  await click(page, "File");
  assert.doesNotMatch(await everything(page), TELLING);

  await click(page, "Show patients");
  await screen(page, "Tremor");
  await click(page, "Add to study…");
  await fill(page, { "Subject's code": "S1" });
  await click(page, "Add");
  await click(page, "Evaluate blind");
  await page.getByRole("region", { name: "Examination: B1" }).waitFor();
  await click(page, "Open the traces");
  await screen(page, "Tremor");
  await settled(page);
  assert.equal(await banner(page).innerText(), "Blind evaluation");
  assert.doesNotMatch(await look(), TELLING);
});

test(
  "the four main reports print on at most two A4 pages, with their figures and a line to sign",
  withPeers,
  async (t) => {
    const page = await start(t);
    for (const [title, parts] of [
      ["Median SEP of both hands", ["N20 latency 19.5 ms 22.5 ms", "Derivations: right", "Derivations: left"]],
      ["Functional tremor", ["Summary", "Signs", "Spectrum: posture"]],
      ["Oddball task", ["P300 latency", "Averages: off", "Averages: on"]],
      ["Lateralised discharges", ["Episodes", "EEG with the discharges", "Average discharge"]],
    ]) {
      await click(page, "Rolandic");
      await sample(page, title);
      await settled(page);
      await click(page, "Report…");
      await fill(page, { "Your conclusion": "A conclusion that takes some lines. ".repeat(12) });
      const sheets = await printed(page, await savedReport(page));
      assert.ok(sheets.length <= 2, `${title} has ${sheets.length} pages`);
      for (const { size_mm, text } of sheets) {
        assert.deepEqual(size_mm, A4_MM);
        assert.match(text, /Simulated data/);
      }
      const all = sheets.map(({ text }) => text).join(" ");
      for (const part of [...parts, "Quality of the recording", "Signature", "not a medical device"])
        assert.ok(all.includes(part), `${title} lacks ${part}`);
      assert.doesNotMatch(all, /Methods|SHA-256/);
    }
  },
);

test("a visit's analyses share a report, and another patient's is not offered", async (t) => {
  const other = namedFile("other.edf", "W-1 M 01-JAN-1980 Wombat_Testcase", 9);
  const page = await onTremor(t, other);
  for (const file of [namedFile("before.edf"), namedFile("later.edf", undefined, 7)]) {
    await give(page, file);
    await traces(page, /^Traces from/);
    await screen(page, "Tremor");
    await settled(page);
  }
  await click(page, "Report…");
  assert.equal(await page.getByRole("dialog").getByText("other.edf").count(), 0);
  await page.getByRole("dialog").getByLabel("Tremor before.edf").check();
  await accessible(page);
  const report = await savedReport(page);
  assert.match(report, /at 7\.0 Hz[^]*Signature[^]*at 5\.0 Hz[^]*Signature/);
  assert.doesNotMatch(report, /Wombat|at 9\.0 Hz/);
});

test("markup in a name, a letterhead and a conclusion stays text", async (t) => {
  const markup = (place) => `</style><img src=x onerror="alert(1)"><b>${place}&amp;`;
  const page = await start(t, namedFile("hand.edf", "X X X <b>header</b>"));
  await banner(page).getByText("<b>header</b>").waitFor();
  await enterPatient(page, { Name: markup("name"), ID: markup("id") });
  await banner(page).getByText(markup("name")).waitFor();
  await click(page, "Laboratory");
  await fill(page, { "Name of the laboratory": markup("laboratory"), Address: markup("address") });
  await screen(page, "Tremor");
  await click(page, "Report…");
  await fill(page, { "Your conclusion": markup("conclusion"), Examiner: markup("examiner") });
  const preview = page.frameLocator("iframe");
  for (const place of ["examiner", "name", "id", "laboratory", "address", "conclusion"])
    await preview.getByText(markup(place)).waitFor();
  assert.equal((await preview.locator("img, b").count()) + (await page.locator("img[src=x]").count()), 0);
});

test(
  "a page of traces gets a landscape sheet under the patient's name, and is saved with the rest",
  withPeers,
  async (t) => {
    const first = await onTremor(t, namedFile("hand.edf"));
    await screen(first, "Traces");
    await traces(first, /^Traces from/);
    await click(first, "Print…");
    await click(first, "Add to the report");
    await first.getByText("Added to the report").waitFor();
    await click(first, "Close");

    const page = await start(t, await savedExamination(first));
    await click(page, "Report…");
    await page.getByRole("dialog").getByLabel("Tremor hand.edf").check();
    const sheets = await printed(page, await savedReport(page));
    assert.deepEqual([sheets[0].size_mm, sheets.at(-1).size_mm], [A4_MM, A4_MM.toReversed()]);
    assert.equal(sheets.filter(({ size_mm }) => size_mm[0] > size_mm[1]).length, 1);
    assert.match(sheets.at(-1).text, /Quokka Testcase.*Traces from.*Acc X/);
  },
);

test("Print prints the report alone, by its button and by Ctrl P", async (t) => {
  for (const print of [
    (page) => click(page, "Print…"),
    (page) => page.getByLabel("Your conclusion").press("Control+p"),
  ]) {
    const page = await onTremor(t, namedFile("hand.edf"));
    await click(page, "Report…");
    await page.locator('iframe[aria-busy="false"]').evaluate(({ contentWindow }) => {
      contentWindow.addEventListener("beforeprint", () => (window.printedTitle = contentWindow.document.title));
    });
    await print(page);
    assert.equal(await until(() => page.evaluate(() => window.printedTitle)), "Tremor report");
  }
});

test("a patient's impossible details are refused, and what was typed stays", async (t) => {
  const page = await start(t, namedFile("hand.edf"));
  for (const [texts, message] of [
    [{ "Height in cm": "1,72" }, "has to be in cm"],
    [{ "Date of birth": "2024-05-02" }, "lies after the recording"],
    [{ At: "25:00" }, "hours and minutes"],
  ]) {
    await enterPatient(page, { Name: "Typed", ...texts });
    await page.getByRole("alert").getByText(message).waitFor();
    assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "Typed");
    await click(page, "Close");
  }
  assert.match(await banner(page).innerText(), /Quokka Testcase/);
});
