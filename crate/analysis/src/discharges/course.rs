//! What the whole recording shows, in the terms of the ACNS (Hirsch and others 2021).

use std::rc::Rc;

use rolandic_common::Code;
use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::counted;
use rolandic_signal::moments::{Moments, median, quantile};

use super::DischargeSettings;
use super::episodes::{Episode, Pattern, Sorting, Spread, Standing, typical};
use super::montage::Reference;
use super::pattern::{FAST_HZ, Mimic, Reading, SHORTEST_PAGE_S, Waves, intervals};
use super::rhythm::{CYCLES, LONGEST_S, STEADY, fits_paper};
use crate::log::Log;
use crate::{Estimate, Finding};

/// Beside faster discharges, slower ones are a finding of their own only if they last this long. A seizure slows down as it ends.
const BESIDE_FAST_S: f64 = 60.0;
/// Among thousands of pages, a few in a row pass by chance. A rare pattern has to last this long once.
const RARE_PERCENT: f64 = 1.0;
const RARE_EPISODE_S: f64 = 30.0;
/// A mimic is named when it is on this share of the pages.
const MIMIC_SHARE: f64 = 0.3;
/// A side is named beside the usual one when it has this share of the pattern's time.
const OTHER_SIDE_SHARE: f64 = 0.1;
/// Simulated discharges, added to healthy EEG, were found 10 times in 11 at about this many times the background.
const DETECTABLE_BACKGROUNDS: f64 = 14.0;

pub struct Course {
    pub reference: Reference,
    /// For each run, the times that could be read.
    pub read_s: Vec<Vec<Interval>>,
    /// By run and time, whether they count or not.
    pub episodes: Vec<Episode>,
    pub periodic: Finding<Summary, Absence>,
    pub fast: Option<Summary>,
    pub delta: Option<Summary>,
    /// The most frequent first.
    pub mimics: Vec<Mimic>,
    /// Whether the waves that recur follow the ECG; none without one.
    pub is_heartbeat_locked: Option<bool>,
}

pub struct Absence {
    /// From peak to trough, the size of discharges that would have been found.
    pub detectable_uv: f64,
}

/// The episodes of one pattern together.
pub struct Summary {
    pub episodes: usize,
    pub duration_s: f64,
    /// Of the time that could be read.
    pub share_percent: f64,
    pub rate_hz: f64,
    pub laterality: Option<f64>,
    /// That of the most time first.
    pub spreads: Vec<Spread>,
    pub amplitude_uv: f64,
    pub width_ms: f64,
    pub phases: usize,
    /// None for rhythmic delta.
    pub timing: Option<Timing>,
}

pub struct Timing {
    /// The median, with the quartiles.
    pub interval_s: Estimate,
    pub variation_percent: f64,
    /// Of successive intervals, those that differ by under 50%.
    pub steady_percent: f64,
    /// In cycles: the most in one episode, and the most that are steady in a row.
    pub most_cycles: usize,
    pub longest_run: usize,
}

impl Timing {
    fn of(episodes: &[&Episode]) -> Option<Self> {
        let is_alike = |a: &f64, b: &f64| a.max(*b) < STEADY * a.min(*b);
        let each: Vec<Vec<f64>> = episodes
            .iter()
            .map(|episode| intervals(&episode.times_s))
            .collect();
        let trains = || {
            each.iter()
                .flat_map(|own| own.split(|&interval_s| interval_s > LONGEST_S))
        };
        let intervals_s: Vec<f64> = trains().flatten().copied().collect();
        let pairs: Vec<&[f64]> = trains().flat_map(|train| train.windows(2)).collect();
        if pairs.is_empty() {
            return None;
        }
        let steady = pairs
            .iter()
            .filter(|pair| is_alike(&pair[0], &pair[1]))
            .count();
        let moments = Moments::of(&intervals_s);
        let quartiles_s = (quantile(&intervals_s, 0.25), quantile(&intervals_s, 0.75));
        Some(Self {
            interval_s: Estimate::new(median(&intervals_s), Some(quartiles_s)),
            variation_percent: 100.0 * moments.sample_variance().sqrt() / moments.mean,
            steady_percent: 100.0 * steady as f64 / pairs.len() as f64,
            most_cycles: trains().map(<[f64]>::len).max()?,
            longest_run: trains()
                .flat_map(|train| train.chunk_by(is_alike))
                .map(<[f64]>::len)
                .max()?,
        })
    }
}

/// Those that hold a fair share of the episodes' time, the longest first.
fn spreads(episodes: &[&Episode], duration_s: f64) -> Vec<Spread> {
    let time_s = |spread: Spread| -> f64 {
        let own = episodes
            .iter()
            .filter(|episode| episode.spread() == Some(spread));
        own.map(|episode| episode.duration_s()).sum()
    };
    let mut timed =
        [Spread::Right, Spread::Left, Spread::Generalised].map(|spread| (spread, time_s(spread)));
    timed.sort_by(|a, b| b.1.total_cmp(&a.1));
    let fair = timed
        .into_iter()
        .filter(|&(_, time_s)| time_s >= OTHER_SIDE_SHARE * duration_s);
    fair.map(|(spread, _)| spread).collect()
}

impl Summary {
    /// None if no episode of the pattern counts.
    fn of(all: &[Episode], pattern: Pattern, read_s: f64) -> Option<Self> {
        let episodes: Vec<&Episode> = all
            .iter()
            .filter(|one| one.pattern == pattern && one.counts())
            .collect();
        let waves = || episodes.iter().flat_map(|episode| episode.waves());
        let usual = |measure: fn(&Waves) -> f64| typical(waves(), |waves| Some(measure(waves)));
        let duration_s: f64 = episodes.iter().map(|episode| episode.duration_s()).sum();
        let spreads = spreads(&episodes, duration_s);
        // Episodes on the right and on the left would average to a generalised pattern.
        let leading = episodes
            .iter()
            .filter(|episode| episode.spread() == spreads.first().copied());
        Some(Self {
            episodes: episodes.len(),
            duration_s,
            share_percent: (100.0 * duration_s / read_s).min(100.0),
            rate_hz: usual(|waves| waves.rate_hz)?,
            laterality: typical(leading.flat_map(|episode| episode.waves()), |waves| {
                waves.shape.laterality
            }),
            amplitude_uv: usual(|waves| waves.shape.amplitude_uv)?,
            width_ms: usual(|waves| waves.shape.width_ms)?,
            phases: usual(|waves| waves.shape.phases as f64)?.round() as usize,
            timing: Timing::of(&episodes),
            spreads,
        })
    }

    pub fn spread(&self) -> Option<Spread> {
        self.spreads.first().copied()
    }

    /// The ACNS's word for the share.
    pub fn prevalence(&self) -> &'static str {
        match self.share_percent {
            90.0.. => "continuous",
            50.0.. => "abundant",
            10.0.. => "frequent",
            RARE_PERCENT.. => "occasional",
            _ => "rare",
        }
    }

    pub fn has_few_cycles(&self) -> bool {
        self.timing
            .as_ref()
            .is_none_or(|timing| timing.most_cycles < CYCLES)
    }

    pub fn fits_paper(&self) -> bool {
        let timing = self.timing.as_ref();
        timing.is_some_and(|timing| fits_paper(timing.interval_s.value, self.width_ms))
    }
}

/// The pages' spans, joined where they touch.
fn covered_s(readings: &[Reading]) -> Vec<Interval> {
    let mut spans: Vec<Interval> = Vec::new();
    for Reading { span_s, .. } in readings {
        match spans.last_mut() {
            Some(last) if span_s.start <= last.end => last.end = last.end.max(span_s.end),
            _ => spans.push(*span_s),
        }
    }
    spans
}

fn frequent_mimics(readings: &[&Reading]) -> Vec<Mimic> {
    let all = [
        Mimic::Heartbeat,
        Mimic::SuspectedHeartbeat,
        Mimic::Eyes,
        Mimic::Electrode,
        Mimic::Alpha,
    ];
    let count = |mimic: Mimic| {
        readings
            .iter()
            .filter(|reading| reading.mimic == Some(mimic))
            .count()
    };
    let mut counted = all.map(|mimic| (mimic, count(mimic)));
    counted.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let least = (MIMIC_SHARE * readings.len() as f64).max(1.0);
    let frequent = counted
        .into_iter()
        .filter(|&(_, count)| count as f64 >= least);
    frequent.map(|(mimic, _)| mimic).collect()
}

fn judge(
    episodes: &[Episode],
    readings: &[&Reading],
    has_fast: bool,
    read_s: f64,
) -> Finding<Summary, Absence> {
    if readings.is_empty() {
        return Finding::Undecided(format!(
            "the recording has no {SHORTEST_PAGE_S} s of unbroken EEG"
        ));
    }
    let backgrounds_uv: Vec<f64> = readings
        .iter()
        .map(|reading| reading.background_uv)
        .collect();
    let absent = Finding::Absent(Absence {
        detectable_uv: DETECTABLE_BACKGROUNDS * median(&backgrounds_uv),
    });
    let Some(summary) = Summary::of(episodes, Pattern::Periodic, read_s) else {
        return absent;
    };
    let own = || {
        episodes
            .iter()
            .filter(|one| one.pattern == Pattern::Periodic && one.counts())
    };
    if own().any(|episode| episode.standing == Standing::Added) {
        return Finding::Present(summary);
    }
    if has_fast && summary.duration_s < BESIDE_FAST_S {
        return absent;
    }
    if summary.share_percent < RARE_PERCENT
        && own().all(|episode| episode.duration_s() < RARE_EPISODE_S)
    {
        return Finding::Undecided(format!(
            "only {} in under {RARE_PERCENT}% of the recording passed for them, as can happen by chance",
            counted(summary.episodes, "brief run")
        ));
    }
    Finding::Present(summary)
}

impl Course {
    /// `pages` has those of each run.
    pub(super) fn new(
        pages: &[Rc<Vec<Reading>>],
        reference: Reference,
        settings: &DischargeSettings,
    ) -> Self {
        let readings: Vec<&Reading> = pages.iter().flat_map(|own| own.iter()).collect();
        let mut episodes = Vec::new();
        for (run, own) in pages.iter().enumerate() {
            let sorting = Sorting {
                run,
                readings: own,
                all_pages: readings.len(),
                added_s: Span::of_run(&settings.added_s, run),
                rejected_s: Span::of_run(&settings.rejected_s, run),
            };
            episodes.extend(sorting.episodes());
        }
        let read_s: Vec<Vec<Interval>> = pages.iter().map(|own| covered_s(own)).collect();
        let total_s = read_s
            .iter()
            .flatten()
            .map(|span| span.end - span.start)
            .sum();
        let fast = Summary::of(&episodes, Pattern::Fast, total_s);
        let periodic = judge(&episodes, &readings, fast.is_some(), total_s);
        let mimics = frequent_mimics(&readings);
        let has_discharges = periodic.is_present() || fast.is_some();
        let has_beats = readings.iter().any(|reading| reading.has_beats);
        Self {
            reference,
            read_s,
            periodic,
            fast,
            delta: Summary::of(&episodes, Pattern::RhythmicDelta, total_s),
            is_heartbeat_locked: has_beats
                .then(|| mimics.contains(&Mimic::Heartbeat) && !has_discharges),
            mimics,
            episodes,
        }
    }

    /// The discharges that the measures describe: the periodic ones, or else the fast ones.
    pub fn discharges(&self) -> Option<&Summary> {
        self.periodic.present().or(self.fast.as_ref())
    }

    pub fn analysed_s(&self) -> f64 {
        self.read_s
            .iter()
            .flatten()
            .map(|span| span.end - span.start)
            .sum()
    }

    /// Those of discharges that count.
    pub fn discharge_episodes(&self) -> impl Iterator<Item = &Episode> {
        self.episodes
            .iter()
            .filter(|one| one.counts() && one.pattern != Pattern::RhythmicDelta)
    }

    /// The one of discharges that holds this time.
    pub fn episode_at(&self, run: usize, time_s: f64) -> Option<&Episode> {
        self.discharge_episodes()
            .find(|one| one.run == run && one.span_s.reaches(time_s))
    }

    /// The longest episode of the discharges that the measures describe.
    pub(super) fn leading_episode(&self) -> Option<&Episode> {
        let spread = self.discharges()?.spread();
        let pattern = if self.periodic.is_present() {
            Pattern::Periodic
        } else {
            Pattern::Fast
        };
        self.discharge_episodes()
            .filter(|one| one.pattern == pattern && one.spread() == spread)
            .max_by(|a, b| a.duration_s().total_cmp(&b.duration_s()))
    }

    pub(super) fn warn(&self, settings: &DischargeSettings, log: &mut Log) {
        if let Some(fast) = &self.fast {
            let message = format!(
                "Discharges come at {:.1} Hz. Above {FAST_HZ} Hz for 10 s is the rate of an electrographic seizure in the ACNS's terms. Look at the traces.",
                fast.rate_hz
            );
            log.warn(Code::FastDischarges, message);
        }
        match &self.periodic {
            Finding::Present(summary) if summary.has_few_cycles() => {
                let message = format!(
                    "No run of the discharges has the {CYCLES} cycles that the ACNS asks for."
                );
                log.warn(Code::FewCycles, message);
            }
            Finding::Undecided(why) => {
                log.warn(
                    Code::NoVerdict,
                    format!("Periodic discharges are undecided, because {why}."),
                );
            }
            _ => {}
        }
        for mimic in &self.mimics {
            let (code, message) = match mimic {
                Mimic::Heartbeat => (
                    Code::HeartbeatArtefact,
                    "Waves that follow the ECG were not counted as discharges.",
                ),
                Mimic::SuspectedHeartbeat => (
                    Code::HeartbeatArtefact,
                    "Narrow or very small waves that keep a heart's steady rate were not counted as discharges. It takes a clean ECG to be sure.",
                ),
                Mimic::Eyes => (
                    Code::EyeArtefact,
                    "Waves with the map of the eyes were not counted as discharges.",
                ),
                Mimic::Electrode => (
                    Code::PossibleArtefacts,
                    "Waves at one electrode alone were not counted as discharges. Check its contact.",
                ),
                Mimic::Alpha => continue,
            };
            log.warn(code, message);
        }
        self.tell_decisions(settings, log);
    }

    fn tell_decisions(&self, settings: &DischargeSettings, log: &mut Log) {
        let count = |standing: Standing| {
            self.episodes
                .iter()
                .filter(|one| one.standing == standing)
                .count()
        };
        let (added, rejected) = (count(Standing::Added), count(Standing::Rejected));
        if added + rejected > 0 {
            log.did(format!(
                "The reader added {} and rejected {rejected}.",
                counted(added, "episode")
            ));
        }
        if added < settings.added_s.len() {
            let message = "An added episode lies where no EEG with sharp waves could be read, and was not used.";
            log.warn(Code::UnusedSetting, message);
        }
    }
}
