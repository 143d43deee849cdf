//! The average whose map is fitted: a stored one, or that of the trials around a marker.

use std::rc::Rc;

use rolandic_common::settings::Interval;
use rolandic_common::text::listed;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_signal::moments::median;

use super::DipoleSettings;
use super::noise::Blocks;
use crate::Qualifiers;
use crate::log::Log;
use crate::pipeline::{
    Average, Filtering, Leads, Rejection, Run, TrialGroups, TrialPlan, Trials, lags,
};

/// When the usual channel keeps less than this share of its trials, the limit meets drift or the stimulus artefact,
/// which every trial has, and no stray events.
const LEAST_KEPT_SHARE: f64 = 0.5;

pub struct Averaged {
    pub average: Average,
    /// None for a stored average.
    pub blocks: Option<Blocks>,
    /// The usual time from one marker to the next. Infinite where that is unknown.
    pub next_stimulus_ms: f64,
}

pub fn stored(runs: &[Run], leads: &Leads, log: &mut Log) -> Result<Averaged> {
    let [run] = runs else {
        return Err(Error::new(
            Code::RunsDiffer,
            "A dipole is fitted to one stored average at a time. Give one file.",
        ));
    };
    let mut average = Average::stored(run, &leads.indices[0], None, log)?;
    average.subtract_baseline(Interval::new(f64::MIN, 0.0), log);
    Ok(Averaged {
        average,
        blocks: None,
        next_stimulus_ms: f64::INFINITY,
    })
}

/// Fills in the guessed marker.
pub fn of_trials(
    runs: &[Run],
    leads: &Leads,
    settings: &mut DipoleSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<Averaged> {
    if settings.trigger.is_empty() {
        settings.trigger = runs[0].guessed_trigger(log)?;
    }
    log.did(format!(
        "Trials around the markers {} were averaged.",
        listed(&settings.trigger)
    ));
    let epoch = lags(settings.epoch_ms, leads.rate_hz());
    let mut averages = Vec::new();
    let mut blocks = None;
    let mut intervals_ms = Vec::new();
    for (run, channels) in runs.iter().zip(&leads.indices) {
        let plan = TrialPlan {
            channels: channels.clone(),
            blanking: None,
            filtering: settings
                .band_hz
                .map_or(Filtering::None, |band_hz| Filtering::Band {
                    band_hz,
                    causal: false,
                }),
            onsets_s: run.onsets_s(&settings.trigger)?,
            epoch: epoch.clone(),
            baseline: (epoch.start < 0).then_some(epoch.start..0),
            rejection: settings.reject_uv.map_or(Rejection::None, |limit_uv| {
                Rejection::BeyondBaseline { limit_uv }
            }),
        };
        intervals_ms.extend(
            plan.onsets_s
                .windows(2)
                .map(|two| 1000.0 * (two[1] - two[0])),
        );
        let (groups, times_ms) = of_run(run, plan, log, progress.part(run.index, runs.len()))?;
        averages.push(groups.average(times_ms));
        blocks
            .get_or_insert_with(|| Blocks::like(&groups))
            .add(&groups);
    }
    let next_stimulus_ms = if intervals_ms.is_empty() {
        f64::INFINITY
    } else {
        median(&intervals_ms)
    };
    Ok(Averaged {
        average: Average::pooled(&averages.iter().collect::<Vec<_>>())?,
        blocks,
        next_stimulus_ms,
    })
}

/// The trials, and the times of their samples in ms.
fn of_run(
    run: &Run,
    mut plan: TrialPlan,
    log: &mut Log,
    progress: Progress,
) -> Result<(Rc<TrialGroups>, Vec<f64>)> {
    // A first try tells whether the rejection can be used, and so stays out of the methods. Its sums are kept.
    let tried = Trials::new(run, plan.clone(), Qualifiers::NONE, &mut Log::default())?;
    let kept = tried.groups(progress)?.average(tried.times_ms()).trials;
    if plan.rejection != Rejection::None && median(&kept) < LEAST_KEPT_SHARE * tried.count() as f64
    {
        plan.rejection = Rejection::None;
        let message = "Most trials pass the limit for rejection, so none was rejected. Filter them, shorten the epoch, or raise the limit.";
        log.warn(Code::ManyRejected, message);
    }
    let trials = Trials::new(run, plan, Qualifiers::NONE, log)?;
    Ok((trials.groups(progress)?, trials.times_ms()))
}
