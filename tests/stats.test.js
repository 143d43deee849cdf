import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { accessible, card, choose, colours, sample, start, type, until } from "./support/browser.js";
import { peer, withPeers } from "./support/peers.js";
import { codes, json, measure, near, rolandic, scratch, set, written } from "./support/program.js";
import { tremorTable } from "./support/tremor.js";

const stats = (table, settings) => json("analyze", "stats", written("table.csv", table), ...set(settings));

test("every test agrees with SciPy, with ties and without, on both sides of 50 cases", withPeers, () => {
  for (const { columns, results, auc, shift, lilliefors, sensitivity } of peer("statistics_cases.py")) {
    const wide = ["a,b", ...columns[0].map((a, at) => `${a},${columns[1][at]}`)].join("\n");
    const long = [
      "patient,group,x",
      ...columns.flatMap((values, group) => values.map((x, at) => `p${at},g${group},${x}`)),
    ].join("\n");
    const two = { value: "x", group: "group", where: "group!=g2" };
    const asked = {
      "mann-whitney": [long, two],
      "kruskal-wallis": [long, { value: "x", group: "group" }],
      wilcoxon: [wide, { value: "a", other: "b" }],
      kendall: [wide, { value: "a", other: "b" }],
      normality: [wide, { value: "a" }],
    };
    const found = {};
    for (const [name, [statistic, p]] of Object.entries(results)) {
      found[name] = stats(asked[name][0], { test: name, ...asked[name][1] });
      near(measure(found[name], "statistic"), statistic, 1e-8);
      near(measure(found[name], "p_value") / p, 1, name === "normality" ? 1e-4 : 1e-7);
    }
    near(measure(found["mann-whitney"], "shift"), shift, 1e-12);
    // Both come from simulations; ours has a standard error of at most 0.005, and theirs is interpolated in a table.
    near(measure(found.normality, "p_lilliefors"), lilliefors, 0.03);
    const roc = stats(long, { test: "roc", positive: "g0", cut_off: 0, ...two });
    near(measure(roc, "auc"), auc, 1e-12);
    const { low, high } = roc.measures.find(({ name, at }) => name === "sensitivity" && at === undefined);
    near(low, sensitivity[0], 1e-8);
    near(high, sensitivity[1], 1e-8);
    assert.equal(measure(stats(long, { test: "wilcoxon", ...two }), "p_value"), measure(found.wilcoxon, "p_value"));
    assert.ok(codes(found["mann-whitney"]).includes("shared_subjects"));
  }
});

test("a group of one, missing values and a misspelt filter are named, and channels get Holm's correction", () => {
  const rows = ["C3", "C4"].flatMap((channel, shift) =>
    [1, 2, 3, 4, 5, 6, 7, 8].map((x) => `${channel},${x > 4 ? "b" : "a"},${x > 4 ? x - 2.5 * shift : x}`),
  );
  const table = ["channel,group,x", ...rows, "C3,a,NA", "Cz,a,1", "Cz,b,2"].join("\n");
  const settings = { test: "mann-whitney", value: "x", group: "group" };
  const outcome = stats(table, { ...settings, by: "channel" });
  near(measure(outcome, "p_value", { channel: "C3" }), 2 / 70, 1e-12);
  near(measure(outcome, "p_holm", { channel: "C3" }), 4 / 70, 1e-12);
  assert.deepEqual(codes(outcome), ["missing_values", "small_group"]);
  assert.match(stats(table, { ...settings, where: "channel=Cz" }).error.message, /"a" has 1 value/);
  assert.match(stats(table, { ...settings, where: "channel!=C5" }).error.message, /holds only C3, C4, Cz/);
});

test("a batch goes on past a bad file, into one table and one report, and overwrites no input", () => {
  const files = [
    written("a.csv", tremorTable(5)),
    written("bad.edf", "0       nonsense"),
    written("c.csv", tremorTable(7)),
  ];
  const [table, report] = ["batch.csv", "batch.html"].map((name) => join(scratch, name));
  const run = rolandic("analyze", "tremor", ...files, "--each", "--wide", "--table", table, "--report", report);
  assert.equal(run.status, 1);
  assert.match(run.stderr, /bad\.edf/);
  const lines = readFileSync(table, "utf8").trim().split("\n");
  const column = lines[0].split(",").indexOf("tremor.frequency right (Hz)");
  near(Number(lines[1].split(",")[column]), 5, 0.05);
  near(Number(lines[3].split(",")[column]), 7, 0.05);
  assert.match(readFileSync(report, "utf8"), /Failed: bad\.edf/);
  const { examinations } = json("analyze", "tremor", ...files, "--each");
  assert.deepEqual(
    examinations.map(({ outcome }) => outcome !== undefined),
    [true, false, true],
  );
  assert.equal(json("analyze", "tremor", files[0], "--table", files[0]).error.code, "unwritable_file");
  assert.equal(readFileSync(files[0], "utf8"), tremorTable(5));
});

test("a report has the figures, the settings in words, the hash and the conclusion", () => {
  const path = join(scratch, "report.html");
  const { inputs } = json(
    "analyze",
    "tremor",
    written("a.csv", tremorTable(5)),
    "--set",
    "band_hz=1,30",
    "--report",
    path,
    "--full",
    "--conclusion",
    "a < b",
  );
  const report = readFileSync(path, "utf8");
  for (const part of [
    "<svg",
    "band-passed from 1 to 30 Hz",
    inputs[0].sha256,
    "a &lt; b",
    "Kovács",
    "Rolandic 0.",
    "not a medical device",
  ])
    assert.ok(report.includes(part), part);
});

test("the samples show the published figures, and a click moves the cut-off", async (t) => {
  const page = await start(t);
  await sample(page, "SEP consistency in patients");
  near(await card(page, "p"), 0.001, 0.0005);
  await choose(page, "Value", "p5");
  await until(async () => (await card(page, "p")) === 0.028);
  await choose(page, "Test", "ROC");
  const cutOff = await card(page, "Cut-off");
  for (const canvas of await page.locator("figure canvas").all()) await until(async () => (await colours(canvas)) > 10);
  await page.getByRole("group", { name: /^Cut-off\./ }).click({ position: { x: 400, y: 150 } });
  await until(async () => (await card(page, "Cut-off")) !== cutOff);
  await accessible(page);

  await page.getByRole("button", { name: "Rolandic" }).click();
  await sample(page, "Tremor frequency after surgery");
  const median = (group, value) =>
    page
      .getByRole("region", { name: "Groups" })
      .getByRole("row", { name: new RegExp(`^${group} \\d+ ${value} `) })
      .waitFor();
  await median("PD", "2.225");
  await median("ET", "3.125");
  assert.ok((await card(page, "p")) < 0.05);
  await choose(page, "Value", "shift_day2_hz");
  await median("PD", "2.2(05)?");
  await type(page, "Only rows where", "disease=PD");
  await page.getByRole("alert").getByText("has 1 group").waitFor();
});
