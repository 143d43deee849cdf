//! The paper's steps 1 to 4: from one marked discharge to the waves like it.

use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::brief;
use rolandic_common::{Code, Progress, Result};

use super::artefacts::EyeFit;
use super::course::Course;
use super::episodes::{Episode, middle_s};
use super::montage::{Montage, Reference};
use super::rhythm::Rhythm;
use super::search::{Eeg, Match, Search, Window};
use super::settings::{DischargeSettings, JudgeBy};
use super::{Scalp, StretchCurve};
use crate::log::Log;
use crate::pipeline::{Filtering, Run, Stretch, StretchPlan, Stretches};
use crate::{ChannelCurve, Curve};

/// An examination of up to this many samples, over all channels, is matched whole: 20 minutes of a clinical EEG. The
/// paper's own way of judging takes all that fits in memory.
const WHOLE_VALUES: f64 = 6.5e6;
const PAPER_WHOLE_VALUES: f64 = 4e7;
/// A longer one is cut into parts of this length, and the part with the chosen discharge is matched, with a margin.
const PART_S: f64 = 300.0;
const MARGIN_S: f64 = 30.0;
/// A discharge that was found and a maximum of the correlation are one wave when they are this near.
const SAME_WAVE_S: f64 = 0.15;
/// A discharge that was found goes into ICA from this correlation on. Below it, it has another field.
const LEAST_CORRELATION: f64 = 0.4;
/// The stretch of EEG around the marked discharge that the screen shows.
const SHOWN_S: f64 = 20.0;
/// The points of a curve across the screen.
const SHOWN_POINTS: usize = 2400;
const CORRELATION_POINTS: usize = 3000;

/// What the search for the marked wave gave.
pub struct Matching {
    /// Counted from 0.
    pub run: usize,
    pub marked_s: f64,
    /// The part of a long recording that was searched.
    pub part_s: Option<Interval>,
    /// Whether the marked wave is one of the discharges of an episode.
    pub is_discharge: bool,
    /// Around the marked wave, in µV over s.
    pub eeg: Vec<ChannelCurve>,
    pub ecg: Option<ChannelCurve>,
    /// With the template, over s.
    pub correlations: Vec<StretchCurve>,
    /// For each run, the correlation of each match over its time in s.
    pub matches: Vec<Curve>,
    pub rhythm: Rhythm,
    /// The waves that are averaged and decomposed.
    pub averaged: usize,
    /// In µV over ms.
    pub average: Vec<ChannelCurve>,
}

impl Matching {
    pub fn count(&self) -> usize {
        self.matches.iter().map(|matches| matches.x.len()).sum()
    }
}

/// The samples behind a [`Matching`], for ICA.
pub struct Matched {
    pub eeg: Eeg,
    /// The best first.
    pub best: Vec<Match>,
}

/// The run and the time that the user chose, or else the middle discharge of the leading episode.
fn focus(course: &Course, settings: &DischargeSettings) -> Option<(usize, f64)> {
    if let Some(time_s) = settings
        .template_s
        .or(settings.near_s)
        .or(settings.episode_s)
    {
        return Some((settings.template_run as usize - 1, time_s));
    }
    let episode = course
        .leading_episode()
        .or(course.episodes.iter().find(|one| one.counts()))?;
    let middle = episode.times_s.get(episode.times_s.len() / 2).copied();
    Some((episode.run, middle.unwrap_or(middle_s(episode.span_s))))
}

/// The part of a long examination that holds the focus, with its run. Parts lie on a fixed grid, so that any discharge in
/// one leads to the same part again.
fn part(scalp: &Scalp, course: &Course, settings: &DischargeSettings) -> Option<(usize, Interval)> {
    let range_s = settings.range_s.unwrap_or(Interval::new(0.0, f64::MAX));
    let held_s = |run: &Run| (run.duration_s().min(range_s.end) - range_s.start).max(0.0);
    let values_a_second = scalp.leads.rate_hz() * scalp.leads.channels.len() as f64;
    let most = match settings.judge_by {
        JudgeBy::Power => WHOLE_VALUES,
        JudgeBy::Template => PAPER_WHOLE_VALUES,
    };
    if scalp
        .runs
        .iter()
        .all(|run| held_s(run) * values_a_second <= most)
    {
        return None;
    }
    let first_read = course
        .read_s
        .iter()
        .enumerate()
        .find_map(|(run, spans)| Some((run, middle_s(*spans.first()?))));
    let (run, time_s) = focus(course, settings)
        .or(first_read)
        .unwrap_or((0, range_s.start));
    let length_s = PART_S.min((most / values_a_second).floor());
    let start_s = (time_s / length_s).floor() * length_s;
    Some((run, Interval::new(start_s, start_s + length_s)))
}

fn read(
    scalp: &Scalp,
    part: Option<(usize, Interval)>,
    settings: &DischargeSettings,
    log: &mut Log,
) -> Result<Eeg> {
    let range_s = settings.range_s.unwrap_or(Interval::new(0.0, f64::MAX));
    let part_s = part.map(|(_, part_s)| {
        let start_s = (part_s.start - MARGIN_S).max(range_s.start);
        Interval::new(
            start_s,
            (part_s.end + MARGIN_S).min(range_s.end).max(start_s),
        )
    });
    let mut stretches = Vec::new();
    for (run, channels) in scalp.runs.iter().zip(&scalp.leads.indices) {
        if part.is_some_and(|(own, _)| own != run.index) {
            continue;
        }
        let plan = StretchPlan {
            channels: channels.clone(),
            span_s: part_s.or(settings.range_s),
            filtering: Filtering::Band {
                band_hz: settings.band_hz,
                causal: false,
            },
            average_reference: scalp.montage.reference != Reference::AsRecorded,
            ..StretchPlan::default()
        };
        let own = Stretches::new(run, &plan, "For matching, the EEG", log)?;
        stretches.extend(own.list.into_iter().map(|stretch| (run.index, stretch)));
    }
    if let Some(part_s) = part_s {
        log.did(format!(
            "Only the part from {} to {} s was matched.",
            brief(part_s.start),
            brief(part_s.end)
        ));
    }
    Eeg::new(scalp.leads.rate_hz(), stretches)
}

/// The episode from which a discharge is proposed.
fn chosen_episode<'a>(course: &'a Course, settings: &DischargeSettings) -> Option<&'a Episode> {
    match (settings.episode_s, settings.judge_by) {
        (Some(time_s), _) => course.episode_at(settings.template_run as usize - 1, time_s),
        (None, JudgeBy::Power) => course.leading_episode(),
        (None, JudgeBy::Template) => None,
    }
}

/// The discharge of the episode that recurs most; without one, the large wave that does.
fn propose(
    eeg: &Eeg,
    scalp: &Scalp,
    episode: Option<&Episode>,
    part: Option<(usize, Interval)>,
    log: &mut Log,
) -> Vec<Window> {
    let is_in_part =
        |window: &Window| part.is_none_or(|(_, part_s)| part_s.holds(eeg.time_s(*window)));
    if let Some(episode) = episode {
        let windows = episode
            .times_s
            .iter()
            .filter_map(|&time_s| eeg.window_at(episode.run, time_s));
        let windows: Vec<Window> = windows.filter(is_in_part).collect();
        if !windows.is_empty() {
            return Eeg::spread_candidates(windows);
        }
    }
    let message = "The marked wave is a proposal: the large wave that recurs most. Check it, or mark another.";
    log.warn(Code::ProposedTemplate, message);
    let averaged = Montage::averaged(&scalp.directions);
    eeg.large_candidates(|window, map| {
        is_in_part(&window) && !EyeFit::of_channels(map, &averaged).is_ocular()
    })
}

/// In order of time.
fn above(maxima: &[Match], threshold: f64) -> Vec<Match> {
    let mut matches = maxima.to_vec();
    matches.retain(|found| found.score > threshold);
    matches.sort_by_key(|found| found.window);
    matches
}

fn is_discharge(eeg: &Eeg, window: Window, course: &Course) -> bool {
    let time_s = eeg.time_s(window);
    let episode = course.episode_at(eeg.run(window), time_s);
    episode.is_some_and(|episode| {
        episode
            .times_s
            .iter()
            .any(|own_s| (own_s - time_s).abs() <= SAME_WAVE_S)
    })
}

/// The matches, and where they are too few, the discharges of the pattern that match less well. Real discharges vary,
/// and a template alone misses many.
fn best_waves(
    eeg: &Eeg,
    maxima: &[Match],
    pattern: Option<&Course>,
    settings: &DischargeSettings,
) -> Vec<Match> {
    let is_taken = |found: &&Match| {
        let belongs =
            |course| found.score >= LEAST_CORRELATION && is_discharge(eeg, found.window, course);
        found.score > settings.threshold || pattern.is_some_and(belongs)
    };
    maxima
        .iter()
        .filter(is_taken)
        .take(settings.most_matches as usize)
        .copied()
        .collect()
}

/// Fills in the marked discharge's time.
pub fn match_waves(
    scalp: &Scalp,
    course: &Course,
    settings: &mut DischargeSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<(Matching, Matched)> {
    // 1. Band-pass, and the average reference.
    let part = part(scalp, course, settings);
    let eeg = read(scalp, part, settings, log)?;

    // 2. One marked discharge.
    let run = settings.template_run as usize - 1;
    let marked = match (settings.template_s, settings.near_s.take()) {
        (Some(time_s), _) => eeg.marked(run, time_s)?,
        (None, Some(time_s)) => eeg.snapped(eeg.marked(run, time_s)?),
        (None, None) => {
            let candidates = propose(&eeg, scalp, chosen_episode(course, settings), part, log);
            eeg.most_recurring(&candidates, settings.periodic_threshold, progress)?
        }
    };
    let marked_s = eeg.time_s(marked);
    // To the microsecond, so that the setting reads well and still finds its sample.
    settings.template_s = Some((marked_s * 1e6).round() / 1e6);
    settings.template_run = eeg.run(marked) as u32 + 1;
    settings.episode_s = None;

    // 3 and 4. The waves like it.
    let Search { scores, mut maxima } = eeg.search(marked);
    maxima.retain(|found| {
        let removed = Span::of_run(&settings.removed_s, eeg.run(found.window));
        !removed
            .iter()
            .any(|span| span.reaches(eeg.time_s(found.window)))
    });
    let matches = above(&maxima, settings.threshold);
    let is_discharge = is_discharge(&eeg, marked, course);
    let takes_pattern = is_discharge && settings.judge_by == JudgeBy::Power;
    let best = best_waves(&eeg, &maxima, takes_pattern.then_some(course), settings);
    let loose = settings.periodic_threshold.min(settings.threshold);
    tell(marked_s, loose, best.len() > matches.len(), settings, log);

    let of_run = |run: usize| -> Curve {
        let own = matches.iter().filter(|found| eeg.run(found.window) == run);
        own.map(|found| (eeg.time_s(found.window), found.score))
            .collect()
    };
    let shown = around(&eeg, marked);
    let matching = Matching {
        run: eeg.run(marked),
        marked_s,
        part_s: part.map(|(_, part_s)| part_s),
        is_discharge,
        ecg: ecg_beside(&shown, scalp, eeg.run(marked))?,
        eeg: scalp.curves(|row| shown.outline(row, SHOWN_POINTS)),
        correlations: correlations(&eeg, scores),
        matches: (0..scalp.runs.len()).map(of_run).collect(),
        rhythm: Rhythm::of(&eeg, &above(&maxima, loose)),
        averaged: best.len(),
        average: average(&eeg, &best, scalp),
    };
    Ok((matching, Matched { eeg, best }))
}

fn tell(
    marked_s: f64,
    loose: f64,
    is_filled_up: bool,
    settings: &DischargeSettings,
    log: &mut Log,
) {
    log.did(format!(
        "Waves matched the one at {marked_s:.3} s when they correlated above {}.",
        brief(settings.threshold)
    ));
    if settings.judge_by == JudgeBy::Template {
        log.did(format!(
            "The paper's periodicity was judged on the waves that correlated above {}.",
            brief(loose)
        ));
    }
    if is_filled_up {
        log.did(format!("Discharges of the pattern that correlated above {LEAST_CORRELATION} were added to the matches."));
    }
}

fn average(eeg: &Eeg, best: &[Match], scalp: &Scalp) -> Vec<ChannelCurve> {
    if best.is_empty() {
        return Vec::new();
    }
    let average = eeg.average(best);
    scalp.curves(|row| Curve::new(&eeg.times_ms(), &average.row(row).to_vec()))
}

/// The EEG around the marked discharge.
fn around(eeg: &Eeg, marked: Window) -> Stretches {
    let stretch = &eeg.stretches[marked.stretch];
    let length = ((SHOWN_S * eeg.rate_hz) as usize).min(stretch.len());
    let first = marked
        .first
        .saturating_sub(length / 2)
        .min(stretch.len() - length);
    Stretches {
        rate_hz: eeg.rate_hz,
        list: vec![Stretch {
            start_s: stretch.start_s + first as f64 / eeg.rate_hz,
            rows: stretch
                .rows
                .iter()
                .map(|row| row[first..][..length].to_vec())
                .collect(),
        }],
    }
}

fn ecg_beside(shown: &Stretches, scalp: &Scalp, run: usize) -> Result<Option<ChannelCurve>> {
    let Some(channel) = scalp.ecg[run] else {
        return Ok(None);
    };
    let plan = StretchPlan {
        channels: vec![channel],
        span_s: Some(Interval::new(
            shown.list[0].start_s,
            shown.end_of_s(&shown.list[0]),
        )),
        local_mean_s: Some(0.5),
        ..StretchPlan::default()
    };
    // It is only drawn, so it is no step of the method.
    let ecg = Stretches::new(&scalp.runs[run], &plan, "The ECG", &mut Log::default())?;
    Ok((!ecg.list.is_empty()).then(|| ChannelCurve {
        channel: scalp.runs[run].channels()[channel].name.clone(),
        curve: ecg.outline(0, SHOWN_POINTS),
    }))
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
