/** The numbers that are typed into a task's dialog. */

import type { Signal } from "@preact/signals";

export type NumberField = readonly [label: string, text: Signal<string>, least: number, most: number];

export function typedNumber([label, text, least, most]: NumberField): number {
  const value = Number(text.value.replace(",", "."));
  if (value >= least && value <= most) return value;
  throw new Error(`"${label}" has to be a number from ${least} to ${most}.`);
}
