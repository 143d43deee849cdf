//! Objective detection of a response by magnitude-squared coherence (Melges, Infantosi and Miranda de Sá 2008).

mod artefact;
mod basis;
mod design;
mod epochs;
mod gather;
mod group;
mod line;
mod mains;
mod monitor;
mod montage;
mod power;
mod publish;
mod result;
mod search;
mod settings;
mod spectra;
mod summary;
mod sums;
mod transform;
mod verdict;

use rolandic_common::settings::Declared;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};

use self::design::Design;
use self::epochs::Epochs;
use self::montage::Montage;
pub use self::result::*;
pub use self::settings::{DetectionSettings, Mains};
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{PrepareSettings, Prepared, Run, has_trials};
use crate::{Analysis, AnalysisResult, Live, Qualifiers, Takes};

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "detection",
    title: "Detection",
    citation: "Melges DB, Infantosi AFC, Miranda de Sá AMFL (2008). Topographic distribution of the tibial somatosensory evoked potential using coherence. Brazilian Journal of Medical and Biological Research.",
    presets: settings::PRESETS,
    fields: || [DetectionSettings::fields(), PrepareSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    live: Some(Live {
        label: "Detection and monitoring",
        takes_all: true,
    }),
    run: |job, log| Ok(AnalysisResult::Detection(Box::new(run(job, log)?))),
};

/// What all steps of one person's examination work on.
struct Test<'a> {
    of: Qualifiers,
    settings: &'a DetectionSettings,
    montage: &'a Montage,
    epochs: Epochs<'a>,
    design: Design,
    /// The rates that a search tried; 1 without one.
    rates_tried: usize,
}

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if recording.layout() != Layout::Raw || recording.of_kind(Kind::Eeg).is_empty() {
        return Some("It needs EEG that is not averaged.");
    }
    if !has_trials(recording, events) {
        return Some("It needs at least 20 stimulus markers, or the rate of a steady stimulus.");
    }
    None
}

fn run(job: Job, log: &mut Log) -> Result<DetectionResult> {
    let mut settings = DetectionSettings::read(job.settings)?;
    check_request(job, &settings)?;
    let prepared = Prepared::new(job, log)?;
    epochs::fill_in_guesses(&prepared.runs[0], &mut settings, log)?;
    log.used(&settings);

    let runs = &prepared.runs;
    if !settings.subjects || runs.len() == 1 {
        let examination = examine(runs, &settings, Qualifiers::default(), log, job.progress)?;
        return Ok(DetectionResult::Person(Box::new(examination)));
    }
    let mut subjects = Vec::new();
    for (index, run) in runs.chunks(1).enumerate() {
        let of = Qualifiers::NONE.run(index);
        let progress = job.progress.part(index, runs.len());
        subjects.push(examine(run, &settings, of, log, progress)?);
    }
    Ok(DetectionResult::Group(group::of(subjects, log)))
}

fn check_request(job: Job, settings: &DetectionSettings) -> Result<()> {
    if let Some(average) = job.runs.iter().find(|run| run.layout() != Layout::Raw) {
        let message = format!(
            "{} is an average, and coherence needs the single trials.",
            average.name()
        );
        return Err(Error::new(Code::NoEpochs, message));
    }
    let preset = job.settings.get("preset");
    if preset.is_some_and(|preset| preset == "steady-state") && settings.stimulus_hz.is_none() {
        return Err(Error::setting(
            "stimulus_hz",
            "is off, and a steady-state response needs the stimulator's rate.",
        ));
    }
    if settings.stimulus_hz.is_some() && job.runs.len() > 1 && !settings.subjects {
        return Err(Error::new(
            Code::RunsDiffer,
            "Without markers, files share no phase and cannot be pooled. Analyse them one by one, or switch on the setting subjects.",
        ));
    }
    Ok(())
}

/// One person's runs, pooled.
fn examine(
    runs: &[Run],
    settings: &DetectionSettings,
    of: Qualifiers,
    log: &mut Log,
    progress: Progress,
) -> Result<Examination> {
    let montage = Montage::new(runs, settings, log)?;

    // 1. The rate of a steady stimulus, as stated or as found.
    let rate = search::steady_rate(
        &runs[0],
        &montage,
        settings,
        log,
        progress.between(0.0, 0.3),
    )?;
    let steady_hz = rate.map(|rate| rate.hz);

    // 2. Epochs, each less its level, tapered, and rejected if it strays.
    let epochs = Epochs::new(runs, &montage, settings, &of, log)?;
    let design = Design::new(&epochs, steady_hz, settings, &of, log)?;
    let test = Test {
        of,
        settings,
        montage: &montage,
        epochs,
        design,
        rates_tried: rate.map_or(1, |rate| rate.tried),
    };

    // 3. Their Fourier coefficients, summed in each lead.
    let gathered = gather::all_leads(&test, log, progress.between(0.3, 0.8))?;

    // 4. Mains that keeps step with the stimulus is taken out.
    let (mains, view) = mains::find(&test, &gathered.leads, log);

    // 5. The verdict, which allows for all leads, frequencies and interim tests. What may be the stimulus artefact is
    // tested again without it.
    let retest = artefact::retest(&test, &gathered.leads, log, progress.between(0.8, 0.9))?;
    let verdict = verdict::decide(&test, &gathered.leads, retest.as_ref(), log);

    // 6. The paper's result: MSC against its critical value.
    let multichannel = spectra::multichannel(&test, &gathered.joint, view, log);
    let leads = spectra::of_leads(&test, &gathered.leads, verdict.leads, view);

    // 7. The course of one lead over time.
    let monitoring = monitor::follow(
        &test,
        &leads,
        retest.as_ref(),
        log,
        progress.between(0.9, 1.0),
    )?;

    Ok(Examination {
        response: verdict.response,
        steady: steady_hz.map(|hz| SteadyStimulus {
            hz,
            was_searched: settings.search_rate,
        }),
        leads,
        multichannel,
        mains,
        is_monitoring_wanted: settings.monitor,
        monitoring,
        cap: montage.cap(),
    })
}
