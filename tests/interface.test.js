/** The public interface: the program, and the package in Node. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { analyze, convert, open, report, visitReport } from "rolandic";
import { edf } from "./support/edf.js";
import { namedEdf, PROFILE } from "./support/named.js";
import { json, measure, near, rolandic, scratch, set, written } from "./support/program.js";

const bytes = gunzipSync(readFileSync(new URL("../assets/samples/median-nerve-sep.avr.gz", import.meta.url)));
const average = written("median.avr", bytes);
const pulses = written(
  "pulses.edf",
  edf(["Cz", "Pulse"], 40, 30, (time, channel) => (channel === 0 ? 12.5 : time % 1 > 0.5 ? 100 : 0)),
);

test("info has the documented shape, with statistics only on request", () => {
  const channel = { name: "Cz", kind: "eeg", unit: "uV", rate_hz: 40, samples: 1200 };
  const { channels, ...rest } = json("info", pulses);
  assert.deepEqual([channels[0], rest], [channel, { format: "EDF", duration_s: 30, events: [], warnings: [] }]);
  near(json("info", pulses, "--stats").channels[0].mean, 12.5, 1e-9);
  assert.equal(json("info", pulses, ...set({ threshold_channel: "pulse" })).events.length, 30);
  assert.match(rolandic("info", pulses).stdout, /^EDF, 30 s, 2 channels, 0 events/);
});

test("an outcome has the documented shape, and its settings give it again", () => {
  const outcome = json("analyze", "sep", average, "--preset", "hart-2003", ...set({ bins: 20 }));
  assert.deepEqual(Object.keys(outcome), [
    "schema",
    "version",
    "analysis",
    "inputs",
    "summary",
    "methods",
    "settings",
    "measures",
    "warnings",
  ]);
  near(measure(outcome, "n20_latency"), 19.3, 0.05);
  assert.deepEqual(
    json("analyze", "sep", average, "--settings", written("old.json", JSON.stringify(outcome))),
    outcome,
  );
  assert.ok(json("analyze", "sep", average, "--series").series.length > 256);
});

test("a failure is JSON with a code and a non-zero status, or a line on standard error", () => {
  const threshold = set({ threshold_channel: "Pulse" });
  const cases = [
    [["info", written("empty.edf", "")], "empty_file", /0 bytes/],
    [["info", "absent.edf"], "missing_file", /absent\.edf/],
    [["analyze", "sep", average, ...set({ bin: 3 })], "unknown_setting", /"bin".*bins/],
    [["analyze", "sep", pulses, ...threshold, ...set({ trigger: "S9" })], "no_trigger", /"S9".*Threshold\/Pulse/],
    [["analyze", "sep", pulses, ...threshold], "rate_too_low", /40 Hz.*edge at 30 Hz/],
    [["analyze", "seep", average], "unknown_analysis", /sep/],
    [["analyze"], "usage", /KIND/],
  ];
  for (const [args, code, message] of cases) {
    const { status, stdout } = rolandic(...args, "--json");
    const { error } = JSON.parse(stdout);
    assert.deepEqual([status, error.code], [1, code]);
    assert.match(error.message, message);
    assert.match(rolandic(...args).stderr, message);
  }
});

test("the package gives the program's answers", async () => {
  const recording = await open([{ name: "median.avr", bytes }]);
  assert.deepEqual(await recording.info(), json("info", average));
  const { measures, ...rest } = await analyze("sep", recording, { preset: "hart-2003", window_ms: [12, 60] });
  const native = json("analyze", "sep", average, "--preset", "hart-2003", ...set({ window_ms: "12,60" }));
  assert.deepEqual({ ...rest, measures: native.measures }, native);
  assert.equal(measures.length, native.measures.length);
  native.measures.forEach(({ value }, row) => near(measures[row].value, value, 1e-5 * Math.abs(value)));
});

test("the package fails with a code, can be stopped, and goes on afterwards", async () => {
  await assert.rejects(open([new File([], "empty.edf")]), { name: "RolandicError", code: "empty_file" });
  const recording = await open([new File([bytes], "median.avr")]);
  const stopper = new AbortController();
  const stopped = analyze("sep", recording, {}, { signal: stopper.signal, onProgress: () => stopper.abort() });
  await assert.rejects(stopped, { code: "cancelled" });
  near(measure(await analyze("sep", recording), "p30_latency"), 29.6, 0.05);
});

const hand = { name: "hand.edf", bytes: namedEdf() };
const handPath = written(hand.name, hand.bytes);
const profile = { name: "lab.json", bytes: Buffer.from(JSON.stringify(PROFILE)) };
const profilePath = written(profile.name, profile.bytes);
const flag = (outcome) => outcome.measures.find(({ name }) => name === "frequency_outside_limits")?.value;
/** The drawings differ in their last digits between the program and wasm, and the program's day is that of UTC. */
const wordsOf = (html) => html.replace(/<svg[^]*?<\/svg>|Report of [^<]*/g, "");

function programReport(...args) {
  const path = written("report.html", "");
  assert.equal(rolandic("analyze", "tremor", handPath, "--report", path, ...args).stderr, "");
  return readFileSync(path, "utf8");
}

test("the program takes a profile's protocol and limits, with the age from the header unless it is corrected", () => {
  const withProfile = (...args) => json("analyze", "tremor", handPath, "--profile", profilePath, ...args);
  const outcome = withProfile("--protocol", "narrow");
  assert.deepEqual([outcome.settings.band_hz, outcome.settings.age, flag(outcome)], [[2, 20], 72, 1]);
  assert.doesNotMatch(JSON.stringify(outcome), /Quokka|Q-4711|1951-|MAY|2024-05/);
  assert.deepEqual(withProfile("--settings", written("again.json", JSON.stringify(outcome))), outcome);
  assert.equal(flag(withProfile("--born", "1951-05-01")), 0);
  assert.equal(flag(withProfile(...set({ limits: "" }))), undefined);
  assert.match(withProfile("--protocol", "Wide").error.message, /no protocol "Wide" for tremor\. It has "Narrow"/);
  assert.match(withProfile("--born", "1951-02-31").error.message, /a day such as/);
  for (const [text, message] of [
    ['{"rolandic_profile":2}', /newer Rolandic/],
    ['{"rolandic_profile":1,"limits":3}', /no sound profile/],
    ["{}", /no laboratory's profile/],
  ])
    assert.match(json("analyze", "tremor", handPath, "--profile", written("bad.json", text)).error.message, message);
});

test("the package makes the program's report, short or full, with the patient or without", async () => {
  const recording = await open([hand]);
  assert.equal(recording.patient.name, "Quokka Testcase");
  const options = { profile, protocol: "Narrow", examiner: "Examiner One", conclusion: "a < b" };
  const short = await report("tremor", recording, {}, options);
  const args = [
    "--profile",
    profilePath,
    "--protocol",
    "Narrow",
    "--examiner",
    "Examiner One",
    "--conclusion",
    "a < b",
  ];
  assert.equal(wordsOf(short), wordsOf(programReport(...args)));
  assert.match(short, /Example Laboratory[^]*Quokka Testcase[^]*outside limits \(6 to 9\)[^]*a &lt; b[^]*Examiner One/);
  assert.doesNotMatch(short, /SHA-256/);
  const corrected = await report("tremor", recording, {}, { profile, patient: { birth: "1951-05-01" }, full: true });
  assert.match(corrected, /\(73 y\)[^]*within limits \(4 to 9\)[^]*SHA-256/);
  for (const hidden of [
    await report("tremor", recording, {}, { hidePatient: true }),
    programReport("--hide-patient", "--full"),
  ])
    assert.doesNotMatch(wordsOf(hidden), /Quokka|Q-4711|May 1951|May 2024|hand\.edf/);
  await assert.rejects(report("tremor", recording, {}, { patient: { birth: "2.5.1951" } }), { code: "usage" });
});

test("two people never share a report's name", async () => {
  const one = await open([hand]);
  const other = await open([{ name: "other.edf", bytes: namedEdf("W-1 M 01-JAN-1980 Wombat_Testcase", 7) }]);
  const each = [one, other].map((recordings) => ({ kind: "tremor", recordings }));
  await assert.rejects(visitReport(each), { code: "different_patients" });
  const mixed = await report("tremor", [one, other]);
  assert.match(mixed, /name different people/);
  assert.doesNotMatch(mixed, /Quokka|Wombat/);
});

test("the package converts to the program's bytes, and refuses a misspelt setting", async () => {
  const recording = await open([hand]);
  const { files } = await convert(recording, "clean.edf", { anonymize: true });
  const [path] = json("convert", handPath, join(scratch, "clean.edf"), "--anonymize").files;
  assert.ok(readFileSync(path).equals(files[0].bytes));
  assert.equal((await open(files)).patient.name, "");
  const parts = await convert(recording, "part.vhdr", { range_s: [2, 12] });
  assert.equal((await (await open(parts.files)).info()).duration_s, 10);
  assert.ok(parts.warnings.some(({ code }) => code === "not_kept"));
  await assert.rejects(convert(recording, "clean.edf", { anonymise: true }), { code: "unknown_setting" });
});
