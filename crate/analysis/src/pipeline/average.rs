//! Averages: of trials, of runs, and those that a file holds ready made.

use std::ops::Range;
use std::rc::Rc;

use ndarray::{Array2, Array3, Axis, s};
use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Layout, Recording};
use rolandic_signal::moments::extent;
use serde::{Deserialize, Serialize};

use super::tasks::{MOST_READ, Task, given, parts};
use super::{Leads, Outline, Run, TrialPlan, Trials};
use crate::Qualifiers;
use crate::log::Log;

/// Trials are dealt in turn into at most this many sums, so that memory does not grow with their number. It is even,
/// which keeps odd and even trials apart, and large enough to resample.
const MOST_GROUPS: usize = 200;
/// The numbers in all the groups together.
const MOST_VALUES: usize = 16 << 20;
const SECONDS_A_VALUE: f64 = 1e-8;

/// The trials that each channel kept, less their baselines, summed in groups.
#[derive(Serialize, Deserialize)]
pub struct TrialGroups {
    /// Row, group, sample.
    pub sums: Array3<f64>,
    /// Row, group.
    pub counts: Array2<f64>,
}

#[derive(Clone)]
pub struct Average {
    pub times_ms: Vec<f64>,
    /// Rows by samples, in µV. A row that kept no trial is NaN.
    pub waves: Array2<f64>,
    /// For each row; 1 where a file does not say how many it averaged.
    pub trials: Vec<f64>,
    pub trials_known: bool,
    /// The averages of the odd and of the even trials.
    pub halves: Option<[Array2<f64>; 2]>,
}

/// The groups of some neighbouring trials.
#[derive(Serialize, Deserialize)]
pub struct SumTrials {
    outline: Outline,
    plan: TrialPlan,
    groups: usize,
    reads: (usize, Range<u64>),
}

impl Task for SumTrials {
    const NAME: &'static str = "sum trials";
    type Answer = TrialGroups;

    fn work_s(&self) -> f64 {
        let samples = &self.reads.1;
        SECONDS_A_VALUE * (samples.end - samples.start) as f64 * self.plan.channels.len() as f64
    }

    fn reads(&self) -> Option<(usize, Range<u64>)> {
        Some(self.reads.clone())
    }

    fn run(&self, recording: Option<&Recording>, progress: Progress) -> Result<TrialGroups> {
        let run = Run::outlined(given(recording)?, &self.outline);
        let trials = Trials::new(
            &run,
            self.plan.clone(),
            &Qualifiers::default(),
            &mut Log::default(),
        )?;
        let rows = self.plan.channels.len();
        let length = trials.length();
        let mut sums = vec![0.0; rows * self.groups * length];
        let mut counts = Array2::zeros((rows, self.groups));
        trials.by_channel(progress, |number, row, trial| {
            let group = number % self.groups;
            let first = (row * self.groups + group) * length;
            for (sum, value) in sums[first..].iter_mut().zip(trial) {
                *sum += value;
            }
            counts[(row, group)] += 1.0;
        })?;
        let sums =
            Array3::from_shape_vec((rows, self.groups, length), sums).expect("the sizes agree");
        Ok(TrialGroups { sums, counts })
    }
}

impl Trials<'_> {
    /// A long recording is cut into parts with groups of their own. Each begins at an even trial and an even group.
    fn tasks(&self, groups: usize) -> Vec<SumTrials> {
        let whole = self.reach(0..self.count());
        let values = (whole.end - whole.start) * self.plan.channels.len() as u64;
        let pairs = groups.div_ceil(2) as u64;
        let first_trial = |pair: u64| {
            let even = 2 * (pair * self.count().div_ceil(2) as u64 / pairs);
            self.count().min(even as usize)
        };
        let task = |own: Range<u64>| {
            let numbers = first_trial(own.start)..first_trial(own.end);
            SumTrials {
                outline: self.run.outline(),
                plan: self.plan_of(numbers.clone()),
                groups: groups.min(2 * own.end as usize) - 2 * own.start as usize,
                reads: (
                    self.run.recorded_among(&self.plan.channels),
                    self.reach(numbers),
                ),
            }
        };
        parts(0..pairs, values.div_ceil(MOST_READ).min(pairs))
            .map(task)
            .collect()
    }

    /// Kept under the plan, so that a setting which the plan does not hold reads nothing again.
    pub fn groups(&self, progress: Progress) -> Result<Rc<TrialGroups>> {
        let rows = self.plan.channels.len();
        let length = self.length();
        let room = MOST_VALUES / rows / length;
        if room < 2 {
            return Err(Error::over_limit(
                "The average would not fit in memory. Shorten epoch_ms, or mark channels as bad.",
            ));
        }
        let groups = (MOST_GROUPS.min(room) / 2 * 2).min(self.count());
        self.run
            .reused(self.plan.clone(), rows * groups * length, || {
                let parts = self.run.crew().answers(&self.tasks(groups), progress)?;
                Ok(TrialGroups::joined(parts))
            })
    }
}

impl TrialGroups {
    fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let (rows, _, length) = parts[0].sums.dim();
        let groups = parts.iter().map(|part| part.counts.ncols()).sum();
        let mut all = Self {
            sums: Array3::zeros((rows, groups, length)),
            counts: Array2::zeros((rows, groups)),
        };
        let mut first = 0;
        for part in parts {
            let own = first..first + part.counts.ncols();
            all.sums
                .slice_mut(s![.., own.clone(), ..])
                .assign(&part.sums);
            all.counts
                .slice_mut(s![.., own.clone()])
                .assign(&part.counts);
            first = own.end;
        }
        all
    }

    pub fn average(&self, times_ms: Vec<f64>) -> Average {
        let [odd, even] = [0, 1].map(|first| {
            let trials = self.counts.slice(s![.., first..;2]).sum_axis(Axis(1));
            let sums = self.sums.slice(s![.., first..;2, ..]).sum_axis(Axis(1));
            (sums, trials.insert_axis(Axis(1)))
        });
        Average {
            times_ms,
            waves: (&odd.0 + &even.0) / (&odd.1 + &even.1),
            trials: self.counts.sum_axis(Axis(1)).to_vec(),
            trials_known: true,
            halves: (self.counts.ncols() > 1)
                .then(|| [odd, even].map(|(sums, trials)| sums / trials)),
        }
    }
}

impl Average {
    /// The average that a file holds, within `window_ms` or else whole. A file that does not place the stimulus begins
    /// at 0. It is neither blanked nor filtered.
    pub fn stored(
        run: &Run,
        channels: &[usize],
        window_ms: Option<Interval>,
        log: &mut Log,
    ) -> Result<Self> {
        let (first_ms, trials) = match run.layout() {
            Layout::Average { first_ms, trials } => (first_ms.unwrap_or(0.0), trials),
            Layout::Raw => (0.0, None),
        };
        let clock = &run.channels()[channels[0]].clock;
        let held_ms = Interval::new(first_ms, first_ms + 1000.0 * clock.end_s());
        let wanted_ms = window_ms.unwrap_or(held_ms);
        let wanted_s = Interval::new(
            (wanted_ms.start - first_ms) / 1000.0,
            (wanted_ms.end - first_ms) / 1000.0,
        );
        let samples = clock
            .within(wanted_s)
            .next()
            .map_or(0..0, |(_, samples)| samples);
        // A file of a single map is whole with one sample.
        if samples.end - samples.start < if window_ms.is_some() { 3 } else { 1 } {
            let message = format!(
                "The average runs from {held_ms} ms at {} Hz, which leaves fewer than three samples in the epoch of {wanted_ms} ms. Change epoch_ms.",
                brief(clock.rate_hz)
            );
            return Err(Error::new(Code::NoEpochs, message));
        }
        let times_ms: Vec<f64> = samples
            .clone()
            .map(|at| first_ms + at as f64 * 1000.0 / clock.rate_hz)
            .collect();
        let rows = run.read(channels, samples)?;
        let is_whole = |row: &Vec<f64>| row.iter().all(|value| !value.is_nan());
        log.did("The file held an average, which was not filtered again.");
        Ok(Self {
            waves: Array2::from_shape_fn((rows.len(), times_ms.len()), |(row, at)| rows[row][at]),
            times_ms,
            trials: rows
                .iter()
                .map(|row| {
                    if is_whole(row) {
                        trials.unwrap_or(1).into()
                    } else {
                        0.0
                    }
                })
                .collect(),
            trials_known: trials.is_some(),
            halves: None,
        })
    }

    /// For a stored average. Says whether any sample lay in the baseline.
    pub fn subtract_baseline(&mut self, baseline_ms: Interval, log: &mut Log) -> bool {
        let samples: Vec<usize> = (0..self.times_ms.len())
            .filter(|&at| baseline_ms.holds(self.times_ms[at]))
            .collect();
        let Some(levels) = self.waves.select(Axis(1), &samples).mean_axis(Axis(1)) else {
            return false;
        };
        self.waves -= &levels.insert_axis(Axis(1));
        let used_ms = Interval::new(baseline_ms.start.max(self.times_ms[0]), baseline_ms.end);
        log.did(format!("The mean from {used_ms} ms was subtracted."));
        true
    }

    /// The average of all the runs' trials together, or of the runs alike where one does not count its trials.
    pub fn pooled(runs: &[&Self]) -> Result<Self> {
        let first = runs[0];
        let has_same_times = |run: &&Self| {
            run.times_ms.len() == first.times_ms.len()
                && (run.times_ms[0] - first.times_ms[0]).abs()
                    < 0.1 * (first.times_ms[1] - first.times_ms[0])
        };
        if !runs.iter().all(has_same_times) {
            let message =
                "The runs' averages do not cover the same times. Analyse them one by one.";
            return Err(Error::new(Code::RunsDiffer, message));
        }
        let trials_known = runs.iter().all(|run| run.trials_known);
        let weight = |run: &Self, row: usize| {
            if trials_known {
                run.trials[row]
            } else {
                run.trials[row].min(1.0)
            }
        };
        let trials: Vec<f64> = first
            .rows()
            .map(|row| runs.iter().map(|run| weight(run, row)).sum())
            .collect();
        let mean = |waves: Vec<&Array2<f64>>| {
            Array2::from_shape_fn(first.waves.dim(), |(row, at)| {
                let kept = runs
                    .iter()
                    .zip(&waves)
                    .filter(|(run, _)| run.trials[row] > 0.0);
                kept.map(|(run, waves)| weight(run, row) * waves[(row, at)])
                    .sum::<f64>()
                    / trials[row]
            })
        };
        let all_halves: Option<Vec<&[Array2<f64>; 2]>> =
            runs.iter().map(|run| run.halves.as_ref()).collect();
        let halves = all_halves
            .map(|all| [0, 1].map(|half| mean(all.iter().map(|halves| &halves[half]).collect())));
        let waves = mean(runs.iter().map(|run| &run.waves).collect());
        Ok(Self {
            times_ms: first.times_ms.clone(),
            waves,
            trials,
            trials_known,
            halves,
        })
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.trials.len()
    }

    /// Of the row that kept most.
    pub fn most_trials(&self) -> f64 {
        extent(self.trials.iter().copied()).1
    }

    /// Names the leads that kept no trial or few, and fails if none kept any.
    pub fn account(&self, leads: &Leads, of: &Qualifiers, log: &mut Log) -> Result<()> {
        let most = self.most_trials();
        if most == 0.0 {
            let message = "Every trial was rejected in every channel. Raise reject_uv or switch it off, and check the recording's units.";
            return Err(Error::new(Code::AllRejected, message));
        }
        let names = |applies: &dyn Fn(f64) -> bool| {
            listed(
                self.rows()
                    .filter(|&row| applies(self.trials[row]))
                    .map(|row| leads.name(row)),
            )
        };
        let empty = names(&|trials| trials == 0.0);
        if !empty.is_empty() {
            log.warn_of(
                of,
                Code::ChannelRejected,
                format!("Left out, for keeping no trial: {empty}."),
            );
        }
        let thin = names(&|trials| trials > 0.0 && trials < most / 2.0);
        if !thin.is_empty() {
            log.warn_of(
                of,
                Code::FewTrials,
                format!("Noisier than the rest, with under half their trials: {thin}."),
            );
        }
        Ok(())
    }
}
