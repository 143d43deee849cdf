//! Sides, sites, conditions and occasions.

use rolandic_analysis::Outcome;
use rolandic_common::{Code, Progress};
use rolandic_recording::{Recording, Waveform};
use rolandic_simulate::tremor::Tremor;
use rolandic_simulate::tremor::workup::{Limb, Moment};

use super::{QUICK, right};
use crate::{ALL, analyze, near, refusal, sample, value};

/// A phone's file, whose channels say nothing of the side.
fn phone(name: &str, hz: f64, milli_g: f64) -> Recording {
    let limb = Limb {
        name: "Phone",
        wander_hz: 0.02,
        ..Limb::RIGHT
    };
    Recording::in_memory(
        name,
        limb.waveforms(20.0, 1, |_| Moment::shaking(hz, milli_g)),
        Vec::new(),
    )
}

/// The outcome, once its stored settings are seen to give it again.
fn examined(runs: &[Recording], settings: &[(&str, &str)]) -> Outcome {
    let outcome = analyze("tremor", runs, &[&[QUICK], settings].concat());
    let runs: Vec<&Recording> = runs.iter().collect();
    let again = rolandic_analysis::find("tremor")
        .expect("it exists")
        .analyze(&runs, &outcome.settings, &Vec::new(), Progress::silent());
    assert_eq!(
        again.expect("the settings are valid").outcome.measures,
        outcome.measures
    );
    let rows: std::collections::HashSet<String> = outcome
        .measures
        .iter()
        .map(|row| format!("{} {:?}", row.name, row.of))
        .collect();
    assert_eq!(rows.len(), outcome.measures.len());
    outcome
}

fn has(outcome: &Outcome, name: &str) -> bool {
    outcome.measures_named(name).next().is_some()
}

#[test]
fn a_file_for_each_hand_gives_two_hands_and_no_before_and_after() {
    let runs = [
        phone("left-hand-rest", 5.0, 0.0),
        phone("right-hand-rest", 5.0, 50.0),
    ];
    for settings in [&[][..], &[("right", "Phone acc X,Phone acc Y,Phone acc Z")]] {
        let outcome = examined(&runs, settings);
        assert_eq!(
            ["right", "left"].map(|side| value(&outcome, "tremor_detected", &ALL.channel(side))),
            [1.0, 0.0]
        );
        assert!(
            value(&outcome, "asymmetry_index", ALL) > 190.0
                && outcome.warns(Code::UnconfirmedExamination)
        );
        // They were not recorded at one time.
        assert!(!has(&outcome, "tremor_reduction") && !has(&outcome, "left_right_correlation"));
    }
}

#[test]
fn an_unknown_side_is_filed_under_right_and_never_called_so() {
    let run = [phone("hand", 5.0, 50.0)];
    let unknown = examined(&run, &[]);
    assert!(right(&unknown, "side_known") == 0.0 && unknown.warns(Code::GuessedSide));
    assert!(
        unknown.summary.starts_with("Tremor at 5.0 Hz"),
        "{}",
        unknown.summary
    );
    let still = examined(&[phone("hand", 5.0, 0.0)], &[]);
    assert!(
        still.warns(Code::NoDominantTremor)
            && still
                .warnings
                .iter()
                .all(|warning| !warning.message.starts_with("right"))
    );
    for setting in [("sides", "left"), ("examination", "side=left")] {
        let told = examined(&run, &[setting]);
        assert!(
            value(&told, "side_known", &ALL.channel("left")) == 1.0
                && told.summary.starts_with("Left hand")
        );
    }
    for bad in ["side=up", "colour=red", "sensor=Phone acc X+Phone acc X"] {
        assert_eq!(
            refusal("tremor", &run, &[("examination", bad)]),
            "bad_setting"
        );
    }
}

#[test]
fn unlabelled_files_stand_side_by_side_and_their_comparison_is_doubted() {
    let outcome = examined(
        &[phone("rest-a", 5.0, 50.0), phone("rest-b", 6.0, 25.0)],
        &[],
    );
    near(
        value(&outcome, "frequency", &ALL.run(1).channel("right")),
        6.0,
        0.05,
    );
    assert!(
        outcome
            .measure("tremor_reduction", &ALL.channel("right"))
            .unwrap()
            .doubt
            .is_some()
    );
    assert!(
        outcome.summary.contains("file 2") && !outcome.summary.contains("power"),
        "{}",
        outcome.summary
    );
}

#[test]
fn each_occasion_is_held_against_the_first_in_whatever_order_the_files_come() {
    let runs = [
        phone("rest-month3", 7.5, 5.0),
        phone("rest-baseline", 5.0, 50.0),
        phone("rest-day2", 7.0, 10.0),
    ];
    let outcome = examined(&runs, &[]);
    for (condition, shift_hz, reduction) in
        [("rest, day 2", 2.0, 25.0), ("rest, month 3", 2.5, 100.0)]
    {
        let of = &ALL.condition(condition).channel("right");
        near(value(&outcome, "frequency_shift", of), shift_hz, 0.05);
        near(
            value(&outcome, "tremor_reduction", of) / reduction,
            1.0,
            0.1,
        );
    }
    let switched = examined(
        &[phone("dbs-on", 7.0, 10.0), phone("dbs-off", 5.0, 50.0)],
        &[],
    );
    near(right(&switched, "frequency_shift"), 2.0, 0.05);
    let named = examined(
        &runs[1..],
        &[
            ("conditions", "writing"),
            ("occasions", "first visit,second visit"),
        ],
    );
    near(
        value(
            &named,
            "frequency",
            &ALL.condition("writing, second visit").channel("right"),
        ),
        7.0,
        0.05,
    );
}

#[test]
fn files_may_differ_in_their_channels_and_a_limb_has_any_number_of_muscles() {
    let muscles = &[("extensor", 0.5), ("EMG biceps", 0.0), ("flexor", 0.0)];
    let laboratory = Limb {
        muscles,
        ..Limb::RIGHT
    }
    .waveforms(20.0, 1, |_| Moment::shaking(5.0, 50.0));
    let runs = [
        Recording::in_memory("rest", laboratory, Vec::new()),
        phone("head-posture", 4.0, 20.0),
    ];
    let outcome = examined(&runs, &[]);
    assert_eq!(outcome.measures_named("burst_duration").count(), 3);
    assert_eq!(
        value(
            &outcome,
            "emg_pattern",
            &ALL.condition("rest").channel("right")
        ),
        2.0
    );
    near(
        value(
            &outcome,
            "frequency",
            &ALL.condition("posture").channel("head"),
        ),
        4.0,
        0.05,
    );
    assert!(!outcome.warns(Code::GuessedSide));
}

#[test]
fn the_change_in_emg_size_is_found_and_none_where_there_is_none() {
    let occasion = |name: &str, seed: u32, gain: f64| {
        let mut waveforms: Vec<Waveform> = Tremor::PHYSIOLOGICAL.waveforms(20.0, seed);
        waveforms[3]
            .values
            .iter_mut()
            .for_each(|value| *value *= gain);
        Recording::in_memory(name, waveforms, Vec::new())
    };
    let outcome = examined(
        &[occasion("before", 1, 1.0), occasion("after", 2, 0.4)],
        &[],
    );
    near(
        value(&outcome, "emg_rms_change", &ALL.channel("Right flexor")),
        -60.0,
        1.0,
    );
    near(
        value(&outcome, "emg_rms_change", &ALL.channel("Right extensor")),
        0.0,
        2.0,
    );
}

#[test]
fn a_guided_recording_is_cut_by_its_own_events_and_by_the_time_range() {
    let whole = examined(&sample("Holmes"), &[]);
    for (condition, milli_g) in [("rest", 25.0), ("posture", 50.0), ("intention", 100.0)] {
        let of = &ALL.condition(condition).channel("right");
        near(value(&whole, "frequency", of), 2.7, 0.05);
        near(
            value(&whole, "tremor_amplitude", of) / (milli_g * 1f64.hypot(1.2)),
            1.0,
            0.1,
        );
        assert_eq!(value(&whole, "emg_pattern", of), 2.0);
    }
    let part = examined(&sample("Holmes"), &[("range_s", "0:35")]);
    near(
        value(
            &part,
            "duration",
            &ALL.condition("posture").channel("right"),
        ),
        10.0,
        0.01,
    );
    assert_eq!(part.measures_named("duration").count(), 2);
}

#[test]
fn resampling_makes_the_entropy_of_two_rates_comparable() {
    let runs = [100.0, 500.0].map(|rate_hz| {
        Tremor {
            rate_hz,
            with_emg: false,
            ..Tremor::ESSENTIAL
        }
        .recording("test", 30.0, 1)
    });
    let change = |rate: &str| {
        analyze(
            "tremor",
            &runs,
            &[
                ("scales", "1"),
                ("treatment", "before,after"),
                ("resample_hz", rate),
            ],
        )
    };
    assert!(right(&change("off"), "entropy_change").abs() > 0.08);
    near(right(&change("100"), "entropy_change"), 0.0, 0.03);
    assert!(!change("100").warns(Code::RatesDiffer));
    assert_eq!(
        refusal("tremor", &runs, &[("resample_hz", "200")]),
        "bad_setting"
    );
}
