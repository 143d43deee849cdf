mod coverage;
mod markers;
mod verdicts;

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_simulate::eeg::Eeg;
use rolandic_simulate::oddball::Oddball;

use crate::{ALL, analyze, near, refusal, sample, value};

const QUIET: Oddball = Oddball {
    noise_uv: 1.5,
    stimuli: 200,
    ..Oddball::USUAL
};

fn of(eeg: Eeg, settings: &[(&str, &str)]) -> Outcome {
    analyze("oddball", &[eeg.recording("test")], settings)
}

fn at(outcome: &Outcome, name: &str, channel: &str) -> f64 {
    value(outcome, name, &ALL.channel(channel))
}

#[test]
fn correction_brings_the_p300_within_ten_percent_of_the_truth_and_without_it_blinks_do_not() {
    for seed in 0..4 {
        let blinking = Oddball {
            blinks: 0.9,
            ..QUIET
        };
        // A slow filter, so that the simulated height itself is the truth.
        let amplitude = |ocular: &str| {
            at(
                &of(
                    blinking.eeg(seed),
                    &[
                        ("ocular", ocular),
                        ("reject_uv", "off"),
                        ("band_hz", "0.1,30"),
                    ],
                ),
                "p300_amplitude",
                "Pz",
            )
        };
        near(amplitude("on"), 12.0, 1.2);
        assert!(amplitude("off") > 13.2);
    }
}

#[test]
fn two_conditions_give_their_differences_with_intervals_that_hold_the_truth() {
    let outcome = analyze("oddball", &sample("Oddball"), &[]);
    for (name, of, truth) in [
        ("p300_latency", ALL.channel("Pz"), -45.0),
        ("reaction_time", ALL.clone(), -100.0),
        ("valid_responses", ALL.clone(), 12.0),
    ] {
        let row = outcome.measure(&format!("{name}_difference"), &of).unwrap();
        assert!(row.low <= Some(truth) && Some(truth) <= row.high, "{row:?}");
    }
    near(
        value(&outcome, "press_duration", &ALL.condition("on")),
        200.0,
        20.0,
    );
    near(
        value(
            &outcome,
            "p300_area_latency",
            &ALL.condition("on").channel("Pz"),
        ),
        340.0,
        15.0,
    );
}

#[test]
fn roles_are_guessed_from_numbers_alone() {
    let mut eeg = QUIET.eeg(1);
    for event in &mut eeg.events {
        let block = if event.onset_s < 200.0 { 10 } else { 20 };
        event.label = [("Standard", block), ("Target", block + 1), ("Press", 99)]
            .iter()
            .find(|(name, _)| *name == event.label)
            .unwrap()
            .1
            .to_string();
    }
    let settings = of(eeg, &[]).settings;
    let sorted = |key: &str| {
        settings[key]
            .as_array()
            .unwrap()
            .iter()
            .map(|label| label.as_str().unwrap())
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(
        [sorted("target"), sorted("standard"), sorted("response")],
        [["11", "21"].into(), ["10", "20"].into(), ["99"].into()]
    );
}

#[test]
fn a_split_p300_offers_both_peaks_and_a_cursor_overrides_them() {
    let split = Oddball {
        latency_ms: 400.0,
        early_uv: 13.0,
        ..QUIET
    };
    let [taller, later, moved] = [
        ("split", "taller"),
        ("split", "later"),
        ("cursors", "p300@Pz:500"),
    ]
    .map(|setting| of(split.eeg(2), &[setting]));
    near(at(&taller, "p300_latency", "Pz"), 310.0, 8.0);
    near(at(&later, "p300_latency", "Pz"), 400.0, 12.0);
    assert!(
        taller.warns(Code::SplitP300)
            && at(&taller, "p300_latency_alternative", "Pz") == at(&later, "p300_latency", "Pz")
    );
    assert_eq!(at(&moved, "p300_latency", "Pz"), 500.0);
}

#[test]
fn a_new_reference_is_subtracted_from_every_channel() {
    let [plain, against, average] = ["", "T7,T8", "average"].map(|reference| {
        of(
            QUIET.eeg(3),
            &[("reference", reference), ("reject_uv", "off")],
        )
    });
    let mean = |outcome: &Outcome, channel: &str| at(outcome, "p300_mean_amplitude", channel);
    near(
        mean(&against, "Pz"),
        mean(&plain, "Pz") - (mean(&plain, "T7") + mean(&plain, "T8")) / 2.0,
        1e-3,
    );
    near(
        average
            .measures_named("p300_mean_amplitude")
            .map(|row| row.value)
            .sum(),
        0.0,
        1e-3,
    );
}

#[test]
fn each_kind_of_bad_input_is_named_and_the_rest_is_given() {
    let mut unanswered = QUIET.eeg(4);
    unanswered
        .events
        .iter_mut()
        .filter(|event| event.label == "Press")
        .for_each(|event| event.onset_s = 0.5);
    let cases = [
        (
            unanswered,
            ("response", "Press"),
            "no_answered_targets",
            "valid_responses",
        ),
        (
            QUIET.eeg(4),
            ("bad_channels", "VEOG"),
            "no_eog",
            "p300_latency",
        ),
        (
            QUIET.eeg(4),
            ("reject_uv", "2"),
            "all_rejected",
            "reaction_time",
        ),
        (
            QUIET.eeg(4),
            ("p300_ms", "280,290"),
            "no_peak",
            "p300_mean_amplitude",
        ),
        (
            Oddball {
                amplitude_uv: 0.0,
                ..QUIET
            }
            .eeg(4),
            ("ocular", "on"),
            "uncertain_peak",
            "p300_effect",
        ),
    ];
    for (eeg, setting, code, given) in cases {
        let outcome = of(eeg, &[setting]);
        assert!(
            outcome.warns(rolandic_common::Code::named(code))
                && outcome.measures_named(given).count() > 0,
            "{code}: {:?}",
            outcome.warnings
        );
    }
    let mut plain = QUIET.eeg(4);
    plain.events.retain(|event| event.label == "Standard");
    assert_eq!(
        refusal("oddball", &[plain.recording("test")], &[]),
        "no_targets"
    );
}
