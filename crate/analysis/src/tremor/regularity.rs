//! How regular a movement is: its autocorrelation, the stability of its cycles, and its entropy.

use std::f64::consts::TAU;

use rolandic_common::settings::Interval;
use rolandic_common::{Code, Progress, Result};
use rolandic_signal::correlation;
use rolandic_signal::filter::{Filter, HIGHEST_EDGE};
use rolandic_signal::moments::{extent, mean, quantile};
use rolandic_signal::peaks::{local_maxima, refine};

use crate::kernels::CountMatches;
use crate::log::Log;
use crate::pipeline::{Run, Stretches};
use crate::{Curve, Qualifiers};

/// The autocorrelation is interpolated to at least this rate.
const FINE_HZ: f64 = 1000.0;
/// A maximum within this share of the tallest is as good as that. Simply taking the tallest would halve many fast tremors.
const NEARLY_TALLEST: f64 = 0.1;
const SHOWN_LAGS: usize = 600;
/// The stability index follows the cycles within this distance of the peak (di Biase and others 2017).
const STABILITY_REACH_HZ: f64 = 2.0;
const FEWEST_CYCLES: usize = 10;
/// Two samples match within this many SDs (Kovács 2008).
const ENTROPY_RADIUS: f64 = 0.2;

/// The autocorrelation over seconds, and the frequency of its first tall maximum within `band_hz`. A maximum has
/// to be the highest point within `peak_reach_ms`.
pub fn autocorrelation(
    motion: &Stretches,
    band_hz: Interval,
    peak_reach_ms: Option<f64>,
) -> (Curve, Option<f64>) {
    let reach = motion.rate_hz.round() as usize;
    let finer = (FINE_HZ / motion.rate_hz).ceil() as usize;
    let fine_hz = motion.rate_hz * finer as f64;
    let pairs: Vec<_> = motion
        .row(0)
        .into_iter()
        .map(|values| (values, values))
        .collect();
    let values = &correlation::normalised(&pairs, reach, finer)[reach * finer..];
    let shown_lags = (0..values.len()).step_by(values.len().div_ceil(SHOWN_LAGS));
    let curve = shown_lags
        .map(|lag| (lag as f64 / fine_hz, values[lag]))
        .collect();

    let mut maxima = local_maxima(values);
    maxima.retain(|&lag| band_hz.reaches(fine_hz / lag as f64));
    if let Some(reach_ms) = peak_reach_ms {
        let lags = (reach_ms / 1000.0 * fine_hz).round() as usize;
        let around =
            |lag: usize| &values[lag.saturating_sub(lags)..values.len().min(lag + lags + 1)];
        // The autocorrelation's own top at lag 0 is no rival.
        let first_trough = values
            .windows(2)
            .position(|pair| pair[1] > pair[0])
            .unwrap_or(0);
        let is_top = |lag: usize| {
            (lag.saturating_sub(lags)..)
                .zip(around(lag))
                .all(|(at, value)| at < first_trough || *value <= values[lag])
        };
        maxima.retain(|&lag| is_top(lag));
    }
    let tallest = extent(maxima.iter().map(|&lag| values[lag])).1;
    let period = maxima
        .into_iter()
        .find(|&lag| values[lag] >= tallest - NEARLY_TALLEST * tallest.abs());
    (curve, period.map(|lag| fine_hz / refine(values, lag)))
}

/// The interquartile range of the change in frequency from cycle to cycle (di Biase and others 2017).
pub fn stability_index_hz(motion: &Stretches, peak_hz: f64) -> Option<f64> {
    let rate_hz = motion.rate_hz;
    let low_hz = (peak_hz - STABILITY_REACH_HZ).max(peak_hz / 3.0);
    let high_hz = (peak_hz + STABILITY_REACH_HZ).min(HIGHEST_EDGE * rate_hz);
    let filter = Filter::band_pass(3, low_hz, high_hz, rate_hz);
    let rhythm = motion
        .clone()
        .changed(|row| filter.zero_phase(row, rate_hz as usize));
    let turn = TAU * peak_hz / rate_hz;
    let mut changes_hz = Vec::new();
    for values in rhythm.row(0) {
        // Between two samples the wave is taken as a sine. A straight line would add jitter at low rates.
        let crossing = |at: usize| {
            let angle = (-values[at] * turn.sin()).atan2(values[at + 1] - values[at] * turn.cos());
            at as f64 + angle / turn
        };
        let rises = |&at: &usize| values[at] < 0.0 && values[at + 1] >= 0.0;
        let upward: Vec<f64> = (0..values.len() - 1).filter(rises).map(crossing).collect();
        changes_hz.extend(
            upward
                .windows(3)
                .map(|at| rate_hz / (at[2] - at[1]) - rate_hz / (at[1] - at[0])),
        );
    }
    if changes_hz.len() < FEWEST_CYCLES {
        return None;
    }
    Some(quantile(&changes_hz, 0.75) - quantile(&changes_hz, 0.25))
}

#[derive(Clone)]
pub struct Entropy {
    pub approximate: Option<f64>,
    /// Sample entropy over the scales, without those at which nothing matches.
    pub by_scale: Curve,
}

impl Entropy {
    /// It is slow, and so is kept with `run`.
    pub(super) fn of(
        motion: &Stretches,
        scales: usize,
        run: &Run,
        of: &Qualifiers,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect();
        let key: Vec<Vec<u64>> = motion.row(0).into_iter().map(bits).collect();
        let samples = key.iter().map(Vec::len).sum();
        let entropy = run.reused((scales, key), samples, || {
            Self::count(motion, scales, run, progress)
        })?;
        log.did(format!(
            "Approximate entropy, and sample entropy at the scales 1 to {scales}, were counted exactly with m = 2 and r = {ENTROPY_RADIUS} SD."
        ));

        let undefined = (1..=scales).filter(|&scale| !entropy.by_scale.x.contains(&(scale as f64)));
        let undefined: Vec<String> = undefined.map(|scale| scale.to_string()).collect();
        if !undefined.is_empty() {
            let message = format!(
                "No two runs of samples match at the scales {}, so their entropy is left out.",
                undefined.join(", ")
            );
            log.warn_of(of, Code::TooShort, message);
        }
        Ok((*entropy).clone())
    }

    fn count(motion: &Stretches, scales: usize, run: &Run, progress: Progress) -> Result<Self> {
        let radius = ENTROPY_RADIUS * motion.moments(0).population_sd();
        let at_scale = |scale: usize| {
            let block_means = |values: &[f64]| values.chunks_exact(scale).map(mean).collect();
            CountMatches {
                stretches: motion.row(0).into_iter().map(block_means).collect(),
                radius,
            }
        };
        let tasks: Vec<CountMatches> = (1..=scales).map(at_scale).collect();
        let entropies = run.crew().answers(&tasks, progress)?;
        let by_scale = (1..).zip(&entropies);
        Ok(Self {
            approximate: entropies.first().and_then(|own| own.approximate),
            by_scale: by_scale
                .filter_map(|(scale, own)| Some((f64::from(scale), own.sample?)))
                .collect(),
        })
    }
}
