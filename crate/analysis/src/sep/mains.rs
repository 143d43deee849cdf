//! Mains that keeps its phase from one stimulus to the next. It survives the average, and hides from every estimate of
//! the noise. It cannot be fitted to the epoch, since N20 and P30 lie half a cycle of 50 Hz apart.

use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::{Array1, Array2, Axis, s};
use rolandic_common::settings::Interval;
use rolandic_signal::moments::{mean, quantile};

use super::noise::ARTEFACT_MS;
use crate::Curve;
use crate::pipeline::TrialGroups;

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// Mains with the harmonics that it mostly has. All make whole cycles in [`QUIET_MS`], and are fitted one by one.
const LINES_HZ: [f64; 8] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0, 250.0, 300.0];
/// Mains and a recorder's clock stay within this share of their rates.
const DRIFT: f64 = 0.002;
/// The time before each stimulus in which mains is fitted.
pub const QUIET_MS: Interval = Interval {
    start: -110.0,
    end: -10.0,
};
/// The response to the stimulus before has to be over by then.
const RESPONSE_MS: f64 = 60.0;
/// So many stimuli show whether they are locked.
const STIMULI_EXAMINED: usize = 300;
/// Stimuli are locked when the sum of their phases has this many times the power that random ones have.
const LOCKED_POWER: f64 = 9.0;
/// The chance of a warning where there is no mains.
const FALSE_WARNINGS: f64 = 0.01;
/// Mains fills an average when it makes this share of its variance,
const FILLING_SHARE: f64 = 0.4;
/// and has this share of its size already before the response.
const EARLY_SHARE: f64 = 0.6;

/// The frequencies near mains and its harmonics at which the stimuli all fall on one phase.
pub fn locked_lines_hz(onsets_s: &[f64], rate_hz: f64) -> Vec<f64> {
    let onsets_s = &onsets_s[..onsets_s.len().min(STIMULI_EXAMINED)];
    let [first_s, .., last_s] = onsets_s else {
        return Vec::new();
    };
    let power = |hz: f64| {
        let phases = onsets_s
            .iter()
            .map(|onset_s| (TAU * hz * onset_s).sin_cos());
        let (sines, cosines) = phases.fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        (sines * sines + cosines * cosines) / onsets_s.len() as f64
    };
    // Two steps to the width of a line, and no finer than for a run of five minutes.
    let step_hz = 0.5 / (last_s - first_s).clamp(1.0, 300.0);
    let mut locked_hz = Vec::new();
    for line_hz in LINES_HZ.into_iter().filter(|&hz| hz < rate_hz / 2.0) {
        let steps = (DRIFT * line_hz / step_hz).ceil() as i32;
        let tried_hz = (-steps..=steps).map(|step| line_hz + f64::from(step) * step_hz);
        let best = tried_hz
            .map(|hz| (hz, power(hz)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        locked_hz.extend(best.filter(|best| best.1 > LOCKED_POWER).map(|best| best.0));
    }
    locked_hz
}

/// Whether the stimuli leave [`QUIET_MS`] free of the response before.
pub fn has_quiet_time(stimuli_s: &[f64]) -> bool {
    let mut stimuli_s = stimuli_s.to_vec();
    stimuli_s.sort_by(f64::total_cmp);
    let gaps_s: Vec<f64> = stimuli_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    !gaps_s.is_empty() && 1000.0 * quantile(&gaps_s, 0.1) >= RESPONSE_MS - QUIET_MS.start
}

/// Places among the samples of trials that begin with the quiet time.
pub struct Parts {
    pub quiet: Range<usize>,
    pub epoch: Range<usize>,
    /// Empty for none.
    pub baseline: Range<usize>,
}

pub struct Cleaned {
    /// Over the epoch alone.
    pub groups: TrialGroups,
    /// The lines that were really there.
    pub found_hz: Vec<f64>,
}

/// Fits each line to each group's quiet time, and subtracts it from the epoch. Doing so group by group keeps the error
/// of the fit in the scatter between the groups, by which peaks are judged.
pub fn remove(groups: &TrialGroups, times_ms: &[f64], parts: &Parts, lines_hz: &[f64]) -> Cleaned {
    let mut sums = groups
        .sums
        .slice(s![.., .., parts.epoch.clone()])
        .to_owned();
    let tests = (sums.len_of(Axis(0)) * lines_hz.len()) as f64;
    let mut found_hz = Vec::new();
    for &hz in lines_hz {
        // A cosine and a sine by samples.
        let waves = Array2::from_shape_fn((2, times_ms.len()), |(wave, at)| {
            (TAU * (hz * times_ms[at] / 1000.0 - wave as f64 / 4.0)).cos()
        });
        let levels = |samples: &Range<usize>| {
            let levels = waves.slice(s![.., samples.clone()]).mean_axis(Axis(1));
            levels.unwrap_or(Array1::zeros(2)).insert_axis(Axis(1))
        };
        let in_quiet = &waves.slice(s![.., parts.quiet.clone()]) - &levels(&parts.quiet);
        let fitting = in_quiet * (2.0 / parts.quiet.len() as f64);
        let in_epoch = &waves.slice(s![.., parts.epoch.clone()]) - &levels(&parts.baseline);

        let mut is_found = false;
        for (row, mut cleaned) in sums.outer_iter_mut().enumerate() {
            let sizes = groups
                .sums
                .slice(s![row, .., parts.quiet.clone()])
                .dot(&fitting.t());
            cleaned -= &sizes.dot(&in_epoch);
            // Rayleigh's test: the groups agree in phase.
            let agreement = sizes.sum_axis(Axis(0)).pow2().sum() / sizes.pow2().sum();
            is_found |= agreement > (tests / FALSE_WARNINGS).ln();
        }
        if is_found {
            found_hz.push(hz);
        }
    }
    let counts = groups.counts.clone();
    Cleaned {
        groups: TrialGroups { sums, counts },
        found_hz,
    }
}

/// Where mains was not removed: its size from peak to peak, if it fills the whole wave. A response can ring at 50 Hz
/// too, but not before `response_ms`.
pub fn filling_uv(wave: &Curve, response_ms: f64) -> Option<f64> {
    let mut points: Vec<(f64, f64)> = wave.x.iter().copied().zip(wave.y.iter().copied()).collect();
    points.retain(|(time_ms, _)| !ARTEFACT_MS.holds(*time_ms));
    let level_uv = mean(&points.iter().map(|point| point.1).collect::<Vec<_>>());
    for (_, value_uv) in &mut points {
        *value_uv -= level_uv;
    }
    let count = points.len() as f64;
    let variance = points.iter().map(|point| point.1.powi(2)).sum::<f64>() / count;

    MAINS_HZ.into_iter().find_map(|hz| {
        let angle = |time_ms: f64| TAU * hz * time_ms / 1000.0;
        let part = |shape: fn(f64) -> f64| {
            let products = points
                .iter()
                .map(|&(time_ms, value)| value * shape(angle(time_ms)));
            2.0 * products.sum::<f64>() / count
        };
        let (cosine_uv, sine_uv) = (part(f64::cos), part(f64::sin));
        let amplitude_uv = cosine_uv.hypot(sine_uv);
        let mut early_product = 0.0;
        let mut early_power = 0.0;
        for &(time_ms, value_uv) in points.iter().take_while(|point| point.0 < response_ms) {
            let fitted_uv = cosine_uv * angle(time_ms).cos() + sine_uv * angle(time_ms).sin();
            early_product += fitted_uv * value_uv;
            early_power += fitted_uv * fitted_uv;
        }
        let fills = amplitude_uv.powi(2) / 2.0 > FILLING_SHARE * variance
            && early_product > EARLY_SHARE * early_power;
        fills.then_some(2.0 * amplitude_uv)
    })
}
