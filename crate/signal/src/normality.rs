//! The Kolmogorov-Smirnov test against the normal distribution with the sample's own mean and SD.

use ndarray::Array2;

use crate::distributions::normal_tail;
use crate::moments::Moments;
use crate::random::Random;
use crate::ranks::sorted;

pub const DRAWS: usize = 9999;
/// Larger samples are simulated at this size, and compared on Stephens's scale, which does not depend on it.
const MOST_SIMULATED: usize = 200;

/// The largest distance between the sample's distribution and the fitted one. NaN if all values are equal.
pub fn distance(values: &[f64]) -> f64 {
    let (moments, n) = (Moments::of(values), values.len() as f64);
    let gaps = sorted(values)
        .into_iter()
        .enumerate()
        .map(|(below, value)| {
            let fitted = normal_tail((moments.mean - value) / moments.sample_variance().sqrt());
            (fitted - below as f64 / n).max((below + 1) as f64 / n - fitted)
        });
    gaps.fold(f64::NAN, f64::max)
}

/// The p-value if mean and SD had been known beforehand, by Durbin's matrix (Marsaglia, Tsang and Wang 2003). In the
/// far tail, and for very large samples, it is their approximation or Kolmogorov's limit.
pub fn plain_p(distance: f64, count: usize) -> f64 {
    let n = count as f64;
    let square = n * distance * distance;
    if square > 7.24 {
        return 2.0 * (-(2.000071 + 0.331 / n.sqrt() + 1.409 / n) * square).exp();
    }
    if count > 2000 {
        let scaled = (n.sqrt() + 0.12 + 0.11 / n.sqrt()) * distance;
        let terms = (1..200)
            .map(|k: i32| -2.0 * (-1f64).powi(k) * (-2.0 * (f64::from(k) * scaled).powi(2)).exp());
        return terms.sum::<f64>().clamp(0.0, 1.0);
    }
    let middle = (n * distance) as usize;
    let (size, rest) = (2 * middle + 1, (middle + 1) as f64 - n * distance);
    let matrix = Array2::from_shape_fn((size, size), |(row, column)| {
        let Some(order) = (row + 1).checked_sub(column) else {
            return 0.0;
        };
        let (is_first, is_last) = (column == 0, row == size - 1);
        let edges = f64::from(u8::from(is_first) + u8::from(is_last)) * rest.powi(order as i32);
        let corner = if is_first && is_last {
            (2.0 * rest - 1.0).max(0.0).powi(size as i32)
        } else {
            0.0
        };
        (1..=order).fold(1.0 - edges + corner, |value, factor| value / factor as f64)
    });
    let (mut state, mut log_scale) = (Array2::eye(size).row(middle).to_owned(), 0.0);
    for step in 1..=count {
        state = matrix.dot(&state);
        let top = state.fold(f64::MIN_POSITIVE, |top: f64, &value| top.max(value));
        state /= top;
        log_scale += (top * step as f64 / n).ln();
    }
    (1.0 - state[middle] * log_scale.exp()).clamp(0.0, 1.0)
}

/// The p-value that allows for the fitted mean and SD (Lilliefors 1967), from [`DRAWS`] simulated samples.
pub fn lilliefors_p(found: f64, count: usize, random: &mut Random) -> f64 {
    let scaled =
        |distance: f64, n: usize| distance * ((n as f64).sqrt() - 0.01 + 0.85 / (n as f64).sqrt());
    let size = count.min(MOST_SIMULATED);
    let beyond = (0..DRAWS)
        .filter(|_| scaled(distance(&random.normals(size)), size) >= scaled(found, count));
    (beyond.count() + 1) as f64 / (DRAWS + 1) as f64
}
