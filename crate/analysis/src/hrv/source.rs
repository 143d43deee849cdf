//! The beats of an examination, from ECGs, markers or tables. Several files are laid end to end on one time axis.

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, counted, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Events;

use super::beats::Found;
use super::ecg::{Correction, Lead};
use super::{HrvSettings, Shape, table};
use crate::catalogue::Job;
use crate::log::Log;
use crate::marked::{self, Marked};
use crate::pipeline::Run;
use crate::{Curve, naming};

/// How programs label the R waves that they have found, as words without spaces.
const BEAT_LABELS: [&str; 7] = [
    "r",
    "rpeak",
    "rwave",
    "qrs",
    "beat",
    "heartbeat",
    "pulseartifactr",
];
/// The Task Force's lowest rate, with interpolation. Below it the timing adds to the variability.
const COARSE_RATE_HZ: f64 = 100.0;
pub const SHOWN_S: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub time_s: f64,
    pub shape: Shape,
    /// Whether nothing was lost since the beat before it.
    pub follows: bool,
}

impl Beat {
    /// One that comes without its ECG.
    pub(super) fn given(time_s: f64, follows: bool) -> Self {
        Self {
            time_s,
            shape: Shape::Usual,
            follows,
        }
    }
}

/// Ten seconds of the ECG.
pub struct EcgPage {
    pub channel: String,
    pub span_s: Interval,
    pub wave: Curve,
    pub unit: String,
}

#[derive(Default)]
pub struct Series {
    pub beats: Vec<Beat>,
    pub spans: Vec<Marked>,
    pub corrections: Vec<Correction>,
    /// For a sample of the beats, whether a pacemaker's spike leads it.
    pub spikes: Vec<bool>,
    pub is_coarse: bool,
    /// The runs that have an ECG, with the times that they take up.
    leads: Vec<(usize, Lead, Interval)>,
}

pub fn beat_labels(events: &Events) -> Vec<String> {
    let is_beat = |label: &str| {
        let is_known = |name: &str| BEAT_LABELS.contains(&naming::words(name).concat().as_str());
        is_known(label) || label.rsplit('/').next().is_some_and(is_known)
    };
    let labels = events.counts().into_iter().map(|(label, _)| label);
    labels
        .filter(|label| is_beat(label))
        .take(1)
        .map(str::to_owned)
        .collect()
}

fn of_markers(run: &Run, labels: &[String], log: &mut Log) -> Result<Vec<Beat>> {
    let mut times_s = run.stimuli().onsets_s(labels)?;
    times_s.dedup();
    log.did(format!("The beats are the markers {}.", listed(labels)));
    let gaps: Vec<(f64, f64)> = run
        .channels()
        .iter()
        .take(1)
        .flat_map(|first| first.clock.gaps())
        .collect();
    let beat = |at: usize| {
        let is_between =
            |&(start_s, end_s): &(f64, f64)| times_s[at - 1] < end_s && start_s <= times_s[at];
        Beat::given(times_s[at], at > 0 && !gaps.iter().any(is_between))
    };
    Ok((0..times_s.len()).map(beat).collect())
}

/// For beats that come without a signal from which those times could have been cut.
fn cut(beats: &mut Vec<Beat>, range_s: Interval, bad_spans_s: &[Interval]) {
    for at in 1..beats.len() {
        let between_s = Interval::new(beats[at - 1].time_s, beats[at].time_s);
        beats[at].follows &= range_s.reaches(between_s.start)
            && !bad_spans_s.iter().any(|bad_s| bad_s.overlaps(&between_s));
    }
    beats.retain(|beat| {
        range_s.reaches(beat.time_s) && !bad_spans_s.iter().any(|bad_s| bad_s.holds(beat.time_s))
    });
}

fn no_ecg(run: &Run) -> Error {
    let names = listed(run.channels().iter().map(|channel| &channel.name));
    let message = format!(
        "{} has no ECG channel, no beat markers and no column of intervals. Under \"ECG channel\", choose among {names}.",
        run.name()
    );
    Error::new(Code::NoChannels, message)
}

impl Series {
    pub fn new(job: Job, runs: &[Run], settings: &HrvSettings, log: &mut Log) -> Result<Self> {
        let mut series = Self::default();
        let mut start_s = 0.0;
        for run in runs {
            let job = Job {
                progress: job.progress.part(run.index, runs.len()),
                ..job
            };
            let (beats, length_s) = series.of_run(job, run, start_s, settings, log)?;
            series.beats.extend(beats.into_iter().map(|beat| Beat {
                time_s: beat.time_s + start_s,
                ..beat
            }));
            series
                .spans
                .extend(marked::spans(run, &settings.condition_spans_s, start_s));
            if runs.len() > 1 {
                log.did(format!(
                    "{} begins at {start_s:.0} s of the examination.",
                    run.name()
                ));
            }
            start_s += length_s.ceil();
        }
        let unused = settings.corrected_beats_s.len() - series.corrections.len();
        if unused > 0 {
            let message = format!(
                "Not applied, for lying outside the usable ECG: {}.",
                counted(unused, "correction")
            );
            log.warn(Code::UnusedSetting, message);
        }
        Ok(series)
    }

    /// Its beats on its own clock, and its length.
    fn of_run(
        &mut self,
        job: Job,
        run: &Run,
        start_s: f64,
        settings: &HrvSettings,
        log: &mut Log,
    ) -> Result<(Vec<Beat>, f64)> {
        let recording = job.runs[run.index];
        let wanted_s = settings
            .range_s
            .unwrap_or(Interval::new(0.0, f64::INFINITY));
        let range_s = Interval::new((wanted_s.start - start_s).max(0.0), wanted_s.end - start_s);
        let is_table = table::holds_intervals(recording)
            || recording.is_table() && !settings.interval_column.is_empty();

        let mut beats = if is_table {
            table::beats(recording, &settings.interval_column, log)?
        } else if !settings.beat_marker.is_empty() {
            of_markers(run, &settings.beat_marker, log)?
        } else if let Some(lead) = Lead::choose(run, &settings.ecg, log)? {
            let range_s = Interval::new(range_s.start, range_s.end.min(run.duration_s()));
            let mut found = Found::default();
            if range_s.end > range_s.start {
                found = Found::clone(&*lead.beats(run, range_s, job.progress)?);
            }
            self.tell(&lead, run, &found, log);
            for &clicked_s in &settings.corrected_beats_s {
                if range_s.holds(clicked_s - start_s)
                    && let Some(is_added) = lead.correct(run, &mut found, clicked_s - start_s)?
                {
                    self.corrections.push(Correction {
                        clicked_s,
                        is_added,
                    });
                }
            }
            self.spikes.extend(found.spikes);
            self.leads.push((
                run.index,
                lead,
                Interval::new(start_s, start_s + run.duration_s()),
            ));
            return Ok((found.beats, run.duration_s()));
        } else {
            let labels = beat_labels(run.stimuli());
            if labels.is_empty() {
                return Err(no_ecg(run));
            }
            of_markers(run, &labels, log)?
        };
        let length_s = beats
            .last()
            .map_or(0.0, |last| last.time_s)
            .max(run.duration_s());
        cut(&mut beats, range_s, run.bad_spans_s());
        Ok((beats, length_s))
    }

    fn tell(&mut self, lead: &Lead, run: &Run, found: &Found, log: &mut Log) {
        let name = &lead.0.name;
        log.did(format!(
            "Beats were found in {name} after Pan and Tompkins (1985), and timed on its band from 0.5 to 40 Hz."
        ));
        if found.is_inverted == Some(true) {
            let message = format!(
                "The QRS complexes of {name} point downwards, as in an inverted ECG. They were timed on their troughs, which serves as well."
            );
            log.warn(Code::InvertedEcg, message);
        }
        if lead.0.active(run).rate_hz() < COARSE_RATE_HZ {
            self.is_coarse = true;
            let message = format!(
                "{name} is sampled at {} Hz, which times the beats coarsely and adds to their variability. Record at 250 Hz or more.",
                brief(lead.0.active(run).rate_hz())
            );
            log.warn(Code::LowRate, message);
        }
    }

    /// The page that begins at `from_s`, or the nearest one that exists. None without an ECG.
    pub fn page(&self, runs: &[Run], from_s: f64) -> Result<Option<EcgPage>> {
        let begun = self
            .leads
            .iter()
            .rfind(|(_, _, held_s)| held_s.start <= from_s + SHOWN_S / 2.0);
        let Some((index, lead, held_s)) = begun.or(self.leads.first()) else {
            return Ok(None);
        };
        let start_s = from_s.min(held_s.end - SHOWN_S).max(held_s.start);
        let own_s = start_s - held_s.start;
        let mut wave = lead.shown(&runs[*index], Interval::new(own_s, own_s + SHOWN_S))?;
        wave.x.iter_mut().for_each(|time_s| *time_s += held_s.start);
        Ok(Some(EcgPage {
            channel: lead.0.name.clone(),
            span_s: Interval::new(start_s, start_s + SHOWN_S),
            wave,
            unit: lead.0.active(&runs[*index]).unit.clone(),
        }))
    }
}
