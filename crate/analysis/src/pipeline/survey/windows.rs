//! A few short windows, spread over the recording, by which its channels are compared.

use rolandic_common::Result;
use rolandic_recording::Recording;
use rolandic_signal::moments::{extent, mean};

const WINDOW_S: f64 = 2.0;
/// A median over this many is not moved by a few artefacts.
const MOST_WINDOWS: u64 = 15;
/// Large caps at high rates get fewer and shorter ones, to stay within about this many values.
const MOST_VALUES: u64 = 1 << 20;
const FEWEST_WINDOWS: u64 = 5;
/// Two channels are one when they never differ by this, in their unit.
const SAME: f64 = 1e-6;

pub(super) struct Windows {
    pub rate_hz: f64,
    /// For each window, a row for each channel.
    list: Vec<Vec<Vec<f64>>>,
}

/// How a channel moves from sample to sample where it moves at all, in its unit.
pub(super) struct Steps {
    /// One step of its converter, for a coarse one.
    pub smallest: f64,
    pub mean: f64,
}

impl Windows {
    /// `channels` share a clock.
    pub fn read(recording: &Recording, channels: &[usize]) -> Result<Self> {
        let clock = &recording.channels()[channels[0]].clock;
        let room = MOST_VALUES / channels.len() as u64;
        let length = ((WINDOW_S * clock.rate_hz) as u64)
            .min(room / FEWEST_WINDOWS)
            .max(16);
        let count = (room / length)
            .min(MOST_WINDOWS)
            .min(clock.samples().div_ceil(length))
            .max(1);
        let mut list = Vec::new();
        for window in 0..count {
            let start = window * clock.samples() / count;
            let begun = clock
                .segments
                .partition_point(|segment| segment.first <= start);
            let segment = clock.segments[begun - 1].stored();
            let start = start
                .min(segment.end.saturating_sub(length))
                .max(segment.start);
            list.push(recording.read(channels, start..segment.end.min(start + length))?);
        }
        Ok(Self {
            rate_hz: clock.rate_hz,
            list,
        })
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// None where the channel lacks a value or holds one throughout.
    pub fn live(&self, window: usize, row: usize) -> Option<&[f64]> {
        let values = &self.list[window][row];
        let moves = values.iter().any(|&value| value != values[0]);
        (moves && values.iter().sum::<f64>().is_finite()).then_some(values)
    }

    pub fn all_live(&self, row: usize) -> impl Iterator<Item = &[f64]> {
        (0..self.count()).filter_map(move |window| self.live(window, row))
    }

    pub fn differences(&self, row: usize) -> Vec<f64> {
        let pairs = self.all_live(row).flat_map(|values| values.windows(2));
        pairs.map(|pair| pair[1] - pair[0]).collect()
    }

    /// Zeros for a channel that moves in no window.
    pub fn steps(&self, row: usize) -> Steps {
        let sizes: Vec<f64> = self
            .differences(row)
            .into_iter()
            .map(f64::abs)
            .filter(|&size| size > 0.0)
            .collect();
        if sizes.is_empty() {
            return Steps {
                smallest: 0.0,
                mean: 0.0,
            };
        }
        Steps {
            smallest: extent(sizes.iter().copied()).0,
            mean: mean(&sizes),
        }
    }

    pub fn are_same(&self, row: usize, other: usize) -> bool {
        let differ = |(a, b): (&f64, &f64)| (a - b).abs() >= SAME || a.is_nan() != b.is_nan();
        let agree = !self
            .list
            .iter()
            .any(|rows| rows[row].iter().zip(&rows[other]).any(differ));
        agree && self.all_live(row).next().is_some()
    }
}
