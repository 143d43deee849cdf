//! Means, spreads and quantiles.

/// A running count, mean and sum of squared deviations, exact under a large offset (Chan, Golub and LeVeque 1979).
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub count: u64,
    pub mean: f64,
    squares: f64,
}

impl Moments {
    pub fn of(values: &[f64]) -> Self {
        if values.is_empty() {
            return Self::default();
        }
        let mean = mean(values);
        Self {
            count: values.len() as u64,
            mean,
            squares: values.iter().map(|value| (value - mean).powi(2)).sum(),
        }
    }

    /// Those of both sets of values together.
    #[must_use]
    pub fn with(self, other: Self) -> Self {
        let (count, shift) = (self.count + other.count, other.mean - self.mean);
        let share = other.count as f64 / count.max(1) as f64;
        Self {
            count,
            mean: self.mean + shift * share,
            squares: self.squares + other.squares + shift * shift * self.count as f64 * share,
        }
    }

    pub fn extend(&mut self, values: &[f64]) {
        *self = self.with(Self::of(values));
    }

    /// With N in the denominator.
    pub fn population_sd(&self) -> f64 {
        (self.squares / self.count as f64).sqrt()
    }

    /// With N − 1 in the denominator.
    pub fn sample_variance(&self) -> f64 {
        self.squares / (self.count as f64 - 1.0)
    }
}

/// NaN for no values.
pub fn mean(values: &[f64]) -> f64 {
    // Four sums side by side need not wait for one another.
    let (fours, rest) = values.as_chunks::<4>();
    let sums = fours.iter().fold([0.0; 4], |sums, four| {
        std::array::from_fn(|lane| sums[lane] + four[lane])
    });
    sums.iter().chain(rest).sum::<f64>() / values.len() as f64
}

/// Whether any is NaN. A sum tells that several times faster than a search does.
pub fn lacks_any(values: &[f64]) -> bool {
    !values.is_empty() && mean(values).is_nan()
}

pub fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The span that holds both, passing over NaN in the second.
#[inline]
pub fn widened((low, high): (f64, f64), (lower, higher): (f64, f64)) -> (f64, f64) {
    // In wasm, `f64::min` and `f64::max` are calls.
    (
        if lower < low { lower } else { low },
        if higher > high { higher } else { high },
    )
}

/// The smallest and the largest value, passing over NaN; an inverted, infinite pair for none.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    let spans = values.into_iter().map(|value| (value, value));
    spans.fold(none, widened)
}

/// The value below which `share` of them lie, interpolated linearly as NumPy does. NaN for no values.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let rank = share * (values.len() - 1) as f64;
    let mut values = values.to_vec();
    let (_, &mut below, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let (lowest, highest) = extent(above.iter().copied());
    let next = if lowest <= highest {
        lowest
    } else {
        above.first().copied().unwrap_or(below)
    };
    below + rank.fract() * (next - below)
}

pub fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// The sums of the first 0, 1, 2 and so on of `values`.
pub fn running_sums(values: &[f64]) -> Vec<f64> {
    let sums = values.iter().scan(0.0, |sum, value| {
        *sum += value;
        Some(*sum)
    });
    [0.0].into_iter().chain(sums).collect()
}

/// The mean of the values within `reach` places of each, as far as there are any.
pub fn moving_mean(values: &[f64], reach: usize) -> Vec<f64> {
    let sums = running_sums(values);
    let around = |at: usize| (at.saturating_sub(reach), values.len().min(at + reach + 1));
    (0..values.len())
        .map(around)
        .map(|(start, end)| (sums[end] - sums[start]) / (end - start) as f64)
        .collect()
}

/// A least-squares line.
#[derive(Clone, Copy, Debug)]
pub struct LineFit {
    pub slope: f64,
    /// The slope's standard error.
    pub error: f64,
}

pub fn line_fit(points: impl Iterator<Item = (f64, f64)> + Clone) -> LineFit {
    let [count, x_sum, y_sum] = points.clone().fold([0.0; 3], |[count, xs, ys], (x, y)| {
        [count + 1.0, xs + x, ys + y]
    });
    let centred = points.map(|(x, y)| (x - x_sum / count, y - y_sum / count));
    let [xx, xy, yy] = centred.fold([0.0; 3], |[xx, xy, yy], (x, y)| {
        [xx + x * x, xy + x * y, yy + y * y]
    });
    LineFit {
        slope: xy / xx,
        error: ((yy - xy * xy / xx).max(0.0) / (count - 2.0) / xx).sqrt(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_under_a_large_offset_give_the_exact_spread() {
        let mut moments = Moments::of(&[1e9 + 2.0, 1e9 + 4.0, 1e9 + 4.0]);
        moments.extend(&[4.0, 5.0, 5.0, 7.0, 9.0].map(|value| value + 1e9));
        assert!(
            (moments.mean - 1e9 - 5.0).abs() < 1e-6 && (moments.population_sd() - 2.0).abs() < 1e-6
        );
    }

    #[test]
    fn quantiles_interpolate_between_ranks() {
        let values = [10.0, 1.0, 4.0, 2.0];
        assert_eq!(
            [0.0, 0.25, 0.5, 1.0].map(|share| quantile(&values, share)),
            [1.0, 1.75, 3.0, 10.0]
        );
    }
}
