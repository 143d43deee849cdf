//! How well a value tells two groups apart, when high values speak for the first.

use crate::distributions::Z_95;
use crate::moments::Moments;
use crate::ranks::{placement, sorted};

/// DeLong's variance comes from the spread within each group, which fewer cases than this do not show.
const FEWEST_FOR_DELONG: usize = 8;

/// The area under the curve, with its 95% interval.
pub struct Area {
    pub value: f64,
    pub interval: (f64, f64),
    /// Whose interval it is.
    pub author: &'static str,
}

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

    /// The interval is DeLong's, on the logit scale. Small groups, and those that do not overlap, get Newcombe's.
    pub fn area(&self) -> Area {
        let shares = |of: &[f64], among: &[f64]| {
            let share = |&value: &f64| placement(among, value) / among.len() as f64;
            Moments::of(&of.iter().map(share).collect::<Vec<_>>())
        };
        let both = [
            shares(&self.positive, &self.negative),
            shares(&self.negative, &self.positive),
        ];
        let variance: f64 = both
            .iter()
            .map(|shares| shares.sample_variance() / shares.count as f64)
            .sum();
        let value = both[0].mean;
        if self.positive.len().min(self.negative.len()) < FEWEST_FOR_DELONG || variance < 1e-24 {
            return Area {
                value,
                interval: (self.score_end(value, 0.0), self.score_end(value, 1.0)),
                author: "Newcombe",
            };
        }
        let reach = Z_95 * variance.sqrt() / (value * (1.0 - value));
        let end = |reach: f64| 1.0 / (1.0 + (1.0 / value - 1.0) * reach.exp());
        Area {
            value,
            interval: (end(reach), end(-reach)),
            author: "DeLong",
        }
    }

    /// The furthest true area towards `beyond` that would still give `found` (Newcombe 2006, method 5).
    fn score_end(&self, found: f64, mut beyond: f64) -> f64 {
        let m = self.positive.len() as f64;
        let n = self.negative.len() as f64;
        let variance = |area: f64| {
            let shared = (1.0 - area) / (2.0 - area) + area / (1.0 + area);
            area * (1.0 - area) * (1.0 + (m.midpoint(n) - 1.0) * shared) / (m * n)
        };
        let mut within = found;
        while (within - beyond).abs() > 1e-10 {
            let middle = within.midpoint(beyond);
            if (found - middle).abs() <= Z_95 * variance(middle).sqrt() {
                within = middle;
            } else {
                beyond = middle;
            }
        }
        within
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
