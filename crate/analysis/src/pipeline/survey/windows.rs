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
    /// Likewise, whether the channel has all its values there and moves.
    is_live: Vec<Vec<bool>>,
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
        let is_live = |values: &Vec<f64>| {
            values.iter().any(|&value| value != values[0]) && mean(values).is_finite()
        };
        let of_window = |rows: &Vec<Vec<f64>>| rows.iter().map(is_live).collect();
        Ok(Self {
            rate_hz: clock.rate_hz,
            is_live: list.iter().map(of_window).collect(),
            list,
        })
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// None where the channel lacks a value or holds one throughout.
    pub fn live(&self, window: usize, row: usize) -> Option<&[f64]> {
        self.is_live[window][row].then_some(&self.list[window][row])
    }

    pub fn all_live(&self, row: usize) -> impl Iterator<Item = &[f64]> {
        (0..self.count()).filter_map(move |window| self.live(window, row))
    }

    pub fn differences(&self, row: usize) -> Vec<f64> {
        let mut differences = Vec::new();
        for values in self.all_live(row) {
            let pairs = values.iter().zip(&values[1..]);
            differences.extend(pairs.map(|(before, after)| after - before));
        }
        differences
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
