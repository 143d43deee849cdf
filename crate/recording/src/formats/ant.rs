//! ANT's averages: EEProbe's binary `.avr`, and ASA's `.msr`.

use std::rc::Rc;

use rolandic_common::text::{decode, filled_lines, number, quoted};
use rolandic_common::{Code, Error, Result};

use super::fields::Fields;
use super::ini::bad_value;
use super::samples::{Encoding, InMemory};
use super::{Contents, Context, Format, renamed_companion};
use crate::{Channel, Clock, File, Layout, limits};

pub(super) const EEPROBE: Format = Format {
    name: "binary .avr",
    recognises: |start| start.starts_with(&[38, 0, 16, 0]),
    read: read_binary,
};
/// A file of electrodes has NumberPositions too.
pub(super) const ASA: Format = Format {
    name: "ASA .msr",
    recognises: |start| after(&decode(start), "NumberTimesteps").is_some(),
    read: read_text,
};

fn floats(file: &File, start: u64, count: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    Encoding::F32.decode(&file.read(start..start + 4 * count as u64)?, 1, &mut values);
    Ok(values)
}

fn average(
    format: &'static str,
    file: &File,
    names: &[String],
    unit: &str,
    [first_ms, step_ms]: [f64; 2],
    data: InMemory,
) -> Result<Contents> {
    if data.samples() == 0 || !(-1e9..1e9).contains(&first_ms) {
        return Err(Error::damaged(
            "Its header gives no samples, or no time for the first. Export the average again.",
        ));
    }
    let clock = Rc::new(Clock::unpaused(
        limits::check_rate(1000.0 / step_ms)?,
        data.samples(),
        [],
    ));
    let channels = names
        .iter()
        .map(|name| Channel::new(name, unit, 1.0, 0.0, clock.clone()))
        .collect();
    Ok(Contents {
        layout: Layout::Average {
            first_ms: Some(first_ms),
            trials: None,
        },
        ..Contents::new(format, file, channels, data)
    })
}

fn read_binary(file: &File, _: &Context) -> Result<Contents> {
    let head = file.read(0..38)?;
    let (count, samples) = (
        limits::check_channels(head.u16(4).into())?,
        usize::from(head.u16(6)),
    );
    if 4 * (count * samples) as u64 > file.size() {
        return Err(Error::damaged(
            "It is cut off before the end of its samples. Copy it again.",
        ));
    }
    let table = file.read(38..38 + 16 * count as u64)?;
    let name = |entry: &[u8]| {
        decode(
            entry[..10]
                .split(|&byte| byte == 0)
                .next()
                .unwrap_or_default(),
        )
        .into_owned()
    };
    let rows = table
        .chunks(16)
        .map(|entry| floats(file, entry.u32(10).into(), samples))
        .collect::<Result<_>>()?;
    // 0.1 in 32 bits is not 0.1 in 64, and would move a sample out of a window that ends on it.
    let times_ms = [12, 16].map(|at| {
        (head.f32(at) as f32)
            .to_string()
            .parse()
            .unwrap_or(f64::NAN)
    });
    let mut contents = average(
        "EEProbe avr",
        file,
        &table.chunks(16).map(name).collect::<Vec<_>>(),
        "uV",
        times_ms,
        InMemory(rows),
    )?;
    contents.layout = Layout::Average {
        first_ms: Some(times_ms[0]),
        trials: Some(head.u16(8).saturating_sub(head.u16(10)).into()).filter(|&trials| trials > 0),
    };
    Ok(contents)
}

/// The words that follow the line's first word `key`, to the end of the text.
fn after<'a>(text: &'a str, key: &'a str) -> Option<impl Iterator<Item = &'a str>> {
    let words =
        |(_, line): (usize, &'a str)| line.split(['=', ' ', '\t']).filter(|word| !word.is_empty());
    let lines = filled_lines(text).filter(|(_, line)| !line.starts_with(['#', ';']));
    let mut rest = lines
        .skip_while(move |&line| {
            !words(line)
                .next()
                .is_some_and(|first| first.eq_ignore_ascii_case(key))
        })
        .flat_map(words);
    rest.next().map(|_| rest)
}

fn read_text(file: &File, &Context { folder, .. }: &Context) -> Result<Contents> {
    let text = file.text()?;
    let word = |key: &'static str| {
        after(&text, key)
            .and_then(|mut words| words.next())
            .ok_or_else(|| bad_value(key, None))
    };
    let count = |key: &'static str| {
        word(key).and_then(|word| {
            word.parse::<u32>()
                .ok()
                .filter(|&count| count > 0)
                .ok_or_else(|| bad_value(key, Some(word)))
        })
    };
    let (channels, samples) = (
        limits::check_channels(count("NumberPositions")? as usize)?,
        count("NumberTimesteps")? as usize,
    );
    let unit_ms = match word("UnitTime")? {
        "ms" => 1.0,
        "s" => 1000.0,
        other => return Err(bad_value("UnitTime", Some(other))),
    };
    // The first time, the step in brackets, and the last time.
    let steps = after(&text, "Timesteps")
        .map(|words| words.take(5).collect::<Vec<_>>().join(" "))
        .unwrap_or_default();
    let mut times = steps
        .split(['(', ')'])
        .map(|part| number(part).map_or(f64::NAN, |time| time * unit_ms));
    let times_ms = [(); 2].map(|()| times.next().unwrap_or(f64::NAN));
    let names: Vec<String> = after(&text, "Labels")
        .into_iter()
        .flatten()
        .take(channels)
        .map(String::from)
        .collect();
    if names.len() < channels
        || names
            .iter()
            .any(|name| ["Values", "Timesteps", "UnitMeas"].contains(&name.as_str()))
    {
        return Err(Error::damaged(format!(
            "It does not list the Labels of its {channels} channels. Export the average again."
        )));
    }
    let (total, mut warnings) = (channels.saturating_mul(samples), Vec::new());
    let mut files = vec![file.clone()];
    let values: Vec<f64> = if number(word("Values")?).is_some() {
        after(&text, "Values")
            .into_iter()
            .flatten()
            .map_while(number)
            .collect()
    } else {
        let missing = || {
            Error::new(
                Code::MissingFile,
                format!(
                    "Its values are in {}, which is missing. Open the two together.",
                    quoted(word("Values").unwrap_or_default())
                ),
            )
        };
        files.push(
            renamed_companion(file, word("Values")?, folder, &mut warnings).ok_or_else(missing)?,
        );
        floats(
            &files[1],
            0,
            (files[1].size() / 4).min(total as u64 + 1) as usize,
        )?
    };
    if values.len() != total {
        return Err(Error::damaged(format!(
            "It announces {channels} channels of {samples} values, and has other than that many. Export the average again."
        )));
    }
    Ok(Contents {
        files,
        warnings,
        ..average(
            "ASA msr",
            file,
            &names,
            word("UnitMeas")?,
            times_ms,
            InMemory::by_channel(&values, samples),
        )?
    })
}
