//! How firmly a recording fixes a number, judged by leaving out one block of it at a time (the jackknife).

use rolandic_signal::distributions::student_quantile;
use rolandic_signal::moments::Moments;

use crate::Estimate;

/// A block holds about 7 s of windows, which is long beside the second or two in which a tremor wanders.
const WINDOWS_IN_BLOCK: usize = 14;
const FEWEST_BLOCKS: usize = 3;
const MOST_BLOCKS: usize = 8;
const FEWEST_WINDOWS: usize = 9;
/// Windows overlap across the ends of a block, which hides about this many windows' share of its variance.
const SHARED_WINDOWS: f64 = 0.8;

/// The variance of an estimate, and its degrees of freedom.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    variance: f64,
    freedom: f64,
}

/// A number of one recording. A recording of a few seconds gives no spread.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub value: f64,
    pub spread: Option<Spread>,
}

impl Reading {
    /// `windows` are in order of time.
    pub fn of<T>(windows: &[T], statistic: impl Fn(&[&T]) -> f64) -> Self {
        let all: Vec<&T> = windows.iter().collect();
        let value = statistic(&all);
        if all.len() < FEWEST_WINDOWS {
            return Self {
                value,
                spread: None,
            };
        }
        let blocks = (all.len() / WINDOWS_IN_BLOCK).clamp(FEWEST_BLOCKS, MOST_BLOCKS);
        let edge = |block: usize| block * all.len() / blocks;
        let without =
            |block: usize| statistic(&[&all[..edge(block)], &all[edge(block + 1)..]].concat());
        let values: Vec<f64> = (0..blocks).map(without).collect();
        let freedom = blocks as f64 - 1.0;
        let seen_share = 1.0 - SHARED_WINDOWS * blocks as f64 / all.len() as f64;
        let variance = freedom * Moments::of(&values).population_sd().powi(2) / seen_share;
        Self {
            value,
            spread: Some(Spread { variance, freedom }),
        }
    }

    /// This less `earlier`, with Welch's 95% interval.
    pub fn less(self, earlier: Self) -> Estimate {
        let difference = self.value - earlier.value;
        let interval = self.spread.zip(earlier.spread).map(|(a, b)| {
            let variance = a.variance + b.variance;
            let freedom = variance.powi(2)
                / (a.variance.powi(2) / a.freedom + b.variance.powi(2) / b.freedom);
            let reach = student_quantile(0.975, freedom) * variance.sqrt();
            (difference - reach, difference + reach)
        });
        Estimate::new(difference, interval)
    }
}

/// The change in percent that the logarithm of a ratio stands for.
pub fn percent_change(logarithm: Estimate) -> Estimate {
    let percent = |logarithm: f64| 100.0 * logarithm.exp_m1();
    Estimate::new(
        percent(logarithm.value),
        logarithm
            .interval
            .map(|(low, high)| (percent(low), percent(high))),
    )
}
