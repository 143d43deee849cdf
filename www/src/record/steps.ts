/** The steps of a tremor work-up, and the bedside tests of the heart. The analyses know them by their names. */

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
  /** Its own length, where the method fixes that. */
  length_s?: number;
  /** The length of a paced breath. A high tone calls for breathing in, and a low one for breathing out. */
  breath_s?: number;
  /** What follows the marked span, and has to be recorded too. */
  after?: { instruction: string; length_s: number };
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

export const BEDSIDE_STEPS: readonly Step[] = [
  {
    name: "rest",
    title: "Five minutes of rest",
    preparation: "The patient has been lying for some minutes",
    instruction: "Lie still, and breathe as usual",
    length_s: 300,
  },
  {
    name: "deep-breathing",
    title: "Deep breathing",
    preparation: "Explain the tones: in at the high one, and out at the low one",
    instruction: "Breathe slowly and deeply",
    length_s: 60,
    breath_s: 10,
  },
  {
    name: "valsalva",
    title: "Valsalva manoeuvre",
    preparation: "Hand over the mouthpiece and its gauge",
    instruction: "Blow, and hold 40 mmHg",
    length_s: 15,
    after: { instruction: "Let go, and breathe as usual", length_s: 45 },
  },
  {
    name: "standing",
    title: "Standing up",
    preparation: "The patient lies until the tone, with someone at hand",
    instruction: "Stand up at once, and stand still",
    length_s: 60,
  },
];
