//! A trembling hand under a three-axis accelerometer, with the EMG of a flexor and an extensor.

pub mod workup;

use std::f64::consts::TAU;

use rolandic_recording::{Recording, Waveform};
use rolandic_signal::random::Random;

use crate::noise;

pub const EMG_RATE_HZ: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub struct Tremor {
    pub side: &'static str,
    pub rate_hz: f64,
    /// Of the central rhythm.
    pub frequency_hz: f64,
    /// The SD with which that frequency wanders.
    pub wander_hz: f64,
    /// The RMS of the fundamental.
    pub size_milli_g: f64,
    /// The second harmonic's amplitude, as a share of the fundamental's.
    pub harmonic: f64,
    /// The hand's own resonance, which noise keeps ringing, and its RMS.
    pub resonance_hz: f64,
    pub resonance_milli_g: f64,
    /// None for steady activity.
    pub burst_ms: Option<f64>,
    pub alternating: bool,
    pub with_emg: bool,
}

impl Tremor {
    pub const PARKINSONIAN: Self = Self {
        side: "Right",
        rate_hz: 500.0,
        frequency_hz: 4.8,
        wander_hz: 0.08,
        size_milli_g: 150.0,
        harmonic: 0.35,
        resonance_hz: 8.5,
        resonance_milli_g: 1.0,
        burst_ms: Some(75.0),
        alternating: true,
        with_emg: true,
    };
    pub const ESSENTIAL: Self = Self {
        frequency_hz: 6.8,
        wander_hz: 0.2,
        size_milli_g: 80.0,
        harmonic: 0.08,
        burst_ms: Some(60.0),
        alternating: false,
        ..Self::PARKINSONIAN
    };
    pub const PHYSIOLOGICAL: Self = Self {
        size_milli_g: 0.0,
        resonance_milli_g: 4.0,
        burst_ms: None,
        ..Self::PARKINSONIAN
    };

    /// The three axes, and then the two muscles.
    pub fn waveforms(&self, seconds: f64, seed: u32) -> Vec<Waveform> {
        let (random, steps) = (&mut Random::new(seed), (seconds * EMG_RATE_HZ) as usize + 2);
        let mut wander = noise::slow(0.3, EMG_RATE_HZ, steps, random);
        let level = rolandic_signal::moments::mean(&wander);
        wander.iter_mut().for_each(|value| {
            *value = (self.frequency_hz + self.wander_hz * (*value - level)) / EMG_RATE_HZ
        });
        let (cycles, strength) = (
            rolandic_signal::moments::running_sums(&wander),
            noise::slow(0.15, EMG_RATE_HZ, steps, random),
        );

        let count = (seconds * self.rate_hz) as usize;
        let rhythm = |index: usize| {
            let place = index as f64 * EMG_RATE_HZ / self.rate_hz;
            let turn = TAU * (cycles[place as usize] + place.fract() * wander[place as usize]);
            2f64.sqrt()
                * self.size_milli_g
                * (1.0 + 0.15 * strength[place as usize])
                * (turn.sin() + self.harmonic * (2.0 * turn + 0.6).sin())
        };
        let mut motion: Vec<f64> = (0..count).map(rhythm).collect();
        let ringing = noise::band(
            self.resonance_hz - 0.5,
            self.resonance_hz + 0.5,
            self.rate_hz,
            self.resonance_milli_g,
            count,
            random,
        );
        noise::add(&mut motion, 1.0, &ringing);
        let mut waveforms = Vec::new();
        for (axis, weight, gravity) in [("X", 0.36, 0.1), ("Y", -0.48, 0.3), ("Z", 0.8, 0.95)] {
            let values = motion
                .iter()
                .map(|value| gravity + (weight * value + 0.5 * random.normal()) / 1000.0)
                .collect();
            waveforms.push(Waveform::new(
                format!("{} acc {axis}", self.side),
                "g",
                self.rate_hz,
                values,
            ));
        }
        let muscles = [
            ("flexor", 0.0),
            ("extensor", if self.alternating { 0.5 } else { 0.0 }),
        ];
        for (muscle, shift) in muscles.into_iter().filter(|_| self.with_emg) {
            let mut values = noise::band(40.0, 300.0, EMG_RATE_HZ, 1.0, steps - 2, random);
            for (value, cycle) in values.iter_mut().zip(&cycles) {
                let is_on =
                    |burst_ms: f64| (cycle + shift).fract() < burst_ms / 1000.0 * self.frequency_hz;
                *value *= self
                    .burst_ms
                    .map_or(20.0, |burst_ms| if is_on(burst_ms) { 120.0 } else { 12.0 });
            }
            waveforms.push(Waveform::new(
                format!("{} {muscle}", self.side),
                "uV",
                EMG_RATE_HZ,
                values,
            ));
        }
        waveforms
    }

    pub fn recording(&self, name: &str, seconds: f64, seed: u32) -> Recording {
        Recording::in_memory(name, self.waveforms(seconds, seed), Vec::new())
    }
}

/// Both hands at rest, with a knock against the table at 41 s.
pub(crate) fn parkinsonian() -> Vec<Recording> {
    let left = Tremor {
        side: "Left",
        frequency_hz: 5.1,
        size_milli_g: 25.0,
        with_emg: false,
        ..Tremor::PARKINSONIAN
    };
    let mut waveforms = [
        Tremor::PARKINSONIAN.waveforms(60.0, 1),
        left.waveforms(60.0, 2),
    ]
    .concat();
    let knock = |at: u32| 0.6 * (-f64::from(at) / 60.0).exp() * (f64::from(at) / 7.0).sin();
    noise::add(
        &mut waveforms[7].values[20_500..],
        1.0,
        &(0..400).map(knock).collect::<Vec<_>>(),
    );
    vec![Recording::in_memory(
        "simulated-rest-tremor",
        waveforms,
        Vec::new(),
    )]
}

pub(crate) fn essential() -> Vec<Recording> {
    vec![Tremor::ESSENTIAL.recording("simulated-essential-tremor", 60.0, 3)]
}

pub(crate) fn physiological() -> Vec<Recording> {
    let loads = [("", 8.5), ("-500g", 6.3), ("-1000g", 5.2)];
    let make = |(seed, (load, resonance_hz))| {
        Tremor {
            resonance_hz,
            ..Tremor::PHYSIOLOGICAL
        }
        .recording(&format!("simulated-posture{load}"), 60.0, seed)
    };
    (4..).zip(loads).map(make).collect()
}

pub(crate) fn surgery() -> Vec<Recording> {
    let after = Tremor {
        frequency_hz: 7.0,
        wander_hz: 0.35,
        size_milli_g: 3.0,
        harmonic: 0.0,
        burst_ms: None,
        ..Tremor::PARKINSONIAN
    };
    vec![
        Tremor::PARKINSONIAN.recording("simulated-rest-before", 60.0, 7),
        after.recording("simulated-rest-after", 60.0, 8),
    ]
}
