/** Work that is shared among workers or threads. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { root } from "../scripts/lib/shell.js";
import { launchOptions } from "./support/browser.js";
import { edf, header } from "./support/edf.js";
import { measure, near, program, set, written } from "./support/program.js";

const RATE = 1000;
const SECONDS = 900;
const CHANNELS = Array.from({ length: 40 }, (_, index) => `E${index + 1}`);
const STIMULI_MS = [123, 367, 611, 879];

let state = 1;
function noise() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32 - 0.5;
}

/** 72 MB, which are cut at 300 and 600 s. E3 holds still for 80 ms on either side of the first cut. */
function longSep() {
  const labels = [...CHANNELS, "EDF Annotations"];
  const bell = (ms, at_ms) => Math.exp(-0.5 * ((ms - at_ms) / 2.5) ** 2);
  const response = Array.from({ length: RATE }, (_, ms) =>
    STIMULI_MS.reduce((sum, stimulus) => sum + 3 * bell(ms - stimulus, 30) - 2 * bell(ms - stimulus, 20), 0),
  );
  const records = Array.from({ length: SECONDS }, (_, second) => {
    const counts = new Int16Array(labels.length * RATE);
    CHANNELS.forEach((_, channel) => {
      const weight = 10 * Math.cos(channel);
      for (let ms = 0; ms < RATE; ms++) counts[channel * RATE + ms] = Math.round(weight * response[ms] + 200 * noise());
    });
    if (second === 299) counts.fill(0, 3 * RATE - 80, 3 * RATE);
    if (second === 300) counts.fill(0, 2 * RATE, 2 * RATE + 80);
    const record = Buffer.from(counts.buffer);
    const lists = STIMULI_MS.map((ms) => `+${second}.${ms}\x14Stimulus\x14\0`);
    record.write(`+${second}\x14\x14\0${lists.join("")}`, 2 * CHANNELS.length * RATE, "latin1");
    return record;
  });
  return written("long-sep.edf", Buffer.concat([header(labels, RATE, SECONDS), ...records]));
}

function longTremor() {
  const shaking = (time_s, axis) => (300 / (axis + 1)) * Math.sin(2 * Math.PI * 5.2 * time_s) + 80 * noise();
  return written("long-tremor.edf", edf(["X", "Y", "Z"], RATE, 240, shaking));
}

/** Three hours of an inverted ECG. Its beats are 0.75 s apart, so that some fall on the cuts between its parts. */
function longEcg() {
  const potential = (time_s) =>
    20 * noise() - 1000 * Math.exp(-0.5 * ((((time_s + 0.375) % 0.75) - 0.375) / 0.012) ** 2);
  return written("long-ecg.edf", edf(["ECG"], 250, 3 * 3600, potential));
}

/** 40 minutes, with a discharge each second over the right in the middle 20. */
function longEeg() {
  const labels = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(" ");
  const field = { F4: 1, F8: 0.6, Fp2: 0.55, C4: 0.5, Fz: 0.45, Cz: 0.2, T8: 0.2 };
  const bell = (time_s, at_s, width_s) => Math.exp(-0.5 * (((time_s % 1) - at_s) / width_s) ** 2);
  const potential = (time_s, channel) => {
    const weight = Math.abs(time_s - 1200) < 600 && field[labels[channel]];
    return 30 * noise() + (weight ? weight * (70 * bell(time_s, 0.48, 0.04) - 180 * bell(time_s, 0.4, 0.018)) : 0);
  };
  return written("long-eeg.edf", edf(labels, 128, 2400, potential));
}

const SEP = { derivations: "E1", bootstrap: 40 };
const EEG = longEeg();
const JOBS = [
  { kind: "sep", path: longSep(), settings: SEP },
  { kind: "tremor", path: longTremor(), settings: { preset: "kovacs-2008", right: "X,Y,Z" } },
  { kind: "discharges", path: EEG, settings: {} },
  { kind: "trends", path: EEG, settings: {} },
  { kind: "hrv", path: longEcg(), settings: {} },
];

function withThreads(count, { kind, path, settings }) {
  const options = { env: { ...process.env, ROLANDIC_THREADS: count }, maxBuffer: 1 << 28 };
  return JSON.parse(execFileSync(program, ["analyze", kind, path, ...set(settings), "--json"], options));
}

test("the program gives the same outcome on one thread as on three, and the cuts lose nothing", () => {
  const [sep, tremor, discharges, trends, hrv] = JOBS.map((job) => {
    const outcome = withThreads(3, job);
    assert.deepEqual(outcome, withThreads(1, job), job.kind);
    return outcome;
  });
  near(measure(sep, "n20_latency"), 20, 1);
  assert.equal(measure(sep, "trials", { channel: "E1" }), SECONDS * STIMULI_MS.length);
  // Neither half is long enough to count by itself.
  assert.match(sep.methods, /0\.16 s, in E3, were cut out/);
  assert.ok(measure(tremor, "approximate_entropy") > 0);
  near(measure(trends, "analysed_duration"), 2400, 0.1);
  // The first beat lies on the first sample.
  near(measure(hrv, "beats"), (3 * 3600) / 0.75, 1);
  near(measure(hrv, "heart_rate"), 80, 0.001);
  assert.match(discharges.summary, /right at 1\.0 Hz, \w+ \((49|50|51)%/);
});

/** The package in a browser with this many cores. `orders` counts the tasks that went to the pool. */
async function packageWith(t, cores) {
  const browser = await chromium.launch(launchOptions);
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.route("**/*", (route) => {
    const name = new URL(route.request().url()).pathname.slice(1);
    if (name) return route.fulfill({ path: join(root, "pkg/dist", name) });
    return route.fulfill({ contentType: "text/html", body: '<input type="file">' });
  });
  await page.goto("https://package.test/");
  await page.evaluate(async (cores) => {
    Object.defineProperty(navigator, "hardwareConcurrency", { value: cores });
    const { postMessage } = Worker.prototype;
    window.orders = 0;
    Worker.prototype.postMessage = function (message, ...rest) {
      if (message.method === "perform") window.orders++;
      postMessage.call(this, message, ...rest);
    };
    window.rolandic = await import("/index.js");
  }, cores);
  return page;
}

async function opened(page, path) {
  await page.locator("input").setInputFiles(path);
  await page.evaluate(async () => {
    window.recording = await window.rolandic.open(document.querySelector("input").files);
  });
}

function analysed(page, { kind, settings }) {
  return page.evaluate(
    async ([kind, settings]) => {
      window.orders = 0;
      const outcome = await window.rolandic.analyze(kind, window.recording, settings);
      return { outcome, orders: window.orders };
    },
    [kind, settings],
  );
}

test("a browser gives the same outcome on one core as on three", async (t) => {
  const pages = [await packageWith(t, 1), await packageWith(t, 3)];
  for (const job of JOBS) {
    for (const page of pages) await opened(page, job.path);
    const [alone, shared] = await Promise.all(pages.map((page) => analysed(page, job)));
    assert.equal(alone.orders, 0);
    assert.ok(shared.orders >= 2, job.kind);
    assert.deepEqual(shared.outcome, alone.outcome, job.kind);
  }
});

test("a changed setting repeats only the stages that it touches, also after Stop", async (t) => {
  const page = await packageWith(t, 2);
  const ordersFor = async (change) => (await analysed(page, { kind: "sep", settings: { ...SEP, ...change } })).orders;
  await opened(page, JOBS[0].path);
  // Three parts are looked through, and three are averaged.
  assert.equal(await ordersFor({}), 6);
  assert.equal(await ordersFor({ bins: 20 }), 0);
  assert.equal(await ordersFor({ reject_uv: 90 }), 3);

  // This ends the worker that holds the average.
  const code = await page.evaluate(async (settings) => {
    const stopper = new AbortController();
    const { signal } = stopper;
    const running = window.rolandic.analyze("sep", window.recording, { ...settings, bootstrap: 10_000 }, { signal });
    setTimeout(() => stopper.abort(), 100);
    return running.catch(({ code }) => code);
  }, SEP);
  assert.equal(code, "cancelled");
  const { outcome, orders } = await analysed(page, { kind: "sep", settings: { ...SEP, bins: 25 } });
  assert.equal(orders, 0);
  near(measure(outcome, "n20_latency"), 20, 1);
});

test("a page of traces is fetched in one read, and a page that is at hand in none", async (t) => {
  const page = await packageWith(t, 2);
  await opened(page, JOBS[0].path);
  const [worker] = page.workers();
  await worker.evaluate(() => {
    const { slice } = Blob.prototype;
    Blob.prototype.slice = function (...range) {
      globalThis.reads++;
      return slice.apply(this, range);
    };
  });
  const readsFor = async (start_s) => {
    await worker.evaluate("globalThis.reads = 0");
    const reach = await page.evaluate(async (start_s) => {
      const view = (await import("/internal.js")).tracesOf(window.recording);
      const { traces } = await view.montage("recorded");
      const filters = { preset: null, high_pass_hz: 5, low_pass_hz: null, notch_hz: null };
      const request = { start_s, end_s: start_s + 10, columns: 800, traces, filters, own_filters: [], bad: [] };
      return (await view.page(request)).lines[0].reach;
    }, start_s);
    assert.ok(reach > 1);
    return worker.evaluate("globalThis.reads");
  };
  assert.equal(await readsFor(100), 1);
  assert.equal(await readsFor(100), 0);
});
