//! What a file says about its own signal: the stretches that are bad, and the places where pieces were joined.

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};

use crate::events::Role;
use crate::{Clock, Recording};

/// MNE writes an annotation of one channel as `label@@channel`.
pub(crate) const CHANNEL_SIGN: &str = "@@";
/// Times in text are rounded, so a join this far past a sample still lies before it. In samples.
const ROUNDING: f64 = 0.25;

/// A stretch that the file itself calls bad.
#[derive(Clone, Debug, PartialEq)]
pub struct BadMark {
    pub span_s: Interval,
    /// None if it holds for all channels.
    pub channel: Option<usize>,
    pub label: String,
}

impl Recording {
    /// In order of their starts. A mark without a length covers one sample.
    pub fn bad_marks(&self, progress: Progress) -> Result<Vec<BadMark>> {
        // A reader knows more than the event tells, such as the channel, so its mark stands for both.
        let mut marks = self.contents.bad_marks.clone();
        let mut known_s: Vec<f64> = marks.iter().map(|mark| mark.span_s.start).collect();
        known_s.sort_by(f64::total_cmp);
        let sample_s = self
            .finest_clock()
            .map_or(0.0, |clock| clock.rate_hz.recip());
        let labels = self.labels();
        for event in &self.events(progress)?.list {
            if event.role() != Role::Bad {
                continue;
            }
            let is_typed = event.label.starts_with(crate::events::BAD_INTERVAL);
            if is_typed && has_near(&known_s, event.onset_s, sample_s / 2.0) {
                continue;
            }
            let (label, channel) = match event.label.split_once(CHANNEL_SIGN) {
                Some((label, name)) => match labels.find(name) {
                    Ok(Some(index)) => (label, Some(index)),
                    // The channel was left out of this file, and its mark with it.
                    Ok(None) => continue,
                    Err(_) => (label, None),
                },
                None => (event.label.as_str(), None),
            };
            marks.push(BadMark {
                span_s: Interval::new(event.onset_s, event.onset_s + event.duration_s),
                channel,
                label: label.into(),
            });
        }
        for mark in &mut marks {
            mark.span_s.end = mark.span_s.end.max(mark.span_s.start + sample_s);
            mark.channel = mark.channel.filter(|&index| index < self.channels().len());
            if self.settings().blind {
                mark.label = "BAD".into();
            }
        }
        marks.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
        Ok(marks)
    }

    /// The time of the first sample after each join that is no border of a segment already, in rising order.
    pub fn joins_s(&self, progress: Progress) -> Result<Vec<f64>> {
        let Some(clock) = self.finest_clock() else {
            return Ok(Vec::new());
        };
        let found = self.found(progress)?;
        let marked = found
            .events
            .list
            .iter()
            .filter(|event| event.role() == Role::Join)
            .map(|event| event.onset_s);
        let mut joins_s: Vec<f64> = marked
            .chain(found.joins_s.iter().copied())
            .filter_map(|time_s| inner_sample_s(clock, time_s))
            .collect();
        joins_s.sort_by(f64::total_cmp);
        joins_s.dedup();
        Ok(joins_s)
    }

    fn finest_clock(&self) -> Option<&Clock> {
        let clocks = self.channels().iter().map(|channel| &*channel.clock);
        clocks.max_by(|a, b| a.rate_hz.total_cmp(&b.rate_hz))
    }
}

pub(crate) fn has_near(sorted_s: &[f64], time_s: f64, reach_s: f64) -> bool {
    let first = sorted_s.partition_point(|&known_s| known_s < time_s - reach_s);
    sorted_s
        .get(first)
        .is_some_and(|&known_s| known_s <= time_s + reach_s)
}

/// The time of the first sample from `time_s` on, unless that begins a segment or lies in none.
fn inner_sample_s(clock: &Clock, time_s: f64) -> Option<f64> {
    let (segment, index) = clock.nearest(time_s + (0.5 - ROUNDING) / clock.rate_hz)?;
    (index > segment.first).then(|| clock.time_s(segment, index))
}
