//! Whether there is a tremor, and its frequency, size and time.

use std::f64::consts::{SQRT_2, TAU};

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_recording::{Recording, Waveform};
use rolandic_signal::filter::{Filter, Pass};
use rolandic_signal::random::Random;
use rolandic_simulate::noise;
use rolandic_simulate::tremor::workup::{Limb, Moment};

use super::{QUICK, right};
use crate::{ALL, analyze, near, sample, value};

fn of(limb: Limb, seconds: f64, course: impl Fn(f64) -> Moment) -> Outcome {
    let run = Recording::in_memory("test", limb.waveforms(seconds, 3, course), Vec::new());
    analyze("tremor", &[run], &[QUICK])
}

pub(super) fn one_axis(values: Vec<f64>) -> Recording {
    Recording::in_memory(
        "test",
        vec![Waveform::new("Right acc", "mg", 100.0, values)],
        Vec::new(),
    )
}

fn detected(outcome: &Outcome) -> Option<f64> {
    outcome.value("tremor_detected", &ALL.channel("right"))
}

#[test]
fn every_tremor_from_holmes_to_orthostatic_is_read_at_its_fundamental() {
    for hz in [2.1, 2.5, 3.3, 4.8, 7.0, 9.5, 13.0, 16.0, 19.0] {
        for harmonic in [0.0, 0.7, 2.0] {
            let limb = Limb {
                harmonic,
                wander_hz: 0.03,
                ..Limb::RIGHT
            };
            let outcome = of(limb, 20.0, |_| Moment::shaking(hz, 50.0));
            near(right(&outcome, "frequency"), hz, 0.05);
            near(right(&outcome, "tremor_time"), 100.0, 0.01);
            assert!(!outcome.warns(Code::NoDominantTremor));
            // The sensor's band ends at 35 Hz.
            if hz < 10.0 {
                near(
                    right(&outcome, "harmonic_ratio"),
                    harmonic * harmonic,
                    0.01 + 0.05 * harmonic * harmonic,
                );
            }
        }
    }
}

#[test]
fn a_slow_and_a_fast_sine_give_their_amplitude_and_displacement() {
    for hz in [2.3, 16.0] {
        let sine = (0..2000).map(|at| 100.0 * SQRT_2 * (TAU * hz * f64::from(at) / 100.0).sin());
        let outcome = analyze("tremor", &[one_axis(sine.collect())], &[QUICK]);
        near(right(&outcome, "tremor_amplitude"), 100.0, 2.0);
        near(
            right(&outcome, "displacement") / (2.0 * SQRT_2 * 980.665 / (TAU * hz).powi(2)),
            1.0,
            0.02,
        );
        // The band of the power follows a tremor that lies outside the thesis's.
        near(right(&outcome, "frequency_spectrum"), hz, 0.1);
    }
}

#[test]
fn twelve_seconds_of_three_minutes_are_found_timed_and_shown() {
    let course = |time_s: f64| {
        if (130.0..142.0).contains(&time_s) {
            Moment::shaking(5.0, 40.0)
        } else {
            Moment::STILL
        }
    };
    let outcome = of(Limb::RIGHT, 180.0, course);
    near(right(&outcome, "tremor_time"), 100.0 * 12.0 / 179.0, 0.6);
    near(right(&outcome, "tremor_amplitude"), 40.0, 5.0);
    let episodes: Vec<_> = outcome.measures_named("tremor_episode").collect();
    assert_eq!(episodes.len(), 1);
    near(episodes[0].of.at.unwrap(), 130.0, 0.6);
    let close_up = outcome
        .curve("trace_detail", &ALL.channel("right"))
        .unwrap();
    assert!(
        close_up
            .x
            .iter()
            .all(|time_s| (130.0..142.0).contains(time_s))
    );
    assert!(
        outcome.summary.contains("7% of the time"),
        "{}",
        outcome.summary
    );
}

#[test]
fn short_bouts_that_recur_are_a_tremor() {
    let course = |time_s: f64| {
        if (10.0..13.0).contains(&(time_s % 25.0)) {
            Moment::shaking(5.0, 40.0)
        } else {
            Moment::STILL
        }
    };
    let outcome = of(Limb::RIGHT, 150.0, course);
    assert_eq!(outcome.measures_named("tremor_episode").count(), 6);
    near(right(&outcome, "tremor_time"), 12.0, 3.0);
}

#[test]
fn five_seconds_are_enough_and_four_are_undecided() {
    let shaking = |seconds| of(Limb::RIGHT, seconds, |_| Moment::shaking(5.0, 40.0));
    assert_eq!(detected(&shaking(5.0)), Some(1.0));
    assert_eq!(detected(&shaking(4.0)), None);
    assert!(
        shaking(4.0)
            .summary
            .contains("undecided, because less than")
    );
    near(right(&shaking(10.0), "amplitude"), 40.0, 5.0);
}

#[test]
fn noise_of_any_colour_is_no_tremor_and_its_frequency_is_doubted() {
    let colours = [
        Filter::band_pass(1, 0.5, 45.0, 100.0),
        Filter::butterworth(Pass::Low, 1, 0.7, 100.0),
        Filter::band_pass(4, 6.0, 12.0, 100.0),
    ];
    for colour in colours {
        let mut found = 0;
        for seed in 0..20 {
            let values = noise::filtered(&colour, 5.0, 4000, &mut Random::new(seed));
            let outcome = analyze("tremor", &[one_axis(values)], &[QUICK]);
            let is_found = detected(&outcome) == Some(1.0);
            found += usize::from(is_found);
            assert!(
                outcome
                    .measures_named("frequency")
                    .all(|row| row.doubt.is_some() != is_found)
            );
        }
        assert!(found <= 1, "{found} of 20 in {colour:?}");
    }
}

#[test]
fn the_tremor_that_would_have_been_seen_is_seen() {
    let background = noise::band(0.5, 45.0, 100.0, 5.0, 3000, &mut Random::new(1));
    let quiet = analyze("tremor", &[one_axis(background.clone())], &[QUICK]);
    assert_eq!(
        (detected(&quiet), right(&quiet, "tremor_time")),
        (Some(0.0), 0.0)
    );
    let size = right(&quiet, "visible_amplitude");
    let with_tremor = |size: f64| {
        let add =
            |(at, noise): (u32, &f64)| noise + size * SQRT_2 * (TAU * 0.05 * f64::from(at)).sin();
        analyze(
            "tremor",
            &[one_axis((0..).zip(&background).map(add).collect())],
            &[QUICK],
        )
    };
    assert_eq!(detected(&with_tremor(size)), Some(1.0));
    assert_eq!(detected(&with_tremor(size / 3.0)), Some(0.0));
}

#[test]
fn a_rhythm_outside_the_band_is_not_read_by_its_harmonic() {
    let limb = Limb {
        harmonic: 0.8,
        wander_hz: 0.02,
        ..Limb::RIGHT
    };
    let voluntary = of(limb, 30.0, |_| Moment::shaking(1.5, 80.0));
    assert_ne!(detected(&voluntary), Some(1.0), "{}", voluntary.summary);
    let by_thesis = analyze(
        "tremor",
        &sample("Holmes"),
        &[QUICK, ("preset", "kovacs-2008"), ("conditions", "rest")],
    );
    assert!(
        by_thesis.summary.contains("2.7 Hz lies outside"),
        "{}",
        by_thesis.summary
    );
}

#[test]
fn each_axis_has_its_share_and_its_own_limit() {
    let run = [Recording::in_memory(
        "test",
        Limb::RIGHT.waveforms(12.0, 1, |_| Moment::shaking(5.0, 10.0)),
        Vec::new(),
    )];
    let outcome = analyze(
        "tremor",
        &run,
        &[
            QUICK,
            ("power_window_s", "5"),
            ("power_step_s", "1"),
            ("axis_limits", "40,5,200"),
        ],
    );
    for (axis, weight, above) in [("X", 0.36, 0.0), ("Y", 0.48, 100.0), ("Z", 0.8, 0.0)] {
        let of = &ALL.channel(&format!("right: Right acc {axis}"));
        near(
            value(&outcome, "axis_amplitude", of) / right(&outcome, "amplitude"),
            weight,
            0.01,
        );
        near(value(&outcome, "axis_frequency", of), 5.0, 0.2);
        assert_eq!(value(&outcome, "axis_time_above_normal", of), above);
    }
}

#[test]
fn gravity_is_offered_as_a_calibration_only_where_it_shows() {
    let in_counts = |keeps_gravity: bool| {
        let mut waveforms = Limb::RIGHT.waveforms(20.0, 1, |_| Moment::shaking(5.0, 40.0));
        for axis in &mut waveforms {
            let level = if keeps_gravity {
                0.0
            } else {
                rolandic_signal::moments::mean(&axis.values)
            };
            let counts = axis.values.iter().map(|g| 2048.0 * (g - level)).collect();
            *axis = Waveform::new(axis.name.clone(), "", 100.0, counts);
        }
        analyze(
            "tremor",
            &[Recording::in_memory("test", waveforms, Vec::new())],
            &[QUICK],
        )
    };
    let outcome = in_counts(true);
    near(
        right(&outcome, "gravity_calibration"),
        1000.0 / 2048.0,
        0.005,
    );
    assert!(
        outcome.warns(Code::GravityCalibration)
            && outcome.measures_named("displacement").count() == 0
    );
    assert!(!in_counts(false).warns(Code::GravityCalibration));
}

#[test]
fn nothing_of_a_bad_span_or_an_empty_axis_reaches_the_result() {
    let with = |change: fn(&mut Vec<Waveform>)| {
        let mut waveforms = Limb::RIGHT.waveforms(40.0, 1, |_| Moment::shaking(5.0, 5.0));
        change(&mut waveforms);
        analyze(
            "tremor",
            &[Recording::in_memory("test", waveforms, Vec::new())],
            &[("scales", "1"), ("bad_spans_s", "19.8:20.4")],
        )
    };
    let knocked = with(|axes| {
        axes[0].values[2000..2020]
            .iter_mut()
            .for_each(|value| *value += 2.0)
    });
    assert_eq!(knocked.measures, with(|_| {}).measures);
    let empty = with(|axes| axes[2].values.fill(f64::NAN));
    near(right(&empty, "frequency"), 5.0, 0.1);
    assert!(
        empty
            .warnings
            .iter()
            .any(|warning| warning.message.contains("Right acc Z"))
    );
}
