//! Tables of samples, with a row for each time point.

mod apps;
mod brainflow;
mod columns;
mod counter;
mod emotiv;
mod heading;
mod losses;
mod timing;

use std::rc::Rc;

use rolandic_common::text::{decode, filled_lines, listed};
use rolandic_common::{Code, Error, Result, Warning};

use self::columns::Body;
use self::heading::{Heading, Role};
use super::samples::InMemory;
use super::{Contents, Context, Format};
use crate::table::{Decimal, Rows};
use crate::{Channel, File, Kind, limits};

pub(super) const FORMAT: Format = Format {
    name: "tables of samples",
    recognises,
    read,
};
const NAME: &str = "Table";

/// Text in which most of the last lines hold a number.
fn recognises(start: &[u8]) -> bool {
    if crate::archive::is_workbook(start) {
        return true;
    }
    let text = decode(start);
    let lines: Vec<&str> = filled_lines(&text).map(|(_, line)| line).collect();
    let has_number = |line: &&&str| {
        let mut cells = line
            .split([',', ';', '\t', '|'])
            .map(|cell| cell.trim().trim_matches('"'));
        let words = line.split_whitespace().map(|word| {
            if Decimal::Either.parse(word).is_some() {
                1
            } else {
                -1
            }
        });
        cells.any(|cell| Decimal::Either.parse(cell).is_some()) || words.sum::<i32>() >= 0
    };
    let last = &lines[lines.len() / 2..];
    let is_text = !text.contains(|c: char| c.is_control() && !"\t\r\n\u{1a}".contains(c));
    is_text
        && !text.trim_start().starts_with(['{', '<'])
        && 2 * last.iter().filter(has_number).count() > last.len()
}

/// A table that gives no signals still opens, since it may be meant for statistics. It keeps the reason.
fn read(file: &File, context: &Context) -> Result<Contents> {
    limits::check_text(file)?;
    let of_sheets =
        crate::table::sheet(file, &context.settings.sheet)?.and_then(|sheet| sheet.warning);
    let contents = read_samples(file, context).or_else(|error| match error.code {
        Code::Cancelled | Code::UnreadableFile => Err(error),
        _ => Ok(Contents {
            question: Some(error),
            ..Contents::new(NAME, file, Vec::new(), InMemory(Vec::new()))
        }),
    });
    let mut contents = Contents {
        is_table: true,
        ..contents?
    };
    contents.warnings.extend(of_sheets);
    Ok(contents)
}

fn read_samples(file: &File, context: &Context) -> Result<Contents> {
    let rows = Rows::open(file, context.settings)?;
    let mut warnings = Vec::new();
    let mut heading = Heading::find(&rows, context.settings, &mut warnings)?;
    let format = if emotiv::first_line(&rows.head).is_some() {
        emotiv::describe(&mut heading, &mut warnings);
        emotiv::NAME
    } else if let Some(app) = apps::describe(&mut heading, &rows.text, file) {
        app
    } else {
        brainflow::describe(&mut heading, &rows, &mut warnings).map_or(NAME, |()| brainflow::NAME)
    };
    let mut body = Body::read(&rows, &heading, context.progress, &mut warnings)?;
    let timeline = timing::timeline(&heading, &mut body, context.settings, &mut warnings)?;
    let events = body.events(&mut heading, timeline.clock.rate_hz, |row| {
        timeline.time_of_row_s(row)
    })?;
    if format == apps::MIND_MONITOR && timeline.clock.rate_hz < 100.0 {
        let message = "Mind Monitor saved too few rows a second for EEG. Set its recording interval to Constant.";
        warnings.push(Warning::new(Code::LowRate, message));
    }

    let clock = Rc::new(timeline.clock.clone());
    let (mut channels, mut values, mut unused) = (Vec::new(), Vec::new(), Vec::new());
    for (column, read) in heading
        .columns
        .iter()
        .zip(body.columns)
        .filter(|(column, _)| column.role == Role::Signal)
    {
        if read.values.iter().all(|value| value.is_nan()) {
            unused.extend(read.first_text.map(|_| column.name.as_str()));
            continue;
        }
        warnings.extend(read.warning(&column.name));
        let unit = Some(&column.unit)
            .filter(|unit| !unit.is_empty())
            .unwrap_or(&context.settings.unit);
        let channel = Channel::new(
            &column.name,
            unit,
            column.gain,
            column.offset,
            clock.clone(),
        );
        channels.push(Channel {
            kind: column.kind.unwrap_or_else(|| kind_of(&channel)),
            ..channel
        });
        values.push(timeline.evenly(read.values));
    }
    if limits::check_channels(channels.len())? == 0 {
        return Err(Error::new(
            Code::NoChannels,
            "It has no column of samples. Check the setting separator and the setting decimal.",
        ));
    }
    if !unused.is_empty() {
        warnings.push(Warning::new(
            Code::UnusedColumns,
            format!("Left out, for holding text: {}.", listed(unused)),
        ));
    }
    Ok(Contents {
        events,
        warnings,
        may_be_inverted: heading.may_be_inverted,
        ..Contents::new(format, file, channels, InMemory(values))
    })
}

/// A table seldom states units, so there an electrode's or an axis's name is enough.
fn kind_of(channel: &Channel) -> Kind {
    let name = channel.name.to_lowercase();
    let site = name
        .strip_suffix('z')
        .unwrap_or(name.trim_end_matches(|c: char| c.is_ascii_digit()));
    let sites = [
        "fp", "af", "f", "fc", "ft", "c", "t", "cp", "tp", "p", "po", "o",
    ];
    match channel.kind {
        Kind::Other if ["x", "y", "z", "ax", "ay", "az"].contains(&name.as_str()) => Kind::Motion,
        Kind::Other if channel.unit.is_empty() && site != name && sites.contains(&site) => {
            Kind::Eeg
        }
        // Its codes have become events already, if it had any.
        Kind::Trigger => Kind::Other,
        kind => kind,
    }
}
