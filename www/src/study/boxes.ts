/** The boxes of each rating scale, by body part, side and task. The scales' own wording belongs to their authors, and is not shipped. */

export interface Box {
  /** What a row of the sheet is about. */
  row: string;
  /** The side, limb or task within the row; empty if the row has one box. */
  column: string;
  /** The least is 0. */
  most: number;
}

export interface Scale {
  key: string;
  title: string;
  /** In the order in which their scores are stored. */
  boxes: readonly Box[];
  /** A time may have decimals. */
  unit?: "s";
  /** Printed copies differ in the order of sides and tasks, so a sheet with numbered boxes may have another order than this. */
  orderVaries?: true;
}

/** Scales whose totals add up to one. */
export interface Sum {
  key: string;
  title: string;
  parts: readonly string[];
}

const SEVEREST = 4;
const YES = 1;
const LONGEST_S = 600;
const SIDES = ["right", "left"];
const LIMBS = ["right arm", "left arm", "right leg", "left leg"];
const STATES = ["rest", "posture", "action"];

function row(name: string, columns: readonly string[]): Box[] {
  return columns.map((column) => ({ row: name, column, most: SEVEREST }));
}

function singles(names: readonly string[], most = SEVEREST): Box[] {
  return names.map((name) => ({ row: name, column: "", most }));
}

export const SCALES: readonly Scale[] = [
  {
    key: "ftm_a",
    title: "Fahn-Tolosa-Marin A",
    orderVaries: true,
    boxes: [
      ...row("Face", ["rest"]),
      ...row("Tongue", ["rest", "posture"]),
      ...row("Voice", ["action"]),
      ...row("Head", ["rest", "posture"]),
      ...row("Right arm", STATES),
      ...row("Left arm", STATES),
      ...row("Trunk", ["rest", "posture"]),
      ...row("Right leg", STATES),
      ...row("Left leg", STATES),
    ],
  },
  {
    key: "ftm_b",
    title: "Fahn-Tolosa-Marin B",
    orderVaries: true,
    boxes: [
      ...row("Writing", ["dominant hand"]),
      ...["Large spiral", "Small spiral", "Straight lines", "Pouring"].flatMap((task) => row(task, SIDES)),
    ],
  },
  {
    key: "ftm_c",
    title: "Fahn-Tolosa-Marin C",
    boxes: singles(["Speaking", "Eating", "Drinking", "Washing", "Dressing", "Writing", "Working"]),
  },
  { key: "updrs_1", title: "UPDRS I", boxes: singles(["Memory", "Thinking", "Mood", "Drive"]) },
  {
    key: "updrs_2",
    title: "UPDRS II",
    boxes: singles([
      "Speaking",
      "Saliva",
      "Swallowing",
      "Writing",
      "Eating",
      "Dressing",
      "Washing",
      "Turning in bed",
      "Falls",
      "Freezing",
      "Walking",
      "Tremor",
      "Sensation",
    ]),
  },
  {
    key: "updrs_3",
    title: "UPDRS III",
    orderVaries: true,
    boxes: [
      ...singles(["Speaking", "Face"]),
      ...row("Rest tremor", ["face", ...LIMBS]),
      ...row("Action tremor", SIDES),
      ...row("Rigidity", ["neck", ...LIMBS]),
      ...["Finger tapping", "Opening the hand", "Turning the hand", "Heel tapping"].flatMap((task) => row(task, SIDES)),
      ...singles(["Standing up", "Stance", "Walking", "Balance", "Slowness of the body"]),
    ],
  },
  {
    key: "updrs_4",
    title: "UPDRS IV",
    boxes: [
      ...row("Dyskinesia", ["time", "handicap", "pain"]),
      ...singles(["Morning dystonia"], YES),
      ...["foreseen", "unforeseen", "sudden"].map((column) => ({ row: "Off periods", column, most: YES })),
      ...row("Off periods", ["time"]),
      ...singles(["Appetite and nausea", "Sleep", "Faintness on standing"], YES),
    ],
  },
  { key: "mmse", title: "MMSE", boxes: singles(["Points in all"], 30) },
  { key: "writing_time", title: "Timed writing", boxes: singles(["Seconds"], LONGEST_S), unit: "s" },
  { key: "spiral_time", title: "Timed spiral", boxes: singles(["Seconds"], LONGEST_S), unit: "s" },
];

export const SUMS: readonly Sum[] = [
  { key: "ftm_total", title: "Fahn-Tolosa-Marin, A to C", parts: ["ftm_a", "ftm_b", "ftm_c"] },
  { key: "updrs_total", title: "UPDRS, I to IV", parts: ["updrs_1", "updrs_2", "updrs_3", "updrs_4"] },
];
