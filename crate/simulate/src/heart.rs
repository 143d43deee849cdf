//! A heart whose intervals are known, and its ECG.

use std::f64::consts::TAU;

use rolandic_recording::{Event, Recording, Waveform};
use rolandic_signal::random::Random;

use crate::eeg::{Bells, bells};
use crate::noise;

/// P, Q, R, S and T: each a time from the R wave and a width in ms, and a height in µV.
const NORMAL: Bells = &[
    (-170.0, 22.0, 110.0),
    (-26.0, 8.0, -110.0),
    (0.0, 10.0, 1100.0),
    (28.0, 9.0, -260.0),
    (260.0, 48.0, 280.0),
];
const VENTRICULAR: Bells = &[
    (-15.0, 24.0, -1000.0),
    (50.0, 26.0, 700.0),
    (280.0, 60.0, 350.0),
];
/// A beat reaches this far to either side.
const REACH_S: f64 = 0.5;
/// The waves of blood pressure and of breathing.
const LF_HZ: f64 = 0.1;
const HF_HZ: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub time_s: f64,
    pub is_ventricular: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Heart {
    pub mean_ms: f64,
    /// The power of the intervals at 0.1 and at 0.25 Hz.
    pub lf_ms2: f64,
    pub hf_ms2: f64,
}

impl Heart {
    pub const HEALTHY: Self = Self {
        mean_ms: 850.0,
        lf_ms2: 800.0,
        hf_ms2: 450.0,
    };

    /// Of the interval that begins at `time_s`.
    pub fn interval_ms(&self, time_s: f64) -> f64 {
        let wave = |power_ms2: f64, hz: f64| (2.0 * power_ms2).sqrt() * (TAU * hz * time_s).sin();
        self.mean_ms + wave(self.lf_ms2, LF_HZ) + wave(self.hf_ms2, HF_HZ)
    }

    pub fn beats(&self, seconds: f64) -> Vec<Beat> {
        beats(seconds, |time_s| self.interval_ms(time_s))
    }
}

pub fn beats(seconds: f64, mut interval_ms: impl FnMut(f64) -> f64) -> Vec<Beat> {
    let mut beats = Vec::new();
    let mut time_s = REACH_S;
    while time_s < seconds - REACH_S {
        beats.push(Beat {
            time_s,
            is_ventricular: false,
        });
        time_s += interval_ms(time_s) / 1000.0;
    }
    beats
}

/// Brings one beat forward by a share of its interval. The next comes on time.
pub fn make_premature(beats: &mut [Beat], index: usize, share: f64, is_ventricular: bool) {
    beats[index].time_s -= share * (beats[index].time_s - beats[index - 1].time_s);
    beats[index].is_ventricular = is_ventricular;
}

/// With a wandering baseline, and white noise.
pub fn ecg(beats: &[Beat], seconds: f64, rate_hz: f64, seed: u32) -> Waveform {
    let random = &mut Random::new(seed);
    let mut values = vec![0.0; (seconds * rate_hz) as usize];
    noise::add(
        &mut values,
        12.0,
        &random.normals((seconds * rate_hz) as usize),
    );
    let wander = noise::slow(0.3, rate_hz, values.len(), random);
    noise::add(&mut values, 80.0, &wander);
    for beat in beats {
        let shape = if beat.is_ventricular {
            VENTRICULAR
        } else {
            NORMAL
        };
        let first = ((beat.time_s - REACH_S) * rate_hz) as usize;
        let count = (2.0 * REACH_S * rate_hz) as usize;
        for (at, value) in values.iter_mut().enumerate().skip(first).take(count) {
            *value += bells(shape, 1000.0 * (at as f64 / rate_hz - beat.time_s));
        }
    }
    Waveform::new("ECG", "uV", rate_hz, values)
}

/// The intervals of the three tests, each as straight lines through times in seconds and intervals in ms.
const STANDING: &[(f64, f64)] = &[
    (0.0, 850.0),
    (8.0, 640.0),
    (11.0, 640.0),
    (20.0, 832.0),
    (24.0, 832.0),
    (60.0, 760.0),
    (80.0, 850.0),
];
const VALSALVA: &[(f64, f64)] = &[
    (0.0, 850.0),
    (11.0, 625.0),
    (17.0, 625.0),
    (21.0, 1000.0),
    (25.0, 1000.0),
    (45.0, 850.0),
];

fn along(points: &[(f64, f64)], time_s: f64) -> Option<f64> {
    let pair = points
        .windows(2)
        .find(|pair| (pair[0].0..pair[1].0).contains(&time_s))?;
    let share = (time_s - pair[0].0) / (pair[1].0 - pair[0].0);
    Some(pair[0].1 + share * (pair[1].1 - pair[0].1))
}

/// Five minutes of rest with three premature beats, and then deep breathing, a Valsalva manoeuvre and standing up.
pub(crate) fn autonomic_tests() -> Vec<Recording> {
    const SECONDS: f64 = 560.0;
    let interval_ms = |time_s: f64| {
        let breathing = (310.0..370.0).contains(&time_s);
        let breathing = breathing.then(|| 850.0 - 110.0 * (TAU * (time_s - 310.0) / 10.0).sin());
        let test = breathing
            .or(along(VALSALVA, time_s - 400.0))
            .or(along(STANDING, time_s - 480.0));
        test.unwrap_or(Heart::HEALTHY.interval_ms(time_s))
    };
    let mut beats = beats(SECONDS, interval_ms);
    for (index, is_ventricular) in [(40, true), (150, false), (271, false)] {
        make_premature(&mut beats, index, 0.25, is_ventricular);
    }
    let spans = [
        ("rest", 0.0, 300.0),
        ("deep-breathing", 310.0, 60.0),
        ("valsalva", 400.0, 15.0),
        ("standing", 480.0, 60.0),
    ];
    let events = spans.map(|(name, onset_s, duration_s)| Event {
        onset_s,
        duration_s,
        label: format!("Condition/{name}"),
    });
    let ecg = ecg(&beats, SECONDS, 250.0, 1);
    vec![Recording::in_memory(
        "simulated-autonomic-tests",
        vec![ecg],
        events.into(),
    )]
}

/// Each interval is drawn anew, around 700 ms.
pub fn fibrillation(seconds: f64, seed: u32) -> Vec<Beat> {
    let mut random = Random::new(seed);
    beats(seconds, |_| 350.0 + 330.0 * (0.36 * random.normal()).exp())
}
