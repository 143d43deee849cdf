//! The lessons on rhythms: sampling, spectra and entropy.

use std::f64::consts::TAU;

use rolandic_analysis::tremor::Sensor;
use rolandic_analysis::{Analysed, AnalysisResult};
use rolandic_recording::{Recording, Waveform};
use rolandic_signal::distributions::normal_tail;
use rolandic_signal::random::Random;
use rolandic_simulate::tremor::Tremor;

use crate::sines::noisy_sine;
use crate::{Lesson, Setup, comparison, slider};

/// The spectrum and the autocorrelation of the whole recording, which are what two of the lessons explain.
const BY_THE_THESIS: &[(&str, &str)] = &[
    ("scales", "off"),
    ("tremor_hz", "3,15"),
    ("frequency_method", "autocorrelation"),
];

fn sensor(name: &str, rate_hz: f64, values: Vec<f64>) -> Recording {
    Recording::in_memory(
        name,
        vec![Waveform::new("Right acc", "mg", rate_hz, values)],
        Vec::new(),
    )
}

/// The one sensor of a lesson's recording.
fn measured(analysed: &Analysed) -> Option<&Sensor> {
    let AnalysisResult::Tremor(result) = &analysed.result else {
        return None;
    };
    result.parts.first()?.limbs.first()?.sensor.as_ref()
}

pub const ALIASING: Lesson = Lesson {
    id: "aliasing",
    title: "Sampling and aliasing",
    text: "Samples can show only frequencies below half their rate. A faster vibration does not vanish: it folds back, and looks exactly like a slow one. Nothing afterwards can tell the two apart, so a recorder has to filter before it samples.",
    task: "A motor at 44 Hz, sampled at 50 Hz, passes for a tremor. Raise the rate until that ends. Tremor is sought from 3 to 15 Hz.",
    kind: "tremor",
    figures: &["Two seconds", "Spectrum"],
    sliders: [
        slider("Vibration", "Hz", [4.0, 60.0], 0.5, 44.0),
        slider("Sampling rate", "Hz", [40.0, 120.0], 5.0, 50.0),
    ],
    make: |[hz, rate_hz]| {
        let values = noisy_sine(hz, [50.0, 8.0], rate_hz, 60.0, &mut Random::new(1));
        Setup::new(sensor("simulated-aliasing", rate_hz, values), BY_THE_THESIS)
    },
    compare: |[hz, rate_hz], analysed| {
        let spectral = measured(analysed).and_then(|sensor| sensor.spectral.as_ref());
        let estimate = spectral
            .filter(|spectral| spectral.shape.is_some())
            .map(|spectral| spectral.peak_hz);
        let folded_hz = (hz - rate_hz * (hz / rate_hz).round()).abs();
        vec![
            comparison("The vibration", "Hz", hz, estimate),
            comparison("Where it folds to", "Hz", folded_hz, estimate),
        ]
    },
};

pub const HARMONICS: Lesson = Lesson {
    id: "harmonics",
    title: "Spectrum, autocorrelation and harmonics",
    text: "A tremor that is no pure sine has a second peak in its spectrum, at twice its frequency. That peak can be the taller one. The autocorrelation asks instead after what time the whole wave repeats.",
    task: "Raise the harmonic above 100%. The spectrum's highest peak doubles, while the autocorrelation keeps the true frequency.",
    kind: "tremor",
    figures: &["Spectrum", "Autocorrelation"],
    sliders: [
        slider("Tremor", "Hz", [3.5, 7.0], 0.1, 5.0),
        slider("Second harmonic", "%", [0.0, 200.0], 10.0, 40.0),
    ],
    make: |[frequency_hz, percent]| {
        let hand = Tremor {
            frequency_hz,
            harmonic: percent / 100.0,
            wander_hz: 0.02,
            rate_hz: 200.0,
            with_emg: false,
            ..Tremor::PARKINSONIAN
        };
        Setup::new(
            hand.recording("simulated-harmonics", 40.0, 1),
            BY_THE_THESIS,
        )
    },
    compare: |[hz, _], analysed| {
        let sensor = measured(analysed);
        vec![
            comparison(
                "By the autocorrelation",
                "Hz",
                hz,
                sensor.and_then(|sensor| sensor.autocorrelation_hz),
            ),
            comparison(
                "By the spectrum",
                "Hz",
                hz,
                sensor.and_then(Sensor::peak_hz),
            ),
        ]
    },
};

const RHYTHM_HZ: f64 = 5.37;

/// The sample entropy of an endless sine in white noise, sampled at 100 Hz. At two given phases each place of two runs
/// matches by chance alone, so the share of matching runs is a mean over the phases.
fn sample_entropy(size: f64, noise: f64) -> f64 {
    const PHASES: u32 = 200;
    let (r, spread) = (0.2 * size.hypot(noise), 2f64.sqrt() * noise);
    let sine = |phase: u32, lag: f64| {
        2f64.sqrt()
            * size
            * (TAU * (f64::from(phase) / f64::from(PHASES) + lag * RHYTHM_HZ / 100.0)).sin()
    };
    let (mut twos, mut threes) = (0.0, 0.0);
    for pair in 0..PHASES * PHASES {
        let apart = [0.0, 1.0, 2.0].map(|lag| sine(pair / PHASES, lag) - sine(pair % PHASES, lag));
        let [first, second, third] = apart
            .map(|apart| normal_tail((-r - apart) / spread) - normal_tail((r - apart) / spread));
        (twos, threes) = (twos + first * second, threes + first * second * third);
    }
    (twos / threes).ln()
}

pub const ENTROPY: Lesson = Lesson {
    id: "entropy",
    title: "Entropy",
    text: "Where two samples in a row resemble an earlier two, how often does the third as well? In a steady rhythm nearly always, and entropy is low. In noise seldom, and it is high. A pathological tremor is more regular than a physiological one.",
    task: "Turn the rhythm into noise. Then shorten the recording: sample entropy stays near the truth, and approximate entropy sinks.",
    kind: "tremor",
    figures: &["Two seconds", "Entropy by scale"],
    sliders: [
        slider("Share of noise in the power", "%", [2.0, 100.0], 2.0, 10.0),
        slider("Length", "s", [10.0, 120.0], 5.0, 60.0),
    ],
    make: |[percent, seconds]| {
        let values = noisy_sine(
            RHYTHM_HZ,
            [(100.0 - percent).sqrt(), percent.sqrt()],
            100.0,
            seconds,
            &mut Random::new(1),
        );
        Setup::new(
            sensor("simulated-entropy", 100.0, values),
            &[("band_hz", "0.3,45"), ("causal", "on"), ("block_s", "4")],
        )
    },
    compare: |[percent, _], analysed| {
        let sensor = measured(analysed);
        // The band up to 45 Hz keeps nine tenths of the noise's power.
        let truth = sample_entropy((100.0 - percent).sqrt(), (0.9 * percent).sqrt());
        vec![
            comparison(
                "By sample entropy",
                "",
                truth,
                sensor.and_then(|sensor| sensor.entropy.as_ref()?.by_scale.y.first().copied()),
            ),
            comparison(
                "By approximate entropy",
                "",
                truth,
                sensor.and_then(Sensor::approximate_entropy),
            ),
        ]
    },
};
