//! The typical wave of a page: its size, its width and where it lies.

use rolandic_signal::moments::{extent, mean, median};
use rolandic_signal::peaks::largest;
use serde::{Deserialize, Serialize};

use super::page::{Page, power};
use super::{Waves, rate_hz};
use crate::discharges::artefacts::EyeFit;
use crate::discharges::montage::Montage;
use crate::discharges::search::WINDOW_S;

/// The times come from a low rate, and are off by up to this.
const JITTER_S: f64 = 0.012;
/// The main peak is sought this near to the time at which the wave was found.
const PEAK_WITHIN_S: f64 = 0.1;
/// A phase reaches at least this share of the largest.
const PHASE_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shape {
    /// From peak to trough, in the derivation where that is largest.
    pub amplitude_uv: f64,
    /// From when the field first has half its peak until it last has.
    pub width_ms: f64,
    /// The same for the main peak alone.
    pub peak_width_ms: f64,
    pub phases: usize,
    /// The largest swing of the other sign, as a share of the main one.
    pub counter_swing: f64,
    /// From −1 on the left to 1 on the right; none without homologous electrodes.
    pub laterality: Option<f64>,
    pub eyes: EyeFit,
    /// The share of the peak's map that one electrode explains.
    pub one_electrode_share: f64,
}

/// The mean of the windows that start at `firsts`, less its own mean.
fn average(row: &[f64], firsts: &[usize], length: usize) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    for &first in firsts {
        for (sum, value) in sums.iter_mut().zip(&row[first..]) {
            *sum += value;
        }
    }
    let level = mean(&sums);
    sums.iter()
        .map(|sum| (sum - level) / firsts.len() as f64)
        .collect()
}

fn height(wave: &[f64]) -> f64 {
    let (low, high) = extent(wave.iter().copied());
    high - low
}

/// Moves each window by up to `reach` samples to where its slopes agree best with those of `typical`.
fn realign(row: &[f64], typical: &[f64], firsts: &mut [usize], reach: usize) {
    let slope = |pair: &[f64]| pair[1] - pair[0];
    for first in firsts {
        let agreement = |first: usize| -> f64 {
            let slopes = row[first..].windows(2).zip(typical.windows(2));
            slopes.map(|(own, other)| slope(own) * slope(other)).sum()
        };
        let tried = (*first - reach..=*first + reach).map(|first| (first, agreement(first)));
        *first = tried
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(*first, |best| best.0);
    }
}

/// The width in samples of the peak at `top`, at half its height.
fn peak_width(field: &[f64], top: usize) -> f64 {
    let half = field[top] / 2.0;
    let reach = |outward: &mut dyn Iterator<Item = &f64>| {
        let mut before = field[top];
        let mut steps = 0.0;
        for &value in outward {
            if value < half {
                return steps + (before - half) / (before - value);
            }
            before = value;
            steps += 1.0;
        }
        steps
    };
    reach(&mut field[..top].iter().rev()) + reach(&mut field[top + 1..].iter())
}

/// The swings to either side of the wave's median, and the largest of the other sign as a share of the main one.
fn phases(wave: &[f64]) -> (usize, f64) {
    let level = median(wave);
    let (low, high) = extent(wave.iter().map(|value| value - level));
    let main = high.max(-low);
    let mut signs: Vec<bool> = wave
        .iter()
        .filter(|&value| (value - level).abs() >= PHASE_SHARE * main)
        .map(|&value| value > level)
        .collect();
    signs.dedup();
    (signs.len(), high.min(-low) / main)
}

impl Waves {
    /// Averages the waves at `times_s`, and moves those times to the main peak. None if fewer than two lie whole on the page.
    pub(super) fn new(page: &Page, montage: &Montage, times_s: Vec<f64>) -> Option<Self> {
        let samples = |time_s: f64| (time_s * page.rate_hz).round() as usize;
        let length = samples(WINDOW_S);
        let jitter = samples(JITTER_S);
        let margin = length / 2 + jitter + 1;
        let inner = margin
            ..page
                .wide
                .iter()
                .flatten()
                .next()?
                .len()
                .saturating_sub(margin);
        let middles = times_s
            .iter()
            .map(|time_s| samples(time_s - page.span_s.start));
        let mut firsts: Vec<usize> = middles
            .filter(|middle| inner.contains(middle))
            .map(|middle| middle - length / 2)
            .collect();
        if firsts.len() < 2 {
            return None;
        }

        let whole = page.wide.iter().flatten();
        let (row, typical) = whole
            .map(|row| (row, average(row, &firsts, length)))
            .max_by(|a, b| height(&a.1).total_cmp(&height(&b.1)))?;
        realign(row, &typical, &mut firsts, jitter);
        let waves: Vec<Option<Vec<f64>>> = page
            .wide
            .iter()
            .map(|row| row.map(|row| average(row, &firsts, length)))
            .collect();

        let strength = |at: usize| {
            waves
                .iter()
                .flatten()
                .map(|wave| wave[at] * wave[at])
                .sum::<f64>()
                .sqrt()
        };
        let field: Vec<f64> = (0..length).map(strength).collect();
        let near = samples(PEAK_WITHIN_S);
        let top = largest(length / 2 - near..=length / 2 + near, |at| field[at])?;
        let late_s = (top as f64 - (length / 2) as f64) / page.rate_hz;
        Some(Self {
            rate_hz: rate_hz(&times_s),
            times_s: times_s.iter().map(|time_s| time_s + late_s).collect(),
            shape: Shape::new(&waves, &field, top, montage, page.rate_hz)?,
        })
    }
}

impl Shape {
    /// `waves` has the typical wave of each derivation, and `field` their strength, with its main peak at `top`.
    fn new(
        waves: &[Option<Vec<f64>>],
        field: &[f64],
        top: usize,
        montage: &Montage,
        rate_hz: f64,
    ) -> Option<Self> {
        let each = |measure: &dyn Fn(&[f64]) -> f64| -> Vec<f64> {
            waves
                .iter()
                .map(|wave| wave.as_deref().map_or(f64::NAN, measure))
                .collect()
        };
        let loudest = waves
            .iter()
            .flatten()
            .max_by(|a, b| height(a).total_cmp(&height(b)))?;
        let is_high = |value: &f64| *value >= field[top] / 2.0;
        let width = field.iter().rposition(is_high)? + 1 - field.iter().position(is_high)?;
        let (phases, counter_swing) = phases(loudest);
        let map = each(&|wave| wave[top]);
        Some(Self {
            amplitude_uv: height(loudest),
            width_ms: 1000.0 * width as f64 / rate_hz,
            peak_width_ms: 1000.0 * peak_width(field, top) / rate_hz,
            phases,
            counter_swing,
            laterality: montage.laterality(&each(&power)),
            eyes: EyeFit::of(&map, montage),
            one_electrode_share: montage.one_electrode_share(&map),
        })
    }
}
