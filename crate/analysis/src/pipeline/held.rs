//! Trials held whole in memory, for the steps that look across channels.

use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis, s};
use rolandic_common::text::{brief, counted, listed};
use rolandic_common::{Error, Progress, Result};
use rolandic_signal::components::pseudo_inverse;
use rolandic_signal::peaks::largest;
use serde::{Deserialize, Serialize};

use super::Trials;
use crate::log::Log;

/// The samples that can be held: 1.2 GB, of the 4 GB that WebAssembly can address.
const MOST_VALUES: usize = 300_000_000;
/// A mix of the eye channels with less than this share of the largest variance is rounding, and is not regressed on.
const LEAST_VARIANCE_SHARE: f64 = 1e-6;

/// What is done across channels, after a `TrialPlan` whose rows these are. The steps are taken in the order of the
/// fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct HeldPlan {
    /// The rows that are referred, corrected and judged.
    pub scalp: Vec<usize>,
    /// The rows whose mean becomes the reference. With none, it stays as recorded.
    pub reference: Vec<usize>,
    pub eye_regression: Option<EyeRegression>,
    /// A trial is rejected whole when a scalp row goes further than this from its baseline, or lacks a sample.
    pub limit_uv: Option<f64>,
}

/// The correction of Gratton, Coles and Donchin (1983).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EyeRegression {
    /// The rows that record the eyes; at least one.
    pub eyes: Vec<usize>,
    /// For each onset, the kind of its trial, counted from 0. Trials of one kind share an evoked response.
    pub kinds: Vec<usize>,
}

/// Why a trial was rejected.
#[derive(Clone, Copy, Debug)]
pub struct Excursion {
    /// The row that went furthest.
    pub row: usize,
    /// None if it lacks samples.
    pub reached_uv: Option<f64>,
}

pub struct HeldTrials {
    pub times_ms: Vec<f64>,
    /// For each trial, its place among the plan's onsets.
    pub events: Vec<usize>,
    /// For each trial, none if it is kept.
    pub excursions: Vec<Option<Excursion>>,
    /// By trial, row and sample.
    samples_uv: Array3<f32>,
    eyes: Vec<usize>,
    /// For each row, how much of each of the eyes was subtracted.
    factors: Array2<f32>,
}

/// An array of NaN. None if it is over the limit, or the runs that are already held leave no room for it.
fn missing_samples(shape: (usize, usize, usize)) -> Option<Array3<f32>> {
    let count = shape.0.checked_mul(shape.1)?.checked_mul(shape.2)?;
    let mut values = Vec::new();
    if count > MOST_VALUES || values.try_reserve_exact(count).is_err() {
        return None;
    }
    values.resize(count, f32::NAN);
    Array3::from_shape_vec(shape, values).ok()
}

impl HeldTrials {
    pub fn new(
        trials: &Trials,
        plan: &HeldPlan,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let names = |rows: &[usize]| {
            let channels = rows.iter().map(|&row| trials.plan.channels[row]);
            listed(channels.map(|index| &trials.run.channels()[index].name))
        };
        let mut held = Self::read(trials, progress)?;

        if !plan.reference.is_empty() {
            held.refer(&plan.scalp, &plan.reference);
            log.did(match &plan.reference[..] {
                [_] => format!("The EEG was referred to {}.", names(&plan.reference)),
                all if all == plan.scalp => {
                    format!(
                        "The EEG was referred to the average of its {} channels.",
                        all.len()
                    )
                }
                some => format!("The EEG was referred to the mean of {}.", names(some)),
            });
        }
        if let Some(regression) = &plan.eye_regression {
            held.remove_eye_movements(regression);
            log.did(format!(
                "Eye movements were removed by regression on {}, fitted without the evoked response (Gratton, Coles and Donchin 1983).",
                names(&regression.eyes)
            ));
        }
        held.reject(&plan.scalp, plan.limit_uv.unwrap_or(f64::INFINITY));
        if let Some(limit_uv) = plan.limit_uv {
            log.did(format!(
                "A trial was rejected when any EEG channel went beyond ±{} µV.",
                brief(limit_uv)
            ));
        }
        Ok(held)
    }

    fn read(trials: &Trials, progress: Progress) -> Result<Self> {
        let rows = trials.plan.channels.len();
        let shape = (trials.count(), rows, trials.length());
        let mut samples_uv = missing_samples(shape).ok_or_else(|| {
            Error::over_limit(format!(
                "{} of {} samples in {} would not fit in memory. Shorten the Epoch (epoch_ms), or mark channels or spans as bad.",
                counted(trials.count(), "trial"),
                trials.length(),
                counted(rows, "channel")
            ))
        })?;
        // A row that drops a trial does not hand it over, and so it stays missing.
        trials.by_channel(progress, |trial, row, samples| {
            samples_uv
                .slice_mut(s![trial, row, ..])
                .zip_mut_with(&ArrayView1::from(samples), |held, &value| {
                    *held = value as f32
                });
        })?;
        Ok(Self {
            times_ms: trials.times_ms(),
            events: trials.events(),
            excursions: Vec::new(),
            samples_uv,
            eyes: Vec::new(),
            factors: Array2::zeros((rows, 0)),
        })
    }

    fn trial(&self, trial: usize) -> ArrayView2<'_, f32> {
        self.samples_uv.index_axis(Axis(0), trial)
    }

    fn refer(&mut self, scalp: &[usize], reference: &[usize]) {
        for mut trial in self.samples_uv.outer_iter_mut() {
            let level = trial.select(Axis(0), reference).sum_axis(Axis(0)) / reference.len() as f32;
            for &row in scalp {
                trial.row_mut(row).scaled_add(-1.0, &level);
            }
        }
    }

    /// For each row, its summed products with each of `eyes` over `trials`. Their average is taken out first, or the
    /// response that the eye channels pick up would count as eye movement.
    fn products(&self, trials: &[usize], eyes: &[usize]) -> Array2<f64> {
        let (_, rows, length) = self.samples_uv.dim();
        let mut evoked = Array2::<f32>::zeros((rows, length));
        for &trial in trials {
            evoked += &self.trial(trial);
        }
        evoked /= trials.len() as f32;

        let mut products = Array2::zeros((rows, eyes.len()));
        for &trial in trials {
            let mut rest = &self.trial(trial) - &evoked;
            let levels = rest.sum_axis(Axis(1)) / length as f32;
            rest -= &levels.insert_axis(Axis(1));
            products += &rest.dot(&rest.select(Axis(0), eyes).t()).mapv(f64::from);
        }
        products
    }

    fn remove_eye_movements(&mut self, EyeRegression { eyes, kinds }: &EyeRegression) {
        let mut products = Array2::<f64>::zeros((self.samples_uv.dim().1, eyes.len()));
        for kind in 0..=kinds.iter().copied().max().unwrap_or(0) {
            let whole: Vec<usize> = (0..self.events.len())
                .filter(|&trial| kinds[self.events[trial]] == kind)
                .filter(|&trial| self.trial(trial).sum().is_finite())
                .collect();
            products += &self.products(&whole, eyes);
        }
        let inverse = pseudo_inverse(&products.select(Axis(0), eyes), LEAST_VARIANCE_SHARE);
        self.factors = products.dot(&inverse).mapv(|factor| factor as f32);
        for &row in eyes {
            self.factors.row_mut(row).fill(0.0);
        }
        for mut trial in self.samples_uv.outer_iter_mut() {
            trial -= &self.factors.dot(&trial.select(Axis(0), eyes));
        }
        self.eyes.clone_from(eyes);
    }

    fn reject(&mut self, scalp: &[usize], limit_uv: f64) {
        let judge = |trial: ArrayView2<f32>| {
            if let Some(&row) = scalp.iter().find(|&&row| !trial.row(row).sum().is_finite()) {
                return Some(Excursion {
                    row,
                    reached_uv: None,
                });
            }
            let reach_uv = |row: usize| {
                f64::from(
                    trial
                        .row(row)
                        .fold(0.0, |most, value| value.abs().max(most)),
                )
            };
            let row = largest(scalp.iter().copied(), reach_uv)?;
            (reach_uv(row) > limit_uv).then(|| Excursion {
                row,
                reached_uv: Some(reach_uv(row)),
            })
        };
        self.excursions = self.samples_uv.outer_iter().map(judge).collect();
    }

    /// The numbers of the trials that passed the rejection.
    pub fn kept(&self) -> impl Iterator<Item = usize> {
        (0..self.events.len()).filter(|&trial| self.excursions[trial].is_none())
    }

    /// One row of one trial, in µV.
    pub fn wave(&self, trial: usize, row: usize) -> Array1<f64> {
        self.trial(trial).row(row).mapv(f64::from)
    }

    /// What the regression on the eyes took from that wave.
    pub fn eye_share(&self, trial: usize, row: usize) -> Array1<f64> {
        let eyes = self.trial(trial).select(Axis(0), &self.eyes);
        self.factors.row(row).dot(&eyes).mapv(f64::from)
    }
}
