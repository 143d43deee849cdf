//! Heart-rate variability, after the ESC/NASPE Task Force (1996), and the bedside tests of the heart's reflexes.

mod beats;
mod bedside;
mod ecg;
mod holes;
mod intervals;
mod period;
mod publish;
mod rhythm;
mod settings;
mod shape;
mod source;
mod table;
mod variability;

use rolandic_common::settings::Declared;
use rolandic_common::text::{brief, counted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Events, Recording};

pub(crate) use self::beats::FindBeats;
pub use self::bedside::{Attempt, Response, Test};
pub use self::ecg::Correction;
pub use self::intervals::{Fault, RrInterval};
pub use self::period::Period;
pub use self::rhythm::Pacing;
pub use self::settings::HrvSettings;
use self::settings::RhythmChoice;
pub use self::shape::Shape;
pub use self::source::{Beat, EcgPage};
use self::source::{SHOWN_S, Series};
pub(crate) use self::table::holds_intervals;
pub use self::variability::{Bands, HF_HZ, LF_HZ, Variability};
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{PrepareSettings, Prepared};
use crate::{Analysis, AnalysisResult, Finding, Live, Takes};

/// In an ECG at least this share of what was found has one shape, even where every other beat is ventricular.
const LEAST_USUAL_SHARE: f64 = 0.4;
/// Noise is named from this share of the intervals.
const NOISY_SHARE: f64 = 0.02;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "hrv",
    title: "Heart rate",
    citation: "Task Force of the ESC and NASPE (1996). Heart rate variability: standards of measurement, physiological interpretation and clinical use. Circulation 93, 1043–1065.",
    presets: settings::PRESETS,
    live: Some(Live {
        label: "Heart rate",
        takes_all: true,
    }),
    fields: || [HrvSettings::fields(), PrepareSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    run: |job, log| Ok(AnalysisResult::Hrv(Box::new(run(job, log)?))),
};

/// Times run on from one file to the next.
pub struct HrvResult {
    /// With those that may be noise.
    pub beats: Vec<Beat>,
    pub intervals: Vec<RrInterval>,
    /// False if the signal shows no heartbeats. Nothing is measured then.
    pub has_heartbeat: bool,
    /// Present with the share of the intervals, in %, that are irregular without a pattern.
    pub irregular: Finding<f64>,
    pub pacing: Option<Pacing>,
    /// Whether the sampling rate adds to the variability.
    pub is_coarse: bool,
    /// The spans that are marked as rest, or else all that lies outside the bedside tests.
    pub rest: Period,
    /// The other marked spans, by their names.
    pub conditions: Vec<(String, Period)>,
    pub attempts: Vec<Attempt>,
    /// None without an ECG.
    pub page: Option<EcgPage>,
    pub corrections: Vec<Correction>,
}

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if ecg::candidates(recording.channels()).is_empty()
        && source::beat_labels(events).is_empty()
        && !holds_intervals(recording)
    {
        return Some("It needs an ECG channel, beat markers, or a table of intervals.");
    }
    None
}

fn run(job: Job, log: &mut Log) -> Result<HrvResult> {
    let mut settings = HrvSettings::read(job.settings)?;
    let runs = Prepared::new(job, log)?.runs;

    // 1. The beats, with the user's corrections.
    let series = Series::new(job, &runs, &settings, log)?;
    tell_corrections(&series.corrections, log);
    if series.beats.is_empty() {
        let message =
            "No beat was found. It takes a few seconds of unbroken ECG within \"Time range\".";
        return Err(Error::new(Code::TooShort, message));
    }

    // 2. The normal intervals.
    let mut intervals = intervals::between(&series.beats, &settings);
    tell_normal(&settings, log);
    let has_heartbeat = has_heartbeat(&series.beats, &intervals, log);

    // 3. Whether the sinus node sets them.
    let (irregular, pacing) = match settings.rhythm {
        _ if !has_heartbeat => (Finding::Undecided(NO_HEARTBEAT.into()), None),
        RhythmChoice::Automatic => (
            rhythm::mark_irregular(&mut intervals),
            rhythm::pacing(&intervals, &series.spikes),
        ),
        RhythmChoice::Sinus => (Finding::Absent(()), None),
        RhythmChoice::Fibrillation => (Finding::Present(100.0), None),
        RhythmChoice::Paced => (Finding::Absent(()), Some(Pacing::Stated)),
    };
    if settings.rhythm != RhythmChoice::Automatic {
        log.did(format!(
            "The rhythm was stated by hand: {}.",
            settings.rhythm
        ));
    }
    warn_of_rhythm(&irregular, pacing, &settings, log);
    let obstacle = not_sinus(&irregular, pacing, &settings);

    // 4. The bedside tests.
    let mut attempts = Vec::new();
    for span in &series.spans {
        let Some(test) = Test::named(&span.name) else {
            continue;
        };
        let response = match &obstacle {
            Some(reason) => Err(reason.clone()),
            None => test.measure(&intervals, span.span_s),
        };
        attempts.push(Attempt {
            test,
            span_s: span.span_s,
            response,
        });
    }
    tell_attempts(&attempts, log);

    // 5. The variability at rest, and in any other marked condition.
    let judged = if has_heartbeat { &intervals[..] } else { &[] };
    let (rest, conditions) =
        period::all(judged, &series.spans, &attempts, obstacle.as_deref(), log);

    let first_doubt = intervals.iter().find(|interval| !interval.is_normal());
    let from_s = first_doubt.map_or(series.beats[0].time_s - 1.0, |first| {
        first.end_s - SHOWN_S / 2.0
    });
    let page = series.page(&runs, settings.shown_s.unwrap_or(from_s.round()))?;
    if let Some(page) = &page {
        settings.shown_s = Some(page.span_s.start);
        if runs.len() == 1 {
            settings.ecg = page.channel.clone();
        }
    }
    log.used(&settings);
    Ok(HrvResult {
        beats: series.beats,
        intervals,
        has_heartbeat,
        irregular,
        pacing,
        is_coarse: series.is_coarse,
        rest,
        conditions,
        attempts,
        page,
        corrections: series.corrections,
    })
}

const NO_HEARTBEAT: &str = "no QRS complexes stand out from the noise";

fn has_heartbeat(beats: &[Beat], intervals: &[RrInterval], log: &mut Log) -> bool {
    let usual = beats
        .iter()
        .filter(|beat| beat.shape == Shape::Usual)
        .count();
    if (usual as f64) < LEAST_USUAL_SHARE * beats.len() as f64 {
        let message = "Heartbeats cannot be told from noise in this channel. Check that it holds an ECG, or choose a clean \"Time range\". Tremor and a brain stimulator can bury the beats.";
        log.warn(Code::NoisyEcg, message);
        return false;
    }
    let noisy = intervals
        .iter()
        .filter(|interval| !interval.is_real())
        .count();
    if noisy as f64 > NOISY_SHARE * intervals.len() as f64 {
        let message = format!(
            "The ECG is noisy. {noisy} of {} intervals were left out, because a beat does not stand out from the noise.",
            intervals.len()
        );
        log.warn(Code::NoisyEcg, message);
    }
    true
}

/// Why nothing at all is measured of the variability, in words that follow "because". An episode of irregular beats
/// costs only its own intervals.
fn not_sinus(
    irregular: &Finding<f64>,
    pacing: Option<Pacing>,
    settings: &HrvSettings,
) -> Option<String> {
    let reason = match (pacing, irregular) {
        (Some(Pacing::Spikes), _) => "spikes like a pacemaker's lead the beats",
        (Some(Pacing::FixedRate), _) => "the beats are as even as a pacemaker's",
        (Some(Pacing::Stated), _) => "the heart is paced",
        _ if settings.rhythm == RhythmChoice::Fibrillation => "the rhythm is atrial fibrillation",
        (None, Finding::Undecided(reason)) => reason,
        (None, _) => return None,
    };
    Some(reason.into())
}

fn warn_of_rhythm(
    irregular: &Finding<f64>,
    pacing: Option<Pacing>,
    settings: &HrvSettings,
    log: &mut Log,
) {
    if settings.rhythm != RhythmChoice::Automatic {
        return;
    }
    let advice = "If the ECG shows sinus rhythm, say so under \"Rhythm\".";
    if let Some(percent) = irregular.present() {
        let message = format!(
            "{percent:.0}% of the intervals are irregular without a pattern, as in atrial fibrillation or with many extra beats, and were left out. {advice}"
        );
        log.warn(Code::IrregularRhythm, message);
    }
    if pacing.is_some() {
        let message = format!(
            "The heart seems to be paced, so its intervals do not show its nerves. {advice}"
        );
        log.warn(Code::PacedRhythm, message);
    }
}

fn tell_corrections(corrections: &[Correction], log: &mut Log) {
    if corrections.is_empty() {
        return;
    }
    let added = corrections
        .iter()
        .filter(|correction| correction.is_added)
        .count();
    log.did(format!(
        "By hand, {} added and {} removed.",
        counted(added, "beat"),
        corrections.len() - added
    ));
}

fn tell_normal(settings: &HrvSettings, log: &mut Log) {
    log.did(format!(
        "A normal interval lasts {} ms, and lies within {}% of the median of the 11 around it.",
        settings.normal_ms,
        brief(settings.deviation_percent)
    ));
    if let Some(percent) = settings.premature_percent {
        log.did(format!(
            "Both intervals of a beat that came {}% early were left out.",
            brief(percent)
        ));
    }
}

fn tell_attempts(attempts: &[Attempt], log: &mut Log) {
    for attempt in attempts {
        let test = attempt.test;
        match &attempt.response {
            Ok(_) => log.did(match test {
                Test::DeepBreathing => "The E:I ratio is the mean of the longest intervals of each 10 s of deep breathing over that of the shortest.",
                Test::Standing => "The 30:15 ratio is the longest interval of beats 20 to 40 after standing up over the shortest of beats 5 to 25.",
                Test::Valsalva => "The Valsalva ratio is the longest interval within 30 s of the release over the shortest in the strain.",
            }),
            Err(reason) => {
                let message = format!(
                    "{} at {:.0} s gives no {}, because {reason}.",
                    test.title(),
                    attempt.span_s.start,
                    test.ratio_title()
                );
                log.warn(Code::Undetermined, message);
            }
        }
    }
}
