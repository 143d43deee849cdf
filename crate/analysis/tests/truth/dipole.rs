//! Dipoles, in heads whose source and skull are known.

use rolandic_analysis::Outcome;
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Progress};
use rolandic_head::Point;
use rolandic_head::shells::Shells;
use rolandic_recording::{File, Recording};
use rolandic_signal::clusters::distance;
use rolandic_signal::moments::{Moments, median};
use rolandic_simulate::eeg::{Eeg, TEN_TWENTY};

use crate::{ALL, analyze, near, refusal, sample, value};

const RATE_HZ: f64 = 100.0;
const TRIALS: u32 = 40;
const STANDARD_SKULL_S_PER_M: f64 = 0.0042;
const AT_THE_PEAK: &[(&str, &str)] = &[("at_ms", "100")];

/// Slow waves and alpha of about 10 µV, with a marker each second.
fn resting(skull_s_per_m: f64, seed: u32) -> Eeg {
    let mut eeg = Eeg::new(TEN_TWENTY, &[], RATE_HZ, f64::from(TRIALS + 2), seed);
    eeg.shells = Shells::with_skull(skull_s_per_m);
    eeg.background(8, 8.0, 5.0, 2.0);
    for trial in 1..=TRIALS {
        eeg.mark(f64::from(trial), "S");
    }
    eeg
}

/// Adds a response at 100 ms whose field has this strength.
fn respond(eeg: &mut Eeg, position_mm: Point, moment: Point, field_uv: f64) {
    let map = eeg.shells.potentials(position_mm, moment, &eeg.directions);
    let height = field_uv / Moments::of(&map).population_sd();
    for trial in 1..=TRIALS {
        eeg.evoke(&map, f64::from(trial), &[(100.0, 20.0, height)]);
    }
}

fn of(eeg: Eeg, settings: &[(&str, &str)]) -> Outcome {
    analyze("dipole", &[eeg.recording("simulated")], settings)
}

/// The average from `before` samples before the markers, as a file holds it.
fn stored(eeg: &Eeg, before: usize) -> Recording {
    let length = before + 40;
    let mut text = format!(
        "Npts= {length} TSB= {} DI= 10 SB= 1 SC= 1 Nchan= 19\n{}\n",
        -10 * before as i32,
        eeg.names.join(" ")
    );
    for row in &eeg.rows {
        for at in 0..length {
            let trials =
                (1..=TRIALS as usize).map(|trial| row[trial * RATE_HZ as usize + at - before]);
            text += &format!("{:.4} ", trials.sum::<f64>() / f64::from(TRIALS));
        }
        text += "\n";
    }
    let file = File::new("simulated.avr", text.into_bytes());
    Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent())
        .expect("the file is whole")
}

fn one_source(skull_s_per_m: f64, field_uv: f64) -> (Eeg, Point) {
    let truth = [-35.0, 0.0, 35.0];
    let mut eeg = resting(skull_s_per_m, 1);
    respond(&mut eeg, truth, [0.2, 1.0, 0.3], field_uv);
    (eeg, truth)
}

#[test]
fn noise_seldom_gets_a_source_though_its_strongest_time_is_sought() {
    let mut from_trials = 0.0;
    let mut from_baseline = 0.0;
    for seed in 0..60 {
        let eeg = resting(STANDARD_SKULL_S_PER_M, seed);
        from_baseline += value(
            &analyze("dipole", &[stored(&eeg, 20)], &[]),
            "map_exceeds_noise",
            ALL,
        );
        let outcome = of(eeg, &[]);
        let exceeds = value(&outcome, "map_exceeds_noise", ALL);
        from_trials += exceeds;
        if exceeds == 0.0 {
            assert!(
                outcome.value("mni_x", ALL).is_none()
                    && outcome.summary.contains("would have been seen")
            );
            assert!(
                outcome
                    .measure("residual_variance", ALL)
                    .unwrap()
                    .doubt
                    .is_some()
            );
        }
    }
    assert!(
        from_trials <= 6.0 && from_baseline <= 6.0,
        "{from_trials} and {from_baseline} of 60"
    );
}

#[test]
fn a_response_is_found_at_its_time_from_trials_and_from_a_stored_average() {
    let (eeg, truth) = one_source(STANDARD_SKULL_S_PER_M, 12.0);
    let average = analyze("dipole", &[stored(&eeg, 20)], &[]);
    for outcome in [average, of(eeg, &[])] {
        near(value(&outcome, "latency", ALL), 100.0, 10.0);
        assert_eq!(value(&outcome, "map_exceeds_noise", ALL), 1.0);
        assert!(distance(outcome.point("dipole", ALL).unwrap(), truth) < 8.0);
        assert!(
            outcome.summary.contains("one source: Left "),
            "{}",
            outcome.summary
        );
    }
}

#[test]
fn the_response_to_the_next_stimulus_is_not_taken_for_a_late_one() {
    let runs = &sample("Median SEP of both hands")[..1];
    near(
        value(&analyze("dipole", runs, &[]), "latency", ALL),
        29.0,
        2.0,
    );
    assert!(analyze("dipole", runs, &[("at_ms", "241")]).warns(Code::OverlappingEpochs));
}

#[test]
fn a_map_whose_noise_is_unknown_is_fitted_and_says_so() {
    let (eeg, _) = one_source(STANDARD_SKULL_S_PER_M, 12.0);
    let outcome = analyze("dipole", &[stored(&eeg, 2)], AT_THE_PEAK);
    assert!(outcome.warns(Code::UnknownNoise) && outcome.summary.contains("unknown"));
    assert!(
        outcome.value("mni_x", ALL).is_some() && outcome.value("map_exceeds_noise", ALL).is_none()
    );
}

#[test]
fn a_shallow_source_under_a_thin_skull_is_undecided_until_the_skull_is_set() {
    let (eeg, truth) = one_source(0.0165, 40.0);
    let runs = [eeg.recording("simulated")];
    let standard = analyze("dipole", &runs, AT_THE_PEAK);
    assert!(standard.value("mni_x", ALL).is_none());
    assert!(standard.summary.contains("Conductivity of the skull"));
    let set = analyze(
        "dipole",
        &runs,
        &[("at_ms", "100"), ("skull_conductivity", "0.0165")],
    );
    assert!(distance(set.point("dipole", ALL).unwrap(), truth) < 2.0);
}

#[test]
fn two_sources_in_the_temporal_lobes_are_not_called_one_in_the_middle() {
    let mut eeg = resting(STANDARD_SKULL_S_PER_M, 1);
    for side in [-1.0, 1.0] {
        respond(&mut eeg, [50.0 * side, 0.0, 10.0], [0.0, 0.5, 1.0], 12.0);
    }
    let outcome = of(eeg, AT_THE_PEAK);
    assert_eq!(value(&outcome, "mirrored_pair", ALL), 1.0);
    assert!(outcome.warns(Code::MirroredPair) && outcome.value("mni_x", ALL).is_none());
    assert!(value(&outcome, "pair_mni_x", &ALL.condition("right")) > 35.0);
    assert!(value(&outcome, "pair_mni_x", &ALL.condition("left")) < -35.0);
}

#[test]
fn an_epoch_too_long_for_memory_is_refused_by_name() {
    let mut eeg = Eeg::new(&TEN_TWENTY[..12], &[], 80_000.0, 10.1, 1);
    for row in &mut eeg.rows {
        *row = eeg.random.normals(row.len());
    }
    eeg.mark(5.05, "S");
    let runs = [eeg.recording("simulated")];
    assert_eq!(
        refusal("dipole", &runs, &[("epoch_ms", "-5000,5000")]),
        "over_limit"
    );
}

/// Single sources at random, in heads whose skull conducts `ratio` times worse than the brain.
fn check_uncertainty(ratio: f64, field_uv: f64, heads: u32) {
    let mut errors_mm = Vec::new();
    let mut scatters_mm = Vec::new();
    let mut pairs = 0;
    for seed in 0..heads {
        let mut eeg = resting(0.33 / ratio, seed);
        let truth = [0.0, 0.0, 20.0].map(|middle| middle + 56.0 * (eeg.random.uniform() - 0.5));
        let moment = [(); 3].map(|()| eeg.random.normal());
        respond(&mut eeg, truth, moment, field_uv);
        let outcome = of(eeg, AT_THE_PEAK);
        pairs += u32::from(outcome.warns(Code::MirroredPair));
        if let Some(scatter_mm) = outcome.value("dipole_scatter", ALL) {
            assert!(value(&outcome, "dipole_uncertainty", ALL) > scatter_mm);
            let fitted_mm = outcome.point("dipole", ALL).expect("a source has a place");
            errors_mm.push(distance(fitted_mm, truth));
            scatters_mm.push(scatter_mm);
        }
    }
    let named = errors_mm.len();
    let held = (0..named)
        .filter(|&at| errors_mm[at] <= scatters_mm[at])
        .count();
    let line = format!(
        "skull 1:{ratio}, field {field_uv} µV: {named} of {heads} named, {held} held, {pairs} called a pair; median error {:.1} mm, radius {:.1} mm",
        median(&errors_mm),
        median(&scatters_mm)
    );
    println!("{line}");
    assert!(
        10 * named >= 8 * heads as usize && 100 * held >= 92 * named,
        "{line}"
    );
    assert!(50 * pairs <= heads, "{line}");
    // A radius can hold the truth by being useless.
    assert!(median(&scatters_mm) < 25.0, "{line}");
}

#[test]
fn the_radius_from_noise_and_skull_holds_the_source_at_both_ends_of_the_skulls() {
    for ratio in [20.0, 80.0] {
        check_uncertainty(ratio, 8.0, 50);
    }
}

#[test]
#[ignore = "long; npm run validate runs it"]
fn coverage_of_the_uncertainty_of_a_dipole() {
    for ratio in [20.0, 40.0, 80.0] {
        for field_uv in [6.0, 20.0] {
            check_uncertainty(ratio, field_uv, 300);
        }
    }
}
