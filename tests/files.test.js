/** Writing files for other programs, bundles on the page, and the limits. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { python } from "../scripts/lib/python.js";
import { accessible, card, click, exported, give, screen, start, traces } from "./support/browser.js";
import { edf, header } from "./support/edf.js";
import { peer, withPeers, withPeersAndShared } from "./support/peers.js";
import { json, measure, near, program, scratch, set, written } from "./support/program.js";
import { data, onlyIf, withShared } from "./support/shared.js";
import { tremorTable } from "./support/tremor.js";

const at = (name) => join(scratch, name);
const zipped = (folder) => (spawnSync(python, ["-m", "zipfile", "-c", `${folder}.zip`, folder]), `${folder}.zip`);

function alike(found, wanted, steps) {
  assert.equal(found.rows.length, wanted.rows.length);
  near(found.rate_hz, wanted.rate_hz, 1e-6);
  wanted.rows.forEach((row, channel) => {
    const span = row.reduce((a, b) => Math.max(a, b)) - row.reduce((a, b) => Math.min(a, b));
    assert.equal(found.rows[channel].length, row.length);
    row.forEach((value, sample) => near(found.rows[channel][sample], value, span / steps));
  });
}

test("MNE and pyedflib read what is written, within a step and with every event", withPeersAndShared, () => {
  const source = data("recordings/oddball/oddball_1.vhdr");
  const [whole] = peer("read_back.py", source);
  const wanted = { ...whole, rows: whole.rows.map((row) => row.slice(0, 60 * whole.rate_hz)) };
  const events = whole.events.filter(([onset, label]) => onset < 60 && !label.startsWith("New Segment"));
  assert.ok(events.length > 20);
  for (const [ending, steps] of Object.entries({ edf: 2 ** 16, bdf: 2 ** 24, vhdr: 2 ** 22 })) {
    assert.ok(
      json("convert", source, at(`out.${ending}`), ...set({ range_s: "0,60" })).files.includes(at(`out.${ending}`)),
    );
    for (const found of peer("read_back.py", at(`out.${ending}`))) {
      alike(found, wanted, steps);
      const marks = found.events.filter(([, label]) => !label.startsWith("New Segment"));
      assert.deepEqual(
        marks.map(([onset, label]) => [onset.toFixed(4), label]),
        events.map(([onset, label]) => [onset.toFixed(4), label]),
      );
    }
  }
  const average = data("formats/avr-mul/mne-python/simulation.mul");
  json("convert", average, at("out.avr"));
  const [[found], [original]] = [
    peer("read_back.py", at("out.avr")),
    peer("read_back.py", average.replace(".mul", ".avr")),
  ];
  alike(found, original, 100);
  assert.equal(found.first_s, original.first_s);
});

test("edfio and pyedflib find a part's equipment, filters and start, in records within the limit", withPeers, () => {
  const source = peer("edf_header.py", at("wide.edf"), "write");
  json("convert", at("wide.edf"), at("part.edf"), ...set({ range_s: "1.375,4.375" }));
  const part = peer("edf_header.py", at("part.edf"));
  for (const field of ["equipment", "transducer", "prefilter"]) assert.equal(part[field], source[field]);
  assert.deepEqual([part.start, part.strict_fraction_s], ["09:30:01.375000", 0.375]);
  assert.deepEqual([part.onsets_s, part.strict_onsets_s], [[1.125], [1.125]]);
  assert.ok((statSync(at("part.edf")).size - part.header_bytes) / part.records <= 61_440);
  const [mne] = peer("read_back.py", at("part.edf"));
  assert.deepEqual([mne.events, mne.rows[0].length], [[[1.125, "Go"]], 3 * 2048]);
});

test("the logs that BrainFlow writes open with their EEG, rate and markers", withPeers, () => {
  for (const log of peer("brainflow_logs.py", scratch)) {
    const { format, channels, events } = json("info", log.path, "--stats");
    const eeg = channels.filter(({ kind }) => kind === "eeg");
    assert.deepEqual([format, eeg.length, eeg[0].samples], ["BrainFlow", log.sds.length, log.samples], log.path);
    assert.equal(eeg[0].rate_hz, log.rate_hz, log.path);
    eeg.forEach(({ sd }, index) => near(sd, log.sds[index], 1e-3));
    assert.deepEqual(
      events.map(({ onset_s }) => Math.round(onset_s * log.rate_hz)),
      log.marker_samples,
    );
  }
});

test("a recording that an output would replace is kept whole, and an old table of results is not", () => {
  mkdirSync(at("kept"));
  const first = written("kept/p1.edf", edf(["Cz"], 100, 3, Math.sin));
  const second = written("kept/p2.edf", edf(["Pz"], 100, 2, Math.cos));
  const bytes = readFileSync(second);
  assert.match(json("convert", first, second).warnings.at(-1).message, /p2\.edf as p2\.old\.edf/);
  assert.equal(json("convert", first, second).warnings.at(-1).code, "kept_old_file");
  assert.deepEqual(readFileSync(at("kept/p2.old.edf")), bytes);

  json("convert", at("kept/p2.old.edf"), at("kept/b.vhdr"));
  const before = json("info", at("kept/b.vhdr"), "--stats");
  json("convert", first, at("kept/b.vhdr"));
  assert.deepEqual(json("info", at("kept/b.old.vhdr"), "--stats"), before);

  const hand = written("kept/hand.csv", tremorTable(5));
  const table = written("kept/other.csv", tremorTable(6));
  for (const target of [table, table, at("kept/results.xlsx"), at("kept/results.xlsx")])
    json("analyze", "tremor", hand, "--table", target);
  assert.equal(readFileSync(at("kept/other.old.csv"), "utf8"), tremorTable(6));
  assert.deepEqual(
    readdirSync(at("kept")).filter((name) => /^(other|results)/.test(name)),
    ["other.csv", "other.old.csv", "results.xlsx"],
  );
});

test("BIDS tables apply from the folders above, the nearest first", withPeers, () => {
  for (const subject of ["sub-1", "sub-2"]) {
    mkdirSync(at(`above/${subject}/ses-a/eeg`), { recursive: true });
    written(`above/${subject}/ses-a/eeg/${subject}_ses-a_task-go_eeg.edf`, edf(["Cz"], 100, 3, Math.sin));
  }
  written("above/task-go_events.tsv", "onset\tduration\ttrial_type\n1\t0\tshared\n");
  written("above/task-stop_events.tsv", "onset\tduration\ttrial_type\n1\t0\tanother task\n");
  written("above/sub-2/sub-2_task-go_events.tsv", "onset\tduration\ttrial_type\n1\t0\town\n");
  const zip = zipped(at("above"));
  for (const [entry, label] of Object.entries({ "sub-1": "shared", "sub-2": "own" })) {
    const file = at(`above/${entry}/ses-a/eeg/${entry}_ses-a_task-go_eeg.edf`);
    for (const args of [[file], [at("above"), ...set({ entry })], [zip, ...set({ entry })]])
      assert.equal(json("info", ...args).events[0].label, label);
  }
});

test("Nihon Kohden's own file and its EDF export give the same signals", withShared, () => {
  const [own, twin] = ["nihon-kohden/mne-testing-data/MB0400FU.EEG", "edf/mne-testing-data/MB0400FU.EDF"].map((path) =>
    json("info", data(`formats/${path}`), "--stats"),
  );
  own.channels.slice(0, 19).forEach(({ sd }, index) => near(sd / twin.channels[index].sd, 1, 1e-3));
});

test("a write never harms its input, and a failed one leaves the old file and no other", () => {
  mkdirSync(at("safe"));
  const source = written("safe/a.edf", edf(["Cz"], 100, 3, Math.sin));
  json("convert", source, at("safe/b.vhdr"));
  const before = readdirSync(at("safe")).map((name) => [name, readFileSync(at(`safe/${name}`))]);
  assert.equal(json("convert", source, source).error.code, "unwritable_file");
  assert.equal(json("convert", at("safe/b.vmrk"), at("safe/b.vhdr")).error.code, "unwritable_file");
  assert.equal(json("convert", source, at("safe/b.vhdr"), ...set({ range_s: "7,9" })).error.code, "no_channels");
  assert.deepEqual(
    readdirSync(at("safe")).map((name) => [name, readFileSync(at(`safe/${name}`))]),
    before,
  );
});

test(
  "input past each limit is refused under a cap of 1 GB on memory",
  onlyIf(process.platform === "linux", "the cap needs Linux"),
  () => {
    const large = written("large.csv", tremorTable(5).repeat(2));
    truncateSync(large, 2.1e9);
    const codes = Buffer.from(
      Int16Array.from({ length: 8 * 5_100_000 }, (_, sample) => (sample % 8 === 1 ? 10 : 0)).buffer,
    );
    const inputs = {
      1024: written(
        "wide.edf",
        edf(
          Array.from({ length: 1025 }, (_, number) => `E${number}`),
          1,
          1,
          () => 0,
        ),
      ),
      "1 MHz": written(
        "fast.edf",
        edf(["Cz"], 1_000_001, 1, () => 0),
      ),
      "5 million": written("busy.edf", Buffer.concat([header(["Trigger"], 8000, 5100), codes])),
      "2 GB": large,
    };
    for (const [limit, path] of Object.entries(inputs)) {
      const { stdout } = spawnSync("sh", ["-c", 'ulimit -v 1000000; exec "$0" info "$1" --json', program, path], {
        encoding: "utf8",
      });
      assert.deepEqual(
        [JSON.parse(stdout).error.code, JSON.parse(stdout).error.message.includes(limit)],
        ["over_limit", true],
      );
    }
  },
);

test(
  "a BIDS folder and its zip give a row for each recording, and open on the page with their events",
  withPeers,
  async (t) => {
    for (const hz of [4, 6]) {
      mkdirSync(at(`bids/sub-${hz}/eeg`), { recursive: true });
      json("convert", written("hand.csv", tremorTable(hz)), at(`bids/sub-${hz}/eeg/sub-${hz}_task-rest_eeg.vhdr`));
      written(`bids/sub-${hz}/eeg/sub-${hz}_task-rest_eeg.json`, "{}");
    }
    written("bids/task-rest_events.tsv", "onset\tduration\ttrial_type\n1.5\t0\tknock\n");
    written("bids/participants.tsv", "participant_id\tage\nsub-4\t61\nsub-6\t72\n");
    for (const path of [at("bids"), zipped(at("bids"))]) {
      assert.equal(json("info", path).error.code, "several_recordings");
      assert.equal(json("info", path, ...set({ entry: "sub-6" })).events[0].label, "knock");
      assert.deepEqual(
        json("analyze", "tremor", path, "--each").examinations.map(({ outcome }) =>
          Math.round(measure(outcome, "frequency")),
        ),
        [4, 6],
      );
    }
    const page = await start(t, at("bids.zip"));
    await page.getByRole("complementary").getByRole("button", { name: /knock/ }).waitFor();
    await screen(page, "Tremor");
    near(await card(page, "Frequency"), 4, 0.05);
  },
);

test(
  "a phone's zip opens on the page, and is exported as what the program would write",
  withPeersAndShared,
  async (t) => {
    cpSync(data("formats/text-phyphox/imu_phyphox"), at("phone"), { recursive: true });
    const page = await start(t, zipped(at("phone")));
    await traces(page, /Linear Acceleration x/);
    assert.equal(await page.locator(".notice").count(), 0);
    json("convert", at("phone.zip"), at("phone.bdf"));
    assert.deepEqual((await exported(page, "BDF+, 24 bits")).buffer, readFileSync(at("phone.bdf")));
    await give(
      page,
      ...["EEG", "21E", "LOG", "PNT"].map((ending) => data(`formats/nihon-kohden/mne-testing-data/MB0400FU.${ending}`)),
    );
    await traces(page, /Fp1-F7, F7-T3/);
    await click(page, "Export…");
    await page.getByLabel("Anonymize").check();
    await click(page, "Prepare");
    await page.locator('[data-code="free_text"]').waitFor();
    assert.match(await page.locator(":focus").innerText(), /^Save recording\.edf/);
    await accessible(page);
    await page.keyboard.press("Escape");
    await page.getByRole("dialog").waitFor({ state: "detached" });
  },
);
