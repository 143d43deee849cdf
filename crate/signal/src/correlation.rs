//! Correlation of signals over a range of lags.

use crate::fourier::{Complex64, Transform, inverse};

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
