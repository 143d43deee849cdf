/** Writing files for other programs, bundles on the page, and the limits. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, truncateSync } from "node:fs";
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
      written(`bids/sub-${hz}/eeg/sub-${hz}_task-rest_events.tsv`, "onset\tduration\ttrial_type\n1.5\t0\tknock\n");
      written(`bids/sub-${hz}/eeg/sub-${hz}_task-rest_eeg.json`, "{}");
    }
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
    await traces(page, /Fp2, Fp1/);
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
