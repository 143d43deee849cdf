/** The steps of a tremor work-up. The analysis knows them by their names. */

export interface Step {
  /** Its span is marked `Condition/NAME`. */
  name: string;
  title: string;
  /** What the examiner gets ready. */
  preparation: string;
  /** What the patient does from the starting tone on. */
  instruction: string;
  metronome_hz?: number;
  /** Whether tones at uneven times call for a quick movement. */
  hasCues?: true;
}

/** The analysis drops the first 3 s, and a block of its spectrum is about 8 s long. */
export const LENGTHS_S = [15, 20, 30, 60, 120, 300, 900];

const RESTING = "The hands rest until the tone";

function tapping(hz: number): Step {
  return {
    name: `tapping-${hz}hz`,
    title: `Tapping at ${hz} Hz`,
    preparation: "The arm that trembles most is held out",
    instruction: "Tap with the other hand, in time with the clicks",
    metronome_hz: hz,
  };
}

export const STEPS: readonly Step[] = [
  {
    name: "rest",
    title: "Rest",
    preparation: "The forearms lie on the armrests",
    instruction: "Let the hands lie supported and relaxed",
  },
  { name: "posture", title: "Posture", preparation: RESTING, instruction: "Hold the arms out" },
  {
    name: "posture-500g",
    title: "Posture with 500 g",
    preparation: "Fix 500 g to each hand",
    instruction: "Hold the arms out, with 500 g",
  },
  {
    name: "posture-1000g",
    title: "Posture with 1,000 g",
    preparation: "Fix 1,000 g to each hand",
    instruction: "Hold the arms out, with 1,000 g",
  },
  {
    name: "kinetic",
    title: "Movement",
    preparation: "The hands carry no weight",
    instruction: "Move slowly to and fro",
  },
  {
    name: "intention",
    title: "Finger to target",
    preparation: "Hold a target at arm's length",
    instruction: "Move the finger from the nose to a target",
  },
  tapping(1),
  tapping(3),
  tapping(5),
  {
    name: "distraction",
    title: "Distraction",
    preparation: "The arms are held out",
    instruction: "Count aloud from 100 downwards, in sevens",
  },
  {
    name: "ballistic",
    title: "Quick movements",
    preparation: "The arm that trembles most is held out",
    instruction: "At each high tone, point fast with the other hand",
    hasCues: true,
  },
];
