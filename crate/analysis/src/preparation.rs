//! What was used of a recording, and what was left out and why.

use std::collections::BTreeSet;

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_common::text::{counted, listed, significant};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Why a whole channel is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ChannelFault {
    Flat,
    Dead,
    Railed,
    MostlyLost,
    Noisy,
    Repeated,
    MarkedInFile,
    MarkedByUser,
    NotScalp,
    Ecg,
    Counter,
}

impl ChannelFault {
    pub fn words(self) -> &'static str {
        match self {
            Self::Flat => "flat or empty",
            Self::Dead => "nearly dead",
            Self::Railed => "railed",
            Self::MostlyLost => "lost for most of the time",
            Self::Noisy => "far noisier than the rest",
            Self::Repeated => "a copy of another channel",
            Self::MarkedInFile => "marked as bad in the file",
            Self::MarkedByUser => "marked as bad",
            Self::NotScalp => "no scalp electrode",
            Self::Ecg => "an ECG",
            Self::Counter => "a counter",
        }
    }

    /// The user needs no warning of their own marks, and the reader has warned of the file's.
    pub fn code(self) -> Option<Code> {
        match self {
            Self::Flat | Self::Dead => Some(Code::FlatChannel),
            Self::Railed | Self::MostlyLost => Some(Code::UnusableChannel),
            Self::Noisy => Some(Code::NoisyChannel),
            Self::Repeated => Some(Code::DuplicatedChannel),
            Self::MarkedInFile | Self::MarkedByUser => None,
            Self::NotScalp | Self::Ecg | Self::Counter => Some(Code::NotScalp),
        }
    }
}

/// Why a stretch of time is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SpanFault {
    Held,
    Missing,
    MarkedInFile,
    MarkedByUser,
}

impl SpanFault {
    pub fn words(self) -> &'static str {
        match self {
            Self::Held => "a dropout or railing",
            Self::Missing => "missing values",
            Self::MarkedInFile => "marked as bad in the file",
            Self::MarkedByUser => "marked as bad",
        }
    }
}

/// What one click on an item does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Overrule {
    /// Uses it all the same.
    Keep,
    /// Takes back an earlier "keep".
    Unkeep,
    /// Removes the user's own mark.
    Unmark,
    /// Turns its channels the other way up.
    Invert,
}

/// A channel or a stretch of time that was left out, or that would be if the user had not kept it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct PreparedItem {
    /// The place of its file among those that were given, from 0.
    pub run: usize,
    /// Empty for all.
    pub channels: Vec<String>,
    /// None for the whole time.
    pub span_s: Option<(f64, f64)>,
    /// In a few words, such as "railed".
    pub reason: String,
    pub overrule: Option<Overrule>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, TS)]
pub struct Preparation {
    /// All of it in one line. Empty for a table.
    pub line: String,
    pub items: Vec<PreparedItem>,
    /// Short names of the files, in the order in which the result counts them.
    pub files: Vec<String>,
}

/// Gathers a [`Preparation`] while an analysis asks for its channels.
#[derive(Default)]
pub(crate) struct Account {
    pub files: Vec<String>,
    pub used: BTreeSet<String>,
    pub items: Vec<PreparedItem>,
}

/// The time that `spans_s` cover together.
pub(crate) fn covered_s(spans_s: impl IntoIterator<Item = Interval>) -> f64 {
    let mut spans_s: Vec<Interval> = spans_s.into_iter().collect();
    spans_s.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut total_s = 0.0;
    let mut reached_s = f64::NEG_INFINITY;
    for span_s in spans_s {
        total_s += (span_s.end - span_s.start.max(reached_s)).max(0.0);
        reached_s = reached_s.max(span_s.end);
    }
    total_s
}

impl Account {
    /// A span that is already there gains the item's channels.
    pub fn add(&mut self, item: PreparedItem) {
        let is_same = |known: &&mut PreparedItem| {
            let is_same_place = known.span_s == item.span_s
                && (item.span_s.is_some() || known.channels == item.channels);
            is_same_place && known.run == item.run && known.reason == item.reason
        };
        match self.items.iter_mut().rev().find(is_same) {
            Some(known) => {
                let more: Vec<String> = item
                    .channels
                    .into_iter()
                    .filter(|name| !known.channels.contains(name))
                    .collect();
                known.channels.extend(more);
            }
            None => self.items.push(item),
        }
    }

    pub fn finish(self) -> Preparation {
        let is_left_out = |item: &&PreparedItem| {
            !matches!(item.overrule, Some(Overrule::Unkeep | Overrule::Invert))
        };
        let (spans, channels): (Vec<_>, Vec<_>) = self
            .items
            .iter()
            .filter(is_left_out)
            .partition(|item| item.span_s.is_some());
        let used = self
            .used
            .iter()
            .filter(|name| !channels.iter().any(|item| item.channels.contains(name)))
            .count();

        let named: BTreeSet<String> = channels
            .iter()
            .map(|item| format!("{} ({})", listed(&item.channels), item.reason))
            .collect();
        let mut parts = Vec::new();
        if !named.is_empty() {
            parts.push(listed(named));
        }
        let reasons: BTreeSet<&String> = spans.iter().map(|item| &item.reason).collect();
        for reason in reasons {
            let own: Vec<_> = spans.iter().filter(|item| item.reason == *reason).collect();
            let runs: BTreeSet<usize> = own.iter().map(|item| item.run).collect();
            let in_run = |run: usize| {
                let spans_s = own
                    .iter()
                    .filter(|item| item.run == run)
                    .filter_map(|item| item.span_s);
                covered_s(spans_s.map(|(start, end)| Interval::new(start, end)))
            };
            let total_s: f64 = runs.into_iter().map(in_run).sum();
            parts.push(format!(
                "{} s in {} ({reason})",
                significant(total_s, 2),
                counted(own.len(), "span")
            ));
        }

        let line = match (used, parts.is_empty()) {
            (0, true) => String::new(),
            (_, true) => format!("{} used, and nothing left out.", counted(used, "channel")),
            (_, false) => format!(
                "{} used. Left out: {}.",
                counted(used, "channel"),
                parts.join("; ")
            ),
        };
        Preparation {
            line,
            items: self.items,
            files: self.files,
        }
    }
}
