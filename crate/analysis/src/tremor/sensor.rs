//! The measures of one motion sensor.

use std::f64::consts::TAU;

use ndarray::Array2;
use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Progress, Result};
use rolandic_signal::components::eigen;
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::artefacts::Proposal;
use super::course::{Frames, Spectrogram};
use super::reading::{Reader, Signal};
use super::regularity::{self, Entropy};
use super::views::{Trace, shown};
use super::{HIGH_HZ, LOW_HZ, MILLI_G, TremorSettings, roles};
use crate::log::Log;
use crate::pipeline::{Stretch, Stretches};
use crate::{Curve, Qualifiers};

/// Below this share of the power near the highest bin, no tremor dominates.
const DOMINANT_PERCENT: f64 = 50.0;
/// What counts as near.
const PEAK_REACH_HZ: f64 = 0.75;
/// The two frequencies disagree when they are further apart than this.
const AGREEMENT_HZ: f64 = 0.5;
/// A counted peak has this many rises before it, and as many falls after (Kovács 2008).
const FLANK_BINS: usize = 3;
/// One milli-g.
const MM_PER_S2: f64 = 9.80665;

pub struct Sensor {
    /// Milli-g if it is calibrated, and otherwise the file's.
    pub unit: String,
    pub duration_s: f64,
    /// Along the main direction.
    pub trace: Trace,
    /// Over seconds.
    pub autocorrelation: Curve,
    pub autocorrelation_hz: Option<f64>,
    /// None if no stretch holds a block.
    pub spectral: Option<Spectral>,
    pub spectrogram: Spectrogram,
    pub above_limit_percent: Option<f64>,
    pub entropy: Option<Entropy>,
    pub proposals: Vec<Proposal>,
    pub(super) axes: usize,
    /// Along the main direction.
    pub(super) motion: Stretches,
}

/// What the spectrum of the whole recording shows.
pub struct Spectral {
    /// The density along the main direction, over Hz.
    pub curve: Curve,
    /// Of the highest bin.
    pub peak_hz: f64,
    pub peak_share_percent: f64,
    pub dominates: bool,
    /// Whether the autocorrelation gives another frequency.
    pub disagrees: bool,
    pub peak_count: usize,
    /// Only of a true peak that dominates.
    pub shape: Option<PeakShape>,
    /// Over all axes, in the sensor's unit squared.
    pub total_power: f64,
    /// From peak to peak. It takes a calibration.
    pub displacement_mm: Option<f64>,
    pub(super) spectrum: Spectrum,
}

pub struct PeakShape {
    pub half_power_width_hz: Option<f64>,
    pub stability_index_hz: Option<f64>,
}

impl Sensor {
    pub(super) fn measure(
        signal: Signal,
        proposals: Vec<Proposal>,
        reader: &Reader,
        of: &Qualifiers,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let settings = reader.settings;
        let count = signal.names.len();
        let (axes, unit) = calibrated(signal, settings);
        let motion = main_direction(&axes, count);
        if count > 1 {
            log.did("The axes were projected on their first principal component.");
        }

        let (autocorrelation, autocorrelation_hz) =
            regularity::autocorrelation(&motion, Interval::new(LOW_HZ, HIGH_HZ));
        if autocorrelation_hz.is_none() {
            log.warn_of(
                of,
                Code::NoPeriod,
                "The autocorrelation has no peak from 3 to 15 Hz, so there is no frequency.",
            );
        }
        log.did("The frequency is that of the autocorrelation's first tall peak from 3 to 15 Hz.");

        let frames = Frames::of(&axes);
        let mut sensor = Self {
            unit,
            duration_s: axes.duration_s(),
            trace: Trace::of(&motion),
            autocorrelation,
            autocorrelation_hz,
            spectral: None,
            spectrogram: frames.spectrogram(),
            above_limit_percent: None,
            entropy: None,
            proposals,
            axes: count,
            motion,
        };
        sensor.spectral = sensor.spectral(&axes, settings, of, log);

        let limit = if count == 1 {
            settings.one_axis_limit
        } else {
            settings.three_axes_limit
        };
        if let Some(limit) = limit.filter(|_| sensor.is_calibrated()) {
            sensor.above_limit_percent = frames.percent_above(limit);
            if sensor.above_limit_percent.is_none() {
                log.warn_of(
                    of,
                    Code::TooShort,
                    "No unbroken stretch lasts 20 s, so the time above the limit is left out.",
                );
            }
        }
        if let Some(scales) = settings.scales {
            sensor.entropy = Some(Entropy::of(
                &sensor.motion,
                scales as usize,
                &reader.runs[0],
                of,
                log,
                progress,
            )?);
        }
        Ok(sensor)
    }

    pub fn is_calibrated(&self) -> bool {
        self.unit == MILLI_G
    }

    /// Of the spectrum's highest bin.
    pub fn peak_hz(&self) -> Option<f64> {
        Some(self.spectral.as_ref()?.peak_hz)
    }

    /// None where there is no spectrum to tell.
    pub fn dominates(&self) -> Option<bool> {
        Some(self.spectral.as_ref()?.dominates)
    }

    pub fn approximate_entropy(&self) -> Option<f64> {
        self.entropy.as_ref()?.approximate
    }

    fn spectral(
        &self,
        axes: &Stretches,
        settings: &TremorSettings,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Option<Spectral> {
        let welch = Welch::near(settings.block_s, axes.rate_hz);
        let block = significant(welch.block_s(), 3);
        let Some(spectrum) = welch.spectrum(self.motion.row(0)) else {
            let longest = axes.list.iter().map(Stretch::len).max().unwrap_or(0);
            let message = format!(
                "The longest unbroken stretch has {} s, and a block of the spectrum needs {block} s. So the spectrum's measures are left out, and it is unknown whether a tremor dominates. Lower block_s, or record for longer.",
                significant(longest as f64 / axes.rate_hz, 3)
            );
            log.warn_of(of, Code::TooShort, message);
            return None;
        };
        log.did(format!("The sensor's spectrum is Welch's, with Hamming windows of {block} s that overlap by half."));

        let top = spectrum.highest(LOW_HZ, HIGH_HZ)?;
        let peak_hz = spectrum.hz(top);
        let near_peak = spectrum.power(
            LOW_HZ.max(peak_hz - PEAK_REACH_HZ),
            HIGH_HZ.min(peak_hz + PEAK_REACH_HZ),
        );
        let peak_share_percent = 100.0 * near_peak / spectrum.power(LOW_HZ, HIGH_HZ);
        let of_axes: Vec<Spectrum> = (0..self.axes)
            .filter_map(|axis| welch.spectrum(axes.row(axis)))
            .collect();
        let mut spectral = Spectral {
            curve: shown(&spectrum),
            peak_hz,
            peak_share_percent,
            dominates: peak_share_percent >= DOMINANT_PERCENT,
            disagrees: self
                .autocorrelation_hz
                .is_some_and(|hz| (hz - peak_hz).abs() > AGREEMENT_HZ),
            peak_count: peak_count(&spectrum),
            shape: None,
            total_power: of_axes.iter().map(|axis| axis.power(LOW_HZ, HIGH_HZ)).sum(),
            displacement_mm: self.is_calibrated().then(|| displacement_mm(&of_axes)),
            spectrum,
        };
        spectral.shape = self.peak_shape(&spectral, top, of, log);
        if !self.is_calibrated() {
            let message = "The sensor's unit is no known acceleration, so sizes are in its own unit, and displacement and the time above the limit are left out. If it is an accelerometer, set calibration.";
            log.warn(Code::Uncalibrated, message);
        }
        Some(spectral)
    }

    fn peak_shape(
        &self,
        spectral: &Spectral,
        top: usize,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Option<PeakShape> {
        if !spectral.dominates {
            let message = format!(
                "No tremor dominates: only {}% of the power from 3 to 15 Hz lies near the highest peak. The frequencies then say little, and the peak's width and stability are left out.",
                brief(spectral.peak_share_percent.floor())
            );
            log.warn_of(of, Code::NoDominantTremor, message);
            return None;
        }
        if let Some(other_hz) = self.autocorrelation_hz.filter(|_| spectral.disagrees) {
            let message = format!(
                "The autocorrelation gives {} Hz and the spectrum {} Hz. A harmonic can be the taller peak; count the cycles on the trace or a video.",
                significant(other_hz, 3),
                significant(spectral.peak_hz, 3)
            );
            log.warn_of(of, Code::FrequencyDisagreement, message);
        }
        let density = &spectral.spectrum.density;
        if density[top - 1].max(density[(top + 1).min(density.len() - 1)]) > density[top] {
            let message = "The spectrum goes on rising outside 3 to 15 Hz, so its highest bin there is no peak. Slow movement can cause this.";
            log.warn_of(of, Code::PeakAtEdge, message);
            return None;
        }
        Some(PeakShape {
            half_power_width_hz: spectral.spectrum.half_power_width_hz(top),
            stability_index_hz: regularity::stability_index_hz(&self.motion, spectral.peak_hz),
        })
    }
}

/// The axes in milli-g if their unit or the settings allow it, and their unit.
fn calibrated(signal: Signal, settings: &TremorSettings) -> (Stretches, String) {
    let Some(factor) = roles::milli_g_in(&signal.unit).or(settings.calibration) else {
        return (signal.stretches, signal.unit);
    };
    let axes = signal
        .stretches
        .changed(|row| row.iter_mut().for_each(|value| *value *= factor));
    (axes, MILLI_G.into())
}

/// The axes along their first principal component. The length of their vector would double the frequency.
fn main_direction(axes: &Stretches, count: usize) -> Stretches {
    let means: Vec<f64> = (0..count).map(|axis| axes.moments(axis).mean).collect();
    let covariance = Array2::from_shape_fn((count, count), |(a, b)| {
        let pairs = axes
            .list
            .iter()
            .flat_map(|stretch| stretch.rows[a].iter().zip(&stretch.rows[b]));
        pairs.map(|(x, y)| (x - means[a]) * (y - means[b])).sum()
    });
    let weights = eigen(&covariance).1;
    let project = |stretch: &Stretch| {
        let along = |at: usize| {
            (0..count)
                .map(|axis| weights[(0, axis)] * (stretch.rows[axis][at] - means[axis]))
                .sum()
        };
        Stretch {
            start_s: stretch.start_s,
            rows: vec![(0..stretch.len()).map(along).collect()],
        }
    };
    Stretches {
        rate_hz: axes.rate_hz,
        list: axes.list.iter().map(project).collect(),
    }
}

fn peak_count(spectrum: &Spectrum) -> usize {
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
    spectrum.bins(LOW_HZ, HIGH_HZ).filter(is_peak).count()
}

/// From peak to peak, for a sine of the same power. `axes` are in milli-g.
fn displacement_mm(axes: &[Spectrum]) -> f64 {
    let twice_integrated = |axis: &Spectrum| {
        let bins = axis.bins(LOW_HZ, HIGH_HZ);
        bins.map(|bin| axis.density[bin] * axis.step_hz / (TAU * axis.hz(bin)).powi(4))
            .sum::<f64>()
    };
    // A sine spans 2√2 times its RMS.
    MM_PER_S2 * (8.0 * axes.iter().map(twice_integrated).sum::<f64>()).sqrt()
}
