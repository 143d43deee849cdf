//! Periodic discharges: the pattern in the terms of the ACNS (Hirsch and others 2021), and then its sources (Jung and
//! others 2007).

mod artefacts;
mod components;
mod course;
mod episodes;
mod locality;
mod matching;
mod montage;
mod naming;
mod pattern;
mod publish;
mod rhythm;
mod search;
mod sentence;
mod settings;
mod unmixing;

use rolandic_common::settings::Declared;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_head::Point;
use rolandic_recording::{Kind, Layout};

pub use self::artefacts::Artefact;
use self::components::Head;
pub use self::components::{Component, Decomposition, Envelope, Status};
pub use self::course::{Absence, Course, Summary, Timing};
pub use self::episodes::{Episode, Pattern, Spread, Standing};
pub use self::locality::{Extent, Hemisphere, Locality};
use self::matching::Matched;
pub use self::matching::Matching;
use self::montage::Montage;
pub use self::montage::Reference;
pub use self::naming::NamedSource;
pub(crate) use self::pattern::ReadPages;
use self::pattern::Survey;
pub use self::pattern::{FAST_HZ, Mimic, Shape, Waves};
pub use self::rhythm::{Periodic, Rhythm};
pub use self::search::WINDOW_S;
pub use self::sentence::duration_words;
pub(crate) use self::settings::PRESETS;
pub use self::settings::{DischargeSettings, JudgeBy};
use self::unmixing::Unmixing;
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{Leads, PrepareSettings, Prepared, Run};
use crate::source::{Anatomy, Localiser, SourceSettings};
use crate::{Analysis, AnalysisResult, Cap, ChannelCurve, Curve, Finding, Takes};

const FEWEST_CHANNELS: usize = 4;
/// The reduced montages of intensive care have this many or more. The page does not offer the analysis for fewer.
const OFFERED_FROM_CHANNELS: usize = 10;
/// Below this, a sharp wave has no shape.
const LOWEST_RATE_HZ: f64 = 32.0;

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
        let suits = recording.of_kind(Kind::Eeg).len() >= OFFERED_FROM_CHANNELS
            && recording.layout() == Layout::Raw;
        (!suits).then_some("It needs continuous EEG from at least 10 scalp channels.")
    },
    live: None,
    run: |job, log| Ok(AnalysisResult::Discharges(Box::new(run(job, log)?))),
};

pub struct DischargeResult {
    /// As used. The screen's buttons change them.
    pub settings: DischargeSettings,
    pub course: Course,
    /// None if no stretch has all the channels.
    pub matching: Option<Matching>,
    pub decomposition: Option<Decomposition>,
    /// An absence has its reason, in words that follow "because".
    pub source: Finding<NamedSource, String>,
    /// Empty for a bipolar recording.
    pub cap: Cap,
}

/// A curve along one unbroken stretch.
pub struct StretchCurve {
    /// Counted from 0.
    pub run: usize,
    pub curve: Curve,
}

impl DischargeResult {
    /// From the largest PVAF down.
    pub fn sources(&self) -> impl Iterator<Item = &Component> {
        self.decomposition.iter().flat_map(Decomposition::sources)
    }

    /// The rhythm of the marked wave, where that decides. The heartbeat is no discharge by any method.
    pub fn deciding_rhythm(&self) -> Option<&Rhythm> {
        let is_heart =
            |mimic: &Mimic| matches!(mimic, Mimic::Heartbeat | Mimic::SuspectedHeartbeat);
        let is_only_heart =
            self.course.mimics.iter().any(is_heart) && self.course.discharges().is_none();
        if self.settings.judge_by != JudgeBy::Template || is_only_heart {
            return None;
        }
        Some(&self.matching.as_ref()?.rhythm)
    }

    /// None if it is undecided.
    pub fn is_periodic(&self) -> Option<bool> {
        match self.deciding_rhythm() {
            Some(rhythm) => rhythm.periodic.decided(),
            None => self.course.periodic.decided(),
        }
    }

    /// Why the matches and their components may stand for no discharge.
    pub fn doubt(&self) -> Option<&'static str> {
        let is_discharge = self
            .matching
            .as_ref()
            .is_some_and(|matching| matching.is_discharge);
        let recurs = self
            .deciding_rhythm()
            .is_some_and(|rhythm| rhythm.periodic.is_present());
        if recurs || is_discharge && self.course.discharges().is_some() {
            return None;
        }
        Some("the marked wave belongs to no pattern")
    }
}

/// The channels of the examination.
struct Scalp<'a> {
    runs: &'a [Run<'a>],
    leads: Leads,
    /// For each row of the leads.
    directions: Vec<Option<Point>>,
    montage: Montage,
    /// For each run, the index of its ECG channel.
    ecg: Vec<Option<usize>>,
}

impl<'a> Scalp<'a> {
    fn new(runs: &'a [Run<'a>], log: &mut Log) -> Result<Self> {
        let leads = Leads::scalp(runs, log)?;
        leads.expect_microvolts(log);
        if leads.channels.len() < FEWEST_CHANNELS {
            let message = format!(
                "Discharges are sought in at least {FEWEST_CHANNELS} scalp channels with a signal, and there are {}.",
                leads.channels.len()
            );
            return Err(Error::new(Code::TooFewChannels, message));
        }
        if leads.rate_hz() < LOWEST_RATE_HZ {
            let message = format!(
                "Discharges are sought in EEG that is sampled at {LOWEST_RATE_HZ} Hz or more. This is slower."
            );
            return Err(Error::new(Code::RateTooLow, message));
        }
        Ok(Self {
            runs,
            directions: leads.directions(&leads.rows().collect::<Vec<_>>()),
            montage: Montage::new(&leads),
            ecg: runs
                .iter()
                .map(|run| pattern::ecg_channel(run, log))
                .collect::<Result<_>>()?,
            leads,
        })
    }

    /// One for each row of the leads.
    fn curves(&self, curve: impl Fn(usize) -> Curve) -> Vec<ChannelCurve> {
        let named = |row: usize| ChannelCurve {
            channel: self.leads.name(row).into(),
            curve: curve(row),
        };
        self.leads.rows().map(named).collect()
    }
}

pub(crate) fn run(job: Job, log: &mut Log) -> Result<DischargeResult> {
    let settings = DischargeSettings::read(job.settings)?;
    let prepared = Prepared::new(job, log)?;
    prepared.expect_polarity(log);
    let scalp = Scalp::new(&prepared.runs, log)?;
    let anatomy = Anatomy::new(job, log)?;
    let is_bipolar = scalp.montage.reference == Reference::AsRecorded;

    // The pattern, page by page over the whole recording.
    let course = read_course(&scalp, &settings, log, job.progress.between(0.0, 0.8))?;
    let mut result = DischargeResult {
        settings,
        course,
        matching: None,
        decomposition: None,
        source: Finding::Absent("the discharges could not be decomposed".into()),
        cap: if is_bipolar {
            Cap::default()
        } else {
            scalp.leads.cap()
        },
    };

    // The paper's steps 1 to 4: the waves that match one discharge.
    let progress = job.progress.between(0.8, 0.85);
    let matched =
        match matching::match_waves(&scalp, &result.course, &mut result.settings, log, progress) {
            Ok((matching, matched)) => {
                result.matching = Some(matching);
                Some(matched)
            }
            // A pattern can be read where one channel is missing, and nothing can be matched there.
            Err(error) if error.code == Code::TooShort && result.course.analysed_s() > 0.0 => {
                or_warn(Err(error), log)?
            }
            Err(error) => return Err(error),
        };

    // Its steps 5 to 7: their components and dipoles.
    if is_bipolar {
        let message = "The channels are bipolar, which gives the pattern but no map and no source. For those, export the recording in its referential montage.";
        log.warn(Code::BipolarRecording, message);
        result.source = Finding::Absent("the recording is bipolar".into());
    } else if let Some(matched) = &matched {
        find_sources(
            &mut result,
            &scalp,
            matched,
            &anatomy,
            log,
            job.progress.between(0.85, 1.0),
        )?;
    }
    warn_of_absences(&result, log);
    log.used(&result.settings);
    Ok(result)
}

fn read_course(
    scalp: &Scalp,
    settings: &DischargeSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<Course> {
    let mut pages = Vec::new();
    for run in scalp.runs {
        let survey = Survey {
            montage: scalp.montage.clone(),
            channels: scalp.leads.indices[run.index].clone(),
            ecg: scalp.ecg[run.index],
            range_s: settings.range_s,
        };
        pages.push(survey.pages(run, log, progress.part(run.index, scalp.runs.len()))?);
    }
    let course = Course::new(&pages, scalp.montage.reference, settings);
    course.warn(settings, log);
    Ok(course)
}

/// Fills in the decomposition and the source, as far as the steps succeed.
fn find_sources(
    result: &mut DischargeResult,
    scalp: &Scalp,
    matched: &Matched,
    anatomy: &Anatomy,
    log: &mut Log,
    progress: Progress,
) -> Result<()> {
    let Matched { eeg, best } = matched;
    let run = &scalp.runs[0];
    let unmixing = Unmixing::new(
        run,
        eeg,
        best,
        &result.settings,
        log,
        progress.between(0.0, 0.4),
    );
    let (Some(unmixing), Some(matching)) = (or_warn(unmixing, log)?, &result.matching) else {
        return Ok(());
    };
    components::check_decisions(&unmixing, &mut result.settings, log)?;

    let leads = &scalp.leads;
    let rows: Vec<usize> = leads.rows().collect();
    let head = Head {
        names: leads.rows().map(|row| leads.name(row)).collect(),
        montage: Montage::averaged(&scalp.directions),
        localiser: or_warn(Localiser::new(leads, &rows, log), log)?,
        anatomy,
    };
    let decomposition = Decomposition::new(&unmixing, eeg, &head, &result.settings, log);
    result.source = naming::name_source(&result.course, matching, &decomposition, |number| {
        unmixing.repeats(number as usize - 1, run, log, progress.between(0.4, 1.0))
    })?;
    result.decomposition = Some(decomposition);
    Ok(())
}

fn warn_of_absences(result: &DischargeResult, log: &mut Log) {
    match result.deciding_rhythm().map(|rhythm| &rhythm.periodic) {
        Some(Finding::Absent(why)) => {
            log.warn(
                Code::NotPeriodic,
                format!("The waves that match are not periodic: {why}."),
            );
        }
        None if result.is_periodic() == Some(false) && result.course.fast.is_none() => {
            let message = "There is no periodic pattern, so the marked wave, its matches and its components are only for inspection.";
            log.warn(Code::NotPeriodic, message);
        }
        _ => {}
    }
    if let Finding::Absent(why) = &result.source
        && result.course.periodic.is_present()
        && result.decomposition.is_some()
    {
        log.warn(
            Code::NoSource,
            format!("No source is named, because {why}."),
        );
    }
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
