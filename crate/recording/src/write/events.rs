//! The events of a new file. Bad marks and joins become events too, however the old file held them.

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};
use serde::Deserialize;
use ts_rs::TS;

use crate::events::Role;
use crate::{Event, Recording};

/// How EEGLAB marks a join.
const JOIN: &str = "boundary";

/// What a reader marked on the traces, to be written among the events.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct Annotation {
    pub onset_s: f64,
    pub duration_s: f64,
    pub text: String,
    /// The name of the channel that it is about.
    pub channel: Option<String>,
}

#[derive(Clone)]
pub struct Marker {
    /// In the recording's own time.
    pub onset_s: f64,
    pub duration_s: f64,
    pub label: String,
    pub role: Role,
    /// For a mark of one channel: that channel's place among those that are written.
    pub row: Option<usize>,
    /// Whether a reader typed the label, so that a slash in it parts no type from a description.
    pub is_typed: bool,
}

impl From<Event> for Marker {
    fn from(event: Event) -> Self {
        Self {
            role: event.role(),
            onset_s: event.onset_s,
            duration_s: event.duration_s,
            label: event.label,
            row: None,
            is_typed: false,
        }
    }
}

/// Those in `range_s`, in order of time.
pub fn within(
    recording: &Recording,
    channels: &[usize],
    range_s: Interval,
    progress: Progress,
) -> Result<Vec<Marker>> {
    let events = recording.events(progress)?.list.iter();
    let mut markers: Vec<Marker> = events.cloned().map(Marker::from).collect();
    markers.retain(|marker| marker.role != Role::Bad);
    let rate_hz = recording.channels()[channels[0]].rate_hz();
    add_joins(&mut markers, &recording.joins_s(progress)?, rate_hz);
    markers.retain(|marker| range_s.holds(marker.onset_s));
    for mark in recording.bad_marks(progress)? {
        let row = channels
            .iter()
            .position(|&index| Some(index) == mark.channel);
        // A stretch that began before the part is still bad within it.
        let onset_s = mark.span_s.start.max(range_s.start);
        let end_s = mark.span_s.end.min(range_s.end);
        if end_s <= onset_s || (mark.channel.is_some() && row.is_none()) {
            continue;
        }
        let mut event = Event {
            onset_s,
            duration_s: end_s - onset_s,
            label: mark.label,
        };
        if event.role() != Role::Bad {
            event.label.insert_str(0, "BAD ");
        }
        markers.push(Marker {
            row,
            ..event.into()
        });
    }
    markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    Ok(markers)
}

/// Adds what of `annotations` lies in `range_s`. `markers` are in order of time, and stay so.
pub fn annotate(
    markers: &mut Vec<Marker>,
    annotations: &[Annotation],
    names: &[&str],
    range_s: Interval,
) {
    for annotation in annotations {
        let onset_s = annotation.onset_s.max(range_s.start);
        let end_s = (annotation.onset_s + annotation.duration_s).min(range_s.end);
        if !range_s.holds(annotation.onset_s) && end_s <= onset_s {
            continue;
        }
        let channel = annotation.channel.as_deref();
        let event = Event {
            onset_s,
            duration_s: (end_s - onset_s).max(0.0),
            label: annotation.text.clone(),
        };
        markers.push(Marker {
            row: names.iter().position(|&name| Some(name) == channel),
            is_typed: true,
            ..event.into()
        });
    }
    markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
}

/// Marks each of `joins_s` that has no marker within a sample. `markers` are in order of time, and stay so.
pub fn add_joins(markers: &mut Vec<Marker>, joins_s: &[f64], rate_hz: f64) {
    let marked = markers.iter().filter(|marker| marker.role == Role::Join);
    let marked_s: Vec<f64> = marked.map(|marker| marker.onset_s).collect();
    let unmarked = joins_s
        .iter()
        .filter(|&&join_s| !crate::marks::has_near(&marked_s, join_s, 1.0 / rate_hz));
    markers.extend(unmarked.map(|&join_s| Marker::from(Event::at(join_s, JOIN))));
    markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
}
