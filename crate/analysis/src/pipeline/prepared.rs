//! What a technician does first: deciding which channels, times and events of a recording can be used.

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::labels::Labels;
use rolandic_common::settings::{Control, Declared, Field, Gesture, Interval, Span};
use rolandic_common::text::listed;
use rolandic_common::{Code, Result, settings};
use rolandic_recording::{Channel, Events, Kind, Layout, Recording};

use super::survey;
use crate::catalogue::Job;
use crate::log::Log;

settings! {
    pub struct PrepareSettings {
        /// Channels that are left out altogether.
        bad_channels: Vec<String> = "", Field::new("Bad channels").control(Control::Channels).set_by(Gesture::BadChannels);
        /// These times, in seconds, are left out, and so is every trial that touches them.
        bad_spans_s: Vec<Span> = "", Field::new("Bad spans").set_by(Gesture::BadSpans);
    }
}

/// The recordings of one examination. It knows nothing of any one analysis.
pub struct Prepared<'a> {
    /// At least one, in the order of the files.
    pub runs: Vec<Run<'a>>,
}

/// One recording, as an analysis may see it.
pub struct Run<'a> {
    /// Its place among the files, counted from 0.
    pub index: usize,
    recording: &'a Recording,
    events: &'a Events,
    left_out: LeftOut,
}

#[derive(Clone, Debug, PartialEq)]
struct LeftOut {
    channels: Vec<usize>,
    spans_s: Vec<Interval>,
}

impl<'a> Prepared<'a> {
    pub fn new(job: Job<'a>, log: &mut Log) -> Result<Self> {
        let settings = PrepareSettings::read(job.settings)?;
        let mut runs = Vec::new();
        for (index, &recording) in job.runs.iter().enumerate() {
            let left_out = LeftOut {
                channels: Vec::new(),
                spans_s: Span::of_run(&settings.bad_spans_s, index),
            };
            runs.push(Run {
                index,
                recording,
                events: recording.events(job.progress)?,
                left_out,
            });
        }
        for name in &settings.bad_channels {
            let mut is_known = false;
            for run in &mut runs {
                let found = run.labels().find(name)?;
                is_known |= found.is_some();
                run.left_out.channels.extend(found);
            }
            if !is_known {
                return Err(runs[0].labels().unknown(name));
            }
        }
        if !settings.bad_channels.is_empty() {
            log.did(format!(
                "Channels marked as bad were left out: {}.",
                listed(&settings.bad_channels)
            ));
        }
        if !settings.bad_spans_s.is_empty() {
            let spans = listed(
                settings
                    .bad_spans_s
                    .iter()
                    .map(|span| format!("{} s", span.time)),
            );
            log.did(format!(
                "Spans marked as bad were cut out before any filter: {spans}."
            ));
        }
        log.used(&settings);
        Ok(Self { runs })
    }
}

impl Run<'_> {
    pub fn name(&self) -> &str {
        self.recording.name()
    }

    pub fn layout(&self) -> Layout {
        self.recording.layout()
    }

    pub fn duration_s(&self) -> f64 {
        self.recording.duration_s()
    }

    /// In the file's order, usable or not.
    pub fn channels(&self) -> &[Channel] {
        self.recording.channels()
    }

    pub fn labels(&self) -> Labels {
        self.recording.labels()
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        self.recording.of_kind(kind)
    }

    /// The events that can be stimuli or responses.
    pub fn stimuli(&self) -> &Events {
        self.events
    }

    /// The times that are left out in every channel.
    pub fn bad_spans_s(&self) -> &[Interval] {
        &self.left_out.spans_s
    }

    /// Those of `channels` that carry a signal. The others are named in a warning, unless the user marked them.
    pub fn usable(&self, channels: &[usize], log: &mut Log) -> Result<Vec<usize>> {
        let mut usable = channels.to_vec();
        usable.retain(|index| !self.left_out.channels.contains(index));
        let mut flat = Vec::new();
        for group in self.recording.by_clock(usable.clone()) {
            flat.extend(survey::flat(self, &group)?);
        }
        if !flat.is_empty() {
            let names = listed(flat.iter().map(|&index| &self.channels()[index].name));
            log.warn(
                Code::FlatChannel,
                format!("Left out, for being flat or empty: {names}."),
            );
        }
        usable.retain(|index| !flat.contains(index));
        Ok(usable)
    }

    /// The stored samples `range` of `channels`, which share a clock. What is missing or left out is NaN, so that no
    /// filter can carry it into a kept sample.
    pub(super) fn read(&self, channels: &[usize], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let mut rows = self.recording.read(channels, range.clone())?;
        let Some(&first) = channels.first() else {
            return Ok(rows);
        };
        for &span_s in &self.left_out.spans_s {
            for (_, samples) in self.channels()[first].clock.within(span_s) {
                let [start, end] = [samples.start, samples.end]
                    .map(|at| at.clamp(range.start, range.end) - range.start);
                for row in &mut rows {
                    row[start as usize..end as usize].fill(f64::NAN);
                }
            }
        }
        Ok(rows)
    }

    /// What `make` gave for this `key` before, or gives now. The key has to hold all that the result depends on
    /// besides this run. `values` is about the count of numbers in the two.
    pub fn reused<K: PartialEq + 'static, T: 'static>(
        &self,
        key: K,
        values: usize,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Rc<T>> {
        self.recording
            .reused((key, self.left_out.clone()), values, make)
    }
}
