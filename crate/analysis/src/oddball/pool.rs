//! From the runs to the clean trials of each condition.

use ndarray::{Array1, Array2};
use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, counted, listed};
use rolandic_common::{Code, Error, Progress, Result};

use super::contrast::SHUFFLES;
use super::montage::Montage;
use super::stimuli::{self, Stimulus};
use super::waves::Waves;
use super::{OddballSettings, RejectedTrial, Role, blocks};
use crate::Qualifiers;
use crate::log::Log;
use crate::naming::for_each_run;
use crate::pipeline::held::{EyeRegression, HeldPlan, HeldTrials};
use crate::pipeline::{Filtering, Run, TrialPlan, Trials, lags};

/// The number of targets that a P300 is usually averaged from.
const USUAL_TARGETS: usize = 20;
/// Rejecting more than this share of the targets is worth a warning.
const MANY_REJECTED: f64 = 0.25;
/// A channel is named when it caused more than this share of the rejections.
const CULPRIT_SHARE: f64 = 0.25;

/// One channel's trials are copied in double precision, with a weight for each in every shuffle. This many values
/// take 400 MB.
const MOST_CHANNEL_VALUES: f64 = 5e7;

/// The trials of one condition.
pub struct Pool {
    pub of: Qualifiers,
    /// All of them, averaged or not.
    pub stimuli: Vec<Stimulus>,
    pub runs: Vec<RunTrials>,
}

pub struct RunTrials {
    /// The number of its file, counted from 0, if there are several.
    pub run: Option<usize>,
    /// One for each trial.
    stimuli: Vec<Stimulus>,
    held: HeldTrials,
}

/// In the order in which the conditions first come.
pub fn by_condition(
    runs: &[Run],
    montage: &Montage,
    settings: &OddballSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<Vec<Pool>> {
    let names = for_each_run("conditions", &settings.conditions, runs.len())?;
    let has_several = names.iter().any(|name| *name != names[0]);
    let mut pools: Vec<Pool> = Vec::new();
    for (run, name) in runs.iter().zip(names) {
        let of = Qualifiers {
            condition: name.filter(|_| has_several),
            ..Qualifiers::default()
        };
        let number = (runs.len() > 1).then_some(run.index);
        let of_run = number.map_or(of.clone(), |number| of.run(number));
        let place = pools
            .iter()
            .position(|pool| pool.of == of)
            .unwrap_or(pools.len());
        if place == pools.len() {
            pools.push(Pool {
                of,
                stimuli: Vec::new(),
                runs: Vec::new(),
            });
        }

        let clock = &run.channels()[montage.leads.indices[run.index][0]].clock;
        let stimuli = stimuli::of_run(runs, run, clock, settings)?;
        let stimuli = blocks::of_task(&stimuli, &of_run, log);
        let averaged = to_average(&stimuli, settings, &of_run, log);
        pools[place].stimuli.extend(stimuli);
        if averaged.is_empty() {
            continue;
        }
        let trials = Trials::new(
            run,
            trial_plan(run, montage, &averaged, settings),
            &of_run,
            log,
        )?;
        check_size(pools[place].stimuli.len(), trials.length())?;
        let plan = held_plan(montage, &averaged, settings);
        let held = HeldTrials::new(&trials, &plan, log, progress.part(run.index, runs.len()))?;
        pools[place].add(RunTrials {
            run: number,
            stimuli: held.events.iter().map(|&event| averaged[event]).collect(),
            held,
        })?;
    }
    Ok(pools)
}

fn check_size(trials: usize, samples: usize) -> Result<()> {
    if trials as f64 * (samples + SHUFFLES) as f64 > MOST_CHANNEL_VALUES {
        return Err(Error::over_limit(format!(
            "{} of {samples} samples each would not fit in memory. Shorten the Epoch (epoch_ms), or analyse fewer trials.",
            counted(trials, "trial")
        )));
    }
    Ok(())
}

/// The standards, and the targets that were answered if presses are marked.
fn to_average(
    stimuli: &[Stimulus],
    settings: &OddballSettings,
    of: &Qualifiers,
    log: &mut Log,
) -> Vec<Stimulus> {
    let is_target = |stimulus: &Stimulus| stimulus.role == Role::Target;
    let mut averaged = stimuli.to_vec();
    if !settings.response.is_empty() {
        averaged.retain(|stimulus| !is_target(stimulus) || stimulus.reaction_ms.is_some());
        log.did(format!(
            "Only targets that a press ({}) answered within {} ms were averaged.",
            listed(&settings.response),
            settings.answer_ms
        ));
    }
    if !stimuli.iter().any(is_target) {
        log.warn_of(
            of,
            Code::NoTargets,
            "None of the target markers occurs in this file.",
        );
    } else if !averaged.iter().any(is_target) {
        let message = "No target was answered by a press, so there is no target average. To average them all, clear Presses.";
        log.warn_of(of, Code::NoAnsweredTargets, message);
    }
    averaged
}

fn trial_plan(
    run: &Run,
    montage: &Montage,
    stimuli: &[Stimulus],
    settings: &OddballSettings,
) -> TrialPlan {
    let channels = montage.leads.indices[run.index].clone();
    let epoch = lags(settings.epoch_ms, run.channels()[channels[0]].rate_hz());
    TrialPlan {
        channels,
        filtering: settings
            .band_hz
            .map_or(Filtering::None, |band_hz| Filtering::Band {
                band_hz,
                causal: settings.causal,
            }),
        onsets_s: stimuli.iter().map(|stimulus| stimulus.onset_s).collect(),
        baseline: (epoch.start < 0).then_some(epoch.start..0),
        epoch,
        ..TrialPlan::default()
    }
}

fn held_plan(montage: &Montage, stimuli: &[Stimulus], settings: &OddballSettings) -> HeldPlan {
    HeldPlan {
        scalp: montage.eeg.clone(),
        reference: montage.reference.clone(),
        eye_regression: (!montage.eyes.is_empty()).then(|| EyeRegression {
            eyes: montage.eyes.clone(),
            kinds: stimuli
                .iter()
                .map(|stimulus| stimulus.role as usize)
                .collect(),
        }),
        limit_uv: settings.reject_uv,
    }
}

impl RunTrials {
    pub fn kept(&self, role: Role) -> impl Iterator<Item = usize> {
        self.held
            .kept()
            .filter(move |&trial| self.stimuli[trial].role == role)
    }
}

impl Pool {
    fn add(&mut self, run: RunTrials) -> Result<()> {
        if !self.runs.is_empty() && self.times_ms().len() != run.held.times_ms.len() {
            let message = "The runs' rates give epochs of different lengths. Give them one rate_hz, or analyse them one by one.";
            return Err(Error::new(Code::RunsDiffer, message));
        }
        self.runs.push(run);
        Ok(())
    }

    /// It needs a run.
    pub fn times_ms(&self) -> &[f64] {
        &self.runs[0].held.times_ms
    }

    fn trials(&self, role: Role) -> impl Iterator<Item = (&RunTrials, usize)> {
        self.runs
            .iter()
            .flat_map(move |run| run.kept(role).map(move |trial| (run, trial)))
    }

    /// The stimuli of the trials that were kept, in order.
    pub fn kept(&self, role: Role) -> impl Iterator<Item = &Stimulus> {
        self.trials(role).map(|(run, trial)| &run.stimuli[trial])
    }

    pub fn has_targets(&self) -> bool {
        self.kept(Role::Target).next().is_some()
    }

    fn stack(&self, role: Role, wave: impl Fn(&HeldTrials, usize) -> Array1<f64>) -> Array2<f64> {
        let mut stack = Array2::zeros((self.kept(role).count(), self.times_ms().len()));
        for (mut row, (run, trial)) in stack.rows_mut().into_iter().zip(self.trials(role)) {
            row.assign(&wave(&run.held, trial));
        }
        stack
    }

    pub fn waves(&self, row: usize) -> Waves<'_> {
        Waves {
            times_ms: self.times_ms(),
            targets: self.stack(Role::Target, |held, trial| held.wave(trial, row)),
            standards: self.stack(Role::Standard, |held, trial| held.wave(trial, row)),
        }
    }

    /// What the eye correction took from each target of one row.
    pub fn eye_shares(&self, row: usize) -> Array2<f64> {
        self.stack(Role::Target, |held, trial| held.eye_share(trial, row))
    }

    pub fn rejected(&self, montage: &Montage, epoch_ms: Interval) -> Vec<RejectedTrial> {
        let mut rejected = Vec::new();
        for run in &self.runs {
            for (stimulus, excursion) in run.stimuli.iter().zip(&run.held.excursions) {
                let Some(excursion) = excursion else { continue };
                let onset_s = stimulus.onset_s;
                rejected.push(RejectedTrial {
                    role: stimulus.role,
                    run: run.run,
                    onset_s,
                    epoch_s: Interval::new(
                        onset_s + epoch_ms.start / 1000.0,
                        onset_s + epoch_ms.end / 1000.0,
                    ),
                    channel: montage.leads.name(excursion.row).into(),
                    reached_uv: excursion.reached_uv,
                });
            }
        }
        rejected
    }

    /// Warns if few targets are left, and says why.
    pub fn account(
        &self,
        rejected: &[RejectedTrial],
        montage: &Montage,
        limit_uv: Option<f64>,
        log: &mut Log,
    ) {
        let kept = self.kept(Role::Target).count();
        let lost = rejected
            .iter()
            .filter(|trial| trial.role == Role::Target)
            .count();
        let why = why_rejected(rejected, montage, limit_uv);
        if kept == 0 && lost > 0 {
            log.warn_of(
                &self.of,
                Code::AllRejected,
                format!("Every target was rejected, {why}"),
            );
        } else if lost as f64 > MANY_REJECTED * (lost + kept) as f64 {
            let message = format!("{lost} of {} targets were rejected, {why}", lost + kept);
            log.warn_of(&self.of, Code::ManyRejected, message);
        }
        if (1..USUAL_TARGETS).contains(&kept) {
            let message = format!(
                "The average has {}, and a P300 usually takes {USUAL_TARGETS} or more.",
                counted(kept, "target")
            );
            log.warn_of(&self.of, Code::TooFewEpochs, message);
        }
    }
}

fn why_rejected(rejected: &[RejectedTrial], montage: &Montage, limit_uv: Option<f64>) -> String {
    let is_culprit = |name: &&str| {
        let caused = rejected
            .iter()
            .filter(|trial| trial.channel == *name)
            .count();
        caused as f64 > CULPRIT_SHARE * rejected.len() as f64
    };
    let names = montage.eeg.iter().map(|&row| montage.leads.name(row));
    let culprits = listed(names.filter(is_culprit));
    let mut why = match limit_uv {
        Some(limit_uv) => format!(
            "for going beyond ±{} µV or missing samples",
            brief(limit_uv)
        ),
        None => "for missing samples".into(),
    };
    if !culprits.is_empty() {
        why += &format!(", mostly in {culprits}");
    }
    why + ". Raise the limit under Reject beyond, or mark a channel as bad."
}
