//! One source for one map of an average.

mod average;
mod noise;
mod publish;
mod settings;

use rolandic_common::settings::{Declared, Interval};
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;

use self::average::Averaged;
pub use self::noise::NoiseFrom;
use self::noise::{Noise, field_uv};
pub use self::settings::DipoleSettings;
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{Average, Leads, PrepareSettings, Prepared, has_trials};
use crate::source::{
    Anatomy, FEWEST_ELECTRODES, Localiser, MirroredPair, SourceFit, SourceSettings,
};
use crate::{Analysis, AnalysisResult, Cap, ChannelCurve, Curve, Finding, Qualifiers, Takes};

/// Before this, the strongest field is that of the stimulus artefact.
const AFTER_ARTEFACT_MS: f64 = 5.0;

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
    /// The strength of the map at each time, in µV over ms.
    pub fields: Curve,
    /// The strength that it has to exceed, if the noise is known.
    pub limits: Option<Curve>,
    /// The strength at the time of the map.
    pub field_uv: f64,
    /// Whether the map exceeds its noise. It is undecided where the noise is unknown.
    pub above_noise: Finding<MapNoise, MapNoise>,
    pub fit: SourceFit,
    /// Present if two sources explain the map clearly better. One is then not named.
    pub mirrored_pair: Finding<MirroredPair>,
}

/// The noise at the time of the map.
pub struct MapNoise {
    pub from: NoiseFrom,
    /// The usual strength of a map of noise.
    pub usual_uv: f64,
    /// The strength that noise passes, at any time, in one average of twenty.
    pub limit_uv: f64,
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
    let Averaged {
        average,
        blocks,
        next_stimulus_ms,
    } = if is_raw {
        let progress = job.progress.between(0.0, 0.8);
        average::of_trials(&prepared.runs, &leads, &mut settings, log, progress)?
    } else {
        average::stored(&prepared.runs, &leads, log)?
    };
    average.account(&leads, Qualifiers::NONE, log)?;
    let rows: Vec<usize> = average
        .rows()
        .filter(|&row| average.trials[row] > 0.0)
        .collect();
    let localiser = Localiser::new(&leads, &rows, log)?;

    // 2. Its noise: from the trials if there are enough, or else from the baseline.
    let mut random = Random::new(settings.seed);
    let mut noise = None;
    if let Some(blocks) = blocks {
        let progress = job.progress.between(0.8, 1.0);
        noise = Noise::of_trials(blocks, &average, &rows, &mut random, progress)?;
    }
    let noise = noise.or_else(|| Noise::of_baseline(&average, &rows));

    // 3. Its map at one time, and whether that exceeds the noise.
    let times_ms = &average.times_ms;
    let fields_uv: Vec<f64> = (0..times_ms.len())
        .map(|at| field_uv(&map_at(&average, &rows, at)))
        .collect();
    let at = match settings.at_ms {
        Some(at_ms) => nearest_sample(times_ms, at_ms, leads.rate_hz())?,
        None => {
            // The strongest map could otherwise be the artefact of the next stimulus, or the response to it.
            let own =
                times_ms.partition_point(|&time_ms| time_ms < next_stimulus_ms - AFTER_ARTEFACT_MS);
            strongest_sample(&times_ms[..own.max(1)], &fields_uv, noise.as_ref())
        }
    };
    let latency_ms = times_ms[at];
    log.did(format!("The map at {} ms was analysed.", brief(latency_ms)));
    if latency_ms >= next_stimulus_ms {
        let message = format!(
            "The next stimulus usually comes after {next_stimulus_ms:.0} ms, so the map may belong to that one."
        );
        log.warn(Code::OverlappingEpochs, message);
    }
    settings.at_ms.get_or_insert(latency_ms);
    log.used(&settings);
    let map = Map {
        values_uv: map_at(&average, &rows, at),
        noise_uv: noise
            .as_ref()
            .map_or_else(Vec::new, |noise| noise.maps_uv(at, &mut random)),
    };
    let above_noise = against_noise(&map, at, noise.as_ref(), log);

    // 4. The dipole that explains it best, unless it is noise or comes from both hemispheres.
    let anatomy = Anatomy::new(job, log)?;
    let is_noise = above_noise.decided() == Some(false);
    let (fit, mirrored_pair) = localise(&map, is_noise, &localiser, &anatomy, log);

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
        fields: Curve::new(times_ms, &fields_uv),
        limits: noise.map(|noise| Curve::new(times_ms, &noise.limits_uv)),
        field_uv: fields_uv[at],
        above_noise,
        fit,
        mirrored_pair,
    })
}

struct Map {
    values_uv: Vec<f64>,
    /// Maps that noise could have added to it; none where the noise is unknown.
    noise_uv: Vec<Vec<f64>>,
}

fn map_at(average: &Average, rows: &[usize], at: usize) -> Vec<f64> {
    rows.iter().map(|&row| average.waves[(row, at)]).collect()
}

fn nearest_sample(times_ms: &[f64], at_ms: f64, rate_hz: f64) -> Result<usize> {
    let held = Interval::new(times_ms[0], times_ms[times_ms.len() - 1]);
    let half_step_ms = 500.0 / rate_hz;
    if at_ms < held.start - half_step_ms || at_ms > held.end + half_step_ms {
        return Err(Error::setting(
            "at_ms",
            format!("is {}, but the average runs from {held} ms.", brief(at_ms)),
        ));
    }
    let nearest = largest(0..times_ms.len(), |at| -(times_ms[at] - at_ms).abs());
    Ok(nearest.unwrap_or(0))
}

/// Among those that exceed the noise if any does, since a late drift can be stronger than an early response.
fn strongest_sample(times_ms: &[f64], fields_uv: &[f64], noise: Option<&Noise>) -> usize {
    let mut samples =
        times_ms.partition_point(|&time_ms| time_ms < AFTER_ARTEFACT_MS)..times_ms.len();
    if samples.is_empty() {
        samples = 0..times_ms.len();
    }
    let is_clear = |&at: &usize| noise.is_some_and(|noise| fields_uv[at] > noise.limits_uv[at]);
    largest(samples.clone().filter(is_clear), |at| fields_uv[at])
        .or_else(|| largest(samples, |at| fields_uv[at]))
        .unwrap_or(0)
}

/// The limit allows for all times even when the user chose one, since that choice was made by looking at them all.
fn against_noise(
    map: &Map,
    at: usize,
    noise: Option<&Noise>,
    log: &mut Log,
) -> Finding<MapNoise, MapNoise> {
    let Some(noise) = noise else {
        let why =
            "the average has too few single trials at hand, and under 40 ms before the stimulus";
        log.warn(
            Code::UnknownNoise,
            format!("Whether the map is more than noise cannot be checked, because {why}. Noise too can fit a dipole well."),
        );
        return Finding::Undecided(why.into());
    };
    noise.tell(log);
    let found = MapNoise {
        from: noise.origin(),
        usual_uv: noise.usual_uv(&map.noise_uv),
        limit_uv: noise.limits_uv[at],
    };
    if field_uv(&map.values_uv) > found.limit_uv {
        Finding::Present(found)
    } else {
        Finding::Absent(found)
    }
}

fn localise(
    map: &Map,
    is_noise: bool,
    localiser: &Localiser,
    anatomy: &Anatomy,
    log: &mut Log,
) -> (SourceFit, Finding<MirroredPair>) {
    let Map {
        values_uv,
        noise_uv,
    } = map;
    let dipole = localiser.best_dipole(values_uv, anatomy, log);
    if is_noise {
        let why = "the map does not exceed its noise";
        let fit = SourceFit {
            dipole,
            source: Finding::Absent(why.into()),
        };
        fit.warn_if_none(Qualifiers::NONE, log);
        return (fit, Finding::Undecided(why.into()));
    }

    let pair = dipole
        .and_then(|single| localiser.mirrored_pair(&single, values_uv, noise_uv, anatomy, log));
    if let Some(pair) = pair {
        let why = "two mirrored sources fit the map clearly better";
        log.warn(
            Code::MirroredPair,
            format!("No single source is named, because {why}. One dipole would lie between them, where there may be none."),
        );
        let fit = SourceFit {
            dipole,
            source: Finding::Undecided(why.into()),
        };
        return (fit, Finding::Present(pair));
    }

    let mut fit = localiser.judge(dipole, values_uv, noise_uv, anatomy, log);
    let is_outside = dipole.is_some_and(|dipole| !dipole.is_inside);
    if is_outside && localiser.fits_under_thin_skull(values_uv, anatomy) {
        let why = "the dipole lies outside the brain, though it would lie within if the skull conducts well. Raise \"Conductivity of the skull\" to see where";
        fit.source = Finding::Undecided(why.into());
    }
    fit.warn_if_none(Qualifiers::NONE, log);
    (fit, Finding::Absent(()))
}
