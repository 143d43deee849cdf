//! Correlation of signals over a range of lags, and what it does to a trend.

use crate::distributions::student_quantile;
use crate::fourier::{Complex64, Transform, inverse};
use crate::moments::mean;

/// A long series is first reduced to this many means, between which little correlation is left.
const MOST_BATCHES: usize = 7;
/// The correlations between neighbours that are weighed, in twentieths.
const SERIAL_TWENTIETHS: std::ops::RangeInclusive<i32> = -18..=19;

/// Σ a(t)·b(t + lag) over all `pairs` of equally long stretches, divided by the root of the two energies, for lags
/// from −`reach` to `reach` samples in steps of 1/`finer`. Between samples it is interpolated within the band.
pub fn normalised(pairs: &[(&[f64], &[f64])], reach: usize, finer: usize) -> Vec<f64> {
    // Each block of a meets b from well before the first lag to well after the last, so that what wraps round, and
    // the ripple that it causes in the interpolation, stay far from the lags that are kept.
    let margin = 4 * reach + 16;
    let length = (4 * margin).next_power_of_two();
    let (mut first, mut second) = (Transform::new(length), Transform::new(length));
    let mut cross = vec![Complex64::ZERO; length / 2 + 1];
    for (a, b) in pairs {
        for (index, block) in a.chunks(length - 2 * margin).enumerate() {
            let start = index * (length - 2 * margin);
            let around = std::iter::repeat_n(0.0, margin.saturating_sub(start))
                .chain(b[start.saturating_sub(margin)..].iter().copied());
            let bins = first
                .of(block.iter().copied())
                .iter()
                .zip(second.of(around));
            cross
                .iter_mut()
                .zip(bins)
                .for_each(|(sum, (a, b))| *sum += a.conj() * b);
        }
    }
    if finer > 1 {
        cross[length / 2] /= 2.0;
    }
    let energy = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let scale = finer as f64
        / (pairs.iter().map(|pair| energy(pair.0)).sum::<f64>()
            * pairs.iter().map(|pair| energy(pair.1)).sum::<f64>())
        .sqrt();
    inverse(&cross, length * finer)[(margin - reach) * finer..=(margin + reach) * finer]
        .iter()
        .map(|sum| sum * scale)
        .collect()
}

/// Half the width of a 95% interval for the least-squares slope of `y` over `x`, when neighbouring errors may be
/// alike. It takes at least four points.
///
/// A few points cannot tell how alike, so the slope's standard error is averaged over all first-order autoregressions,
/// each weighted by its restricted likelihood.
pub fn serial_slope_reach(x: &[f64], y: &[f64]) -> f64 {
    let count = x.len().min(MOST_BATCHES);
    let centred_batches = |values: &[f64]| -> Vec<f64> {
        let edge = |batch: usize| batch * values.len() / count;
        let level = mean(values);
        (0..count)
            .map(|batch| mean(&values[edge(batch)..edge(batch + 1)]) - level)
            .collect()
    };
    let x = centred_batches(x);
    let y = centred_batches(y);
    let fits: Vec<SerialFit> = SERIAL_TWENTIETHS
        .map(|step| SerialFit::new(&x, &y, f64::from(step) / 20.0))
        .collect();
    let best = fits
        .iter()
        .map(|fit| fit.log_likelihood)
        .fold(f64::NEG_INFINITY, f64::max);
    let weight = |fit: &SerialFit| (fit.log_likelihood - best).exp();
    let error = fits
        .iter()
        .map(|fit| weight(fit) * fit.slope_error)
        .sum::<f64>()
        / fits.iter().map(weight).sum::<f64>();
    student_quantile(0.975, count as f64 - 2.0) * error
}

/// A line through points whose errors have a given correlation with their neighbours.
struct SerialFit {
    log_likelihood: f64,
    /// Of the ordinary least-squares slope.
    slope_error: f64,
}

impl SerialFit {
    fn new(x: &[f64], y: &[f64], correlation: f64) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let fresh_share = 1.0 - correlation * correlation;
        // The Prais–Winsten transform makes the errors independent.
        let whitened = |values: &[f64]| -> Vec<f64> {
            let later = values
                .windows(2)
                .map(|pair| pair[1] - correlation * pair[0]);
            [values[0] * fresh_share.sqrt()]
                .into_iter()
                .chain(later)
                .collect()
        };
        let ones = whitened(&vec![1.0; x.len()]);
        let less_level =
            |a: &[f64], b: &[f64]| dot(a, b) - dot(a, &ones) * dot(b, &ones) / dot(&ones, &ones);
        let white_x = whitened(x);
        let white_y = whitened(y);
        let spread = less_level(&white_x, &white_x);
        let residual =
            less_level(&white_y, &white_y) - less_level(&white_x, &white_y).powi(2) / spread;
        let freedom = x.len() as f64 - 2.0;

        let mut products = 0.0;
        for (a, first) in x.iter().enumerate() {
            for (b, second) in x.iter().enumerate() {
                products += first * second * correlation.powi(a.abs_diff(b) as i32);
            }
        }
        let variance = residual / freedom / fresh_share;
        Self {
            log_likelihood: (fresh_share.ln()
                - (dot(&ones, &ones) * spread).ln()
                - freedom * residual.ln())
                / 2.0,
            slope_error: (variance * products).sqrt() / dot(x, x),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_the_plain_sum_and_a_later_second_signal_has_a_positive_lag() {
        let a: Vec<f64> = (0..2000)
            .map(|at: u32| f64::from(at * at * 31 % 101) - 50.0)
            .collect();
        let b = [&[0.0; 3], &a[..1997]].concat();
        let energies =
            (a.iter().map(|a| a * a).sum::<f64>() * b.iter().map(|b| b * b).sum::<f64>()).sqrt();
        let (found, finer) = (
            normalised(&[(&a, &b)], 10, 1),
            normalised(&[(&a, &b)], 10, 4),
        );
        for lag in -10..=10isize {
            let plain: f64 = (0..2000usize)
                .filter_map(|at| Some(a[at] * b.get(at.checked_add_signed(lag)?)?))
                .sum();
            let at = (lag + 10) as usize;
            assert!(
                (found[at] - plain / energies).abs() < 1e-12
                    && (finer[4 * at] - found[at]).abs() < 1e-12
            );
        }
        assert!(found[13] > 0.99);
    }
}
