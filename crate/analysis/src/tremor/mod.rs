//! Tremor by accelerometry and surface EMG (Kovács 2008).

mod artefacts;
mod bursts;
mod compare;
mod coupling;
mod course;
mod labels;
mod limb;
mod muscle;
mod parts;
mod publish;
mod reading;
mod regularity;
mod roles;
mod sensor;
mod settings;
mod summary;
mod views;

use rolandic_common::settings::{Declared, Interval};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Events, Kind, Recording};

pub use self::artefacts::Proposal;
pub use self::bursts::Bursts;
pub use self::compare::{Change, LoadEffect};
pub use self::coupling::{Antagonists, Coherence, Correlation, Pattern};
pub use self::course::Spectrogram;
pub use self::limb::{BothSides, Limb, Part, Side};
pub use self::muscle::{Muscle, MuscleRhythm};
use self::reading::Reader;
pub use self::regularity::Entropy;
pub use self::sensor::{PeakShape, Sensor, Spectral};
pub use self::settings::TremorSettings;
pub use self::views::{Trace, density_unit, squared};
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

/// The band in which tremor is sought.
pub const LOW_HZ: f64 = 3.0;
pub const HIGH_HZ: f64 = 15.0;
const MILLI_G: &str = "milli-g";

pub struct TremorResult {
    /// The conditions or files, each of which is analysed on its own.
    pub parts: Vec<Part>,
    pub changes: Vec<Change>,
    pub loads: Vec<LoadEffect>,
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
    let prepared = Prepared::new(job, log)?;

    // 1. What was recorded where, and under which condition.
    roles::guess(&prepared.runs[0], &mut settings, log);
    roles::check(&prepared.runs[0], &settings)?;
    if !settings.band_hz.covers(&Interval::new(LOW_HZ, HIGH_HZ)) {
        return Err(Error::setting(
            "band_hz",
            "has to pass all of 3 to 15 Hz, where tremor is sought.",
        ));
    }
    let plans = parts::plan(&prepared.runs, &mut settings)?;
    log.used(&settings);

    // 2. The sensor and the muscles of each limb, under each condition.
    let mut reader = Reader::new(&prepared.runs, &settings);
    let mut parts = Vec::new();
    for (index, plan) in plans.iter().enumerate() {
        let progress = job.progress.part(index, plans.len());
        parts.push(Part::measure(plan, &mut reader, log, progress)?);
    }
    if parts.iter().all(|part| part.limbs.is_empty()) {
        return Err(reader.first_failure.unwrap_or_else(|| {
            Error::new(Code::NoChannels, "Every sensor and muscle is flat or marked as bad. Check the channels on the traces.")
        }));
    }
    parts.retain(|part| !part.limbs.is_empty());

    // 3. What a treatment and a load change.
    let changes = compare::treatments(&parts, log);
    let loads = compare::loads(&parts, &settings, log);
    Ok(TremorResult {
        parts,
        changes,
        loads,
    })
}
