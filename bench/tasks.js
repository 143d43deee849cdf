/** The benchmark's jobs. `size` is the count of channels for a kernel, and of samples for a page. */

/**
 * @typedef {object} Task
 * @property {string} task
 * @property {string} [kind] Its analysis, if that has another name.
 * @property {boolean} [isLong] It takes seconds, and is run fewer times.
 * @property {number} target The speed-up to reach.
 * @property {number} [size] For a job that is no whole analysis.
 * @property {Record<string, string>} [settings]
 * @property {string[]} [measures] Those that make up the answer.
 * @property {string} [channel] Theirs.
 * @property {(ours: number[], theirs: number[]) => boolean} agree
 */

/**
 * @param {number} share
 * @param {number} [amount]
 * @returns {Task["agree"]}
 */
function within(share, amount = 0) {
  return (ours, theirs) =>
    ours.length === theirs.length &&
    theirs.every((value, at) => Math.abs((ours[at] ?? NaN) - value) <= share * Math.abs(value) + amount);
}

/**
 * ICA has many optima of nearly one likelihood, and two seeds of the peer share only about 18 of their 32 maps.
 * So 7 of its 10 largest have to be found again.
 * @type {Task["agree"]}
 */
function largestMapsAlike(ours, theirs) {
  const maps = (/** @type {number[]} */ values) =>
    Array.from({ length: values.length / 32 }, (_, at) => values.slice(32 * at, 32 * at + 32));
  const cosine = (/** @type {number[]} */ a, /** @type {number[]} */ b) =>
    a.reduce((sum, value, at) => sum + value * (b[at] ?? 0), 0) / Math.hypot(...a) / Math.hypot(...b);
  const largest = maps(theirs)
    .sort((a, b) => Math.hypot(...b) - Math.hypot(...a))
    .slice(0, 10);
  return largest.filter((map) => maps(ours).some((own) => Math.abs(cosine(map, own)) > 0.95)).length >= 7;
}

const SEP = {
  settings: { preset: "hart-2003", derivations: "E1" },
  measures: ["p30_amplitude"],
  channel: "E1",
  agree: within(1e-4),
};

/** @type {Task[]} */
export const TASKS = [
  { task: "entropy", target: 70, size: 1, agree: within(1e-9) },
  {
    task: "tremor",
    target: 50,
    settings: { preset: "kovacs-2008" },
    measures: ["frequency_spectrum", "total_power", "approximate_entropy", "multiscale_entropy"],
    channel: "right",
    agree: within(1e-4),
  },
  { ...SEP, task: "sep", target: 4 },
  { ...SEP, task: "sep-large", kind: "sep", isLong: true, target: 4 },
  {
    task: "detection",
    target: 3,
    settings: { preset: "melges-2008", reference_s: "0,20", most_epochs: "off" },
    measures: ["msc"],
    channel: "E1",
    agree: within(1e-4),
  },
  { task: "ica", target: 4, size: 32, agree: largestMapsAlike },
  // MNE stands three dipoles in one sphere in for the four shells, so the positions differ a little, in mm.
  { task: "dipoles", target: 300, size: 19, agree: within(0, 2) },
  // The simulated SDNN is 37.60 ms. NeuroKit2 times beats to whole samples, and gives 0.8% more.
  { task: "hrv", target: 5, isLong: true, settings: {}, measures: ["beats", "mean_nn", "sdnn"], agree: within(0.01) },
  {
    task: "trends",
    target: 3,
    isLong: true,
    settings: {},
    measures: ["delta_power", "theta_power", "alpha_power", "beta_power"],
    channel: "left",
    agree: within(1e-3),
  },
  { task: "open", target: 0.5, size: 10_000, agree: within(1e-5) },
];
