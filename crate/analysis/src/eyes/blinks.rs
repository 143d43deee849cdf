//! Blinks and lost gaze, and the time around them that is not used.

use std::ops::Range;

use rolandic_common::Code;
use rolandic_common::text::{counted, listed};
use rolandic_signal::moments::{extent, median, moving_mean};
use rolandic_signal::peaks::largest;

use super::AXES;
use super::calibration::scales;
use super::gaze::{Gaze, Grid, Pair, length, less, robust_sd, running_median, sample};
use crate::log::Log;
use crate::pipeline::ranges_where;

/// The lid moves the signal for this long before and after.
pub const MASK_S: f64 = 0.1;
/// The width of a blink in the EOG at half its height, or the time for which it hides the pupil.
const WIDTHS_S: std::ops::RangeInclusive<f64> = 0.04..=0.5;
/// A blink rises from the median of this much on either side, by what this many degrees would give and this many SDs.
const BASELINE_REACH_S: f64 = 1.0;
const LEAST_HEIGHT_DEG: f64 = 4.0;
const LEAST_HEIGHT_SDS: f64 = 5.0;
const SMOOTHING_REACH_S: f64 = 0.015;
/// A glance up and back has a flat top: at 80% of its height it still has over this share of its width at 50%. A bell
/// has 0.57.
const FLAT_TOP: f64 = 0.8;
/// A blink ends where it has fallen to this share of its height.
const FOOT: f64 = 0.2;
/// No eye turns further or faster, in degrees and degrees a second.
const WIDEST_DEG: f64 = 90.0;
const FASTEST_SPEED: f64 = 1500.0;
/// Clipping lasts at least this long, and this many samples.
const CLIPPED_S: f64 = 0.05;
const CLIPPED_SAMPLES: usize = 10;

/// Its samples and its height.
type Pulse = (Range<usize>, f64);

/// Of two channels without a direction, the one with the larger blinks is the vertical one.
pub fn settle_directions(gaze: &mut Gaze, log: &mut Log) {
    if gaze.sensors.iter().all(Option::is_some) {
        let scales = scales(gaze);
        let [first, second] = [0, 1]
            .map(|axis| total_height(&of_eog(&gaze.recorded[axis], scales[axis].abs(), gaze.grid)));
        if first > second {
            gaze.sensors.swap(0, 1);
            gaze.recorded.swap(0, 1);
        }
    }
    let roles = gaze.sensors.iter().zip(AXES);
    let roles =
        roles.filter_map(|(sensor, axis)| Some(format!("{} as {axis}", sensor.as_ref()?.name)));
    let message = format!(
        "The names of the EOG give no direction, and this is a guess: {}. Choose the channels to confirm it.",
        listed(roles)
    );
    log.warn(Code::GuessedChannel, message);
}

/// A wide gaze can take the EOG to the end of its amplifier's range, where it lies stiller than its noise allows.
pub fn drop_clipped(gaze: &mut Gaze, log: &mut Log) {
    for (sensor, values) in gaze.sensors.iter().zip(&mut gaze.recorded) {
        let Some(sensor) = sensor.as_ref().filter(|sensor| sensor.is_eog) else {
            continue;
        };
        let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let reach = robust_sd(&steps) / 2.0;
        let (low, high) = extent(values.iter().copied());
        let mut clipped = ranges_where(values.len(), |at| {
            values[at] - low < reach || high - values[at] < reach
        });
        clipped.retain(|run| run.len() >= gaze.grid.samples(CLIPPED_S).max(CLIPPED_SAMPLES));
        for run in &clipped {
            values[run.clone()].fill(f64::NAN);
        }
        if !clipped.is_empty() {
            let message = format!(
                "{} reaches the end of its range, and was left out there: {}.",
                sensor.name,
                counted(clipped.len(), "place")
            );
            log.warn(Code::Clipping, message);
        }
    }
}

/// Finds the blinks, and makes the gaze unknown around them and wherever it was lost. None if the recording cannot
/// show blinks.
pub fn mask(gaze: &mut Gaze) -> Option<Vec<Range<usize>>> {
    let grid = gaze.grid;
    if !gaze.has_eog() {
        drop_impossible(gaze);
    }
    let lost = ranges_where(gaze.len(), |at| !gaze.is_known(at));
    let blinks = match &gaze.sensors[1] {
        Some(sensor) if sensor.is_eog => {
            let pulses = of_eog(&gaze.recorded[1], scales(gaze)[1].abs(), grid);
            Some(pulses.into_iter().map(|(samples, _)| samples).collect())
        }
        // A tracker that never loses the gaze may have filled its blinks in.
        _ if gaze.has_eog() || lost.is_empty() => None,
        _ => Some(of_tracker(&lost, gaze.len(), grid)),
    };

    let margin = grid.samples(MASK_S);
    for hole in lost.iter().chain(blinks.iter().flatten()) {
        for values in &mut gaze.recorded {
            let end = values.len().min(hole.end + margin);
            values[hole.start.saturating_sub(margin)..end].fill(f64::NAN);
        }
    }
    blinks
}

/// Trackers write zeros, or wild values, where they have lost the pupil.
fn drop_impossible(gaze: &mut Gaze) {
    let recorded = &gaze.recorded;
    let degrees: Pair<f64> = gaze.sensors.each_ref().map(|sensor| {
        sensor
            .as_ref()
            .and_then(|sensor| sensor.degrees_per_unit)
            .unwrap_or(0.0)
    });
    let size_deg = |vector: Pair<f64>| length([vector[0] * degrees[0], vector[1] * degrees[1]]);
    let shift = |at: usize| less(sample(recorded, at), sample(recorded, at.saturating_sub(1)));
    let steps: Vec<f64> = (0..gaze.len())
        .map(|at| length(shift(at)))
        .filter(|step| !step.is_nan())
        .collect();
    let has_noise = median(&steps) > 0.0;

    let is_impossible = |at: usize| {
        has_noise && at > 0 && sample(recorded, at) == [0.0; 2] && shift(at) == [0.0; 2]
            || size_deg(sample(recorded, at)) > WIDEST_DEG
            || size_deg(shift(at)) * gaze.grid.rate_hz > FASTEST_SPEED
    };
    for samples in ranges_where(gaze.len(), is_impossible) {
        gaze.recorded
            .iter_mut()
            .for_each(|values| values[samples.clone()].fill(f64::NAN));
    }
}

/// The pupil may flicker back for a moment within one blink.
fn of_tracker(lost: &[Range<usize>], total: usize, grid: Grid) -> Vec<Range<usize>> {
    let mut holes = lost.to_vec();
    holes.dedup_by(|later, earlier| {
        let is_same = later.start - earlier.end < grid.samples(MASK_S);
        if is_same {
            earlier.end = later.end;
        }
        is_same
    });
    holes.retain(|hole| {
        hole.start > 0 && hole.end < total && WIDTHS_S.contains(&(hole.len() as f64 / grid.rate_hz))
    });
    holes
}

/// The polarity is that of the larger pulses, since it depends on where the electrodes lie.
fn of_eog(vertical: &[f64], degrees_per_unit: f64, grid: Grid) -> Vec<Pulse> {
    let mut rise = vertical.to_vec();
    for part in rise.split_mut(|value| value.is_nan()) {
        part.copy_from_slice(&moving_mean(part, grid.samples(SMOOTHING_REACH_S)));
    }
    let baseline = running_median(&rise, grid.samples(BASELINE_REACH_S));
    rise.iter_mut()
        .zip(baseline)
        .for_each(|(value, level)| *value -= level);
    let least = (LEAST_HEIGHT_DEG / degrees_per_unit).max(LEAST_HEIGHT_SDS * robust_sd(&rise));

    let upward = pulses(&rise, least, grid);
    rise.iter_mut().for_each(|value| *value = -*value);
    let downward = pulses(&rise, least, grid);
    if total_height(&upward) >= total_height(&downward) {
        upward
    } else {
        downward
    }
}

fn total_height(pulses: &[Pulse]) -> f64 {
    pulses.iter().map(|(_, height)| height).sum()
}

fn pulses(rise: &[f64], least: f64, grid: Grid) -> Vec<Pulse> {
    let mut pulses = Vec::new();
    let mut last_half = 0..0;
    for high in ranges_where(rise.len(), |at| rise[at] > least) {
        let Some(top) = largest(high, |at| rise[at]).filter(|top| !last_half.contains(top)) else {
            continue;
        };
        let above = |share: f64| {
            let is_above = |value: &&f64| **value > share * rise[top];
            top - rise[..top].iter().rev().take_while(is_above).count()
                ..top + rise[top..].iter().take_while(is_above).count()
        };
        last_half = above(0.5);
        let is_flat = above(0.8).len() as f64 > FLAT_TOP * last_half.len() as f64;
        if WIDTHS_S.contains(&(last_half.len() as f64 / grid.rate_hz)) && !is_flat {
            pulses.push((above(FOOT), rise[top]));
        }
    }
    pulses
}
