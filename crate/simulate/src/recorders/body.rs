//! The simulated person on whom a simulated recorder sits.

use std::f64::consts::TAU;

use rolandic_signal::random::Random;

use crate::eeg::{Bells, bells};

pub const TREMOR_HZ: f64 = 5.2;
pub const SOUND: Bells = &[(100.0, 18.0, -7.0), (185.0, 24.0, 6.0)];
pub const TARGET: Bells = &[(100.0, 18.0, -7.0), (185.0, 24.0, 6.0), (340.0, 36.0, 16.0)];
pub const FLASH: Bells = &[(72.0, 9.0, -4.0), (100.0, 12.0, 10.0)];
pub const NERVE: Bells = &[(20.0, 1.6, -6.0), (29.0, 3.0, 8.0)];

pub struct Body {
    /// On the computer's clock.
    pub time_s: f64,
    random: Random,
    stimuli: Vec<(f64, Bells<'static>)>,
    slow_uv: [f64; 16],
}

impl Body {
    pub fn new() -> Self {
        Self {
            time_s: 0.0,
            random: Random::new(1),
            stimuli: Vec::new(),
            slow_uv: [0.0; 16],
        }
    }

    pub fn stimulate(&mut self, onset_s: f64, response: Bells<'static>) {
        self.stimuli
            .retain(|(earlier_s, _)| *earlier_s > self.time_s - 1.0);
        self.stimuli.push((onset_s, response));
    }

    pub fn noise(&mut self) -> f64 {
        self.random.normal()
    }

    /// With gravity on the third axis.
    pub fn acceleration_g(&mut self) -> [f64; 3] {
        let turn = TAU * TREMOR_HZ * self.time_s;
        let swing = 0.2
            * (1.0 + 0.15 * (0.7 * self.time_s).sin())
            * (turn.sin() + 0.2 * (2.0 * turn).sin());
        [(0.8, 0.1), (-0.48, 0.3), (0.36, 0.95)]
            .map(|(weight, gravity)| gravity + weight * swing + 0.004 * self.noise())
    }

    /// The two muscles fire in turn.
    pub fn emg_uv(&mut self, muscle: usize) -> f64 {
        let is_firing = (TREMOR_HZ * self.time_s + muscle as f64 / 2.0).rem_euclid(1.0) < 0.35;
        self.noise() * if is_firing { 150.0 } else { 15.0 }
    }

    /// The responses to the stimuli so far.
    pub fn evoked_uv(&self) -> f64 {
        self.stimuli
            .iter()
            .map(|(onset_s, response)| bells(response, 1000.0 * (self.time_s - onset_s)))
            .sum()
    }

    /// For 250 samples a second. `back` is 0 at the forehead and 1 at the back of the head.
    pub fn eeg_uv(&mut self, channel: usize, back: f64) -> f64 {
        self.slow_uv[channel] = 0.95 * self.slow_uv[channel] + 1.2 * self.noise();
        let alpha = (TAU * 10.3 * self.time_s + 2.0 * (0.9 * self.time_s).sin()).sin()
            * (1.0 + 0.6 * (1.3 * self.time_s).sin());
        self.slow_uv[channel]
            + 6.0 * back * alpha
            + (0.3 + 0.7 * back) * self.evoked_uv()
            + self.noise()
    }
}
