//! The signals of one page, in the bands that the rule looks at.

use std::ops::Range;

use ndarray::{Array2, ArrayView1};
use rolandic_common::settings::Interval;
use rolandic_signal::filter::{Filter, HIGHEST_EDGE};
use rolandic_signal::moments::{median, quantile};

/// Where sharp waves have their power, above slowing and below most muscle.
const SHARP_HZ: Interval = Interval::new(4.0, 20.0);
/// The delta band of the ACNS, and a little more so that 4 Hz passes.
const SLOW_HZ: Interval = Interval::new(0.5, 4.5);
/// A gentle filter does not ring after a spike.
const ORDER: usize = 2;
/// Both bands are kept at this rate or a little above.
const LOW_RATE_HZ: f64 = 60.0;
/// A derivation's background is the lower quartile of its power in pieces of this length.
const PIECE_S: f64 = 0.2;
const QUIET_SHARE: f64 = 0.25;
/// A page with fewer whole derivations is not read.
const FEWEST_DERIVATIONS: usize = 4;

/// The derivations of one unbroken stretch.
pub struct Bands {
    start_s: f64,
    rate_hz: f64,
    /// The samples of `wide` for each one of the others.
    step: usize,
    wide: Vec<Vec<f64>>,
    sharp: Vec<Vec<f64>>,
    slow: Vec<Vec<f64>>,
}

pub struct Page<'a> {
    pub span_s: Interval,
    pub rate_hz: f64,
    /// Each derivation at the full rate; none for one with missing samples.
    pub wide: Vec<Option<&'a [f64]>>,
    pub low_rate_hz: f64,
    /// The whole derivations by samples, at the low rate. A noisy one is scaled down to the usual background.
    pub sharp: Array2<f64>,
    /// The same derivations, unscaled.
    pub slow: Vec<&'a [f64]>,
    pub background_uv: f64,
    /// The power of `slow` over that of both bands.
    pub slow_share: f64,
}

/// Every `step`th sample, under a triangle that keeps mains from folding into the sharp band.
fn decimated(row: &[f64], step: usize) -> Vec<f64> {
    let weights: Vec<f64> = (1..2 * step)
        .map(|at| at.min(2 * step - at) as f64 / (step * step) as f64)
        .collect();
    let smoothed = |at: usize| {
        let around = (at + 1)
            .checked_sub(step)
            .and_then(|first| row.get(first..at + step));
        match around {
            Some(values) => values
                .iter()
                .zip(&weights)
                .map(|(value, weight)| value * weight)
                .sum(),
            None => row[at],
        }
    };
    (0..row.len()).step_by(step).map(smoothed).collect()
}

fn band_passed(mut rows: Vec<Vec<f64>>, band_hz: Interval, rate_hz: f64) -> Vec<Vec<f64>> {
    let high_hz = band_hz.end.min(HIGHEST_EDGE * rate_hz);
    let three_cycles = (3.0 * rate_hz / band_hz.start) as usize;
    Filter::band_pass(ORDER, band_hz.start, high_hz, rate_hz)
        .zero_phase_rows(&mut rows, three_cycles);
    rows
}

pub fn power(values: &[f64]) -> f64 {
    let values = ArrayView1::from(values);
    values.dot(&values) / values.len() as f64
}

impl Bands {
    pub fn new(wide: Vec<Vec<f64>>, start_s: f64, rate_hz: f64) -> Self {
        let step = ((rate_hz / LOW_RATE_HZ) as usize).max(1);
        let low_rate_hz = rate_hz / step as f64;
        let low: Vec<Vec<f64>> = wide.iter().map(|row| decimated(row, step)).collect();
        Self {
            start_s,
            rate_hz,
            step,
            wide,
            sharp: band_passed(low.clone(), SHARP_HZ, low_rate_hz),
            slow: band_passed(low, SLOW_HZ, low_rate_hz),
        }
    }

    fn low_samples(&self, span_s: Interval) -> Range<usize> {
        let index = |time_s: f64| {
            ((time_s - self.start_s) * self.rate_hz / self.step as f64).round() as usize
        };
        index(span_s.start)..index(span_s.end).min(self.sharp[0].len())
    }

    /// None if too few derivations are whole there, or if it is flat.
    pub fn page(&self, span_s: Interval) -> Option<Page<'_>> {
        let low = self.low_samples(span_s);
        let low_rate_hz = self.rate_hz / self.step as f64;
        let powers: Vec<f64> = self
            .sharp
            .iter()
            .map(|row| power(&row[low.clone()]))
            .collect();
        // One missing sample makes the power NaN.
        let whole: Vec<usize> = (0..powers.len())
            .filter(|&row| powers[row].is_finite())
            .collect();
        if whole.len() < FEWEST_DERIVATIONS {
            return None;
        }

        let quiet_power = |&row: &usize| {
            let pieces =
                self.sharp[row][low.clone()].chunks_exact((PIECE_S * low_rate_hz) as usize);
            quantile(&pieces.map(power).collect::<Vec<_>>(), QUIET_SHARE)
        };
        let quiet: Vec<f64> = whole.iter().map(quiet_power).collect();
        let usual = median(&quiet);
        if !usual.is_normal() {
            return None;
        }
        let scales: Vec<f64> = quiet
            .iter()
            .map(|own| 1.0 / own.max(usual).sqrt())
            .collect();
        let mut values = Vec::with_capacity(whole.len() * low.len());
        for (&row, scale) in whole.iter().zip(scales) {
            values.extend(
                self.sharp[row][low.clone()]
                    .iter()
                    .map(|value| scale * value),
            );
        }
        let sharp = Array2::from_shape_vec((whole.len(), low.len()), values).ok()?;

        let slow: Vec<&[f64]> = whole
            .iter()
            .map(|&row| &self.slow[row][low.clone()])
            .collect();
        let slow_power: f64 = slow.iter().map(|row| power(row)).sum();
        let sharp_power: f64 = whole.iter().map(|&row| powers[row]).sum();
        let full = low.start * self.step..(low.end * self.step).min(self.wide[0].len());
        let wide = self.wide.iter().enumerate();
        let start_s = self.start_s + full.start as f64 / self.rate_hz;
        Some(Page {
            span_s: Interval::new(start_s, span_s.end),
            rate_hz: self.rate_hz,
            wide: wide
                .map(|(row, values)| whole.contains(&row).then(|| &values[full.clone()]))
                .collect(),
            low_rate_hz,
            sharp,
            slow,
            background_uv: usual.sqrt(),
            slow_share: slow_power / (slow_power + sharp_power),
        })
    }
}

impl Page<'_> {
    /// Of a sample at the low rate.
    pub fn time_s(&self, at: usize) -> f64 {
        self.span_s.start + at as f64 / self.low_rate_hz
    }
}
