/** The public interface: the program, and the package in Node. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { analyze, open } from "rolandic";
import { edf } from "./support/edf.js";
import { json, measure, near, rolandic, set, written } from "./support/program.js";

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
