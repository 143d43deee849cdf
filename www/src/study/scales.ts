/** The rating scales, as numbered scores. Their wording belongs to their authors, and is not shipped. */

import type { Measure } from "rolandic";
import type { Evaluation } from "./model.ts";

export interface Scale {
  key: string;
  title: string;
  scores: number;
  /** Of each score. The least is 0. */
  most: number;
  /** A time may have decimals. */
  unit?: "s";
}

export const SCALES: readonly Scale[] = [
  { key: "ftm_a", title: "Fahn-Tolosa-Marin A", scores: 20, most: 4 },
  { key: "ftm_b", title: "Fahn-Tolosa-Marin B", scores: 9, most: 4 },
  { key: "ftm_c", title: "Fahn-Tolosa-Marin C", scores: 7, most: 4 },
  { key: "updrs_1", title: "UPDRS I", scores: 4, most: 4 },
  { key: "updrs_2", title: "UPDRS II", scores: 13, most: 4 },
  { key: "updrs_3", title: "UPDRS III", scores: 27, most: 4 },
  { key: "writing_time", title: "Timed writing", scores: 1, most: 600, unit: "s" },
  { key: "spiral_time", title: "Timed spiral", scores: 1, most: 600, unit: "s" },
];

export function allows(scale: Scale, score: number): boolean {
  return score >= 0 && score <= scale.most && (scale.unit !== undefined || Number.isInteger(score));
}

export function given(scale: Scale, { scales }: Evaluation): number[] {
  return (scales[scale.key] ?? []).filter((score) => score !== null);
}

/** A sum of some of the scores would pass for a milder case, so only a full sheet has one. */
export function total(scale: Scale, evaluation: Evaluation): number | undefined {
  const scores = given(scale, evaluation);
  return scores.length === scale.scores ? scores.reduce((sum, score) => sum + score, 0) : undefined;
}

export function standing(scale: Scale, evaluation: Evaluation): string {
  const [sum, count] = [total(scale, evaluation), given(scale, evaluation).length];
  if (sum === undefined) return count === 0 ? "" : `${count} of ${scale.scores} scores given`;
  return scale.unit ? `${sum} ${scale.unit}` : `${sum} of ${scale.scores * scale.most}`;
}

export function scaleMeasures(evaluation: Evaluation): Measure[] {
  return SCALES.flatMap((scale) => {
    const value = total(scale, evaluation);
    return value === undefined ? [] : [{ name: scale.key, value, unit: scale.unit ?? "" }];
  });
}
