//! BrainVision's marker file.

use rolandic_common::settings::Interval;
use rolandic_common::text::counted;
use rolandic_common::{Code, Result, Warning};

use crate::events::BAD_INTERVAL;
use crate::formats::ini::{Ini, fields};
use crate::{BadMark, Events, calendar};

#[derive(Default)]
pub struct Markers {
    pub events: Events,
    pub bad_marks: Vec<BadMark>,
    /// The samples at which a new segment begins.
    pub breaks: Vec<u64>,
    /// The sample of the first "Time 0".
    pub time_zero: Option<u64>,
    /// The date of the first sample.
    pub start_s: Option<i64>,
    pub start_fraction_s: f64,
}

pub fn read(text: &str, rate_hz: f64, samples: u64) -> Result<Markers> {
    let mut markers = Markers::default();
    let (mut broken, mut late) = (0, 0);
    for (_, value) in Ini::parse(text).section("Marker Infos") {
        let fields = fields(value);
        let whole = |at: usize| fields.get(at)?.trim().parse::<u64>().ok();
        // Positions count from 1, though some exporters write 0 for the start. A line that ends at its position
        // may have been cut inside it.
        let Some(sample) = whole(2)
            .filter(|_| fields.len() > 3)
            .map(|position| position.saturating_sub(1))
        else {
            broken += 1;
            continue;
        };
        if sample >= samples {
            late += 1;
            continue;
        }
        let (kind, description) = (fields[0].trim(), fields[1].trim());
        if kind.eq_ignore_ascii_case("New Segment") {
            markers.breaks.push(sample);
            if sample == 0 {
                let part = |at: std::ops::Range<usize>| fields.get(5)?.trim().get(at)?.parse().ok();
                markers.start_s =
                    calendar::seconds([0..4, 4..6, 6..8, 8..10, 10..12, 12..14].map(part));
                if markers.start_s.is_some() {
                    markers.start_fraction_s = part(14..20).unwrap_or(0) as f64 / 1e6;
                }
                continue;
            }
        } else if kind.eq_ignore_ascii_case("Time 0") {
            markers.time_zero.get_or_insert(sample);
        }
        let label = if kind.is_empty() || description.is_empty() {
            format!("{kind}{description}")
        } else {
            format!("{kind}/{description}")
        };
        // A marker of one sample is a point in time.
        let length = whole(3).filter(|&length| length > 1).unwrap_or(0);
        let onset_s = sample as f64 / rate_hz;
        let duration_s = length as f64 / rate_hz;
        if kind.eq_ignore_ascii_case(BAD_INTERVAL) {
            // Channels count from 1, and 0 stands for all.
            let channel = whole(4).and_then(|number| usize::try_from(number).ok()?.checked_sub(1));
            markers.bad_marks.push(BadMark {
                span_s: Interval::new(onset_s, onset_s + duration_s),
                channel,
                label: label.clone(),
            });
        }
        markers.events.push(onset_s, duration_s, label)?;
    }
    for (count, problem) in [
        (broken, "without a readable position"),
        (late, "past the end of the data"),
    ] {
        if count > 0 {
            let message = format!(
                "The marker file has {} {problem}. The rest were read.",
                counted(count, "marker")
            );
            markers
                .events
                .warnings
                .push(Warning::new(Code::DamagedEvents, message));
        }
    }
    Ok(markers)
}
