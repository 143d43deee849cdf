//! A long EEG at a glance: its spectrum, amplitude, asymmetry and suppression, step by step.

mod amplitude;
mod background;
mod chains;
mod findings;
mod posterior;
mod publish;
mod reading;
mod settings;
mod task;

use rolandic_common::settings::{Declared, Interval, Settings};
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use serde::{Deserialize, Serialize};

use self::amplitude::{ENVELOPE_HZ, SUPPRESSION_HZ};
pub use self::background::{
    BIN_HZ, Background, Band, Column, Margins, SPECTROGRAM_BINS, Step, asymmetry,
};
use self::chains::Link;
pub use self::chains::Region;
pub use self::findings::{Asymmetry, Suppression};
pub use self::posterior::PosteriorRhythm;
use self::posterior::{LEAST_PROMINENCE, POSTERIOR_HZ};
use self::reading::{LevelledSpectra, Limits, Reader, SUPPRESSED_SHARE};
pub use self::settings::TrendSettings;
pub(crate) use self::task::ReadSteps;
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{Leads, PrepareSettings, Prepared, Run};
use crate::{Analysis, AnalysisResult, Finding, Takes};

/// The beta band has to lie below half the rate.
const LOWEST_RATE_HZ: f64 = 64.0;
/// Over all runs. They take about 65 MB.
const MOST_STEPS: f64 = 25_000.0;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "trends",
    title: "Trends",
    citation: "Hirsch LJ and others (2021). American Clinical Neurophysiology Society's standardized critical care EEG terminology: 2021 version. Journal of Clinical Neurophysiology 38, 1–29.",
    presets: settings::PRESETS,
    fields: || [TrendSettings::fields(), PrepareSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    live: None,
    run: |job, log| Ok(AnalysisResult::Trends(Box::new(run(job, log)?))),
};

fn obstacle(recording: &Recording, _: &Events) -> Option<&'static str> {
    let channels = recording.channels().iter();
    let names: Vec<&str> = channels
        .filter(|channel| channel.kind == Kind::Eeg && channel.rate_hz() >= LOWEST_RATE_HZ)
        .map(|channel| channel.name.as_str())
        .collect();
    if recording.layout() == Layout::Raw && !chains::links(&names).is_empty() {
        return None;
    }
    Some("It needs continuous EEG from 10-20 electrodes on both sides, at 64 Hz or more.")
}

pub struct TrendsResult {
    /// As used.
    pub settings: TrendSettings,
    /// The steps of each run.
    pub runs: Vec<Vec<Step>>,
    /// Over all runs, for each region that has any derivation. Both sides together come first.
    pub regions: Vec<RegionSummary>,
    pub suppression: Finding<Suppression>,
    pub asymmetry: Finding<Vec<Asymmetry>>,
    /// Of both sides together, of the left and of the right.
    pub posterior: [(Region, Finding<PosteriorRhythm>); 3],
    /// Whether the file gives the EEG in volts.
    pub is_calibrated: bool,
    /// A machine's line that holds much of the power.
    pub interference_hz: Option<f64>,
}

pub struct RegionSummary {
    pub region: Region,
    pub background: Background,
    pub margins: Option<Margins>,
}

impl TrendsResult {
    /// Why the powers, the amplitudes and the suppression may not be the EEG's.
    pub fn doubt(&self) -> Option<&'static str> {
        match self.interference_hz {
            Some(_) => Some("interference"),
            None if !self.is_calibrated => Some("unit unknown"),
            None => None,
        }
    }

    pub fn asymmetry_doubt(&self) -> Option<&'static str> {
        self.asymmetry.decided().is_none().then_some("undecided")
    }

    pub fn of(&self, region: Region) -> Option<&RegionSummary> {
        self.regions.iter().find(|own| own.region == region)
    }

    pub fn both(&self) -> &RegionSummary {
        &self.regions[0]
    }

    /// Of the mean power over all runs, between two regions that mirror one another.
    pub fn asymmetry_of(&self, sides: [Region; 2]) -> Option<f64> {
        asymmetry(self.runs.iter().flatten(), sides)
    }
}

/// The derivations, and the channels that they are made of.
#[derive(Clone, Serialize, Deserialize)]
struct Montage {
    /// Their rows are places in `channels`.
    links: Vec<Link>,
    /// For each run.
    channels: Vec<Vec<usize>>,
    rate_hz: f64,
    is_calibrated: bool,
}

impl Montage {
    fn new(runs: &[Run], log: &mut Log) -> Result<Self> {
        if runs.iter().any(|run| run.layout() != Layout::Raw) {
            let message = "Trends follow a continuous EEG, and this is an average.";
            return Err(Error::new(Code::TooShort, message));
        }
        let leads = Leads::scalp(runs, log)?;
        leads.expect_microvolts(log);
        if leads.rate_hz() < LOWEST_RATE_HZ {
            let message = format!(
                "Trends need EEG that is sampled at {LOWEST_RATE_HZ} Hz or more, and this has {} Hz.",
                brief(leads.rate_hz())
            );
            return Err(Error::new(Code::RateTooLow, message));
        }
        let names: Vec<&str> = leads.rows().map(|row| leads.name(row)).collect();
        let mut links = chains::links(&names);
        if links.is_empty() {
            let message = format!(
                "Trends need two usable 10-20 electrodes of one chain on each side, such as C3, P3, C4 and P4. The usable channels are {}.",
                listed(&names)
            );
            return Err(Error::new(Code::TooFewChannels, message));
        }

        // Only the electrodes of the chains are read.
        let ends = |link: &Link| [link.row].into_iter().chain(link.less);
        let mut rows: Vec<usize> = links.iter().flat_map(ends).collect();
        rows.sort_unstable();
        rows.dedup();
        let place = |row: usize| rows.partition_point(|&other| other < row);
        for link in &mut links {
            link.row = place(link.row);
            link.less = link.less.map(place);
        }
        let of_run = |indices: &Vec<usize>| rows.iter().map(|&row| indices[row]).collect();
        let montage = Self {
            links,
            channels: leads.indices.iter().map(of_run).collect(),
            rate_hz: leads.rate_hz(),
            is_calibrated: rows.iter().all(|&row| leads.channels[row].unit == "uV"),
        };
        montage.tell(log);
        Ok(montage)
    }

    fn tell(&self, log: &mut Log) {
        let names: Vec<String> = self.links.iter().map(Link::name).collect();
        log.did(format!(
            "The EEG was read in the derivations {}. Where one was unusable, its mirror image was left out too.",
            names.join(", ")
        ));
        let longer = self.links.iter().filter(|link| link.skips_an_electrode());
        let longer = listed(longer.map(Link::name));
        if !longer.is_empty() {
            let message = format!(
                "These derivations pass over an electrode that is missing on either side: {longer}. A longer derivation has a larger signal, and so less suppression."
            );
            log.warn(Code::TooFewChannels, message);
        }
    }
}

fn span_of(run: &Run, settings: &TrendSettings) -> Interval {
    let wanted_s = settings.range_s.unwrap_or(Interval::new(0.0, f64::MAX));
    let end_s = wanted_s.end.min(run.duration_s());
    Interval::new(wanted_s.start.min(end_s), end_s)
}

fn tell_methods(settings: &TrendSettings, log: &mut Log) {
    log.did(format!(
        "Spectra came from unfiltered blocks of 2 s that overlapped by half, less their mean and under a Hann window, and were averaged over each region's derivations in steps of {} s.",
        settings.step_s
    ));
    log.did("Asymmetry was (right − left)/(right + left) of the power from 1 to 30 Hz.");
    log.did(format!(
        "A region counted as suppressed while {}% of its derivations, filtered from {SUPPRESSION_HZ} Hz (causal), stayed under {} µV from peak to peak for {} s or more.",
        brief(100.0 * SUPPRESSED_SHARE),
        brief(settings.suppression_uv),
        brief(settings.suppression_s)
    ));
    log.did(format!(
        "The amplitude-integrated EEG was that signal, filtered further from {ENVELOPE_HZ} Hz and rectified; its margins were the 10th and 90th centiles of twice its peak in each half second."
    ));
    log.did(format!(
        "A posterior rhythm was a peak of the occipital derivations from {POSTERIOR_HZ} Hz, with {LEAST_PROMINENCE} times the density of the slope under it, that was weaker at the front."
    ));
}

fn run(job: Job, log: &mut Log) -> Result<TrendsResult> {
    let mut settings = TrendSettings::read(job.settings)?;
    let prepared = Prepared::new(job, log)?;
    let montage = Montage::new(&prepared.runs, log)?;

    let spans_s: Vec<Interval> = prepared
        .runs
        .iter()
        .map(|run| span_of(run, &settings))
        .collect();
    let total_s: f64 = spans_s.iter().map(|span| span.end - span.start).sum();
    settings.step_s = settings.step_s.max((total_s / MOST_STEPS).ceil() as u32);

    let limits = Limits::of(&settings);
    let mut levelled = LevelledSpectra::new(montage.links.len());
    let mut runs = Vec::new();
    for (run, &span_s) in prepared.runs.iter().zip(&spans_s) {
        let progress = job.progress.part(run.index, spans_s.len());
        runs.push(task::steps(
            run,
            &montage,
            limits,
            span_s,
            &mut levelled,
            progress,
        )?);
    }
    tell_methods(&settings, log);

    let summary = |region: Region| {
        Some(RegionSummary {
            region,
            background: Background::of(runs.iter().flatten(), region)?,
            margins: Margins::of(runs.iter().flatten(), region),
        })
    };
    let regions: Vec<RegionSummary> = Region::ALL.into_iter().filter_map(summary).collect();
    if regions.first().is_none_or(|own| own.region != Region::Both) {
        let message =
            "There are no 2 s of usable EEG on both sides. Check the time range and the bad spans.";
        return Err(Error::new(Code::TooShort, message));
    }

    let step_s = f64::from(settings.step_s);
    let sides = regions
        .iter()
        .filter(|own| matches!(own.region, Region::Left | Region::Right));
    let interference_hz = sides
        .filter_map(|side| findings::interference_hz(&side.background))
        .next();
    let mut suppression = findings::suppression(&runs, step_s);
    let mut asymmetry = findings::asymmetry(&runs, step_s, &montage.links);
    if let Some(why) = interference_hz.map(findings::interference_words) {
        let message = format!("The beta power and the amplitudes are too large, because {why}.");
        log.warn(Code::PossibleArtefacts, message);
        suppression = Finding::Undecided(why.clone());
        asymmetry = Finding::Undecided(why);
    } else if !montage.is_calibrated {
        suppression = Finding::Undecided("the file does not give the EEG in volts".into());
    }
    let posterior = [Region::Both, Region::Left, Region::Right]
        .map(|region| (region, posterior::find(&levelled, &montage.links, region)));
    log.used(&settings);
    Ok(TrendsResult {
        suppression,
        asymmetry,
        interference_hz,
        posterior,
        is_calibrated: montage.is_calibrated,
        settings,
        runs,
        regions,
    })
}

/// The steps in `range_s` alone, for a display that fills in piece by piece. The last block reaches past the range, so
/// that the pieces join as the steps of one pass do.
pub fn piece(recording: &Recording, given: &Settings, progress: Progress) -> Result<Vec<Step>> {
    let mut log = Log::default();
    let job = Job {
        runs: &[recording],
        settings: given,
        folder: &Vec::new(),
        progress,
    };
    let settings = TrendSettings::read(given)?;
    let prepared = Prepared::new(job, &mut log)?;
    let montage = Montage::new(&prepared.runs, &mut log)?;
    let run = &prepared.runs[0];
    let span_s = span_of(run, &settings);
    Reader::new(&montage, Limits::of(&settings)).steps(run, span_s, run.duration_s(), progress)
}
