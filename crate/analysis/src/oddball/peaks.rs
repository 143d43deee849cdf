//! Finding a peak in the targets' average, and how far its latency can be trusted.

use ndarray::{Array2, Axis, s};
use rolandic_common::settings::Interval;
use rolandic_signal::moments::Moments;
use rolandic_signal::peaks::{largest, local_maxima, refine, tallest_peak};

use super::waves::{Waves, average, standard_error, student_interval};
use super::{OtherPeak, Peak, Split};
use crate::Estimate;

/// A second peak splits the P300 if it has this share of the first's height, lies this far from it, and the wave dips
/// between them by this share of it. The dip also has to be clear of the noise.
const SPLIT_HEIGHT: f64 = 0.7;
const SPLIT_MS: f64 = 40.0;
const SPLIT_DIP: f64 = 0.15;
/// A clear peak or dip has this many standard errors. The largest of several waves of noise commonly reaches two.
const CLEARANCE: f64 = 3.0;
/// A latency gets an error only if this share of the resamples has a peak.
const FOUND_SHARE: f64 = 0.95;
/// The number of resampled values that are held at a time.
const BLOCK_VALUES: usize = 1 << 20;

/// What is known of a peak before its own size is looked at.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// The test against the standards found it.
    Proven,
    /// That test found none.
    Doubted,
    /// It has to stand clear of its own standard error.
    Open,
}

/// Where and how a peak is sought.
pub struct Search {
    pub window_ms: Interval,
    /// None for a peak that is not taken to split.
    pub split: Option<Split>,
    /// The sample on which the user put it.
    pub by_hand: Option<usize>,
    pub standing: Standing,
}

/// The sample of the lowest point between two others.
fn dip_between(wave: &[f64], one: usize, other: usize) -> usize {
    largest(one.min(other)..one.max(other), |at| -wave[at]).unwrap_or(one)
}

impl Search {
    /// The sample of the peak that is measured, and that of the other one if it is split.
    fn find(&self, waves: &Waves, wave: &[f64]) -> Option<(usize, Option<usize>)> {
        let times_ms = waves.times_ms;
        let tallest = tallest_peak(wave, 1.0, |at| self.window_ms.reaches(times_ms[at]))?;
        let Some(split) = self.split else {
            return Some((tallest, None));
        };
        let is_parted = |&at: &usize| {
            let dip = dip_between(wave, at, tallest);
            let depths_uv = &waves.targets.column(at) - &waves.targets.column(dip);
            let depth = Moments::of(&depths_uv.to_vec());
            depth.mean > SPLIT_DIP * wave[tallest] && depth.mean > CLEARANCE * standard_error(depth)
        };
        let mut rivals = local_maxima(wave);
        rivals.retain(|&at| {
            self.window_ms.reaches(times_ms[at])
                && (times_ms[at] - times_ms[tallest]).abs() >= SPLIT_MS
                && wave[at] > SPLIT_HEIGHT * wave[tallest]
        });
        match largest(rivals.into_iter().filter(is_parted), |at| wave[at]) {
            Some(other) if split == Split::Later && other > tallest => Some((other, Some(tallest))),
            other => Some((tallest, other)),
        }
    }

    /// `draws` holds, for each resample, the weight of each target.
    pub fn measure(&self, waves: &Waves, draws: &Array2<f64>) -> Option<Peak> {
        let times_ms = waves.times_ms;
        let wave = average(&waves.targets);
        let (at, other) = match self.by_hand {
            Some(at) => (at, None),
            None => self.find(waves, &wave)?,
        };
        let heights = Moments::of(&waves.targets.column(at).to_vec());
        let is_clear = match self.standing {
            Standing::Proven => true,
            Standing::Doubted => false,
            Standing::Open => heights.mean > CLEARANCE * standard_error(heights),
        };

        // Each peak of a split P300 keeps to its own side of the dip.
        let mut own_ms = self.window_ms;
        match other {
            Some(other) if other > at => own_ms.end = times_ms[dip_between(&wave, at, other)],
            Some(other) => own_ms.start = times_ms[dip_between(&wave, at, other)],
            None => {}
        }
        let mut latency_error_ms = None;
        if is_clear && self.by_hand.is_none() {
            latency_error_ms = resampled_error_ms(waves, own_ms, draws);
        }
        // The latency is given on a sample, which adds a uniform error.
        let rounding_ms = waves.step_ms() / 12f64.sqrt();
        let interval = latency_error_ms.map(|error_ms| {
            student_interval(
                times_ms[at],
                error_ms.hypot(rounding_ms),
                waves.targets.nrows() - 1,
            )
        });
        let refined_ms = match self.by_hand {
            Some(_) => times_ms[at],
            None => times_ms[0] + refine(&wave, at) * waves.step_ms(),
        };
        Some(Peak {
            latency_ms: Estimate::new(times_ms[at], interval),
            refined_ms,
            latency_error_ms,
            amplitude_uv: wave[at],
            is_clear,
            alternative: other.map(|other| OtherPeak {
                latency_ms: times_ms[other],
                amplitude_uv: wave[other],
            }),
        })
    }
}

/// The standard error of the latency of the window's tallest peak, by the bootstrap. In simulation, an interval made
/// from it covers better than the resamples' own percentiles, which jump from sample to sample.
fn resampled_error_ms(waves: &Waves, window_ms: Interval, draws: &Array2<f64>) -> Option<f64> {
    // A peak needs a sample on either side.
    let window = waves.within(window_ms);
    let first = window.first()?.saturating_sub(1);
    let end = (window.last()? + 2).min(waves.times_ms.len());
    let targets = waves.targets.slice(s![.., first..end]);

    let mut latencies_ms = Vec::new();
    for some in draws.axis_chunks_iter(Axis(0), BLOCK_VALUES.div_ceil(end - first)) {
        for wave in some.dot(&targets).rows() {
            let wave = wave.to_vec();
            if let Some(at) = tallest_peak(&wave, 1.0, |_| true) {
                latencies_ms.push(refine(&wave, at) * waves.step_ms());
            }
        }
    }
    if latencies_ms.is_empty() || (latencies_ms.len() as f64) < FOUND_SHARE * draws.nrows() as f64 {
        return None;
    }
    Some(Moments::of(&latencies_ms).sample_variance().sqrt())
}
