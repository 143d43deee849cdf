//! The trends that need filtered samples: suppression, and the amplitude-integrated EEG.
//!
//! The filters are causal, as a monitor's are, and run over several derivations side by side.

use rolandic_common::settings::Interval;
use rolandic_signal::filter::{Filter, Pass};
use rolandic_signal::lanes::{LANES, Lanes, extremes, interleave};
use rolandic_signal::moments::widened;

use super::reading::Limits;

/// Suppression is judged in this band. Its lower edge is that of a routine page; its upper one is steep, so that mains
/// of 50 Hz keeps under 2% of its size and hides no suppression.
pub const SUPPRESSION_HZ: Interval = Interval::new(0.5, 25.0);
const LOW_PASS_ORDER: usize = 6;
/// The band of the amplitude-integrated EEG.
pub const ENVELOPE_HZ: Interval = Interval::new(2.0, 15.0);
/// Holds a whole cycle of the slowest wave in that band.
const ENVELOPE_S: f64 = 0.5;
/// The start and the end of a suppression are found to within this.
const TICK_S: f64 = 1.0 / 32.0;

/// What one derivation gives along an unbroken stretch.
#[derive(Clone, Default)]
pub struct Amplitudes {
    /// For each tick.
    pub is_suppressed: Vec<bool>,
    /// For each part of `envelope_samples`: twice the largest rectified value.
    pub envelope_uv: Vec<f32>,
}

pub struct AmplitudeMeter {
    pub tick_samples: usize,
    pub envelope_samples: usize,
    /// The ticks that a suppression lasts at least.
    shortest: usize,
    limit_uv: f64,
    wide: Filter,
    narrow: Filter,
    /// Kept from one stretch to the next for its room.
    samples: Vec<Lanes>,
}

/// For each tick, given as its lowest and highest value: whether it lies in `shortest` ticks that span under `limit`.
fn suppressed(ticks: &[(f64, f64)], shortest: usize, limit: f64) -> Vec<bool> {
    let mut is_suppressed = vec![false; ticks.len()];
    let mut start = 0;
    while let Some(window) = ticks.get(start..start + shortest) {
        // Going backward, the tick that breaks the limit rules out every window that holds it and the last one.
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        let breaking = window.iter().rposition(|tick| {
            (low, high) = widened((low, high), *tick);
            high - low >= limit
        });
        match breaking {
            Some(place) => start += place + 1,
            None => {
                is_suppressed[start..start + shortest].fill(true);
                start += 1;
            }
        }
    }
    is_suppressed
}

impl AmplitudeMeter {
    pub fn new(limits: Limits, rate_hz: f64) -> Self {
        let tick_samples = (TICK_S * rate_hz).round() as usize;
        let high_pass = Filter::butterworth(Pass::High, 1, SUPPRESSION_HZ.start, rate_hz);
        let low_pass = Filter::butterworth(Pass::Low, LOW_PASS_ORDER, SUPPRESSION_HZ.end, rate_hz);
        Self {
            tick_samples,
            envelope_samples: (ENVELOPE_S * rate_hz).round() as usize,
            shortest: (limits.suppression_s * rate_hz / tick_samples as f64).ceil() as usize,
            limit_uv: limits.suppression_uv,
            wide: high_pass.then(low_pass),
            narrow: Filter::band_pass(2, ENVELOPE_HZ.start, ENVELOPE_HZ.end, rate_hz),
            samples: Vec::new(),
        }
    }

    /// One for each of `rows`, which are equally long and lack no value.
    pub fn measure(&mut self, rows: &[Vec<f64>]) -> Vec<Amplitudes> {
        let mut all = Vec::new();
        for group in rows.chunks(LANES) {
            interleave(group, &mut self.samples);
            self.wide.causal(&mut self.samples);
            let ticks: Vec<_> = self
                .samples
                .chunks(self.tick_samples)
                .map(extremes)
                .collect();
            self.narrow.causal(&mut self.samples);
            let parts = self.samples.chunks_exact(self.envelope_samples);
            let peak = |(low, high): (Lanes, Lanes)| high.fast_max(-low).to_array();
            let peaks: Vec<_> = parts.map(extremes).map(peak).collect();

            for lane in 0..group.len() {
                let own: Vec<_> = ticks
                    .iter()
                    .map(|(low, high)| (low.as_array()[lane], high.as_array()[lane]))
                    .collect();
                all.push(Amplitudes {
                    is_suppressed: suppressed(&own, self.shortest, self.limit_uv),
                    envelope_uv: peaks.iter().map(|peak| 2.0 * peak[lane] as f32).collect(),
                });
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use rolandic_signal::moments::extent;
    use rolandic_signal::random::Random;

    use super::*;

    #[test]
    fn skipping_ahead_finds_what_trying_every_window_finds() {
        let mut random = Random::new(1);
        let tick = |_| {
            let middle = random.normal();
            (middle - random.uniform(), middle + random.uniform())
        };
        let ticks: Vec<(f64, f64)> = (0..2000).map(tick).collect();
        let mut plain = vec![false; ticks.len()];
        for (start, window) in ticks.windows(8).enumerate() {
            let (low, high) = extent(window.iter().flat_map(|&(low, high)| [low, high]));
            if high - low < 3.0 {
                plain[start..start + 8].fill(true);
            }
        }
        assert!(plain.contains(&true) && plain.contains(&false));
        assert_eq!(suppressed(&ticks, 8, 3.0), plain);
    }
}
