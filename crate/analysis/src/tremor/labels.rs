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
        "tremor_detected" => "Tremor (1 is yes)",
        "tremor_time" => "Share of the time with tremor",
        "tremor_amplitude" => "Amplitude during the tremor, RMS",
        "tremor_episode" => "Episode of tremor, length",
        "visible_amplitude" => "Smallest tremor that would have been seen, RMS",
        "harmonic_ratio" => "Power of the harmonics / the fundamental",
        "side_known" => "Side is known (1 is yes)",
        "gravity_calibration" => "Calibration by gravity",
        "axis_amplitude" => "Amplitude of one axis, RMS",
        "axis_power" => "Power of one axis",
        "axis_frequency" => "Frequency of one axis by the spectrum",
        "axis_time_above_normal" => "Time above the power limit, one axis",
        "emg_rms_change" => "Change in EMG RMS",
        "limb_coherence" => "Coherence between limbs",
        "limb_coherence_limit" => "Coherence between limbs, 95% limit",
        "pause" => "Pause before the postural tremor",
        "frequency_change" => "Change in frequency during the task",
        "power_change" => "Change in power during the task",
        "tapping_coherence" => "Coherence with the tapping hand",
        "tapping_coherence_limit" => "Coherence with the tapping hand, 95% limit",
        "ballistic_pause" => "Fall in amplitude after a quick movement",
        "coactivation_lead" => "Coactivation before the tremor",
        "antagonist_coherence" => "Coherence of flexor and extensor",
        "tremor_reduction" => "Tremor reduction, power earlier / later",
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
