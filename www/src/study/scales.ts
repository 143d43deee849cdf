/** The scores of the rating scales, and their totals. */

import type { Measure } from "rolandic";
import { type Box, type Scale, SCALES, type Sum, SUMS } from "./boxes.ts";
import type { Evaluation } from "./model.ts";

function added(numbers: readonly number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}

/** Null for text that is no score of this box. */
export function scoreIn(text: string, scale: Scale, box: Box): number | null {
  const score = Number(text.replace(",", "."));
  const isAllowed = score >= 0 && score <= box.most && (scale.unit !== undefined || Number.isInteger(score));
  return text.trim() !== "" && isAllowed ? score : null;
}

function given(scale: Scale, { scales }: Evaluation): number[] {
  return (scales[scale.key] ?? []).filter((score) => score !== null);
}

/** Whether the scores were entered in numbered boxes, in an order that only their examiner knows. */
export function isNumbered(scale: Scale, evaluation: Evaluation): boolean {
  return scale.orderVaries === true && given(scale, evaluation).length > 0 && !evaluation.named?.includes(scale.key);
}

export function asNamed(scale: Scale, { named = [] }: Evaluation): Partial<Evaluation> {
  return { named: [...new Set([...named, scale.key])] };
}

export function withScore(
  scale: Scale,
  evaluation: Evaluation,
  place: number,
  score: number | null,
): Partial<Evaluation> {
  const before = evaluation.scales[scale.key] ?? [];
  const scores = scale.boxes.map((_, other) => (other === place ? score : (before[other] ?? null)));
  const scales = { ...evaluation.scales, [scale.key]: scores };
  return isNumbered(scale, evaluation) ? { scales } : { scales, ...asNamed(scale, evaluation) };
}

/** A sum of some of the scores would pass for a milder case, so only a full sheet has one. */
function total(scale: Scale, evaluation: Evaluation): number | undefined {
  const scores = given(scale, evaluation);
  return scores.length === scale.boxes.length ? added(scores) : undefined;
}

function mostOf(scale: Scale): number {
  return added(scale.boxes.map(({ most }) => most));
}

function partsOf({ parts }: Sum): Scale[] {
  return SCALES.filter(({ key }) => parts.includes(key));
}

function grandTotal(sum: Sum, evaluation: Evaluation): number | undefined {
  const totals = partsOf(sum).map((scale) => total(scale, evaluation));
  return totals.every((part) => part !== undefined) ? added(totals) : undefined;
}

/** "6 of 16", "3 of 4 scores given", or nothing. */
export function standing(scale: Scale, evaluation: Evaluation): string {
  const sum = total(scale, evaluation);
  if (sum !== undefined) return scale.unit ? `${sum} ${scale.unit}` : `${sum} of ${mostOf(scale)}`;
  const count = given(scale, evaluation).length;
  return count === 0 ? "" : `${count} of ${scale.boxes.length} scores given`;
}

/** The title and the standing of each scale that was begun, and of each whole whose parts are full. */
export function standings(evaluation: Evaluation): [string, string][] {
  const lines = SCALES.map((scale): [string, string] => [scale.title, standing(scale, evaluation)]);
  for (const sum of SUMS) {
    const value = grandTotal(sum, evaluation);
    if (value !== undefined) lines.push([sum.title, `${value} of ${added(partsOf(sum).map(mostOf))}`]);
  }
  return lines.filter(([, text]) => text !== "");
}

export function scaleMeasures(evaluation: Evaluation): Measure[] {
  const totals = [
    ...SCALES.map((scale) => ({ name: scale.key, value: total(scale, evaluation), unit: scale.unit ?? "" })),
    ...SUMS.map((sum) => ({ name: sum.key, value: grandTotal(sum, evaluation), unit: "" })),
  ];
  return totals.flatMap(({ name, value, unit }) => (value === undefined ? [] : [{ name, value, unit }]));
}
