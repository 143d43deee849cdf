//! Periodic discharges from known sources, in a head that differs from the one that is fitted.

use rolandic_head::Point;
use rolandic_head::shells::{Shells, dot};
use rolandic_recording::Recording;
use rolandic_signal::moments::extent;

use crate::eeg::{Eeg, TEN_TWENTY};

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
