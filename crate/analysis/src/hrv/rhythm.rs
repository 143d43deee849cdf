//! Whether the sinus node sets the rhythm. Otherwise the intervals say nothing of the autonomic nerves.

use rolandic_signal::moments::{mean, median, quantile};

use super::intervals::{Fault, RrInterval};
use crate::Finding;

/// The rhythm is judged in windows of about this many intervals, and cannot be in fewer than the second number.
const WINDOW: usize = 64;
const FEWEST: usize = 20;
/// In atrial fibrillation the SD of the intervals is 15 to 25% of their mean, and so is the median step from one to the
/// next. In sinus rhythm only deep breaths of the young take steps of this size. Not tried on a labelled fibrillation.
const IRREGULAR_STEP: f64 = 0.08;
/// Breathing and bigeminy repeat within this many beats. A repeat shows as a correlation of this many standard errors.
const LONGEST_PATTERN: usize = 8;
const PATTERN_ERRORS: f64 = 3.0;
/// Under a pacemaker, the middle half of the intervals differ only by the error of their timing. Those of a
/// transplanted heart, which has no nerves, still differ by more than this.
const FIXED_SPREAD_MS: f64 = 2.5;
/// Spikes before this share of the beats are a pacemaker's.
const PACED_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pacing {
    Spikes,
    FixedRate,
    /// The user says so.
    Stated,
}

fn has_large_steps(ms: &[f64]) -> bool {
    let steps: Vec<f64> = ms
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .collect();
    median(&steps) > IRREGULAR_STEP * median(ms)
}

fn has_pattern(ms: &[f64]) -> bool {
    // A few extra or missed beats must not hide it.
    let [low_ms, high_ms] = [0.1, 0.9].map(|share| quantile(ms, share));
    let ms: Vec<f64> = ms.iter().map(|ms| ms.clamp(low_ms, high_ms)).collect();
    let level = mean(&ms);
    let product = |lag: usize| -> f64 {
        let pairs = ms.iter().zip(&ms[lag..]);
        pairs.map(|(a, b)| (a - level) * (b - level)).sum()
    };
    let limit = PATTERN_ERRORS / (ms.len() as f64).sqrt() * product(0);
    (1..=LONGEST_PATTERN).any(|lag| product(lag).abs() > limit)
}

/// Marks the stretches that are irregular without a pattern, and gives their share of the intervals in %.
pub fn mark_irregular(intervals: &mut [RrInterval]) -> Finding<f64> {
    let mut clear: Vec<&mut RrInterval> = intervals
        .iter_mut()
        .filter(|interval| !matches!(interval.fault, Some(Fault::Noise | Fault::OddBeat)))
        .collect();
    let total = clear.len();
    let lengths = |part: &[&mut RrInterval]| {
        part.iter()
            .map(|interval| interval.ms)
            .collect::<Vec<f64>>()
    };
    if total < FEWEST {
        if total < 2 || has_large_steps(&lengths(&clear)) {
            return Finding::Undecided(
                "the beats are uneven, and too few to tell breathing from an arrhythmia".into(),
            );
        }
        return Finding::Absent(());
    }

    let windows = (total / WINDOW).max(1);
    let mut marked = 0;
    for window in 0..windows {
        let edge = |window: usize| (window as u64 * total as u64 / windows as u64) as usize;
        let part = &mut clear[edge(window)..edge(window + 1)];
        let ms = lengths(part);
        if has_large_steps(&ms) && !has_pattern(&ms) {
            marked += part.len();
            part.iter_mut()
                .for_each(|interval| interval.fault = Some(Fault::Irregular));
        }
    }
    if marked == 0 {
        return Finding::Absent(());
    }
    Finding::Present(100.0 * marked as f64 / total as f64)
}

/// A pacemaker that leaves no spikes in the recording and varies its rate is not noticed.
pub fn pacing(intervals: &[RrInterval], spikes: &[bool]) -> Option<Pacing> {
    let led = spikes.iter().filter(|&&is_led| is_led).count();
    if led as f64 > PACED_SHARE * spikes.len() as f64 {
        return Some(Pacing::Spikes);
    }
    let normal = intervals.iter().filter(|interval| interval.is_normal());
    let ms: Vec<f64> = normal.map(|interval| interval.ms).collect();
    let is_fixed =
        ms.len() >= FEWEST && quantile(&ms, 0.75) - quantile(&ms, 0.25) < FIXED_SPREAD_MS;
    is_fixed.then_some(Pacing::FixedRate)
}
