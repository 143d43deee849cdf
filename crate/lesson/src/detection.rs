//! The lesson on coherence.

use rolandic_analysis::Qualifiers;
use rolandic_recording::{Recording, Waveform};
use rolandic_signal::random::Random;
use rolandic_simulate::eeg::TEN_TWENTY;

use crate::sines::noisy_sine;
use crate::{Lesson, Setup, comparison, found, slider};

const STIMULUS_HZ: f64 = 8.0;
const NOISE_UV: f64 = 10.0;
/// Of an epoch, which lasts a second.
const SAMPLES: f64 = 250.0;

pub const COHERENCE: Lesson = Lesson {
    id: "coherence",
    title: "Coherence and false alarms",
    text: "Coherence says how much of a frequency's power keeps step with the stimulus. Noise alone passes the critical value once in twenty tries, so among many leads and frequencies some always do. The verdict allows for all the tries.",
    task: "With no response at all, count the false alarms. Then find the smallest response in Cz that the verdict detects, with few epochs and with many.",
    kind: "detection",
    figures: &["MSC spectra", "Evidence for the verdict"],
    sliders: [
        slider("Response in Cz", "µV", [0.0, 1.0], 0.02, 0.0),
        slider("Epochs", "", [40.0, 400.0], 20.0, 100.0),
    ],
    make: |[size_uv, epochs]| {
        let mut random = Random::new(3);
        let lead = |&name: &&str| {
            let sizes = [if name == "Cz" { size_uv } else { 0.0 }, NOISE_UV];
            Waveform::new(
                name,
                "uV",
                SAMPLES,
                noisy_sine(STIMULUS_HZ, sizes, SAMPLES, epochs, &mut random),
            )
        };
        let recording = Recording::in_memory(
            "simulated-coherence",
            TEN_TWENTY.iter().map(lead).collect(),
            Vec::new(),
        );
        Setup::new(
            recording,
            &[
                ("preset", "steady-state"),
                ("stimulus_hz", "8"),
                ("epoch_ms", "1000"),
                ("mains", "off"),
            ],
        )
    },
    compare: |[size_uv, _], analysed| {
        let outcome = &analysed.outcome;
        let (ratio, driven) = (
            SAMPLES * size_uv.powi(2) / (2.0 * NOISE_UV.powi(2)),
            Qualifiers::NONE.channel("Cz").at(STIMULUS_HZ),
        );
        let critical = found(outcome, "critical_value", None).unwrap_or(1.0);
        let empty = || outcome.measures_named("msc").filter(|row| row.of != driven);
        vec![
            comparison(
                "MSC in Cz at 8 Hz",
                "",
                ratio / (1.0 + ratio),
                outcome.value("msc", &driven),
            ),
            comparison(
                "False alarms elsewhere",
                "",
                0.05 * empty().count() as f64,
                Some(empty().filter(|row| row.value > critical).count() as f64),
            ),
            comparison(
                "A response (1 is yes)",
                "",
                f64::from(size_uv > 0.0),
                found(outcome, "response_detected", None),
            ),
        ]
    },
};
