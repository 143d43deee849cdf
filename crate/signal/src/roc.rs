//! How well a value tells two groups apart, when high values speak for the first.

use crate::distributions::Z_95;
use crate::moments::Moments;
use crate::ranks::{placement, sorted};

pub struct Roc {
    positive: Vec<f64>,
    negative: Vec<f64>,
}

impl Roc {
    pub fn new(positive: &[f64], negative: &[f64]) -> Self {
        Self {
            positive: sorted(positive),
            negative: sorted(negative),
        }
    }

    /// The area under the curve, with DeLong's 95% interval on the logit scale. Groups that do not overlap have none.
    pub fn area(&self) -> (f64, Option<(f64, f64)>) {
        let shares = |of: &[f64], among: &[f64]| {
            Moments::of(
                &of.iter()
                    .map(|&value| placement(among, value) / among.len() as f64)
                    .collect::<Vec<_>>(),
            )
        };
        let both = [
            shares(&self.positive, &self.negative),
            shares(&self.negative, &self.positive),
        ];
        let variance: f64 = both
            .iter()
            .map(|shares| shares.sample_variance() / shares.count as f64)
            .sum();
        let area = both[0].mean;
        let reach = Z_95 * variance.sqrt() / (area * (1.0 - area));
        let end = |reach: f64| 1.0 / (1.0 + (1.0 / area - 1.0) * reach.exp());
        (area, (variance > 1e-24).then(|| (end(reach), end(-reach))))
    }

    /// The positive cases at or above `cut_off`, and the negative ones below it.
    pub fn correct(&self, cut_off: f64) -> (usize, usize) {
        let below = |values: &[f64]| values.partition_point(|&value| value < cut_off);
        (
            self.positive.len() - below(&self.positive),
            below(&self.negative),
        )
    }

    /// Each value that occurs, rising.
    pub fn cut_offs(&self) -> Vec<f64> {
        let mut values = sorted(&[&self.positive[..], &self.negative].concat());
        values.dedup();
        values
    }
}
