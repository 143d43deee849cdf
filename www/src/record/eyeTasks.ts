/** What the target does in each task of an eye examination. Angles are in degrees, with right and up positive. */

export interface Angles {
  x: number;
  y: number;
}

/** The target stands at these angles for a time, or swings that far to either side as a sine. */
export interface Move extends Angles {
  length_s: number;
  hz?: number;
}

export interface EyeTask {
  /** Its span is marked `Condition/NAME`. */
  name: string;
  title: string;
  instruction: string;
  /** `reach` is how far the window lets the target go. */
  moves(reach: Angles): Move[];
}

/** The analysis calibrates on steps of 5° or more. A horizontal task needs twice that for saccades of two sizes. */
export const LEAST_REACH: Angles = { x: 10, y: 5 };

const CALIBRATION = { x: 15, y: 10, hold_s: 2 };
/** Steps come at uneven times, so that they cannot be foreseen. */
const HOLD = { shortest_s: 1.5, longest_s: 2.5 };
const STEPS = { widest: 20, shares: [0.5, 0.75, 1], repeats: 2 };
const ANTISACCADES = { x: 10, repeats: 10 };
const PURSUIT = { x: 15, hz: 0.25, length_s: 20 };
const FIXATION_S = 30;

function centre(length_s: number): Move {
  return { x: 0, y: 0, length_s };
}

function hold_s(): number {
  return HOLD.shortest_s + (HOLD.longest_s - HOLD.shortest_s) * Math.random();
}

/** To each of the angles on either side, in random order, and back to the centre after each. */
function awayAndBack(angles: readonly number[], repeats: number): Move[] {
  const sides = Array.from({ length: repeats }, () => angles.flatMap((x) => [x, -x])).flat();
  const shuffled = sides.map((x) => ({ x, place: Math.random() })).toSorted((a, b) => a.place - b.place);
  return [centre(hold_s()), ...shuffled.flatMap(({ x }) => [{ x, y: 0, length_s: hold_s() }, centre(hold_s())])];
}

function calibration(reach: Angles): Move[] {
  const sides = [1, 0, -1, 0, 1, 0];
  const length_s = CALIBRATION.hold_s;
  const across = sides.map((side) => ({ x: side * Math.min(reach.x, CALIBRATION.x), y: 0, length_s }));
  const upright = sides.map((side) => ({ x: 0, y: side * Math.min(reach.y, CALIBRATION.y), length_s }));
  return [centre(length_s), ...across, ...upright];
}

export const EYE_TASKS: readonly EyeTask[] = [
  {
    name: "calibration",
    title: "Calibration",
    instruction: "Keep your head still, and look at the dot wherever it goes.",
    moves: calibration,
  },
  {
    name: "saccades",
    title: "Steps",
    instruction: "Look at the dot as soon as it jumps.",
    moves: ({ x }) =>
      awayAndBack(
        STEPS.shares.map((share) => share * Math.min(x, STEPS.widest)),
        STEPS.repeats,
      ),
  },
  {
    name: "pursuit",
    title: "Pursuit",
    instruction: "Follow the dot with your eyes.",
    moves: ({ x }) => [centre(1), { ...PURSUIT, x: Math.min(x, PURSUIT.x), y: 0 }, centre(1)],
  },
  {
    name: "antisaccades",
    title: "Antisaccades",
    instruction: "When the dot jumps to one side, look as far to the other side. Then look at it in the middle again.",
    moves: () => awayAndBack([ANTISACCADES.x], ANTISACCADES.repeats),
  },
  {
    name: "fixation",
    title: "Fixation",
    instruction: "Keep looking at the dot.",
    moves: () => [centre(FIXATION_S)],
  },
];
