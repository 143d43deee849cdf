/** The order in which warnings are shown, and which of them are said as one. */

export interface Warning {
  code: string;
  message: string;
}

/** Warnings of one code. */
export interface Caution {
  code: string;
  gravity: Gravity;
  messages: string[];
}

export type Gravity = "grave" | "ordinary" | "slight";

/** The result may be of the wrong person, side or signal, or something in it calls for action. The gravest first. */
const GRAVE = `alert different_patients inverted_polarity wrong_rate guessed_side unconfirmed_examination
  heartbeat_artefact eye_artefact stimulus_artefact mains_locked amplifier_line outside_limits fast_discharges
  no_verdict no_peak peaks_out_of_order uncertain_peak late_response outside_window too_few_epochs many_rejected
  clipping unknown_unit uncalibrated not_comparable rates_differ reversed_roc shared_subjects doubtful_values
  foreign_decisions stale_decisions repeated_recording cut_off assumed_time_unit guessed_trigger guessed_events
  guessed_channels irregular_rhythm paced_rhythm noisy_ecg ac_coupled missing_depth repeated_depth`.split(/\s+/);

/** Routine repairs and remarks, which leave the result as it is. Any other code is ordinary. */
const SLIGHT = `header_slip duplicate_channels renamed_file other_entries other_sheets unused_columns unused_setting
  unused_limits unused_cursor not_scalp electrode_axes upright_head surplus_data resampled jittered_time
  no_press_duration gravity_calibration sparse_histogram ambiguous_fit no_fit inverted_ecg`.split(/\s+/);

/** The keys of the settings that answer a warning whose message names none. The first that the screen has counts. */
export const REMEDIES: Readonly<Record<string, readonly string[]>> = {
  causal_filter: ["causal"],
  channel_rejected: ["reject_uv"],
  chosen_cut_off: ["cut_off"],
  few_trials: ["reject_uv"],
  gravity_calibration: ["calibration"],
  guessed_channel: ["channel"],
  guessed_columns: ["value"],
  guessed_events: ["target"],
  guessed_trigger: ["trigger"],
  inverted_polarity: ["invert"],
  mains_locked: ["remove_mains", "mains"],
  many_rejected: ["reject_uv", "reject_sd"],
  missing_positions: ["electrodes"],
  no_eog: ["eog"],
  overlapping_epochs: ["epoch_ms"],
  peak_at_edge: ["tremor_hz"],
  proposed_template: ["template_s"],
  short_window: ["window_ms"],
  split_p300: ["split"],
  uncalibrated: ["calibration"],
};

function gravityOf(code: string): Gravity {
  if (GRAVE.includes(code)) return "grave";
  return SLIGHT.includes(code) ? "slight" : "ordinary";
}

function rankOf({ code, gravity }: Caution): number {
  return { grave: GRAVE.indexOf(code), ordinary: GRAVE.length, slight: GRAVE.length + 1 }[gravity];
}

/** "right: Text." and "left: Text." become "right and left: Text." A subject holds no full sentence. */
function merged(messages: readonly string[]): string[] {
  const subjectsOf = new Map<string, string[]>();
  for (const message of new Set(messages)) {
    const [, subject, text = message] = /^((?:(?!\. ).)+?): (.*)$/s.exec(message) ?? [];
    const subjects = subjectsOf.get(text) ?? [];
    subjectsOf.set(text, subject === undefined ? subjects : [...subjects, subject]);
  }
  return [...subjectsOf].map(([text, subjects]) => {
    if (subjects.length === 0) return text;
    const isPlainPair = subjects.length === 2 && !subjects.join().includes(", ");
    return `${subjects.join(isPlainPair ? " and " : "; ")}: ${text}`;
  });
}

/** One for each code, the gravest first. Equals stay in the order in which they arose. */
export function ranked(warnings: readonly Warning[]): Caution[] {
  const codes = [...new Set(warnings.map(({ code }) => code))];
  const cautions = codes.map((code) => ({
    code,
    gravity: gravityOf(code),
    messages: merged(warnings.filter((warning) => warning.code === code).map(({ message }) => message)),
  }));
  return cautions.toSorted((a, b) => rankOf(a) - rankOf(b));
}
