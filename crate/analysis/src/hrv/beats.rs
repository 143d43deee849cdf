//! The beats of an ECG, found a few minutes at a time.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};
use rolandic_recording::Recording;
use rolandic_signal::beats::Beats;
use serde::{Deserialize, Serialize};

use super::Beat;
use super::shape::{Shape, shapes, spikes};
use crate::derivation::Derivation;
use crate::pipeline::tasks::{Task, given};
use crate::pipeline::{Outline, Run};

/// The ECG is gone through in parts of this length, each with a margin in which the finder's levels settle.
const PART_S: f64 = 300.0;
const MARGIN_S: f64 = 8.0;
/// Two parts time one beat within this of each other, and a click this near to a beat means it.
pub const SAME_BEAT_S: f64 = 0.1;
const PARTS_A_TASK: usize = 6;
const SECONDS_A_SAMPLE: f64 = 4e-8;

#[derive(Clone, Default)]
pub struct Found {
    pub beats: Vec<Beat>,
    /// None until a part has had clear beats.
    pub is_inverted: Option<bool>,
    /// For a sample of the beats, whether a pacemaker's spike leads it.
    pub spikes: Vec<bool>,
}

/// What one unbroken stretch of a part holds.
#[derive(Serialize, Deserialize)]
pub struct InStretch {
    start_s: f64,
    /// Their times and shapes. One on the edge between two parts is offered by both.
    beats: Vec<(f64, Shape)>,
    /// None unless most of the beats are clear.
    is_inverted: Option<bool>,
    spikes: Vec<bool>,
}

impl Found {
    fn add(&mut self, stretch: InStretch) {
        self.is_inverted = self.is_inverted.or(stretch.is_inverted);
        self.spikes.extend(stretch.spikes);
        for (time_s, shape) in stretch.beats {
            let last = self.beats.last();
            let last_s = last.map_or(f64::NEG_INFINITY, |last| last.time_s);
            if time_s > last_s + SAME_BEAT_S {
                self.beats.push(Beat {
                    time_s,
                    shape,
                    follows: last_s >= stretch.start_s,
                });
            }
        }
    }
}

pub fn with_margins(span_s: Interval) -> Interval {
    Interval::new(span_s.start - MARGIN_S, span_s.end + MARGIN_S)
}

fn in_part(
    run: &Run,
    lead: &Derivation,
    part_s: Interval,
    mut is_inverted: Option<bool>,
) -> Result<Vec<InStretch>> {
    let stretches = lead.read(run, with_margins(part_s))?;
    let rate_hz = stretches.rate_hz;
    let offered_s = Interval::new(part_s.start - SAME_BEAT_S, part_s.end);
    let mut all = Vec::new();
    for stretch in &stretches.list {
        let ecg = &stretch.rows[0];
        let beats = Beats::find(ecg, rate_hz, is_inverted);
        let shapes = shapes(&beats, rate_hz);
        let usual = shapes.iter().filter(|&&shape| shape == Shape::Usual);
        let is_clear = 2 * usual.count() > shapes.len();
        let complexes = beats.complexes.iter();
        let times_s = complexes.map(|complex| stretch.start_s + complex.time_s);
        let mut own = InStretch {
            start_s: stretch.start_s,
            beats: times_s.zip(shapes).collect(),
            is_inverted: None,
            spikes: Vec::new(),
        };
        own.beats.retain(|&(time_s, _)| offered_s.holds(time_s));
        if is_clear {
            is_inverted = Some(beats.is_inverted);
            own.is_inverted = is_inverted;
            own.spikes.extend(spikes(ecg, &beats, rate_hz));
        }
        all.push(own);
    }
    Ok(all)
}

/// Some neighbouring parts of an ECG whose polarity is known.
#[derive(Serialize, Deserialize)]
pub struct FindBeats {
    outline: Outline,
    lead: Derivation,
    parts_s: Vec<Interval>,
    is_inverted: Option<bool>,
    reads: (usize, Range<u64>),
}

impl Task for FindBeats {
    const NAME: &'static str = "find beats";
    type Answer = Vec<InStretch>;

    fn work_s(&self) -> f64 {
        SECONDS_A_SAMPLE * (self.reads.1.end - self.reads.1.start) as f64
    }

    fn reads(&self) -> Option<(usize, Range<u64>)> {
        Some(self.reads.clone())
    }

    fn run(&self, recording: Option<&Recording>, progress: Progress) -> Result<Self::Answer> {
        let run = Run::outlined(given(recording)?, &self.outline);
        let mut all = Vec::new();
        for (done, &part_s) in (0..).zip(&self.parts_s) {
            progress.report(done, self.parts_s.len() as u64)?;
            all.extend(in_part(&run, &self.lead, part_s, self.is_inverted)?);
        }
        Ok(all)
    }
}

/// The first clear beats set the polarity on which all later ones are timed. From there on the parts are tasks.
pub fn beats(run: &Run, lead: &Derivation, range_s: Interval, progress: Progress) -> Result<Found> {
    let length_s = range_s.end - range_s.start;
    let count = (length_s / PART_S).round().max(1.0);
    let edge_s = |part: usize| range_s.start + length_s * part as f64 / count;
    let parts_s: Vec<Interval> = (0..count as usize)
        .map(|part| Interval::new(edge_s(part), edge_s(part + 1)))
        .collect();

    let mut found = Found::default();
    let mut done = 0;
    while found.is_inverted.is_none() && done < parts_s.len() {
        progress.report(done as u64, parts_s.len() as u64)?;
        for stretch in in_part(run, lead, parts_s[done], None)? {
            found.add(stretch);
        }
        done += 1;
    }

    let task = |own_s: &[Interval]| {
        let read_s = with_margins(Interval::new(own_s[0].start, own_s[own_s.len() - 1].end));
        FindBeats {
            outline: run.outline(),
            lead: lead.clone(),
            parts_s: own_s.to_vec(),
            is_inverted: found.is_inverted,
            reads: lead.reads(run, read_s),
        }
    };
    let tasks: Vec<FindBeats> = parts_s[done..].chunks(PARTS_A_TASK).map(task).collect();
    let progress = progress.between(done as f64 / count, 1.0);
    for stretch in run.crew().answers(&tasks, progress)?.into_iter().flatten() {
        found.add(stretch);
    }
    Ok(found)
}
