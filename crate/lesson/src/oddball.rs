//! The lessons on filters and on the P300.

use rolandic_analysis::oddball::Peak;
use rolandic_analysis::{Analysed, AnalysisResult};
use rolandic_simulate::eeg::Bells;
use rolandic_simulate::oddball::Oddball;

use crate::trials::trials;
use crate::{Lesson, Setup, comparison, slider};

const SLOW_WAVE: Bells = &[(340.0, 45.0, 12.0)];

/// In the leading channel.
fn p300(analysed: &Analysed) -> Option<&Peak> {
    let AnalysisResult::Oddball(result) = &analysed.result else {
        return None;
    };
    result.conditions.first()?.leading()?.p300.as_ref()
}

pub const FILTERS: Lesson = Lesson {
    id: "filters",
    title: "What a filter does to a latency",
    text: "A filter that runs forward only, as in any amplifier, can use only the past. It therefore delays each peak, and the more the lower its edge. Run again backward, it undoes that delay, though it still lowers the peak.",
    task: "Lower the low-pass, and watch the peak come later. Then take two passes. Latencies compare only under the same filter.",
    kind: "oddball",
    figures: &["Averages"],
    sliders: [
        slider("Low-pass", "Hz", [4.0, 70.0], 1.0, 8.0),
        slider("Passes (1 is forward only)", "", [1.0, 2.0], 1.0, 1.0),
    ],
    make: |[edge_hz, passes]| {
        let mut eeg = trials("Pz", 1000.0, 1.5, 40.0, SLOW_WAVE, |trial| {
            if trial % 4 == 3 { "Target" } else { "Standard" }
        });
        let noise = eeg.random.normals(eeg.rows[0].len());
        eeg.add(&[0.3], 0, &noise);
        let (band_hz, causal) = (
            format!("0.1,{edge_hz}"),
            if passes < 2.0 { "on" } else { "off" },
        );
        Setup::new(
            eeg.recording("simulated-filtering"),
            &[("band_hz", &band_hz), ("causal", causal), ("ocular", "off")],
        )
    },
    compare: |_, analysed| {
        let peak = p300(analysed);
        vec![
            comparison(
                "Latency",
                "ms",
                SLOW_WAVE[0].0,
                peak.map(|peak| peak.latency_ms.value),
            ),
            comparison(
                "Amplitude",
                "uV",
                SLOW_WAVE[0].2,
                peak.map(|peak| peak.amplitude_uv),
            ),
        ]
    },
};

pub const P300: Lesson = Lesson {
    id: "p300",
    title: "The P300",
    text: "Every tone evokes an N100 and a P200. Only a rare tone that the listener attends to adds a P300, which is largest at the back of the head. With few targets, noise rides on its broad top and moves the peak.",
    task: "Move the true latency, and see the estimate follow. Then take nine targets, and see how far to trust it.",
    kind: "oddball",
    figures: &["Averages", "Maps at the peaks"],
    sliders: [
        slider("True latency", "ms", [280.0, 500.0], 10.0, 340.0),
        slider("Targets", "", [9.0, 90.0], 3.0, 48.0),
    ],
    make: |[latency_ms, targets]| {
        let person = Oddball {
            latency_ms,
            missed: 0.0,
            blinks: 0.0,
            noise_uv: 5.0,
            stimuli: (targets / 3.0) as u32 * 20,
            ..Oddball::USUAL
        };
        Setup::new(
            person.eeg(7).recording("simulated-p300"),
            &[("channel", "Pz")],
        )
    },
    compare: |[latency_ms, _], analysed| {
        let peak = p300(analysed);
        vec![
            comparison(
                "P300 latency",
                "ms",
                latency_ms,
                peak.map(|peak| peak.latency_ms.value),
            ),
            comparison(
                "P300 amplitude",
                "uV",
                Oddball::USUAL.amplitude_uv,
                peak.map(|peak| peak.amplitude_uv),
            ),
        ]
    },
};
