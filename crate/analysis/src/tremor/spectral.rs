//! The thesis's measures of a sensor's spectrum over the whole recording.

use std::f64::consts::TAU;

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, significant};
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::reading::{Reader, Signal};
use super::regularity;
use super::sensor::Sensor;
use super::settings::FrequencyMethod;
use super::verdict::MM_PER_S2;
use super::views::shown;
use crate::log::Log;
use crate::pipeline::{Stretch, Stretches};
use crate::{Curve, Qualifiers};

/// Below this share of the power near the highest bin, no tremor dominates by the thesis's rule.
const DOMINANT_PERCENT: f64 = 50.0;
/// What counts as near.
const PEAK_REACH_HZ: f64 = 0.75;
/// Two frequencies disagree when they are further apart than this.
pub const AGREEMENT_HZ: f64 = 0.5;
/// A counted peak has this many rises before it, and as many falls after (Kovács 2008).
const FLANK_BINS: usize = 3;
/// Two blocks that overlap by half take this many lengths.
const TWO_BLOCKS: f64 = 1.5;

pub struct Spectral {
    /// The density along the main direction, over Hz.
    pub curve: Curve,
    /// Of the highest bin.
    pub peak_hz: f64,
    pub peak_share_percent: f64,
    pub peak_count: usize,
    /// Only of a tremor's own peak.
    pub shape: Option<PeakShape>,
    /// Over all axes, in the sensor's unit squared.
    pub total_power: f64,
    /// Of all the movement in the band, from peak to peak. It takes a calibration.
    pub displacement_mm: Option<f64>,
    /// Each by itself, if there are several.
    pub axes: Vec<AxisSpectrum>,
    pub(super) block_s: f64,
}

pub struct AxisSpectrum {
    pub of: Qualifiers,
    pub name: String,
    pub power: f64,
    pub peak_hz: Option<f64>,
    pub above_limit_percent: Option<f64>,
}

pub struct PeakShape {
    pub half_power_width_hz: Option<f64>,
    pub stability_index_hz: Option<f64>,
}

fn longest_s(signal: &Stretches) -> f64 {
    signal.list.iter().map(Stretch::len).max().unwrap_or(0) as f64 / signal.rate_hz
}

/// With blocks of about `block_s`, or half as long if the signal holds none of those but two of these.
pub fn welch_for(signal: &Stretches, block_s: f64) -> Welch {
    let full = Welch::near(block_s, signal.rate_hz);
    let half = Welch::near(block_s / 2.0, signal.rate_hz);
    let is_short = (TWO_BLOCKS * half.block_s()..full.block_s()).contains(&longest_s(signal));
    if is_short { half } else { full }
}

impl Spectral {
    /// None if no stretch holds a block.
    pub(super) fn of(
        sensor: &Sensor,
        signal: &Signal,
        reader: &Reader,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Option<Self> {
        let band_hz = reader.power_hz;
        let welch = welch_for(&sensor.motion, reader.settings.block_s);
        let block = significant(welch.block_s(), 3);
        let Some(spectrum) = welch.spectrum(sensor.motion.row(0)) else {
            let message = format!(
                "The longest unbroken stretch has {} s, and a block of the spectrum needs {block} s, so the total power and the peak's shape are left out. Shorten the Spectrum block, or record for longer.",
                significant(longest_s(&sensor.motion), 3)
            );
            log.warn_of(of, Code::TooShort, message);
            return None;
        };
        log.did(format!("Power and peaks are from {band_hz} Hz in Welch's spectrum, with Hamming windows of {block} s that overlap by half."));

        let top = spectrum.highest(band_hz.start, band_hz.end)?;
        let peak_hz = spectrum.hz(top);
        let near_peak = spectrum.power(
            band_hz.start.max(peak_hz - PEAK_REACH_HZ),
            band_hz.end.min(peak_hz + PEAK_REACH_HZ),
        );
        let of_axes: Vec<Spectrum> = (0..sensor.axes)
            .filter_map(|axis| welch.spectrum(signal.stretches.row(axis)))
            .collect();
        let axis = |(name, spectrum): (&String, &Spectrum)| AxisSpectrum {
            of: of.channel(&format!(
                "{}: {name}",
                of.channel.as_deref().unwrap_or_default()
            )),
            name: name.clone(),
            power: spectrum.power(band_hz.start, band_hz.end),
            peak_hz: spectrum
                .highest(band_hz.start, band_hz.end)
                .map(|top| spectrum.hz(top)),
            above_limit_percent: None,
        };
        let axes: Vec<AxisSpectrum> = signal.names.iter().zip(&of_axes).map(axis).collect();
        let mut spectral = Self {
            curve: shown(&spectrum),
            peak_hz,
            peak_share_percent: 100.0 * near_peak / spectrum.power(band_hz.start, band_hz.end),
            peak_count: peak_count(&spectrum, band_hz),
            shape: None,
            total_power: axes.iter().map(|axis| axis.power).sum(),
            displacement_mm: sensor
                .is_calibrated()
                .then(|| displacement_mm(&of_axes, band_hz)),
            axes: if sensor.axes > 1 { axes } else { Vec::new() },
            block_s: welch.block_s(),
        };
        spectral.warn_of_peak(sensor, band_hz, of, log);
        if let Some(top) = spectral.tremor_bin(sensor, &spectrum, top) {
            spectral.shape = PeakShape::at(top, &spectrum, sensor, of, log);
        }
        Some(spectral)
    }

    fn dominates(&self) -> bool {
        self.peak_share_percent >= DOMINANT_PERCENT
    }

    /// The bin whose peak is the tremor's own. `top` is the highest.
    fn tremor_bin(&self, sensor: &Sensor, spectrum: &Spectrum, top: usize) -> Option<usize> {
        match sensor
            .tremor()
            .filter(|_| sensor.method == FrequencyMethod::Episodes)
        {
            Some(tremor) => spectrum.highest(
                tremor.frequency_hz - PEAK_REACH_HZ,
                tremor.frequency_hz + PEAK_REACH_HZ,
            ),
            None => self.dominates().then_some(top),
        }
    }

    fn warn_of_peak(&self, sensor: &Sensor, band_hz: Interval, of: &Qualifiers, log: &mut Log) {
        if self.dominates() {
            if let Some(other_hz) = sensor
                .autocorrelation_hz
                .filter(|hz| (hz - self.peak_hz).abs() > AGREEMENT_HZ)
            {
                let message = format!(
                    "The autocorrelation gives {} Hz and the spectrum {} Hz. A harmonic can be the taller peak; count the cycles on the trace or a video.",
                    significant(other_hz, 3),
                    significant(self.peak_hz, 3)
                );
                log.warn_of(of, Code::FrequencyDisagreement, message);
            }
        } else if sensor.method == FrequencyMethod::Autocorrelation {
            let message = format!(
                "By the thesis's rule no tremor dominates: only {}% of the power from {band_hz} Hz lies near the highest peak. Its frequencies then say little, and the peak's width and stability are left out.",
                brief(self.peak_share_percent.floor())
            );
            log.warn_of(of, Code::NoDominantTremor, message);
        }
    }
}

impl PeakShape {
    fn at(
        top: usize,
        spectrum: &Spectrum,
        sensor: &Sensor,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Option<Self> {
        let density = &spectrum.density;
        if density[top - 1].max(density[(top + 1).min(density.len() - 1)]) > density[top] {
            let message = "The spectrum goes on rising outside the band, so its highest bin there is no peak. Slow movement can cause this.";
            log.warn_of(of, Code::PeakAtEdge, message);
            return None;
        }
        Some(Self {
            half_power_width_hz: spectrum.half_power_width_hz(top),
            stability_index_hz: regularity::stability_index_hz(&sensor.motion, spectrum.hz(top)),
        })
    }
}

fn peak_count(spectrum: &Spectrum, band_hz: Interval) -> usize {
    let density = &spectrum.density;
    let rises = |bin: usize| {
        density
            .get(bin + 1)
            .is_some_and(|next| *next > density[bin])
    };
    let is_peak = |&bin: &usize| {
        bin >= FLANK_BINS
            && (bin - FLANK_BINS..bin).all(rises)
            && !(bin..bin + FLANK_BINS).any(rises)
    };
    spectrum
        .bins(band_hz.start, band_hz.end)
        .filter(is_peak)
        .count()
}

/// From peak to peak, for a sine of the same power. `axes` are in milli-g.
fn displacement_mm(axes: &[Spectrum], band_hz: Interval) -> f64 {
    let twice_integrated = |axis: &Spectrum| {
        let bins = axis.bins(band_hz.start, band_hz.end);
        bins.map(|bin| axis.density[bin] * axis.step_hz / (TAU * axis.hz(bin)).powi(4))
            .sum::<f64>()
    };
    // A sine spans 2√2 times its RMS.
    MM_PER_S2 * (8.0 * axes.iter().map(twice_integrated).sum::<f64>()).sqrt()
}
