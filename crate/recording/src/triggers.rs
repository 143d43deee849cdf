//! Events made from samples: the codes on a trigger channel, and crossings of a level on any channel.

use rolandic_common::text::{brief, quoted};
use rolandic_common::{Code, Progress, Result, Warning};
use rolandic_signal::moments::extent;

use crate::{Events, Recording};

/// Adds an event `Channel/code` wherever the channel changes to a code other than 0. A code that is already
/// there when a segment begins has no known onset, and gives none.
pub(crate) fn add_codes(
    recording: &Recording,
    index: usize,
    events: &mut Events,
    progress: Progress,
) -> Result<()> {
    let channel = &recording.channels()[index];
    let mask = i64::from(recording.settings().trigger_mask);
    let before = events.list.len();
    let (mut previous, mut seen, mut changes) = (0, 0, 0);
    let mut analogue = false;
    recording.scan(&[index], progress, |segment, first, block| {
        for (at, value) in (first..).zip(&block[0]) {
            let code = value.round() as i64 & mask;
            seen += 1;
            changes += u64::from(code != previous);
            if code != previous && code != 0 && at > segment.first && !analogue {
                events.push(
                    channel.clock.time_s(segment, at),
                    0.0,
                    format!("{}/{code}", channel.name),
                )?;
            }
            previous = code;
            // Pulses leave a line at rest for most of the time; noise does not.
            analogue |= seen >= 200 && changes * 3 > seen;
        }
        Ok(())
    })?;
    if analogue {
        events.list.truncate(before);
        let message = format!(
            "The trigger channel {} changes too often to hold codes, so it gave no events. If it carries pulses, use it as threshold_channel.",
            quoted(&channel.name)
        );
        events
            .warnings
            .push(Warning::new(Code::AnalogueTrigger, message));
    }
    Ok(())
}

/// Adds an event `Threshold/Channel` at the first sample past the level, for each crossing.
pub(crate) fn add_crossings(
    recording: &Recording,
    index: usize,
    events: &mut Events,
    progress: Progress,
) -> Result<()> {
    let (channel, settings) = (&recording.channels()[index], recording.settings());
    let (mut low, mut high) = extent([]);
    recording.scan(&[index], progress.part(0, 2), |_, _, block| {
        let (least, most) = extent(block[0].iter().copied());
        (low, high) = (low.min(least), high.max(most));
        Ok(())
    })?;
    let level = settings.threshold_level.unwrap_or((low + high) / 2.0);
    let sign = if settings.threshold_edge == "rising" {
        1.0
    } else {
        -1.0
    };
    let before = events.list.len();
    let (mut was_short, mut last_s) = (false, f64::NEG_INFINITY);
    recording.scan(&[index], progress.part(1, 2), |segment, first, block| {
        for (at, value) in (first..).zip(&block[0]) {
            if was_short && sign * (value - level) >= 0.0 && at > segment.first {
                let time_s = channel.clock.time_s(segment, at);
                if (time_s - last_s) * 1000.0 >= settings.threshold_hold_ms {
                    events.push(time_s, 0.0, format!("Threshold/{}", channel.name))?;
                    last_s = time_s;
                }
            }
            was_short = sign * (value - level) < 0.0;
        }
        Ok(())
    })?;
    if events.list.len() == before {
        let [level, low, high] = [level, low, high].map(brief);
        let message = format!(
            "{} never crosses {level}: it runs from {low} to {high}. Change threshold_level.",
            quoted(&channel.name)
        );
        events
            .warnings
            .push(Warning::new(Code::NoCrossings, message));
    }
    Ok(())
}
