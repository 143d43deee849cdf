mod clusters;
mod pattern;

use rolandic_common::Code;
use rolandic_signal::clusters::distance;
use rolandic_simulate::discharges::{SOURCES, periodic, unusual_head};
use rolandic_simulate::eeg::Eeg;

use super::*;

fn of(eeg: Eeg, settings: &[(&str, &str)]) -> Outcome {
    analyze("discharges", &[eeg.recording("simulated")], settings)
}

#[test]
fn sources_are_found_within_15_mm_in_a_head_that_differs_from_the_fitted_one() {
    for seed in 1..=5 {
        let outcome = of(periodic(3.0, seed), &[("target_pvaf", "100")]);
        near(value(&outcome, "interval", ALL), 1.1, 0.03);
        let taken = outcome
            .measures_named("selected")
            .filter(|row| row.value == 1.0);
        let found: Vec<_> = taken
            .filter_map(|row| outcome.point("dipole", &row.of))
            .collect();
        for (truth, ..) in SOURCES {
            assert!(
                found.iter().any(|&place| distance(place, truth) < 15.0),
                "seed {seed}: {truth:?} in {found:?}"
            );
        }
    }
}

#[test]
fn blinks_and_mains_are_proposed_for_exclusion_and_can_be_kept() {
    let settings = [
        ("band_hz", "0.5,70"),
        ("threshold", "0.6"),
        ("extended", "on"),
    ];
    let outcome = of(periodic(3.0, 1), &settings);
    let reason = |word: &str| {
        outcome
            .measures_named("artefact")
            .find(|row| row.label.as_ref().unwrap().starts_with(word))
    };
    let (eye, mains) = (reason("eye").unwrap(), reason("mains").unwrap());
    assert!(
        [eye, mains]
            .iter()
            .all(|row| outcome.value("selected", &row.of) == Some(0.0))
    );
    let number = eye.of.component.unwrap().to_string();
    let kept = of(
        periodic(3.0, 1),
        &[&settings[..], &[("include", &number)]].concat(),
    );
    assert!(
        kept.measure("excluded", &eye.of)
            .is_none_or(|row| row.label != eye.label)
    );
}

#[test]
fn the_stated_uncertainty_holds_the_truth_nine_times_in_ten() {
    let errors = (0..100).filter_map(|seed| {
        let mut eeg = unusual_head(3.0, 3.0, seed);
        let truth = [0.0, 0.0, 22.0].map(|middle| middle + 64.0 * (eeg.random.uniform() - 0.5));
        let moment = [(); 3].map(|()| 100.0 * eeg.random.normal());
        let map = eeg.shells.potentials(truth, moment, &eeg.directions);
        eeg.background(8, 0.0, 0.0, 0.15 * rolandic_signal::moments::rms(&map));
        eeg.evoke(&map, 1.0, &[(100.0, 20.0, 1.0)]);
        eeg.mark(1.0, "S");
        let outcome = analyze("dipole", &[eeg.recording("simulated")], &[("at_ms", "100")]);
        Some((
            distance(outcome.point("dipole", ALL)?, truth),
            outcome.value("dipole_uncertainty", ALL)?,
        ))
    });
    let errors: Vec<_> = errors.collect();
    let held = errors
        .iter()
        .filter(|(error, uncertainty)| error <= uncertainty)
        .count();
    assert!(
        errors.len() >= 90 && 10 * held >= 9 * errors.len(),
        "{held} of {}",
        errors.len()
    );
}

#[test]
fn background_alone_is_not_periodic() {
    for seed in 0..30 {
        let mut eeg = unusual_head(60.0, 0.0, seed);
        eeg.background(8, 15.0, 3.0 * f64::from(seed % 15), 1.0);
        assert_eq!(
            value(&of(eeg, &[("components", "4")]), "periodic", ALL),
            0.0,
            "seed {seed}"
        );
    }
}

#[test]
fn each_fault_is_named_and_gives_no_dipole() {
    let changed = |change: fn(&mut Eeg)| {
        let mut eeg = periodic(3.0, 1);
        change(&mut eeg);
        eeg
    };
    let unplaced = changed(|eeg| eeg.names = (1..=19).map(|number| format!("E{number}")).collect());
    let few = changed(|eeg| eeg.rows.truncate(8));
    for (outcome, code) in [
        (of(unplaced, &[]), "missing_positions"),
        (of(few, &[]), "too_few_channels"),
        (
            of(
                periodic(3.0, 1),
                &[("threshold", "0.99"), ("judge_by", "template")],
            ),
            "too_few_matches",
        ),
        (
            of(periodic(3.0, 1), &[("max_iterations", "3")]),
            "no_convergence",
        ),
    ] {
        assert!(
            outcome.warns(rolandic_common::Code::named(code))
                && outcome.measures_named("mni_x").count() == 0,
            "{code}"
        );
        assert_eq!(value(&outcome, "periodic", ALL), 1.0, "{code}");
    }
    let faulty = of(
        changed(|eeg| (eeg.rows[3], eeg.rows[8]) = (vec![7.0; 15_000], eeg.rows[7].clone())),
        &[],
    );
    assert!(faulty.warns(Code::FlatChannel) && faulty.warns(Code::DuplicatedChannel));
    assert_eq!(value(&faulty, "components", ALL), 16.0);
    let bipolar =
        changed(|eeg| eeg.names = eeg.names.windows(2).map(|pair| pair.join("-")).collect());
    let bipolar = of(bipolar, &[]);
    assert!(bipolar.warns(Code::BipolarRecording) && bipolar.measures_named("mni_x").count() == 0);
    let against_ear = changed(|eeg| eeg.names.iter_mut().for_each(|name| *name += "-A1"));
    assert!(
        of(against_ear, &[])
            .point("mni", &ALL.component(0))
            .is_some()
    );
}

#[test]
fn the_two_hands_of_an_sep_have_mirrored_sources() {
    let outcome = analyze("sep", &sample("both hands"), &[("bootstrap", "off")]);
    let found = outcome.point("dipole", &ALL.condition("right")).unwrap();
    assert!(
        distance(found, rolandic_simulate::evoked::HAND_AREA_MM) < 8.0
            && value(&outcome, "dipole_distance", ALL) < 12.0
    );
}
