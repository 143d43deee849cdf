//! The one pass over all samples, which also gathers the annotations that lie among them.

use std::ops::Range;

use rolandic_common::{Progress, Result};
use rolandic_recording::{Annotations, Recording};
use serde::{Deserialize, Serialize};

use super::dropouts::{Held, shortest};
use crate::pipeline::tasks::{Crew, MOST_READ, Task, given, parts};

/// The values that are held at a time fit the processor's cache, unless that would cut a file's records too finely.
const BLOCK_VALUES: u64 = 1 << 15;
const FEWEST_SAMPLES: u64 = 2048;
const SECONDS_A_VALUE: f64 = 6e-9;

#[derive(Serialize, Deserialize)]
pub struct Look {
    /// On one clock.
    channels: Vec<usize>,
    samples: Range<u64>,
}

impl Task for Look {
    const NAME: &'static str = "look";
    type Answer = (Vec<Held>, Option<Annotations>);

    fn work_s(&self) -> f64 {
        SECONDS_A_VALUE
            * (self.samples.end - self.samples.start) as f64
            * self.channels.len() as f64
    }

    fn reads(&self) -> Option<(usize, Range<u64>)> {
        Some((self.channels[0], self.samples.clone()))
    }

    fn run(&self, recording: Option<&Recording>, progress: Progress) -> Result<Self::Answer> {
        let recording = given(recording)?;
        let Range { start, end } = self.samples;
        let begin = |&index: &usize| Held::of_part(start, shortest(&recording.channels()[index]));
        let mut all: Vec<Held> = self.channels.iter().map(begin).collect();
        let step = (BLOCK_VALUES / self.channels.len() as u64).max(FEWEST_SAMPLES);
        for first in (start..end).step_by(step as usize) {
            progress.report(first - start, end - start)?;
            let rows = recording.read(&self.channels, first..end.min(first + step))?;
            for (held, values) in all.iter_mut().zip(&rows) {
                held.add(values, first);
            }
        }
        Ok((all, recording.annotations(self.channels[0], start..end)?))
    }
}

/// The long runs of one value in each of `channels`, which share a clock.
pub(super) fn look(
    recording: &Recording,
    channels: &[usize],
    progress: Progress,
) -> Result<Vec<Held>> {
    let samples = recording.channels()[channels[0]].clock.samples();
    let count = (samples * channels.len() as u64).div_ceil(MOST_READ);
    let task = |samples| Look {
        channels: channels.to_vec(),
        samples,
    };
    let tasks: Vec<Look> = parts(0..samples, count).map(task).collect();

    let begin = |&index: &usize| Held::new(shortest(&recording.channels()[index]));
    let mut all: Vec<Held> = channels.iter().map(begin).collect();
    let mut annotations = Vec::new();
    for (own, found) in Crew::of(recording).answers(&tasks, progress)? {
        for (held, later) in all.iter_mut().zip(own) {
            held.append(later);
        }
        annotations.extend(found);
    }
    all.iter_mut().for_each(Held::close);
    recording.keep_annotations(annotations);
    Ok(all)
}
