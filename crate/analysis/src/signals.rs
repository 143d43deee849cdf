//! Continuous signals held whole in memory, as unbroken stretches.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Error, Result};
use rolandic_recording::Recording;
use rolandic_signal::moments::{Moments, extent};
use rolandic_signal::peaks::largest;
use rolandic_signal::resample::span_means;

/// An analysis holds several copies of its signals, and all must fit in the 4 GB of WebAssembly.
const MOST_VALUES: u64 = 40_000_000;
/// Missing values are bridged by a line over this long, or over one sample.
const BRIDGED_S: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Stretch {
    pub start_s: f64,
    /// One for each channel, equally long.
    pub rows: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub struct Signal {
    pub rate_hz: f64,
    /// In order of time.
    pub stretches: Vec<Stretch>,
}

impl Stretch {
    pub fn len(&self) -> usize {
        self.rows[0].len()
    }
}

fn bridge(row: &mut [f64], longest: usize) {
    let mut known: Option<usize> = None;
    for at in 0..row.len() {
        if !row[at].is_nan()
            && let Some(last) = known.replace(at).filter(|last| at - last - 1 <= longest)
        {
            let slope = (row[at] - row[last]) / (at - last) as f64;
            (last + 1..at).for_each(|hole| row[hole] = row[last] + slope * (hole - last) as f64);
        }
    }
}

/// The ranges in which `holds` is true throughout.
pub fn ranges_where(length: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for at in (0..length).filter(|&at| holds(at)) {
        match ranges.last_mut() {
            Some(last) if last.end == at => last.end += 1,
            _ => ranges.push(at..at + 1),
        }
    }
    ranges
}

impl Signal {
    /// `channels` share a clock. A stretch ends at each gap, and wherever one of them lacks more than a moment.
    pub fn read(
        recording: &Recording,
        channels: &[usize],
        span_s: Option<Interval>,
    ) -> Result<Self> {
        let clock = &recording.channels()[channels[0]].clock;
        let pieces: Vec<_> = clock
            .within(span_s.unwrap_or(Interval::new(-1e15, 1e15)))
            .collect();
        if pieces
            .iter()
            .map(|(_, samples)| samples.end - samples.start)
            .sum::<u64>()
            * channels.len() as u64
            > MOST_VALUES
        {
            let longest_s =
                brief((MOST_VALUES as f64 / channels.len() as f64 / clock.rate_hz).floor());
            let message = format!(
                "{} is too long to analyse at once. Choose at most {longest_s} s of it with range_s.",
                recording.name()
            );
            return Err(Error::over_limit(message));
        }
        let mut signal = Self {
            rate_hz: clock.rate_hz,
            stretches: Vec::new(),
        };
        for (segment, samples) in pieces {
            let mut stretch = Stretch {
                start_s: clock.time_s(segment, samples.start),
                rows: recording.read(channels, samples)?,
            };
            stretch
                .rows
                .iter_mut()
                .for_each(|row| bridge(row, ((BRIDGED_S * clock.rate_hz) as usize).max(1)));
            signal.stretches.push(stretch);
        }
        Ok(signal.keeping(|stretch| {
            ranges_where(stretch.len(), |at| {
                stretch.rows.iter().all(|row| !row[at].is_nan())
            })
        }))
    }

    fn keeping(self, ranges: impl Fn(&Stretch) -> Vec<Range<usize>>) -> Self {
        let mut stretches = Vec::new();
        for stretch in self.stretches {
            let ranges = ranges(&stretch);
            if ranges.first() == Some(&(0..stretch.len())) {
                stretches.push(stretch);
                continue;
            }
            stretches.extend(
                ranges
                    .into_iter()
                    .filter(|range| !range.is_empty())
                    .map(|range| Stretch {
                        start_s: stretch.start_s + range.start as f64 / self.rate_hz,
                        rows: stretch
                            .rows
                            .iter()
                            .map(|row| row[range.clone()].to_vec())
                            .collect(),
                    }),
            );
        }
        Self { stretches, ..self }
    }

    /// What lies in `wanted_s`, after the first `skip_s` of its stretch, and in none of `bad_s`.
    #[must_use]
    pub fn cut(self, wanted_s: Option<Interval>, skip_s: f64, bad_s: &[Interval]) -> Self {
        let rate_hz = self.rate_hz;
        self.keeping(|stretch| {
            let index = |time_s: f64| {
                (((time_s - stretch.start_s) * rate_hz - 1e-6).ceil() as usize).min(stretch.len())
            };
            let wanted =
                wanted_s.map_or(0..stretch.len(), |span| index(span.start)..index(span.end));
            let mut kept = vec![false; stretch.len()];
            kept[wanted
                .start
                .max((skip_s * rate_hz).round() as usize)
                .min(wanted.end)..wanted.end]
                .fill(true);
            bad_s
                .iter()
                .for_each(|bad| kept[index(bad.start)..index(bad.end)].fill(false));
            ranges_where(kept.len(), |at| kept[at])
        })
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.stretches
            .iter_mut()
            .flat_map(|stretch| &mut stretch.rows)
    }

    /// The same, after `change` has had each row of each stretch.
    #[must_use]
    pub fn changed(mut self, change: impl Fn(&mut [f64])) -> Self {
        self.rows_mut().for_each(|row| change(row));
        self
    }

    pub fn row(&self, row: usize) -> Vec<&[f64]> {
        self.stretches
            .iter()
            .map(|stretch| &stretch.rows[row][..])
            .collect()
    }

    pub fn moments(&self, row: usize) -> Moments {
        let mut moments = Moments::default();
        self.row(row)
            .into_iter()
            .for_each(|values| moments.extend(values));
        moments
    }

    pub fn duration_s(&self) -> f64 {
        self.stretches.iter().map(Stretch::len).sum::<usize>() as f64 / self.rate_hz
    }

    pub fn end_of_s(&self, stretch: &Stretch) -> f64 {
        stretch.start_s + stretch.len() as f64 / self.rate_hz
    }

    /// Its first row and that of `other`, wherever both exist, on the samples of the slower one.
    pub fn beside(&self, other: &Self) -> Self {
        if other.rate_hz < self.rate_hz {
            let mut pair = other.beside(self);
            pair.stretches
                .iter_mut()
                .for_each(|stretch| stretch.rows.reverse());
            return pair;
        }
        let mut stretches = Vec::new();
        for own in &self.stretches {
            let meets = |theirs: &&Stretch| {
                theirs.start_s < self.end_of_s(own) && own.start_s < other.end_of_s(theirs)
            };
            for theirs in other.stretches.iter().filter(meets) {
                let index = |time_s: f64| {
                    (((time_s - own.start_s) * self.rate_hz - 1e-6).ceil() as usize).min(own.len())
                };
                let shared =
                    index(theirs.start_s)..index(other.end_of_s(theirs) - 0.5 / other.rate_hz);
                let start_s = own.start_s + shared.start as f64 / self.rate_hz;
                if !shared.is_empty() {
                    let (first, width) = (
                        (start_s - theirs.start_s) * other.rate_hz,
                        other.rate_hz / self.rate_hz,
                    );
                    let rows = vec![
                        own.rows[0][shared.clone()].to_vec(),
                        span_means(&theirs.rows[0], first, width, shared.len()),
                    ];
                    stretches.push(Stretch { start_s, rows });
                }
            }
        }
        Self {
            rate_hz: self.rate_hz,
            stretches,
        }
    }

    pub fn pairs(&self) -> Vec<(&[f64], &[f64])> {
        self.row(0).into_iter().zip(self.row(1)).collect()
    }

    /// The times and values of about `most` points that outline one row: each column's lowest and highest.
    pub fn outline(&self, row: usize, most: usize) -> (Vec<f64>, Vec<f64>) {
        let width = ((2.0 * self.duration_s() * self.rate_hz) as usize)
            .div_ceil(most)
            .max(2);
        let points = self.stretches.iter().flat_map(|stretch| {
            stretch.rows[row]
                .chunks(width)
                .enumerate()
                .flat_map(move |(column, values)| {
                    let [low, high] = [-1.0, 1.0]
                        .map(|sign| largest(0..values.len(), |at| sign * values[at]).unwrap_or(0));
                    [low.min(high), low.max(high)].map(|at| {
                        (
                            stretch.start_s + (column * width + at) as f64 / self.rate_hz,
                            values[at],
                        )
                    })
                })
        });
        points.unzip()
    }

    /// The share of a row's samples that sit at its very ends, if they pile up there as no free signal does.
    pub fn clipped_share(&self, row: usize) -> Option<f64> {
        let values = || self.row(row).into_iter().flatten().copied();
        let (low, high) = extent(values());
        let piled = |end: f64| {
            let within = |share: f64| {
                values()
                    .filter(|value| (value - end).abs() <= share * (high - low))
                    .count()
            };
            let (at_end, beside) = (within(0.0), within(0.03));
            // A coarse converter leaves nothing just inside the end, and piles up at every level.
            if beside > at_end && at_end >= 10.max(beside - at_end) {
                at_end
            } else {
                0
            }
        };
        Some((piled(low) + piled(high)) as f64 / (self.duration_s() * self.rate_hz))
            .filter(|&share| share > 0.001)
    }
}
