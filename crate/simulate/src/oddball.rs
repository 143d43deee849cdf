//! The auditory oddball task, with blinks and button presses.

use rolandic_recording::{Event, Recording};

use crate::eeg::{Eeg, TEN_TWENTY};

#[derive(Clone, Copy, Debug)]
pub struct Oddball {
    /// The P300 at Pz.
    pub latency_ms: f64,
    pub amplitude_uv: f64,
    /// The height of an earlier peak, 90 ms before it.
    pub early_uv: f64,
    pub reaction_ms: f64,
    /// The share of the targets that go unanswered, and of those that a blink follows.
    pub missed: f64,
    pub blinks: f64,
    /// The RMS of the EEG behind it.
    pub noise_uv: f64,
    pub stimuli: u32,
}

impl Oddball {
    pub const USUAL: Self = Self {
        latency_ms: 340.0,
        amplitude_uv: 12.0,
        early_uv: 0.0,
        reaction_ms: 420.0,
        missed: 0.03,
        blinks: 0.6,
        noise_uv: 7.0,
        stimuli: 330,
    };

    pub fn eeg(&self, seed: u32) -> Eeg {
        let mut eeg = Eeg::new(
            TEN_TWENTY,
            &["VEOG"],
            250.0,
            2.0 * f64::from(self.stimuli) + 12.0,
            seed,
        );
        eeg.background(8, self.noise_uv, self.noise_uv / 2.0, self.noise_uv / 5.0);
        let (auditory, parietal) = (
            eeg.map([0.0, 8.0, 20.0], [0.0, 0.2, 1.0], "Cz", None),
            eeg.map([0.0, -22.0, 22.0], [0.0, -0.6, 1.0], "Pz", None),
        );
        let (blink, mut onset_s) = (eeg.blink_weights(), 2.0);
        for index in 0..self.stimuli {
            let is_target = [3, 11, 16].contains(&(index % 20));
            eeg.mark(onset_s, if is_target { "Target" } else { "Standard" });
            eeg.evoke(
                &auditory,
                onset_s,
                &[(100.0, 18.0, -7.0), (185.0, 24.0, 6.0)],
            );
            if is_target {
                eeg.evoke(
                    &parietal,
                    onset_s,
                    &[
                        (self.latency_ms, 36.0, self.amplitude_uv),
                        (self.latency_ms - 90.0, 18.0, self.early_uv),
                    ],
                );
            }
            if eeg.random.uniform()
                < if is_target {
                    1.0 - self.missed
                } else {
                    self.missed / 5.0
                }
            {
                let press_s =
                    onset_s + self.reaction_ms / 1000.0 * (0.17 * eeg.random.normal()).exp();
                eeg.events.push(Event {
                    onset_s: press_s,
                    duration_s: 0.15 + 0.1 * eeg.random.uniform(),
                    label: "Press".into(),
                });
            }
            let (chance, from_ms, spread_ms) = if is_target {
                (self.blinks, 300.0, 120.0)
            } else {
                (0.3, 250.0, 1200.0)
            };
            if eeg.random.uniform() < chance {
                let parts = [(
                    from_ms + spread_ms * eeg.random.uniform(),
                    55.0,
                    130.0 + 60.0 * eeg.random.uniform(),
                )];
                eeg.evoke(&blink, onset_s, &parts);
            }
            onset_s = 2.0 * f64::from(index + 2) + 0.5 * (eeg.random.uniform() - 0.5);
        }
        eeg
    }
}

pub(crate) fn off_and_on() -> Vec<Recording> {
    let off = Oddball {
        latency_ms: 385.0,
        amplitude_uv: 9.0,
        reaction_ms: 520.0,
        missed: 0.15,
        ..Oddball::USUAL
    };
    vec![
        off.eeg(40).recording("simulated-oddball-off"),
        Oddball::USUAL.eeg(41).recording("simulated-oddball-on"),
    ]
}
