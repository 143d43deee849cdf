//! Periodic discharges from known sources, in a head that differs from the one that is fitted.

use std::f64::consts::TAU;
use std::ops::Range;

use rolandic_head::Point;
use rolandic_head::shells::{Shells, dot};
use rolandic_recording::Recording;
use rolandic_signal::moments::extent;

use crate::eeg::{Bells, Eeg, TEN_TWENTY};

/// Each source's position in mm, its direction, and the latency of its sharp wave in ms.
pub const SOURCES: [(Point, Point, f64); 3] = [
    ([30.0, 32.0, 24.0], [0.4, 0.6, 0.7], 130.0),
    ([-34.0, -20.0, 30.0], [-0.5, 0.6, 0.6], 165.0),
    ([4.0, -8.0, 6.0], [0.1, -0.5, 1.0], 100.0),
];

/// A 10-20 cap whose electrodes lie about `moved_mm` off their places, over a skull that conducts half as much again
/// as the fitted one, and a fluid of 1.79 S/m.
pub fn unusual_head(seconds: f64, moved_mm: f64, seed: u32) -> Eeg {
    let mut eeg = Eeg::new(TEN_TWENTY, &[], 200.0, seconds, seed);
    eeg.shells = Shells::new([0.33, 1.79, 0.0063, 0.4]);
    for direction in &mut eeg.directions {
        let moved =
            direction.map(|part| part + moved_mm / 85.0 / 2f64.sqrt() * eeg.random.normal());
        *direction = moved.map(|part| part / dot(moved, moved).sqrt());
    }
    eeg
}

/// A discharge every 1.1 s, in which each source's size and time vary on their own, with blinks and mains.
pub fn periodic(background_uv: f64, seed: u32) -> Eeg {
    let mut eeg = unusual_head(75.0, 3.0, seed);
    eeg.background(8, background_uv, 0.3 * background_uv, 0.8);
    eeg.mains(50.0, 10.0);
    for step in 0..66 {
        let onset_s = 1.0 + 1.1 * f64::from(step) + 0.04 * eeg.random.normal();
        for ((position, moment, latency), size_uv) in SOURCES.into_iter().zip([130.0, 100.0, 70.0])
        {
            let map = eeg.shells.potentials(position, moment, &eeg.directions);
            let (low, high) = extent(map.iter().copied());
            let (height, at) = (
                size_uv / (high - low) * (0.25 * eeg.random.normal()).exp(),
                latency + 7.0 * eeg.random.normal(),
            );
            eeg.evoke(
                &map,
                onset_s,
                &[(at, 13.0, -height), (at + 55.0, 26.0, 0.3 * height)],
            );
        }
    }
    for step in 0..24 {
        let onset_s = 3.0 * f64::from(step) + 2.5 * eeg.random.uniform();
        eeg.evoke(&eeg.blink_weights(), onset_s, &[(200.0, 50.0, 70.0)]);
    }
    eeg
}

pub(crate) fn three_sources() -> Vec<Recording> {
    vec![periodic(3.0, 1).recording("simulated-periodic-discharges")]
}

/// Where a simulated pattern arises.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    RightFrontal,
    LeftTemporal,
    /// Both frontal lobes and the midline at once.
    Generalised,
}

impl Origin {
    /// Its potentials, which span 1 over the scalp.
    fn map(self, eeg: &Eeg) -> Vec<f64> {
        let dipoles: &[(Point, Point)] = match self {
            Self::RightFrontal => &[([36.0, 30.0, 26.0], [0.7, 0.45, 0.55])],
            Self::LeftTemporal => &[([-52.0, -8.0, -4.0], [-1.0, 0.1, 0.1])],
            Self::Generalised => &[
                ([24.0, 22.0, 26.0], [0.3, 0.4, 0.8]),
                ([-24.0, 22.0, 26.0], [-0.3, 0.4, 0.8]),
                ([0.0, -10.0, 25.0], [0.0, 0.2, 1.0]),
            ],
        };
        let mut map = vec![0.0; eeg.directions.len()];
        for &(position, moment) in dipoles {
            let potentials = eeg.shells.potentials(position, moment, &eeg.directions);
            map.iter_mut()
                .zip(potentials)
                .for_each(|(sum, value)| *sum += value);
        }
        let (low, high) = extent(map.iter().copied());
        map.iter().map(|value| value / (high - low)).collect()
    }
}

/// The slow background of a patient in intensive care, with the ECG in the last row. Gives the times of the beats too.
pub fn ward(seconds: f64, rate_hz: f64, seed: u32) -> (Eeg, Vec<f64>) {
    let mut eeg = Eeg::new(TEN_TWENTY, &["ECG"], rate_hz, seconds, seed);
    eeg.background(14, 14.0, 2.0, 2.5);
    let mut beats_s = Vec::new();
    let mut beat_s = 0.2;
    while beat_s < seconds {
        beats_s.push(beat_s);
        beat_s += 0.82 + 0.02 * (TAU * beat_s / 4.0).sin() + 0.01 * eeg.random.normal();
    }
    let lead = eeg.weights(&[("ECG", 1000.0)]);
    for &beat_s in &beats_s {
        eeg.evoke(&lead, beat_s, BEAT);
    }
    (eeg, beats_s)
}

/// The P, R, S and T waves, with an R of 1.
const BEAT: Bells = &[
    (60.0, 18.0, 0.1),
    (200.0, 9.0, 1.0),
    (226.0, 9.0, -0.2),
    (440.0, 45.0, 0.2),
];

/// Adds the heart's far field, which runs across the head from the left ear.
pub fn add_heartbeat(eeg: &mut Eeg, beats_s: &[f64], size_uv: f64) {
    let map: Vec<f64> = eeg
        .directions
        .iter()
        .map(|[x, y, z]| size_uv * (-0.8 * x - 0.4 * y - 0.3 * z))
        .collect();
    for &beat_s in beats_s {
        eeg.evoke(&map, beat_s, BEAT);
    }
}

/// Adds sharp waves with an after-wave. Their intervals vary by up to a fifth, and so do their widths and sizes.
pub fn add_discharges(
    eeg: &mut Eeg,
    origin: Origin,
    span_s: Range<f64>,
    rate_hz: f64,
    size_uv: f64,
) {
    let map = origin.map(eeg);
    let mut onset_s = span_s.start;
    while onset_s < span_s.end {
        let [height, width, interval] = [(); 3].map(|()| 0.8 + 0.4 * eeg.random.uniform());
        let height = size_uv * height;
        let wave = [
            (60.0, 12.0, 0.25 * height),
            (100.0, 17.0 * width, -height),
            (175.0, 38.0, 0.4 * height),
        ];
        eeg.evoke(&map, onset_s, &wave);
        onset_s += interval / rate_hz;
    }
}

/// Adds a sine whose frequency wanders a little.
pub fn add_rhythmic_delta(
    eeg: &mut Eeg,
    origin: Origin,
    span_s: Range<f64>,
    rate_hz: f64,
    size_uv: f64,
) {
    let samples = ((span_s.end - span_s.start) * eeg.rate_hz) as usize;
    let sine = |at: usize| {
        let time_s = at as f64 / eeg.rate_hz;
        size_uv * (TAU * rate_hz * time_s + 0.5 * (time_s / 2.0).sin()).sin()
    };
    let wave: Vec<f64> = (0..samples).map(sine).collect();
    eeg.add(
        &origin.map(eeg),
        (span_s.start * eeg.rate_hz) as usize,
        &wave,
    );
}

pub(crate) fn lateralised() -> Vec<Recording> {
    let (mut eeg, _) = ward(60.0, 200.0, 2);
    add_discharges(&mut eeg, Origin::LeftTemporal, 0.4..60.0, 1.0, 170.0);
    vec![eeg.recording("simulated-lateralised-discharges")]
}

pub(crate) fn generalised() -> Vec<Recording> {
    let (mut eeg, _) = ward(60.0, 200.0, 3);
    add_discharges(&mut eeg, Origin::Generalised, 0.4..60.0, 1.6, 170.0);
    vec![eeg.recording("simulated-generalised-discharges")]
}

pub(crate) fn heartbeat() -> Vec<Recording> {
    let (mut eeg, beats_s) = ward(60.0, 200.0, 4);
    add_heartbeat(&mut eeg, &beats_s, 90.0);
    vec![eeg.recording("simulated-ecg-artefact")]
}

pub(crate) fn coming_and_going() -> Vec<Recording> {
    let (mut eeg, _) = ward(1800.0, 128.0, 5);
    add_discharges(&mut eeg, Origin::RightFrontal, 180.0..600.0, 0.9, 170.0);
    add_rhythmic_delta(&mut eeg, Origin::Generalised, 780.0..900.0, 1.5, 110.0);
    add_discharges(&mut eeg, Origin::RightFrontal, 1080.0..1320.0, 1.5, 170.0);
    add_discharges(&mut eeg, Origin::RightFrontal, 1320.0..1365.0, 3.0, 170.0);
    add_discharges(&mut eeg, Origin::LeftTemporal, 1560.0..1680.0, 0.7, 170.0);
    vec![eeg.recording("simulated-half-hour")]
}
