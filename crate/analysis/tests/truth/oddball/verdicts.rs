//! Whether there is a P300.

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_recording::Event;
use rolandic_simulate::eeg::Eeg;
use rolandic_simulate::oddball::Oddball;

use super::{QUIET, at, of};
use crate::{ALL, attempt, near, value};

fn detected(outcome: &Outcome) -> Option<f64> {
    outcome.value("p300_detected", ALL)
}

/// White noise in `channels`, with 100 markers of which each fifth is a target.
fn noise(channels: &[&str], seed: u32) -> Eeg {
    let mut eeg = Eeg::new(&[], channels, 100.0, 104.0, seed);
    for row in 0..channels.len() {
        let values = eeg.random.normals(eeg.rows[row].len());
        eeg.rows[row] = values.into_iter().map(|value| 10.0 * value).collect();
    }
    for trial in 0..100 {
        eeg.mark(
            2.0 + f64::from(trial),
            if trial % 5 == 2 { "Target" } else { "Standard" },
        );
    }
    eeg
}

fn evoke(eeg: &mut Eeg, label: &str, weights: &[f64], bell: (f64, f64, f64)) {
    let own = eeg.events.iter().filter(|event| event.label == label);
    for onset_s in own.map(|event| event.onset_s).collect::<Vec<_>>() {
        eeg.evoke(weights, onset_s, &[bell]);
    }
}

#[test]
fn a_late_p300_is_found_where_it_is_and_the_thesis_window_says_that_it_lies_outside() {
    let late = Oddball {
        latency_ms: 640.0,
        ..QUIET
    };
    let clinical = of(late.eeg(5), &[]);
    assert_eq!(detected(&clinical), Some(1.0));
    near(at(&clinical, "p300_latency", "Pz"), 640.0, 12.0);
    assert!(clinical.warns(Code::LateResponse));

    let thesis = of(late.eeg(5), &[("preset", "kovacs-2008")]);
    assert_eq!(detected(&thesis), None, "{}", thesis.summary);
    assert!(thesis.warns(Code::OutsideWindow));
}

#[test]
fn a_wave_that_every_tone_evokes_is_no_p300_and_nothing_rests_on_it() {
    let mut eeg = noise(&["Pz"], 1);
    for label in ["Target", "Standard"] {
        evoke(&mut eeg, label, &[1.0], (320.0, 40.0, 20.0));
    }
    let outcome = of(eeg, &[]);
    assert_eq!(detected(&outcome), Some(0.0), "{}", outcome.summary);
    assert!(outcome.summary.starts_with("No P300"));
    let latency = outcome.measure("p300_latency", &ALL.channel("Pz")).unwrap();
    assert!(latency.doubt.is_some() && latency.low.is_none());
}

#[test]
fn a_small_p300_is_read_beside_a_taller_wave_of_every_tone() {
    let mut eeg = noise(&["Pz"], 2);
    for label in ["Target", "Standard"] {
        evoke(&mut eeg, label, &[1.0], (280.0, 25.0, 25.0));
    }
    evoke(&mut eeg, "Target", &[1.0], (520.0, 45.0, 12.0));
    let outcome = of(eeg, &[]);
    near(at(&outcome, "p300_latency", "Pz"), 520.0, 40.0);
    let amplitude = outcome
        .measure("p300_amplitude", &ALL.channel("Pz"))
        .unwrap();
    assert!(amplitude.doubt.is_none() && amplitude.low.is_none());
}

#[test]
fn other_channels_follow_a_late_p300_but_not_a_slow_wave_after_a_normal_one() {
    for (p300_ms, slow_wave_uv) in [(350.0, 25.0), (620.0, 0.0)] {
        let mut eeg = noise(&["Fz", "Pz"], 6);
        evoke(&mut eeg, "Target", &[0.8, 1.0], (p300_ms, 40.0, 20.0));
        evoke(&mut eeg, "Target", &[1.0, 0.0], (650.0, 40.0, slow_wave_uv));
        near(at(&of(eeg, &[]), "p300_latency", "Fz"), p300_ms, 30.0);
    }
}

#[test]
fn the_size_that_an_absence_names_is_mostly_found() {
    let mut found = 0;
    for seed in 0..40 {
        let outcome = of(noise(&["Pz"], seed), &[]);
        let Some(size_uv) = outcome.value("p300_detectable_amplitude", &ALL.channel("Pz")) else {
            continue;
        };
        let mut eeg = noise(&["Pz"], seed + 100);
        evoke(&mut eeg, "Target", &[1.0], (400.0, 60.0, size_uv));
        found += usize::from(detected(&of(eeg, &[])) == Some(1.0));
    }
    assert!(found >= 24, "{found} of 40");
}

#[test]
fn choosing_the_best_of_several_channels_does_not_make_a_p300_of_noise() {
    let channels = ["E1", "E2", "E3", "E4", "E5", "E6", "E7", "E8"];
    let outcomes = (0..100).map(|seed| of(noise(&channels, seed), &[]));
    let found = outcomes
        .filter(|outcome| detected(outcome) == Some(1.0))
        .count();
    assert!(found <= 6, "{found} of 100");
}

#[test]
fn a_guessed_channel_is_tested_alike_when_it_is_named() {
    let guessed = of(noise(&["E1", "E2", "E3"], 3), &[]);
    let channel = guessed.settings["channel"].as_str().unwrap();
    let named = of(noise(&["E1", "E2", "E3"], 3), &[("channel", channel)]);
    assert_eq!(guessed.measures, named.measures);
}

#[test]
fn what_cannot_be_told_is_undecided_with_its_reason() {
    let mut blinking = noise(&["Fp1", "Pz"], 4);
    evoke(&mut blinking, "Target", &[1.0, 0.2], (400.0, 55.0, 60.0));
    let mut inverted = noise(&["Pz"], 4);
    evoke(&mut inverted, "Target", &[-1.0], (400.0, 80.0, 8.0));
    let mut alone = noise(&["Pz"], 4);
    alone.events.retain(|event| event.label == "Target");
    let mut few = noise(&["Pz"], 4);
    few.events.truncate(15);
    let mut blocked = noise(&["Pz"], 4);
    for (place, event) in blocked.events.iter_mut().enumerate() {
        event.label = if place < 20 { "Target" } else { "Standard" }.into();
    }
    for (eeg, reason) in [
        (blinking, "blinks"),
        (inverted, "more negative"),
        (alone, "no standards"),
        (few, "3 targets"),
        (noise(&["TP9", "TP10"], 4), "where it is largest"),
        (blocked, "separate blocks"),
    ] {
        let outcome = of(
            eeg,
            &[("standard", "Standard")][..usize::from(reason != "no standards")],
        );
        assert_eq!(detected(&outcome), None, "{}", outcome.summary);
        assert!(outcome.summary.contains(reason), "{}", outcome.summary);
    }
}

#[test]
fn standards_of_a_block_without_targets_are_left_out() {
    let mut eeg = noise(&["Pz"], 5);
    eeg.events.retain(|event| event.onset_s > 41.5);
    let passive = (0..30).map(|trial| Event::at(2.0 + f64::from(trial), "Standard"));
    eeg.events.splice(0..0, passive);
    let outcome = of(eeg, &[]);
    assert_eq!(value(&outcome, "standards", ALL), 48.0);
    assert!(outcome.warns(Code::OtherBlock));
}

#[test]
fn ripples_of_noise_seldom_split_a_p300() {
    let is_split = |&seed: &u32| {
        let mut eeg = noise(&["Pz"], seed);
        evoke(&mut eeg, "Target", &[1.0], (400.0, 70.0, 12.0));
        of(eeg, &[]).warns(Code::SplitP300)
    };
    let count = (0..60).filter(is_split).count();
    assert!(count <= 4, "{count} of 60");
}

#[test]
fn the_methods_tell_of_the_eye_correction_only_when_it_was_applied() {
    assert!(of(QUIET.eeg(6), &[]).methods.contains("regression on VEOG"));
    for setting in [("ocular", "off"), ("bad_channels", "VEOG")] {
        assert!(!of(QUIET.eeg(6), &[setting]).methods.contains("regression"));
    }
}

#[test]
fn an_epoch_that_would_not_fit_in_memory_is_refused_by_name() {
    let mut eeg = Eeg::new(&[], &["Pz"], 20_000.0, 20.0, 1);
    eeg.rows[0] = eeg.random.normals(400_000);
    for trial in 0..400 {
        eeg.mark(
            6.0 + 0.02 * f64::from(trial),
            if trial % 5 == 2 { "Target" } else { "Standard" },
        );
    }
    let settings = [("epoch_ms", "-5000,5000"), ("p300_ms", "-5000,5000")];
    let error = attempt("oddball", &[eeg.recording("test")], &settings, Vec::new()).unwrap_err();
    assert_eq!(error.code, Code::OverLimit);
    assert!(error.message.contains("epoch_ms"), "{error}");
}
