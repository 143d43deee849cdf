//! Where the epochs around events lie among the stored samples.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, counted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Clock, Segment};

use crate::Qualifiers;
use crate::log::Log;

/// The number of values that are read and filtered at a time.
pub(super) const BLOCK_VALUES: u64 = 1 << 19;
/// Files that are cut into trials round their ends differently. An epoch may lack this many samples at an end, and
/// repeats its last one there.
const MOST_LACKING: i64 = 1;
/// A peak needs a sample on either side.
const FEWEST_SAMPLES: i64 = 3;

/// The offsets from an event's sample for which `start ≤ t < end`.
pub fn lags(window_ms: Interval, rate_hz: f64) -> Range<i64> {
    let lag = |ms: f64| (ms * rate_hz / 1000.0 - 1e-7).ceil() as i64;
    lag(window_ms.start)..lag(window_ms.end)
}

/// An epoch that lies within one segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Epoch {
    /// The stored sample nearest to its event.
    pub zero: u64,
    /// Its place among the onsets that were given.
    pub event: usize,
    pub segment: Segment,
}

/// The epochs of one run, in order of time.
pub(super) struct Epochs {
    pub list: Vec<Epoch>,
    lags: Range<i64>,
    /// Those that would cross a gap or an end of the recording.
    incomplete: usize,
    marked_bad: usize,
}

/// Neighbouring epochs that are read together.
pub(super) struct Batch {
    pub numbers: Range<usize>,
    pub stored: Range<u64>,
}

impl Epochs {
    /// `onsets_s` must rise. An epoch that touches one of `bad_s` is left out.
    pub fn new(clock: &Clock, onsets_s: &[f64], lags: Range<i64>, bad_s: &[Interval]) -> Self {
        let Range { start, end } = lags;
        let mut epochs = Self {
            list: Vec::new(),
            lags,
            incomplete: 0,
            marked_bad: 0,
        };
        let is_whole = |(segment, zero): &(&Segment, u64)| {
            let before = (segment.first as i64 - (*zero as i64 + start)).max(0);
            let after = (*zero as i64 + end - segment.stored().end as i64).max(0);
            before.max(after) <= MOST_LACKING
        };
        for (event, &onset_s) in onsets_s.iter().enumerate() {
            let span_s = Interval::new(
                onset_s + start as f64 / clock.rate_hz,
                onset_s + end as f64 / clock.rate_hz,
            );
            match clock.nearest(onset_s).filter(is_whole) {
                None => epochs.incomplete += 1,
                Some(_) if bad_s.iter().any(|bad| bad.overlaps(&span_s)) => epochs.marked_bad += 1,
                Some((&segment, zero)) => epochs.list.push(Epoch {
                    zero,
                    event,
                    segment,
                }),
            }
        }
        epochs
    }

    /// Warns of the epochs that were left out, and fails if none remains.
    pub fn account(&self, rate_hz: f64, of: &Qualifiers, log: &mut Log) -> Result<()> {
        if self.lags.end - self.lags.start < FEWEST_SAMPLES {
            let message = format!(
                "At {} Hz an epoch holds fewer than three samples. Lengthen it, or record at a higher rate.",
                brief(rate_hz)
            );
            return Err(Error::new(Code::RateTooLow, message));
        }
        let mut reasons = Vec::new();
        if self.incomplete > 0 {
            reasons.push(format!(
                "{} would cross a gap or an end of the recording",
                counted(self.incomplete, "epoch")
            ));
        }
        if self.marked_bad > 0 {
            reasons.push(format!(
                "{} touched a bad span",
                counted(self.marked_bad, "epoch")
            ));
        }
        let reasons = reasons.join(", and ");
        if self.list.is_empty() {
            let message = format!(
                "No epoch is left: {reasons}. Shorten the epoch, or choose another marker."
            );
            return Err(Error::new(Code::NoEpochs, message));
        }
        if !reasons.is_empty() {
            log.warn_of(of, Code::EpochsLeftOut, format!("Left out: {reasons}."));
        }
        Ok(())
    }

    pub fn stored(&self, number: usize) -> Range<u64> {
        let zero = self.list[number].zero;
        zero.saturating_add_signed(self.lags.start)..zero.saturating_add_signed(self.lags.end)
    }

    /// Copies one epoch out of a row of its batch.
    pub fn cut(&self, number: usize, batch: &Batch, row: &[f64], into: &mut [f64]) {
        let first = self.list[number].zero as i64 + self.lags.start - batch.stored.start as i64;
        let whole = usize::try_from(first)
            .ok()
            .and_then(|first| row.get(first..first + into.len()));
        if let Some(whole) = whole {
            return into.copy_from_slice(whole);
        }
        for (at, value) in (first..).zip(into) {
            *value = row[at.clamp(0, row.len() as i64 - 1) as usize];
        }
    }

    /// Each has `margin` samples more on both sides, as far as its segment reaches. With a margin in which the filter
    /// settles, filtering a batch equals filtering the whole segment.
    pub fn batches(&self, channels: usize, margin: u64) -> Vec<Batch> {
        let longest = (BLOCK_VALUES / channels as u64).max(margin.saturating_mul(8));
        let mut batches = Vec::new();
        let mut first = 0;
        while let Some(epoch) = self.list.get(first) {
            let fits =
                |next: &&Epoch| next.segment == epoch.segment && next.zero - epoch.zero <= longest;
            let after = first + self.list[first..].iter().take_while(fits).count();
            let start = self
                .stored(first)
                .start
                .saturating_sub(margin)
                .max(epoch.segment.first);
            let end = self
                .stored(after - 1)
                .end
                .saturating_add(margin)
                .min(epoch.segment.stored().end);
            batches.push(Batch {
                numbers: first..after,
                stored: start..end,
            });
            first = after;
        }
        batches
    }
}
