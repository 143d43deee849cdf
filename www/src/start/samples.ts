/** The recordings that come with the page. */

import medianAverage from "../../../assets/samples/median-nerve-sep.avr.gz?inline";
import medianPositions from "../../../assets/samples/median-nerve-sep.sfp.gz?inline";
import hartTable from "../../../assets/tables/hart-2003-consistency.csv?raw";
import kovacsTable from "../../../assets/tables/kovacs-2008-surgery.csv?raw";
import jungTable from "../../../assets/tables/jung-2007-dipoles.csv?raw";
import { computed } from "@preact/signals";
import type { Settings } from "rolandic";
import { sampleFiles } from "rolandic/internal";
import { sessionOf } from "../analysis/session.ts";
import { Doc, type Origin } from "../state/doc.ts";
import { opening } from "../state/opening.ts";
import { show, workspace } from "../state/workspace.ts";

export interface Sample extends Origin {
  title: string;
  about: string;
  badge: string;
  /** The analysis that it opens on. */
  kind: string;
  settings: Settings;
  /** The files of each run, the main one first. */
  runs(): Promise<File[][]>;
}

/** The page's policy forbids `fetch` even for a data address. */
async function unpack(name: string, address: string): Promise<File> {
  const packed = Uint8Array.from(atob(address.slice(address.indexOf(",") + 1)), (character) => character.charCodeAt(0));
  const bytes = await new Response(
    new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).arrayBuffer();
  return new File([bytes], name);
}

const REAL: readonly Sample[] = [
  {
    title: "Median-nerve SEP, 256 channels",
    about: "The average of 6,000 stimuli to the right arm, with the electrodes' positions.",
    credit: "Recorded by Graichen and others (2015), from the SpharaPy package, © Uwe Graichen, BSD 3-Clause licence.",
    simulated: false,
    badge: "Real recording",
    kind: "sep",
    settings: { preset: "hart-2003", sides: ["right"] },
    runs: async () => [
      [await unpack("median-nerve-sep.avr", medianAverage), await unpack("median-nerve-sep.sfp", medianPositions)],
    ],
  },
];

function table(name: string, text: string): Pick<Sample, "runs" | "simulated" | "badge"> {
  return { simulated: false, badge: "Published table", runs: () => Promise.resolve([[new File([text], name)]]) };
}

const TABLES: readonly Sample[] = [
  {
    ...table("hart-2003-consistency.csv", hartTable),
    title: "SEP consistency in patients",
    about: "Corticobasal degeneration against other parkinsonian patients, hand by hand.",
    credit: "The numbers of 't Hart (2003), first runs only.",
    kind: "stats",
    settings: {
      test: "mann-whitney",
      value: "p4",
      group: "group",
      where: ["group!=control"],
      positive: "CBGD",
    },
  },
  {
    ...table("kovacs-2008-surgery.csv", kovacsTable),
    title: "Tremor frequency after surgery",
    about: "The shift after effective operations, in Parkinson's disease and essential tremor.",
    credit: "The numbers of Kovács (2008).",
    kind: "stats",
    settings: {
      test: "mann-whitney",
      value: "shift_month3_hz",
      group: "disease",
      where: ["effective=yes"],
      positive: "ET",
    },
  },
  {
    ...table("jung-2007-dipoles.csv", jungTable),
    title: "Sources of periodic discharges",
    about: "29 dipoles of six patients with Creutzfeldt-Jakob disease, clustered.",
    credit: "The numbers of Jung and others (2007), Brain Research 1143, 228–237.",
    kind: "clusters",
    settings: { preset: "jung-2007" },
  },
];

/** None until the core has named its own, so that no sample moves away under the pointer. */
export const samples = computed<Sample[]>(() => {
  const simulated = workspace.catalogue.value.samples.map(({ truth, settings, ...sample }, index) => ({
    ...sample,
    credit: `The truth: ${truth}`,
    simulated: true,
    badge: "Simulated",
    settings: Object.fromEntries(settings),
    runs: async () => (await sampleFiles(index)).map((file) => [file]),
  }));
  return simulated.length > 0 ? [...REAL, ...simulated, ...TABLES] : [];
});

export function openSample(sample: Sample): Promise<void> {
  return opening(async () => {
    const docs = await Promise.all((await sample.runs()).map((files) => Doc.open(files, { origin: sample })));
    const analysis = workspace.catalogue.value.analyses.find(({ kind }) => kind === sample.kind);
    for (const doc of docs) {
      const session = analysis && sessionOf(doc, analysis);
      session?.include(docs);
      session?.edit(sample.settings);
    }
    show(docs, sample.kind);
  });
}
