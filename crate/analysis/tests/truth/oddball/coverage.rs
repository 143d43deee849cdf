//! How often each 95% interval holds the truth.

use std::collections::BTreeMap;

use rolandic_recording::{Event, Recording};
use rolandic_signal::moments::{mean, moving_mean, rms};
use rolandic_signal::random::Random;
use rolandic_simulate::eeg::{Eeg, bells};

use crate::analyze;

const RATE_HZ: f64 = 125.0;
const STIMULI: u32 = 120;
const STEP_S: f64 = 1.2;

/// The truth of one condition.
#[derive(Clone, Copy)]
struct Person {
    p200_ms: f64,
    p300_ms: f64,
    p300_uv: f64,
    reaction_ms: f64,
    press_ms: f64,
    valid_share: f64,
    false_share: f64,
}

impl Person {
    fn drawn(p300_uv: f64, random: &mut Random) -> Self {
        let mut between = |low: f64, high: f64| low + (high - low) * random.uniform();
        Self {
            p200_ms: between(170.0, 200.0),
            p300_ms: between(340.0, 600.0),
            p300_uv: p300_uv * between(0.8, 1.2),
            reaction_ms: between(350.0, 550.0),
            press_ms: between(120.0, 200.0),
            valid_share: between(0.7, 0.95),
            false_share: between(0.03, 0.15),
        }
    }

    fn wave(&self, is_target: bool) -> [(f64, f64, f64); 2] {
        [
            (self.p200_ms, 22.0, 9.0),
            (
                self.p300_ms,
                40.0,
                if is_target { self.p300_uv } else { 0.0 },
            ),
        ]
    }

    fn mean_uv(&self, is_target: bool) -> f64 {
        let times_ms = (0..100).map(|at| f64::from(at) * 1000.0 / RATE_HZ);
        let window = times_ms.filter(|time_ms| (250.0..=550.0).contains(time_ms));
        mean(
            &window
                .map(|time_ms| bells(&self.wave(is_target), time_ms))
                .collect::<Vec<_>>(),
        )
    }

    fn truth(&self, measure: &str) -> f64 {
        match measure {
            "p200_latency" => self.p200_ms,
            "p300_latency" => self.p300_ms,
            "p300_mean_amplitude" => self.mean_uv(true),
            "p300_effect" => self.mean_uv(true) - self.mean_uv(false),
            "reaction_time" => self.reaction_ms,
            "press_duration" => self.press_ms,
            "valid_responses" => 100.0 * self.valid_share,
            "false_responses" => 100.0 * self.false_share,
            _ => panic!("{measure} has an interval whose coverage is not known"),
        }
    }

    fn recording(&self, seed: u32) -> Recording {
        let mut eeg = Eeg::new(
            &[],
            &["Pz"],
            RATE_HZ,
            STEP_S * f64::from(STIMULI) + 3.0,
            seed,
        );
        // Fast and slow noise, each smoothed over this many samples to either side.
        for (reach, size_uv) in [(1, 5.0), (8, 5.0)] {
            let white = eeg.random.normals(eeg.rows[0].len());
            let smooth = moving_mean(&moving_mean(&white, reach), reach);
            eeg.add(&[size_uv / rms(&smooth)], 0, &smooth);
        }
        for trial in 0..STIMULI {
            let onset_s = STEP_S * f64::from(trial + 1);
            let is_target = trial % 3 == 1;
            eeg.mark(onset_s, if is_target { "Target" } else { "Standard" });
            eeg.evoke(&[1.0], onset_s, &self.wave(is_target));
            if eeg.random.uniform()
                < if is_target {
                    self.valid_share
                } else {
                    self.false_share
                }
            {
                let mut skewed_s =
                    |median_ms: f64| median_ms / 1000.0 * (0.2 * eeg.random.normal()).exp();
                let press = Event {
                    onset_s: onset_s + skewed_s(self.reaction_ms),
                    duration_s: skewed_s(self.press_ms),
                    label: "Press".into(),
                };
                eeg.events.push(press);
            }
        }
        eeg.recording(&format!("test-{seed}"))
    }
}

/// By measure, whether each interval held the truth. Without a change, the conditions are alike.
fn simulate(examinations: u32, p300_uv: f64, has_change: bool) -> BTreeMap<String, Vec<bool>> {
    let mut random = Random::new(0);
    let mut held: BTreeMap<String, Vec<bool>> = BTreeMap::new();
    for examination in 1..=examinations {
        let first = Person::drawn(p300_uv, &mut random);
        let second = if has_change {
            Person::drawn(p300_uv, &mut random)
        } else {
            first
        };
        let runs = [
            first.recording(2 * examination),
            second.recording(2 * examination + 1),
        ];
        // Without a filter, the simulated wave itself is the truth.
        let settings = [("conditions", "off,on"), ("band_hz", "off")];
        for row in analyze("oddball", &runs, &settings).measures {
            let Some((low, high)) = row.low.zip(row.high) else {
                continue;
            };
            // Their bounds are quartiles.
            if ["reaction_time", "press_duration"].contains(&row.name.as_str()) {
                continue;
            }
            let truth = match row.name.strip_suffix("_difference") {
                Some(name) => second.truth(name) - first.truth(name),
                None if row.of.condition.as_deref() == Some("off") => first.truth(&row.name),
                None => second.truth(&row.name),
            };
            held.entry(row.name)
                .or_default()
                .push((low..=high).contains(&truth));
        }
    }
    held
}

fn expect_92_to_98_percent(examinations: u32) {
    let mut misses = Vec::new();
    for (case, p300_uv, has_change) in [
        ("a change", 12.0, true),
        ("no change", 12.0, false),
        ("no P300", 0.0, false),
    ] {
        let mut held = simulate(examinations, p300_uv, has_change);
        if p300_uv == 0.0 {
            // There is no true latency, and only a false P300 is given one.
            let invented = held.remove("p300_latency").unwrap_or_default().len();
            assert!(
                invented as f64 <= 0.05 * f64::from(2 * examinations),
                "{invented} false P300s"
            );
            held.remove("p300_latency_difference");
        }
        assert_eq!(held.len(), if p300_uv == 0.0 { 11 } else { 13 });
        for (name, held) in held {
            let percent =
                100.0 * held.iter().filter(|&&holds| holds).count() as f64 / held.len() as f64;
            let line = format!(
                "oddball, {case}: {name} covers {percent:.1}% of {}",
                held.len()
            );
            println!("{line}");
            if !(92.0..=98.0).contains(&percent) {
                misses.push(line);
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn each_interval_holds_the_truth_in_92_to_98_percent() {
    expect_92_to_98_percent(600);
}

#[test]
#[ignore = "takes minutes"]
fn coverage_of_each_interval_in_a_long_simulation() {
    expect_92_to_98_percent(4000);
}
