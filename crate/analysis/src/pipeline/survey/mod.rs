//! Looking at a recording once, for what cannot be used. It depends on no setting, and is kept with the recording.

mod dropouts;
mod electrodes;
mod inputs;
mod look;
mod windows;

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::{Progress, Result};
use rolandic_recording::{Kind, Layout, Recording};
use rolandic_signal::moments::median;

use self::dropouts::Held;
pub(super) use self::inputs::implied_reference;
pub(super) use self::look::Look;
use self::windows::Windows;
use crate::preparation::{ChannelFault, SpanFault};

/// A file of a few maps has no course in time to judge a channel by.
const FEWEST_SAMPLES: u64 = 8;
/// A channel that is alive for under this share of the time that its fellows are, is left out whole.
const LEAST_LIVE_SHARE: f64 = 0.5;

/// What was found in one channel.
#[derive(Clone, Debug, Default)]
pub(super) struct Verdict {
    /// What an input that passes for EEG really is.
    pub not_scalp: Option<ChannelFault>,
    pub fault: Option<ChannelFault>,
    /// An earlier channel with the same samples.
    pub repeats: Option<usize>,
    /// Stored samples, in order of time.
    pub spans: Vec<(Range<u64>, SpanFault)>,
}

#[derive(PartialEq)]
struct SurveyKey;

/// One verdict for each channel of the recording.
pub(super) fn survey(recording: &Recording, progress: Progress) -> Result<Rc<Vec<Verdict>>> {
    recording.reused(SurveyKey, 0, || {
        let channels = recording.channels();
        let mut verdicts = vec![Verdict::default(); channels.len()];
        for index in inputs::spare_by_name(recording) {
            verdicts[index].not_scalp = Some(ChannelFault::NotScalp);
        }
        let signals = (0..channels.len()).filter(|&index| channels[index].kind != Kind::Trigger);
        let groups = recording.by_clock(signals);
        for (part, group) in groups.iter().enumerate() {
            if channels[group[0]].clock.samples() >= FEWEST_SAMPLES {
                survey_group(
                    recording,
                    group,
                    &mut verdicts,
                    progress.part(part, groups.len()),
                )?;
            }
        }
        Ok(verdicts)
    })
}

/// `group` shares a clock.
fn survey_group(
    recording: &Recording,
    group: &[usize],
    verdicts: &mut [Verdict],
    progress: Progress,
) -> Result<()> {
    let held = look::look(recording, group, progress)?;
    let windows = Windows::read(recording, group)?;
    for (&index, held) in group.iter().zip(&held) {
        if held.is_flat() {
            verdicts[index].fault = Some(ChannelFault::Flat);
        }
    }
    let is_scalp = |verdicts: &[Verdict], index: usize| {
        let Verdict {
            not_scalp, fault, ..
        } = &verdicts[index];
        recording.channels()[index].kind == Kind::Eeg && not_scalp.is_none() && fault.is_none()
    };

    // An average is quiet by design, and its response is large in a few channels.
    if recording.layout() == Layout::Raw {
        for (index, fault) in inputs::by_signal(recording, group, &windows, verdicts)? {
            verdicts[index].not_scalp = Some(fault);
        }
        for (row, &index) in group.iter().enumerate() {
            verdicts[index].spans = held[row].unusable(recording, index, || windows.steps(row))?;
        }
        mark_mostly_lost(recording, group, &held, verdicts);
        let rows: Vec<usize> = (0..group.len())
            .filter(|&row| is_scalp(verdicts, group[row]))
            .collect();
        let indices: Vec<usize> = rows.iter().map(|&row| group[row]).collect();
        if inputs::is_a_cap(recording, &indices) {
            for (row, fault) in electrodes::faults(&windows, &rows) {
                verdicts[group[row]].fault = Some(fault);
            }
        } else if inputs::most_are_electrodes(recording, &indices) {
            for &row in rows
                .iter()
                .filter(|&&row| electrodes::is_railed(&windows, row))
            {
                verdicts[group[row]].fault = Some(ChannelFault::Railed);
            }
        }
    }

    let rows: Vec<usize> = (0..group.len())
        .filter(|&row| is_scalp(verdicts, group[row]))
        .collect();
    for (place, &row) in rows.iter().enumerate() {
        let twin = rows[..place]
            .iter()
            .find(|&&earlier| windows.are_same(row, earlier));
        verdicts[group[row]].repeats = twin.map(|&earlier| group[earlier]);
    }
    Ok(())
}

/// Cutting out the lost time of such a channel would cost the others most of theirs.
fn mark_mostly_lost(
    recording: &Recording,
    group: &[usize],
    held: &[Held],
    verdicts: &mut [Verdict],
) {
    let channels = recording.channels();
    let live = |row: usize| {
        // EEG never holds one value, while a sensor at rest may.
        let lost: u64 = match channels[group[row]].kind {
            Kind::Eeg => held[row].samples(),
            _ => verdicts[group[row]]
                .spans
                .iter()
                .map(|(samples, _)| samples.end - samples.start)
                .sum(),
        };
        (channels[group[row]].clock.samples() - lost) as f64
    };
    let lives: Vec<f64> = (0..group.len()).map(live).collect();
    for (row, &index) in group.iter().enumerate() {
        let fellows = (0..group.len())
            .filter(|&other| other != row && channels[group[other]].kind == channels[index].kind);
        let usual = median(&fellows.map(|other| lives[other]).collect::<Vec<_>>());
        if lives[row] < LEAST_LIVE_SHARE * usual {
            verdicts[index]
                .fault
                .get_or_insert(ChannelFault::MostlyLost);
        }
    }
}
