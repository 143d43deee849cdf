//! A data set's events, its boundaries, and the epochs that are marked for rejection.

use std::collections::HashMap;

use rolandic_common::Result;
use rolandic_common::settings::Interval;
use rolandic_common::text::brief;

use super::{Record, number, numbers, records, text};
use crate::events::BAD_INTERVAL;
use crate::{BadMark, Event, Events};

/// The fields of `reject` with a flag for each epoch: by eye, by each of the automatic tests, and all together.
const REJECTIONS: [&str; 7] = [
    "rejmanual",
    "rejthresh",
    "rejconst",
    "rejjp",
    "rejkurt",
    "rejfreq",
    "rejglobal",
];
/// ERPLAB's number for a boundary, where event types have to be numbers.
const BOUNDARY_CODE: f64 = -99.0;

/// Continuous data is one epoch.
pub struct Epochs {
    pub rate_hz: f64,
    /// The samples of each.
    pub points: u64,
    pub count: u64,
}

#[derive(Default)]
pub struct Marked {
    pub events: Events,
    /// The samples at which a new segment begins.
    pub breaks: Vec<u64>,
    pub bad_marks: Vec<BadMark>,
}

struct Stored {
    label: String,
    /// In samples from the first of the file, which is 0.
    position: f64,
    length: f64,
    /// Its number in the continuous data that the epochs were cut from.
    original: Option<u64>,
}

pub fn read(set: &Record, epochs: &Epochs) -> Result<Marked> {
    let mut marked = Marked {
        breaks: (0..=epochs.count)
            .map(|epoch| epoch * epochs.points)
            .collect(),
        bad_marks: rejected(set, epochs)?,
        ..Marked::default()
    };
    let mut stored = Vec::new();
    for event in records(set, "event") {
        let Some(latency) = number(event, "latency").filter(|latency| latency.abs() < 1e15) else {
            continue;
        };
        let label = text(event, "type")
            .map(str::to_owned)
            .or(number(event, "type").map(brief))
            .unwrap_or("Event".into());
        let mut found = Stored {
            label,
            position: (latency - 1.0).max(0.0),
            length: number(event, "duration")
                .filter(|&length| length > 1.0)
                .unwrap_or(0.0),
            original: number(event, "urevent").map(|number| number as u64),
        };
        if matches!(found.label.as_str(), "boundary" | "-99")
            || number(event, "type") == Some(BOUNDARY_CODE)
        {
            // A boundary lies between two samples, and its duration is that of what was cut out.
            marked.breaks.push(found.position.ceil() as u64);
            found.length = 0.0;
        } else if text(event, "code") == Some(BAD_INTERVAL) {
            // An import from BrainVision keeps the marker's type as its code.
            if found.label != BAD_INTERVAL {
                found.label = format!("{BAD_INTERVAL}/{}", found.label);
            }
            let end = found.position + found.length;
            marked.bad_marks.push(BadMark {
                span_s: Interval::new(found.position / epochs.rate_hz, end / epochs.rate_hz),
                channel: number(event, "channel")
                    .and_then(|number| (number as usize).checked_sub(1)),
                label: found.label.clone(),
            });
        }
        stored.push(found);
    }
    let first_s = number(set, "xmin").filter(|_| epochs.count > 1);
    if let Some(first_s) = first_s {
        stored = once_each(stored, epochs, -first_s * epochs.rate_hz);
    }
    for event in stored {
        let onset_s = event.position / epochs.rate_hz;
        marked
            .events
            .push(onset_s, event.length / epochs.rate_hz, event.label)?;
    }
    if let Some(first_s) = first_s
        && marked.events.list.is_empty()
    {
        for epoch in 0..epochs.count {
            let onset_s = (epoch * epochs.points) as f64 / epochs.rate_hz - first_s;
            marked.events.push(onset_s, 0.0, "Time 0".into())?;
        }
    }
    Ok(marked)
}

/// Epochs that overlap each hold a copy of the events that they share. `zero` is the sample of an epoch's time 0.
///
/// The copy that stays is the one at time 0, and else the one soonest after it: a press belongs to the stimulus
/// before it. Bad marks and joins hold for every copy of the signal, so all of theirs stay.
fn once_each(stored: Vec<Stored>, epochs: &Epochs, zero: f64) -> Vec<Stored> {
    let points = epochs.points as f64;
    let distance = |event: &Stored| {
        let after = event.position % points - zero;
        if after > -1.0 {
            after.abs()
        } else {
            points - after
        }
    };
    let key = |event: &Stored| {
        let marker = Event {
            duration_s: event.length / epochs.rate_hz,
            ..Event::at(0.0, &event.label)
        };
        let holds_for_each = marker.is_about_signal();
        Some((event.original.filter(|_| !holds_for_each)?, marker.label))
    };
    let mut nearest: HashMap<(u64, String), f64> = HashMap::new();
    for event in &stored {
        if let Some(key) = key(event) {
            let least = nearest.entry(key).or_insert(f64::INFINITY);
            *least = least.min(distance(event));
        }
    }
    // Copies at one place in their epochs are no overlap: sets that were merged repeat their numbers.
    let stays = |event: &Stored| key(event).is_none_or(|key| distance(event) < nearest[&key] + 1.0);
    stored.into_iter().filter(stays).collect()
}

fn rejected(set: &Record, epochs: &Epochs) -> Result<Vec<BadMark>> {
    let Some(reject) = records(set, "reject").first().filter(|_| epochs.count > 1) else {
        return Ok(Vec::new());
    };
    let mut is_rejected = vec![false; epochs.count as usize];
    for name in REJECTIONS {
        let flags = numbers(reject, name)?;
        // A row of another length is left over from before some epochs were removed.
        if flags.len() == is_rejected.len() {
            for (is_rejected, flag) in is_rejected.iter_mut().zip(flags) {
                *is_rejected |= flag > 0.0;
            }
        }
    }
    let start_s = |epoch: u64| (epoch * epochs.points) as f64 / epochs.rate_hz;
    let flagged = (0..epochs.count).filter(|&epoch| is_rejected[epoch as usize]);
    let mark = |epoch: u64| BadMark {
        span_s: Interval::new(start_s(epoch), start_s(epoch + 1)),
        channel: None,
        label: "Rejected epoch".into(),
    };
    Ok(flagged.map(mark).collect())
}
