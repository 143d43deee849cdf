//! Scalp electrodes that are railed, nearly dead, or far noisier than the rest. Every measure is a median over windows,
//! so that an artefact which passes is left to the rejection of trials.

use rolandic_signal::filter::{Filter, HIGHEST_EDGE};
use rolandic_signal::moments::{extent, mean, median, rms};

use super::windows::Windows;
use crate::preparation::ChannelFault;

/// The band in which EEG is read, in Hz. It leaves out drift and mains, which filters remove.
const BAND_HZ: (f64, f64) = (1.0, 35.0);
/// Faster recordings are first thinned to about this rate.
const WORKING_RATE_HZ: f64 = 125.0;
/// An electrode next to the reference is small too, but not a twentieth of the usual one.
const DEAD_RATIO: f64 = 0.05;
/// Healthy electrodes differ by a factor of two or three.
const NOISY_RATIO: f64 = 3.5;
/// What comes from the brain or the eyes spreads to other electrodes, and correlates with one of them at least so well.
/// A channel that is mostly its own noise, by the ratio above, stays below 0.29.
const FIELD_CORRELATION: f64 = 0.35;
/// From this rate on, a recording is made for fast responses, and noise above the band counts too.
const FAST_RATE_HZ: f64 = 999.0;
/// Muscle varies widely over the scalp, so such noise takes a larger ratio.
const HISSING_RATIO: f64 = 8.0;
/// A railed channel has this share of its samples at its two extreme values. A sine has under a tenth there.
const RAILED_SHARE: f64 = 0.25;
/// With fewer steps of the converter between its extremes, any signal piles up on them.
const FEWEST_LEVELS: f64 = 30.0;

/// For each window, the channel in the band; none where it was not alive.
type Banded = Vec<Option<Vec<f64>>>;

/// The faulty ones among `rows`, which are scalp electrodes against one reference or in one montage.
pub(super) fn faults(windows: &Windows, rows: &[usize]) -> Vec<(usize, ChannelFault)> {
    let banded: Vec<Banded> = rows.iter().map(|&row| in_band(windows, row)).collect();
    let size = |banded: &Banded| {
        median(
            &banded
                .iter()
                .flatten()
                .map(|values| rms(values))
                .collect::<Vec<_>>(),
        )
    };
    let sizes = against_usual(banded.iter().map(size).collect());
    let hisses = against_usual(rows.iter().map(|&row| hiss(windows, row)).collect());

    let quiet: Vec<&Banded> = (0..rows.len())
        .filter(|&place| sizes[place] <= NOISY_RATIO)
        .map(|place| &banded[place])
        .collect();
    let mut own: Option<Vec<Banded>> = None;
    let mut fast: Option<Vec<Banded>> = None;
    let mut faults = Vec::new();
    for (place, &row) in rows.iter().enumerate() {
        let mut lacks_field = || {
            !has_field(
                own.get_or_insert_with(|| without_common(&banded, &quiet)),
                place,
            )
        };
        let mut hisses_alone = || {
            !has_field(
                fast.get_or_insert_with(|| {
                    rows.iter().map(|&row| all_bends(windows, row)).collect()
                }),
                place,
            )
        };
        if is_railed(windows, row) {
            faults.push((row, ChannelFault::Railed));
        } else if sizes[place] < DEAD_RATIO {
            faults.push((row, ChannelFault::Dead));
        } else if sizes[place] > NOISY_RATIO && lacks_field()
            || hisses[place] > HISSING_RATIO && hisses_alone()
        {
            faults.push((row, ChannelFault::Noisy));
        }
    }
    faults
}

/// Each over the median of all. What is unknown stays NaN, and passes no limit.
fn against_usual(values: Vec<f64>) -> Vec<f64> {
    let known: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| value.is_finite())
        .collect();
    let usual = median(&known);
    values.into_iter().map(|value| value / usual).collect()
}

fn in_band(windows: &Windows, row: usize) -> Banded {
    let factor = ((windows.rate_hz / WORKING_RATE_HZ) as usize).max(1);
    let rate_hz = windows.rate_hz / factor as f64;
    let high_hz = BAND_HZ.1.min(HIGHEST_EDGE * rate_hz);
    let filter = Filter::band_pass(4, BAND_HZ.0.min(high_hz / 2.0), high_hz, rate_hz);
    let thinned = |values: &[f64]| values.chunks(factor).map(mean).collect();
    let mut live: Vec<Vec<f64>> = windows.all_live(row).map(thinned).collect();
    filter.zero_phase_mirrored_rows(&mut live, rate_hz as usize / 2);
    let mut filtered = live.into_iter();
    (0..windows.count())
        .map(|window| windows.live(window, row).and_then(|_| filtered.next()))
        .collect()
}

/// The second difference, which holds little below a tenth of the rate, and so little mains.
fn bends(values: &[f64]) -> impl Iterator<Item = f64> {
    values
        .windows(3)
        .map(|three| three[0] - 2.0 * three[1] + three[2])
}

fn all_bends(windows: &Windows, row: usize) -> Banded {
    (0..windows.count())
        .map(|window| Some(bends(windows.live(window, row)?).collect()))
        .collect()
}

fn hiss(windows: &Windows, row: usize) -> f64 {
    if windows.rate_hz < FAST_RATE_HZ {
        return f64::NAN;
    }
    let size = |values: &[f64]| bends(values).map(f64::abs).sum::<f64>() / values.len() as f64;
    median(&windows.all_live(row).map(size).collect::<Vec<_>>())
}

pub(super) fn is_railed(windows: &Windows, row: usize) -> bool {
    let at_ends = |values: &[f64]| {
        let (low, high) = extent(values.iter().copied());
        values
            .iter()
            .filter(|&&value| value == low || value == high)
            .count() as f64
            / values.len() as f64
    };
    let share = median(&windows.all_live(row).map(at_ends).collect::<Vec<_>>());
    if share.is_nan() || share < RAILED_SHARE {
        return false;
    }
    let (low, high) = extent(windows.all_live(row).flatten().copied());
    high - low > FEWEST_LEVELS * windows.steps(row).smallest
}

/// Every channel less the median of the quiet ones. The reference is in them all, and would pass for a field.
fn without_common(all: &[Banded], quiet: &[&Banded]) -> Vec<Banded> {
    let mut all = all.to_vec();
    for window in 0..all[0].len() {
        let live: Vec<&Vec<f64>> = quiet
            .iter()
            .filter_map(|banded| banded[window].as_ref())
            .collect();
        let at = |at: usize| median(&live.iter().map(|values| values[at]).collect::<Vec<_>>());
        let common: Vec<f64> = (0..live.first().map_or(0, |values| values.len()))
            .map(at)
            .collect();
        for values in all.iter_mut().filter_map(|banded| banded[window].as_mut()) {
            values
                .iter_mut()
                .zip(&common)
                .for_each(|(value, level)| *value -= level);
        }
    }
    all
}

/// Whether any other channel follows this one, in either polarity, window after window.
fn has_field(all: &[Banded], place: usize) -> bool {
    let correlation = |(own, other): (&Option<Vec<f64>>, &Option<Vec<f64>>)| {
        let (own, other) = own.as_ref().zip(other.as_ref())?;
        let products: Vec<f64> = own.iter().zip(other).map(|(a, b)| a * b).collect();
        Some(mean(&products) / rms(own) / rms(other))
    };
    (0..all.len()).filter(|&other| other != place).any(|other| {
        let each: Vec<f64> = all[place]
            .iter()
            .zip(&all[other])
            .filter_map(correlation)
            .collect();
        mean(&each).abs() >= FIELD_CORRELATION
    })
}
