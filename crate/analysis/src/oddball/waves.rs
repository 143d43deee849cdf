//! One channel's trials, and the measures that need no peak.

use ndarray::{Array2, Axis};
use rolandic_common::settings::Interval;
use rolandic_signal::distributions::student_quantile;
use rolandic_signal::intervals::welch_interval;
use rolandic_signal::moments::{Moments, running_sums};

use super::WindowMeasures;
use crate::{Curve, Estimate};

/// In µV, by trial and sample.
pub struct Waves<'a> {
    pub times_ms: &'a [f64],
    pub targets: Array2<f64>,
    pub standards: Array2<f64>,
}

/// Empty for no trials.
pub fn average(trials: &Array2<f64>) -> Vec<f64> {
    trials
        .mean_axis(Axis(0))
        .map(|wave| wave.to_vec())
        .unwrap_or_default()
}

/// NaN for fewer than two values.
pub fn standard_error(values: Moments) -> f64 {
    (values.sample_variance() / values.count as f64).sqrt()
}

/// How many standard errors a 95% interval reaches to either side. NaN without a degree of freedom.
pub fn student_reach(freedom: usize) -> f64 {
    student_quantile(0.975, freedom as f64)
}

pub fn student_interval(value: f64, error: f64, freedom: usize) -> (f64, f64) {
    let reach = student_reach(freedom) * error;
    (value - reach, value + reach)
}

/// The standard error of the average at each sample.
pub fn errors(trials: &Array2<f64>) -> Vec<f64> {
    let columns = trials.columns().into_iter();
    columns
        .map(|column| standard_error(Moments::of(&column.to_vec())))
        .collect()
}

impl Waves<'_> {
    pub fn curve(&self, values: &[f64]) -> Curve {
        Curve::new(self.times_ms, values)
    }

    pub fn step_ms(&self) -> f64 {
        self.times_ms[1] - self.times_ms[0]
    }

    pub fn has_standards(&self) -> bool {
        self.standards.nrows() > 0
    }

    /// The samples of a window, with both its ends.
    pub fn within(&self, window_ms: Interval) -> Vec<usize> {
        (0..self.times_ms.len())
            .filter(|&at| window_ms.reaches(self.times_ms[at]))
            .collect()
    }

    /// Of each trial's mean in the window.
    pub fn window_means(&self, trials: &Array2<f64>, window_ms: Interval) -> Moments {
        let window = trials.select(Axis(1), &self.within(window_ms));
        Moments::of(&average(&window.reversed_axes()))
    }

    pub fn window_measures(&self, window_ms: Interval) -> Option<WindowMeasures> {
        let targets = self.window_means(&self.targets, window_ms);
        let standards = self.window_means(&self.standards, window_ms);
        if targets.count == 0 {
            return None;
        }
        let error_uv = standard_error(targets);
        let interval = student_interval(targets.mean, error_uv, targets.count as usize - 1);
        Some(WindowMeasures {
            mean_uv: Estimate::new(targets.mean, Some(interval)),
            error_uv,
            area_latency_ms: self.area_latency_ms(window_ms),
            effect_uv: self.has_standards().then(|| {
                Estimate::new(
                    targets.mean - standards.mean,
                    welch_interval(targets, standards),
                )
            }),
        })
    }

    /// The time that halves the positive area of the targets' average in the window. None if it has none.
    fn area_latency_ms(&self, window_ms: Interval) -> Option<f64> {
        let wave = average(&self.targets);
        let window = self.within(window_ms);
        let positive: Vec<f64> = window.iter().map(|&at| wave[at].max(0.0)).collect();
        let sums = running_sums(&positive);
        let half = sums[window.len()] / 2.0;
        if half <= 0.0 {
            return None;
        }
        // A sample stands for half a step to either side of its time.
        let step = sums.partition_point(|&sum| sum < half) - 1;
        let share = (half - sums[step]) / positive[step];
        Some(self.times_ms[window[step]] + (share - 0.5) * self.step_ms())
    }
}
