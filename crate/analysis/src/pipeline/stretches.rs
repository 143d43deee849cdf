//! From a run to continuous signals, held in memory as unbroken stretches.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Error, Result};
use rolandic_signal::moments::{Moments, lacks_any, moving_mean};
use rolandic_signal::peaks::largest;
use rolandic_signal::resample::span_means;
use serde::{Deserialize, Serialize};

use super::{Filtering, Run};
use crate::Curve;
use crate::log::Log;

/// An analysis holds several copies of its signals, and all must fit in the 4 GB of WebAssembly.
const MOST_VALUES: u64 = 40_000_000;
/// Missing values are bridged by a line over this long, or over one sample.
const BRIDGED_S: f64 = 0.02;

/// All that decides a run's stretches. The steps are taken in the order of the fields. A long recording is gone through
/// with one plan after another, each with the next `span_s`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StretchPlan {
    /// Of the run, all on one clock. A place among them is called a row.
    pub channels: Vec<usize>,
    /// None for the whole run.
    pub span_s: Option<Interval>,
    /// Read on either side of the span for the filter to settle in, and then dropped.
    pub run_up_s: f64,
    /// Whether a row stays NaN where it alone is unusable. Otherwise the stretch ends there for all.
    pub keeps_missing: bool,
    /// Subtracts from each sample the mean of this much on either side (Kovács 2008).
    pub local_mean_s: Option<f64>,
    pub filtering: Filtering,
    /// Subtracts from each row the mean of all.
    pub average_reference: bool,
    /// Dropped at the start of each stretch that was read.
    pub skip_s: f64,
}

#[derive(Clone, Debug)]
pub struct Stretch {
    pub start_s: f64,
    /// Equally long.
    pub rows: Vec<Vec<f64>>,
}

/// A stretch ends at each gap, join and bad span, and nothing was filtered across one.
#[derive(Clone, Debug)]
pub struct Stretches {
    pub rate_hz: f64,
    /// In order of time.
    pub list: Vec<Stretch>,
}

impl Stretch {
    pub fn len(&self) -> usize {
        self.rows[0].len()
    }

    /// The ranges in which all rows have values, or with `keeps_missing` any of them.
    fn usable(&self, keeps_missing: bool) -> Vec<Range<usize>> {
        let are_there = |at: usize| self.rows.iter().map(move |row| !row[at].is_nan());
        ranges_where(self.len(), |at| match keeps_missing {
            true => are_there(at).any(|is_there| is_there),
            false => are_there(at).all(|is_there| is_there),
        })
    }

    /// Those of `ranges` that are not empty, as stretches of their own.
    fn cut(self, mut ranges: Vec<Range<usize>>, rate_hz: f64) -> Vec<Self> {
        ranges.retain(|range| !range.is_empty());
        if ranges.first() == Some(&(0..self.len())) {
            return vec![self];
        }
        let part = |range: Range<usize>| Self {
            start_s: self.start_s + range.start as f64 / rate_hz,
            rows: self
                .rows
                .iter()
                .map(|row| row[range.clone()].to_vec())
                .collect(),
        };
        ranges.into_iter().map(part).collect()
    }

    fn refer_to_average(&mut self) {
        for at in 0..self.len() {
            let known = || {
                self.rows
                    .iter()
                    .map(|row| row[at])
                    .filter(|value| !value.is_nan())
            };
            let level = known().sum::<f64>() / known().count() as f64;
            self.rows.iter_mut().for_each(|row| row[at] -= level);
        }
    }
}

/// Draws a line over each hole of at most `longest` samples.
fn bridge(row: &mut [f64], longest: usize) {
    for hole in ranges_where(row.len(), |at| row[at].is_nan()) {
        if hole.start == 0 || hole.end == row.len() || hole.len() > longest {
            continue;
        }
        let before = row[hole.start - 1];
        let slope = (row[hole.end] - before) / (hole.len() + 1) as f64;
        for (step, at) in (1..).zip(hole) {
            row[at] = before + slope * f64::from(step);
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

impl Stretches {
    /// `subject` begins the sentences of the methods, as in "The EMG".
    pub fn new(run: &Run, plan: &StretchPlan, subject: &str, log: &mut Log) -> Result<Self> {
        Self::cleaned(Self::read(run, plan)?, plan, subject, log)
    }

    /// What [`new`](Self::new) and [`as_recorded`](Self::as_recorded) give, from one reading.
    pub fn with_recorded(
        run: &Run,
        plan: &StretchPlan,
        subject: &str,
        log: &mut Log,
    ) -> Result<(Self, Self)> {
        let read = Self::read(run, plan)?;
        let recorded = read.clone().trimmed(plan);
        Ok((Self::cleaned(read, plan, subject, log)?, recorded))
    }

    fn cleaned(
        mut stretches: Self,
        plan: &StretchPlan,
        subject: &str,
        log: &mut Log,
    ) -> Result<Self> {
        let rate_hz = stretches.rate_hz;
        let cleaning = plan.filtering.design(rate_hz)?;
        for stretch in &mut stretches.list {
            if let Some(reach_s) = plan.local_mean_s {
                for part in stretch
                    .rows
                    .iter_mut()
                    .flat_map(|row| row.split_mut(|value| value.is_nan()))
                {
                    let levels = moving_mean(part, (reach_s * rate_hz).round() as usize);
                    part.iter_mut()
                        .zip(levels)
                        .for_each(|(value, level)| *value -= level);
                }
            }
            cleaning.apply_to_rows(&mut stretch.rows);
            if plan.average_reference {
                stretch.refer_to_average();
            }
        }

        let mut steps = Vec::new();
        steps.extend(plan.local_mean_s.map(|reach_s| {
            format!(
                "taken less the mean of the surrounding ±{} s",
                brief(reach_s)
            )
        }));
        steps.extend(plan.filtering.words(rate_hz));
        if plan.average_reference {
            steps.push("referred to the average of its channels".into());
        }
        if !steps.is_empty() {
            log.did(format!("{subject} was {}.", steps.join(", then ")));
        }
        if plan.skip_s > 0.0 {
            log.did(format!(
                "The first {} s of each unbroken stretch were dropped.",
                brief(plan.skip_s)
            ));
        }
        Ok(stretches.trimmed(plan))
    }

    /// The samples that [`new`](Self::new) keeps, before any filter or reference.
    pub fn as_recorded(run: &Run, plan: &StretchPlan) -> Result<Self> {
        Ok(Self::read(run, plan)?.trimmed(plan))
    }

    fn read(run: &Run, plan: &StretchPlan) -> Result<Self> {
        let clock = &run.channels()[plan.channels[0]].clock;
        let span_s = plan.span_s.unwrap_or(Interval::new(0.0, clock.end_s()));
        let pieces: Vec<_> = clock
            .within(Interval::new(
                span_s.start - plan.run_up_s,
                span_s.end + plan.run_up_s,
            ))
            .collect();
        let samples: u64 = pieces
            .iter()
            .map(|(_, samples)| samples.end - samples.start)
            .sum();
        let most = MOST_VALUES / plan.channels.len() as u64;
        if samples > most {
            let longest_s = brief((most as f64 / clock.rate_hz).floor());
            let message = format!(
                "{} is too long to analyse at once. Choose at most {longest_s} s of it with range_s.",
                run.name()
            );
            return Err(Error::over_limit(message));
        }
        let longest_hole = ((BRIDGED_S * clock.rate_hz) as usize).max(1);
        let mut list = Vec::new();
        for (segment, samples) in pieces {
            let start_s = clock.time_s(segment, samples.start);
            let mut rows = run.read(&plan.channels, samples)?;
            let mut is_whole = true;
            for row in rows.iter_mut().filter(|row| lacks_any(row)) {
                bridge(row, longest_hole);
                is_whole = false;
            }
            let stretch = Stretch { start_s, rows };
            let usable = if is_whole {
                Vec::from_iter(std::iter::once(0..stretch.len()))
            } else {
                stretch.usable(plan.keeps_missing)
            };
            list.extend(stretch.cut(usable, clock.rate_hz));
        }
        Ok(Self {
            rate_hz: clock.rate_hz,
            list,
        })
    }

    /// The `ranges` of each stretch, as stretches of their own.
    #[must_use]
    pub fn keeping(self, ranges: impl Fn(&Stretch) -> Vec<Range<usize>>) -> Self {
        let mut list = Vec::new();
        for stretch in self.list {
            let ranges = ranges(&stretch);
            list.extend(stretch.cut(ranges, self.rate_hz));
        }
        Self { list, ..self }
    }

    /// Without the run-up and the skipped start.
    fn trimmed(self, plan: &StretchPlan) -> Self {
        let rate_hz = self.rate_hz;
        self.keeping(|stretch| {
            let index = |time_s: f64| first_sample(stretch, time_s, rate_hz);
            let wanted = plan
                .span_s
                .map_or(0..stretch.len(), |span| index(span.start)..index(span.end));
            let settled = (plan.skip_s * rate_hz).round() as usize;
            let kept = wanted.start.max(settled)..wanted.end;
            vec![kept]
        })
    }

    /// What lies within `span_s`.
    pub fn within(&self, span_s: Interval) -> Self {
        let mut list = Vec::new();
        for stretch in &self.list {
            let start = first_sample(stretch, span_s.start, self.rate_hz);
            let end = first_sample(stretch, span_s.end, self.rate_hz);
            if start < end {
                list.push(Stretch {
                    start_s: stretch.start_s + start as f64 / self.rate_hz,
                    rows: stretch
                        .rows
                        .iter()
                        .map(|row| row[start..end].to_vec())
                        .collect(),
                });
            }
        }
        Self {
            rate_hz: self.rate_hz,
            list,
        }
    }

    /// The same, after `change` has had each row of each stretch.
    #[must_use]
    pub fn changed(mut self, change: impl Fn(&mut [f64])) -> Self {
        for row in self.list.iter_mut().flat_map(|stretch| &mut stretch.rows) {
            change(row);
        }
        self
    }

    /// One row, stretch by stretch.
    pub fn row(&self, row: usize) -> Vec<&[f64]> {
        self.list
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
        self.list.iter().map(Stretch::len).sum::<usize>() as f64 / self.rate_hz
    }

    pub fn end_of_s(&self, stretch: &Stretch) -> f64 {
        stretch.start_s + stretch.len() as f64 / self.rate_hz
    }

    /// Its first row and that of `other`, wherever both exist, on the samples of the slower one.
    pub fn beside(&self, other: &Self) -> Self {
        if other.rate_hz < self.rate_hz {
            let mut pair = other.beside(self);
            pair.list
                .iter_mut()
                .for_each(|stretch| stretch.rows.reverse());
            return pair;
        }
        let mut list = Vec::new();
        for slow in &self.list {
            for fast in &other.list {
                let last_s = other.end_of_s(fast) - 0.5 / other.rate_hz;
                let shared = first_sample(slow, fast.start_s, self.rate_hz)
                    ..first_sample(slow, last_s, self.rate_hz);
                if shared.is_empty() {
                    continue;
                }
                let start_s = slow.start_s + shared.start as f64 / self.rate_hz;
                let first = (start_s - fast.start_s) * other.rate_hz;
                let slowed = span_means(
                    &fast.rows[0],
                    first,
                    other.rate_hz / self.rate_hz,
                    shared.len(),
                );
                list.push(Stretch {
                    start_s,
                    rows: vec![slow.rows[0][shared].to_vec(), slowed],
                });
            }
        }
        Self {
            rate_hz: self.rate_hz,
            list,
        }
    }

    /// The first two rows, stretch by stretch.
    pub fn pairs(&self) -> Vec<(&[f64], &[f64])> {
        self.row(0).into_iter().zip(self.row(1)).collect()
    }

    /// About `most` points over seconds that outline one row: each column's lowest and highest.
    pub fn outline(&self, row: usize, most: usize) -> Curve {
        let width = ((2.0 * self.duration_s() * self.rate_hz) as usize)
            .div_ceil(most)
            .max(2);
        let mut points = Vec::new();
        for stretch in &self.list {
            for (column, values) in stretch.rows[row].chunks(width).enumerate() {
                let [low, high] = [-1.0, 1.0]
                    .map(|sign| largest(0..values.len(), |at| sign * values[at]).unwrap_or(0));
                for at in [low.min(high), low.max(high)] {
                    points.push((
                        stretch.start_s + (column * width + at) as f64 / self.rate_hz,
                        values[at],
                    ));
                }
            }
        }
        points.into_iter().collect()
    }
}

/// The first sample of `stretch` at or after `time_s`; its length if there is none.
fn first_sample(stretch: &Stretch, time_s: f64, rate_hz: f64) -> usize {
    (((time_s - stretch.start_s) * rate_hz - 1e-6).ceil() as usize).min(stretch.len())
}
