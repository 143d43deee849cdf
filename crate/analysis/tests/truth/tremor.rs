mod coverage;
mod examination;
mod signs;
mod verdict;

use std::f64::consts::{PI, TAU};

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_recording::{Recording, Waveform};
use rolandic_simulate::tremor::Tremor;

use crate::{ALL, analyze, near, refusal, sample, value};

const QUICK: (&str, &str) = ("scales", "off");

fn of(tremor: Tremor, seconds: f64, preset: &str) -> Outcome {
    analyze(
        "tremor",
        &[tremor.recording("test", seconds, 11)],
        &[("preset", preset), QUICK],
    )
}

fn right(outcome: &Outcome, name: &str) -> f64 {
    value(outcome, name, &ALL.channel("right"))
}

fn changed(change: impl Fn(&mut Vec<Waveform>)) -> [Recording; 1] {
    let mut waveforms = Tremor::PARKINSONIAN.waveforms(40.0, 5);
    change(&mut waveforms);
    [Recording::in_memory("test", waveforms, Vec::new())]
}

#[test]
fn the_frequency_is_found_within_a_tenth_of_a_hertz_at_every_rate_and_with_a_strong_harmonic() {
    for rate_hz in [50.0, 64.0, 100.0, 250.0, 1000.0] {
        for frequency_hz in (0..=15).map(|step| 3.5 + 0.7 * f64::from(step)) {
            // A sensor's own filter removes a harmonic that the rate cannot carry.
            for harmonic in [0.0, 1.2]
                .into_iter()
                .filter(|&harmonic| harmonic == 0.0 || 4.0 * frequency_hz < rate_hz)
            {
                for preset in ["clinical", "kovacs-2008"] {
                    let tremor = Tremor {
                        rate_hz,
                        frequency_hz,
                        harmonic,
                        with_emg: false,
                        ..Tremor::PARKINSONIAN
                    };
                    let found = right(&of(tremor, 30.0, preset), "frequency");
                    assert!(
                        (found - frequency_hz).abs() < 0.1,
                        "{found} Hz for {tremor:?} in {preset}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_taller_harmonic_is_reported_as_a_disagreement() {
    let outcome = of(
        Tremor {
            harmonic: 1.5,
            with_emg: false,
            ..Tremor::PARKINSONIAN
        },
        40.0,
        "clinical",
    );
    near(right(&outcome, "frequency_spectrum"), 9.6, 0.25);
    assert!(outcome.warns(Code::FrequencyDisagreement));
}

#[test]
fn a_sine_gives_its_power_its_displacement_and_a_stability_index_of_zero() {
    let values = (0..3000)
        .map(|at| 2.0 * (TAU * 6.3 * f64::from(at) / 50.0).sin())
        .collect();
    let outcome = analyze(
        "tremor",
        &[Recording::in_memory(
            "test",
            vec![Waveform::new("x", "m/s^2", 50.0, values)],
            Vec::new(),
        )],
        &[QUICK],
    );
    // The mean of ±1 s, which is subtracted, holds up to 2.5% of a wave this slow.
    near(
        right(&outcome, "amplitude") / (2000.0 / 9.80665 / 2f64.sqrt()),
        1.0,
        0.03,
    );
    near(
        right(&outcome, "displacement") / (2.0 * 2000.0 / (TAU * 6.3).powi(2)),
        1.0,
        0.03,
    );
    near(right(&outcome, "tremor_stability_index"), 0.0, 0.005);
    assert!(right(&outcome, "time_above_normal") == 100.0 && !outcome.warns(Code::Clipping));
}

#[test]
fn bursts_are_timed_within_fifteen_percent_and_alternating_is_told_from_synchronous() {
    for (frequency_hz, burst_ms) in [
        (4.0, 50.0),
        (4.0, 150.0),
        (5.5, 75.0),
        (7.0, 40.0),
        (7.0, 90.0),
        (10.0, 50.0),
    ] {
        for (alternating, preset) in [(true, "clinical"), (false, "kovacs-2008")] {
            let outcome = of(
                Tremor {
                    frequency_hz,
                    burst_ms: Some(burst_ms),
                    alternating,
                    ..Tremor::PARKINSONIAN
                },
                40.0,
                preset,
            );
            let flexor = &ALL.channel("Right flexor");
            near(
                value(&outcome, "burst_duration", flexor),
                burst_ms,
                0.15 * burst_ms,
            );
            near(
                right(&outcome, "antagonist_phase"),
                if alternating { PI } else { 0.0 },
                0.3,
            );
            assert!(value(&outcome, "emg_coherence", flexor) > 0.8);
        }
    }
}

#[test]
fn steady_muscles_have_no_bursts_and_seldom_a_phase() {
    let outcomes: Vec<Outcome> = (0..40)
        .map(|seed| {
            analyze(
                "tremor",
                &[Tremor::PHYSIOLOGICAL.recording("test", 25.0, seed)],
                &[QUICK],
            )
        })
        .collect();
    let count = |name: &str| {
        outcomes
            .iter()
            .flat_map(|outcome| outcome.measures_named(name))
            .count()
    };
    assert!(
        count("burst_duration") == 0 && count("antagonist_phase") <= 4 && count("emg_rms") == 80
    );
}

#[test]
fn a_resonance_moves_under_load_and_a_central_rhythm_stays() {
    let loaded = &ALL.condition("posture-1000g").channel("right");
    let mechanical = analyze("tremor", &sample("under load"), &[QUICK]);
    near(value(&mechanical, "load_shift", loaded), 5.2 - 8.5, 0.5);
    let spans = ("condition_spans_s", "posture:0:30,posture-1000g:30:60");
    let central = analyze("tremor", &sample("Essential"), &[QUICK, spans]);
    assert_eq!(
        [&mechanical, &central].map(|outcome| value(outcome, "peak_moves_with_load", loaded)),
        [1.0, 0.0]
    );
    near(value(&central, "duration", loaded), 30.0, 0.01);
}

#[test]
fn surgery_is_compared_from_the_files_names_in_either_order() {
    let outcome = analyze(
        "tremor",
        &sample("surgery").into_iter().rev().collect::<Vec<_>>(),
        &[("scales", "1")],
    );
    near(right(&outcome, "frequency_shift"), 2.2, 0.2);
    assert!(
        right(&outcome, "tremor_reduction") > 1000.0 && right(&outcome, "entropy_change") > 0.0
    );
    let runs = [100.0, 500.0].map(|rate_hz| {
        Tremor {
            rate_hz,
            ..Tremor::ESSENTIAL
        }
        .recording("test", 30.0, 1)
    });
    assert!(analyze("tremor", &runs, &[QUICK]).warns(Code::RatesDiffer));
}

#[test]
fn a_knock_is_proposed_and_counts_until_it_is_accepted() {
    let (runs, left) = (sample("Parkinsonian"), &ALL.channel("left"));
    let before = analyze("tremor", &runs, &[QUICK]);
    let [proposal] = before
        .measures_named("proposed_artefact")
        .collect::<Vec<_>>()[..]
    else {
        panic!("{:?}", before.warnings)
    };
    let (start_s, end_s) = (
        proposal.of.at.unwrap(),
        proposal.of.at.unwrap() + proposal.value,
    );
    assert!((40.0..=41.0).contains(&start_s) && (41.5..=42.5).contains(&end_s));
    let after = analyze(
        "tremor",
        &runs,
        &[QUICK, ("bad_spans_s", &format!("{start_s}:{end_s}"))],
    );
    near(
        value(&before, "duration", left) - value(&after, "duration", left),
        // The filters settle anew after the cut, and that second is skipped.
        proposal.value + 1.0,
        0.01,
    );
    assert!(!after.warns(Code::PossibleArtefacts) && value(&after, "asymmetry_index", ALL) > 180.0);
}

#[test]
fn what_cannot_be_had_is_left_out_with_its_reason_and_the_rest_is_given() {
    let flat = analyze(
        "tremor",
        &changed(|all| [0, 3].into_iter().for_each(|row| all[row].values.fill(0.3))),
        &[QUICK],
    );
    assert!(flat.warns(Code::FlatChannel) && flat.measures_named("emg_rms").count() == 1);
    let clipped = analyze(
        "tremor",
        &changed(|all| {
            all[2]
                .values
                .iter_mut()
                .for_each(|value| *value = value.min(1.05))
        }),
        &[QUICK],
    );
    assert!(clipped.warns(Code::Clipping) && !flat.warns(Code::Clipping));
    let holes = analyze(
        "tremor",
        &changed(|all| {
            [(0, 7000..7001), (1, 10_000..10_500)]
                .into_iter()
                .for_each(|(row, hole)| all[row].values[hole].fill(f64::NAN))
        }),
        &[QUICK],
    );
    near(right(&holes, "duration"), 37.0, 0.01);
    let short = of(Tremor::PARKINSONIAN, 6.0, "clinical");
    assert!(short.warns(Code::TooShort) && short.measures_named("total_power").count() == 0);
    [&flat, &holes, &short]
        .into_iter()
        .for_each(|outcome| near(right(outcome, "frequency"), 4.8, 0.1));

    let slow = Tremor {
        rate_hz: 30.0,
        ..Tremor::PARKINSONIAN
    };
    assert!(of(slow, 30.0, "clinical").warns(Code::RateTooLow));
    assert_eq!(
        refusal(
            "tremor",
            &[Tremor {
                with_emg: false,
                ..slow
            }
            .recording("test", 30.0, 1)],
            &[]
        ),
        "rate_too_low"
    );
    assert_eq!(
        refusal(
            "tremor",
            &changed(|all| all.iter_mut().for_each(|one| one.values.fill(0.0))),
            &[]
        ),
        "no_channels"
    );
}
