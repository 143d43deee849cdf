//! The measures of one channel's trials.

use ndarray::{Array2, Axis};
use rolandic_common::settings::Interval;
use rolandic_common::{Code, Result};
use rolandic_signal::intervals::{middle_95, welch_interval};
use rolandic_signal::moments::{Moments, extent, running_sums};
use rolandic_signal::peaks::{largest, local_maxima, tallest_peak};

use super::OddballSettings;
use crate::Qualifiers;
use crate::cursors::placed;
use crate::outcome::Findings;

/// A second peak splits the P300 if it has this share of the first's height, lies this far from it, and the wave dips
/// between them by this share of it.
const SPLIT_HEIGHT: f64 = 0.7;
const SPLIT_MS: f64 = 40.0;
const SPLIT_DIP: f64 = 0.15;
/// The largest of a window's several waves of noise commonly reaches two standard errors.
const CLEARANCE: f64 = 3.0;

/// One channel's trials by samples.
pub struct Waves<'a> {
    pub times_ms: &'a [f64],
    pub targets: Array2<f64>,
    pub standards: Array2<f64>,
}

/// What the comparison of two conditions needs of a channel.
#[derive(Default)]
pub struct Spread {
    pub window_means: Moments,
    /// By the measure's name, its value in each resample.
    pub resampled: Vec<(String, Vec<f64>)>,
}

pub fn average(trials: &Array2<f64>) -> Vec<f64> {
    trials
        .mean_axis(Axis(0))
        .map(|wave| wave.to_vec())
        .unwrap_or_default()
}

/// The standard error of the average at each sample; NaN for one trial.
pub fn errors(trials: &Array2<f64>) -> Vec<f64> {
    trials
        .columns()
        .into_iter()
        .map(|column| {
            (Moments::of(&column.to_vec()).sample_variance() / column.len() as f64).sqrt()
        })
        .collect()
}

impl Waves<'_> {
    fn within(&self, window_ms: Interval) -> Vec<usize> {
        (0..self.times_ms.len())
            .filter(|&at| window_ms.reaches(self.times_ms[at]))
            .collect()
    }

    /// The peak that is measured, and the other one of a split P300.
    fn find(
        &self,
        peak: &str,
        wave: &[f64],
        settings: &OddballSettings,
    ) -> Option<(usize, Option<usize>)> {
        let window_ms = if peak == "p300" {
            settings.p300_ms
        } else {
            settings.p200_ms
        };
        let tallest = tallest_peak(wave, 1.0, |at| window_ms.reaches(self.times_ms[at]))?;
        let splits = |&at: &usize| {
            let dip = extent(wave[at.min(tallest)..at.max(tallest)].iter().copied()).0;
            window_ms.reaches(self.times_ms[at])
                && (self.times_ms[at] - self.times_ms[tallest]).abs() >= SPLIT_MS
                && wave[at] > SPLIT_HEIGHT * wave[tallest]
                && wave[at] - dip > SPLIT_DIP * wave[tallest]
        };
        Some(
            match largest(
                local_maxima(wave)
                    .into_iter()
                    .filter(|at| peak == "p300" && splits(at)),
                |at| wave[at],
            ) {
                Some(other) if settings.split == "later" && other > tallest => {
                    (other, Some(tallest))
                }
                other => (tallest, other),
            },
        )
    }

    /// `draws` holds, for each resample, the weight of each target.
    pub fn measure(
        &self,
        draws: &Array2<f64>,
        is_main: bool,
        settings: &OddballSettings,
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> Result<Spread> {
        let (wave, errors, resamples) = (
            average(&self.targets),
            errors(&self.targets),
            draws.dot(&self.targets),
        );
        let mut spread = Spread::default();
        findings.measure("trials", of, self.targets.nrows() as f64, "");
        for (peak, window_ms) in [("p200", settings.p200_ms), ("p300", settings.p300_ms)] {
            let by_hand = placed(peak, of, &settings.cursors, self.times_ms)?;
            let Some((at, other)) = by_hand
                .map(|at| (at, None))
                .or_else(|| self.find(peak, &wave, settings))
            else {
                findings.warn_of(
                    of,
                    Code::NoPeak,
                    format!(
                        "There is no {} from {window_ms} ms. If it lies elsewhere, change {peak}_ms.",
                        peak.to_uppercase()
                    ),
                );
                continue;
            };
            let again = |wave: &[f64]| {
                self.find(peak, wave, settings)
                    .map_or([f64::NAN; 2], |(at, _)| [self.times_ms[at], wave[at]])
            };
            let again: Vec<[f64; 2]> = resamples
                .rows()
                .into_iter()
                .filter(|_| by_hand.is_none())
                .map(|wave| again(&wave.to_vec()))
                .collect();
            for (index, (quantity, unit, values)) in
                [("latency", "ms", self.times_ms), ("amplitude", "uV", &wave)]
                    .into_iter()
                    .enumerate()
            {
                let (name, resampled): (_, Vec<f64>) = (
                    format!("{peak}_{quantity}"),
                    again.iter().map(|pair| pair[index]).collect(),
                );
                findings.estimate(&name, of, values[at], middle_95(&resampled), unit);
                other.iter().for_each(|&other| {
                    findings.measure(&format!("{name}_alternative"), of, values[other], unit)
                });
                spread.resampled.push((name, resampled));
            }
            let is_clear = wave[at] > CLEARANCE * errors[at];
            findings.measure(&format!("{peak}_uncertain"), of, f64::from(!is_clear), "");
            if is_main && peak == "p300" && !is_clear {
                findings.warn_of(
                    of,
                    Code::UncertainPeak,
                    "The P300 is under three standard errors, and may be noise. More trials would tell.",
                );
            } else if is_main && other.is_some() {
                findings.warn_of(
                    of,
                    Code::SplitP300,
                    format!(
                        "The P300 has two peaks, and the {} one was measured. The setting split chooses.",
                        settings.split
                    ),
                );
            }
        }

        let window = self.within(settings.p300_ms);
        let window_means = |trials: &Array2<f64>| {
            Moments::of(&average(&trials.select(Axis(1), &window).reversed_axes()))
        };
        let (targets, standards) = (window_means(&self.targets), window_means(&self.standards));
        if targets.count > 0 {
            findings.measure("p300_mean_amplitude", of, targets.mean, "uV");
            findings.measure(
                "p300_measurement_error",
                of,
                (targets.sample_variance() / targets.count as f64).sqrt(),
                "uV",
            );
            self.area_latency_ms(&wave, &window)
                .into_iter()
                .for_each(|ms| findings.measure("p300_area_latency", of, ms, "ms"));
        }
        if targets.count > 0 && standards.count > 0 {
            findings.estimate(
                "p300_effect",
                of,
                targets.mean - standards.mean,
                welch_interval(targets, standards),
                "uV",
            );
        }
        Ok(Spread {
            window_means: targets,
            ..spread
        })
    }

    /// The time that halves the wave's positive area in the window. None if it has none.
    fn area_latency_ms(&self, wave: &[f64], window: &[usize]) -> Option<f64> {
        let sums = running_sums(
            &window
                .iter()
                .map(|&at| wave[at].max(0.0))
                .collect::<Vec<_>>(),
        );
        let half = Some(sums[window.len()] / 2.0).filter(|&half| half > 0.0)?;
        let step = sums.partition_point(|&sum| sum < half) - 1;
        Some(
            self.times_ms[window[step]]
                + ((half - sums[step]) / (sums[step + 1] - sums[step]) - 0.5)
                    * (self.times_ms[1] - self.times_ms[0]),
        )
    }
}
