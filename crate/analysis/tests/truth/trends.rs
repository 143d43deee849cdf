//! `trends`, on backgrounds whose suppression, asymmetry and posterior rhythm are known.

use std::f64::consts::TAU;

use rolandic_analysis::trends::{self, Background as Measured, Band, Region};
use rolandic_common::Progress;
use rolandic_common::settings::{Interval, Settings};
use rolandic_recording::{Recording, Waveform};
use rolandic_simulate::background::Background;

use crate::{ALL, Outcome, analyze, near, refusal, sample, value};

const WHOLE: Interval = Interval::new(0.0, 1e9);

fn trends_of(background: Background, settings: &[(&str, &str)]) -> Outcome {
    analyze("trends", &[background.recording("simulated")], settings)
}

fn row<'a>(background: &'a mut Background, name: &str) -> &'a mut Vec<f64> {
    let index = background.0.names.iter().position(|own| own == name);
    &mut background.0.rows[index.expect("the electrode exists")]
}

#[test]
fn a_plain_background_has_no_suppression_no_asymmetry_and_no_rhythm() {
    for seed in 0..20 {
        let outcome = trends_of(Background::new(20.0, seed), &[]);
        for name in ["suppressed", "asymmetric", "has_posterior_rhythm"] {
            assert_eq!(value(&outcome, name, ALL), 0.0, "{name} of {seed}");
        }
        assert_eq!(outcome.value("posterior_rhythm", ALL), None);
        near(value(&outcome, "asymmetry", ALL), 0.0, 0.1);
    }
}

#[test]
fn suppression_is_recovered_through_mains_and_an_offset() {
    for (burst_s, quiet_s) in [(8.0, 2.0), (5.0, 5.0), (2.0, 18.0)] {
        let mut background = Background::new(120.0, 1);
        background.suppress(burst_s, quiet_s, WHOLE);
        background.0.mains(50.0, 100.0);
        row(&mut background, "C3")
            .iter_mut()
            .for_each(|value| *value += 5000.0);
        let outcome = trends_of(background, &[]);
        let percent = 100.0 * quiet_s / (burst_s + quiet_s);
        // The high-pass takes some tenths of a second to come to rest after each burst.
        near(value(&outcome, "suppression_ratio", ALL), percent, 3.0);
        assert!(value(&outcome, "aeeg_lower_margin", ALL) < 5.0);
    }
}

#[test]
fn pauses_under_half_a_second_are_no_suppression() {
    let mut background = Background::new(60.0, 1);
    background.suppress(1.0, 0.35, WHOLE);
    assert_eq!(value(&trends_of(background, &[]), "suppressed", ALL), 0.0);
}

#[test]
fn one_noisy_electrode_hides_no_suppression() {
    let mut background = Background::new(60.0, 1);
    let lively = row(&mut background, "T7").clone();
    background.suppress(5.0, 5.0, WHOLE);
    *row(&mut background, "T7") = lively;
    let outcome = trends_of(background, &[]);
    near(
        value(&outcome, "suppression_ratio", &ALL.channel("left")),
        50.0,
        3.0,
    );
}

#[test]
fn a_suppressed_hemisphere_is_named() {
    let mut background = Background::new(60.0, 1);
    background.scale_right(0.06, WHOLE);
    let outcome = trends_of(background, &[]);
    assert!(value(&outcome, "suppression_ratio", &ALL.channel("right")) > 95.0);
    assert_eq!(
        value(&outcome, "suppression_ratio", &ALL.channel("left")),
        0.0
    );
    assert!(
        outcome.summary.contains("0% of the time on the left"),
        "{}",
        outcome.summary
    );
}

#[test]
fn asymmetry_is_that_of_the_power_and_positive_to_the_right() {
    for (share, stronger) in [(0.5_f64, "left"), (3.0, "right")] {
        let mut background = Background::new(120.0, 2);
        background.scale_right(share, WHOLE);
        let outcome = trends_of(background, &[]);
        let wanted = (share.powi(2) - 1.0) / (share.powi(2) + 1.0);
        near(value(&outcome, "asymmetry", ALL), wanted, 0.03);
        assert_eq!(
            value(&outcome, "stronger_time", &ALL.channel(stronger)),
            100.0
        );
    }
}

#[test]
fn one_electrode_or_a_machine_decides_nothing() {
    let mut background = Background::new(60.0, 2);
    row(&mut background, "O1")
        .iter_mut()
        .for_each(|value| *value *= 4.0);
    let outcome = trends_of(background, &[("kept_channels", "O1")]);
    assert_eq!(outcome.value("asymmetric", ALL), None);
    assert!(outcome.summary.contains("a single electrode (O1)"));

    let mut background = Background::new(60.0, 2);
    for name in ["O1", "T7"] {
        row(&mut background, name)
            .iter_mut()
            .for_each(|value| *value *= 200.0);
    }
    let outcome = trends_of(background, &[("kept_channels", "O1,T7")]);
    assert!(outcome.summary.contains("far too large for an EEG"));
    assert_eq!(outcome.value("has_posterior_rhythm", ALL), None);

    let mut background = Background::new(60.0, 2);
    background.suppress(1.0, 19.0, WHOLE);
    background.0.mains(20.0, 40.0);
    let outcome = trends_of(background, &[]);
    assert_eq!(outcome.value("suppressed", ALL), None);
    assert!(outcome.summary.contains("a narrow line at 20 Hz"));
}

#[test]
fn a_few_minutes_of_change_are_found_in_an_hour() {
    let mut background = Background::new(3600.0, 3);
    background.scale_right(0.5, Interval::new(600.0, 960.0));
    background.suppress(5.0, 5.0, Interval::new(1800.0, 1830.0));
    let outcome = trends_of(background, &[]);
    near(
        value(&outcome, "stronger_time", &ALL.channel("left")),
        10.0,
        0.1,
    );
    near(value(&outcome, "highest_suppression_ratio", ALL), 25.0, 2.0);
}

#[test]
fn a_posterior_rhythm_is_found_when_it_is_slow_small_or_intermittent() {
    for (hz, size_uv, end_s) in [
        (10.2, 20.0, 120.0),
        (5.7, 15.0, 120.0),
        (9.0, 7.0, 120.0),
        (11.4, 20.0, 20.0),
    ] {
        let mut background = Background::new(120.0, 4);
        background.posterior_rhythm(hz, size_uv, Interval::new(0.0, end_s));
        near(
            value(&trends_of(background, &[]), "posterior_rhythm", ALL),
            hz,
            0.2,
        );
    }
}

#[test]
fn a_frontal_rhythm_is_no_posterior_one_and_one_side_may_lack_it() {
    let mut background = Background::new(60.0, 5);
    let frontal = [("Fp1", 1.0), ("Fp2", 1.0), ("O1", 0.3), ("O2", 0.3)];
    background.rhythm(10.0, 30.0, &frontal, WHOLE);
    assert_eq!(
        value(&trends_of(background, &[]), "has_posterior_rhythm", ALL),
        0.0
    );

    let mut background = Background::new(60.0, 5);
    background.rhythm(7.0, 20.0, &[("O1", 1.0)], WHOLE);
    background.rhythm(10.0, 20.0, &[("O2", 1.0)], WHOLE);
    let outcome = trends_of(background, &[]);
    near(
        value(&outcome, "posterior_rhythm", &ALL.channel("left")),
        7.0,
        0.2,
    );
    assert!(outcome.summary.contains("Hz on the left and"));

    let mut background = Background::new(60.0, 5);
    background.rhythm(10.0, 20.0, &[("O2", 1.0)], WHOLE);
    assert!(
        trends_of(background, &[])
            .summary
            .contains("on the right alone")
    );
}

#[test]
fn a_sine_gives_its_power_and_its_size_from_peak_to_peak() {
    let wave = |size_uv: f64| {
        let sine = |at: u32| size_uv * (TAU * 6.0 * f64::from(at) / 250.0).sin();
        (0..15_000).map(sine).collect()
    };
    let sizes = [("C3", 30.0), ("P3", 10.0), ("C4", 25.0), ("P4", 5.0)];
    let waveforms = sizes.map(|(name, size_uv)| Waveform::new(name, "uV", 250.0, wave(size_uv)));
    let recording = Recording::in_memory("sine", waveforms.into(), Vec::new());
    let outcome = analyze("trends", &[recording], &[]);
    near(value(&outcome, "theta_power", ALL), 200.0, 0.01);
    near(value(&outcome, "aeeg_lower_margin", ALL), 40.0, 0.5);
    near(value(&outcome, "aeeg_upper_margin", ALL), 40.0, 0.5);
    assert_eq!(outcome.value("has_posterior_rhythm", ALL), None);
}

#[test]
fn a_lost_electrode_or_a_bad_span_is_neither_suppression_nor_asymmetry() {
    let background = Background::new(120.0, 6);
    let names = background.0.names.clone();
    let waveform = |(name, mut row): (String, Vec<f64>)| {
        row[..1280].fill(0.0);
        if name == "O1" {
            row[5000..9000].fill(f64::NAN);
        }
        Waveform::new(name, "uV", 128.0, row)
    };
    let waveforms = names.into_iter().zip(background.0.rows).map(waveform);
    let runs = [Recording::in_memory(
        "lost",
        waveforms.collect(),
        Vec::new(),
    )];
    let outcome = analyze(
        "trends",
        &runs,
        &[("bad_spans_s", "100:110"), ("bad_channels", "F4")],
    );
    assert_eq!(value(&outcome, "suppression_ratio", ALL), 0.0);
    near(value(&outcome, "asymmetry", ALL), 0.0, 0.05);
    near(value(&outcome, "analysed_duration", ALL), 100.0, 0.2);
    assert!(outcome.methods.contains("Fp1-C3, Fp2-C4"));
}

#[test]
fn a_bipolar_recording_gives_what_its_referential_one_gives() {
    let mut background = Background::new(40.0, 7);
    let pairs = [("F3", "C3"), ("C3", "P3"), ("F4", "C4"), ("C4", "P4")];
    let mut bipolar = Vec::new();
    for (front, back) in pairs {
        let back_uv = row(&mut background, back).clone();
        let values = row(&mut background, front).iter().zip(back_uv);
        let values = values.map(|(front, back)| front - back).collect();
        bipolar.push(Waveform::new(
            format!("{front}-{back}"),
            "uV",
            128.0,
            values,
        ));
    }
    let referential = ["F3", "C3", "P3", "F4", "C4", "P4"]
        .map(|name| Waveform::new(name, "uV", 128.0, row(&mut background, name).clone()));
    let [bipolar, referential] = [bipolar, referential.into()].map(|waveforms| {
        analyze(
            "trends",
            &[Recording::in_memory("one", waveforms, Vec::new())],
            &[],
        )
    });
    assert_eq!(bipolar.measures, referential.measures);
}

#[test]
fn the_pieces_of_the_strips_join_as_one_pass_does() {
    let recording = Background::new(60.0, 8).recording("simulated");
    let piece = |range: &str| {
        let settings = Settings::from_iter([("range_s".into(), range.into())]);
        trends::piece(&recording, &settings, Progress::silent()).unwrap()
    };
    let [whole, joined] = [piece("0,60"), [piece("0,20"), piece("20,60")].concat()]
        .map(|steps| Measured::of(&steps, Region::Left).unwrap());
    near(joined.power(Band::Delta), whole.power(Band::Delta), 1e-6);
    near(joined.read_s, 60.0, 0.01);
}

#[test]
fn the_sample_gives_its_truth() {
    let runs = sample("A background that changes");
    let outcome = analyze("trends", &runs, &[]);
    near(value(&outcome, "posterior_rhythm", ALL), 9.5, 0.1);
    near(
        value(&outcome, "stronger_asymmetry", &ALL.channel("left")),
        -0.6,
        0.05,
    );
    let last = analyze("trends", &runs, &[("range_s", "480,720")]);
    near(value(&last, "suppression_ratio", ALL), 60.0, 3.0);
}

#[test]
fn what_cannot_give_trends_is_refused_or_left_undecided() {
    let short = trends_of(Background::new(10.0, 1), &[]);
    assert_eq!(short.summary.matches("is undecided").count(), 3);
    let runs = [Background::new(10.0, 1).recording("simulated")];
    assert_eq!(
        refusal("trends", &runs, &[("range_s", "50,60")]),
        "too_short"
    );
    let right = [("bad_channels", "Fp2,F8,T8,P8,O2,F4,C4,P4")];
    assert_eq!(refusal("trends", &runs, &right), "too_few_channels");
}
