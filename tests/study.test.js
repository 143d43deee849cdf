import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  accessible,
  card,
  choose,
  click,
  give,
  kill,
  profile,
  saved,
  screen,
  settled,
  start,
  traces,
  until,
  visit,
} from "./support/browser.js";
import { peer, withPeers } from "./support/peers.js";
import { near, written } from "./support/program.js";
import { asFile, field, fill, holds, itemsOf, stored, studyFile } from "./support/studies.js";
import { tremorFile } from "./support/tremor.js";

const PASSPHRASE = "central sulcus";

async function examine(page, file, texts, include = false) {
  await give(page, file);
  await traces(page, /^Traces from/);
  await screen(page, "Tremor");
  await settled(page);
  await click(page, "Add to study…");
  await fill(page, texts);
  await page.getByLabel("Include the recording itself").setChecked(include);
  await click(page, "Add");
  await page.getByRole("region", { name: "Subject", exact: true }).waitFor();
}

/** One subject, seen twice; the first recording is included. */
async function build(page) {
  page.on("dialog", (dialog) => dialog.accept());
  await examine(
    page,
    tremorFile("quokka-rest.csv", 5),
    { "Subject's code": "Zq17", Group: "wombat", Date: "2024-03-01", Condition: "marmoset" },
    true,
  );
  await fill(page, { Name: "Xerxes" });
  await examine(page, tremorFile("quokka-later.csv", 7), {
    "Subject's code": "Zq17",
    Date: "2024-06-09",
    Condition: "marmoset",
  });
}

async function keep(page, passphrase, inBrowser = true) {
  await click(page, "Keep and lock…");
  await page.getByLabel("Keep it in this browser").setChecked(inBrowser);
  await page.getByLabel("Lock it with a passphrase").setChecked(passphrase !== undefined);
  if (passphrase) await fill(page, { Passphrase: passphrase, "The same again": passphrase });
  await click(page, "Apply");
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

async function unlock(page, passphrase) {
  await fill(page, { Passphrase: passphrase });
  await click(page, "Unlock");
}

test("a study is built, saved, and found equal in a fresh profile, where a result runs again", async (t) => {
  const page = await start(t);
  await build(page);
  await click(page, "Rating scales…");
  await choose(page, "Scale", "UPDRS I");
  await fill(page, { Memory: "1", Thinking: "5", Mood: "3", Drive: "0" });
  await page.getByRole("alert").getByText("Not kept: Thinking").waitFor();
  await fill(page, { Thinking: "2" });
  await page.getByText("Total: 6 of 16").waitFor();
  await click(page, "Close");
  await choose(page, "Measure", "tremor.frequency right (Hz)");
  await page
    .getByRole("group", { name: "The course in numbers" })
    .getByRole("row", { name: /^marmoset 100 (7|6\.99)/ })
    .waitFor();
  await accessible(page);
  const file = await saved(page, "Save as a file");

  const fresh = await start(t, file);
  await holds(fresh, "Name", "Xerxes");
  assert.deepEqual(itemsOf((await saved(fresh, "Save as a file")).buffer), itemsOf(file.buffer));
  await fresh.getByRole("button", { name: "Run again" }).last().click();
  await fresh.getByRole("alert").getByText("quokka-later.csv is not at hand").waitFor();
  await click(fresh, "Run again");
  await settled(fresh);
  const { outcome } = itemsOf(file.buffer).find(({ date }) => date === "2024-03-01").open.results[0];
  const again = JSON.parse((await saved(fresh, "Outcome as JSON")).buffer);
  for (const key of ["inputs", "settings", "measures"]) assert.deepEqual(again[key], outcome[key]);
});

test("studies of format 1 open, and a wrong passphrase, damage and a newer format leave the open one whole", async (t) => {
  const page = await start(t, stored("study-1.rolandic"));
  await holds(page, "Name", "Xerxes");
  const plain = readFileSync(stored("study-1.rolandic"));
  const changed = (at) => Buffer.from(plain).fill(plain.at(at) ^ 1, plain.length + at, plain.length + at + 1);
  const bad = [
    [plain.subarray(0, -9), /damaged: it has \d+ bytes/],
    [changed(-40), /damaged: some of its bytes/],
    [changed(200 - plain.length), /damaged: some of its bytes/],
    [Buffer.from('{"rolandic_study":2}\n'), /newer Rolandic/],
  ];
  for (const [index, [buffer, message]] of bad.entries()) {
    await give(page, asFile(`bad${index}.rolandic`, buffer));
    assert.match(await page.getByRole("alert").getByText(`bad${index}`).innerText(), message);
    await holds(page, "Name", "Xerxes");
  }
  assert.deepEqual(itemsOf((await saved(page, "Save as a file")).buffer), itemsOf(plain));

  await give(page, stored("study-1-locked.rolandic"));
  await unlock(page, "lateral sulcus");
  await page.getByRole("alert").getByText("not the study's passphrase").waitFor();
  await unlock(page, PASSPHRASE);
  await page.getByText("Not kept in this browser, locked.").waitFor();
  await keep(page, undefined, false);
  assert.deepEqual(itemsOf((await saved(page, "Save as a file")).buffer), itemsOf(plain));
  await click(page, "Run again");
  near(await card(page, "Frequency"), 5, 0.05);
});

test("results that the first release stored, without summary or methods, show, are reported and run again", async (t) => {
  const { outcome, lead } = itemsOf(readFileSync(stored("study-1.rolandic"))).find(({ date }) => date === "2024-03-01")
    .open.results[0];
  assert.deepEqual([outcome.summary, outcome.methods], [undefined, undefined]);
  const page = await start(t, stored("study-1.rolandic"));
  await page.getByText(lead).waitFor();
  await page.getByText("An earlier Rolandic made 2 results here").waitFor();
  const report = String((await saved(page, "Report")).buffer);
  for (const part of [lead, "Tremor at 7.0 Hz", "7 of 16"]) assert.ok(report.includes(part), part);
  await click(page, "Run again");
  await settled(page);
  const again = JSON.parse((await saved(page, "Outcome as JSON")).buffer);
  assert.deepEqual(again.inputs, outcome.inputs);
  assert.ok(again.summary && again.methods);
  near(await card(page, "Frequency"), 5, 0.05);
});

test("scales have named boxes and totals, and a sheet of the first release keeps its scores", async (t) => {
  const items = itemsOf(readFileSync(stored("study-1.rolandic"))).filter(({ kind }) => kind !== "file");
  const numbered = [0, 1, 2, 3, 4, 0, 1, 2, 3];
  items.find(({ date }) => date === "2024-03-01").open.scales.ftm_b = numbered;
  const page = await start(t, studyFile(items));
  const boxes = page.getByRole("dialog").getByRole("textbox");
  const scores = () => boxes.evaluateAll((inputs) => inputs.map(({ value }) => Number(value)));
  await click(page, "Rating scales…");
  await choose(page, "Scale", "UPDRS I");
  await holds(page, "Drive", "4");
  assert.deepEqual(await scores(), [1, 2, 0, 4]);

  // Its order was the examiner's own, so no box is given a side until someone says so.
  await choose(page, "Scale", "Fahn-Tolosa-Marin B");
  await holds(page, "Score 5", "4");
  await click(page, "The order is this one: name the boxes");
  await holds(page, "Small spiral, left", "4");
  assert.deepEqual(await scores(), numbered);

  const maxima = {
    "Fahn-Tolosa-Marin A": 80,
    "Fahn-Tolosa-Marin C": 28,
    "UPDRS II": 52,
    "UPDRS III": 108,
    "UPDRS IV": 23,
    MMSE: 30,
  };
  for (const [scale, most] of Object.entries(maxima)) {
    await choose(page, "Scale", scale);
    await page.getByText("Total: no scores yet").waitFor();
    for (const box of await boxes.all()) await box.fill((await box.getAttribute("placeholder")).slice(2));
    await page.getByText(`Total: ${most} of ${most}`).waitFor();
  }
  await choose(page, "Scale", "UPDRS IV");
  await fill(page, { Sleep: "2" });
  await page.getByRole("alert").getByText("from 0 to 1").waitFor();
  await fill(page, { Sleep: "0" });
  await page.getByRole("dialog").getByText("UPDRS, I to IV: 189 of 199").waitFor();
  await choose(page, "Scale", "Fahn-Tolosa-Marin A");
  await fill(page, { "Left arm, posture": "1" });
  await page.getByRole("dialog").getByText("A to C: 121 of 144").waitFor();
  await accessible(page);
  await click(page, "Close");
  assert.match(String((await saved(page, "Save CSV")).buffer), /scales\.ftm_total,[^]*,121,189,/);
});

test("a study leaves doubtful values out of its statistics and says so, unless they are asked for", async (t) => {
  const items = itemsOf(readFileSync(stored("study-1.rolandic")));
  const [about, subject, examination] = ["about", "subject", "examination"].map((wanted) =>
    items.find(({ kind }) => kind === wanted),
  );
  const [result] = examination.open.results;
  const patients = [4, 5, 6, 7, 8, 14].flatMap((hz, at) => {
    const doubt = hz === 14 ? "no tremor was found" : undefined;
    const measures = [{ name: "frequency", channel: "right", value: hz, unit: "Hz", doubt }];
    const open = { notes: "", scales: {}, results: [{ ...result, outcome: { ...result.outcome, measures } }] };
    return [
      { ...subject, id: `s${at}`, code: `P${at}` },
      { ...examination, id: `e${at}`, subject: `s${at}`, open },
    ];
  });
  const page = await start(t, studyFile([about, ...patients]));
  const group = (name) => page.getByRole("region", { name: "Groups" }).getByRole("row", { name }).waitFor();
  await click(page, "Compare");
  await page.getByRole("heading", { name: /1 doubtful value was left out/ }).waitFor();
  await page.locator('[data-code="doubtful_values"]').getByText("no tremor was found").waitFor();
  await group(/\(Hz\) 5 6 /);
  await page.getByLabel("Include doubtful values").check();
  await page.getByRole("heading", { name: /includes 1 doubtful value/ }).waitFor();
  await group(/\(Hz\) 6 6\.5 /);
});

test("a kept study survives a killed browser, merges two tabs, and is erased by one action", async (t) => {
  const launch = profile(t);
  let context = await launch();
  let page = await visit(t, context);
  await give(page, stored("study-1.rolandic"));
  await keep(page, PASSPHRASE);
  await fill(page, { Name: "Yolande" });
  await page.getByText("Saved in this browser, locked.", { exact: true }).waitFor();
  await kill(context);

  context = await launch();
  const tabs = [await visit(t, context), await visit(t, context)];
  for (page of tabs) {
    await click(page, "Study");
    await click(page, "Open A locked study");
    await unlock(page, PASSPHRASE);
    await holds(page, "Name", "Yolande");
  }
  await Promise.all([
    field(tabs[0], "Group").pressSequentially("first tab"),
    field(tabs[1], "Notes on the subject").pressSequentially("second tab"),
  ]);
  await until(async () => (await field(tabs[1], "Group").inputValue()).includes("first tab"));
  await holds(tabs[0], "Notes on the subject", "second tab");

  page.on("dialog", (dialog) => dialog.accept());
  await click(page, "Close the study");
  await click(page, "Erase everything");
  await tabs[0].getByText("Another tab has erased this study").waitFor();
  await holds(tabs[0], "Name", "Yolande");
  await page.reload();
  await click(page, "Study");
  await page.getByRole("button", { name: "New study" }).waitFor();
  assert.equal(await page.getByText("Kept in this browser").count(), 0);
});

test("full storage is named, loses no edit, and leaves the stored study whole", async (t) => {
  const page = await start(t, stored("study-1.rolandic"));
  await keep(page);
  await page.evaluate(() => {
    window.put = IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = function (...args) {
      if (this.name === "study items") throw new DOMException("", "QuotaExceededError");
      return window.put.apply(this, args);
    };
  });
  await fill(page, { Name: "Yolande" });
  await page.getByRole("alert").getByText("storage is full").waitFor();
  const other = await visit(t, page.context());
  await click(other, "Study");
  await click(other, "Open Study");
  await holds(other, "Name", "Xerxes");
  await page.evaluate(() => (IDBObjectStore.prototype.put = window.put) && undefined);
  await click(page, "Try again");
  await holds(other, "Name", "Yolande");
});

test("while blind, no hidden field is on the page or in an export", async (t) => {
  const page = await start(t);
  await build(page);
  await click(page, "Evaluate blind");
  const seen = [];
  const look = async () =>
    seen.push(
      await page.evaluate(
        () =>
          document.querySelector("#app").outerHTML +
          [...document.querySelectorAll("input, textarea")].map(({ value }) => value),
      ),
    );
  const take = async (button) => saved(page, button).then(({ name, buffer }) => seen.push(name + buffer));
  await page.getByRole("region", { name: "Examination: B1" }).waitFor();
  await look();
  await give(page, tremorFile("quokka-later.csv", 7));
  await page.getByText("1 of the study's 2 files").waitFor();
  await look();
  await click(page, "Open the traces");
  await traces(page, /^Traces from/);
  await click(page, "File");
  await look();
  await screen(page, "Tremor");
  await settled(page);
  await look();
  for (const button of ["Outcome as JSON", "Measures as CSV", /^SVG of/]) await take(button);
  await click(page, "Report…");
  await take("Save the report");
  await click(page, "Close");
  await click(page, "Add to study…");
  await look();
  await click(page, "Add");
  await page.getByRole("button", { name: "B1 Judged" }).waitFor();
  await look();
  for (const button of ["Save CSV", "Report"]) await take(button);
  assert.match(seen.at(-2), /code,blind_tremor/);
  for (const text of seen) assert.doesNotMatch(text, /quokka|Zq17|wombat|marmoset|Xerxes|2024-0/);

  await click(page, "Unblind");
  await page.getByRole("heading", { name: "Judged blind" }).waitFor();
  assert.match(String((await saved(page, "Save CSV")).buffer), /Zq17,Xerxes,wombat,2024-03-01/);
});

test("markup and formulas in a name, a label and a file's name stay text everywhere", withPeers, async (t) => {
  const [name, label, fileName] = ['=1+1<img src=x onerror="alert(1)">', "=2+2<b>acc", "=3+3<img src=x>.csv"];
  const page = await start(t);
  await examine(page, tremorFile(fileName, 5, label), {
    "Subject's code": "@A1",
    Date: "2024-01-01",
    Condition: label,
  });
  await fill(page, { Name: name });
  await click(page, "Add an examination");
  await choose(page, "Measure", "tremor.frequency right (Hz)");
  await page.getByText(`${fileName} (at hand)`).waitFor();
  await page.getByRole("button", { name }).waitFor();
  assert.match(String((await saved(page, "Save CSV")).buffer), /\n'@A1,"'=1\+1<img/);
  const cells = peer("workbook.py", written("study.xlsx", (await saved(page, "Save xlsx")).buffer)).flat();
  assert.ok(cells.some(([kind, value]) => kind === "s" && value === name) && cells.every(([kind]) => kind !== "f"));
  assert.ok(cells.some(([kind, value]) => kind === "n" && Math.abs(value - 5) < 0.05));

  const parsed = ({ buffer }, type) =>
    page.evaluate(
      ([text, type]) => {
        const document = new DOMParser().parseFromString(text.replace(/<style>[^]*?<\/style>/, ""), type);
        return {
          text: document.documentElement.textContent,
          foreign: document.querySelectorAll("img, script, parsererror, p b, td b").length,
        };
      },
      [String(buffer), type],
    );
  const found = [
    await parsed(await saved(page, "SVG"), "image/svg+xml"),
    await parsed(await saved(page, "Report"), "text/html"),
  ];
  await screen(page, "Tremor");
  await click(page, "Report…");
  found.push(await parsed(await saved(page, "Save the report"), "text/html"));
  for (const [index, { text, foreign }] of found.entries()) {
    assert.equal(foreign, 0);
    for (const part of index === 0 ? [label] : [name, label, fileName]) assert.ok(text.includes(part), part);
  }
  assert.equal(await page.locator('img[src="x"]').count(), 0);
});

test("a batch on the page goes on past a bad file, and leads to a study and its statistics", async (t) => {
  const files = [4, 5, 6, 7].map((hz) => tremorFile(`p${hz}.csv`, hz));
  const page = await start(t, files[0]);
  await screen(page, "Tremor");
  await click(page, "Batch…");
  await page
    .getByRole("dialog")
    .locator("input[type=file]")
    .setInputFiles([asFile("bad.edf", Buffer.from("junk")), ...files]);
  await page.getByText("5 of 5 files done, 1 failed.").waitFor();
  assert.equal(
    String((await saved(page, "Save CSV")).buffer)
      .trim()
      .split("\n").length,
    6,
  );
  await click(page, "Add all to the study");
  await click(page, "Compare");
  await choose(page, "Test", "Normality");
  await choose(page, "Value", "tremor.frequency right (Hz)");
  await page
    .getByRole("region", { name: "Groups" })
    .getByRole("row", { name: /\(Hz\) 4 5\.(49|5)/ })
    .waitFor();
});

test("a study of 1,000 examinations opens, filters and saves whole", async (t) => {
  const items = itemsOf(readFileSync(stored("study-1.rolandic")));
  const [about, subject, examination] = ["about", "subject", "examination"].map((wanted) =>
    items.find(({ kind }) => kind === wanted),
  );
  const many = Array.from({ length: 1000 }, (_, at) => [
    ...(at % 2 ? [] : [{ ...subject, id: `s${at >> 1}`, code: `P${at >> 1}x` }]),
    { ...examination, id: `e${at}`, subject: `s${at >> 1}` },
  ]);
  const page = await start(t, studyFile([about, ...many.flat()]));
  await page.getByText("1,000 examinations in view").waitFor();
  await keep(page);
  await fill(page, { Search: "p317x" });
  await page.getByText("2 examinations in view").waitFor();
  assert.equal(itemsOf((await saved(page, "Save as a file")).buffer).length, 1501);
});
