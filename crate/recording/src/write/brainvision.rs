//! Writes BrainVision: a header, markers, and 32-bit floats by time point.

use rolandic_common::Result;

use super::{Export, Extra, Sink};
use crate::events::{BAD_INTERVAL, Role};
use crate::{Clock, Layout, calendar};

/// 1 January 1985, which EDF too uses for a date that is not known.
const NO_DATE_S: i64 = 473_385_600;

fn field(text: &str) -> String {
    text.replace(char::is_control, " ").replace(',', "\\1")
}

fn markers(export: &mut Export, clock: &Clock, stimulus: Option<u64>) -> String {
    let mut lines: Vec<(u64, String)> = Vec::new();
    for segment in &clock.segments {
        let since_s =
            export.identity.start_after_s.max(0.0) + segment.start_s - clock.segments[0].start_s;
        let since_us = (since_s * 1e6).round() as i64;
        let [year, month, day, hour, minute, second] =
            calendar::parts(export.identity.start_s.unwrap_or(NO_DATE_S) + since_us / 1_000_000);
        let date = format!(
            ",{year}{month:02}{day:02}{hour:02}{minute:02}{second:02}{:06}",
            since_us % 1_000_000
        );
        let is_dated = export.identity.start_s.is_some() || clock.segments.len() > 1;
        lines.push((
            segment.first,
            format!(
                "New Segment,,{},1,0{}",
                segment.first + 1,
                if is_dated { &date } else { "" }
            ),
        ));
    }
    lines.extend(stimulus.map(|sample| (sample, format!("Time 0,,{},1,0", sample + 1))));
    for (sample, event) in export.on_samples(clock) {
        if event.label == "New Segment" || event.label == "Time 0" && stimulus.is_some() {
            continue;
        }
        let (kind, description) = if event.label == "Time 0" {
            ("Time 0", "")
        } else if event.role == Role::Bad {
            let description = event.label.trim_start_matches(BAD_INTERVAL);
            (BAD_INTERVAL, description.trim_start_matches('/'))
        } else if event.is_typed {
            ("Comment", event.label.as_str())
        } else {
            event
                .label
                .split_once('/')
                .unwrap_or(("Comment", &event.label))
        };
        let length = ((event.duration_s * clock.rate_hz).round() as u64).max(1);
        lines.push((
            sample,
            format!(
                "{},{},{},{length},{}",
                field(kind),
                field(description),
                sample + 1,
                event.row.map_or(0, |row| row + 1)
            ),
        ));
    }
    lines.sort_by_key(|(sample, _)| *sample);
    lines
        .iter()
        .zip(1..)
        .map(|((_, line), number)| format!("Mk{number}={line}\n"))
        .collect()
}

pub fn write(export: &mut Export, sink: Sink) -> Result<()> {
    let clock = export.one_clock("BrainVision")?;
    let [data_name, marker_name] = ["eeg", "vmrk"].map(|ending| {
        format!(
            "{}.{ending}",
            &export.name[..export.name.len() - ".vhdr".len()]
        )
    });
    let stimulus = match export.recording.layout() {
        Layout::Average {
            first_ms: Some(first_ms),
            ..
        } => clock.nearest(-first_ms / 1000.0).map(|(_, sample)| sample),
        _ => None,
    };
    export.report(if stimulus.is_some() {
        &[Extra::Date, Extra::Reference, Extra::Average]
    } else {
        &[Extra::Date, Extra::Reference]
    });
    if clock
        .gaps()
        .any(|(start, end)| end - start > 0.25 / clock.rate_hz)
    {
        export.lost("A gap becomes a new segment, whose marker has its time. Most readers, Rolandic too, lay segments end to end; EDF keeps their distance.");
    }
    let channel = |(row, name): (usize, &String)| {
        let unit =
            Some(export.channel(row).unit.replace("uV", "µV")).filter(|unit| !unit.is_empty());
        format!(
            "Ch{}={},{},1,{}\n",
            row + 1,
            field(name),
            field(&export.notes[row].reference),
            field(unit.as_deref().unwrap_or("n/a"))
        )
    };
    let (common, averaged) = (
        format!("[Common Infos]\nCodepage=UTF-8\nDataFile={data_name}\n"),
        if stimulus.is_some() {
            "Averaged=YES\n"
        } else {
            ""
        },
    );
    let header = format!(
        "Brain Vision Data Exchange Header File Version 1.0\n\n{common}MarkerFile={marker_name}\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n\
         NumberOfChannels={}\nDataPoints={}\nSamplingInterval={}\n{averaged}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n{}",
        export.names.len(),
        clock.samples(),
        1e6 / clock.rate_hz,
        export
            .names
            .iter()
            .enumerate()
            .map(channel)
            .collect::<String>(),
    );
    export.each_block(&clock, |_, _, rows| {
        let values = (0..rows[0].len()).flat_map(|at| rows.iter().map(move |row| row[at] as f32));
        sink(
            &data_name,
            &values.flat_map(f32::to_le_bytes).collect::<Vec<_>>(),
        )
    })?;
    let markers = format!(
        "Brain Vision Data Exchange Marker File, Version 1.0\n\n{common}\n[Marker Infos]\n{}",
        markers(export, &clock, stimulus)
    );
    sink(&marker_name, markers.replace('\n', "\r\n").as_bytes())?;
    sink(export.name, header.replace('\n', "\r\n").as_bytes())
}
