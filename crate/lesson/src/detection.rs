//! The lesson on coherence.

use rolandic_analysis::detection::DetectionResult;
use rolandic_analysis::{Analysed, AnalysisResult};
use rolandic_recording::{Recording, Waveform};
use rolandic_signal::random::Random;
use rolandic_simulate::eeg::TEN_TWENTY;

use crate::sines::noisy_sine;
use crate::{Comparison, Lesson, Setup, comparison, slider};

const STIMULUS_HZ: f64 = 8.0;
const NOISE_UV: f64 = 10.0;
/// Of an epoch, which lasts a second.
const SAMPLES: f64 = 250.0;
/// The analysis's usual significance level.
const ALPHA: f64 = 0.05;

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
    compare,
};

fn compare([size_uv, _]: [f64; 2], analysed: &Analysed) -> Vec<Comparison> {
    let AnalysisResult::Detection(result) = &analysed.result else {
        return Vec::new();
    };
    let DetectionResult::Person(examination) = &**result else {
        return Vec::new();
    };
    let mut driven_msc = None;
    let mut empty_bins = 0.0;
    let mut false_alarms = 0.0;
    for lead in &examination.leads {
        for (&hz, &msc) in lead.msc.x.iter().zip(&lead.msc.y) {
            if lead.name == "Cz" && hz == STIMULUS_HZ {
                driven_msc = Some(msc);
            } else {
                empty_bins += 1.0;
                false_alarms += f64::from(msc > lead.critical_value);
            }
        }
    }
    // Of the response's power to that of the noise in its bin.
    let ratio = SAMPLES * size_uv.powi(2) / (2.0 * NOISE_UV.powi(2));
    let verdict = examination.response.decided().map(f64::from);
    vec![
        comparison("MSC in Cz at 8 Hz", "", ratio / (1.0 + ratio), driven_msc),
        comparison(
            "False alarms elsewhere",
            "",
            ALPHA * empty_bins,
            Some(false_alarms),
        ),
        comparison(
            "A response (1 is yes)",
            "",
            f64::from(size_uv > 0.0),
            verdict,
        ),
    ]
}
