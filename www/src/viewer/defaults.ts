/** How an EEG opens: as the laboratory last showed one. Other recordings get what suits them. */

import type { Filters, MontageChoice, Summary, Traces } from "rolandic/internal";
import { changeProfile, profile, type ViewDefaults } from "../profile/profile.ts";

/** The reduced montages of intensive care have this many electrodes or more. */
const FEWEST_ELECTRODES = 8;
/** A cap with more is no routine one, and is not cut down to the usual montage unasked. */
const MOST_FOR_USUAL_MONTAGE = 40;
/** A low-pass of 70 Hz needs this rate. Evoked potentials are recorded faster than the upper one, and need other filters. */
const ROUTINE_RATE_HZ = { least: 160, most: 2500 };
const USUAL_HIGH_PASS_HZ = 0.5;
const USUAL_LOW_PASS_HZ = 70;
const EAR_OR_VERTEX = /^(EEG )?(Cz|A1|A2|M1|M2)(-Ref)?$/i;

export const NO_FILTERS: Filters = { preset: null, high_pass_hz: null, low_pass_hz: null, notch_hz: null };
const USUAL_MONTAGE = "Longitudinal bipolar";

/** Whether the laboratory's way of showing an EEG applies to it. */
function isRoutineEeg({ channels, average_from_ms }: Summary): boolean {
  const eeg = channels.filter(({ kind }) => kind === "eeg");
  return (
    average_from_ms === null &&
    eeg.length >= FEWEST_ELECTRODES &&
    eeg.every(({ rate_hz }) => rate_hz <= ROUTINE_RATE_HZ.most)
  );
}

export function defaultsFor(summary: Summary): ViewDefaults {
  return isRoutineEeg(summary) ? profile.peek().view : {};
}

/** Keeps what the user chose on an EEG for the next one. */
export function remember(summary: Summary, change: ViewDefaults): void {
  if (isRoutineEeg(summary)) changeProfile({ view: { ...profile.peek().view, ...change } });
}

export function firstFilters(summary: Summary): Filters {
  const { channels, average_from_ms } = summary;
  if (average_from_ms !== null || !channels.some(({ kind }) => kind === "eeg")) return NO_FILTERS;
  const takesLowPass = channels.every(
    ({ kind, rate_hz }) => kind !== "emg" && (kind !== "eeg" || rate_hz >= ROUTINE_RATE_HZ.least),
  );
  const {
    high_pass_hz = USUAL_HIGH_PASS_HZ,
    low_pass_hz = takesLowPass ? USUAL_LOW_PASS_HZ : null,
    notch_hz = null,
  } = defaultsFor(summary);
  return { preset: null, high_pass_hz, low_pass_hz, notch_hz };
}

/** Each with its name, by which the profile knows it. */
export function montagesFor({ channels }: Summary): (readonly [MontageChoice, string])[] {
  const references = channels.filter(({ name }) => EAR_OR_VERTEX.test(name));
  return [
    ["recorded", "Referential, as recorded"],
    ...references.map(({ name }) => [{ against: name }, `Referential, to ${name}`] as const),
    ["ears", "Ipsilateral ear"],
    ["average", "Average reference"],
    ["laplacian", "Laplacian"],
    ["longitudinal", USUAL_MONTAGE],
    ["transverse", "Transverse bipolar"],
    ...profile.value.montages.map(({ name, derivations }) => [{ own: derivations }, name] as const),
  ];
}

export function montageName(summary: Summary, choice: MontageChoice): string | undefined {
  return montagesFor(summary).find(([other]) => JSON.stringify(other) === JSON.stringify(choice))?.[1];
}

/** The laboratory's montage, or else the usual one. Undefined where the recording has the electrodes for neither. */
export async function openingMontage(traces: Traces): Promise<MontageChoice | undefined> {
  const { summary } = traces;
  if (!isRoutineEeg(summary)) return undefined;
  const isDense = summary.channels.filter(({ kind }) => kind === "eeg").length > MOST_FOR_USUAL_MONTAGE;
  for (const name of [defaultsFor(summary).montage, isDense ? undefined : USUAL_MONTAGE]) {
    const choice = montagesFor(summary).find(([, other]) => other === name)?.[0];
    const montage = choice && (await traces.montage(choice).catch(() => undefined));
    if (!montage) continue;
    // The user's choice may lack an electrode or two, which the page then names. Unasked, nothing is left out.
    const isChosen = name === defaultsFor(summary).montage;
    if (montage.note === null || (isChosen && montage.traces.length >= FEWEST_ELECTRODES)) return choice;
  }
  return undefined;
}

export function filterWords({ preset, high_pass_hz, low_pass_hz, notch_hz }: Filters): string {
  if (preset) return preset === "kovacs" ? "filters of Kovács 2008" : "filters of Kovács 2008, wide EMG";
  const edge = (hz: number | null): string => (hz === null ? "off" : `${hz} Hz`);
  return `high-pass ${edge(high_pass_hz)}, low-pass ${edge(low_pass_hz)}, notch ${edge(notch_hz)}`;
}
