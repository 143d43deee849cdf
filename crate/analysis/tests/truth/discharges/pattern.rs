use rolandic_simulate::discharges::{
    Origin, add_discharges, add_heartbeat, add_rhythmic_delta, ward,
};

use super::*;

fn with_discharges(origin: Origin, seconds: f64, rate_hz: f64, seed: u32) -> Eeg {
    let (mut eeg, _) = ward(seconds, 200.0, seed);
    add_discharges(&mut eeg, origin, 0.3..seconds, rate_hz, 170.0);
    eeg
}

#[track_caller]
fn says(outcome: &Outcome, words: &str) {
    assert!(
        outcome.summary.contains(words),
        "{words}: {}",
        outcome.summary
    );
}

#[test]
fn ten_seconds_give_the_rate_and_the_side_from_half_a_hertz_to_three() {
    let origins = [
        (Origin::RightFrontal, "on the right"),
        (Origin::LeftTemporal, "on the left"),
        (Origin::Generalised, "Generalised"),
    ];
    for (seed, rate_hz) in (0..).zip([0.5, 1.0, 1.5, 2.0, 3.0]) {
        for (origin, words) in origins {
            let outcome = of(
                with_discharges(origin, 10.0, rate_hz, seed),
                &[("components", "4")],
            );
            says(&outcome, words);
            near(value(&outcome, "discharge_rate", ALL), rate_hz, 0.25);
            assert_eq!(value(&outcome, "periodic", ALL), f64::from(rate_hz < 2.5));
            assert_eq!(outcome.warns(Code::FastDischarges), rate_hz > 2.5);
            assert_eq!(outcome.warns(Code::FewCycles), rate_hz < 0.6);
        }
    }
}

#[test]
fn only_a_lateralised_pattern_has_its_source_named_and_by_its_lobe() {
    let lateralised = analyze("discharges", &sample("Lateralised discharges"), &[]);
    says(&lateralised, "Leading source: left temporal");
    assert_eq!(value(&lateralised, "source_named", ALL), 1.0);
    let generalised = analyze("discharges", &sample("Generalised discharges"), &[]);
    assert_eq!(value(&generalised, "source_named", ALL), 0.0);
    assert!(generalised.warns(Code::NoSource) && generalised.measures_named("pvaf").count() > 0);
}

#[test]
fn one_missing_sample_does_not_change_the_sentence() {
    let whole = of(with_discharges(Origin::RightFrontal, 40.0, 1.0, 7), &[]);
    let mut eeg = with_discharges(Origin::RightFrontal, 40.0, 1.0, 7);
    eeg.rows[5][4000] = f64::NAN;
    says(&whole, "Leading source: right frontal lobe");
    assert_eq!(of(eeg, &[]).summary, whole.summary);
}

#[test]
fn a_bipolar_recording_gets_its_pattern_and_side_and_no_source() {
    let mut eeg = with_discharges(Origin::LeftTemporal, 20.0, 1.2, 1);
    let chains = [
        "Fp1 F7 T7 P7 O1",
        "Fp2 F8 T8 P8 O2",
        "Fp1 F3 C3 P3 O1",
        "Fp2 F4 C4 P4 O2",
    ];
    let row = |name: &str| &eeg.rows[eeg.names.iter().position(|own| own == name).unwrap()];
    let mut names = Vec::new();
    let mut rows = Vec::new();
    for chain in chains {
        for pair in chain.split(' ').collect::<Vec<_>>().windows(2) {
            names.push(pair.join("-"));
            rows.push(
                row(pair[0])
                    .iter()
                    .zip(row(pair[1]))
                    .map(|(a, b)| a - b)
                    .collect(),
            );
        }
    }
    eeg.names = names;
    eeg.rows = rows;
    let outcome = of(eeg, &[]);
    says(&outcome, "Lateralised periodic discharges on the left");
    near(value(&outcome, "discharge_rate", ALL), 1.2, 0.1);
    assert!(outcome.warns(Code::BipolarRecording));
    assert_eq!(value(&outcome, "source_named", ALL), 0.0);
}

#[test]
fn the_heartbeat_is_named_with_an_ecg_and_suspected_without() {
    let with_heart = || {
        let (mut eeg, beats_s) = ward(30.0, 200.0, 1);
        add_heartbeat(&mut eeg, &beats_s, 90.0);
        eeg
    };
    for preset in ["clinical", "jung-2007"] {
        let outcome = of(with_heart(), &[("preset", preset)]);
        says(&outcome, "What recurs is the heartbeat");
        assert_eq!(value(&outcome, "heartbeat_locked", ALL), 1.0);
        assert_eq!(value(&outcome, "periodic", ALL), 0.0);
    }
    let mut without_ecg = with_heart();
    without_ecg.rows.pop();
    says(&of(without_ecg, &[]), "what looks like the heartbeat");
}

#[test]
fn discharges_are_found_under_a_larger_heartbeat() {
    let (mut eeg, beats_s) = ward(30.0, 200.0, 2);
    add_heartbeat(&mut eeg, &beats_s, 400.0);
    add_discharges(&mut eeg, Origin::RightFrontal, 0.3..30.0, 0.8, 150.0);
    near(value(&of(eeg, &[]), "discharge_rate", ALL), 0.8, 0.25);
}

#[test]
fn blinks_one_electrode_alpha_and_rhythmic_delta_are_named_and_are_no_discharges() {
    let every_second = |weights: fn(&Eeg) -> Vec<f64>, width_ms: f64| {
        let (mut eeg, _) = ward(30.0, 200.0, 3);
        for second in 0..29 {
            eeg.evoke(
                &weights(&eeg),
                f64::from(second),
                &[(300.0, width_ms, 300.0)],
            );
        }
        eeg
    };
    let (mut alpha, _) = ward(30.0, 200.0, 4);
    alpha.background(1, 0.0, 30.0, 0.0);
    let (mut delta, _) = ward(30.0, 200.0, 5);
    add_rhythmic_delta(&mut delta, Origin::LeftTemporal, 0.0..30.0, 1.5, 110.0);
    for (eeg, words) in [
        (every_second(Eeg::blink_weights, 45.0), "blinks"),
        (
            every_second(|eeg| eeg.weights(&[("C3", 1.0)]), 25.0),
            "electrode",
        ),
        (alpha, "alpha rhythm"),
        (delta, "Lateralised rhythmic delta on the left at 1.5 Hz"),
    ] {
        // The preparation would leave the noisy electrode out before the rule sees it.
        let outcome = of(eeg, &[("kept_channels", "C3")]);
        says(&outcome, words);
        assert_eq!(value(&outcome, "periodic", ALL), 0.0);
        assert_eq!(value(&outcome, "source_named", ALL), 0.0);
    }
}

#[test]
fn a_clip_that_is_too_short_is_undecided() {
    let outcome = of(with_discharges(Origin::RightFrontal, 4.0, 1.5, 1), &[]);
    assert!(outcome.value("periodic", ALL).is_none() && outcome.warns(Code::NoVerdict));
}

/// Each one's start and end in s, and its words.
fn episodes(outcome: &Outcome) -> Vec<(f64, f64, &str)> {
    let rows = outcome.measures_named("episode_duration");
    rows.filter_map(|row| Some((row.of.at?, row.of.at? + row.value, row.label.as_deref()?)))
        .collect()
}

#[test]
fn a_long_recording_gives_its_episodes_and_takes_decisions_on_them() {
    let runs = sample("comes and goes");
    let outcome = analyze("discharges", &runs, &[]);
    let truth = [
        (180.0, 600.0, "periodic discharges, right"),
        (780.0, 900.0, "rhythmic delta, generalised"),
        (1080.0, 1320.0, "periodic discharges, right"),
        (1320.0, 1365.0, "discharges above 2.5 Hz, right"),
        (1560.0, 1680.0, "periodic discharges, left"),
    ];
    let found = episodes(&outcome);
    assert_eq!(found.len(), truth.len(), "{found:?}");
    for (found, truth) in found.iter().zip(truth) {
        assert_eq!(found.2, truth.2);
        near(found.0, truth.0, 5.0);
        near(found.1, truth.1, 5.0);
    }
    assert!(
        outcome
            .summary
            .starts_with("Lateralised discharges on the right at "),
        "{}",
        outcome.summary
    );
    near(
        value(&outcome, "periodic_share", ALL),
        100.0 * 780.0 / 1800.0,
        1.0,
    );

    near(value(&outcome, "fast_rate", ALL), 3.0, 0.25);

    let decisions = [
        ("rejected_s", "180:600"),
        ("added_s", "20:60"),
        ("episode_s", "1600"),
    ];
    let decided = analyze("discharges", &runs, &decisions);
    near(episodes(&decided)[0].0, 20.0, 5.0);
    near(episodes(&decided)[1].0, 780.0, 5.0);
    says(&decided, "Leading source: left temporal");
}
