//! Events made from samples: the codes on a trigger channel, and crossings of a level on any channel.

use rolandic_common::text::{brief, quoted};
use rolandic_common::{Code, Progress, Result, Warning};
use rolandic_signal::moments::extent;

use crate::codes::{self, Run};
use crate::recording::Found;
use crate::{Events, Recording, limits};

/// BioSemi's Status word has this bit high while a new epoch begins: at the start, and after each pause.
const NEW_EPOCH_BIT: i64 = 1 << 16;
/// Nobody pauses more often than this on average, so there the bit means something else.
const SHORTEST_EPOCH_S: f64 = 2.0;

pub(crate) fn is_biosemi_status(recording: &Recording, index: usize) -> bool {
    let name = &recording.channels()[index].name;
    recording.format().starts_with("BDF") && name.eq_ignore_ascii_case("status")
}

/// A trigger channel's words, as far as they matter.
#[derive(Default)]
struct Words {
    runs: Vec<Run>,
    new_epochs_s: Vec<f64>,
    is_analogue: bool,
}

fn read_words(recording: &Recording, index: usize, progress: Progress) -> Result<Words> {
    let clock = &recording.channels()[index].clock;
    let mask = i64::from(recording.settings().trigger_mask);
    let epoch_bit = if is_biosemi_status(recording, index) {
        NEW_EPOCH_BIT & !mask
    } else {
        0
    };
    let mut words = Words::default();
    let mut previous = 0;
    let mut seen = 0;
    let mut changes = 0;
    recording.scan(&[index], progress, |segment, first, block| {
        for (at, value) in (first..).zip(&block[0]) {
            let word = value.round() as i64;
            let begins_segment = at == segment.first;
            let changed = (word ^ previous) & mask != 0;
            if word & !previous & epoch_bit != 0 && !begins_segment {
                words.new_epochs_s.push(clock.time_s(segment, at));
            }
            previous = word;
            seen += 1;
            changes += u64::from(changed);
            // Pulses leave a line at rest for most of the time; noise does not.
            words.is_analogue |= seen >= 200 && changes * 3 > seen;
            if words.is_analogue {
                return Ok(());
            }
            if changed || begins_segment {
                limits::check_events(words.runs.len() / 2)?;
                words.runs.push(Run {
                    onset_s: clock.time_s(segment, at),
                    samples: 0,
                    code: word & mask,
                    begins_segment,
                });
            }
            if let Some(run) = words.runs.last_mut() {
                run.samples += 1;
            }
        }
        Ok(())
    })?;
    words.is_analogue |= codes::drift(&words.runs);
    if words.is_analogue || words.new_epochs_s.len() as f64 * SHORTEST_EPOCH_S > clock.end_s() {
        words.new_epochs_s.clear();
    }
    Ok(words)
}

/// Adds an event `Channel/code` for each code that arrives on a trigger channel, and the pauses that it shows.
pub(crate) fn add_codes(
    recording: &Recording,
    index: usize,
    found: &mut Found,
    progress: Progress,
) -> Result<()> {
    let channel = &recording.channels()[index];
    let words = read_words(recording, index, progress)?;
    found.joins_s.extend(words.new_epochs_s);
    if words.is_analogue {
        let message = format!(
            "The trigger channel {} changes too often to hold codes, so it gave no events. If it carries pulses, choose it under \"Events from channel\" (threshold_channel).",
            quoted(&channel.name)
        );
        let warning = Warning::new(Code::AnalogueTrigger, message);
        found.events.warnings.push(warning);
        return Ok(());
    }
    let arrivals = codes::decode(words.runs, channel.rate_hz());
    found.events.add_arrivals(&channel.name, &arrivals)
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
