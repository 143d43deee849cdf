//! One source for one map of an average.

mod publish;
mod settings;

use rolandic_common::settings::{Declared, Interval};
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::moments::{Moments, median};
use rolandic_signal::peaks::largest;

pub use self::settings::DipoleSettings;
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{
    Average, Filtering, Leads, PrepareSettings, Prepared, Rejection, Run, TrialPlan, Trials,
    has_trials, lags,
};
use crate::source::{Anatomy, FEWEST_ELECTRODES, Localiser, SourceFit, SourceSettings};
use crate::{Analysis, AnalysisResult, Cap, ChannelCurve, Qualifiers, Takes};

/// Before this, the strongest field is that of the stimulus artefact.
const AFTER_ARTEFACT_MS: f64 = 5.0;
/// When the usual channel keeps less than this share of its trials, the limit meets drift or the stimulus artefact,
/// which every trial has, and no stray events.
const LEAST_KEPT_SHARE: f64 = 0.5;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "dipole",
    title: "Dipole",
    citation: crate::discharges::ANALYSIS.citation,
    presets: settings::PRESETS,
    live: None,
    fields: || {
        [
            DipoleSettings::fields(),
            PrepareSettings::fields(),
            SourceSettings::fields(),
        ]
        .concat()
    },
    label: publish::label,
    obstacle,
    run: |job, log| Ok(AnalysisResult::Dipole(Box::new(run(job, log)?))),
};

pub struct DipoleResult {
    /// The number that were averaged; none for a stored average.
    pub trials: Option<f64>,
    /// In µV over ms.
    pub averages: Vec<ChannelCurve>,
    pub cap: Cap,
    /// The time of the map.
    pub latency_ms: f64,
    pub fit: SourceFit,
}

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if recording.of_kind(Kind::Eeg).len() < FEWEST_ELECTRODES {
        return Some("It needs at least 12 scalp channels.");
    }
    if !has_trials(recording, events) {
        return Some("It needs an average, or at least 20 markers.");
    }
    None
}

fn run(job: Job, log: &mut Log) -> Result<DipoleResult> {
    let mut settings = DipoleSettings::read(job.settings)?;
    let prepared = Prepared::new(job, log)?;
    let leads = Leads::scalp(&prepared.runs, log)?;
    leads.expect_microvolts(log);
    prepared.expect_polarity(log);

    // 1. The average, less its mean before the stimulus.
    let is_raw = prepared.runs.iter().all(|run| run.layout() == Layout::Raw);
    let average = if is_raw {
        of_trials(&prepared.runs, &leads, &mut settings, log, job.progress)?
    } else {
        stored(&prepared.runs, &leads, log)?
    };
    average.account(&leads, Qualifiers::NONE, log)?;
    let rows: Vec<usize> = average
        .rows()
        .filter(|&row| average.trials[row] > 0.0)
        .collect();
    let localiser = Localiser::new(&leads, &rows, log)?;

    // 2. Its map at one time.
    let at = chosen_sample(&average, &rows, settings.at_ms, leads.rate_hz(), log)?;
    let latency_ms = average.times_ms[at];
    settings.at_ms.get_or_insert(latency_ms);
    log.used(&settings);

    // 3. The dipole that explains it best.
    let anatomy = Anatomy::new(job, log)?;
    let fit = localiser.fit(&map_at(&average, &rows, at), &anatomy, log);
    fit.warn_if_none(Qualifiers::NONE, log);

    let curve = |&row: &usize| {
        ChannelCurve::new(
            leads.name(row),
            &average.times_ms,
            &average.waves.row(row).to_vec(),
        )
    };
    Ok(DipoleResult {
        trials: is_raw.then(|| average.most_trials()),
        averages: rows.iter().map(curve).collect(),
        cap: leads.cap(),
        latency_ms,
        fit,
    })
}

fn stored(runs: &[Run], leads: &Leads, log: &mut Log) -> Result<Average> {
    let [run] = runs else {
        return Err(Error::new(
            Code::RunsDiffer,
            "A dipole is fitted to one stored average at a time. Give one file.",
        ));
    };
    let mut average = Average::stored(run, &leads.indices[0], None, log)?;
    average.subtract_baseline(Interval::new(f64::MIN, 0.0), log);
    Ok(average)
}

/// Fills in the guessed marker.
fn of_trials(
    runs: &[Run],
    leads: &Leads,
    settings: &mut DipoleSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<Average> {
    if settings.trigger.is_empty() {
        settings.trigger = runs[0].guessed_trigger(log)?;
    }
    log.did(format!(
        "Trials around the markers {} were averaged.",
        listed(&settings.trigger)
    ));
    let epoch = lags(settings.epoch_ms, leads.rate_hz());
    let mut averages = Vec::new();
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
        averages.push(of_run(
            run,
            plan,
            log,
            progress.part(run.index, runs.len()),
        )?);
    }
    Average::pooled(&averages.iter().collect::<Vec<_>>())
}

fn of_run(run: &Run, mut plan: TrialPlan, log: &mut Log, progress: Progress) -> Result<Average> {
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
    Ok(trials.groups(progress)?.average(trials.times_ms()))
}

fn map_at(average: &Average, rows: &[usize], at: usize) -> Vec<f64> {
    rows.iter().map(|&row| average.waves[(row, at)]).collect()
}

/// The sample nearest to `at_ms`, or else that of the strongest field.
fn chosen_sample(
    average: &Average,
    rows: &[usize],
    at_ms: Option<f64>,
    rate_hz: f64,
    log: &mut Log,
) -> Result<usize> {
    let times_ms = &average.times_ms;
    let samples = 0..times_ms.len();
    let held = Interval::new(times_ms[0], times_ms[times_ms.len() - 1]);
    let half_step_ms = 500.0 / rate_hz;
    let at = match at_ms {
        Some(at_ms) if at_ms < held.start - half_step_ms || at_ms > held.end + half_step_ms => {
            return Err(Error::setting(
                "at_ms",
                format!("is {}, but the average runs from {held} ms.", brief(at_ms)),
            ));
        }
        Some(at_ms) => largest(samples, |at| -(times_ms[at] - at_ms).abs()),
        None => {
            let is_late =
                |&at: &usize| times_ms[at] >= AFTER_ARTEFACT_MS || held.end < AFTER_ARTEFACT_MS;
            largest(samples.filter(is_late), |at| {
                Moments::of(&map_at(average, rows, at)).population_sd()
            })
        }
    };
    let at = at.unwrap_or(0);
    log.did(format!(
        "The map at {} ms was analysed.",
        brief(times_ms[at])
    ));
    Ok(at)
}
