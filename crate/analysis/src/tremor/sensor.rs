//! The measures of one motion sensor.

use std::f64::consts::PI;

use ndarray::Array2;
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Progress, Result};
use rolandic_recording::Recording;
use rolandic_signal::components::eigen;
use rolandic_signal::correlation;
use rolandic_signal::entropy::Matches;
use rolandic_signal::filter::{Filter, HIGHEST_EDGE};
use rolandic_signal::moments::{extent, mean, moving_mean, quantile};
use rolandic_signal::peaks::{local_maxima, refine};
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::{HIGH_HZ, LOW_HZ, MILLI_G, TremorSettings, add_spectrum, add_trace, course, squared};
use crate::Qualifiers;
use crate::outcome::Findings;
use crate::signals::{Signal, Stretch};

/// Below this share of the power near the highest bin, in percent, no tremor dominates.
pub const DOMINANT_SHARE: f64 = 50.0;
/// The two frequencies disagree when they are further apart than this.
pub const AGREEMENT_HZ: f64 = 0.5;

/// What later steps need of a sensor.
pub struct Sensor {
    /// Along its main direction.
    pub motion: Signal,
    pub unit: String,
    pub axes: usize,
    pub spectrum: Option<Spectrum>,
}

/// The axes along their first principal component. The length of their vector would double the frequency.
fn main_direction(axes: &Signal, count: usize) -> Signal {
    let means: Vec<f64> = (0..count).map(|axis| axes.moments(axis).mean).collect();
    let covariance = Array2::from_shape_fn((count, count), |(a, b)| {
        let pairs = axes
            .stretches
            .iter()
            .flat_map(|stretch| stretch.rows[a].iter().zip(&stretch.rows[b]));
        pairs.map(|(x, y)| (x - means[a]) * (y - means[b])).sum()
    });
    let weights = eigen(&covariance).1;
    let project = |stretch: &Stretch| {
        let at = |at: usize| {
            (0..count)
                .map(|axis| weights[(0, axis)] * (stretch.rows[axis][at] - means[axis]))
                .sum()
        };
        Stretch {
            start_s: stretch.start_s,
            rows: vec![(0..stretch.len()).map(at).collect()],
        }
    };
    Signal {
        rate_hz: axes.rate_hz,
        stretches: axes.stretches.iter().map(project).collect(),
    }
}

/// Of the maxima between 1/15 and 1/3 s, the first that is within 10% of the tallest. Simply taking the tallest would
/// halve many fast tremors.
fn autocorrelation_hz(motion: &Signal, of: &Qualifiers, findings: &mut Findings) -> Option<f64> {
    let (reach, finer) = (
        motion.rate_hz.round() as usize,
        (1000.0 / motion.rate_hz).ceil() as usize,
    );
    let pairs: Vec<_> = motion
        .row(0)
        .into_iter()
        .map(|values| (values, values))
        .collect();
    let (curve, fine_hz) = (
        &correlation::normalised(&pairs, reach, finer)[reach * finer..],
        motion.rate_hz * finer as f64,
    );
    let (lags_s, values): (Vec<f64>, Vec<f64>) = curve
        .iter()
        .enumerate()
        .step_by(curve.len().div_ceil(600))
        .map(|(lag, value)| (lag as f64 / fine_hz, value))
        .unzip();
    findings.curve("autocorrelation", of, (&lags_s, "s"), (&values, ""));
    let mut maxima = local_maxima(curve);
    maxima.retain(|&lag| (LOW_HZ..=HIGH_HZ).contains(&(fine_hz / lag as f64)));
    let tallest = extent(maxima.iter().map(|&lag| curve[lag])).1;
    Some(
        fine_hz
            / refine(
                curve,
                *maxima
                    .iter()
                    .find(|&&lag| curve[lag] >= tallest - 0.1 * tallest.abs())?,
            ),
    )
}

/// The interquartile range of the change in frequency from cycle to cycle (di Biase and others 2017).
fn stability_index_hz(motion: &Signal, peak_hz: f64) -> Option<f64> {
    let rate_hz = motion.rate_hz;
    let filter = Filter::band_pass(
        3,
        peak_hz - 2.0,
        (peak_hz + 2.0).min(HIGHEST_EDGE * rate_hz),
        rate_hz,
    );
    let mut changes = Vec::new();
    for values in motion
        .clone()
        .changed(|row| filter.zero_phase(row, rate_hz as usize))
        .row(0)
    {
        // Between two samples the wave is taken as a sine. A straight line would add jitter at low rates.
        let turn = 2.0 * PI * peak_hz / rate_hz;
        let crossing = |at: usize| {
            at as f64
                + (-values[at] * turn.sin()).atan2(values[at + 1] - values[at] * turn.cos()) / turn
        };
        let upward: Vec<f64> = (0..values.len() - 1)
            .filter(|&at| values[at] < 0.0 && values[at + 1] >= 0.0)
            .map(crossing)
            .collect();
        changes.extend(
            upward
                .windows(3)
                .map(|at| rate_hz / (at[2] - at[1]) - rate_hz / (at[1] - at[0])),
        );
    }
    (changes.len() >= 10).then(|| quantile(&changes, 0.75) - quantile(&changes, 0.25))
}

/// The peak of a spectrum smoothed over 1 Hz, which a broad and ragged one has in a steadier place than its top bin.
pub fn smoothed_peak_hz(spectrum: &Spectrum) -> Option<f64> {
    let reach = (0.25 / spectrum.step_hz).round() as usize;
    let smooth = Spectrum {
        density: moving_mean(&moving_mean(&spectrum.density, reach), reach),
        ..*spectrum
    };
    Some(smooth.hz(smooth.highest(LOW_HZ, HIGH_HZ)?))
}

fn add_entropy(
    recording: &Recording,
    motion: &Signal,
    scales: usize,
    of: &Qualifiers,
    findings: &mut Findings,
    progress: Progress,
) -> Result<()> {
    let r = 0.2 * motion.moments(0).population_sd();
    let at_scale = |scale: usize| {
        // The work at each scale falls with its length.
        progress.report(
            (1e3 * (scale as f64).ln()) as u64,
            (1e3 * (scales as f64 + 1.0).ln()) as u64,
        )?;
        let coarse: Vec<Vec<f64>> = motion
            .row(0)
            .iter()
            .map(|values| values.chunks_exact(scale).map(mean).collect())
            .collect();
        let matches = Matches::count(&coarse.iter().map(Vec::as_slice).collect::<Vec<_>>(), r);
        Ok((
            (scale == 1).then(|| matches.approximate_entropy()),
            matches.sample_entropy(),
        ))
    };
    let bits: Vec<Vec<u64>> = motion
        .row(0)
        .iter()
        .map(|values| values.iter().map(|value| value.to_bits()).collect())
        .collect();
    let entropies = recording.reused((scales, bits), scales, || {
        (1..=scales).map(at_scale).collect::<Result<Vec<_>>>()
    })?;
    let mut undefined = Vec::new();
    for (scale, &(approximate, sample)) in (1u32..).zip(entropies.iter()) {
        approximate.into_iter().for_each(|entropy| {
            findings.measure("approximate_entropy", of, entropy.unwrap_or(f64::NAN), "")
        });
        match sample {
            Some(entropy) => {
                findings.measure("multiscale_entropy", &of.at(scale.into()), entropy, "")
            }
            None => undefined.push(scale.to_string()),
        }
    }
    if !undefined.is_empty() {
        let message = format!(
            "No two runs of samples match at the scales {}, so their entropy is left out.",
            undefined.join(", ")
        );
        findings.warn_of(of, Code::TooShort, message);
    }
    Ok(())
}

impl Sensor {
    /// Slow steps are kept with `recording`.
    pub fn measure(
        recording: &Recording,
        axes: &Signal,
        unit: &str,
        settings: &TremorSettings,
        of: &Qualifiers,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<Self> {
        let count = axes.stretches[0].rows.len();
        let (motion, welch) = (
            main_direction(axes, count),
            Welch::near(settings.block_s, axes.rate_hz),
        );
        let sensor = Self {
            spectrum: welch.spectrum(motion.row(0)),
            motion,
            unit: unit.into(),
            axes: count,
        };
        findings.measure("duration", of, axes.duration_s(), "s");
        add_trace("trace", &sensor.motion, unit, of, findings);
        let by_autocorrelation = autocorrelation_hz(&sensor.motion, of, findings);
        match by_autocorrelation {
            Some(hz) => ["frequency", "frequency_autocorrelation"]
                .iter()
                .for_each(|name| findings.measure(name, of, hz, "Hz")),
            None => findings.warn_of(
                of,
                Code::NoPeriod,
                "The autocorrelation has no peak from 3 to 15 Hz, so there is no frequency.",
            ),
        }
        if let Some(spectrum) = &sensor.spectrum {
            sensor.add_peak(spectrum, by_autocorrelation, of, findings);
            let each: Vec<Spectrum> = (0..count)
                .filter_map(|axis| welch.spectrum(axes.row(axis)))
                .collect();
            sensor.add_size(&each, of, findings);
        } else {
            let longest_s = extent(
                axes.stretches
                    .iter()
                    .map(|stretch| stretch.len() as f64 / axes.rate_hz),
            )
            .1;
            let [longest, block] =
                [longest_s, welch.block_s()].map(|seconds| significant(seconds, 3));
            let message = format!(
                "The longest unbroken stretch has {longest} s, and a block of the spectrum needs {block} s. So the spectrum's measures are left out, and it is unknown whether a tremor dominates. Lower block_s, or record for longer."
            );
            findings.warn_of(of, Code::TooShort, message);
        }
        course::follow(axes, unit, settings, of, findings);
        if let Some(scales) = settings.scales {
            add_entropy(
                recording,
                &sensor.motion,
                scales as usize,
                of,
                findings,
                progress,
            )?;
        }
        Ok(sensor)
    }

    fn add_peak(
        &self,
        spectrum: &Spectrum,
        by_autocorrelation: Option<f64>,
        of: &Qualifiers,
        findings: &mut Findings,
    ) {
        add_spectrum("spectrum", spectrum, &self.unit, of, findings);
        let Some(top) = spectrum.highest(LOW_HZ, HIGH_HZ) else {
            return;
        };
        let (peak_hz, density) = (spectrum.hz(top), &spectrum.density);
        let share = 100.0 * spectrum.power(LOW_HZ.max(peak_hz - 0.75), HIGH_HZ.min(peak_hz + 0.75))
            / spectrum.power(LOW_HZ, HIGH_HZ);
        let rises = |bin: usize| {
            density
                .get(bin + 1)
                .is_some_and(|next| *next > density[bin])
        };
        let is_peak =
            |&bin: &usize| bin >= 3 && (bin - 3..bin).all(rises) && !(bin..bin + 3).any(rises);
        findings.measure("frequency_spectrum", of, peak_hz, "Hz");
        findings.measure("peak_share", of, share, "%");
        findings.measure(
            "peak_count",
            of,
            spectrum.bins(LOW_HZ, HIGH_HZ).filter(is_peak).count() as f64,
            "",
        );
        if share < DOMINANT_SHARE {
            let message = format!(
                "No tremor dominates: only {}% of the power from 3 to 15 Hz lies near the highest peak. The frequencies then say little, and the peak's width and stability are left out.",
                brief(share.floor())
            );
            return findings.warn_of(of, Code::NoDominantTremor, message);
        }
        if let Some(other_hz) =
            by_autocorrelation.filter(|other_hz| (other_hz - peak_hz).abs() > AGREEMENT_HZ)
        {
            let [peak, other] = [peak_hz, other_hz].map(|hz| significant(hz, 3));
            let message = format!(
                "The autocorrelation gives {other} Hz and the spectrum {peak} Hz. A harmonic can be the taller peak; count the cycles on the trace or a video."
            );
            findings.warn_of(of, Code::FrequencyDisagreement, message);
        }
        if density[top - 1].max(density[(top + 1).min(density.len() - 1)]) > density[top] {
            return findings.warn_of(of, Code::PeakAtEdge, "The spectrum goes on rising outside 3 to 15 Hz, so its highest bin there is no peak. Slow movement can cause this.");
        }
        findings.measure(
            "half_power_width",
            of,
            spectrum.half_power_width_hz(top).unwrap_or(f64::NAN),
            "Hz",
        );
        findings.measure(
            "tremor_stability_index",
            of,
            stability_index_hz(&self.motion, peak_hz).unwrap_or(f64::NAN),
            "Hz",
        );
    }

    fn add_size(&self, axes: &[Spectrum], of: &Qualifiers, findings: &mut Findings) {
        let power: f64 = axes.iter().map(|axis| axis.power(LOW_HZ, HIGH_HZ)).sum();
        findings.measure("total_power", of, power, &squared(&self.unit));
        findings.measure("amplitude", of, power.sqrt(), &self.unit);
        if self.unit != MILLI_G {
            let message = "The sensor's unit is no known acceleration, so sizes are in its own unit, and displacement and the time above the limit are left out. If it is an accelerometer, set calibration.";
            return findings.warn(Code::Uncalibrated, message);
        }
        let integrated = |axis: &Spectrum| {
            axis.bins(LOW_HZ, HIGH_HZ)
                .map(|bin| axis.density[bin] * axis.step_hz / (2.0 * PI * axis.hz(bin)).powi(4))
                .sum::<f64>()
        };
        // One milli-g is 9.80665 mm/s², and a sine spans 2√2 times its RMS.
        findings.measure(
            "displacement",
            of,
            9.80665 * (8.0 * axes.iter().map(integrated).sum::<f64>()).sqrt(),
            "mm",
        );
    }
}
