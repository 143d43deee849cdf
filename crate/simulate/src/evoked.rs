//! Somatosensory evoked potentials in single trials.

use rolandic_recording::Recording;

use crate::eeg::{Eeg, TEN_TWENTY};

/// The right hand's cortical source. The left hand's is its mirror image.
pub const HAND_AREA_MM: [f64; 3] = [-38.0, 2.0, 42.0];

/// 250 stimuli to one median nerve. `delay_ms` is added beyond the neck, and `size` scales the cortical response.
pub fn median(eeg: &mut Eeg, side: &str, delay_ms: f64, size: f64) {
    let (mirror, cortex, erb) = if side == "right" {
        (1.0, "C3'", "Erb R")
    } else {
        (-1.0, "C4'", "Erb L")
    };
    let [x, y, z] = HAND_AREA_MM;
    let cortical = eeg.map(
        [mirror * x, y, z],
        [-mirror * 0.3, -1.0, 0.0],
        cortex,
        Some("Fz"),
    );
    let far_field = vec![1.0; eeg.directions.len()];
    let (shoulder, neck, everywhere) = (
        eeg.weights(&[(erb, 1.0)]),
        eeg.weights(&[("Cv5", 1.0)]),
        vec![1.0; eeg.rows.len()],
    );
    for onset_s in (0..250).map(|index| 0.5 + f64::from(index) / 4.7) {
        eeg.mark(onset_s, "Stimulus");
        eeg.evoke(
            &everywhere
                .iter()
                .zip(&shoulder)
                .map(|(all, near)| all + 4.0 * near)
                .collect::<Vec<_>>(),
            onset_s,
            &[(0.5, 0.3, 15.0)],
        );
        eeg.evoke(
            &shoulder,
            onset_s,
            &[(8.5, 0.6, 1.5), (10.0, 0.6, -5.0), (12.0, 1.0, 1.5)],
        );
        eeg.evoke(&neck, onset_s, &[(13.0, 0.9, -2.5)]);
        eeg.evoke(&far_field, onset_s, &[(14.5 + delay_ms / 2.0, 0.8, 1.2)]);
        eeg.evoke(
            &cortical,
            onset_s,
            &[
                (19.5 + delay_ms, 1.4, -2.5 * size),
                (28.0 + delay_ms, 2.4, 3.5 * size),
                (46.0, 6.0, -1.2 * size),
            ],
        );
    }
}

pub fn median_cap(seed: u32) -> Eeg {
    let mut eeg = Eeg::new(
        &[TEN_TWENTY, &["C3'", "C4'"]].concat(),
        &["Erb R", "Erb L", "Cv5"],
        2000.0,
        54.0,
        seed,
    );
    eeg.background(6, 10.0, 4.0, 1.5);
    eeg
}

pub(crate) fn two_hands() -> Vec<Recording> {
    let runs = [("right", 1), ("right", 2), ("left", 1), ("left", 2)];
    let make = |(seed, (side, number))| {
        let mut eeg = median_cap(seed);
        if side == "right" {
            median(&mut eeg, side, 0.0, 1.0)
        } else {
            median(&mut eeg, side, 3.0, 0.6)
        }
        eeg.recording(&format!("simulated-median-{side}-{number}"))
    };
    (20..).zip(runs).map(make).collect()
}

/// Stimuli to the right tibial nerve at `stimulus_hz`, after 20 quiet seconds. `course` gives the cortical response's
/// size and delay in ms at each time.
pub fn tibial(eeg: &mut Eeg, stimulus_hz: f64, course: impl Fn(f64) -> (f64, f64)) {
    let cortical = eeg.map([-4.0, -8.0, 52.0], [0.5, -0.3, 1.0], "Cz", Some("Fz"));
    let (spine, neck, everywhere) = (
        eeg.weights(&[("T12S", 1.0)]),
        eeg.weights(&[("Cv5", 1.0)]),
        vec![1.0; eeg.rows.len()],
    );
    let end_s = eeg.rows[0].len() as f64 / eeg.rate_hz - 0.5;
    for onset_s in (0..)
        .map(|index| 20.5 + f64::from(index) / stimulus_hz)
        .take_while(|&onset_s| onset_s < end_s)
    {
        let (size, delay_ms) = course(onset_s);
        eeg.mark(onset_s, "Stimulus");
        eeg.evoke(&everywhere, onset_s, &[(1.0, 0.5, 40.0)]);
        eeg.evoke(&spine, onset_s, &[(22.0, 1.2, -1.5)]);
        eeg.evoke(&neck, onset_s, &[(31.0, 1.3, -size)]);
        eeg.evoke(
            &cortical,
            onset_s,
            &[
                (39.0 + delay_ms, 2.6, 2.2 * size),
                (48.0 + delay_ms, 3.0, -2.0 * size),
                (61.0 + delay_ms, 5.0, 1.2 * size),
            ],
        );
    }
}

pub(crate) fn tibial_study() -> Vec<Recording> {
    let mut eeg = Eeg::new(TEN_TWENTY, &["T12S", "Cv5"], 1000.0, 128.0, 30);
    eeg.background(8, 8.0, 4.0, 1.5);
    tibial(&mut eeg, 4.7, |_| (1.0, 0.0));
    vec![eeg.recording("simulated-tibial-right")]
}

pub(crate) fn operation() -> Vec<Recording> {
    let mut eeg = Eeg::new(
        &["Fz", "C3", "Cz", "C4", "P3", "Pz", "P4"],
        &[],
        600.0,
        600.0,
        31,
    );
    eeg.background(6, 5.0, 0.5, 1.0);
    // It slows from 180 s, fades from 230 s, is gone from 270 to 380 s, and is back by 430 s.
    let rise =
        |time_s: f64, from_s: f64, to_s: f64| ((time_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0);
    tibial(&mut eeg, 4.7, |at| {
        (
            1.0 - rise(at, 230.0, 270.0) + rise(at, 380.0, 430.0),
            6.0 * (rise(at, 180.0, 210.0) - rise(at, 380.0, 400.0)),
        )
    });
    vec![eeg.recording("simulated-operation")]
}

/// Two runs of the right hand, whose response is normal up to the neck.
fn right_hand(name: &str, seeds: [u32; 2], delay_ms: f64, size: f64) -> Vec<Recording> {
    let make = |(number, seed)| {
        let mut eeg = median_cap(seed);
        median(&mut eeg, "right", delay_ms, size);
        eeg.recording(&format!("simulated-{name}-right-{number}"))
    };
    (1..).zip(seeds).map(make).collect()
}

pub(crate) fn delayed() -> Vec<Recording> {
    right_hand("delayed", [24, 25], 9.0, 0.7)
}

pub(crate) fn absent() -> Vec<Recording> {
    right_hand("absent", [26, 27], 0.0, 0.0)
}
