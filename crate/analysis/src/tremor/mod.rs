//! Tremor by accelerometry and surface EMG (Kovács 2008).

mod artefacts;
mod blocks;
mod bursts;
mod calibration;
mod compare;
mod corrections;
mod coupling;
mod course;
mod examination;
mod labels;
mod limb;
mod muscle;
mod onsets;
mod pairs;
mod parts;
mod publish;
mod reading;
mod regularity;
mod rhythm;
mod roles;
mod row;
mod sensor;
mod settings;
mod spectral;
mod summary;
mod tasks;
mod verdict;
mod views;
mod vocabulary;
mod windows;

use rolandic_common::settings::{Declared, Interval};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Recording};

pub use self::artefacts::Proposal;
pub use self::bursts::Bursts;
pub use self::compare::{Change, LoadEffect, MuscleChange};
pub use self::corrections::{Column, Place};
pub use self::coupling::{Antagonists, Coherence, Correlation, Locking, Pattern};
pub use self::course::Spectrogram;
pub use self::examination::Examination;
pub use self::limb::{Limb, Part};
pub use self::muscle::{Muscle, MuscleRhythm};
pub use self::pairs::{BothSides, LimbCoupling};
use self::parts::PartPlan;
pub use self::parts::{Site, Situation};
use self::reading::Reader;
pub use self::regularity::Entropy;
pub use self::row::{Cell, Row, Side};
pub use self::sensor::Sensor;
pub use self::settings::FrequencyMethod;
pub use self::settings::Open;
use self::settings::TremorSettings;
pub use self::spectral::{AxisSpectrum, PeakShape, Spectral};
pub use self::tasks::TaskEffect;
pub use self::verdict::{Episode, Quiet, Size, Tremor, Verdict};
pub use self::views::{Trace, density_unit, squared};
pub use self::vocabulary::{CONDITIONS, OCCASIONS, SITES};
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{PrepareSettings, Prepared};
use crate::{Analysis, AnalysisResult, Live, Takes};

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "tremor",
    title: "Tremor",
    citation: THESIS,
    presets: settings::PRESETS,
    fields: || [TremorSettings::fields(), PrepareSettings::fields()].concat(),
    label: labels::label,
    obstacle,
    live: Some(Live {
        label: "Tremor, the last 30 s",
        takes_all: false,
    }),
    run: |job, log| Ok(AnalysisResult::Tremor(Box::new(run(job, log)?))),
};

pub(crate) const THESIS: &str = "Kovács N (2008). Electrophysiological investigations in neurosurgically treated movement disorders. PhD thesis, University of Pécs.";

/// The band of the thesis's measures.
const THESIS_HZ: Interval = Interval::new(3.0, 15.0);
/// A band has to hold a peak with its flanks.
const NARROWEST_HZ: f64 = 2.0;

pub struct TremorResult {
    pub examination: Examination,
    /// Where a rhythm counts as tremor, and where power and period are measured.
    pub tremor_hz: Interval,
    pub power_hz: Interval,
    /// Each is analysed on its own. They are in the order of their occasions.
    pub parts: Vec<Part>,
    pub changes: Vec<Change>,
    pub loads: Vec<LoadEffect>,
    pub tasks: Vec<TaskEffect>,
}

impl TremorResult {
    /// Those of all parts, with the right before the left.
    pub fn sites(&self) -> Vec<&Site> {
        let mut sites: Vec<&Site> = Vec::new();
        for limb in self.parts.iter().flat_map(|part| &part.limbs) {
            if !sites.contains(&&limb.site) {
                sites.push(&limb.site);
            }
        }
        sites.sort_by_key(|site| site.order());
        sites
    }
}

fn obstacle(recording: &Recording, _: &Events) -> Option<&'static str> {
    if roles::candidates(recording.channels()).is_empty() && recording.of_kind(Kind::Emg).is_empty()
    {
        return Some("It needs a motion sensor or EMG.");
    }
    None
}

fn run(job: Job, log: &mut Log) -> Result<TremorResult> {
    let mut settings = TremorSettings::read(job.settings)?;
    check_bands(&settings)?;
    let prepared = Prepared::new(job, log)?;
    let events: Vec<&Events> = job
        .runs
        .iter()
        .map(|run| run.events(job.progress))
        .collect::<Result<_>>()?;

    // 1. What was recorded where, under which condition, and when.
    let examination = Examination::new(&prepared.runs, &events, &mut settings, log)?;
    let plans = parts::plan(&examination.rows, settings.range_s, log);
    log.used(&settings);

    // 2. The sensor and the muscles of each limb, in each situation.
    let mut reader = Reader {
        runs: &prepared.runs,
        events: &events,
        settings: &settings,
        power_hz: settings
            .power_hz
            .unwrap_or(usual_power_hz(settings.tremor_hz)),
        first_failure: None,
    };
    let mut parts = measure_in_fitting_band(&plans, &mut reader, log, job.progress)?;
    tasks::mark_movers(&mut parts, log);
    for limb in parts
        .iter()
        .flat_map(|part| &part.limbs)
        .filter(|limb| !limb.is_mover)
    {
        limb.sensor
            .iter()
            .for_each(|sensor| sensor.warn_of_verdict(&limb.of, log));
    }

    // 3. How the limbs go together, and what an occasion, a load and a task change.
    parts.iter_mut().for_each(|part| pairs::relate(part, log));
    let changes = compare::changes(&parts, log);
    let loads = compare::loads(&parts, reader.power_hz, &settings, log);
    let tasks = tasks::effects(&parts, &settings, log);
    parts.iter().for_each(|part| part.mend_warnings(log));
    Ok(TremorResult {
        examination,
        tremor_hz: settings.tremor_hz,
        power_hz: reader.power_hz,
        parts,
        changes,
        loads,
        tasks,
    })
}

fn check_bands(settings: &TremorSettings) -> Result<()> {
    if !settings.band_hz.covers(&THESIS_HZ) {
        return Err(Error::setting(
            "band_hz",
            "has to pass all of 3 to 15 Hz, where most tremors lie.",
        ));
    }
    for (key, band_hz) in [
        ("tremor_hz", Some(settings.tremor_hz)),
        ("power_hz", settings.power_hz),
    ] {
        if band_hz.is_some_and(|band| band.end - band.start < NARROWEST_HZ) {
            return Err(Error::setting(
                key,
                format!("has to be at least {NARROWEST_HZ} Hz wide."),
            ));
        }
    }
    Ok(())
}

/// The thesis's band, as far as it lies within the band of tremor.
fn usual_power_hz(tremor_hz: Interval) -> Interval {
    let shared = Interval::new(
        tremor_hz.start.max(THESIS_HZ.start),
        tremor_hz.end.min(THESIS_HZ.end),
    );
    if shared.end - shared.start < NARROWEST_HZ {
        tremor_hz
    } else {
        shared
    }
}

/// Powers compare only within one band. So if a tremor lies outside the usual one, all parts are measured again.
fn measure_in_fitting_band(
    plans: &[PartPlan],
    reader: &mut Reader,
    log: &mut Log,
    progress: Progress,
) -> Result<Vec<Part>> {
    let steps = log.steps.len();
    let warnings = log.warnings.len();
    let parts = measure(plans, reader, log, progress)?;
    let limbs = parts
        .iter()
        .filter(|part| !part.is_task())
        .flat_map(|part| &part.limbs);
    let Some(outside_hz) = limbs
        .filter_map(Limb::tremor)
        .map(|tremor| tremor.frequency_hz)
        .find(|&hz| !reader.power_hz.reaches(hz))
    else {
        return Ok(parts);
    };
    if reader.settings.power_hz.is_some() || reader.power_hz == reader.settings.tremor_hz {
        let message = format!(
            "A tremor at {outside_hz:.1} Hz lies outside the Band of the power, so the thesis's measures miss it."
        );
        log.warn(Code::OutsideWindow, message);
        return Ok(parts);
    }
    drop(parts);
    log.steps.truncate(steps);
    log.warnings.truncate(warnings);
    reader.power_hz = reader.settings.tremor_hz;
    measure(plans, reader, log, progress.between(1.0, 1.0))
}

/// The parts that have anything to measure. There is at least one.
fn measure(
    plans: &[PartPlan],
    reader: &mut Reader,
    log: &mut Log,
    progress: Progress,
) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for (index, plan) in plans.iter().enumerate() {
        parts.push(Part::measure(
            plan,
            reader,
            log,
            progress.part(index, plans.len()),
        )?);
    }
    parts.retain(|part| !part.limbs.is_empty());
    if plans.is_empty() {
        return Err(Error::setting(
            "range_s",
            "holds none of the marked conditions.",
        ));
    }
    if parts.is_empty() {
        let message =
            "Every sensor and muscle is flat or marked as bad. Check the channels on the traces.";
        return Err(reader
            .first_failure
            .take()
            .unwrap_or(Error::new(Code::NoChannels, message)));
    }
    Ok(parts)
}
