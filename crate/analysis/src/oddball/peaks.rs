//! Finding a peak in the targets' average, and in its resamples.

use ndarray::Array2;
use rolandic_common::settings::Interval;
use rolandic_signal::intervals::middle_95;
use rolandic_signal::moments::extent;
use rolandic_signal::peaks::{largest, local_maxima, tallest_peak};

use super::waves::{Waves, average, errors};
use super::{OtherPeak, Peak, Split};
use crate::Estimate;

/// A second peak splits the P300 if it has this share of the first's height, lies this far from it, and the wave dips
/// between them by this share of it.
const SPLIT_HEIGHT: f64 = 0.7;
const SPLIT_MS: f64 = 40.0;
const SPLIT_DIP: f64 = 0.15;
/// A clear peak has this many standard errors. The largest of a window's several waves of noise commonly reaches two.
const CLEARANCE: f64 = 3.0;

/// Where and how a peak is sought.
pub struct Search {
    pub window_ms: Interval,
    /// None for a peak that is not taken to split.
    pub split: Option<Split>,
    /// The sample on which the user put it.
    pub by_hand: Option<usize>,
}

/// A peak in each resample of the targets; NaN where it has none.
#[derive(Default)]
pub struct Resampled {
    pub latencies_ms: Vec<f64>,
    pub amplitudes_uv: Vec<f64>,
}

impl Search {
    /// The sample of the peak that is measured, and that of the other one if it is split.
    fn find(&self, times_ms: &[f64], wave: &[f64]) -> Option<(usize, Option<usize>)> {
        let tallest = tallest_peak(wave, 1.0, |at| self.window_ms.reaches(times_ms[at]))?;
        let Some(split) = self.split else {
            return Some((tallest, None));
        };
        let splits = |&at: &usize| {
            let dip = extent(wave[at.min(tallest)..at.max(tallest)].iter().copied()).0;
            self.window_ms.reaches(times_ms[at])
                && (times_ms[at] - times_ms[tallest]).abs() >= SPLIT_MS
                && wave[at] > SPLIT_HEIGHT * wave[tallest]
                && wave[at] - dip > SPLIT_DIP * wave[tallest]
        };
        match largest(local_maxima(wave).into_iter().filter(splits), |at| wave[at]) {
            Some(other) if split == Split::Later && other > tallest => Some((other, Some(tallest))),
            other => Some((tallest, other)),
        }
    }

    /// `resamples` holds an average of the targets in each row.
    pub fn measure(&self, waves: &Waves, resamples: &Array2<f64>) -> Option<(Peak, Resampled)> {
        let times_ms = waves.times_ms;
        let wave = average(&waves.targets);
        let (at, other) = match self.by_hand {
            Some(at) => (at, None),
            None => self.find(times_ms, &wave)?,
        };
        let mut resampled = Resampled::default();
        if self.by_hand.is_none() {
            for again in resamples.rows() {
                let found = self.find(times_ms, &again.to_vec());
                resampled
                    .latencies_ms
                    .push(found.map_or(f64::NAN, |(at, _)| times_ms[at]));
                resampled
                    .amplitudes_uv
                    .push(found.map_or(f64::NAN, |(at, _)| again[at]));
            }
        }
        let peak = Peak {
            latency_ms: Estimate::new(times_ms[at], middle_95(&resampled.latencies_ms)),
            amplitude_uv: Estimate::new(wave[at], middle_95(&resampled.amplitudes_uv)),
            is_clear: wave[at] > CLEARANCE * errors(&waves.targets)[at],
            alternative: other.map(|other| OtherPeak {
                latency_ms: times_ms[other],
                amplitude_uv: wave[other],
            }),
        };
        Some((peak, resampled))
    }
}
