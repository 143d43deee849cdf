//! When a saccade begins and how fast it gets, from its course in time.
//!
//! A slow saccade takes tens of milliseconds to reach any threshold, so its start has to come from its shape.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use rolandic_signal::optimize::golden_section;
use rolandic_signal::slope::{Order, slopes};

use super::gaze::{Pair, along, length, less, sample};

/// The share of its way that a saccade has gone after a share of its time, from an abrupt start to a soft one: half a
/// cosine, the course of least jerk, and a cycloid.
const SHAPES: [fn(f64) -> f64; 3] = [
    |time| (1.0 - (PI * time).cos()) / 2.0,
    |time| time.powi(3) * (10.0 - 15.0 * time + 6.0 * time * time),
    |time| time - (TAU * time).sin() / TAU,
];
/// The peak speed is that of a cubic over this share of the saccade on either side, which flattens it by under 3%.
const PEAK_REACH: f64 = 0.27;

/// How long before the end of `progress` the movement began, in samples. It ends where half of the way is done, and
/// `last` is how far before that its last sample lies.
fn first_half(progress: &[f64], last: f64) -> f64 {
    let cost = |shape: fn(f64) -> f64, half: f64| -> f64 {
        let errors = (0..).zip(progress.iter().rev()).map(|(back, value)| {
            let time = (0.5 - (f64::from(back) + last) / half / 2.0).max(0.0);
            (value - shape(time)).powi(2)
        });
        errors.filter(|error| !error.is_nan()).sum()
    };
    let fits = SHAPES.map(|shape| {
        let half = golden_section(|half| cost(shape, half), 0.5, progress.len() as f64);
        (half, cost(shape, half))
    });
    let best = fits.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(0.0, |(half, _)| half)
}

/// The start and the end, in samples, of the movement by `shift` that was seen during `samples` and leaves `origin`.
/// Each half is fitted by itself, since large saccades slow down more gently than they start.
pub fn ends(
    position: &Pair<Vec<f64>>,
    samples: &Range<usize>,
    origin: Pair<f64>,
    shift: Pair<f64>,
) -> (f64, f64) {
    let margin = samples.len() / 2 + 2;
    let first = samples.start.saturating_sub(margin);
    let progress: Vec<f64> = (first..position[0].len().min(samples.end + margin))
        .map(|at| along(less(sample(position, at), origin), shift) / length(shift))
        .collect();

    // Counting the samples that are short of half the way is not upset by noise at the crossing.
    let seen = &progress[samples.start - first..samples.end - first];
    let short = seen.iter().filter(|&&share| share < 0.5).count();
    let after = (samples.start - first + short).clamp(1, progress.len() - 1);
    let crossing = (0.5 - progress[after - 1]) / (progress[after] - progress[after - 1]);
    let crossing = if (0.0..=1.0).contains(&crossing) {
        crossing
    } else {
        0.5
    };

    let middle = (first + after - 1) as f64 + crossing;
    let remaining: Vec<f64> = progress[after..]
        .iter()
        .rev()
        .map(|share| 1.0 - share)
        .collect();
    (
        middle - first_half(&progress[..after], crossing),
        middle + first_half(&remaining, 1.0 - crossing),
    )
}

/// In degrees for each sample.
pub fn peak_speed(position: &Pair<Vec<f64>>, samples: &Range<usize>) -> f64 {
    let reach = ((PEAK_REACH * samples.len() as f64).round() as usize).max(2);
    let around = samples.start.saturating_sub(reach)..position[0].len().min(samples.end + reach);
    let velocity = position
        .each_ref()
        .map(|values| slopes(&values[around.clone()], reach, Order::Cubic));
    let speeds = (0..around.len()).map(|at| length(sample(&velocity, at)));
    speeds.fold(f64::NAN, f64::max)
}
