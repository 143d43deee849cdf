//! The lessons on evoked potentials and their sources.

use rolandic_analysis::Qualifiers;
use rolandic_signal::moments::extent;
use rolandic_simulate::discharges::unusual_head;
use rolandic_simulate::eeg::{Bells, Eeg, bells};
use rolandic_simulate::noise;
use rolandic_simulate::oddball::Oddball;

use crate::{Lesson, Setup, comparison, found, slider};

const SEP: Bells = &[(20.0, 1.8, -1.5), (30.0, 2.6, 2.5)];
const SLOW_WAVE: Bells = &[(340.0, 45.0, 12.0)];

/// One channel, with `wave` after each of `trials` markers.
fn trials(
    channel: &str,
    rate_hz: f64,
    step_s: f64,
    trials: f64,
    wave: Bells,
    label: fn(u32) -> &'static str,
) -> Eeg {
    let mut eeg = Eeg::new(&[], &[channel], rate_hz, (trials * step_s).ceil() + 10.0, 1);
    for trial in 0..trials as u32 {
        eeg.mark(8.0 + f64::from(trial) * step_s, label(trial));
        eeg.evoke(
            &[f64::from(label(trial) != "Standard")],
            8.0 + f64::from(trial) * step_s,
            wave,
        );
    }
    eeg
}

pub const AVERAGING: Lesson = Lesson {
    id: "averaging",
    title: "Averaging and noise",
    text: "An SEP of a few microvolts is hidden in far larger EEG. The response is the same after every stimulus and the noise is not, so the mean of N trials keeps the response and divides the noise by √N.",
    task: "Find how many trials it takes until the odd and the even trials agree. Then double the noise: it takes four times as many.",
    kind: "sep",
    figures: &["Derivation"],
    sliders: [
        slider("Trials", "", [10.0, 2000.0], 10.0, 40.0),
        slider("Noise", "µV", [1.0, 30.0], 1.0, 6.0),
    ],
    make: |[count, noise_uv]| {
        let mut eeg = trials("C3'-Fz", 2000.0, 0.11, count, SEP, |_| "Stimulus");
        let noise = noise::band(
            30.0,
            400.0,
            2000.0,
            noise_uv,
            eeg.rows[0].len(),
            &mut eeg.random,
        );
        eeg.add(&[1.0], 0, &noise);
        let off = ["high_pass_hz", "low_pass_hz", "reject_uv", "blank_ms"].map(|key| (key, "off"));
        Setup::new(
            eeg.recording("simulated-averaging"),
            &[&off[..], &[("derivations", "C3'-Fz")]].concat(),
        )
    },
    compare: |[count, noise_uv], outcome| {
        vec![
            comparison(
                "Noise left in the average",
                "uV",
                noise_uv / count.sqrt(),
                found(outcome, "residual_noise", None),
            ),
            comparison(
                "N20 latency",
                "ms",
                20.0,
                found(outcome, "n20_latency", None),
            ),
            comparison(
                "N20 to P30",
                "uV",
                bells(SEP, 30.0) - bells(SEP, 20.0),
                found(outcome, "n20_p30_amplitude", None),
            ),
        ]
    },
};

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
    compare: |_, outcome| {
        vec![
            comparison(
                "Latency",
                "ms",
                SLOW_WAVE[0].0,
                found(outcome, "p300_latency", None),
            ),
            comparison(
                "Amplitude",
                "uV",
                SLOW_WAVE[0].2,
                found(outcome, "p300_amplitude", None),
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
    compare: |[latency_ms, _], outcome| {
        vec![
            comparison(
                "P300 latency",
                "ms",
                latency_ms,
                found(outcome, "p300_latency", Some("Pz")),
            ),
            comparison(
                "P300 amplitude",
                "uV",
                Oddball::USUAL.amplitude_uv,
                found(outcome, "p300_amplitude", Some("Pz")),
            ),
        ]
    },
};

/// It lies to the right, in front and above, this far from the centre.
fn source_mm(radius_mm: f64) -> [f64; 3] {
    [0.6, 0.48, 0.64].map(|part| part * radius_mm)
}

pub const SOURCES: Lesson = Lesson {
    id: "sources",
    title: "ICA, and how far to trust a dipole",
    text: "ICA parts a discharge from blinks and background, and gives its map. A dipole is then fitted in a standard head. This head has a skull that conducts half as much again, as a real one may, so even a fine fit lands beside the source.",
    task: "Move the source outward, and the electrodes off their places. The residual variance stays small while the error grows.",
    kind: "discharges",
    figures: &["Component 1:", "Scalp map"],
    sliders: [
        slider(
            "Distance of the source from the centre",
            "mm",
            [10.0, 55.0],
            5.0,
            35.0,
        ),
        slider("Electrodes misplaced by", "mm", [0.0, 15.0], 1.0, 2.0),
    ],
    make: |[radius_mm, moved_mm]| {
        let mut eeg = unusual_head(50.0, moved_mm, 3);
        eeg.background(8, 4.0, 1.5, 0.8);
        let map = eeg
            .shells
            .potentials(source_mm(radius_mm), [0.4, 0.6, 0.7], &eeg.directions);
        let (low, high) = extent(map.iter().copied());
        for step in 0..44 {
            let (onset_s, height) = (
                1.0 + 1.1 * f64::from(step),
                130.0 / (high - low) * (0.2 * eeg.random.normal()).exp(),
            );
            eeg.evoke(
                &map,
                onset_s,
                &[(130.0, 14.0, -height), (185.0, 26.0, 0.3 * height)],
            );
            let blink_s = 3.0 * (f64::from(step) + eeg.random.uniform());
            eeg.evoke(&eeg.blink_weights(), blink_s + 2.0, &[(200.0, 50.0, 70.0)]);
        }
        Setup::new(eeg.recording("simulated-source"), &[("template_s", "1.13")])
    },
    compare: |[radius_mm, _], outcome| {
        let of = Qualifiers::NONE.component(0);
        let (truth, fitted) = (source_mm(radius_mm), outcome.point("dipole", &of));
        let axes = ["To the right", "To the front", "Upward"]
            .into_iter()
            .enumerate();
        let mut rows: Vec<_> = axes
            .map(|(axis, label)| {
                comparison(label, "mm", truth[axis], fitted.map(|point| point[axis]))
            })
            .collect();
        rows.push(comparison(
            "Residual variance",
            "%",
            0.0,
            outcome.value("residual_variance", &of),
        ));
        let error_mm = fitted.map(|point| rolandic_signal::clusters::distance(point, truth));
        rows.extend(error_mm.map(|error_mm| {
            comparison(
                "The error, and the stated uncertainty",
                "mm",
                error_mm,
                outcome.value("dipole_uncertainty", &of),
            )
        }));
        rows
    },
};
