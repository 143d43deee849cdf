//! The bursts of a muscle that fires once in each cycle of a tremor.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::filter::Filter;
use rolandic_signal::moments::{Moments, mean, median};
use rolandic_signal::peaks::local_maxima;

use crate::pipeline::Stretches;

/// The band that keeps a rhythm and drops its harmonics, in multiples of its frequency.
const RHYTHM_BAND: Interval = Interval::new(0.7, 1.4);
/// The activity at a crest or a trough is taken within this share of a cycle.
const TURN_REACH: f64 = 0.07;
/// The crests have at least this many times the variance of the troughs.
const LEAST_CONTRAST: f64 = 2.0;
/// What is under a quarter of a burst's size counts as silence, or the filter's ringing would lengthen it.
const MOST_CONTRAST: f64 = 16.0;
/// A burst has at least the evidence of one that fills this share of its cycle.
const LEAST_EVIDENCE: f64 = 0.05;
const FEWEST_BURSTS: usize = 10;

pub struct Bursts {
    pub spans_s: Vec<Interval>,
    pub mean_ms: f64,
    pub sd_ms: f64,
}

impl Bursts {
    /// The rhythm of the rectified signal parts the cycles, and the activity at its crests and troughs gives the
    /// variances within and between bursts. None if these hardly differ.
    pub(super) fn find(rectified: &Stretches, tremor_hz: f64) -> Option<Self> {
        let rate_hz = rectified.rate_hz;
        let filter = Filter::band_pass(
            2,
            RHYTHM_BAND.start * tremor_hz,
            RHYTHM_BAND.end * tremor_hz,
            rate_hz,
        );
        let rhythm = rectified
            .clone()
            .changed(|row| filter.zero_phase_mirrored(row, rate_hz as usize));
        let squares = rectified
            .clone()
            .changed(|row| row.iter_mut().for_each(|value| *value *= *value));
        let troughs = turns(&rhythm, -1.0);
        let reach = (TURN_REACH * rate_hz / tremor_hz).ceil() as usize;
        let on = variance_around(&squares, &turns(&rhythm, 1.0), reach);
        let off = variance_around(&squares, &troughs, reach).max(on / MOST_CONTRAST);
        if on.is_nan() || on <= LEAST_CONTRAST * off {
            return None;
        }

        let mut spans_s = Vec::new();
        for (stretch, troughs) in squares.list.iter().zip(&troughs) {
            for cycle in troughs.windows(2) {
                let time_s = |at: usize| stretch.start_s + (cycle[0] + at) as f64 / rate_hz;
                let burst = burst_in(&stretch.rows[0][cycle[0]..cycle[1]], on, off);
                spans_s.extend(
                    burst.map(|samples| Interval::new(time_s(samples.start), time_s(samples.end))),
                );
            }
        }
        if spans_s.len() < FEWEST_BURSTS {
            return None;
        }
        let durations_ms: Vec<f64> = spans_s
            .iter()
            .map(|span| 1000.0 * (span.end - span.start))
            .collect();
        let moments = Moments::of(&durations_ms);
        Some(Self {
            spans_s,
            mean_ms: moments.mean,
            sd_ms: moments.sample_variance().sqrt(),
        })
    }
}

/// In each stretch, the maxima of `sign` times the rhythm.
fn turns(rhythm: &Stretches, sign: f64) -> Vec<Vec<usize>> {
    let maxima =
        |values: &[f64]| local_maxima(&values.iter().map(|value| sign * value).collect::<Vec<_>>());
    rhythm.row(0).into_iter().map(maxima).collect()
}

fn variance_around(squares: &Stretches, turns: &[Vec<usize>], reach: usize) -> f64 {
    let mut variances = Vec::new();
    for (values, turns) in squares.row(0).into_iter().zip(turns) {
        let around =
            |at: &usize| mean(&values[at.saturating_sub(reach)..values.len().min(at + reach + 1)]);
        variances.extend(turns.iter().map(around));
    }
    median(&variances)
}

/// The stretch of `squares` that is likeliest to have the variance `on` amid the variance `off`, if it is far
/// likelier than no burst at all.
fn burst_in(squares: &[f64], on: f64, off: f64) -> Option<Range<usize>> {
    // A sample's log-likelihood ratio is `weight` times its square, less `cost`.
    let weight = (1.0 / off - 1.0 / on) / 2.0;
    let cost = (on / off).ln() / 2.0;
    let mut best = 0..0;
    let mut best_sum = 0.0;
    let mut start = 0;
    let mut sum = 0.0;
    for (at, square) in squares.iter().enumerate() {
        if sum <= 0.0 {
            start = at;
            sum = 0.0;
        }
        sum += weight * square - cost;
        if sum > best_sum {
            best = start..at + 1;
            best_sum = sum;
        }
    }
    let needed = LEAST_EVIDENCE * squares.len() as f64 * (weight * on - cost);
    (best_sum > needed).then_some(best)
}
