//! The measures of one motion sensor.

use ndarray::Array2;
use rolandic_common::text::{amount, brief};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_signal::components::eigen;

use super::artefacts::Proposal;
use super::calibration::{MILLI_G, calibrated};
use super::course::{Frames, Spectrogram};
use super::reading::{Reader, Signal};
use super::regularity::{self, Entropy};
use super::settings::FrequencyMethod;
use super::spectral::{AGREEMENT_HZ, Spectral};
use super::verdict::{self, EPISODE_WINDOWS, Tremor, Verdict};
use super::views::{Trace, shown};
use super::windows::{STEP_S, WINDOW_S, Windows, mean_spectrum};
use crate::log::Log;
use crate::pipeline::{Stretch, Stretches};
use crate::{Curve, Finding, Qualifiers};

/// The spectra of all windows have to fit in the memory of WebAssembly.
const LONGEST_S: f64 = 48.0 * 3600.0;

pub struct Sensor {
    /// Milli-g if it is calibrated, and otherwise the file's.
    pub unit: String,
    /// The milli-g in one unit, if the steady part of an uncalibrated sensor is gravity.
    pub gravity_calibration: Option<f64>,
    pub duration_s: f64,
    pub verdict: Verdict,
    pub method: FrequencyMethod,
    /// The density over Hz of all short windows, summed over the axes.
    pub windows_spectrum: Curve,
    /// Along the main direction. The close view shows a tremor at its strongest.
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
    pub(super) windows: Windows,
}

impl Sensor {
    pub(super) fn measure(
        signal: Signal,
        reader: &Reader,
        of: &Qualifiers,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let settings = reader.settings;
        let signal = calibrated(signal, settings);
        let axes = signal.names.len();
        if signal.stretches.duration_s() > LONGEST_S {
            let message = "The sensor's signal is too long to analyse at once. Choose at most 48 hours of it as the Time range.";
            return Err(Error::over_limit(message));
        }

        // 1. Whether there is a tremor, from short windows.
        let windows = Windows::of(&signal.stretches);
        let verdict = verdict::judge(&windows, settings.tremor_hz, signal.unit == MILLI_G);
        if !windows.list.is_empty() {
            log.did(format!(
                "Tremor was sought from {} Hz in Hann windows of {WINDOW_S} s, {STEP_S} s apart and summed over the axes. An episode is {EPISODE_WINDOWS} or more windows in a row in which one rhythm and its harmonics hold most of the power.",
                settings.tremor_hz
            ));
        }

        // 2. The main direction, and its period.
        let motion = main_direction(&signal.stretches, axes);
        if axes > 1 {
            log.did("For the trace and the thesis's measures, the axes were projected on their first principal component.");
        }
        let (autocorrelation, autocorrelation_hz) =
            regularity::autocorrelation(&motion, reader.power_hz, settings.peak_reach_ms);

        let frames = Frames::of(&signal.stretches, reader.power_hz);
        let mut sensor = Self {
            unit: signal.unit.clone(),
            gravity_calibration: signal.gravity.map(|gravity| 1000.0 / gravity),
            duration_s: motion.duration_s(),
            method: settings.frequency_method,
            windows_spectrum: mean_spectrum(&windows.list)
                .as_ref()
                .map(shown)
                .unwrap_or_default(),
            trace: Trace::of(&motion, verdict.present().map(|tremor| tremor.strongest_s)),
            verdict,
            autocorrelation,
            autocorrelation_hz,
            spectral: None,
            spectrogram: frames.spectrogram(),
            above_limit_percent: None,
            entropy: None,
            proposals: Vec::new(),
            axes,
            motion,
            windows,
        };
        sensor.account_for_frequency(reader, of, log);
        sensor.warn_of_unit(log);

        // 3. Spectrum, time above the limits, and entropy (Kovács 2008).
        sensor.spectral = Spectral::of(&sensor, &signal, reader, of, log);
        if sensor.is_calibrated() {
            sensor.hold_against_limits(&frames, reader, log);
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

    pub fn tremor(&self) -> Option<&Tremor> {
        self.verdict.present()
    }

    /// By the chosen method. Without a tremor there is only the autocorrelation's, which then means little.
    pub fn frequency_hz(&self) -> Option<f64> {
        match (self.method, self.tremor()) {
            (FrequencyMethod::Episodes, Some(tremor)) => Some(tremor.frequency_hz),
            _ => self.autocorrelation_hz,
        }
    }

    /// Whether the chosen method gives another frequency than the episodes of tremor have.
    pub fn methods_disagree(&self) -> bool {
        let both = self.tremor().zip(self.frequency_hz());
        both.is_some_and(|(tremor, hz)| (hz - tremor.frequency_hz).abs() > AGREEMENT_HZ)
    }

    /// Of the spectrum's highest bin.
    pub fn peak_hz(&self) -> Option<f64> {
        Some(self.spectral.as_ref()?.peak_hz)
    }

    /// Where its coherence with other signals is read.
    pub(super) fn coupling_hz(&self) -> Option<f64> {
        let tremor = self
            .tremor()
            .filter(|_| self.method == FrequencyMethod::Episodes);
        tremor.map(|tremor| tremor.frequency_hz).or(self.peak_hz())
    }

    /// From peak to peak: of the tremor while it lasts, or else of all movement in the band.
    pub fn displacement_mm(&self) -> Option<f64> {
        self.tremor()
            .and_then(|tremor| tremor.displacement_mm)
            .or_else(|| self.spectral.as_ref()?.displacement_mm)
    }

    pub fn approximate_entropy(&self) -> Option<f64> {
        self.entropy.as_ref()?.approximate
    }

    /// Why its frequencies may mean nothing.
    pub fn doubt(&self) -> Option<&'static str> {
        match self.verdict {
            Finding::Present(_) => None,
            Finding::Absent(_) => Some("no tremor"),
            Finding::Undecided(_) => Some("tremor undecided"),
        }
    }

    pub(super) fn warn_of_verdict(&self, of: &Qualifiers, log: &mut Log) {
        match &self.verdict {
            Finding::Present(_) => {}
            Finding::Absent(quiet) => {
                let message = format!(
                    "No tremor dominates, so the frequencies say little. A steady one of {} RMS would have been seen.",
                    amount(quiet.visible_amplitude, &self.unit)
                );
                log.warn_of(of, Code::NoDominantTremor, message);
            }
            Finding::Undecided(reason) => {
                log.warn_of(
                    of,
                    Code::NoVerdict,
                    format!("It is undecided whether there is a tremor, because {reason}."),
                );
            }
        }
    }

    fn account_for_frequency(&self, reader: &Reader, of: &Qualifiers, log: &mut Log) {
        if self.method == FrequencyMethod::Episodes && self.tremor().is_some() {
            log.did("A tremor's frequency is the mean fundamental of its episodes.");
        } else if self.autocorrelation_hz.is_some() {
            let whose = if self.method == FrequencyMethod::Episodes {
                "Without a tremor, the"
            } else {
                "The"
            };
            log.did(format!(
                "{whose} frequency is that of the autocorrelation's first tall peak from {} Hz.",
                reader.power_hz
            ));
        }
        if self.frequency_hz().is_none() {
            let message = format!(
                "The autocorrelation has no peak from {} Hz, so it gives no frequency.",
                reader.power_hz
            );
            log.warn_of(of, Code::NoPeriod, message);
        }
    }

    fn warn_of_unit(&self, log: &mut Log) {
        if self.is_calibrated() {
            return;
        }
        let message = "The sensor's unit is no known acceleration, so sizes are in its own unit, and displacement and the time above the limit are left out. If it is an accelerometer, give its Calibration.";
        log.warn(Code::Uncalibrated, message);
        if self.gravity_calibration.is_some() {
            let message = "The sensor's three axes hold a steady pull. If they read zero without acceleration, that is gravity, and can be taken as the Calibration.";
            log.warn(Code::GravityCalibration, message);
        }
    }

    fn hold_against_limits(&mut self, frames: &Frames, reader: &Reader, log: &mut Log) {
        let settings = reader.settings;
        let each = self
            .spectral
            .iter_mut()
            .flat_map(|spectral| &mut spectral.axes);
        for (index, (axis, &limit)) in each.zip(&settings.axis_limits).enumerate() {
            axis.above_limit_percent = frames.percent_above(index..index + 1, limit, settings);
        }
        let limit = if self.axes == 1 {
            settings.one_axis_limit
        } else {
            settings.three_axes_limit
        };
        let Some(limit) = limit else { return };
        self.above_limit_percent = frames.percent_above(0..self.axes, limit, settings);
        let window = brief(settings.power_window_s);
        if self.above_limit_percent.is_some() {
            log.did(format!(
                "The time above the limit is the share of windows of {window} s, {} s apart, with more than {} milli-g².",
                brief(settings.power_step_s),
                brief(limit)
            ));
        } else {
            let message = format!(
                "The time above the power limit is left out where no unbroken stretch lasts {window} s."
            );
            log.warn(Code::TooShort, message);
        }
    }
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
