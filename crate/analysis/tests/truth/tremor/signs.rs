//! Each sign where it was put in, and where it was not.

use rolandic_analysis::{Outcome, Qualifiers};
use rolandic_recording::{Event, Recording};
use rolandic_signal::random::Random;
use rolandic_simulate::noise;
use rolandic_simulate::tremor::workup::{Limb, Moment, steps};

use super::verdict::one_axis;
use super::{QUICK, right};
use crate::{ALL, analyze, near, sample, value};

fn during(condition: &str) -> Qualifiers {
    ALL.condition(condition).channel("right")
}

fn is_above_limit(outcome: &Outcome, name: &str, of: &Qualifiers) -> bool {
    value(outcome, name, of) > value(outcome, &format!("{name}_limit"), of)
}

#[test]
fn legs_on_one_clock_are_coherent_and_hands_that_only_share_a_frequency_are_not() {
    let pair = &ALL.channel("right with left");
    let legs = analyze("tremor", &sample("Orthostatic"), &[QUICK]);
    assert!(
        is_above_limit(&legs, "limb_coherence", pair)
            && legs.summary.starts_with("Right leg: tremor at 16.0 Hz"),
        "{}",
        legs.summary
    );
    near(
        value(&legs, "emg_frequency", &ALL.channel("Left leg EMG")),
        16.0,
        0.2,
    );

    for wander_hz in [0.03, 0.2] {
        let is_coherent = |&seed: &u32| {
            let hand = |limb: Limb, clock: u32| {
                Limb {
                    clock,
                    wander_hz,
                    ..limb
                }
                .waveforms(30.0, clock, |_| Moment::shaking(5.0, 50.0))
            };
            let waveforms = [hand(Limb::RIGHT, 2 * seed), hand(Limb::LEFT, 2 * seed + 1)].concat();
            is_above_limit(
                &analyze(
                    "tremor",
                    &[Recording::in_memory("test", waveforms, Vec::new())],
                    &[QUICK],
                ),
                "limb_coherence",
                pair,
            )
        };
        let count = (0..60).filter(is_coherent).count();
        assert!(
            count <= 6,
            "{count} of 60 independent pairs that wander by {wander_hz} Hz"
        );
    }
}

#[test]
fn a_reemergent_tremor_has_its_pause_and_a_postural_one_has_none() {
    let outcome = analyze("tremor", &sample("Re-emergent"), &[QUICK]);
    near(value(&outcome, "pause", &during("posture")), 8.0, 0.2);
    assert!(
        outcome.summary.contains("after a pause of 8.0 s"),
        "{}",
        outcome.summary
    );
    // Its muscles begin with the tremor.
    assert_eq!(
        value(&outcome, "coactivation_lead", &during("posture")),
        0.0
    );
    let postural = analyze(
        "tremor",
        &sample("Essential"),
        &[QUICK, ("conditions", "posture")],
    );
    assert!(right(&postural, "pause") == 0.0 && !postural.summary.contains("pause"));
    // A resonance waxes and wanes, and one of its lapses can come first.
    let waning = analyze("tremor", &sample("under load"), &[QUICK]);
    assert!(!waning.summary.contains("pause"), "{}", waning.summary);
}

#[test]
fn a_functional_tremor_follows_the_taps_fades_under_distraction_and_pauses_on_cue() {
    let outcome = analyze("tremor", &sample("Functional"), &[QUICK]);
    let tapping = &during("tapping-3hz");
    near(value(&outcome, "tapping_rate", tapping), 3.0, 0.1);
    near(value(&outcome, "frequency_change", tapping), -3.0, 0.15);
    assert!(is_above_limit(&outcome, "tapping_coherence", tapping));
    near(
        value(&outcome, "power_change", &during("distraction")),
        -91.0,
        3.0,
    );
    near(
        value(&outcome, "ballistic_pause", &during("ballistic")),
        80.0,
        5.0,
    );
    near(
        value(&outcome, "coactivation_lead", &during("posture")),
        400.0,
        60.0,
    );
    // The taps are no tremor of the left hand.
    assert!(
        outcome
            .measures_named("tremor_detected")
            .all(|row| row.value == 0.0 || row.of.channel.as_deref() == Some("right"))
    );
}

#[test]
fn a_tremor_of_both_hands_ignores_sharp_taps_and_cues() {
    let hand = Limb {
        muscles: Limb::SYNCHRONOUS,
        ..Limb::RIGHT
    };
    let onset = |time_s: f64| {
        if time_s < 4.0 {
            Moment::STILL
        } else {
            Moment::shaking(6.0, 60.0)
        }
    };
    let mut left = Limb {
        clock: 2,
        ..Limb::LEFT
    }
    .waveforms(90.0, 2, |_| Moment::shaking(5.5, 20.0));
    // Each tap rings at 12 Hz, and comes a little early or late.
    let ring: Vec<f64> = (0..30)
        .map(|at| (-f64::from(at) / 6.0).exp() * (0.75 * f64::from(at)).sin())
        .collect();
    let random = &mut Random::new(3);
    for tap in 30..59 {
        let at = (100.0 * f64::from(tap) + 50.0 + 3.0 * random.normal()) as usize;
        noise::add(&mut left[2].values[at..], 0.9, &ring);
    }
    let mut events = steps(&["posture", "tapping-1hz", "ballistic"], 30.0);
    for cue_s in [64.0, 69.0, 75.0, 80.0, 86.0] {
        events.push(Event::at(cue_s, "Cue/ballistic"));
        let swing: Vec<f64> = (0..50)
            .map(|at| (std::f64::consts::TAU * f64::from(at) / 50.0).sin())
            .collect();
        noise::add(
            &mut left[2].values[100 * cue_s as usize + 20..],
            0.5,
            &swing,
        );
    }
    let outcome = analyze(
        "tremor",
        &[Recording::in_memory(
            "test",
            [hand.waveforms(90.0, 1, onset), left].concat(),
            events,
        )],
        &[QUICK],
    );

    let tapping = &during("tapping-1hz");
    near(value(&outcome, "tapping_rate", tapping), 1.0, 0.05);
    near(value(&outcome, "frequency_change", tapping), 0.0, 0.15);
    assert!(!is_above_limit(&outcome, "tapping_coherence", tapping));
    near(
        value(&outcome, "ballistic_pause", &during("ballistic")),
        0.0,
        15.0,
    );
    assert_eq!(
        value(&outcome, "coactivation_lead", &during("posture")),
        0.0
    );
}

#[test]
fn a_broad_spectrum_has_no_peak_to_move_under_load() {
    let band = rolandic_signal::filter::Filter::band_pass(4, 6.0, 12.0, 100.0);
    for seed in 0..20 {
        let random = &mut Random::new(seed);
        let runs = [(); 2].map(|()| one_axis(noise::filtered(&band, 5.0, 4000, random)));
        let outcome = analyze(
            "tremor",
            &runs,
            &[QUICK, ("conditions", "posture,posture-500g")],
        );
        assert_ne!(
            outcome.value("peak_moves_with_load", &during("posture-500g")),
            Some(1.0),
            "{}",
            outcome.summary
        );
    }
}
