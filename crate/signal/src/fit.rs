//! Histograms, and two curves fitted to their counts at the global least-squares minimum.
//!
//! Each curve is a height times a shape. The best height for a shape is linear, so only the shape is searched:
//! over a fine scan first, because the squared error has several local minima.

use crate::moments::{Moments, extent};
use crate::optimize::{golden_section, simplex};
use crate::peaks::local_maxima;

#[derive(Clone, Debug)]
pub struct Histogram {
    pub centres: Vec<f64>,
    pub counts: Vec<f64>,
    pub width: f64,
}

impl Histogram {
    /// Equal bins from the smallest value to the largest, which the last bin includes. None if those are equal.
    pub fn new(values: &[f64], bins: usize) -> Option<Self> {
        let (low, high) = extent(values.iter().copied());
        let width = (high - low) / bins as f64;
        if !width.is_finite() || width <= 1e-12 * high.abs() {
            return None;
        }
        let mut counts = vec![0.0; bins];
        for value in values {
            counts[(((value - low) / width) as usize).min(bins - 1)] += 1.0;
        }
        Some(Self {
            centres: (0..bins)
                .map(|bin| low + (bin as f64 + 0.5) * width)
                .collect(),
            counts,
            width,
        })
    }

    /// The share of the counts' variance that a fit with this squared error explains.
    pub fn r_squared(&self, squared_error: f64) -> f64 {
        1.0 - squared_error
            / (Moments::of(&self.counts).sample_variance() * (self.counts.len() - 1) as f64)
    }

    fn span(&self) -> f64 {
        self.centres[self.centres.len() - 1] + self.width / 2.0
    }

    fn total_squares(&self) -> f64 {
        self.counts.iter().map(|count| count * count).sum()
    }

    /// The best height for a shape given by its logarithm, and the squared error. The shape is scaled to a top of 1
    /// first, since a narrow one underflows.
    fn scaled(&self, log_shape: impl Fn(f64) -> f64) -> (f64, f64) {
        let logs: Vec<f64> = self.centres.iter().map(|&x| log_shape(x)).collect();
        let top = extent(logs.iter().copied()).1;
        let (mut cross, mut own) = (0.0, 0.0);
        for (log, count) in logs
            .iter()
            .zip(&self.counts)
            .filter(|(log, _)| **log - top > -40.0)
        {
            let shape = (log - top).exp();
            cross += shape * count;
            own += shape * shape;
        }
        (
            cross / own * (-top).exp(),
            (self.total_squares() - cross * cross / own).max(0.0),
        )
    }

    /// Whether a fit is truly better than `limit`, the error that a curve nears as a parameter runs away.
    fn beats(&self, squared_error: f64, limit: f64) -> bool {
        squared_error < limit - 1e-9 * self.total_squares()
    }
}

/// `height · exp(−(x − centre)² / (2 · width²))`, with `centre ≥ 0`.
#[derive(Clone, Copy, Debug)]
pub struct Gaussian {
    pub height: f64,
    pub width: f64,
    pub centre: f64,
    pub squared_error: f64,
}

impl Gaussian {
    pub fn at(&self, x: f64) -> f64 {
        self.height * (-0.5 * ((x - self.centre) / self.width).powi(2)).exp()
    }

    /// None when no finite curve is best: the error then keeps falling towards a spike or an endless slope.
    /// The histogram's values must not be negative.
    pub fn fit(histogram: &Histogram) -> Option<Self> {
        let (narrowest, span) = (0.1 * histogram.width, histogram.span());
        let curve = |[log_width, centre]: [f64; 2]| {
            let (width, centre) = (
                log_width.min((1e3 * span).ln()).exp(),
                centre.clamp(0.0, 1e3 * span),
            );
            let (height, squared_error) =
                histogram.scaled(|x| -0.5 * ((x - centre) / width).powi(2));
            Self {
                height,
                width,
                centre,
                squared_error,
            }
        };
        // The centre is searched by its absolute value, so that the simplex cannot stick to the bound.
        let cost = |[log_width, centre]: [f64; 2]| curve([log_width, centre.abs()]).squared_error;
        let low = histogram.centres[0] - histogram.width / 2.0;
        let refined = log_steps(narrowest, 10.0 * span, 0.2)
            .into_iter()
            .filter_map(|log_width| {
                let step = (log_width.exp() / 3.0).max(histogram.width / 4.0);
                let centres = (0..=((span - low) / step) as usize + 1)
                    .map(|index| low + index as f64 * step)
                    .chain([0.0]);
                let (start, _) = centres
                    .map(|at| ([log_width, at], cost([log_width, at])))
                    .min_by(|a, b| a.1.total_cmp(&b.1))?;
                Some(simplex(cost, start, [0.1, step / 2.0], 1e-6).0)
            });
        let best = refined.map(|[log_width, centre]| curve([log_width, centre.abs()]));
        let best = best.min_by(|a, b| a.squared_error.total_cmp(&b.squared_error))?;
        let best = if best.centre < 1e-5 * histogram.width {
            curve([best.width.ln(), 0.0])
        } else {
            best
        };

        // An ever narrower curve comes to fit two neighbouring bins exactly, and no others.
        let two_bins = histogram
            .counts
            .windows(2)
            .map(|pair| pair[0] * pair[0] + pair[1] * pair[1])
            .fold(0.0, f64::max);
        let finite = best.width.max(best.centre) < 100.0 * span && best.height.is_finite();
        (finite && histogram.beats(best.squared_error, histogram.total_squares() - two_bins))
            .then_some(best)
    }
}

/// `slope · x · exp(−x / peak)`.
#[derive(Clone, Copy, Debug)]
pub struct Alpha {
    pub slope: f64,
    pub peak: f64,
    pub squared_error: f64,
}

impl Alpha {
    pub fn at(&self, x: f64) -> f64 {
        self.slope * x * (-x / self.peak).exp()
    }

    /// Every local minimum, the global one first. Empty when no finite curve is best: the error then keeps falling
    /// towards a spike on the first bin or a straight line. The histogram's values must not be negative.
    pub fn minima(histogram: &Histogram) -> Vec<Self> {
        let curve = |log_peak: f64| {
            let peak = log_peak.exp();
            let (slope, squared_error) = histogram.scaled(|x| x.ln() - x / peak);
            Self {
                slope,
                peak,
                squared_error,
            }
        };
        let scan = log_steps(histogram.width / 20.0, 1e3 * histogram.span(), 0.04);
        let gains: Vec<f64> = scan
            .iter()
            .map(|&log_peak| -curve(log_peak).squared_error)
            .collect();
        let refine = |at: usize| {
            curve(golden_section(
                |log_peak| curve(log_peak).squared_error,
                scan[at - 1],
                scan[at + 1],
            ))
        };
        let mut minima: Vec<Self> = local_maxima(&gains).into_iter().map(refine).collect();
        minima.sort_by(|a, b| a.squared_error.total_cmp(&b.squared_error));
        let limit = -gains[0].max(gains[gains.len() - 1]);
        if !minima.first().is_some_and(|best| {
            best.slope.is_finite() && histogram.beats(best.squared_error, limit)
        }) {
            minima.clear();
        }
        minima
    }
}

/// The logarithms from that of `low` to that of `high`, `step` apart.
fn log_steps(low: f64, high: f64, step: f64) -> Vec<f64> {
    (0..=((high / low).ln() / step).ceil() as usize)
        .map(|index| low.ln() + index as f64 * step)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn histogram(count: impl Fn(f64) -> f64) -> Histogram {
        let centres: Vec<f64> = (0..30).map(|bin| 0.05 + 0.1 * f64::from(bin)).collect();
        Histogram {
            counts: centres.iter().map(|&x| count(x)).collect(),
            centres,
            width: 0.1,
        }
    }

    #[test]
    fn exact_curves_give_their_parameters_back() {
        let gaussian =
            Gaussian::fit(&histogram(|x| 40.0 * (-(x - 0.8).powi(2) / 0.18).exp())).unwrap();
        let alpha = Alpha::minima(&histogram(|x| 900.0 * x * (-x / 0.25).exp()))[0];
        let found = [
            gaussian.height,
            gaussian.width,
            gaussian.centre,
            alpha.slope,
            alpha.peak,
        ];
        assert!(
            found
                .iter()
                .zip([40.0, 0.3, 0.8, 900.0, 0.25])
                .all(|(got, wanted)| (got / wanted - 1.0).abs() < 1e-5)
        );
    }

    #[test]
    fn of_two_minima_the_lower_comes_first_and_no_scanned_curve_beats_it() {
        let histogram = histogram(|x| 1000.0 * x * (-x / 0.05).exp() + 9.0 * x * (-x / 1.2).exp());
        let minima = Alpha::minima(&histogram);
        assert_eq!(minima.len(), 2);
        let scanned = (1..3000).map(|step| {
            histogram
                .scaled(|x| x.ln() - x / (0.001 * f64::from(step)))
                .1
        });
        assert!(minima[0].squared_error <= extent(scanned).0 + 1e-9);
    }

    #[test]
    fn a_lone_spike_has_no_finite_fit() {
        let spike = histogram(|x| if x < 0.1 { 99.0 } else { 0.0 });
        assert!(Gaussian::fit(&spike).is_none() && Alpha::minima(&spike).is_empty());
    }
}
