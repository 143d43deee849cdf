//! The background of a long EEG: a posterior rhythm, one side that is weaker, and burst suppression.

use rolandic_common::settings::Interval;
use rolandic_recording::Recording;

use crate::eeg::{Eeg, TEN_TWENTY};
use crate::noise;

const RATE_HZ: f64 = 128.0;
/// What is left of the EEG between two bursts.
const SUPPRESSED_SHARE: f64 = 0.02;
/// The RMS of each amplifier's own noise, which no suppression lowers.
const AMPLIFIER_UV: f64 = 0.4;

/// An EEG that is being built up. Each electrode has activity of its own, so that scaling one side leaves the other.
pub struct Background(pub Eeg);

impl Background {
    /// Slow and fast activity without any rhythm.
    pub fn new(seconds: f64, seed: u32) -> Self {
        let mut eeg = Eeg::new(TEN_TWENTY, &[], RATE_HZ, seconds, seed);
        for row in &mut eeg.rows {
            for (high_hz, size_uv) in [(4.0, 9.0), (25.0, 4.0)] {
                let values =
                    noise::band(0.5, high_hz, RATE_HZ, size_uv, row.len(), &mut eeg.random);
                noise::add(row, 1.0, &values);
            }
        }
        Self(eeg)
    }

    fn samples(&self, span_s: Interval) -> std::ops::Range<usize> {
        let sample = |time_s: f64| ((time_s * RATE_HZ) as usize).min(self.0.rows[0].len());
        sample(span_s.start)..sample(span_s.end)
    }

    /// A rhythm that waxes and wanes, with an RMS of `size_uv` times each electrode's weight.
    pub fn rhythm(&mut self, hz: f64, size_uv: f64, field: &[(&str, f64)], span_s: Interval) {
        let samples = self.samples(span_s);
        let random = &mut self.0.random;
        let values = noise::band(
            hz - 0.25,
            hz + 0.25,
            RATE_HZ,
            size_uv,
            samples.len(),
            random,
        );
        self.0.add(&self.0.weights(field), samples.start, &values);
    }

    pub fn posterior_rhythm(&mut self, hz: f64, size_uv: f64, span_s: Interval) {
        let occipital = ["O1", "O2"].map(|name| (name, 1.0));
        let parietal = ["P3", "P4", "Pz", "P7", "P8"].map(|name| (name, 0.4));
        self.rhythm(hz, size_uv, &[&occipital[..], &parietal].concat(), span_s);
    }

    /// Multiplies the voltage on the right of the head by `share`.
    pub fn scale_right(&mut self, share: f64, span_s: Interval) {
        let samples = self.samples(span_s);
        for (row, direction) in self.0.rows.iter_mut().zip(&self.0.directions) {
            if direction[0] > 0.1 {
                row[samples.clone()]
                    .iter_mut()
                    .for_each(|value| *value *= share);
            }
        }
    }

    /// Bursts of `burst_s` at twice the usual size, each followed by a suppression of `quiet_s`.
    pub fn suppress(&mut self, burst_s: f64, quiet_s: f64, span_s: Interval) {
        let samples = self.samples(span_s);
        for row in &mut self.0.rows {
            for (at, value) in row[samples.clone()].iter_mut().enumerate() {
                let phase_s = (at as f64 / RATE_HZ) % (burst_s + quiet_s);
                *value *= if phase_s < burst_s {
                    2.0
                } else {
                    SUPPRESSED_SHARE
                };
            }
        }
    }

    pub fn recording(mut self, name: &str) -> Recording {
        for value in self.0.rows.iter_mut().flatten() {
            *value += AMPLIFIER_UV * self.0.random.normal();
        }
        self.0.recording(name)
    }
}

/// Four minutes awake, four with a weaker right side, and four of burst suppression.
pub fn changing() -> Vec<Recording> {
    let mut background = Background::new(720.0, 1);
    background.posterior_rhythm(9.5, 20.0, Interval::new(0.0, 480.0));
    background.scale_right(0.5, Interval::new(240.0, 480.0));
    background.suppress(4.0, 6.0, Interval::new(480.0, 720.0));
    background.0.mark(240.0, "Left arm weak");
    background.0.mark(480.0, "Sedation");
    vec![background.recording("simulated-changing-background")]
}
