//! Periodic discharges, from one marked wave to its sources (Jung and others 2007).

mod artefacts;
mod components;
mod publish;
mod rhythm;
mod search;
mod settings;
mod unmixing;

use rolandic_common::settings::{Declared, Span};
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_head::Point;
use rolandic_recording::{Kind, Layout};

pub use self::artefacts::Artefact;
use self::components::Head;
pub use self::components::{Component, Decomposition, Status};
pub use self::rhythm::{Periodic, Rhythm};
pub use self::search::WINDOW_S;
use self::search::{Eeg, Match, Window};
pub use self::settings::DischargeSettings;
pub(crate) use self::settings::PRESETS;
use self::unmixing::Unmixing;
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{
    Filtering, Leads, PrepareSettings, Prepared, Run, Stretch, StretchPlan, Stretches,
};
use crate::source::{Anatomy, FEWEST_ELECTRODES, Localiser, SourceSettings, check_referential};
use crate::{Analysis, AnalysisResult, Cap, ChannelCurve, Curve, Finding, Takes};

/// The stretch of EEG around the marked discharge that the screen shows.
const SHOWN_S: f64 = 20.0;
/// The points of a curve across the screen.
const SHOWN_POINTS: usize = 2400;
const CORRELATION_POINTS: usize = 3000;
const FEWEST_CHANNELS: usize = 4;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "discharges",
    title: "Discharges",
    citation: "Jung K-Y and others (2007). Source localization of periodic sharp wave complexes using independent component analysis in sporadic Creutzfeldt-Jakob disease. Brain Research 1143, 228–237.",
    presets: PRESETS,
    fields: || {
        [
            DischargeSettings::fields(),
            PrepareSettings::fields(),
            SourceSettings::fields(),
        ]
        .concat()
    },
    label: publish::label,
    obstacle: |recording, _| {
        let suits = recording.of_kind(Kind::Eeg).len() >= FEWEST_ELECTRODES
            && recording.layout() == Layout::Raw;
        (!suits).then_some("It needs continuous EEG from at least 12 scalp channels.")
    },
    live: None,
    run: |job, log| Ok(AnalysisResult::Discharges(Box::new(run(job, log)?))),
};

pub struct DischargeResult {
    /// As used. The screen's buttons change them.
    pub settings: DischargeSettings,
    /// Around the marked discharge, in µV over s.
    pub eeg: Vec<ChannelCurve>,
    /// With the template, over s.
    pub correlations: Vec<StretchCurve>,
    /// For each run, the correlation of each match over its time in s.
    pub matches: Vec<Curve>,
    pub rhythm: Rhythm,
    /// Of the best matches, in µV over ms.
    pub average: Vec<ChannelCurve>,
    pub decomposition: Option<Decomposition>,
    pub cap: Cap,
}

/// A curve along one unbroken stretch.
pub struct StretchCurve {
    /// Counted from 0.
    pub run: usize,
    pub curve: Curve,
}

impl DischargeResult {
    pub fn match_count(&self) -> usize {
        self.matches.iter().map(|matches| matches.x.len()).sum()
    }

    /// From the largest PVAF down.
    pub fn sources(&self) -> impl Iterator<Item = &Component> {
        self.decomposition.iter().flat_map(Decomposition::sources)
    }
}

pub(crate) fn run(job: Job, log: &mut Log) -> Result<DischargeResult> {
    let mut settings = DischargeSettings::read(job.settings)?;
    let prepared = Prepared::new(job, log)?;
    prepared.expect_polarity(log);
    let leads = Leads::scalp(&prepared.runs, log)?;
    leads.expect_microvolts(log);
    let rows: Vec<usize> = leads.rows().collect();
    check_referential(&leads, &rows)?;
    let directions = leads.directions(&rows);

    // 1. Band-pass, and the average reference.
    let eeg = read(&prepared.runs, &leads, &settings, log)?;

    // 2. One marked discharge.
    let marked = mark(
        &eeg,
        &directions,
        &mut settings,
        log,
        job.progress.between(0.0, 0.3),
    )?;

    // 3 and 4. The waves like it, and their rhythm.
    let mut search = eeg.search(marked);
    search.maxima.retain(|found| {
        let removed = Span::of_run(&settings.removed_s, eeg.run(found.window));
        !removed
            .iter()
            .any(|span| span.reaches(eeg.time_s(found.window)))
    });
    let loose = settings.periodic_threshold.min(settings.threshold);
    log.did(format!(
        "Waves matched the discharge at {} s when they correlated above {}; periodicity was judged at {}.",
        brief(eeg.time_s(marked)),
        brief(settings.threshold),
        brief(loose)
    ));
    let matches = above(&search.maxima, settings.threshold);
    let rhythm = Rhythm::of(&eeg, &above(&search.maxima, loose));
    if let Finding::Absent(why) = &rhythm.periodic {
        log.warn(
            Code::NotPeriodic,
            format!("The waves that match are not periodic: {why}."),
        );
    }
    let best = &search.maxima[..matches.len().min(settings.most_matches as usize)];

    // 5. ICA of the best matches.
    let anatomy = Anatomy::new(job, log)?;
    let progress = job.progress.between(0.3, 1.0);
    let unmixing = Unmixing::new(&prepared.runs[0], &eeg, best, &settings, log, progress);

    // 6 and 7. A dipole for each component, and those that account for the discharge.
    let mut decomposition = None;
    if let Some(unmixing) = or_warn(unmixing, log)? {
        components::check_decisions(&unmixing, &mut settings, log)?;
        let head = Head {
            names: leads.rows().map(|row| leads.name(row)).collect(),
            directions: &directions,
            localiser: or_warn(Localiser::new(&leads, &rows, log), log)?,
            anatomy: &anatomy,
        };
        decomposition = Some(Decomposition::new(&unmixing, &eeg, &head, &settings, log));
    }
    log.used(&settings);

    let average = eeg.average(best);
    let waves = average.rows().into_iter().enumerate();
    let of_run = |run: usize| -> Curve {
        let own = matches.iter().filter(|found| eeg.run(found.window) == run);
        own.map(|found| (eeg.time_s(found.window), found.score))
            .collect()
    };
    Ok(DischargeResult {
        settings,
        eeg: around(&eeg, marked, &leads),
        correlations: correlations(&eeg, search.scores),
        matches: (0..prepared.runs.len()).map(of_run).collect(),
        rhythm,
        average: waves
            .map(|(row, wave)| ChannelCurve::new(leads.name(row), &eeg.times_ms(), &wave.to_vec()))
            .collect(),
        decomposition,
        cap: leads.cap(),
    })
}

/// A step that fails leaves a warning, and the steps before it keep their results.
pub(crate) fn or_warn<T>(step: Result<T>, log: &mut Log) -> Result<Option<T>> {
    match step {
        Ok(result) => Ok(Some(result)),
        Err(error) if error.code == Code::Cancelled => Err(error),
        Err(error) => {
            log.warn(error.code, error.message);
            Ok(None)
        }
    }
}

fn read(runs: &[Run], leads: &Leads, settings: &DischargeSettings, log: &mut Log) -> Result<Eeg> {
    if leads.channels.len() < FEWEST_CHANNELS {
        let message = format!(
            "Matching needs at least {FEWEST_CHANNELS} scalp channels with a signal, and there are {}.",
            leads.channels.len()
        );
        return Err(Error::new(Code::TooFewChannels, message));
    }
    let mut stretches = Vec::new();
    for (run, channels) in runs.iter().zip(&leads.indices) {
        let plan = StretchPlan {
            channels: channels.clone(),
            span_s: settings.range_s,
            filtering: Filtering::Band {
                band_hz: settings.band_hz,
                causal: false,
            },
            average_reference: true,
            ..StretchPlan::default()
        };
        let own = Stretches::new(run, &plan, "The EEG", log)?;
        stretches.extend(own.list.into_iter().map(|stretch| (run.index, stretch)));
    }
    Eeg::new(leads.rate_hz(), stretches)
}

/// The discharge that the user marked, or else a proposal. Fills in its time.
fn mark(
    eeg: &Eeg,
    directions: &[Option<Point>],
    settings: &mut DischargeSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<Window> {
    let run = settings.template_run as usize - 1;
    let marked = match (settings.template_s, settings.near_s.take()) {
        (Some(time_s), _) => eeg.marked(run, time_s)?,
        (None, Some(time_s)) => eeg.snapped(eeg.marked(run, time_s)?),
        (None, None) => {
            let message = "The marked discharge is a proposal: the large wave that recurs most. Check it, or mark another.";
            log.warn(Code::ProposedTemplate, message);
            let is_wanted = |map: &[f64]| !artefacts::is_ocular(map, directions);
            eeg.propose(settings.periodic_threshold, is_wanted, progress)?
        }
    };
    // To the microsecond, so that the setting reads well and still finds its sample.
    settings.template_s = Some((eeg.time_s(marked) * 1e6).round() / 1e6);
    settings.template_run = eeg.run(marked) as u32 + 1;
    Ok(marked)
}

/// In order of time.
fn above(maxima: &[Match], threshold: f64) -> Vec<Match> {
    let mut matches = maxima.to_vec();
    matches.retain(|found| found.score > threshold);
    matches.sort_by_key(|found| found.window);
    matches
}

/// The outline of each channel around the marked discharge.
fn around(eeg: &Eeg, marked: Window, leads: &Leads) -> Vec<ChannelCurve> {
    let stretch = &eeg.stretches[marked.stretch];
    let length = ((SHOWN_S * eeg.rate_hz) as usize).min(stretch.len());
    let first = marked
        .first
        .saturating_sub(length / 2)
        .min(stretch.len() - length);
    let shown = Stretches {
        rate_hz: eeg.rate_hz,
        list: vec![Stretch {
            start_s: stretch.start_s + first as f64 / eeg.rate_hz,
            rows: stretch
                .rows
                .iter()
                .map(|row| row[first..][..length].to_vec())
                .collect(),
        }],
    };
    let curve = |row: usize| ChannelCurve {
        channel: leads.name(row).into(),
        curve: shown.outline(row, SHOWN_POINTS),
    };
    leads.rows().map(curve).collect()
}

fn correlations(eeg: &Eeg, scores: Vec<Vec<f64>>) -> Vec<StretchCurve> {
    // Even the shortest stretch keeps a few points.
    let points = CORRELATION_POINTS / eeg.stretches.len() + 20;
    let outline = |(stretch, scores): (usize, Vec<f64>)| {
        let along = Stretches {
            rate_hz: eeg.rate_hz,
            list: vec![Stretch {
                start_s: eeg.time_s(Window { stretch, first: 0 }),
                rows: vec![scores],
            }],
        };
        StretchCurve {
            run: eeg.runs[stretch],
            curve: along.outline(0, points),
        }
    };
    scores.into_iter().enumerate().map(outline).collect()
}
