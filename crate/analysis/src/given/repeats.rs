//! The same recording, given twice.

use rolandic_common::settings::{Control, Field, Gesture, NamedSpan, SettingValue, Span};
use rolandic_common::{Code, Progress, Result};
use rolandic_recording::{Kind, Recording};
use rolandic_signal::moments::extent;

use super::Given;
use crate::log::Log;

/// Two recordings are compared in this many windows of this many samples.
const WINDOWS: u64 = 8;
const WINDOW_SAMPLES: u64 = 256;
/// A copy in another format differs by its rounding: under this share of what a window spans.
const ROUNDING_SHARE: f64 = 0.01;

/// Whether the two hold the same samples and stimuli, in whatever files.
fn is_same(a: &Recording, b: &Recording) -> Result<bool> {
    let signals = |recording: &Recording| {
        let indices = (0..recording.channels().len())
            .filter(|&index| recording.channels()[index].kind != Kind::Trigger);
        recording
            .by_clock(indices)
            .into_iter()
            .next()
            .unwrap_or_default()
    };
    let own = signals(a);
    let other = signals(b);
    if own.is_empty() || own.len() != other.len() {
        return Ok(false);
    }
    let samples = a.channels()[own[0]].clock.samples();
    let count =
        |recording: &Recording| Ok(recording.events(Progress::silent())?.stimuli().list.len());
    let rates = a.channels()[own[0]].rate_hz() / b.channels()[other[0]].rate_hz();
    if (rates - 1.0).abs() > ROUNDING_SHARE
        || samples != b.channels()[other[0]].clock.samples()
        || count(a)? != count(b)?
    {
        return Ok(false);
    }
    for window in 0..WINDOWS {
        let start = window * samples / WINDOWS;
        let range = start..samples.min(start + WINDOW_SAMPLES);
        for (x, y) in a
            .read(&own, range.clone())?
            .iter()
            .zip(&b.read(&other, range)?)
        {
            let (low, high) = extent(x.iter().copied());
            let differs = |(x, y): (&f64, &f64)| {
                (x - y).abs() > ROUNDING_SHARE * (high - low) || x.is_nan() != y.is_nan()
            };
            if x.iter().zip(y).any(differs) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The settings that hold one value for each run.
fn by_run(
    given: &Given,
    fields: &[Field],
) -> Vec<(&'static str, Vec<rolandic_common::settings::Value>)> {
    let is_by_run = |field: &&Field| {
        field.control == Some(Control::EachRun)
            || matches!(field.gesture, Some(Gesture::PatientScreens(_)))
    };
    let lists = fields.iter().filter(is_by_run).filter_map(|field| {
        let values = rolandic_common::settings::items(given.settings.get(field.key)?, &[',']);
        (values.len() == given.runs.len()).then_some((field.key, values))
    });
    lists.collect()
}

/// Drops the run at `later`. Its spans go to its twin at `earlier`.
fn remove(given: &mut Given, later: usize, earlier: usize, fields: &[Field]) -> Result<()> {
    for (key, mut values) in by_run(given, fields) {
        values.remove(later);
        given.settings.insert(key.into(), values.into());
    }
    let renumber = |span: &mut Span| {
        span.run = span.run.map(|run| match (run as usize - 1).cmp(&later) {
            std::cmp::Ordering::Less => run,
            std::cmp::Ordering::Equal => earlier as u32 + 1,
            std::cmp::Ordering::Greater => run - 1,
        });
    };
    for field in fields {
        let value = match field.gesture {
            Some(Gesture::BadSpans | Gesture::KeptSpans) => {
                let mut spans: Vec<Span> = field.read(&given.settings)?;
                spans.iter_mut().for_each(renumber);
                spans.to_value()
            }
            Some(Gesture::Conditions) => {
                let mut spans: Vec<NamedSpan> = field.read(&given.settings)?;
                spans.iter_mut().for_each(|named| renumber(&mut named.span));
                spans.to_value()
            }
            _ => continue,
        };
        given.settings.insert(field.key.into(), value);
    }
    given.runs.remove(later);
    given.places.remove(later);
    Ok(())
}

/// A repeat would count the same noise twice, and so pass it for a response. It stays only where the user has given the
/// two different sides or conditions, which are not pooled.
pub(super) fn drop_repeats(given: &mut Given, fields: &[Field], log: &mut Log) -> Result<()> {
    for later in (1..given.runs.len()).rev() {
        for earlier in 0..later {
            if !is_same(given.runs[earlier], given.runs[later])? {
                continue;
            }
            let names = [earlier, later].map(|index| given.runs[index].name());
            let what = if names[0] == names[1] {
                format!("{} was given more than once", names[0])
            } else {
                format!("{} holds the same recording as {}", names[1], names[0])
            };
            if by_run(given, fields)
                .iter()
                .any(|(_, values)| values[earlier] != values[later])
            {
                log.warn(
                    Code::RepeatedRecording,
                    format!("{what}, so it is compared with itself. Check the files."),
                );
                continue;
            }
            log.warn(Code::RepeatedRecording, format!("{what}, and counts once."));
            remove(given, later, earlier, fields)?;
            break;
        }
    }
    Ok(())
}
