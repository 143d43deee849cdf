//! Things that happened during a recording.

use std::collections::BTreeMap;

use rolandic_common::labels::Labels;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result, Warning};
use serde::Serialize;
use ts_rs::TS;

use crate::limits;

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[ts(rename = "RecordingEvent")]
pub struct Event {
    /// From the start of the recording.
    pub onset_s: f64,
    pub duration_s: f64,
    /// The type and a slash come first where the format has types: `Stimulus/S  1`.
    pub label: String,
}

impl Event {
    /// One without a duration.
    pub fn at(onset_s: f64, label: impl Into<String>) -> Self {
        Self {
            onset_s,
            duration_s: 0.0,
            label: label.into(),
        }
    }
}

/// A recording's events in order of time, and the trouble met in reading them.
#[derive(Clone, Debug, Default)]
pub struct Events {
    pub list: Vec<Event>,
    pub warnings: Vec<Warning>,
}

impl Events {
    pub(crate) fn push(&mut self, onset_s: f64, duration_s: f64, label: String) -> Result<()> {
        limits::check_events(self.list.len() + 1)?;
        self.list.push(Event {
            onset_s,
            duration_s,
            label,
        });
        Ok(())
    }

    /// A file that was converted has its trigger codes twice: among the first `stored` events, and in their channel.
    pub(crate) fn drop_repeats(&mut self, stored: usize) {
        let mut made = self.list.split_off(stored);
        let key = |event: &Event| {
            (
                (event.onset_s * 1e5).round() as i64,
                event.label.rsplit('/').next().map(String::from),
            )
        };
        let known: std::collections::HashSet<_> = self
            .list
            .iter()
            .filter(|_| !made.is_empty())
            .map(key)
            .collect();
        made.retain(|event| !known.contains(&key(event)));
        self.list.extend(made);
    }

    /// A stimulus marker recurs; a label that is rare was typed by someone, and may name the patient or the condition.
    pub(crate) fn hide_notes(&mut self) {
        let markers: Vec<String> = self
            .counts()
            .into_iter()
            .filter(|&(_, count)| count >= 10)
            .map(|(label, _)| label.into())
            .collect();
        self.list
            .iter_mut()
            .filter(|event| !markers.contains(&event.label))
            .for_each(|event| event.label = "Hidden".into());
    }

    /// Each label with its count, the most frequent first.
    pub fn counts(&self) -> Vec<(&str, usize)> {
        let mut counts = BTreeMap::new();
        self.list
            .iter()
            .for_each(|event| *counts.entry(event.label.as_str()).or_insert(0) += 1);
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts
    }

    /// The onsets of the events that carry any of `wanted`. A label that does not occur is an error.
    pub fn onsets_s(&self, wanted: &[String]) -> Result<Vec<f64>> {
        let counts = self.counts();
        let labels = Labels::events(counts.iter().map(|(label, _)| label));
        let find = |label: &String| {
            Ok(counts[labels
                .find(label)?
                .ok_or_else(|| self.absent(Some(label)))?]
            .0)
        };
        let found = wanted.iter().map(find).collect::<Result<Vec<&str>>>()?;
        let mut onsets: Vec<f64> = self
            .list
            .iter()
            .filter(|event| found.contains(&event.label.as_str()))
            .map(|event| event.onset_s)
            .collect();
        onsets.dedup();
        Ok(onsets)
    }

    /// The error for a label that does not occur, or for having no marker to go by.
    pub fn absent(&self, label: Option<&str>) -> Error {
        let problem = label.map_or("No stimulus marker was found.".into(), |label| {
            format!("The marker {} does not occur.", quoted(label))
        });
        let remedy = if self.list.is_empty() {
            "The recording has no events. If a channel shows the stimulus, make events from it with threshold_channel and threshold_level.".into()
        } else {
            format!(
                "Choose one of {}.",
                listed(
                    self.counts()
                        .iter()
                        .map(|(label, count)| format!("{} ({count}×)", quoted(label)))
                )
            )
        };
        Error::new(Code::NoTrigger, format!("{problem} {remedy}"))
    }
}
