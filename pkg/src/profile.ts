/** A laboratory's profile, in format 1. `docs/laboratory.md` describes its file, which the program reads too. */

import type { Letterhead } from "../generated/types.ts";
import { type Check, having, isObject, isSwitch, isText, listOf, optional, orNull } from "./checks.ts";
import { RolandicError } from "./error.ts";
import type { Settings } from "./inputs.ts";

export const PROFILE_FORMAT = 1;

/** Settings that the laboratory has named. They hold nothing that was decided about one patient. */
export interface Protocol {
  name: string;
  analysis: string;
  settings: Settings;
}

/** The table of normal limits that one analysis uses, unless another is chosen. */
export interface LimitsTable {
  analysis: string;
  /** That of its file. */
  name: string;
  text: string;
}

export interface OwnMontage {
  name: string;
  /** An empty one parts two groups. */
  derivations: string[];
}

/** How the traces of an EEG are first shown. What is absent is chosen for the recording, and null is off. */
export interface ViewDefaults {
  high_pass_hz?: number | null;
  low_pass_hz?: number | null;
  notch_hz?: number | null;
  mm_per_s?: number;
  /** The seconds of a page, in place of `mm_per_s`. */
  page_s?: number;
  clock_time?: boolean;
  uv_per_mm?: number;
  negative_up?: boolean;
  /** Its name in the list of montages. */
  montage?: string;
}

export interface Profile {
  letterhead: Letterhead;
  examiners: string[];
  protocols: Protocol[];
  limits: LimitsTable[];
  montages: OwnMontage[];
  view: ViewDefaults;
}

export const EMPTY_PROFILE: Profile = {
  letterhead: { name: "", address: "", logo: "" },
  examiners: [],
  protocols: [],
  limits: [],
  montages: [],
  view: {},
};

const isPositive: Check = (value) => typeof value === "number" && value > 0;
const isFrequency: Check = orNull(isPositive);
const isLogo: Check = (value) => value === "" || /^data:image\/(png|jpeg);base64,[\w+/=]+$/.test(String(value));

const PARTS: Record<keyof Profile, Check> = {
  letterhead: having({ name: optional(isText), address: optional(isText), logo: optional(isLogo) }),
  examiners: listOf(isText),
  protocols: listOf(having({ name: isText, analysis: isText, settings: isObject })),
  limits: listOf(having({ analysis: isText, name: isText, text: isText })),
  montages: listOf(having({ name: isText, derivations: listOf(isText) })),
  view: having({
    high_pass_hz: optional(isFrequency),
    low_pass_hz: optional(isFrequency),
    notch_hz: optional(isFrequency),
    mm_per_s: optional(isPositive),
    page_s: optional(isPositive),
    clock_time: optional(isSwitch),
    uv_per_mm: optional(isPositive),
    negative_up: optional(isSwitch),
    montage: optional(isText),
  }),
};

/** The parts of `stored` that have the right form, and the names of those that do not. A part may be absent. */
export function soundParts(stored: unknown): { profile: Profile; damaged: string[] } {
  const given = Object(stored) as Record<string, unknown>;
  const sound: Record<string, unknown> = {};
  const damaged: string[] = [];
  for (const [key, check] of Object.entries(PARTS)) {
    if (given[key] === undefined) continue;
    if (check(given[key])) sound[key] = given[key];
    else damaged.push(key);
  }
  const profile: Profile = { ...EMPTY_PROFILE, ...sound };
  return { profile: { ...profile, letterhead: { ...EMPTY_PROFILE.letterhead, ...profile.letterhead } }, damaged };
}

/** From the text of the file `name`. */
export function readProfile(name: string, text: string): Profile {
  const refusal = (why: string): RolandicError => new RolandicError("bad_setting", `${name} ${why}`);
  let stored: { rolandic_profile?: unknown };
  try {
    stored = Object(JSON.parse(text)) as typeof stored;
  } catch {
    throw refusal("is no laboratory's profile, or it is cut short. Save the profile again where it was made.");
  }
  if (typeof stored.rolandic_profile !== "number")
    throw refusal("is no laboratory's profile. Save one on the screen Laboratory.");
  if (stored.rolandic_profile > PROFILE_FORMAT) throw refusal("was saved by a newer Rolandic. Open it there.");
  const { profile, damaged } = soundParts(stored);
  if (damaged.length > 0)
    throw refusal(`is damaged in its ${damaged.join(" and ")}. Save the profile again where it was made.`);
  return profile;
}

export function profileText(profile: Profile): string {
  return JSON.stringify({ rolandic_profile: PROFILE_FORMAT, ...profile }, null, 2);
}
