//! What is no response, what a "no" is worth, derivations, long delays, and settings that are too large together.

use std::f64::consts::TAU;

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_signal::moments::mean;
use rolandic_simulate::eeg::Eeg;
use rolandic_simulate::evoked::tibial;

use super::{detect, noise, stimulated};
use crate::{ALL, attempt, near, value};

fn verdict(outcome: &Outcome) -> Option<f64> {
    outcome.value("response_detected", ALL)
}

/// Marks stimuli at `stimulus_hz`, and adds to the first row what `wave_uv` gives for each ms after them.
fn stimulate(eeg: &mut Eeg, stimulus_hz: f64, wave_uv: impl Fn(f64) -> f64) {
    let interval = eeg.rate_hz / stimulus_hz;
    for index in 1..(eeg.rows[0].len() as f64 / interval) as u32 - 2 {
        let first = (f64::from(index) * interval).round() as usize;
        eeg.mark(first as f64 / eeg.rate_hz, "Stimulus");
        for lag in 0..interval as usize {
            eeg.rows[0][first + lag] += wave_uv(1000.0 * lag as f64 / eeg.rate_hz);
        }
    }
}

fn add_sine(eeg: &mut Eeg, row: usize, hz: f64, amplitude_uv: f64) {
    let phase = TAU * eeg.random.uniform();
    for (at, value) in eeg.rows[row].iter_mut().enumerate() {
        *value += amplitude_uv * (TAU * hz * at as f64 / eeg.rate_hz + phase).sin();
    }
}

fn bell(ms: f64, peak_ms: f64, width_ms: f64) -> f64 {
    (-0.5 * ((ms - peak_ms) / width_ms).powi(2)).exp()
}

fn pair(rate_hz: f64, seconds: f64, seed: u32) -> Eeg {
    let mut eeg = Eeg::new(&["C3", "Fz"], &[], rate_hz, seconds, seed);
    eeg.background(4, 8.0, 5.0, 1.5);
    eeg
}

/// A median nerve's stimuli, with an artefact of 500 µV in C3 and an N20 and P25 of this size.
fn with_artefact(decay_ms: f64, response_uv: f64, seed: u32, settings: &[(&str, &str)]) -> Outcome {
    let mut eeg = pair(2000.0, 100.0, seed);
    stimulate(&mut eeg, 4.7, |ms| {
        500.0 * (-ms / decay_ms).exp() + response_uv * (bell(ms, 26.0, 2.5) - bell(ms, 20.0, 2.0))
    });
    detect(eeg, settings)
}

#[test]
fn a_stimulus_artefact_alone_is_undecided_however_it_decays() {
    for (decay_ms, seed) in [2.5, 3.0, 4.0, 6.0].into_iter().zip(0..) {
        let outcome = with_artefact(decay_ms, 0.0, seed, &[]);
        assert_eq!(verdict(&outcome), None, "{decay_ms}: {}", outcome.summary);
        assert!(outcome.warns(Code::StimulusArtefact) && outcome.summary.contains("artefact"));
        assert_eq!(value(&outcome, "artefact_only", &ALL.channel("C3")), 1.0);
        assert!(
            outcome
                .measure("rank", &ALL.channel("C3"))
                .unwrap()
                .doubt
                .is_some()
        );
    }
}

#[test]
fn the_artefact_of_the_next_stimulus_is_no_response_either() {
    let outcome = with_artefact(1.5, 0.0, 1, &[("epoch_ms", "300")]);
    assert!(
        verdict(&outcome).is_none() && outcome.warns(Code::StimulusArtefact),
        "{}",
        outcome.summary
    );
}

#[test]
fn a_response_behind_a_stimulus_artefact_is_found() {
    for (decay_ms, seed) in [2.5, 3.0].into_iter().zip(0..) {
        let outcome = with_artefact(decay_ms, 2.0, seed, &[]);
        assert_eq!(verdict(&outcome), Some(1.0), "{}", outcome.summary);
        assert!(!outcome.warns(Code::StimulusArtefact));
        assert_eq!(value(&outcome, "large_artefact", &ALL.channel("C3")), 1.0);
    }
}

#[test]
fn a_weak_response_and_a_marked_flicker_are_not_taken_for_the_artefact() {
    for seed in 0..20 {
        let weak = detect(stimulated(500, 4.7, 0.4, seed), &[]);
        assert!(
            !weak.warns(Code::StimulusArtefact),
            "{seed}: {}",
            weak.summary
        );
    }
    for turn in [0.0, 0.125, 0.25, 0.375] {
        let mut eeg = pair(520.0, 60.0, 1);
        stimulate(&mut eeg, 13.0, |ms| {
            10.0 * (TAU * (0.013 * ms + turn)).sin()
        });
        let flicker = detect(eeg, &[]);
        assert!(
            verdict(&flicker) == Some(1.0) && !flicker.warns(Code::StimulusArtefact),
            "{turn}: {}",
            flicker.summary
        );
    }
}

/// A steady state at 8 Hz, with these sines in Oz.
fn steady(sines: &[(f64, f64)], search: &str) -> Outcome {
    let mut eeg = noise(90.0, 6);
    for &(hz, amplitude_uv) in sines {
        add_sine(&mut eeg, 5, hz, amplitude_uv);
    }
    detect(
        eeg,
        &[
            ("preset", "steady-state"),
            ("stimulus_hz", "8"),
            ("search_rate", search),
        ],
    )
}

#[test]
fn a_line_at_a_high_harmonic_is_no_response_and_a_response_names_its_harmonics() {
    for sines in [&[(64.0, 1.0)][..], &[(32.0, 1.0), (64.0, 1.0)]] {
        let line = steady(sines, "off");
        assert!(
            verdict(&line) == Some(0.0) && line.warns(Code::AmplifierLine),
            "{}",
            line.summary
        );
        assert_eq!(
            value(&line, "line_frequency", &ALL.channel("Oz")),
            sines[0].0
        );
    }
    let searched = steady(&[(32.3, 1.0)], "on");
    assert!(
        verdict(&searched).is_none() && searched.warns(Code::AmplifierLine),
        "{}",
        searched.summary
    );
    assert!(searched.value("stimulus_rate", ALL).is_none());

    let response = steady(&[(8.0, 4.0), (24.0, 1.5)], "off");
    let harmonics: Vec<f64> = response
        .measures_named("detected_harmonic")
        .map(|row| row.value)
        .collect();
    assert_eq!(harmonics, [1.0, 3.0]);
    assert!(response.summary.contains("at 8, 24 Hz") && !response.methods.contains("ramp"));
    // A reversing pattern drives the second harmonic alone.
    assert_eq!(verdict(&steady(&[(16.0, 2.0)], "off")), Some(1.0));
}

/// Each run is analysed without a response, and then other noise with one of the size that the first gave. Gives the
/// share in which that is found.
fn share_found(runs: u32, settings: &[(&str, &str)], add: impl Fn(&mut Eeg, f64)) -> f64 {
    let analyse = |size_uv: f64, seed: u32| {
        let mut eeg = pair(300.0, 80.0, seed);
        add(&mut eeg, size_uv);
        detect(eeg, settings)
    };
    let found = (0..runs).filter_map(|seed| {
        let size_uv = analyse(0.0, seed).value("detectable_amplitude", &ALL.channel("C3"))?;
        let outcome = analyse(size_uv, 100_000 + seed);
        Some(
            outcome
                .value("lead_detected", &ALL.channel("C3"))
                .unwrap_or(0.0),
        )
    });
    let found: Vec<f64> = found.collect();
    assert!(found.len() as f64 > 0.9 * f64::from(runs));
    mean(&found)
}

/// The share has to be 80% within `slack` and three standard errors.
fn check_detectable_amplitude(runs: u32, slack: f64) {
    // From 15 to 70 ms, with its peaks a sixth of that apart.
    let biphasic = |ms: f64| {
        (42.5 - ms) / (55.0 / 12.0) * bell(ms, 42.5, 55.0 / 12.0) / (2.0 * (-0.5f64).exp())
    };
    let transient = share_found(runs, &[], |eeg, size_uv| {
        stimulate(eeg, 4.7, |ms| size_uv * biphasic(ms))
    });
    let sine = |hz: f64| {
        let settings = [("preset", "steady-state"), ("stimulus_hz", &hz.to_string())];
        share_found(runs, &settings, |eeg, size_uv| {
            add_sine(eeg, 0, hz, size_uv)
        })
    };
    for (name, share) in [
        ("a transient", transient),
        ("a sine at 13 Hz", sine(13.0)),
        ("a sine at 37 Hz", sine(37.0)),
    ] {
        println!(
            "{name} of the detectable amplitude: found in {:.1}% of {runs} runs",
            100.0 * share
        );
        near(
            share,
            0.8,
            slack + 3.0 * (0.8 * 0.2 / f64::from(runs)).sqrt(),
        );
    }
}

#[test]
fn the_detectable_amplitude_is_found_about_eight_times_in_ten() {
    check_detectable_amplitude(120, 0.02);
}

#[test]
#[ignore = "takes a minute; gives the figures of the manual"]
fn coverage_of_the_detectable_amplitude() {
    check_detectable_amplitude(1000, 0.02);
}

#[test]
fn a_no_holds_for_the_noisiest_lead() {
    let outcome = detect(stimulated(300, 4.7, 0.0, 2), &[]);
    let sizes = outcome
        .measures_named("detectable_amplitude")
        .filter(|row| row.of.channel.is_some());
    let largest_uv = sizes.map(|row| row.value).fold(0.0, f64::max);
    assert_eq!(value(&outcome, "detectable_amplitude", ALL), largest_uv);
    assert!(outcome.summary.contains("8 times in 10"));
}

#[test]
fn a_derivation_equals_the_same_difference_when_it_is_recorded() {
    let make = || stimulated(300, 4.7, 1.0, 7);
    let derived = detect(
        make(),
        &[
            ("derivations", "Cz-Fz"),
            ("channels", "Pz"),
            ("reject_sd", "off"),
        ],
    );
    let mut eeg = make();
    eeg.rows[2] = eeg.rows[2]
        .iter()
        .zip(&eeg.rows[0])
        .map(|(cz, fz)| cz - fz)
        .collect();
    let recorded = detect(eeg, &[("channels", "Cz"), ("reject_sd", "off")]);
    let name = "mean_msc_above_chance";
    near(
        value(&derived, name, &ALL.channel("Cz-Fz")),
        value(&recorded, name, &ALL.channel("Cz")),
        1e-6,
    );
    assert_eq!(derived.measures_named("epochs").count(), 2);
    assert_eq!(value(&derived, "lead_detected", &ALL.channel("Cz-Fz")), 1.0);

    for (settings, code) in [
        (&[("derivations", "Cz-Cz")][..], Code::BadSetting),
        (&[("derivations", "Cz-Nose")], Code::UnknownChannel),
        (
            &[("derivations", "Cz-Fz"), ("bad_channels", "Fz")],
            Code::NoChannels,
        ),
    ] {
        let refused = attempt(
            "detection",
            &[make().recording("test")],
            settings,
            Vec::new(),
        );
        assert_eq!(refused.err().map(|error| error.code), Some(code));
    }
}

#[test]
fn monitoring_reads_a_delay_of_half_the_latency_as_late_and_not_as_small() {
    let mut eeg = noise(400.0, 8);
    tibial(&mut eeg, 4.7, |time_s| {
        (3.0, 22.0 * ((time_s - 120.0) / 180.0).clamp(0.0, 1.0))
    });
    let outcome = detect(eeg, &[("monitor", "on"), ("monitor_channel", "Cz")]);
    let of = ALL.channel("Cz");
    let last = |name: &str| *outcome.curve(name, &of).unwrap().y.last().unwrap();
    near(
        last("monitor_latency") - value(&outcome, "baseline_latency", &of),
        22.0,
        1.0,
    );
    near(
        last("monitor_amplitude") / value(&outcome, "baseline_amplitude", &of),
        1.0,
        0.2,
    );
    assert!(
        outcome.summary.starts_with("Alert: latency up. "),
        "{}",
        outcome.summary
    );

    let rows: Vec<_> = outcome.curves_named("monitor_average").collect();
    assert!((12..=24).contains(&rows.len()), "{}", rows.len());
    assert!(rows[rows.len() - 1].of.at > Some(395.0));
}

#[test]
fn monitoring_sees_the_response_go_behind_an_artefact_that_stays() {
    let mut eeg = Eeg::new(&["Cz", "Fz"], &[], 1000.0, 220.0, 9);
    eeg.background(4, 5.0, 1.0, 1.0);
    tibial(&mut eeg, 4.7, |time_s| {
        (if time_s < 140.0 { 2.0 } else { 0.0 }, 0.0)
    });
    for index in 0..930 {
        let first = (1000.0 * (20.5 + f64::from(index) / 4.7)).round() as usize;
        for (ms, value) in (0..60).map(f64::from).zip(&mut eeg.rows[0][first..]) {
            *value += 800.0 * (-ms / 3.0).exp();
        }
    }
    let outcome = detect(eeg, &[("monitor", "on"), ("monitor_channel", "Cz")]);
    let lost = outcome
        .measures_named("alert_lost")
        .next()
        .expect(&outcome.summary);
    near(lost.of.at.unwrap(), 158.0, 10.0);
}

#[test]
fn settings_that_are_too_large_together_are_refused_by_name() {
    let mut eeg = Eeg::new(&["Cz"], &[], 25_000.0, 70.0, 1);
    add_sine(&mut eeg, 0, 10.0, 5.0);
    stimulate(&mut eeg, 40.0, |_| 0.0);
    let runs = [eeg.recording("test")];
    let cases: [(&[(&str, &str)], &str); 6] = [
        (&[("epoch_ms", "60000")], "epoch_ms"),
        (&[("epoch_ms", "5000"), ("top_hz", "10000")], "top_hz"),
        (
            &[
                ("stimulus_hz", "5000"),
                ("top_hz", "10000"),
                ("epoch_ms", "10000"),
            ],
            "mains",
        ),
        (&[("epoch_ms", "100"), ("blank_ms", "1000")], "blank_ms"),
        (
            &[
                ("epoch_ms", "1000"),
                ("top_hz", "2"),
                ("monitor", "on"),
                ("baseline_epochs", "100000"),
            ],
            "baseline_epochs",
        ),
        (
            &[
                ("epoch_ms", "400"),
                ("top_hz", "5"),
                ("monitor", "on"),
                ("response_ms", "0,60000"),
            ],
            "response_ms",
        ),
    ];
    for (settings, key) in cases {
        let error = attempt("detection", &runs, settings, Vec::new()).expect_err(key);
        assert!(error.message.contains(key), "{}", error.message);
    }
}
