//! Writes a table of samples, and BESA's text average. Numbers keep the seven digits of a 32-bit float.

use std::fmt::Write;

use rolandic_common::text::{counted, inert, listed};
use rolandic_common::{Error, Result};

use super::{Export, Extra, Sink};
use crate::Layout;

/// An average is written channel by channel, so all of it is held at once.
const MOST_VALUES: u64 = 20_000_000;

fn cell(text: &str) -> String {
    let text = inert(text.replace(char::is_control, " "));
    if text.contains([',', '"', ';']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// A gap is a jump in the time column, and a missing value is an empty cell.
pub fn csv(export: &mut Export, sink: Sink) -> Result<()> {
    let clock = export.one_clock("A table")?;
    export.report(&[]);
    if export.events.iter().any(|event| event.duration_s > 0.0) {
        export.lost("A table has no place for the events' durations.");
    }
    if clock.gaps().any(|(start, end)| end - start < 0.25) {
        export.lost("A break of under 0.25 s shows only in the time column, and is bridged when the table is read. EDF and BrainVision keep it.");
    }
    let events = export.on_samples(&clock);
    if events.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        export.lost("Events on one sample share a cell, with a plus between them.");
    }
    let title = |(row, name): (usize, &String)| match export.channel(row).unit.as_str() {
        "" => cell(name),
        unit => cell(&format!("{name} ({unit})")),
    };
    let titles = ["Time (s)".into()]
        .into_iter()
        .chain(export.names.iter().enumerate().map(title))
        .chain((!events.is_empty()).then(|| "Event".into()));
    sink(
        export.name,
        (titles.collect::<Vec<String>>().join(",") + "\n").as_bytes(),
    )?;
    let (has_events, mut events) = (!events.is_empty(), events.iter().peekable());
    export.each_block(&clock, |start_s, first, rows| {
        let mut text = String::new();
        for at in 0..rows[0].len() {
            let time_s = start_s - clock.segments[0].start_s + at as f64 / clock.rate_hz;
            // Writing to a string cannot fail.
            let _ = write!(text, "{}", (time_s * 1e9).round() / 1e9);
            for value in rows.iter().map(|row| row[at] as f32) {
                let _ = if value.is_nan() {
                    write!(text, ",")
                } else {
                    write!(text, ",{value}")
                };
            }
            let here =
                std::iter::from_fn(|| events.next_if(|(sample, _)| *sample <= first + at as u64));
            let labels: Vec<String> = here.map(|(_, event)| export.label_in_full(event)).collect();
            let _ = if has_events {
                writeln!(text, ",{}", cell(&labels.join(" + ")))
            } else {
                writeln!(text)
            };
        }
        sink(export.name, text.as_bytes())
    })
}

pub fn avr(export: &mut Export, sink: Sink) -> Result<()> {
    let clock = export.one_clock("An .avr file")?;
    if clock.segments.len() > 1 || clock.samples() * export.names.len() as u64 > MOST_VALUES {
        return Err(Error::unsupported(
            "An .avr file holds one unbroken stretch of at most 20 million values. Choose one with range_s, or write EDF.",
        ));
    }
    let rows = export.read(clock.segments[0].start_s, clock.end_s(), |_| {
        clock.samples() as usize
    })?;
    if rows.iter().flatten().any(|value| value.is_nan()) {
        return Err(Error::unsupported(
            "An .avr file cannot hold missing values. Leave those channels or times out, or write CSV.",
        ));
    }
    export.report(&[Extra::Average]);
    let first_ms = match export.recording.layout() {
        Layout::Average { first_ms, .. } => {
            first_ms.unwrap_or(0.0) + 1000.0 * clock.segments[0].start_s
        }
        Layout::Raw => {
            export.lost("This is no average, but an .avr file is read as one, with the stimulus at its first sample.");
            0.0
        }
    };
    let names: Vec<String> = export
        .names
        .iter()
        .map(|name| name.replace(char::is_whitespace, "_"))
        .collect();
    let others = listed(
        (0..names.len())
            .filter(|&row| export.channel(row).unit != "uV")
            .map(|row| &names[row]),
    );
    let losses = [
        (names != export.names).then(|| "Spaces in the channels' names become underscores.".into()),
        (!others.is_empty())
            .then(|| format!("An .avr file has only µV, so it misstates the unit of {others}.")),
        (!export.events.is_empty()).then(|| {
            format!(
                "An .avr file has no place for the {}.",
                counted(export.events.len(), "event")
            )
        }),
    ];
    losses
        .into_iter()
        .flatten()
        .for_each(|message: String| export.lost(message));
    let heading = format!(
        "Npts= {} TSB= {first_ms} DI= {} SB= 1 SC= 1 Nchan= {}\n{}\n",
        clock.samples(),
        1000.0 / clock.rate_hz,
        names.len(),
        names.join(" ")
    );
    sink(export.name, heading.as_bytes())?;
    rows.iter().try_for_each(|row| {
        sink(
            export.name,
            (row.iter()
                .map(|&value| (value as f32).to_string())
                .collect::<Vec<_>>()
                .join(" ")
                + "\n")
                .as_bytes(),
        )
    })
}
