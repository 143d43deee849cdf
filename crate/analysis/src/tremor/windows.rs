//! The spectra of short windows. Real tremor comes and goes, and wanders, so it is judged in these.

use std::f64::consts::{PI, TAU};

use rolandic_common::settings::Interval;
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::moments::mean;
use rolandic_signal::peaks::{largest, refine};
use rolandic_signal::spectrum::{ShortSpectra, Spectrum};

use super::blocks::Reading;
use super::reading::LEVEL_REACH_S;
use crate::pipeline::Stretches;

/// Five cycles of the slowest tremor.
pub const WINDOW_S: f64 = 2.5;
pub const STEP_S: f64 = 0.5;
/// For bins of 0.1 Hz.
const FINER: usize = 4;
/// Harmonics are followed up to here.
const HIGHEST_HZ: f64 = 40.0;
/// A faster signal is first averaged down to no less than this, which saves time.
const WORKING_RATE_HZ: f64 = 140.0;
/// Below this, the spectrum is that of the filters.
const LOWEST_HZ: f64 = 1.0;
/// The SD of the Gaussian that smooths a spectrum, since a broad and ragged peak has no steady top bin.
const SMOOTHING_HZ: f64 = 0.5;
/// A smoothed peak is clear if it falls to this share of its height, on both sides, within the next distance.
const PEAK_FOOT: f64 = 0.33;
const PEAK_REACH_HZ: f64 = 2.5;

pub struct Window {
    /// The unbroken stretch that it lies in.
    pub stretch: usize,
    pub middle_s: f64,
    /// Summed over the axes.
    pub spectrum: Spectrum,
}

pub struct Windows {
    /// In order of time.
    pub list: Vec<Window>,
    /// Each stretch, as far as windows reach.
    pub stretches_s: Vec<Interval>,
}

fn sinc(angle: f64) -> f64 {
    if angle == 0.0 {
        1.0
    } else {
        angle.sin() / angle
    }
}

/// The share of a rhythm's power that is left once the sensor's local mean is subtracted. It is applied to whole lines,
/// since its ripple would shift a peak if it were applied to bins.
pub fn kept_by_levelling(hz: f64) -> f64 {
    (1.0 - sinc(TAU * hz * LEVEL_REACH_S)).powi(2)
}

impl Windows {
    pub fn of(signal: &Stretches) -> Self {
        let merged = ((signal.rate_hz / WORKING_RATE_HZ) as usize).max(1);
        let rate_hz = signal.rate_hz / merged as f64;
        let length = (WINDOW_S * rate_hz).round() as usize;
        let step = (STEP_S * rate_hz).round() as usize;
        let highest_hz = HIGHEST_HZ.min(HIGHEST_EDGE * rate_hz);
        let mut spectra = ShortSpectra::new(length, FINER, rate_hz);
        // Averaging neighbours takes a little of the higher frequencies, which is given back.
        let gain = |hz: f64| (sinc(PI * hz / rate_hz) / sinc(PI * hz / signal.rate_hz)).powi(2);
        let empty = spectra.sum([], highest_hz);
        let gains: Vec<f64> = (0..empty.density.len())
            .map(|bin| gain(empty.hz(bin)))
            .collect();

        let mut list = Vec::new();
        let mut stretches_s = Vec::new();
        for (index, stretch) in signal.list.iter().enumerate() {
            let rows: Vec<Vec<f64>> = stretch
                .rows
                .iter()
                .map(|row| row.chunks_exact(merged).map(mean).collect())
                .collect();
            for start in (0..)
                .step_by(step)
                .take_while(|start| start + length <= rows[0].len())
            {
                let mut spectrum = spectra.sum(
                    rows.iter().map(|row| &row[start..start + length]),
                    highest_hz,
                );
                spectrum
                    .density
                    .iter_mut()
                    .zip(&gains)
                    .for_each(|(density, gain)| *density /= gain);
                let middle_s = stretch.start_s + (start as f64 + length as f64 / 2.0) / rate_hz;
                list.push(Window {
                    stretch: index,
                    middle_s,
                    spectrum,
                });
            }
            stretches_s.push(Interval::new(stretch.start_s, signal.end_of_s(stretch)));
        }
        Self { list, stretches_s }
    }

    /// The logarithm of the mean power within `band_hz`.
    pub fn log_power(&self, band_hz: Interval) -> Reading {
        let powers: Vec<f64> = self
            .list
            .iter()
            .map(|window| window.spectrum.power(band_hz.start, band_hz.end))
            .collect();
        Reading::of(&powers, |powers| {
            (powers.iter().copied().sum::<f64>() / powers.len() as f64).ln()
        })
    }

    /// The frequency of the smoothed spectrum's highest point within `band_hz`, and whether that is a clear peak.
    pub fn smoothed_peak(&self, band_hz: Interval) -> Option<(Reading, bool)> {
        let smooth = smoothed(&mean_spectrum(&self.list)?);
        let top = smooth.highest(band_hz.start, band_hz.end)?;
        let has_foot = |low_hz: f64, high_hz: f64| {
            let flank = &smooth.density[smooth.bins(low_hz.max(LOWEST_HZ), high_hz)];
            flank
                .iter()
                .any(|density| *density < PEAK_FOOT * smooth.density[top])
        };
        let top_hz = smooth.hz(top);
        let is_clear =
            has_foot(top_hz - PEAK_REACH_HZ, top_hz) && has_foot(top_hz, top_hz + PEAK_REACH_HZ);

        let peak_hz = |windows: &[&Window]| {
            let Some(spectrum) = mean_spectrum(windows.iter().copied()) else {
                return f64::NAN;
            };
            let smooth = smoothed(&spectrum);
            let bins = smooth.bins(band_hz.start, band_hz.end);
            let top = largest(bins.clone(), |bin| smooth.density[bin]).unwrap_or(top);
            let is_inside = top > bins.start && top + 1 < bins.end;
            smooth.step_hz
                * if is_inside {
                    refine(&smooth.density, top)
                } else {
                    top as f64
                }
        };
        Some((Reading::of(&self.list, peak_hz), is_clear))
    }
}

/// None of no windows.
pub fn mean_spectrum<'a>(windows: impl IntoIterator<Item = &'a Window>) -> Option<Spectrum> {
    let mut windows = windows.into_iter();
    let mut sum = windows.next()?.spectrum.clone();
    let mut count = 1.0;
    for window in windows {
        sum.density
            .iter_mut()
            .zip(&window.spectrum.density)
            .for_each(|(sum, density)| *sum += density);
        count += 1.0;
    }
    sum.density.iter_mut().for_each(|sum| *sum /= count);
    Some(sum)
}

fn smoothed(spectrum: &Spectrum) -> Spectrum {
    let at = |bin: usize| {
        let hz = spectrum.hz(bin);
        let weight =
            |other: usize| (-0.5 * ((spectrum.hz(other) - hz) / SMOOTHING_HZ).powi(2)).exp();
        let around = spectrum.bins(hz - 4.0 * SMOOTHING_HZ, hz + 4.0 * SMOOTHING_HZ);
        around
            .map(|other| weight(other) * spectrum.density[other])
            .sum()
    };
    Spectrum {
        step_hz: spectrum.step_hz,
        density: (0..spectrum.density.len()).map(at).collect(),
    }
}
