//! What is done to an epoch before its transform: the taper, and the curves that are fitted and subtracted.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use ndarray::{Array1, s};
use rolandic_common::text::significant;

/// Fewer samples between the edges leave nothing once a level and a trend are fitted.
const FEWEST_IN_MIDDLE: usize = 4;
/// Lines below this are the mains' fundamentals.
const FUNDAMENTALS_HZ: f64 = 70.0;
/// A curve that keeps less than this share of its energy is a mix of the earlier ones.
const INDEPENDENT: f64 = 1e-10;

/// What is fitted to an epoch and subtracted, besides its level.
#[derive(Clone, Copy, Debug)]
pub struct Removed<'a> {
    pub trend: bool,
    pub lines_hz: &'a [f64],
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub rate_hz: f64,
    /// One weight for each sample of an epoch.
    pub taper: Vec<f64>,
    /// The samples that have their full weight. Curves are fitted to these.
    pub middle: Range<usize>,
    /// The samples that are zeroed at each end.
    pub blank: usize,
}

/// Subtracts fitted curves from a wave.
pub struct Cleaner {
    curves: Vec<Array1<f64>>,
    middle: Range<usize>,
}

fn product_over(range: &Range<usize>, a: &Array1<f64>, b: &Array1<f64>) -> f64 {
    a.slice(s![range.clone()]).dot(&b.slice(s![range.clone()]))
}

impl Cleaner {
    pub fn clean(&self, samples: &[f64]) -> Vec<f64> {
        let mut wave = Array1::from(samples.to_vec());
        for curve in &self.curves {
            wave -= &(product_over(&self.middle, &wave, curve) * curve);
        }
        wave.to_vec()
    }
}

impl Shape {
    /// None if the edges leave no middle.
    pub fn new(length: usize, blank_ms: f64, ramp_ms: f64, rate_hz: f64) -> Option<Self> {
        let [blank, ramp] = [blank_ms, ramp_ms].map(|ms| (ms * rate_hz / 1000.0).round() as usize);
        let edge = blank + ramp;
        if length < 2 * edge + FEWEST_IN_MIDDLE {
            return None;
        }
        let weight = |at: usize| {
            let from_end = at.min(length - 1 - at);
            let step = (from_end + 1).saturating_sub(blank).min(ramp + 1);
            0.5 - 0.5 * (PI * step as f64 / (ramp + 1) as f64).cos()
        };
        Some(Self {
            rate_hz,
            taper: (0..length).map(weight).collect(),
            middle: edge..length - edge,
            blank,
        })
    }

    pub fn length(&self) -> usize {
        self.taper.len()
    }

    pub fn time_ms(&self, sample: usize) -> f64 {
        1000.0 * sample as f64 / self.rate_hz
    }

    /// For the methods; none without a taper.
    pub fn taper_words(&self) -> Option<String> {
        let ramp = self.middle.start - self.blank;
        let [blank_ms, ramp_ms] =
            [self.blank, ramp].map(|samples| significant(self.time_ms(samples), 2));
        match (self.blank, ramp) {
            (0, 0) => None,
            (_, 0) => Some(format!(
                "At each end of an epoch, {blank_ms} ms were zeroed."
            )),
            (0, _) => Some(format!(
                "Each end of an epoch was tapered by a cosine ramp of {ramp_ms} ms."
            )),
            _ => Some(format!(
                "At each end of an epoch, {blank_ms} ms were zeroed, next to a cosine ramp of {ramp_ms} ms."
            )),
        }
    }

    pub fn tapered(&self, wave: &[f64]) -> Vec<f64> {
        wave.iter()
            .zip(&self.taper)
            .map(|(value, weight)| value * weight)
            .collect()
    }

    /// `curve`, with zeros outside the middle.
    pub fn within_middle(&self, curve: &Array1<f64>) -> Array1<f64> {
        let value = |at: usize| {
            if self.middle.contains(&at) {
                curve[at]
            } else {
                0.0
            }
        };
        Array1::from_shape_fn(self.length(), value)
    }

    /// Curves over the whole epoch that are orthonormal over its middle. The level comes first and the trend last.
    pub fn nuisances(&self, removed: Removed) -> Vec<Array1<f64>> {
        let centre = self.length() as f64 / 2.0;
        let times_s =
            Array1::from_shape_fn(self.length(), |at| (at as f64 - centre) / self.rate_hz);
        let mut curves = vec![Array1::ones(self.length())];
        for &hz in removed.lines_hz {
            let waves =
                [0.0, 0.25].map(|turn| times_s.mapv(|time_s| (TAU * (hz * time_s + turn)).cos()));
            curves.extend(waves.clone());
            // The mains strays from its nominal frequency, which a slope in the fundamental's size takes up.
            if hz < FUNDAMENTALS_HZ {
                curves.extend(waves.map(|wave| wave * &times_s));
            }
        }
        if removed.trend {
            curves.push(times_s);
        }

        let mut kept: Vec<Array1<f64>> = Vec::new();
        for mut curve in curves {
            let energy = product_over(&self.middle, &curve, &curve);
            for earlier in &kept {
                curve -= &(product_over(&self.middle, &curve, earlier) * earlier);
            }
            let left = product_over(&self.middle, &curve, &curve);
            if left > INDEPENDENT * energy {
                kept.push(curve / left.sqrt());
            }
        }
        kept
    }

    pub fn cleaner(&self, removed: Removed) -> Cleaner {
        Cleaner {
            curves: self.nuisances(removed),
            middle: self.middle.clone(),
        }
    }
}
