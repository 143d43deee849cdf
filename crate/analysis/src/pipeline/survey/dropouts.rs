//! Stretches in which a channel holds one value or none: dropouts, railing and missing values.

use std::ops::Range;

use rolandic_common::Result;
use rolandic_recording::{Channel, Kind, Recording};
use rolandic_signal::moments::extent;
use serde::{Deserialize, Serialize};

use super::windows::Steps;
use crate::preparation::SpanFault;

/// No potential from the head holds still for this long.
const SHORTEST_EEG_S: f64 = 0.1;
/// A sensor may clip for half a cycle of the slowest tremor, which is a matter for its analysis and no dropout.
const SHORTEST_OTHER_S: f64 = 0.5;
const SHORTEST_SAMPLES: u64 = 12;
/// The samples on either side of a held stretch that show whether the signal was alive there.
const FLANK_SAMPLES: u64 = 8;
/// A flank is alive when it spans more than this many steps of the converter, and this share of the usual step.
const LIVE_CONVERTER_STEPS: f64 = 2.5;
const LIVE_SHARE_OF_STEP: f64 = 0.5;
/// A channel that holds still more often than this is coarse or quiet by nature, and has no dropouts to find.
const MOST_HELD: usize = 2000;

/// The long runs of one value in one channel. NaN counts as a value.
#[derive(Default, Serialize, Deserialize)]
pub struct Held {
    /// The length from which a run is long.
    shortest: u64,
    /// In a part of the channel, its first sample. The run that begins there is kept, since it may have begun earlier.
    start: Option<u64>,
    runs: Vec<(Range<u64>, f64)>,
    /// The first value that is a number, and whether any other differs from it.
    first: Option<f64>,
    varies: bool,
    /// The run that the last block ended in.
    open: Option<(Range<u64>, f64)>,
}

fn is_same(a: f64, b: f64) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

pub(super) fn shortest(channel: &Channel) -> u64 {
    let is_from_head = matches!(channel.kind, Kind::Eeg | Kind::Eog | Kind::Peripheral);
    let shortest_s = if is_from_head {
        SHORTEST_EEG_S
    } else {
        SHORTEST_OTHER_S
    };
    ((shortest_s * channel.rate_hz()) as u64).max(SHORTEST_SAMPLES)
}

impl Held {
    /// For a whole channel.
    pub(super) fn new(shortest: u64) -> Self {
        Self {
            shortest,
            ..Self::default()
        }
    }

    /// For the part that begins at the stored sample `start`.
    pub(super) fn of_part(start: u64, shortest: u64) -> Self {
        Self {
            start: Some(start),
            ..Self::new(shortest)
        }
    }

    pub(super) fn close(&mut self) {
        let Some((samples, value)) = self.open.take() else {
            return;
        };
        if samples.end - samples.start >= self.shortest || Some(samples.start) == self.start {
            self.runs.push((samples, value));
        }
    }

    fn take_run(&mut self, samples: Range<u64>, value: f64) {
        match &mut self.open {
            Some((open, held)) if open.end == samples.start && is_same(*held, value) => {
                open.end = samples.end
            }
            _ => {
                self.close();
                self.open = Some((samples, value));
            }
        }
    }

    /// Goes on with the next part of the channel.
    pub(super) fn append(&mut self, later: Self) {
        let differs = self.first.zip(later.first).is_some_and(|(a, b)| a != b);
        self.varies |= later.varies || differs;
        self.first = self.first.or(later.first);
        for (samples, value) in later.runs.into_iter().chain(later.open) {
            self.take_run(samples, value);
        }
    }

    /// `values` begin at the stored sample `first`. A long run holds two samples that lie half its length apart, so
    /// most of a live signal is skipped.
    pub(super) fn add(&mut self, values: &[f64], first: u64) {
        if !self.varies {
            let mut numbers = values.iter().filter(|value| !value.is_nan());
            self.varies = numbers.any(|&value| value != *self.first.get_or_insert(value));
        }
        let stride = (self.shortest / 2) as usize;
        let last = values.len() - 1;
        let mut at = 0;
        loop {
            let value = values[at];
            // A run at either end may go on in the neighbouring block.
            if at == 0 || at + stride > last || is_same(value, values[at + stride]) {
                let start = values[..at]
                    .iter()
                    .rposition(|&other| !is_same(other, value))
                    .map_or(0, |before| before + 1);
                at += values[at + 1..]
                    .iter()
                    .take_while(|&&other| is_same(other, value))
                    .count();
                self.take_run(first + start as u64..first + at as u64 + 1, value);
            }
            if at == last {
                return;
            }
            at = last.min(at + stride);
        }
    }

    /// Whether it has one value, or none, throughout.
    pub fn is_flat(&self) -> bool {
        !self.varies
    }

    pub fn samples(&self) -> u64 {
        self.runs
            .iter()
            .map(|(samples, _)| samples.end - samples.start)
            .sum()
    }

    /// The runs that interrupt a live signal. A quiet signal on a coarse converter also holds one value, but leaves it
    /// by single steps.
    pub(super) fn unusable(
        &self,
        recording: &Recording,
        index: usize,
        steps: impl FnOnce() -> Steps,
    ) -> Result<Vec<(Range<u64>, SpanFault)>> {
        if self.runs.is_empty() {
            return Ok(Vec::new());
        }
        let steps = steps();
        let total = recording.channels()[index].clock.samples();
        let least = (LIVE_CONVERTER_STEPS * steps.smallest).max(LIVE_SHARE_OF_STEP * steps.mean);
        let is_alive = |flank: Range<u64>| -> Result<bool> {
            let (low, high) = extent(recording.read(&[index], flank.clone())?.concat());
            Ok(flank.is_empty() || high - low > least)
        };
        let mut spans = Vec::new();
        for (samples, value) in &self.runs {
            if value.is_nan() {
                spans.push((samples.clone(), SpanFault::Missing));
                continue;
            }
            // Each flank takes in one held sample, so that a jump from rail to rail counts.
            let before = if samples.start == 0 {
                0..0
            } else {
                samples.start.saturating_sub(FLANK_SAMPLES)..samples.start + 1
            };
            let after = if samples.end == total {
                0..0
            } else {
                samples.end - 1..total.min(samples.end + FLANK_SAMPLES)
            };
            if self.varies && self.runs.len() <= MOST_HELD && is_alive(before)? && is_alive(after)?
            {
                spans.push((samples.clone(), SpanFault::Held));
            }
        }
        Ok(spans)
    }
}

#[cfg(test)]
mod tests {
    use rolandic_signal::random::Random;

    use super::*;

    #[test]
    fn skipping_through_blocks_finds_the_runs_that_a_plain_search_does() {
        let mut random = Random::new(1);
        let mut values = Vec::new();
        for piece in 0..400 {
            let value = if piece % 7 == 0 {
                f64::NAN
            } else {
                random.normal()
            };
            let length = if piece % 3 == 0 {
                (12.0 * random.normal().abs()) as usize + 1
            } else {
                1
            };
            values.extend(vec![value; length]);
        }
        let mut plain = Vec::new();
        let mut start = 0;
        for run in values.chunk_by(|&a, &b| is_same(a, b)) {
            let end = start + run.len() as u64;
            if run.len() >= 12 {
                plain.push(start..end);
            }
            start = end;
        }
        assert!(plain.len() > 20);
        for block in [5, 13, 100, 10_000] {
            let mut held = Held::new(12);
            // Each part has three blocks.
            for (start, part) in (0..).step_by(3 * block).zip(values.chunks(3 * block)) {
                let mut own = Held::of_part(start, 12);
                for (first, values) in (start..).step_by(block).zip(part.chunks(block)) {
                    own.add(values, first);
                }
                held.append(own);
            }
            held.close();
            let found: Vec<_> = held.runs.into_iter().map(|(samples, _)| samples).collect();
            assert_eq!(found, plain, "in blocks of {block}");
        }
    }
}
