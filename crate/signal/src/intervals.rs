//! 95% intervals: by the bootstrap, and for differences of means and of shares.

use ndarray::Array2;

use crate::distributions::{student_quantile, wilson_interval};
use crate::moments::{Moments, quantile};
use crate::random::Random;

pub const RESAMPLES: usize = 1000;

/// For each resample, how often each of `count` items is drawn.
pub fn weights(count: usize, resamples: usize, random: &mut Random) -> Array2<f64> {
    let mut draws = Array2::zeros((resamples, count));
    for mut row in draws.rows_mut() {
        (0..count).for_each(|_| row[random.below(count)] += 1.0);
    }
    draws
}

/// A statistic of each resample of `values`; none if there are fewer than five, which resampling cannot judge.
pub fn statistic(values: &[f64], of: impl Fn(&[f64]) -> f64, random: &mut Random) -> Vec<f64> {
    let resample = |_| {
        of(&values
            .iter()
            .map(|_| values[random.below(values.len())])
            .collect::<Vec<_>>())
    };
    (0..if values.len() < 5 { 0 } else { RESAMPLES })
        .map(resample)
        .collect()
}

/// The middle 95% of resampled values. None if more than its tails' worth of them are not numbers.
pub fn middle_95(resampled: &[f64]) -> Option<(f64, f64)> {
    let known: Vec<f64> = resampled
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    (!known.is_empty() && 20 * known.len() >= 19 * resampled.len())
        .then(|| (quantile(&known, 0.025), quantile(&known, 0.975)))
}

/// For the first mean minus the second, without taking their variances as equal.
pub fn welch_interval(first: Moments, second: Moments) -> Option<(f64, f64)> {
    let [a, b] = [first, second].map(|moments| moments.sample_variance() / moments.count as f64);
    let freedom = (a + b).powi(2)
        / (a * a / (first.count as f64 - 1.0) + b * b / (second.count as f64 - 1.0));
    let reach = student_quantile(0.975, freedom) * (a + b).sqrt();
    reach.is_finite().then_some((
        first.mean - second.mean - reach,
        first.mean - second.mean + reach,
    ))
}

/// For the first share minus the second, each given as successes and trials (Newcombe 1998).
pub fn newcombe_interval(first: (f64, f64), second: (f64, f64)) -> (f64, f64) {
    let [(a, (a_low, a_high)), (b, (b_low, b_high))] = [first, second]
        .map(|(successes, trials)| (successes / trials, wilson_interval(successes, trials)));
    (
        a - b - (a - a_low).hypot(b_high - b),
        a - b + (a_high - a).hypot(b - b_low),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn newcombes_own_example_is_reproduced() {
        let (low, high) = newcombe_interval((56.0, 70.0), (48.0, 80.0));
        assert!((low - 0.0524).abs() < 1e-4 && (high - 0.3339).abs() < 1e-4);
    }
}
