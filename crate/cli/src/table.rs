//! Results as text for a terminal.

use rolandic_analysis::{Measure, Outcome};
use rolandic_common::text::{brief, counted, listed, unit_symbol};
use rolandic_common::{Result, Warning};
use rolandic_recording::{Events, Info};

/// Labels come from files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { '·' } else { c })
        .collect()
}

/// Aligned columns under their titles, without those that are empty throughout.
fn columns<const N: usize>(titles: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut rows: Vec<_> = rows.collect();
    let filled: Vec<usize> = (0..N)
        .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
        .collect();
    if filled.is_empty() {
        return String::new();
    }
    rows.insert(0, titles.map(String::from));
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells: String = filled
            .iter()
            .map(|&column| format!("{:1$}  ", printable(&row[column]), widths[column].min(60)))
            .collect();
        format!("{}\n", cells.trim_end())
    };
    format!("\n{}", rows.iter().map(line).collect::<String>())
}

fn cautions(warnings: &[Warning]) -> String {
    warnings
        .iter()
        .map(|warning| {
            format!(
                "\nWarning ({}): {}\n",
                warning.code,
                printable(&warning.message)
            )
        })
        .collect()
}

fn optional(value: Option<f64>) -> String {
    value.map(brief).unwrap_or_default()
}

pub fn info(info: &Info) -> String {
    let channels = info.channels.iter().map(|channel| {
        let (name, kind, unit) = (
            channel.name.clone(),
            channel.kind.name().into(),
            unit_symbol(&channel.unit),
        );
        [
            name,
            kind,
            unit,
            brief(channel.rate_hz),
            channel.samples.to_string(),
            optional(channel.mean),
            optional(channel.sd),
        ]
    });
    let events = Events {
        list: info.events.clone(),
        ..Events::default()
    };
    let counts = events
        .counts()
        .into_iter()
        .map(|(label, count)| [label.to_owned(), count.to_string()]);
    let (channel_count, event_count) = (
        counted(info.channels.len(), "channel"),
        counted(info.events.len(), "event"),
    );
    [
        format!(
            "{}, {} s, {channel_count}, {event_count}\n",
            info.format,
            brief(info.duration_s)
        ),
        columns(
            [
                "Channel",
                "Kind",
                "Unit",
                "Rate (Hz)",
                "Samples",
                "Mean",
                "SD",
            ],
            channels,
        ),
        columns(["Event", "Count"], counts),
        cautions(&info.warnings),
    ]
    .concat()
}

pub fn outcome(outcome: &Outcome) -> Result<String> {
    let analysis = rolandic_analysis::find(&outcome.analysis)?;
    let rows = outcome.measures.iter().map(
        |Measure {
             name,
             of,
             value,
             low,
             high,
             unit,
             label,
             ..
         }| {
            let interval = low
                .zip(*high)
                .map(|(low, high)| format!("{} to {}", brief(low), brief(high)));
            [
                name.clone(),
                of.words(),
                optional(of.at),
                brief(*value),
                unit_symbol(unit),
                interval.unwrap_or_default(),
                label.clone().unwrap_or_default(),
            ]
        },
    );
    let inputs = printable(&listed(outcome.inputs.iter().map(|input| &input.name)));
    let preset = outcome
        .settings
        .get("preset")
        .and_then(|preset| preset.as_str())
        .unwrap_or_default();
    let measures = columns(
        ["Measure", "Of", "At", "Value", "Unit", "Interval", "Label"],
        rows,
    );
    Ok(format!(
        "{}\n\n{} ({preset}) of {inputs}\n{measures}{}",
        printable(&outcome.summary),
        analysis.title,
        cautions(&outcome.warnings)
    ))
}

pub fn converted(converted: &crate::convert::Converted) -> String {
    format!(
        "Wrote {}\n{}",
        printable(&converted.files.join(", ")),
        cautions(&converted.warnings)
    )
}
