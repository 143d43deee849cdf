/** What the user says of the recording in hand: its name, and whose it is. */

import { signal } from "@preact/signals";
import { fileName } from "../ui/download.ts";
import type { Patient } from "./protocol.ts";
import type { TakeLabel } from "./takes.ts";

export interface Details extends Patient {
  title: string;
}

export const NO_DETAILS: Details = { title: "", name: "", code: "", birth: "" };
export const details = signal<Details>(NO_DETAILS);

/** As a clock on the wall shows it, in seconds since 1970. */
export function localTime_s(date: Date): number {
  return Math.floor(date.getTime() / 1000) - 60 * date.getTimezoneOffset();
}

/** `label` with the present details. The file's name ends in the time, so that no two recordings share one. */
export function withDetails(label: TakeLabel): TakeLabel {
  const { title, name, code } = details.value;
  const local = new Date(1000 * localTime_s(new Date(label.id))).toISOString();
  const time = local.slice(0, 19).replace("T", "-").replaceAll(":", "");
  return {
    ...label,
    name: `${label.simulated ? "simulated-" : ""}${fileName(title.trim()) || "recording"}-${time}.take`,
    patient: [name.trim(), code.trim()].filter(Boolean).join(", "),
  };
}
