//! From one run to its clean trials: filter, baseline, reference, eye movements and rejection.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis, s};
use rolandic_common::settings::Span;
use rolandic_common::{Error, Progress, Result};
use rolandic_recording::Recording;
use rolandic_signal::components::pseudo_inverse;
use rolandic_signal::moments::mean;
use rolandic_signal::peaks::largest;

use super::OddballSettings;
use super::behaviour::Stimulus;
use crate::Qualifiers;
use crate::channels::check_edge;
use crate::cleaning::Cleaning;
use crate::epochs::{Epochs, lags};
use crate::outcome::Findings;

const MOST_VALUES: usize = 300_000_000;

/// The rows of the selection by what they are for.
pub struct Rows {
    pub eeg: Vec<usize>,
    pub eog: Vec<usize>,
    pub reference: Vec<usize>,
}

pub struct Trials {
    pub times_ms: Vec<f64>,
    /// Trial, channel, sample, in µV.
    pub data: Array3<f32>,
    pub stimuli: Vec<Stimulus>,
    /// For each trial that is dropped, the channel that went furthest and how far; NaN for missing samples.
    pub dropped: Vec<Option<(usize, f64)>>,
    /// How much of each eye channel was subtracted from each channel.
    pub factors: Array2<f32>,
}

impl Trials {
    /// `stimuli` are those that are to be averaged.
    pub fn read(
        (recording, file, channels): (&Recording, usize, &[usize]),
        stimuli: &[Stimulus],
        rows: &Rows,
        settings: &OddballSettings,
        of: &Qualifiers,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<Self> {
        let clock = &recording.channels()[channels[0]].clock;
        settings
            .band_hz
            .map(|band_hz| check_edge("band_hz", band_hz.start, clock.rate_hz))
            .transpose()?;
        let cleaning = settings
            .band_hz
            .and_then(|band_hz| Cleaning::band_pass(band_hz, settings.causal, clock.rate_hz))
            .unwrap_or_default();
        let onsets_s: Vec<f64> = stimuli.iter().map(|stimulus| stimulus.onset_s).collect();
        let epochs = Epochs::new(
            clock,
            &onsets_s,
            lags(settings.epoch_ms, clock.rate_hz),
            &Span::of_run(&settings.bad_spans_s, file),
        );
        epochs.account(of, findings)?;
        let times_ms = epochs.times_ms();
        if epochs.list.len() as f64 * channels.len() as f64 * times_ms.len() as f64
            > MOST_VALUES as f64
        {
            return Err(Error::over_limit(
                "The trials would not fit in memory. Mark channels or spans as bad, or convert a shorter part.",
            ));
        }
        let (mut data, before) = (
            Array3::zeros((epochs.list.len(), channels.len(), times_ms.len())),
            times_ms.partition_point(|&time_ms| time_ms < 0.0),
        );
        let prepare = |rows: &mut [Vec<f64>], _| cleaning.apply_to_rows(rows);
        epochs.read(
            recording,
            channels,
            cleaning.margin(1e-8),
            prepare,
            progress,
            |number, row, samples| {
                let level = if before > 0 {
                    mean(&samples[..before])
                } else {
                    0.0
                };
                data.slice_mut(s![number, row, ..])
                    .assign(&ArrayView1::from(samples).mapv(|value| (value - level) as f32));
            },
        )?;
        for mut trial in data.outer_iter_mut() {
            if let Some(reference) = trial.select(Axis(0), &rows.reference).mean_axis(Axis(0)) {
                rows.eeg
                    .iter()
                    .for_each(|&row| trial.row_mut(row).scaled_add(-1.0, &reference));
            }
        }
        let stimuli = epochs
            .list
            .iter()
            .map(|epoch| stimuli[epoch.event])
            .collect();
        let mut trials = Self {
            times_ms,
            data,
            stimuli,
            dropped: Vec::new(),
            factors: Array2::zeros((channels.len(), rows.eog.len())),
        };
        trials.correct(rows);
        trials.reject(rows, settings.reject_uv.unwrap_or(f64::INFINITY));
        Ok(trials)
    }

    /// Gratton, Coles and Donchin (1983). The average of each kind of trial is taken out before the regression, or the
    /// response that the eye channels pick up would count as eye movement.
    fn correct(&mut self, rows: &Rows) {
        if rows.eog.is_empty() {
            return;
        }
        let mut products = Array2::<f64>::zeros(self.factors.dim());
        for is_target in [true, false] {
            let is_own = |&trial: &usize| {
                self.stimuli[trial].is_target == is_target
                    && self.data.index_axis(Axis(0), trial).sum().is_finite()
            };
            let own: Vec<usize> = (0..self.stimuli.len()).filter(is_own).collect();
            let zeros = Array2::<f32>::zeros((self.data.dim().1, self.times_ms.len()));
            let average = own.iter().fold(zeros, |sum, &trial| {
                sum + self.data.index_axis(Axis(0), trial)
            }) / own.len() as f32;
            for trial in own {
                let mut rest = &self.data.index_axis(Axis(0), trial) - &average;
                rest -= &(rest.sum_axis(Axis(1)).insert_axis(Axis(1)) / self.times_ms.len() as f32);
                products += &rest
                    .dot(&rest.select(Axis(0), &rows.eog).t())
                    .mapv(f64::from);
            }
        }
        self.factors = products
            .dot(&pseudo_inverse(&products.select(Axis(0), &rows.eog), 1e-6))
            .mapv(|factor| factor as f32);
        rows.eog
            .iter()
            .for_each(|&row| self.factors.row_mut(row).fill(0.0));
        for mut trial in self.data.outer_iter_mut() {
            trial -= &self.factors.dot(&trial.select(Axis(0), &rows.eog));
        }
    }

    fn reject(&mut self, rows: &Rows, limit_uv: f64) {
        let judge = |trial: ndarray::ArrayView2<f32>| {
            let reach = |row: usize| {
                if trial.row(row).sum().is_finite() {
                    trial
                        .row(row)
                        .fold(0.0, |most, value| value.abs().max(most))
                        .into()
                } else {
                    f64::INFINITY
                }
            };
            let worst = largest(rows.eeg.iter().copied(), reach)?;
            (reach(worst) > limit_uv || reach(worst).is_infinite()).then(|| (worst, reach(worst)))
        };
        self.dropped = self.data.outer_iter().map(judge).collect();
    }

    pub fn kept(&self, is_target: bool) -> impl Iterator<Item = usize> {
        (0..self.stimuli.len()).filter(move |&trial| {
            self.dropped[trial].is_none() && self.stimuli[trial].is_target == is_target
        })
    }

    pub fn wave(&self, trial: usize, row: usize) -> Array1<f64> {
        self.data.slice(s![trial, row, ..]).mapv(f64::from)
    }

    /// What the correction took from one channel of a trial.
    pub fn correction(&self, trial: usize, row: usize, rows: &Rows) -> Array1<f64> {
        self.factors
            .row(row)
            .dot(
                &self
                    .data
                    .index_axis(Axis(0), trial)
                    .select(Axis(0), &rows.eog),
            )
            .mapv(f64::from)
    }
}
