//! BESA's text averages: `.avr` with a row for each channel, and `.mul` with a row for each time point.

use std::rc::Rc;

use rolandic_common::text::{counted, decode, filled_lines, number, quoted};
use rolandic_common::{Code, Error, Result, Warning};

use super::samples::InMemory;
use super::{Contents, Context, Format};
use crate::positions::from_angles;
use crate::{Channel, Clock, File, Layout, limits};

pub(super) const FORMAT: Format = Format {
    name: "text .avr and .mul",
    recognises,
    read,
};

/// The header's words for the same five things.
struct Keys {
    format: &'static str,
    samples: &'static str,
    first_ms: &'static str,
    interval_ms: &'static str,
    per_microvolt: &'static str,
    channels: &'static str,
}

const AVR: Keys = Keys {
    format: "BESA avr",
    samples: "Npts",
    first_ms: "TSB",
    interval_ms: "DI",
    per_microvolt: "SB",
    channels: "Nchan",
};
const MUL: Keys = Keys {
    format: "BESA mul",
    samples: "TimePoints",
    first_ms: "BeginSweep[ms]",
    interval_ms: "SamplingInterval[ms]",
    per_microvolt: "Bins/uV",
    channels: "Channels",
};

fn keys_of(text: &str) -> Option<&'static Keys> {
    let first = text.split('=').next()?.trim();
    [&AVR, &MUL]
        .into_iter()
        .find(|keys| first.eq_ignore_ascii_case(keys.samples) && text.contains('='))
}

fn recognises(start: &[u8]) -> bool {
    keys_of(&decode(start)).is_some()
}

struct Header<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Header<'a> {
    /// Each `=` has a key as the last word before it, and a value as the first word after it.
    fn parse(line: &'a str) -> Self {
        let parts: Vec<&str> = line.split('=').collect();
        let pair = |sides: &[&'a str]| {
            Some((
                sides[0].split_whitespace().last()?,
                sides[1].split_whitespace().next()?,
            ))
        };
        Self(parts.windows(2).filter_map(pair).collect())
    }

    fn has(&self, key: &str) -> bool {
        self.0
            .iter()
            .any(|(name, _)| name.eq_ignore_ascii_case(key))
    }

    fn number(&self, key: &str, valid: fn(f64) -> bool) -> Result<f64> {
        let value = self
            .0
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(key))
            .and_then(|(_, value)| number(value));
        let message = || {
            format!(
                "Its first line has no usable {key}=. Correct the line, or export the average again."
            )
        };
        value
            .filter(|&value| valid(value))
            .ok_or_else(|| Error::damaged(message()))
    }

    fn count(&self, key: &str) -> Result<usize> {
        Ok(self.number(key, |value| value >= 1.0 && value.fract() == 0.0)? as usize)
    }
}

fn read(file: &File, Context { folder, .. }: &Context) -> Result<Contents> {
    let text = file.text()?;
    let keys = keys_of(&text)
        .ok_or_else(|| Error::damaged("Its first line is not a BESA header. Export it again."))?;
    let by_channel = keys.format == AVR.format;
    let mut lines = filled_lines(&text).peekable();
    let header = Header::parse(lines.next().map_or("", |(_, line)| line));
    let samples = header.count(keys.samples)?;
    let first_ms = header.number(keys.first_ms, |ms| ms.abs() < 1e9)?;
    let rate_hz = limits::check_rate(1000.0 / header.number(keys.interval_ms, |ms| ms > 0.0)?)?;
    let gain = 1.0 / header.number(keys.per_microvolt, |bins| bins > 0.0)?;
    let declared = (!by_channel || header.has(keys.channels))
        .then(|| limits::check_channels(header.count(keys.channels)?));
    let declared = declared.transpose()?;

    // Names may be numbers, so where they all are, only the count of lines tells whether the names are there.
    let rows = lines.clone().count();
    let are_names = |line: &str| match declared {
        _ if line.split_whitespace().any(|word| number(word).is_none()) => declared.is_some(),
        Some(count) => {
            line.split_whitespace().count() == count
                && rows != if by_channel { count } else { samples }
        }
        None => false,
    };
    let names = lines
        .next_if(|(_, line)| are_names(line))
        .map(|(_, line)| split_names(line, declared));

    let mut values = read_values(
        lines,
        if by_channel {
            samples
        } else {
            declared.unwrap_or(1)
        },
    )?;
    let expected = declared
        .unwrap_or(values.len().div_ceil(samples))
        .saturating_mul(samples);
    let mut warnings = Vec::new();
    if values.len() > expected {
        let message = format!(
            "It holds {} values where its header announces {expected}. Export it again.",
            values.len()
        );
        return Err(Error::damaged(message));
    }
    let cut = values.len() < expected;
    if cut && !text.ends_with(char::is_whitespace) {
        values.pop(); // It may have lost digits.
    }
    let data = if by_channel {
        InMemory::by_channel(&values, samples)
    } else {
        InMemory::by_time(&values, declared.unwrap_or(1))
    };
    let count = limits::check_channels(data.0.len())?;
    if data.samples() == 0 {
        return Err(Error::damaged(
            "It is cut off before its first whole row of values. Copy or export it again.",
        ));
    }
    if cut {
        let kept = format!(
            "{} of {}",
            counted(count, "channel"),
            counted(data.samples() as usize, "sample")
        );
        warnings.push(Warning::new(
            Code::CutOff,
            format!("The file is cut off. What is whole was read: {kept}."),
        ));
    }

    let clock = Rc::new(Clock::unpaused(rate_hz, data.samples(), []));
    let mut files = vec![file.clone()];
    let mut electrodes = names.map(|names| {
        names
            .into_iter()
            .map(|name| (name, None))
            .collect::<Vec<_>>()
    });
    if electrodes.is_none()
        && let Some(list) = ["elp", "ela"]
            .iter()
            .find_map(|ending| folder.companion(&format!("{}.{ending}", file.stem())))
    {
        electrodes = Some(read_electrodes(&list.text()?));
        files.push(list);
    }
    // A list may end with the reference electrode; any other mismatch would put names on the wrong rows.
    let total = declared.unwrap_or(count);
    let electrodes = electrodes
        .filter(|list| list.len() == total || (files.len() > 1 && list.len() == total + 1));
    if electrodes.is_none() {
        let message = format!(
            "No list of {total} channel names was found, so the channels are numbered. An .elp file of the same name supplies them."
        );
        warnings.push(Warning::new(Code::UnnamedChannels, message));
    }
    let channel = |index: usize| {
        let (name, position) = electrodes
            .as_ref()
            .map_or((format!("Ch{}", index + 1), None), |list| {
                list[index].clone()
            });
        Channel {
            position,
            ..Channel::new(&name, "uV", gain, 0.0, clock.clone())
        }
    };
    let layout = Layout::Average {
        first_ms: Some(first_ms),
        trials: None,
    };
    Ok(Contents {
        files,
        layout,
        warnings,
        ..Contents::new(keys.format, file, (0..count).map(channel).collect(), data)
    })
}

/// Names hold no spaces, unless tabs part them.
fn split_names(line: &str, count: Option<usize>) -> Vec<String> {
    let by_tab: Vec<String> = line
        .split('\t')
        .map(|name| name.trim().to_owned())
        .collect();
    if Some(by_tab.len()) == count {
        by_tab
    } else {
        line.split_whitespace().map(str::to_owned).collect()
    }
}

/// All values in order. Rows may wrap over several lines, but a row must not end inside a line: that would mean a
/// lost value, and would shift every later one.
fn read_values<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    row_length: usize,
) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    let mut lines = lines.peekable();
    while let Some((line_number, line)) = lines.next() {
        let row = values.len() / row_length;
        let mut words = line.split_whitespace().peekable();
        while let Some(word) = words.next() {
            match number(word) {
                Some(value) => values.push(value),
                None if words.peek().is_none() && lines.peek().is_none() => {}
                None => {
                    let message = format!(
                        "Line {line_number} has {} where a number belongs. Correct it, or export the average again.",
                        quoted(word)
                    );
                    return Err(Error::damaged(message));
                }
            }
        }
        if values.len() > (row + 1).saturating_mul(row_length) {
            let message = format!(
                "By line {line_number}, a row does not have the {row_length} values that the header announces. Export the average again."
            );
            return Err(Error::damaged(message));
        }
    }
    Ok(values)
}

/// An `.elp` or `.ela` list: an optional type, a name, and in `.elp` two angles.
fn read_electrodes(text: &str) -> Vec<(String, Option<[f64; 3]>)> {
    let electrode = |(_, line): (usize, &str)| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let typed =
            words.len() > 1 && ["EEG", "SCP", "POL", "ICR", "REF", "MEG"].contains(&words[0]);
        let words = &words[usize::from(typed)..];
        let angle = |at: usize| number(words.get(at)?);
        Some((
            (*words.first()?).to_owned(),
            angle(1)
                .zip(angle(2))
                .map(|(theta, phi)| from_angles(theta, phi)),
        ))
    };
    filled_lines(text).filter_map(electrode).collect()
}
