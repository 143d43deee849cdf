//! Handing an analysis the channels that it may use, and telling what it did not get.

use std::collections::{BTreeMap, BTreeSet};

use rolandic_common::settings::Interval;
use rolandic_common::text::{listed, significant};
use rolandic_common::{Code, Result, Warning};
use rolandic_recording::Kind;

use super::Run;
use crate::log::Log;
use crate::preparation::{ChannelFault, Overrule, PreparedItem, SpanFault, covered_s};

/// Spans of different channels are listed as one when their ends round to the same part of a second.
const LISTED_PER_S: f64 = 10.0;
/// For each run. The rest are left out all the same, and counted in the warning.
const MOST_LISTED_SPANS: usize = 500;

impl Run<'_> {
    /// Those of `channels` that can be used. The others are named, and so is the time that the usable ones lose.
    pub fn usable(&self, channels: &[usize], log: &mut Log) -> Result<Vec<usize>> {
        let faulty = channels
            .iter()
            .filter_map(|&index| Some((index, self.fault(index)?)));
        let left_out = self.leave_out(faulty, log);
        let usable: Vec<usize> = channels
            .iter()
            .copied()
            .filter(|index| !left_out.contains(index))
            .collect();
        let recorded = usable
            .iter()
            .filter(|&&index| Some(index) != self.reference());
        log.account
            .used
            .extend(recorded.map(|&index| self.channels()[index].name.clone()));
        self.tell_spans(&usable, log);
        Ok(usable)
    }

    /// Tells what is found in any channel of a known kind.
    pub fn tell_all(&self, log: &mut Log) -> Result<()> {
        let spare = self
            .verdicts
            .iter()
            .enumerate()
            .filter_map(|(index, verdict)| Some((index, verdict.not_scalp?)));
        self.leave_out(spare, log);
        let is_signal = |&index: &usize| {
            !matches!(self.channels()[index].kind, Kind::Trigger | Kind::Other)
                && !self.is_spare(index)
        };
        let signals: Vec<usize> = (0..self.channels().len()).filter(is_signal).collect();
        self.usable(&signals, log).map(drop)
    }

    fn fault(&self, index: usize) -> Option<ChannelFault> {
        if self.decided.bad_channels.contains(&index) {
            return Some(ChannelFault::MarkedByUser);
        }
        if self.recording.channels().get(index)?.marked_bad {
            return Some(ChannelFault::MarkedInFile);
        }
        self.verdicts[index].fault
    }

    /// Tells of each faulty channel, and gives those that the user has not kept.
    pub(super) fn leave_out(
        &self,
        faulty: impl Iterator<Item = (usize, ChannelFault)>,
        log: &mut Log,
    ) -> Vec<usize> {
        let mut left_out = Vec::new();
        let mut by_fault: BTreeMap<ChannelFault, Vec<&str>> = BTreeMap::new();
        for (index, fault) in faulty {
            let name = &self.channels()[index].name;
            let overrule = match fault {
                ChannelFault::MarkedByUser => Overrule::Unmark,
                _ if self.decided.kept_channels.contains(&index) => Overrule::Unkeep,
                _ => Overrule::Keep,
            };
            log.account.add(PreparedItem {
                run: self.index,
                channels: vec![name.clone()],
                span_s: None,
                reason: fault.words().into(),
                overrule: Some(overrule),
            });
            if overrule == Overrule::Unkeep {
                log.did(format!(
                    "{name} was kept by hand, although it is {}.",
                    fault.words()
                ));
            } else {
                left_out.push(index);
                by_fault.entry(fault).or_default().push(name);
            }
        }
        for (fault, names) in by_fault {
            let sentence = format!("Left out, for being {}: {}.", fault.words(), listed(names));
            if let Some(code) = fault.code() {
                self.warn(code, &sentence, log);
            }
            log.did(sentence);
        }
        left_out
    }

    fn tell_spans(&self, usable: &[usize], log: &mut Log) {
        let rounded = |time_s: f64| (time_s * LISTED_PER_S).round() as i64;
        let mut listed_spans: BTreeMap<_, (Interval, BTreeSet<usize>)> = BTreeMap::new();
        for span in self
            .spans
            .iter()
            .filter(|span| span.channel.is_none_or(|index| usable.contains(&index)))
        {
            let key = (
                span.fault,
                span.is_kept,
                rounded(span.span_s.start),
                rounded(span.span_s.end),
            );
            let (span_s, channels) = listed_spans
                .entry(key)
                .or_insert((span.span_s, BTreeSet::new()));
            *span_s = Interval::new(
                span_s.start.min(span.span_s.start),
                span_s.end.max(span.span_s.end),
            );
            channels.extend(span.channel);
        }

        let names = |channels: &BTreeSet<usize>| {
            channels
                .iter()
                .map(|&index| self.channels()[index].name.clone())
                .collect::<Vec<_>>()
        };
        for (&(fault, is_kept, ..), (span_s, channels)) in
            listed_spans.iter().take(MOST_LISTED_SPANS)
        {
            let overrule = match fault {
                SpanFault::Missing => None,
                SpanFault::MarkedByUser => Some(Overrule::Unmark),
                _ if is_kept => Some(Overrule::Unkeep),
                _ => Some(Overrule::Keep),
            };
            let span_s = Some((span_s.start, span_s.end));
            log.account.add(PreparedItem {
                run: self.index,
                channels: names(channels),
                span_s,
                reason: fault.words().into(),
                overrule,
            });
        }

        for fault in [
            SpanFault::Held,
            SpanFault::Missing,
            SpanFault::MarkedInFile,
            SpanFault::MarkedByUser,
        ] {
            let own = listed_spans
                .iter()
                .filter(|((own, is_kept, ..), _)| *own == fault && !is_kept);
            let own: Vec<&(Interval, BTreeSet<usize>)> = own.map(|(_, span)| span).collect();
            if own.is_empty() {
                continue;
            }
            let total_s = significant(covered_s(own.iter().map(|(span_s, _)| *span_s)), 2);
            let channels: BTreeSet<usize> = own
                .iter()
                .flat_map(|(_, channels)| channels)
                .copied()
                .collect();
            let is_in_all = own
                .iter()
                .all(|(_, own)| own.is_empty() || usable.len() > 1 && own.len() == usable.len());
            let within = if is_in_all {
                String::new()
            } else {
                format!(", in {},", listed(names(&channels)))
            };
            let times = listed(
                own.iter()
                    .take(4)
                    .map(|(span_s, _)| format!("{:.1}–{:.1} s", span_s.start, span_s.end)),
            );
            let more = if own.len() > 4 {
                format!(" and {} more", own.len() - 4)
            } else {
                String::new()
            };
            let sentence = format!(
                "{total_s} s{within} were cut out before any filter ({}): {times}{more}.",
                fault.words()
            );
            if fault != SpanFault::MarkedByUser {
                self.warn(Code::UnusableSpans, &sentence, log);
            }
            log.did(sentence);
        }
    }

    /// It names the file if there are several.
    pub(super) fn warn(&self, code: Code, message: &str, log: &mut Log) {
        let mut warning = Warning::new(code, message);
        if self.has_fellows {
            warning = warning.about(self.name());
        }
        log.warn(warning.code, warning.message);
    }
}
