//! Microelectrode recordings by depth, as in Figures 22 and 23 of Kovács (2008).

mod activity;
mod borders;
mod depths;
mod publish;
mod settings;
mod track;

use rolandic_common::settings::{Declared, Interval, Pairs};
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Events, Kind, Recording};

use self::activity::{ARTEFACT_RATIO, BETA_HZ, PIECE_S, TREMOR_HZ, WHOLE_HZ};
pub use self::activity::{Activity, Rhythm};
use self::borders::BASELINE_SITES;
pub use self::borders::{Borders, NO_BORDERS, NoBorders, border_keys};
pub use self::depths::{Site, depth_words};
pub use self::settings::MicroelectrodeSettings;
use self::track::measure_track;
pub use self::track::{Record, Track};
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{PrepareSettings, Prepared, Run};
use crate::{Analysis, AnalysisResult, Finding, Takes};

/// The holes of the drive.
const MOST_TRACKS: usize = 5;
/// What the method asks for.
const USUAL_RATE_HZ: f64 = 20_000.0;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "microelectrode",
    title: "Microelectrode",
    citation: crate::tremor::ANALYSIS.citation,
    presets: settings::PRESETS,
    live: None,
    fields: || [MicroelectrodeSettings::fields(), PrepareSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    run: |job, log| Ok(AnalysisResult::Microelectrode(Box::new(run(job, log)?))),
};

pub struct MicroelectrodeResult {
    /// From the top down, and then those without a depth.
    pub sites: Vec<Site>,
    pub tracks: Vec<Track>,
    pub border_nrms: f64,
    pub band_hz: Interval,
    /// The borders that the user has moved.
    pub cursors: Pairs,
}

/// An electrode's channel has no name that makes it anything else.
fn may_be_track(channel: &Channel) -> bool {
    matches!(channel.kind, Kind::Eeg | Kind::Other)
}

fn obstacle(recording: &Recording, _: &Events) -> Option<&'static str> {
    let is_fast = |channel: &Channel| may_be_track(channel) && channel.rate_hz() >= USUAL_RATE_HZ;
    if recording.channels().iter().any(is_fast) {
        return None;
    }
    Some("It needs a microelectrode's signal, sampled at 20 kHz or more.")
}

fn run(job: Job, log: &mut Log) -> Result<MicroelectrodeResult> {
    let mut settings = MicroelectrodeSettings::read(job.settings)?;
    let runs = Prepared::new(job, log)?.runs;

    // 1. The tracks, and the sites with their depths.
    settings.tracks = track_names(&runs, &settings.tracks)?;
    let events: Vec<&Events> = job
        .runs
        .iter()
        .map(|run| run.events(job.progress.between(0.0, 0.0)))
        .collect::<Result<_>>()?;
    let sites = depths::sites(&runs, &events, &settings, log)?;

    // 2. The activity of each track at each site.
    let mut tracks = Vec::new();
    for (index, name) in settings.tracks.iter().enumerate() {
        let progress = job.progress.part(index, settings.tracks.len());
        tracks.push(measure_track(
            name, &runs, &sites, &settings, progress, log,
        )?);
    }
    if tracks
        .iter()
        .flat_map(|track| &track.records)
        .all(Option::is_none)
    {
        let message = format!(
            "No site has {PIECE_S} s of signal that is neither flat, clipped nor marked as bad. Check the tracks and the marks."
        );
        return Err(Error::new(Code::TooShort, message));
    }
    tell(&settings, log);

    // 3. Its size against the track's first sites, and the borders.
    for track in &mut tracks {
        track.drop_repeats(&sites, log);
        track.normalise(&sites);
        let proposed = borders::propose(&track.nrms, settings.border_nrms);
        track.borders = borders::moved(proposed, &track.name, &track.nrms.x, &settings.cursors)?;
    }
    tell_borders(&tracks, &settings, log);
    log.used(&settings);
    Ok(MicroelectrodeResult {
        sites,
        tracks,
        border_nrms: settings.border_nrms,
        band_hz: settings.band_hz,
        cursors: settings.cursors,
    })
}

/// As the files spell them. A file need not hold every track.
fn track_names(runs: &[Run], given: &[String]) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    for wanted in given {
        let mut found = None;
        for run in runs {
            let index = run.labels().find(wanted)?;
            found = found.or(index.map(|index| run.channels()[index].name.clone()));
        }
        names.push(found.ok_or_else(|| runs[0].labels().unknown(wanted))?);
    }
    if given.is_empty() {
        for run in runs {
            let candidates = || {
                run.channels()
                    .iter()
                    .filter(|channel| may_be_track(channel))
            };
            let highest_hz = candidates().map(Channel::rate_hz).fold(0.0, f64::max);
            let fastest = candidates().filter(|channel| channel.rate_hz() == highest_hz);
            names.extend(fastest.map(|channel| channel.name.clone()));
        }
    }
    let mut seen = std::collections::BTreeSet::new();
    names.retain(|name| seen.insert(name.clone()));
    if names.is_empty() {
        let message = "No channel seems to be a microelectrode's. Choose them under \"Tracks\".";
        return Err(Error::new(Code::NoChannels, message));
    }
    if names.len() > MOST_TRACKS {
        let message = format!(
            "At most {MOST_TRACKS} tracks are analysed together. Under \"Tracks\", choose among {}.",
            listed(names)
        );
        return Err(Error::new(Code::AmbiguousLabel, message));
    }
    Ok(names)
}

fn tell(settings: &MicroelectrodeSettings, log: &mut Log) {
    log.did(format!(
        "Pieces of {PIECE_S} s were left out if they were clipped, or had over {ARTEFACT_RATIO} times the median RMS of their site."
    ));
    log.did(format!(
        "The noise is the median size of the signal over 0.6745, and spikes were counted beyond {} times that, with a dead time of 1 ms.",
        brief(settings.spike_threshold)
    ));
    log.did(format!(
        "In the spectrum of the rectified signal, the tremor band is {TREMOR_HZ} Hz and the beta band {BETA_HZ} Hz, each as a share of {WHOLE_HZ} Hz."
    ));
}

fn tell_borders(tracks: &[Track], settings: &MicroelectrodeSettings, log: &mut Log) {
    if tracks.iter().any(|track| track.baseline_rms.is_some()) {
        log.did(format!(
            "The RMS was divided by its median over the track's first {BASELINE_SITES} sites, and the longest run of sites above {} was proposed as the nucleus.",
            brief(settings.border_nrms)
        ));
    }
    let mut keys = Vec::new();
    for track in tracks {
        keys.extend(border_keys(&track.name));
        match &track.borders {
            Finding::Present(Borders {
                is_by_hand: true, ..
            })
            | Finding::Absent(NoBorders::ByHand) => {
                log.did(format!(
                    "The borders of {} were decided by hand.",
                    track.name
                ));
            }
            _ => {}
        }
    }
    for (key, _) in &settings.cursors.0 {
        if !keys.contains(key) {
            let message = format!("The moved border {key} belongs to no track, and was not used.");
            log.warn(Code::UnusedCursor, message);
        }
    }
}
