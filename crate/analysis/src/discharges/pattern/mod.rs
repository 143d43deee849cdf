//! Reading a recording of any length as a person does: page by page, ten seconds at a time.

mod delta;
mod mimics;
mod page;
mod shape;
mod train;

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};
use rolandic_recording::{Kind, Recording};
use rolandic_signal::moments::{mean, median};
use serde::{Deserialize, Serialize};

use self::mimics::Beat;
pub use self::mimics::Mimic;
use self::page::{Bands, Page};
pub use self::shape::Shape;
use self::train::Train;
use super::montage::{Montage, Reference};
use crate::log::Log;
use crate::pipeline::tasks::{Task, given};
use crate::pipeline::{Filtering, Outline, Run, Stretch, StretchPlan, Stretches};

/// The page of the ACNS terminology, and of its raters. Pages overlap by half.
pub const PAGE_S: f64 = 10.0;
const STEP_S: f64 = PAGE_S / 2.0;
/// A shorter stretch cannot show a pattern.
pub const SHORTEST_PAGE_S: f64 = 6.0;
/// Held in memory at a time; a whole number of steps.
const BLOCK_S: f64 = 240.0;
/// A task takes a quarter of an hour of EEG.
const BLOCKS_A_TASK: u64 = 4;
const SECONDS_A_PAGE: f64 = 2e-3;
/// For the high-pass to settle in.
const RUN_UP_S: f64 = 4.0;
/// Times that differ by less are the same.
const SLACK_S: f64 = 0.02;
/// A clinical reading's filters. The limits of the rule were set with them.
const READING_HZ: Interval = Interval::new(0.5, 40.0);

/// The score from which a page shows discharges. Set on 59 labelled clips: about one page in fifteen of the other
/// patterns passes it.
pub const PERIODIC_SCORE: f64 = 2.35;
/// Sharply contoured rhythmic delta is regular and alike too, so it has to score more. Set on the same clips.
const OVER_DELTA_SCORE: f64 = 2.6;
/// The rate above which the ACNS (2021) counts discharges towards a seizure.
pub const FAST_HZ: f64 = 2.5;

/// Waves that recur on one page.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Waves {
    pub times_s: Vec<f64>,
    pub rate_hz: f64,
    pub shape: Shape,
}

/// What one page shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reading {
    pub span_s: Interval,
    /// The sharp waves that stand out most, whether or not they are a pattern.
    pub sharp: Option<Waves>,
    /// How strongly they speak for discharges; none unless they pass for such.
    pub score: Option<f64>,
    pub delta: Option<Waves>,
    /// What passed for a pattern until it was recognised.
    pub mimic: Option<Mimic>,
    /// Whether an ECG was there to compare with.
    pub has_beats: bool,
    /// The RMS from 4 to 20 Hz of the usual derivation, between any discharges.
    pub background_uv: f64,
}

/// The channels of one run that are read, and the time.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    pub montage: Montage,
    pub channels: Vec<usize>,
    pub ecg: Option<usize>,
    pub range_s: Option<Interval>,
}

/// The pages of some neighbouring blocks.
#[derive(Serialize, Deserialize)]
pub struct ReadPages {
    outline: Outline,
    survey: Survey,
    range_s: Interval,
    blocks: Range<u64>,
    reads: (usize, Range<u64>),
}

impl Task for ReadPages {
    const NAME: &'static str = "read pages";
    type Answer = Vec<Reading>;

    fn work_s(&self) -> f64 {
        let duration_s = (self.blocks.end - self.blocks.start) as f64 * BLOCK_S;
        SECONDS_A_PAGE * duration_s.min(self.range_s.end - self.range_s.start) / STEP_S
    }

    fn reads(&self) -> Option<(usize, Range<u64>)> {
        Some(self.reads.clone())
    }

    fn run(&self, recording: Option<&Recording>, progress: Progress) -> Result<Vec<Reading>> {
        let run = Run::outlined(given(recording)?, &self.outline);
        self.survey
            .read(&run, self.range_s, self.blocks.clone(), progress)
    }
}

/// The first ECG channel that carries a signal.
pub fn ecg_channel(run: &Run, log: &mut Log) -> Result<Option<usize>> {
    Ok(run.usable(&run.of_kind(Kind::Ecg), log)?.first().copied())
}

impl Survey {
    /// In order of time. The run keeps them, so that a decision does not read a day again.
    pub fn pages(&self, run: &Run, log: &mut Log, progress: Progress) -> Result<Rc<Vec<Reading>>> {
        // A page with its waves is about this many numbers.
        const PAGE_VALUES: f64 = 40.0;
        let end_s = run.channels()[self.channels[0]].clock.end_s();
        let range_s = self.range_s.unwrap_or(Interval::new(0.0, end_s));
        let range_s = Interval::new(range_s.start, range_s.end.min(end_s));
        let values = (PAGE_VALUES * (range_s.end - range_s.start) / STEP_S) as usize;
        let pages = run.reused(self.clone(), values, || {
            let parts = run.crew().answers(&self.tasks(run, range_s), progress)?;
            Ok(parts.into_iter().flatten().collect())
        })?;
        self.tell(log);
        Ok(pages)
    }

    fn tell(&self, log: &mut Log) {
        log.did(format!(
            "The EEG was read in {} from {} to {} Hz, in pages of {PAGE_S} s that overlap by half.",
            self.montage.reference.words(),
            READING_HZ.start,
            READING_HZ.end
        ));
        log.did("Discharges were sought as peaks of the power from 4 to 20 Hz, and judged by how far they stood out, how alike they were and how evenly they came; rhythmic delta was sought by autocorrelation.");
        if self.ecg.is_some() {
            log.did("The waves' times were compared with the beats of the ECG.");
        }
    }

    fn tasks(&self, run: &Run, range_s: Interval) -> Vec<ReadPages> {
        let count = ((range_s.end - range_s.start) / BLOCK_S).ceil() as u64;
        let task = |first: u64| {
            let blocks = first..count.min(first + BLOCKS_A_TASK);
            let start_s = |block: u64| range_s.start + block as f64 * BLOCK_S;
            let span_s = Interval::new(
                start_s(blocks.start) - RUN_UP_S,
                start_s(blocks.end) + PAGE_S + RUN_UP_S,
            );
            ReadPages {
                outline: run.outline(),
                survey: self.clone(),
                range_s,
                blocks,
                reads: run.reads(&self.channels, span_s),
            }
        };
        (0..count)
            .step_by(BLOCKS_A_TASK as usize)
            .map(task)
            .collect()
    }

    fn read(
        &self,
        run: &Run,
        range_s: Interval,
        blocks: Range<u64>,
        progress: Progress,
    ) -> Result<Vec<Reading>> {
        let mut readings = Vec::new();
        for block in blocks.clone() {
            progress.report(block - blocks.start, blocks.end - blocks.start)?;
            let start_s = range_s.start + block as f64 * BLOCK_S;
            let span_s = Interval::new(start_s, (start_s + BLOCK_S + PAGE_S).min(range_s.end));
            let plan = StretchPlan {
                channels: self.channels.clone(),
                span_s: Some(span_s),
                run_up_s: RUN_UP_S,
                keeps_missing: true,
                filtering: Filtering::Band {
                    band_hz: READING_HZ,
                    causal: false,
                },
                average_reference: self.montage.reference == Reference::Average,
                ..StretchPlan::default()
            };
            let eeg = Stretches::new(run, &plan, "The EEG", &mut Log::default())?;
            let beats = self.beats(run, span_s)?;
            for stretch in &eeg.list {
                let held_s = Interval::new(stretch.start_s, eeg.end_of_s(stretch));
                let spans_s = page_spans(held_s, start_s, block == 0);
                if !spans_s.is_empty() {
                    readings.extend(self.read_stretch(stretch, eeg.rate_hz, &spans_s, &beats));
                }
            }
        }
        Ok(readings)
    }

    fn beats(&self, run: &Run, span_s: Interval) -> Result<Vec<Beat>> {
        let Some(channel) = self.ecg else {
            return Ok(Vec::new());
        };
        let plan = StretchPlan {
            channels: vec![channel],
            span_s: Some(span_s),
            ..StretchPlan::default()
        };
        Ok(mimics::beats(&Stretches::as_recorded(run, &plan)?))
    }

    fn read_stretch(
        &self,
        stretch: &Stretch,
        rate_hz: f64,
        spans_s: &[Interval],
        beats: &[Beat],
    ) -> Vec<Reading> {
        let bands = Bands::new(self.montage.apply(&stretch.rows), stretch.start_s, rate_hz);
        spans_s
            .iter()
            .filter_map(|&span_s| bands.page(span_s))
            .map(|page| read_page(&page, &self.montage, beats))
            .collect()
    }
}

/// The pages of an unbroken stretch that belong to the block which starts at `block_s`. The block was read with one
/// page more, so each page lies whole in the block where it starts.
fn page_spans(held_s: Interval, block_s: f64, is_first_block: bool) -> Vec<Interval> {
    let next_block_s = block_s + BLOCK_S - SLACK_S;
    let mut spans = Vec::new();
    let mut start_s = held_s.start;
    while start_s < next_block_s && start_s + PAGE_S <= held_s.end + SLACK_S {
        spans.push(Interval::new(start_s, (start_s + PAGE_S).min(held_s.end)));
        start_s += STEP_S;
    }
    // What is left at the end gets a page of its own, and so does a short stretch.
    let last = Interval::new((held_s.end - PAGE_S).max(held_s.start), held_s.end);
    let is_wanted = match spans.last() {
        Some(before) => last.end - before.end > STEP_S / 2.0,
        None => {
            let is_tail_of_block_before = !is_first_block && held_s.start < block_s + SLACK_S;
            last.end - last.start >= SHORTEST_PAGE_S && !is_tail_of_block_before
        }
    };
    if is_wanted && last.start < next_block_s {
        spans.push(last);
    }
    spans
}

/// Cycles a second. A missed or a doubled wave does not count. It takes two times.
pub fn rate_hz(times_s: &[f64]) -> f64 {
    // Of the median interval.
    const USUAL: Interval = Interval::new(0.5, 1.6);
    let mut intervals_s = intervals(times_s);
    let median_s = median(&intervals_s);
    intervals_s.retain(|interval_s| USUAL.reaches(interval_s / median_s));
    1.0 / mean(&intervals_s)
}

pub fn intervals(times_s: &[f64]) -> Vec<f64> {
    times_s.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn read_page(page: &Page, montage: &Montage, beats: &[Beat]) -> Reading {
    let beats = mimics::within(beats, page.span_s);
    let delta = delta::cycles_s(page).and_then(|times_s| Waves::new(page, montage, times_s));
    let needed = if delta.is_some() {
        OVER_DELTA_SCORE
    } else {
        PERIODIC_SCORE
    };
    let mut reading = Reading {
        span_s: page.span_s,
        sharp: None,
        score: None,
        delta: delta.filter(|waves| Mimic::of_slow(waves, beats).is_none()),
        mimic: None,
        has_beats: !beats.is_empty(),
        background_uv: page.background_uv,
    };

    // A mimic can hide discharges, so the page is read once more without its field.
    let mut sharp = page.sharp.clone();
    for _ in 0..2 {
        let Some(train) = Train::find(&sharp, page.low_rate_hz) else {
            break;
        };
        let times_s = train.peaks.iter().map(|&peak| page.time_s(peak)).collect();
        let Some(waves) = Waves::new(page, montage, times_s) else {
            break;
        };
        // Sharply contoured delta is alike and even too, so it counts as rapid only at a seizure's rate.
        let is_rapid = train.is_rapid && (reading.delta.is_none() || waves.rate_hz > FAST_HZ);
        let passes = train.is_spread && (train.score() >= needed || is_rapid);
        match Mimic::of_sharp(&waves, &train, beats) {
            Some(mimic) if passes || mimic == Mimic::Alpha => {
                reading.mimic.get_or_insert(mimic);
                reading.sharp.get_or_insert(waves);
                sharp = train.without_its_field(&sharp, page.low_rate_hz);
            }
            _ => {
                if passes {
                    reading.score = Some(train.score().max(PERIODIC_SCORE));
                }
                reading.sharp = Some(waves);
                break;
            }
        }
    }
    reading
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_each_page_once_and_leave_no_end_unread() {
        for end_s in [7.0, 10.0, 14.0, 243.0, 249.0, 250.0, 254.0, 500.0] {
            let mut spans = Vec::new();
            for block in 0..(end_s / BLOCK_S).ceil() as usize {
                let start_s = block as f64 * BLOCK_S;
                let held_s = Interval::new(start_s, end_s.min(start_s + BLOCK_S + PAGE_S));
                spans.extend(page_spans(held_s, start_s, block == 0));
            }
            let steps_s = intervals(&spans.iter().map(|span| span.start).collect::<Vec<_>>());
            assert!(
                steps_s
                    .iter()
                    .all(|&step_s| step_s > 2.0 && step_s <= STEP_S),
                "{end_s}"
            );
            assert!(
                end_s - spans[spans.len() - 1].end <= STEP_S / 2.0,
                "{end_s}"
            );
        }
    }
}
