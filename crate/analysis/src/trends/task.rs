//! The steps of a long run, cut by time into tasks.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};
use rolandic_recording::Recording;
use serde::{Deserialize, Serialize};

use super::Montage;
use super::background::Step;
use super::reading::{LevelledSpectra, Limits, RUN_UP_S, Reader, steps_at_once};
use crate::pipeline::tasks::{Task, given};
use crate::pipeline::{Outline, Run};

/// The pieces that are read for one task, about a quarter of an hour at 256 Hz.
const PIECES_A_TASK: usize = 10;
const SECONDS_A_VALUE: f64 = 2e-8;

#[derive(Serialize, Deserialize)]
pub struct ReadSteps {
    outline: Outline,
    /// Its channels are those of this run alone.
    montage: Montage,
    limits: Limits,
    span_s: Interval,
    last_s: f64,
    reads: (usize, Range<u64>),
}

impl Task for ReadSteps {
    const NAME: &'static str = "read steps";
    type Answer = (Vec<Step>, LevelledSpectra);

    fn work_s(&self) -> f64 {
        let samples = &self.reads.1;
        SECONDS_A_VALUE * (samples.end - samples.start) as f64 * self.montage.links.len() as f64
    }

    fn reads(&self) -> Option<(usize, Range<u64>)> {
        Some(self.reads.clone())
    }

    fn run(&self, recording: Option<&Recording>, progress: Progress) -> Result<Self::Answer> {
        let run = Run::outlined(given(recording)?, &self.outline);
        let mut reader = Reader::new(&self.montage, self.limits);
        let steps = reader.steps(&run, self.span_s, self.last_s, progress)?;
        Ok((steps, reader.levelled))
    }
}

/// The steps of `span_s`. Their blocks are added to `levelled`.
pub(super) fn steps(
    run: &Run,
    montage: &Montage,
    limits: Limits,
    span_s: Interval,
    levelled: &mut LevelledSpectra,
    progress: Progress,
) -> Result<Vec<Step>> {
    let channels = &montage.channels[run.index];
    let length_s =
        (PIECES_A_TASK * steps_at_once(montage.rate_hz, limits.step_s)) as f64 * limits.step_s;
    let task = |part: usize| {
        let start_s = span_s.start + part as f64 * length_s;
        let own_s = Interval::new(start_s, span_s.end.min(start_s + length_s));
        let read_s = Interval::new(own_s.start - RUN_UP_S, own_s.end + RUN_UP_S);
        ReadSteps {
            outline: run.outline(),
            montage: Montage {
                channels: vec![channels.clone()],
                ..montage.clone()
            },
            limits,
            span_s: own_s,
            last_s: span_s.end,
            reads: run.reads(channels, read_s),
        }
    };
    let count = ((span_s.end - span_s.start) / length_s).ceil() as usize;
    let tasks: Vec<ReadSteps> = (0..count).map(task).collect();

    let mut all = Vec::new();
    for (steps, spectra) in run.crew().answers(&tasks, progress)? {
        all.extend(steps);
        levelled.join(&spectra);
    }
    Ok(all)
}
