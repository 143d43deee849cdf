//! Each 95% interval holds the truth in 92 to 98% of simulated patients, with an effect and without.

use rolandic_analysis::Outcome;
use rolandic_recording::{Event, Recording, Waveform};
use rolandic_signal::correlation::serial_slope_reach;
use rolandic_signal::moments::line_fit;
use rolandic_signal::random::Random;
use rolandic_simulate::noise;
use rolandic_simulate::tremor::workup::{Limb, Moment};

use super::QUICK;
use super::verdict::one_axis;
use crate::analyze;

const STEP_S: f64 = 30.0;

#[derive(Default)]
struct Tally(std::collections::BTreeMap<String, Vec<bool>>);

impl Tally {
    fn add(&mut self, case: &str, holds: bool) {
        self.0.entry(case.into()).or_default().push(holds);
    }

    /// The rows of `name` that have an interval.
    fn measure(&mut self, outcome: &Outcome, name: &str, truth: f64) {
        for (low, high) in outcome
            .measures_named(name)
            .filter_map(|row| row.low.zip(row.high))
        {
            self.add(&format!("{name} of {truth}"), (low..=high).contains(&truth));
        }
    }

    /// Each of `cases` has to have had an interval in nearly all `trials`.
    fn check(&self, cases: usize, trials: u32) {
        let mut are_right = self.0.len() == cases;
        for (case, holds) in &self.0 {
            let percent =
                100.0 * holds.iter().filter(|&&holds| holds).count() as f64 / holds.len() as f64;
            println!("{case}: {percent:.1}% of {}", holds.len());
            are_right &=
                (92.0..=98.0).contains(&percent) && holds.len() as f64 >= 0.9 * f64::from(trials);
        }
        assert!(
            are_right,
            "an interval is missing, or covers less than 92% or more than 98%"
        );
    }
}

fn hand(limb: Limb, seed: u32, course: impl Fn(f64) -> Moment, events: Vec<Event>) -> Recording {
    // One axis is enough, and quicker.
    let waveforms = Limb {
        clock: seed,
        ..limb
    }
    .waveforms(STEP_S, seed, course)
    .split_off(2);
    Recording::in_memory("test", waveforms, events)
}

fn steady(seed: u32, hz: f64, milli_g: f64) -> Recording {
    hand(
        Limb::RIGHT,
        seed,
        |_| Moment::shaking(hz, milli_g),
        Vec::new(),
    )
}

fn shifts_and_tasks(trials: u32) {
    let mut tally = Tally::default();
    for (first_seed, shift_hz, percent) in [(0, 0.0, 0.0), (1_000_000, 1.5, -75.0)] {
        for trial in 0..trials {
            let seed = first_seed + 2 * trial;
            let runs = [
                steady(seed, 5.0, 50.0),
                steady(
                    seed + 1,
                    5.0 + shift_hz,
                    50.0 * (1.0f64 + percent / 100.0).sqrt(),
                ),
            ];
            let treated = analyze("tremor", &runs, &[QUICK, ("treatment", "before,after")]);
            tally.measure(&treated, "frequency_shift", shift_hz);
            let distracted = analyze(
                "tremor",
                &runs,
                &[QUICK, ("conditions", "posture,distraction")],
            );
            tally.measure(&distracted, "frequency_change", shift_hz);
            tally.measure(&distracted, "power_change", percent);
        }
    }
    tally.check(6, trials);
}

fn loads(trials: u32) {
    let mut tally = Tally::default();
    for shift_hz in [0.0, -2.5] {
        let random = &mut Random::new(1);
        for _ in 0..trials {
            let resonance =
                |hz: f64| one_axis(noise::band(hz - 0.5, hz + 0.5, 100.0, 4.0, 3000, random));
            let runs = [8.5, 8.5 + shift_hz].map(resonance);
            let outcome = analyze(
                "tremor",
                &runs,
                &[QUICK, ("conditions", "posture,posture-500g")],
            );
            tally.measure(&outcome, "load_shift", shift_hz);
        }
    }
    tally.check(2, trials);
}

fn pauses(trials: u32) {
    let cues_s = [4.0, 9.5, 14.0, 20.0, 25.5];
    let mut tally = Tally::default();
    for percent in [0.0, 50.0] {
        for seed in 0..trials {
            let course = |time_s: f64| {
                let is_paused = cues_s
                    .iter()
                    .any(|cue_s| (0.1..1.2).contains(&(time_s - cue_s)));
                Moment::shaking(6.0, if is_paused { 100.0 - percent } else { 100.0 })
            };
            let events = cues_s.map(|cue_s| Event::at(cue_s, "Cue/ballistic")).into();
            let outcome = analyze(
                "tremor",
                &[hand(Limb::RIGHT, seed, course, events)],
                &[QUICK, ("conditions", "ballistic")],
            );
            tally.measure(&outcome, "ballistic_pause", percent);
        }
    }
    tally.check(2, trials);
}

/// Median frequencies of a minute and of three, which go their own way for a while and are measured with an error.
fn drifts(trials: u32) {
    let mut tally = Tally::default();
    let random = &mut Random::new(1);
    for (windows, serial, slope) in [
        (29, 0.0f64, 0.0),
        (29, 0.6, 0.0),
        (29, 0.6, -10.0),
        (90, 0.8, 0.0),
    ] {
        let minutes: Vec<f64> = (0..windows)
            .map(|window| f64::from(window) / 30.0)
            .collect();
        for _ in 0..trials {
            let mut own = random.normal();
            let mut median_hz = |minute: &f64| {
                own = serial * own + (1.0 - serial * serial).sqrt() * random.normal();
                slope * minute + 3.0 * own + 1.5 * random.normal()
            };
            let medians: Vec<f64> = minutes.iter().map(&mut median_hz).collect();
            let found = line_fit(minutes.iter().copied().zip(medians.iter().copied())).slope;
            let case =
                format!("drift of {slope} over {windows} windows that correlate by {serial}");
            tally.add(
                &case,
                (found - slope).abs() <= serial_slope_reach(&minutes, &medians),
            );
        }
    }
    tally.check(4, trials);
}

/// From the samples on: bursts that a load leaves alone or slows, in a muscle whose spectrum does not drift.
fn muscles(trials: u32) {
    let mut tally = Tally::default();
    let muscle = |seed: u32, hz: f64| {
        let limb = Limb {
            muscles: &[("flexor", 0.0)],
            clock: seed,
            ..Limb::RIGHT
        };
        let emg: Vec<Waveform> = limb
            .waveforms(STEP_S, seed, |_| Moment::shaking(hz, 50.0))
            .split_off(3);
        Recording::in_memory("test", emg, Vec::new())
    };
    for trial in 0..trials {
        let shift_hz = if trial % 2 == 0 { 0.0 } else { -1.5 };
        let runs = [
            muscle(2 * trial, 7.0),
            muscle(2 * trial + 1, 7.0 + shift_hz),
        ];
        let outcome = analyze("tremor", &runs, &[("conditions", "posture,posture-500g")]);
        tally.measure(&outcome, "emg_load_shift", shift_hz);
        tally.measure(&outcome, "emg_median_frequency_drift", 0.0);
    }
    tally.check(3, trials / 2);
}

#[test]
fn the_intervals_of_shifts_and_tasks_cover() {
    shifts_and_tasks(300);
}

#[test]
fn the_interval_of_a_shift_under_load_covers() {
    loads(300);
}

#[test]
fn the_interval_of_the_ballistic_pause_covers() {
    pauses(300);
}

#[test]
fn the_interval_of_a_drift_covers_under_serial_correlation() {
    drifts(2000);
}

#[test]
fn the_intervals_of_a_muscle_cover() {
    muscles(400);
}

#[test]
#[ignore = "takes minutes"]
fn coverage_of_every_interval_in_many_trials() {
    shifts_and_tasks(2000);
    loads(2000);
    pauses(2000);
    drifts(20_000);
    muscles(2000);
}
