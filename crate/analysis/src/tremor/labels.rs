//! The measures' names in a clinician's words.

use rolandic_common::text::capitalised;

pub fn label(name: &str) -> String {
    let fixed = match name {
        "duration" => "Time analysed",
        "frequency_spectrum" => "Frequency by the spectrum",
        "frequency_autocorrelation" => "Frequency by autocorrelation",
        "peak_share" => "Power near the peak",
        "peak_count" => "Peaks in the spectrum",
        "amplitude" => "Amplitude, RMS",
        "displacement" => "Displacement, peak to peak",
        "half_power_width" => "Half-power width",
        "tremor_stability_index" => "Tremor Stability Index",
        "time_above_normal" => "Time above the power limit",
        "proposed_artefact" => "Proposed artefact, length",
        "emg_frequency" => "Tremor frequency in the EMG",
        "emg_bursts" => "Has bursts (1 is yes)",
        "antagonist_phase" => "Phase of flexor and extensor",
        "emg_pattern" => "EMG pattern (0 synchronous, 1 mixed, 2 alternating)",
        "antagonist_coherence" => "Coherence of flexor and extensor",
        "tremor_reduction" => "Tremor reduction, power before / after",
        "peak_moves_with_load" => "Peak moves under load (1 is yes)",
        _ => {
            let words = name.split('_').map(|word| {
                if ["emg", "eeg", "rms", "sd"].contains(&word) {
                    word.to_uppercase()
                } else {
                    word.into()
                }
            });
            return capitalised(
                &words
                    .collect::<Vec<_>>()
                    .join(" ")
                    .replace("left right", "left–right"),
            );
        }
    };
    fixed.into()
}
