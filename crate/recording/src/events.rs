//! Things that happened during a recording.

use std::collections::{BTreeMap, BTreeSet};

use rolandic_common::labels::Labels;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result, Warning};
use serde::Serialize;
use ts_rs::TS;

use crate::codes::Arrival;
use crate::limits;
use crate::marks::CHANNEL_SIGN;

/// BrainVision's type for a stretch that is not to be used.
pub(crate) const BAD_INTERVAL: &str = "Bad Interval";
/// A label that occurs this often was sent by a machine, and not typed.
const RECURRING: usize = 10;
/// What a blind reader sees of a note.
const HIDDEN: &str = "Hidden";

/// How EEGLAB, ERPLAB, MNE and BrainVision mark a break in the signal, in lower case.
const JOINS: [&str; 8] = [
    "boundary",
    "-99",
    "−99",
    "bad boundary",
    "edge boundary",
    "edge",
    "new segment",
    "dc correction",
];
/// How labels start by which a recorder logs its own state, in lower case.
const HOUSEKEEPING: [&str; 12] = [
    "syncstatus",
    "sync on",
    "sync off",
    "impedance",
    "recording start",
    "recording end",
    "recording stop",
    "rec start",
    "start recording",
    "stop recording",
    "segment:",
    "lostsamples",
];

/// What an event is for, as far as its label tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A stimulus, a response, or anything that may be one.
    Marker,
    Bad,
    Join,
    Comment,
    /// The time 0 of an epoch that was cut out earlier.
    EpochZero,
    Housekeeping,
}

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

    /// Whether it is a bad mark or a join.
    pub(crate) fn is_about_signal(&self) -> bool {
        matches!(self.role(), Role::Bad | Role::Join)
    }

    pub(crate) fn role(&self) -> Role {
        let (kind, text) = self.label.split_once('/').unwrap_or(("", &self.label));
        let parts = [kind, text].map(|part| part.trim().to_lowercase().replace('_', " "));
        let any = |holds: fn(&str) -> bool| parts.iter().any(|part| holds(part));
        // In a task with words, "bad" is a stimulus. A mark has a length, or is written in capitals.
        let is_bad = any(|part| part.starts_with("bad interval"))
            || [kind, text].iter().any(|part| part.starts_with("BAD"))
            || (self.duration_s > 0.0 && any(calls_bad));
        if any(|part| JOINS.contains(&part)) {
            Role::Join
        } else if is_bad {
            Role::Bad
        } else if any(|part| HOUSEKEEPING.iter().any(|start| part.starts_with(start))) {
            Role::Housekeeping
        } else if any(|part| part == "time 0") {
            Role::EpochZero
        } else if any(|part| part == "comment") || self.label == HIDDEN {
            Role::Comment
        } else {
            Role::Marker
        }
    }
}

fn calls_bad(lower_case: &str) -> bool {
    let first_word = lower_case.split(|c: char| !c.is_alphabetic()).next();
    matches!(first_word, Some("bad" | "artifact" | "artefact"))
}

/// A recording's events in order of time, and the trouble met in reading them.
#[derive(Clone, Debug, Default)]
pub struct Events {
    pub list: Vec<Event>,
    /// Some of those again under another label by which they can be chosen, such as a BIDS event's value.
    pub aliases: Vec<Event>,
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

    /// Adds `channel/code` for each. One that came on top of another can also be chosen by the whole word.
    pub(crate) fn add_arrivals(&mut self, channel: &str, arrivals: &[Arrival]) -> Result<()> {
        let alone = arrivals
            .iter()
            .filter(|arrival| arrival.code == arrival.word);
        let seen_alone: BTreeSet<i64> = alone.map(|arrival| arrival.code).collect();
        for arrival in arrivals {
            // A code that is never seen alone goes by the word, which is what other programs list.
            let (shown, other) = if seen_alone.contains(&arrival.code) {
                (arrival.code, arrival.word)
            } else {
                (arrival.word, arrival.code)
            };
            self.push(arrival.onset_s, 0.0, format!("{channel}/{shown}"))?;
            if other != shown {
                self.aliases
                    .push(Event::at(arrival.onset_s, format!("{channel}/{other}")));
            }
        }
        Ok(())
    }

    /// Takes a table's events for the file's own, but for the bad marks and joins that the table lacks.
    pub(crate) fn replace_markers(&mut self, table: &Events) {
        let key = |event: &Event| ((event.onset_s * 1e3).round() as i64, event.role());
        let repeated = table.list.iter().filter(|event| event.is_about_signal());
        let repeated: Vec<_> = repeated.map(key).collect();
        self.list
            .retain(|event| event.is_about_signal() && !repeated.contains(&key(event)));
        self.list.extend_from_slice(&table.list);
        self.aliases.clone_from(&table.aliases);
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

    pub(crate) fn sort(&mut self) {
        self.list.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    }

    /// The aliases as events in their own right.
    pub(crate) fn of_aliases(&self) -> Events {
        Events {
            list: self.aliases.clone(),
            ..Events::default()
        }
    }

    fn recurring(&self) -> BTreeSet<String> {
        let counts = self.counts().into_iter();
        let frequent = counts.filter(|&(label, count)| count >= RECURRING && label != HIDDEN);
        frequent.map(|(label, _)| label.into()).collect()
    }

    /// A stimulus marker recurs; a label that is rare was typed by someone, and may name the patient or the condition.
    pub(crate) fn hide_notes(&mut self) {
        let markers = self.recurring();
        let recurring_aliases = self.of_aliases().recurring();
        self.aliases
            .retain(|event| recurring_aliases.contains(&event.label));
        for event in &mut self.list {
            if markers.contains(&event.label) {
                continue;
            }
            // Bad marks and joins have to work for a blind reader too.
            event.label = match (event.role(), event.label.split_once(CHANNEL_SIGN)) {
                (Role::Join, _) => "boundary".into(),
                (Role::Bad, Some((_, channel))) => format!("BAD{CHANNEL_SIGN}{channel}"),
                (Role::Bad, None) if event.label.starts_with(BAD_INTERVAL) => BAD_INTERVAL.into(),
                (Role::Bad, None) => "BAD".into(),
                _ => HIDDEN.into(),
            };
        }
    }

    /// The events that may be stimuli or responses: no bad marks, joins, comments or notes of the recorder.
    #[must_use]
    pub fn stimuli(&self) -> Events {
        // Converters write every label without a type as a comment, so there a comment that recurs is a marker.
        let has_types = self
            .list
            .iter()
            .any(|event| event.label.starts_with("Stimulus/"));
        let recurring = self.recurring();
        let is_stimulus = |event: &&Event| match event.role() {
            Role::Marker => true,
            Role::Comment => !has_types && recurring.contains(&event.label),
            _ => false,
        };
        let mut list: Vec<Event> = self.list.iter().filter(is_stimulus).cloned().collect();
        if list.is_empty() {
            let zeros = self
                .list
                .iter()
                .filter(|event| event.role() == Role::EpochZero);
            list.extend(zeros.cloned());
        }
        Events {
            list,
            aliases: self.aliases.clone(),
            warnings: self.warnings.clone(),
        }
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
        let mut found = Vec::new();
        for label in wanted {
            let full = match self.in_full(label)? {
                Some(full) => Some(full),
                None => self.of_aliases().in_full(label)?,
            };
            found.push(full.ok_or_else(|| self.absent(Some(label)))?);
        }
        // An alias of an event that was taken out of the list has gone with it.
        let is_listed = |alias: &&Event| {
            let at = |event: &Event| event.onset_s.total_cmp(&alias.onset_s);
            self.list.binary_search_by(at).is_ok()
        };
        let events = self
            .list
            .iter()
            .chain(self.aliases.iter().filter(is_listed));
        let mut onsets: Vec<f64> = events
            .filter(|event| found.contains(&event.label))
            .map(|event| event.onset_s)
            .collect();
        onsets.sort_by(f64::total_cmp);
        onsets.dedup();
        Ok(onsets)
    }

    /// The label in the list that a person means by `typed`.
    fn in_full(&self, typed: &str) -> Result<Option<String>> {
        let counts = self.counts();
        let labels = Labels::events(counts.iter().map(|(label, _)| label));
        Ok(labels.find(typed)?.map(|index| counts[index].0.into()))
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
