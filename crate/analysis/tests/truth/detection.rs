mod conclusions;

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_recording::Recording;
use rolandic_simulate::eeg::Eeg;
use rolandic_simulate::evoked::tibial;

use crate::{ALL, analyze, near, refusal, sample, value};

const LEADS: &[&str] = &["Fz", "C3", "Cz", "C4", "Pz", "Oz"];

/// Coloured noise that the leads share, with an alpha rhythm.
fn noise(seconds: f64, seed: u32) -> Eeg {
    let mut eeg = Eeg::new(LEADS, &[], 300.0, seconds, seed);
    eeg.background(4, 8.0, 5.0, 1.5);
    eeg
}

/// 20 quiet seconds, and then about `epochs` stimuli with a response of this size.
fn stimulated(epochs: u32, stimulus_hz: f64, size: f64, seed: u32) -> Eeg {
    let mut eeg = noise(21.0 + f64::from(epochs) / stimulus_hz, seed);
    tibial(&mut eeg, stimulus_hz, |_| (size, 0.0));
    eeg
}

fn detect(eeg: Eeg, settings: &[(&str, &str)]) -> Outcome {
    analyze("detection", &[eeg.recording("test")], settings)
}

const TRAPS: [&str; 6] = [
    "coloured noise",
    "offset and drift",
    "50 Hz mains at 5 Hz",
    "60 Hz mains at 5 Hz",
    "overlapping epochs",
    "rate search",
];

fn without_response(trap: usize, seed: u32) -> Outcome {
    let mut eeg = if trap == 5 {
        noise(60.0, seed)
    } else {
        stimulated(500, if trap == 0 { 4.7 } else { 5.0 }, 0.0, seed)
    };
    let (size_uv, stray_hz) = (
        30.0 * eeg.random.uniform().powi(2),
        0.03 * eeg.random.normal() * f64::from(seed % 2),
    );
    match trap {
        1 => eeg.rows.iter_mut().for_each(|row| {
            (0..)
                .zip(row)
                .for_each(|(at, value)| *value += 5000.0 + 0.02 * f64::from(at))
        }),
        2 | 5 => eeg.mains(50.0 + stray_hz, size_uv),
        3 => eeg.mains(60.0 + stray_hz, size_uv),
        _ => {}
    }
    // The stimulus artefact would fall inside a longer epoch, and is a response to the stimulus of its own.
    if trap == 4 {
        eeg.rows = noise(121.0, seed).rows;
    }
    match trap {
        0 => detect(eeg, &[]),
        4 => detect(eeg, &[("epoch_ms", "400")]),
        5 => detect(
            eeg,
            &[
                ("preset", "steady-state"),
                ("stimulus_hz", "10.2"),
                ("search_rate", "on"),
            ],
        ),
        _ => detect(eeg, &[("preset", "melges-2008"), ("epoch_ms", "200")]),
    }
}

/// Fails if so many false alarms would come less than once in a hundred tries at a true rate of 5%.
fn check_false_alarms(runs_each: u32) {
    let mut total = 0.0;
    let most = |runs: f64| 0.05 * runs + 2.33 * (0.05 * 0.95 * runs).sqrt();
    for (trap, name) in TRAPS.iter().enumerate() {
        let alarms: f64 = (0..runs_each)
            .map(|seed| {
                // An undecided verdict counts against it too.
                let outcome = without_response(trap, 10_000 * trap as u32 + seed);
                f64::from(outcome.value("response_detected", ALL) != Some(0.0))
            })
            .sum();
        println!("{name}: {alarms} false alarms in {runs_each} runs");
        assert!(alarms <= most(runs_each.into()), "{name}: {alarms}");
        total += alarms;
    }
    assert!(total <= most(f64::from(runs_each) * TRAPS.len() as f64));
}

#[test]
fn false_alarms_stay_within_alpha() {
    check_false_alarms(40);
}

#[test]
#[ignore = "takes minutes; gives the figures of the manual"]
fn false_alarms_and_power_in_full() {
    check_false_alarms(500);
    for size in [0.2, 0.3, 0.4, 0.6] {
        let outcomes: Vec<Outcome> = (0..200)
            .map(|seed| detect(stimulated(500, 4.7, size, seed), &[]))
            .collect();
        let detected: f64 = outcomes
            .iter()
            .filter_map(|outcome| outcome.value("response_detected", ALL))
            .sum();
        let times_s: Vec<f64> = outcomes
            .iter()
            .filter_map(|outcome| outcome.value("time_to_detection", ALL))
            .collect();
        println!(
            "{:.2} µV: detected in {}%, after a median of {:.0} s",
            4.2 * size,
            detected / 2.0,
            rolandic_signal::moments::median(&times_s)
        );
    }
}

#[test]
fn single_and_multichannel_msc_pass_their_critical_values_in_five_percent_of_bins() {
    let outcomes: Vec<Outcome> = (0..60)
        .map(|seed| detect(stimulated(150, 4.7, 0.0, seed), &[]))
        .collect();
    for (name, limit) in [
        ("msc", "critical_value"),
        ("multichannel_msc", "multichannel_critical_value"),
    ] {
        let passes = outcomes.iter().flat_map(|outcome| {
            let rows = outcome
                .measures_named(name)
                .filter(|row| row.of.at > Some(20.0));
            rows.map(move |row| {
                f64::from(
                    row.value
                        > value(
                            outcome,
                            limit,
                            &rolandic_analysis::Qualifiers {
                                at: None,
                                ..row.of.clone()
                            },
                        ),
                )
            })
        });
        near(
            rolandic_signal::moments::mean(&passes.collect::<Vec<_>>()),
            0.05,
            0.02,
        );
    }
}

#[test]
fn locked_mains_is_reported_and_removed_and_the_response_is_still_found() {
    let with_mains = |size: f64, settings: &[(&str, &str)]| {
        let mut eeg = stimulated(500, 5.0, size, 3);
        eeg.mains(50.0, 5.0);
        detect(eeg, settings)
    };
    let above = |outcome: &Outcome| {
        outcome
            .measures_named("msc")
            .filter(|row| row.value > 0.03)
            .count()
    };
    let (kept, removed) = (with_mains(0.0, &[("mains", "off")]), with_mains(0.0, &[]));
    assert!(above(&kept) >= 6 && above(&removed) == 0 && removed.warns(Code::MainsLocked));
    let [size] = removed
        .measures_named("mains_amplitude")
        .collect::<Vec<_>>()[..]
    else {
        panic!("{:?}", removed.warnings)
    };
    assert!(size.of.at == Some(50.0) && (3.0..5.5).contains(&size.value));
    assert_eq!(value(&with_mains(1.0, &[]), "response_detected", ALL), 1.0);
}

#[test]
fn the_search_finds_a_stimulator_that_runs_fast() {
    let make = || {
        let mut eeg = noise(90.0, 4);
        let wave: Vec<f64> = (0..27_000)
            .map(|at| (std::f64::consts::TAU * 8.07 * f64::from(at) / 300.0).sin())
            .collect();
        eeg.add(&eeg.weights(&[("Oz", 3.0)]), 0, &wave);
        eeg
    };
    let stated = [("preset", "steady-state"), ("stimulus_hz", "8")];
    assert_eq!(
        value(&detect(make(), &stated), "response_detected", ALL),
        0.0
    );
    near(
        value(
            &detect(make(), &[stated[0], stated[1], ("search_rate", "on")]),
            "stimulus_rate",
            ALL,
        ),
        8.07,
        0.002,
    );
}

#[test]
fn too_little_data_is_no_verdict_and_each_bad_lead_is_named() {
    let few = detect(stimulated(40, 4.7, 0.0, 5), &[]);
    assert!(few.value("response_detected", ALL).is_none() && few.warns(Code::TooFewEpochs));
    let mut eeg = stimulated(300, 4.7, 1.0, 5);
    eeg.rows[0].fill(7.0);
    eeg.rows[1][6100..]
        .iter_mut()
        .for_each(|value| *value *= 30.0);
    let outcome = detect(eeg, &[("epoch_ms", "300")]);
    assert!(
        ["flat_channel", "channel_rejected", "overlapping_epochs"]
            .iter()
            .all(|code| outcome.warns(rolandic_common::Code::named(code))),
        "{:?}",
        outcome.warnings
    );
    assert_eq!(
        (
            outcome.measures_named("epochs").count(),
            value(&outcome, "response_detected", ALL)
        ),
        (4, 1.0)
    );
    let other_rate = Eeg {
        rate_hz: 250.0,
        ..stimulated(100, 4.7, 0.0, 1)
    };
    assert_eq!(
        refusal(
            "detection",
            &[
                stimulated(100, 4.7, 0.0, 1).recording("a"),
                other_rate.recording("b")
            ],
            &[]
        ),
        "runs_differ"
    );
}

#[test]
fn a_group_gives_the_share_of_subjects() {
    let runs: Vec<Recording> = (0..4)
        .map(|seed| stimulated(300, 4.7, f64::from(seed.min(1)), seed).recording("test"))
        .collect();
    let outcome = analyze("detection", &runs, &[("subjects", "on")]);
    let best = outcome
        .measures_named("detection_rate")
        .filter(|row| row.of.channel.as_deref() == Some("Cz") && row.value >= 75.0);
    assert!(best.count() >= 4 && value(&outcome, "response_rate", ALL) == 75.0);
}

#[test]
fn the_operation_raises_each_alert_at_its_time_and_a_steady_response_raises_none() {
    let outcome = analyze("detection", &sample("operation"), &[("monitor", "on")]);
    for (name, from_s, to_s) in [
        ("alert_latency", 210.0, 270.0),
        ("alert_amplitude", 260.0, 415.0),
        ("alert_lost", 275.0, 400.0),
    ] {
        let [alert] = outcome.measures_named(name).collect::<Vec<_>>()[..] else {
            panic!("{name}: {:#?}", outcome.warnings)
        };
        near(alert.of.at.unwrap(), from_s, 15.0);
        near(alert.of.at.unwrap() + alert.value, to_s, 20.0);
    }
    for seed in 0..10 {
        let steady = detect(stimulated(2000, 4.7, 2.0, seed), &[("monitor", "on")]);
        assert!(
            !steady.warns(Code::Alert) && !steady.warns(Code::NoBaseline),
            "{:?}",
            steady.warnings
        );
    }
    assert!(detect(stimulated(600, 4.7, 0.2, 1), &[("monitor", "on")]).warns(Code::NoBaseline));
}
