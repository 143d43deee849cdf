//! The time-stamped annotation lists (TALs) of EDF+.

use rolandic_common::text::{counted, decode, number};
use rolandic_common::{Code, Result, Warning};
use serde::{Deserialize, Serialize};

use crate::{Events, limits};

const TEXT_END: u8 = 20;
const DURATION: u8 = 21;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Annotation {
    pub onset_s: f64,
    pub duration_s: f64,
    pub text: String,
}

/// Those of some data records.
#[derive(Default, Serialize, Deserialize)]
pub struct Annotations {
    list: Vec<Annotation>,
    /// The lists that could not be read.
    broken: usize,
}

impl Annotations {
    /// Adds those of one record, with times counted from `origin_s`.
    pub(super) fn read(&mut self, bytes: &[u8], origin_s: f64) -> Result<()> {
        let (found, broken) = parse(bytes);
        self.broken += broken;
        self.list.extend(found.into_iter().map(|found| Annotation {
            onset_s: found.onset_s - origin_s,
            ..found
        }));
        limits::check_events(self.list.len())
    }

    /// `parts` are those of the whole file, in order.
    pub(crate) fn add_to(events: &mut Events, parts: Vec<Self>) -> Result<()> {
        let broken: usize = parts.iter().map(|part| part.broken).sum();
        for found in parts.into_iter().flat_map(|part| part.list) {
            events.push(found.onset_s, found.duration_s, found.text)?;
        }
        if broken > 0 {
            let message = format!(
                "{} could not be read, and the rest were.",
                counted(broken, "annotation list")
            );
            events
                .warnings
                .push(Warning::new(Code::DamagedEvents, message));
        }
        Ok(())
    }
}

/// An onset, which has to be signed, and a duration.
fn timing(field: &[u8]) -> Option<(f64, f64)> {
    let seconds = |digits: &[u8]| {
        number(std::str::from_utf8(digits).ok()?).filter(|seconds| seconds.abs() < 1e12)
    };
    let mut parts = field.splitn(2, |&byte| byte == DURATION);
    let onset_s = seconds(
        parts
            .next()
            .filter(|onset| matches!(onset.first(), Some(b'+' | b'-')))?,
    )?;
    Some((
        onset_s,
        parts.next().and_then(seconds).unwrap_or(0.0).max(0.0),
    ))
}

/// When a data record starts: the onset of the first list in its first annotation signal.
pub fn record_start_s(bytes: &[u8]) -> Option<f64> {
    let end = bytes.iter().position(|&byte| byte == TEXT_END)?;
    Some(timing(&bytes[..end])?.0)
}

/// One annotation for each text in `bytes`, and the number of lists that could not be read.
pub fn parse(bytes: &[u8]) -> (Vec<Annotation>, usize) {
    let (mut annotations, mut broken) = (Vec::new(), 0);
    for list in bytes
        .split(|&byte| byte == 0)
        .filter(|list| !list.is_empty())
    {
        let mut fields: Vec<&[u8]> = list.split(|&byte| byte == TEXT_END).collect();
        // Nihon Kohden leaves out the NUL after the time-keeping list, so the next onset looks like a text.
        if fields.len() > 4 && fields[1].is_empty() && timing(fields[2]).is_some() {
            fields.drain(..2);
        }
        let Some((onset_s, duration_s)) = timing(fields[0]) else {
            broken += 1;
            continue;
        };
        let texts = fields[1..].iter().filter(|text| !text.is_empty());
        annotations.extend(texts.map(|text| Annotation {
            onset_s,
            duration_s,
            text: decode(text).into_owned(),
        }));
    }
    (annotations, broken)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(bytes: &[u8]) -> Vec<(f64, f64, String)> {
        parse(bytes)
            .0
            .into_iter()
            .map(|found| (found.onset_s, found.duration_s, found.text))
            .collect()
    }

    #[test]
    fn each_text_of_a_list_is_an_event_in_its_own_encoding() {
        let events = found(b"+0\x14\x14\0+1.5\x152\x14caf\xe9\x14caf\xc3\xa9\x14\0\0");
        assert_eq!(
            events,
            [(1.5, 2.0, "café".into()), (1.5, 2.0, "café".into())]
        );
    }

    #[test]
    fn a_signed_number_after_the_time_keeping_text_starts_a_new_list() {
        assert_eq!(
            found(b"+1\x14\x14+1.14\x14A1+A2 OFF\x14\0"),
            [(1.14, 0.0, "A1+A2 OFF".into())]
        );
        assert_eq!(found(b"+1\x14\x14+5\x14\0"), [(1.0, 0.0, "+5".into())]);
    }

    #[test]
    fn a_broken_list_is_counted_and_the_next_is_read() {
        let (annotations, broken) = parse(b"junk\x14text\x14\0+2\x14ok\x14\0");
        assert_eq!((annotations.len(), broken), (1, 1));
    }
}
