/** Measures by the affected side, so that patients with a right and a left one can stand in one column. */

import type { Measure, Outcome } from "rolandic/internal";
import type { Side } from "./model.ts";

function asSide(word: unknown): Side | undefined {
  return word === "right" || word === "left" ? word : undefined;
}

/** An SEP of one side names it in its settings, and not in its measures. */
function onlySideOf({ analysis, settings }: Outcome): Side | undefined {
  const sides = analysis === "sep" && Array.isArray(settings.sides) ? [...new Set(settings.sides)] : [];
  return sides.length === 1 ? asSide(sides[0]) : undefined;
}

/** A hand whose side is not stated is filed under right, and may be the left. */
function isSideGuessed({ warnings }: Outcome): boolean {
  return warnings.some(({ code }) => code === "guessed_side");
}

/** Copies of the measures that are of one side, under "affected" or "unaffected" in place of right or left. */
export function byAffectedSide(outcome: Outcome, affected: Side | undefined): Measure[] {
  if (!asSide(affected) || isSideGuessed(outcome)) return [];
  const wordFor = (side: Side): string => (side === affected ? "affected" : "unaffected");
  const onlySide = onlySideOf(outcome);
  const overall = outcome.measures.filter(({ run, at, component }) => (run ?? at ?? component) === undefined);

  return overall.flatMap((measure) => {
    const limb = asSide(measure.channel);
    if (limb) return { ...measure, channel: wordFor(limb) };

    const stimulated = measure.condition === undefined ? onlySide : asSide(measure.condition);
    if (!stimulated) return [];
    // A peak's derivation changes with the side, as C3' to C4'. It is named only where it tells two rows apart.
    const rows = overall.filter(({ name, condition }) => name === measure.name && condition === measure.condition);
    return { ...measure, condition: wordFor(stimulated), channel: rows.length > 1 ? measure.channel : undefined };
  });
}
