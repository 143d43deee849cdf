//! Cutting a recording into epochs around events, in one pass and in bounded memory.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, counted, quoted};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Clock, Events, Recording, Segment};

use crate::Qualifiers;
use crate::outcome::Findings;

/// The number of values that are read and filtered at a time.
const BLOCK_VALUES: u64 = 1 << 19;

/// A filter's transient counts as over once it is below the precision of any recorder.
pub(crate) const SETTLED: f64 = 1e-10;

/// The label that most likely marks the stimulus: the most frequent one, preferring those typed as stimuli.
pub(crate) fn guess_trigger(events: &Events) -> Option<(String, usize)> {
    let mut counts = events.counts();
    counts.retain(|(label, _)| {
        !["new segment", "syncstatus"]
            .iter()
            .any(|start| label.to_lowercase().starts_with(start))
    });
    let typed = |start: &str| {
        counts
            .iter()
            .find(|(label, _)| label.to_lowercase().starts_with(start))
    };
    // In a file cut into trials, every trial has a "Time 0", and so has a stimulus there.
    let best = typed("threshold/")
        .or(typed("time 0"))
        .or(typed("stim"))
        .or(counts.first())?;
    Some((best.0.to_owned(), best.1))
}

/// The guessed stimulus, with a warning if another label is nearly as likely.
pub(crate) fn guessed_trigger(
    recording: &Recording,
    findings: &mut Findings,
) -> Result<Vec<String>> {
    let events = recording.events(Progress::silent())?;
    let (label, count) =
        guess_trigger(events).ok_or_else(|| events.absent(None).about(recording.name()))?;
    if events
        .counts()
        .iter()
        .any(|&(other, times)| other != label && 5 * times >= count && label != "Time 0")
    {
        let message = format!(
            "Several markers are frequent, and {} was taken as the stimulus. Check that it is.",
            quoted(&label)
        );
        findings.warn(Code::GuessedTrigger, message);
    }
    Ok(vec![label])
}

/// The offsets from an event's sample for which `start ≤ t < end`.
pub(crate) fn lags(window_ms: Interval, rate_hz: f64) -> Range<i64> {
    let lag = |ms: f64| (ms * rate_hz / 1000.0 - 1e-7).ceil() as i64;
    lag(window_ms.start)..lag(window_ms.end)
}

/// An epoch that lies whole within one segment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Epoch {
    /// The stored sample nearest to its event.
    pub zero: u64,
    /// Its place among the onsets that were given.
    pub event: usize,
    segment: Segment,
}

/// The epochs of one run, in order of time.
pub(crate) struct Epochs {
    pub list: Vec<Epoch>,
    pub lags: Range<i64>,
    rate_hz: f64,
    /// Those that would cross a gap or an end of the recording.
    incomplete: usize,
    marked_bad: usize,
}

impl Epochs {
    /// `onsets_s` must rise. An epoch that touches one of `bad_s` is left out.
    pub fn new(clock: &Clock, onsets_s: &[f64], lags: Range<i64>, bad_s: &[Interval]) -> Self {
        let mut epochs = Self {
            list: Vec::new(),
            lags,
            rate_hz: clock.rate_hz,
            incomplete: 0,
            marked_bad: 0,
        };
        for (event, &onset_s) in onsets_s.iter().enumerate() {
            let Range { start, end } = epochs.lags;
            let whole = |(segment, zero): &(&Segment, u64)| {
                *zero as i64 + start >= segment.first as i64
                    && *zero as i64 + end <= segment.stored().end as i64
            };
            let span_s = Interval::new(
                onset_s + start as f64 / clock.rate_hz,
                onset_s + end as f64 / clock.rate_hz,
            );
            match clock.nearest(onset_s).filter(whole) {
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

    /// The time of each epoch's sample 0.
    pub fn onsets_s(&self, clock: &Clock) -> Vec<f64> {
        self.list
            .iter()
            .map(|epoch| clock.time_s(&epoch.segment, epoch.zero))
            .collect()
    }

    pub fn times_ms(&self) -> Vec<f64> {
        self.lags
            .clone()
            .map(|lag| lag as f64 * 1000.0 / self.rate_hz)
            .collect()
    }

    /// Warns of the epochs that were left out, and fails if none remains.
    pub fn account(&self, of: &Qualifiers, findings: &mut Findings) -> Result<()> {
        let reasons = [
            (
                self.incomplete,
                "would cross a gap or an end of the recording",
            ),
            (self.marked_bad, "touched a bad span"),
        ];
        let reasons = reasons
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, why)| format!("{} {why}", counted(*count, "epoch")));
        let reasons = reasons.collect::<Vec<_>>().join(", and ");
        if self.lags.end - self.lags.start < 3 {
            let message = format!(
                "At {} Hz an epoch holds fewer than three samples. Lengthen it, or record at a higher rate.",
                brief(self.rate_hz)
            );
            return Err(Error::new(Code::RateTooLow, message));
        }
        if self.list.is_empty() {
            return Err(Error::new(
                Code::NoEpochs,
                format!(
                    "No epoch is left: {reasons}. Shorten the epoch, or choose another marker."
                ),
            ));
        }
        if !reasons.is_empty() {
            findings.warn_of(of, Code::EpochsLeftOut, format!("Left out: {reasons}."));
        }
        Ok(())
    }

    fn samples(&self, epoch: &Epoch) -> Range<u64> {
        epoch.zero.saturating_add_signed(self.lags.start)
            ..epoch.zero.saturating_add_signed(self.lags.end)
    }

    /// Hands `visit` the number of each epoch, the row of each of `channels`, and the samples.
    ///
    /// Neighbouring epochs are read as one stretch with `margin` samples on both sides, as far as their segment
    /// reaches. `prepare` gets the stretches of a few channels and their first stored index, to filter them. With a margin in which
    /// the filter settles, that equals filtering the whole segment.
    pub fn read(
        &self,
        recording: &Recording,
        channels: &[usize],
        margin: usize,
        prepare: impl Fn(&mut [Vec<f64>], u64),
        progress: Progress,
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) -> Result<()> {
        let margin = margin as u64;
        for (batch, Range { start, end }) in self.batches(channels.len(), margin) {
            progress.report(batch.start as u64, self.list.len() as u64)?;
            if end - start > 128 * BLOCK_VALUES {
                return Err(Error::over_limit(
                    "The filter rings for longer than fits in memory. Raise its lower edge.",
                ));
            }
            // A slow filter needs long stretches, which are then read a few channels at a time.
            let at_once = (16 * BLOCK_VALUES / (end - start)).max(1) as usize;
            for (group, indices) in channels.chunks(at_once).enumerate() {
                let mut stretches = recording.read(indices, start..end)?;
                // A few at a time, which are still in the processor's cache when their epochs are cut.
                for (first, few) in (group * at_once..).step_by(4).zip(stretches.chunks_mut(4)) {
                    prepare(few, start);
                    for ((row, stretch), number) in (first..)
                        .zip(&*few)
                        .flat_map(|row| batch.clone().map(move |number| (row, number)))
                    {
                        let samples = self.samples(&self.list[number]);
                        visit(
                            number,
                            row,
                            &stretch
                                [(samples.start - start) as usize..(samples.end - start) as usize],
                        );
                    }
                }
            }
        }
        Ok(())
    }

    /// Hands `visit` the number of each epoch, and all its `channels` at once, unfiltered.
    pub fn each(
        &self,
        recording: &Recording,
        channels: &[usize],
        progress: Progress,
        mut visit: impl FnMut(usize, &[&[f64]]),
    ) -> Result<()> {
        for (batch, stored) in self.batches(channels.len(), 0) {
            progress.report(batch.start as u64, self.list.len() as u64)?;
            let rows = recording.read(channels, stored.clone())?;
            for number in batch {
                let samples = self.samples(&self.list[number]);
                let part =
                    (samples.start - stored.start) as usize..(samples.end - stored.start) as usize;
                visit(
                    number,
                    &rows
                        .iter()
                        .map(|row| &row[part.clone()])
                        .collect::<Vec<_>>(),
                );
            }
        }
        Ok(())
    }

    /// The numbers of epochs that are read together, and their stored samples with `margin` more on both sides.
    fn batches(
        &self,
        channels: usize,
        margin: u64,
    ) -> impl Iterator<Item = (Range<usize>, Range<u64>)> {
        let longest = (BLOCK_VALUES / channels as u64).max(margin.saturating_mul(8));
        let mut first = 0;
        std::iter::from_fn(move || {
            let epoch = self.list.get(first)?;
            let fits =
                |next: &&Epoch| next.segment == epoch.segment && next.zero - epoch.zero <= longest;
            let batch = first..first + self.list[first..].iter().take_while(fits).count();
            let start = self
                .samples(epoch)
                .start
                .saturating_sub(margin)
                .max(epoch.segment.first);
            let end = self
                .samples(&self.list[batch.end - 1])
                .end
                .saturating_add(margin)
                .min(epoch.segment.stored().end);
            first = batch.end;
            Some((batch, start..end))
        })
    }
}
