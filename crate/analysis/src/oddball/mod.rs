//! The oddball task: P200, P300 and performance (Kovács 2008).

mod behaviour;
mod blocks;
mod comparison;
mod contrast;
mod detail;
mod markers;
mod measure;
mod montage;
mod peaks;
mod pool;
mod publish;
mod result;
mod roles;
mod settings;
mod stimuli;
mod verdict;
mod waves;

use rolandic_common::settings::Declared;
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;

use self::contrast::Contrast;
use self::measure::Measurer;
use self::montage::Montage;
use self::pool::Pool;
pub use self::result::{
    Answers, Averages, Change, ChannelChanges, ChannelWaves, Comparison, Condition, Detail, NoP300,
    OddballResult, OtherPeak, P300, Part, Peak, PeakChange, Performance, RejectedTrial, Role,
    SingleTrial, WindowMeasures,
};
pub use self::settings::{OddballSettings, Split};
use crate::catalogue::Job;
use crate::log::Log;
use crate::naming::{Vocabulary, word_in};
use crate::pipeline::{PrepareSettings, Prepared, Run};
use crate::{Analysis, AnalysisResult, Live, Takes};

const CONDITIONS: Vocabulary = &[
    ("off", &["off"]),
    ("on", &["on"]),
    ("before", &["before", "pre"]),
    ("after", &["after", "post"]),
];

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "oddball",
    title: "Oddball",
    citation: crate::tremor::THESIS,
    presets: settings::PRESETS,
    fields: || [OddballSettings::fields(), PrepareSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    live: Some(Live {
        label: "Oddball, the growing average",
        takes_all: true,
    }),
    run: |job, log| Ok(AnalysisResult::Oddball(Box::new(run(job, log)?))),
};

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if recording.layout() != Layout::Raw || recording.of_kind(Kind::Eeg).is_empty() {
        return Some("It needs EEG that is not averaged.");
    }
    if roles::guess(events).target.is_empty() {
        return Some("It needs a rare marker among frequent ones.");
    }
    None
}

fn run(job: Job, log: &mut Log) -> Result<OddballResult> {
    let mut settings = OddballSettings::checked(job.settings)?;
    let prepared = Prepared::new(job, log)?;
    prepared.expect_polarity(log);
    let runs = &prepared.runs;
    expect_single_trials(runs)?;

    // 1. The roles of the markers, the channels and the files.
    roles::fill_in(runs, &mut settings, log)?;
    tell_roles(&settings, log);
    let montage = Montage::new(runs, &settings, log)?;
    name_conditions(runs, &mut settings, log);

    // 2. The trials: filtered, cut, less their baseline, referred, corrected for the eyes, and rejected.
    if settings.causal && settings.band_hz.is_some() {
        let message = "The causal filter delays the peaks and changes their size. Compare only with results from the same filter.";
        log.warn(Code::CausalFilter, message);
    }
    let pools = pool::by_condition(runs, &montage, &settings, log, job.progress)?;

    // 3. Each condition's performance, its test of targets against standards, and its peaks.
    let leading = leading_row(&pools, &montage, &settings, log)?;
    settings.channel = montage.leads.name(leading).into();
    let measurer = Measurer {
        montage: &montage,
        settings: &settings,
        leading,
    };
    let mut random = Random::new(settings.seed);
    let mut measured = Vec::new();
    for pool in &pools {
        measured.push(measurer.condition(pool, &mut random, log)?);
    }

    // 4. The second condition against the first.
    let comparison = match &measured[..] {
        [first, second] => Some(comparison::compare(first, second, &mut random)),
        _ => None,
    };

    log.used(&settings);
    Ok(OddballResult {
        search_ms: settings.p300_search_ms(),
        leading_channel: settings.channel,
        target_labels: settings.target,
        standard_labels: settings.standard,
        split: settings.split,
        conditions: measured.into_iter().map(|own| own.condition).collect(),
        comparison,
        cap: montage.leads.cap(),
    })
}

fn expect_single_trials(runs: &[Run]) -> Result<()> {
    if let Some(average) = runs.iter().find(|run| run.layout() != Layout::Raw) {
        let message = format!(
            "{} is an average, and this analysis needs the single trials.",
            average.name()
        );
        return Err(Error::new(Code::NoEpochs, message));
    }

    Ok(())
}

fn tell_roles(settings: &OddballSettings, log: &mut Log) {
    log.did(format!("Targets were marked {}.", listed(&settings.target)));
    if !settings.standard.is_empty() {
        log.did(format!(
            "Standards were marked {}.",
            listed(&settings.standard)
        ));
    }
    if settings.delay_ms != 0.0 {
        log.did(format!(
            "Each stimulus was taken to come {} ms after its marker.",
            brief(settings.delay_ms)
        ));
    }
}

/// From the names of the files, if each has one.
fn name_conditions(runs: &[Run], settings: &mut OddballSettings, log: &mut Log) {
    if !settings.conditions.is_empty() || runs.len() < 2 {
        return;
    }
    let named = runs
        .iter()
        .map(|run| word_in(run.name(), CONDITIONS).map(str::to_owned));
    settings.conditions = named.collect::<Option<_>>().unwrap_or_default();
    if settings
        .conditions
        .windows(2)
        .any(|pair| pair[0] != pair[1])
    {
        let message = format!(
            "The conditions were read from the names of the files, as {}. Check them under Condition.",
            listed(&settings.conditions)
        );
        log.warn(Code::UnconfirmedExamination, message);
    }
}

fn leading_row(
    pools: &[Pool],
    montage: &Montage,
    settings: &OddballSettings,
    log: &mut Log,
) -> Result<usize> {
    if !settings.channel.is_empty() {
        return montage.chosen(&settings.channel);
    }

    let parietal = montage.parietal();
    let Some(pool) = pools.iter().find(|pool| pool.has_targets()) else {
        return Ok(*parietal.first().unwrap_or(&montage.eeg[0]));
    };
    // A reference holds only zeros.
    let has_signal = |&&row: &&usize| pool.waves(row).targets.iter().any(|&value| value != 0.0);
    if let Some(&row) = parietal.iter().find(has_signal) {
        return Ok(row);
    }
    let score = |row: usize| {
        let contrast = Contrast::new(&pool.waves(row), settings.p300_search_ms());
        contrast.map_or(f64::MIN, |contrast| contrast.score())
    };
    let row = largest(montage.eeg.iter().copied(), score).unwrap_or(montage.eeg[0]);
    let message = format!(
        "No channel is named as parietal, where a P300 is largest. {} leads, as the best of the others, and the test allows for that choice.",
        montage.leads.name(row)
    );
    log.warn(Code::GuessedChannel, message);
    Ok(row)
}
