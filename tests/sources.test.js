/** Sources on real data, through the program. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { root } from "../scripts/lib/shell.js";
import { peer, withPeers, withPeersAndShared } from "./support/peers.js";
import { codes, json, measure, near, scratch, set, written } from "./support/program.js";
import { data, withShared } from "./support/shared.js";

const discharges = (name, settings) =>
  json("analyze", "discharges", data(`recordings/discharges/${name}.edf`), "--preset", "jung-2007", ...set(settings));
const leading = (outcome) => ({
  component: outcome.measures.find((row) => row.name === "selected" && row.value).component,
});
const position = (outcome, of) => ["x", "y", "z"].map((axis) => measure(outcome, `dipole_${axis}`, of));
const jung = join(root, "assets/tables/jung-2007-dipoles.csv");

test("generalised discharges have their leading source where the reference calculation put it", withShared, () => {
  const outcome = discharges("gpd-sample1", { template_s: 8.755 });
  const [x, y, z] = position(outcome, { component: 1 });
  near(Math.hypot(x - 19, y - 42, z - 11), 0, 10);
  assert.ok(measure(outcome, "residual_variance", { component: 1 }) < 5);
  // The periods alternate around 1.1 and 1.6 s, so one discharge more or less moves their median by 0.1 s. NumPy's is
  // 1.31 s at a loose threshold, and 1.49 s at the strict one.
  const { value, low, high } = outcome.measures.find(({ name }) => name === "interval");
  assert.ok(value < 1.4 && low < 1.31 && 1.31 < high);
  assert.ok(codes(outcome).includes("pvaf_short"));
});

test(
  "lateralised discharges come from the right, and neither an ordinary clip nor rhythmic delta is periodic",
  withShared,
  () => {
    const outcome = discharges("lpd-sample1", { template_s: 34.645, threshold: 0.75 });
    assert.ok(position(outcome, leading(outcome))[0] > 10);
    near(measure(outcome, "interval"), 1.22, 0.05);
    for (const template_s of ["off", 5, 12, 19, 26, 33, 40, 47])
      assert.equal(measure(discharges("other-sample1", { template_s }), "periodic"), 0, `marked at ${template_s}`);
    assert.equal(measure(discharges("grda-sample1", {}), "periodic"), 0);
  },
);

test("patterns that are added to healthy EEG get their rate and their side", withPeersAndShared, (t) => {
  const clips = peer("added_discharges.py", data("labelled/clinical-eeg"), scratch);
  const wrong = clips.filter(({ path, rate_hz, side }) => {
    const { measures } = json("analyze", "discharges", path, ...set({ components: 2 }));
    const row = (wanted) => measures.find(({ name }) => name === wanted);
    return !(Math.abs(row("discharge_rate")?.value - rate_hz) <= 0.25 && row("lateralised")?.label === side);
  });
  t.diagnostic(`${clips.length - wrong.length} of ${clips.length}`);
  assert.deepEqual(wrong, []);
});

function correlation(a, b) {
  const dot = (x, y) => Object.keys(x).reduce((sum, name) => sum + x[name] * y[name], 0);
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

test("the largest maps of a real recording are python-picard's", withPeersAndShared, () => {
  const path = data("formats/eeglab/eeglab/eeglab_data.set");
  const { series } = json("analyze", "discharges", path, "--series", ...set({ ica_on: "recording", band_hz: "1,57" }));
  const ours = [];
  for (const { name, component, channel, y } of series)
    if (name === "component_map") (ours[component - 1] ??= {})[channel] = y[0];
  const best = peer("picard_maps.py", path)
    .slice(0, 10)
    .map((map) => Math.max(...ours.map((own) => Math.abs(correlation(map, own)))));
  assert.ok(best.filter((value) => value > 0.95).length >= 7, String(best));
});

test("the Talairach volume gives most of the paper's positions the paper's label", withPeers, (t) => {
  const [atlas, atlas_names] = peer("talairach.py", scratch);
  const { measures } = json("analyze", "clusters", jung, ...set({ atlas, atlas_names }));
  const rows = readFileSync(jung, "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));
  const agreeing = rows.filter(([patient, component, place]) =>
    measures.some(
      (row) =>
        row.label &&
        row.condition === `patient ${patient}` &&
        row.component === Number(component) &&
        place.slice(2).startsWith(row.label.toLowerCase()),
    ),
  );
  t.diagnostic(`${agreeing.length} of ${rows.length}`);
  assert.ok(agreeing.length >= 24, `${agreeing.length} of ${rows.length}`);
});

test("every real electrode file puts its electrodes where their names say", withShared, () => {
  const names = [
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T7",
    "C3",
    "Cz",
    "C4",
    "T8",
    "P7",
    "P3",
    "Pz",
    "P4",
    "P8",
    "O1",
    "O2",
  ];
  const rows = names.map((_, row) =>
    Array.from({ length: 100 }, (_, at) => Math.sin(row * at + 1).toFixed(3)).join(" "),
  );
  const average = written(
    "cap.avr",
    `Npts= 100 TSB= -10 DI= 1 SB= 1 SC= 1 Nchan= 18\n${names.join(" ")}\n${rows.join("\n")}\n`,
  );
  const places = (settings) => {
    const outcome = json("analyze", "dipole", average, "--series", ...set(settings));
    assert.deepEqual(
      [outcome.error, codes(outcome).includes("electrode_axes")],
      [undefined, false],
      settings.electrodes,
    );
    return new Map(
      outcome.series.filter(({ name }) => name === "electrode_position").map(({ channel, y }) => [channel, y]),
    );
  };
  const standard = places({});
  const files = [
    "mne-python/easycap-M1.txt",
    "mne-python/simulation.elp",
    "mne-python/colin27_1020.elc",
    "BVEF2lslconfig/RNP-LA-32.bvef",
    "mne-testing-data/captrak_coords.bvct",
    "eeglab/Standard-10-20-Cap81.ced",
    "eeglab/Standard-10-20-Cap19.ced",
    "eeglab/eeglab_chan32.locs",
    "eeglab/Standard-10-20-Cap19.locs",
    "../bids-tsv/mne-bids/sub-01_ses-eeg_space-CapTrak_electrodes.tsv",
  ];
  for (const file of files) {
    const found = places({ electrodes: data(`formats/electrodes/${file}`) });
    assert.ok(found.size >= 15, file);
    for (const [name, place] of found)
      assert.ok(correlation(place, standard.get(name)) > Math.cos(Math.PI / 6), `${name} of ${file}`);
  }
});
