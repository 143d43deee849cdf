//! From a run to its single trials: blank, filter, cut, subtract the baseline and reject, in bounded memory.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::Clock;
use rolandic_signal::moments::mean;
use serde::{Deserialize, Serialize};

use super::epochs::{BLOCK_VALUES, Batch, Epochs, lags};
use super::{Filtering, Rejection, Run};
use crate::Qualifiers;
use crate::cleaning::Cleaning;
use crate::log::Log;

/// A filter's transient counts as over at this share of its size, below the precision of a 24-bit recorder.
const SETTLED: f64 = 1e-8;
/// The channels that are filtered side by side. They are still in the processor's cache when their epochs are cut.
const FILTERED_TOGETHER: usize = 4;

/// A straight line over the stimulus artefact.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blanking {
    pub window_ms: Interval,
    /// Every stimulus in the run, averaged or not, since each leaves an artefact.
    pub stimuli_s: Vec<f64>,
}

/// All that decides a run's trials. The steps are taken in the order of the fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TrialPlan {
    /// Of the run, all on one clock. A place among them is called a row.
    pub channels: Vec<usize>,
    pub blanking: Option<Blanking>,
    pub filtering: Filtering,
    /// They have to rise.
    pub onsets_s: Vec<f64>,
    /// The epoch, in samples from the one nearest to its onset. [`lags`] gives them for a time.
    pub epoch: Range<i64>,
    /// The samples whose mean is subtracted, counted likewise.
    pub baseline: Option<Range<i64>>,
    pub rejection: Rejection,
}

/// One trial in several channels.
pub struct Trial<'a> {
    /// Its place among the run's trials.
    pub number: usize,
    /// In µV, one row after another.
    pub samples: &'a [f64],
    /// For each row, whether it passed the rejection.
    pub kept: &'a [bool],
}

/// The trials of one run. They are read when they are asked for.
pub struct Trials<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) plan: TrialPlan,
    epochs: Epochs,
    cleaning: Cleaning,
    /// The stored sample of each stimulus, rising, and the lags around it that are blanked.
    blanked: Option<(Vec<u64>, Range<i64>)>,
    /// The baseline's places within a trial.
    baseline: Range<usize>,
    limits_uv: Vec<f64>,
}

/// Draws a straight line over `lags` around each of the stored samples `stimuli`, in a row that starts at `first`.
fn blank(row: &mut [f64], first: u64, stimuli: &[u64], lags: &Range<i64>) {
    let before = |zero: u64| zero as i64 + lags.start - 1 - first as i64;
    let steps = lags.end - lags.start + 1;
    for &zero in &stimuli[stimuli.partition_point(|&zero| before(zero) < 0)..] {
        let Some([start, inside @ .., end]) =
            row.get_mut(before(zero) as usize..=(before(zero) + steps) as usize)
        else {
            return;
        };
        let slope = (*end - *start) / steps as f64;
        for (step, sample) in (1..).zip(inside) {
            *sample = *start + f64::from(step) * slope;
        }
    }
}

impl<'a> Trials<'a> {
    /// Places the epochs, and fails if none is left. `of` names the run in warnings.
    pub fn new(run: &'a Run<'a>, plan: TrialPlan, of: &Qualifiers, log: &mut Log) -> Result<Self> {
        let clock: &Clock = &run.channels()[plan.channels[0]].clock;
        let cleaning = plan.filtering.design(clock.rate_hz)?;
        let epochs = Epochs::new(clock, &plan.onsets_s, plan.epoch.clone(), run.bad_spans_s());
        epochs.account(clock.rate_hz, of, log)?;

        let blanked = plan.blanking.as_ref().map(|blanking| {
            let stored = blanking
                .stimuli_s
                .iter()
                .filter_map(|&onset_s| clock.nearest(onset_s));
            let mut stimuli: Vec<u64> = stored.map(|(_, zero)| zero).collect();
            stimuli.sort_unstable();
            (stimuli, lags(blanking.window_ms, clock.rate_hz))
        });
        let place =
            |lag: i64| (lag.clamp(plan.epoch.start, plan.epoch.end) - plan.epoch.start) as usize;
        let baseline = plan
            .baseline
            .as_ref()
            .map_or(0..0, |lags| place(lags.start)..place(lags.end));
        if plan.baseline.is_some() && baseline.is_empty() {
            log.warn_of(
                of,
                Code::NoBaseline,
                "No sample lies in the baseline, so none was subtracted.",
            );
        }
        let limits_uv = plan.rejection.limits_uv(run, &plan.channels)?;

        let trials = Self {
            run,
            plan,
            epochs,
            cleaning,
            blanked,
            baseline,
            limits_uv,
        };
        trials.tell(log);
        Ok(trials)
    }

    /// The steps, with the times of the samples that they really fall on.
    fn tell(&self, log: &mut Log) {
        let in_ms = |lags: Range<i64>| {
            let [start, end] = [lags.start, lags.end]
                .map(|lag| significant(self.time_ms(lag), 4).parse().unwrap_or(0.0));
            format!("{} to {} ms", brief(start), brief(end))
        };
        if let Some((_, lags)) = self.blanked.as_ref().filter(|(_, lags)| !lags.is_empty()) {
            log.did(format!(
                "A straight line replaced the stimulus artefact from {}.",
                in_ms(lags.clone())
            ));
        }
        if let Some(words) = self.plan.filtering.words(self.rate_hz()) {
            log.did(format!("The signal was {words}."));
        }
        log.did(format!(
            "Epochs ran from {}.",
            in_ms(self.plan.epoch.clone())
        ));
        if !self.baseline.is_empty() {
            let lag = |place: usize| self.plan.epoch.start + place as i64;
            log.did(format!(
                "The mean from {} was subtracted.",
                in_ms(lag(self.baseline.start)..lag(self.baseline.end))
            ));
        }
        if let Some(words) = self.plan.rejection.words() {
            log.did(words);
        }
    }

    fn clock(&self) -> &Clock {
        &self.run.channels()[self.plan.channels[0]].clock
    }

    pub fn rate_hz(&self) -> f64 {
        self.clock().rate_hz
    }

    fn time_ms(&self, lag: i64) -> f64 {
        lag as f64 * 1000.0 / self.rate_hz()
    }

    pub fn times_ms(&self) -> Vec<f64> {
        self.plan
            .epoch
            .clone()
            .map(|lag| self.time_ms(lag))
            .collect()
    }

    /// The samples in one trial of one channel.
    pub fn length(&self) -> usize {
        (self.plan.epoch.end - self.plan.epoch.start) as usize
    }

    /// The number of trials, before any is rejected.
    pub fn count(&self) -> usize {
        self.epochs.list.len()
    }

    /// For each trial, its place among the plan's onsets.
    pub fn events(&self) -> Vec<usize> {
        self.epochs.list.iter().map(|epoch| epoch.event).collect()
    }

    /// For each trial, the time of its sample 0.
    pub fn zeros_s(&self) -> Vec<f64> {
        self.epochs
            .list
            .iter()
            .map(|epoch| self.clock().time_s(&epoch.segment, epoch.zero))
            .collect()
    }

    /// The samples that are read on either side, for the blanking and the filter.
    fn margin(&self) -> u64 {
        let blanked = self
            .blanked
            .as_ref()
            .map_or(0, |(_, lags)| lags.clone().count() + 1);
        self.cleaning.margin(SETTLED).saturating_add(blanked) as u64
    }

    /// The stored samples from the first of these trials to the last, with their margins.
    pub(super) fn reach(&self, numbers: Range<usize>) -> Range<u64> {
        let start = self.epochs.stored(numbers.start).start;
        let end = self.epochs.stored(numbers.end - 1).end;
        let end = end
            .saturating_add(self.margin())
            .min(self.clock().samples());
        start.saturating_sub(self.margin())..end
    }

    /// The plan for these trials alone.
    pub(super) fn plan_of(&self, numbers: Range<usize>) -> TrialPlan {
        let epochs = self.epochs.list[numbers].iter();
        TrialPlan {
            onsets_s: epochs
                .map(|epoch| self.plan.onsets_s[epoch.event])
                .collect(),
            ..self.plan.clone()
        }
    }

    fn batches(&self, channels: usize) -> Result<Vec<Batch>> {
        let batches = self.epochs.batches(channels, self.margin());
        if batches
            .iter()
            .any(|batch| batch.stored.end - batch.stored.start > 128 * BLOCK_VALUES)
        {
            return Err(Error::over_limit(
                "The filter rings for longer than fits in memory. Raise its lower edge.",
            ));
        }
        Ok(batches)
    }

    fn clean(&self, rows: &mut [Vec<f64>], batch: &Batch) {
        if let Some((stimuli, lags)) = &self.blanked {
            for row in rows.iter_mut() {
                blank(row, batch.stored.start, stimuli, lags);
            }
        }
        if self.plan.filtering != Filtering::None {
            self.cleaning.apply_to_rows(rows);
        }
    }

    /// Subtracts the baseline from one row's trial, and says whether it is kept.
    fn finish(&self, row: usize, trial: &mut [f64]) -> bool {
        let level_uv = if self.baseline.is_empty() {
            0.0
        } else {
            mean(&trial[self.baseline.clone()])
        };
        trial.iter_mut().for_each(|value| *value -= level_uv);
        self.plan
            .rejection
            .keeps(trial, level_uv, self.limits_uv[row])
    }

    /// Hands `visit` the number, the row and the samples of each trial that a channel keeps. The channels come a few at
    /// a time, which is the fast way where they do not depend on one another.
    pub fn by_channel(
        &self,
        progress: Progress,
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) -> Result<()> {
        let mut trial = vec![0.0; self.length()];
        for batch in self.batches(self.plan.channels.len())? {
            progress.report(batch.numbers.start as u64, self.count() as u64)?;
            // A slow filter needs long batches, which are then read a part of the channels at a time.
            let at_once =
                (16 * BLOCK_VALUES / (batch.stored.end - batch.stored.start)).max(1) as usize;
            let mut row = 0;
            for channels in self.plan.channels.chunks(at_once) {
                for few in self
                    .run
                    .read(channels, batch.stored.clone())?
                    .chunks_mut(FILTERED_TOGETHER)
                {
                    self.clean(few, &batch);
                    for samples in few {
                        for number in batch.numbers.clone() {
                            self.epochs.cut(number, &batch, samples, &mut trial);
                            if self.finish(row, &mut trial) {
                                visit(number, row, &trial);
                            }
                        }
                        row += 1;
                    }
                }
            }
        }
        Ok(())
    }

    /// Hands `visit` each trial in order of time, in all of `rows` at once.
    pub fn by_trial(
        &self,
        rows: &[usize],
        progress: Progress,
        mut visit: impl FnMut(Trial),
    ) -> Result<()> {
        let channels: Vec<usize> = rows.iter().map(|&row| self.plan.channels[row]).collect();
        let mut samples = vec![0.0; rows.len() * self.length()];
        let mut kept = vec![false; rows.len()];
        for batch in self.batches(channels.len())? {
            progress.report(batch.numbers.start as u64, self.count() as u64)?;
            let mut read = self.run.read(&channels, batch.stored.clone())?;
            self.clean(&mut read, &batch);
            for number in batch.numbers.clone() {
                for (place, trial) in samples.chunks_mut(self.length()).enumerate() {
                    self.epochs.cut(number, &batch, &read[place], trial);
                    kept[place] = self.finish(rows[place], trial);
                }
                visit(Trial {
                    number,
                    samples: &samples,
                    kept: &kept,
                });
            }
        }
        Ok(())
    }
}
