//! Smoothed derivatives, after Savitzky and Golay (1964).

/// The polynomial that is fitted around each sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// A parabola has the slope of a line. It is the quieter one, and flattens a narrow peak.
    Quadratic,
    /// It needs a reach of two samples.
    Cubic,
}

/// For the differences between the samples that lie 1, 2 and so on before and after.
fn weights(reach: usize, order: Order) -> Vec<f64> {
    let lags = || (1..=reach).map(|lag| lag as f64);
    let [second, fourth, sixth] =
        [2, 4, 6].map(|power| 2.0 * lags().map(|lag| lag.powi(power)).sum::<f64>());
    let weight = |lag: f64| match order {
        Order::Quadratic => lag / second,
        Order::Cubic => (sixth * lag - fourth * lag.powi(3)) / (second * sixth - fourth * fourth),
    };
    lags().map(weight).collect()
}

/// The change for each sample, fitted to `reach` samples on either side. It is NaN where one of those is missing.
pub fn slopes(values: &[f64], reach: usize, order: Order) -> Vec<f64> {
    let weights = weights(reach, order);
    let mut slopes = vec![f64::NAN; values.len()];
    for (slope, window) in slopes
        .iter_mut()
        .skip(reach)
        .zip(values.windows(2 * reach + 1))
    {
        let pairs = window[reach + 1..].iter().zip(window[..reach].iter().rev());
        *slope = pairs
            .zip(&weights)
            .map(|((after, before), weight)| weight * (after - before))
            .sum();
    }
    slopes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tables of Savitzky and Golay, for seven points.
    #[test]
    fn the_weights_are_the_published_ones() {
        let tables = [
            (Order::Quadratic, [1.0, 2.0, 3.0], 28.0),
            (Order::Cubic, [58.0, 67.0, -22.0], 252.0),
        ];
        for (order, numerators, norm) in tables {
            for (weight, numerator) in weights(3, order).iter().zip(numerators) {
                assert!((weight - numerator / norm).abs() < 1e-12);
            }
        }
        let cubes: Vec<f64> = (0..9).map(|at| f64::from(at).powi(3)).collect();
        let found = slopes(&cubes, 3, Order::Cubic);
        assert!(found[2].is_nan() && found[6].is_nan() && (found[4] - 48.0).abs() < 1e-9);
    }
}
