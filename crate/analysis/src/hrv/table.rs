//! A table of the intervals between beats, as monitors and chest straps export it.

use rolandic_common::labels::plain;
use rolandic_common::text::{brief, listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::table::{Decimal, Lines, cells_of, preview};
use rolandic_recording::{Kind, ReadSettings, Recording};
use rolandic_signal::moments::median;

use super::Beat;
use crate::log::Log;
use crate::naming;

/// The median interval of a human heart lies within this, in seconds. The range in ms does not overlap it.
const PLAUSIBLE_S: std::ops::RangeInclusive<f64> = 0.2..=3.0;
/// The titles are sought among this many rows.
const HEAD_ROWS: usize = 30;
const UNIT_WORDS: [&str; 8] = [
    "in",
    "ms",
    "msec",
    "milliseconds",
    "s",
    "sec",
    "secs",
    "seconds",
];
const MISSING: [&str; 6] = ["", "nan", "na", "n/a", "#n/a", "-"];

/// RR, R-R interval (ms), NN_ms, IBI and the like.
fn is_title(cell: &str) -> bool {
    let mut words = naming::words(cell);
    words.retain(|word| !UNIT_WORDS.contains(&word.as_str()));
    let name = words.concat();
    let bare = name
        .trim_end_matches("intervals")
        .trim_end_matches("interval");
    !name.is_empty() && ["rr", "rri", "nn", "nni", "ibi", "interbeat", ""].contains(&bare)
}

/// Whether the file is a table without an ECG that has a column of intervals by its title, or a lone column without a
/// sampling rate.
pub fn holds_intervals(recording: &Recording) -> bool {
    if !recording.is_table() || !recording.of_kind(Kind::Ecg).is_empty() {
        return false;
    }
    // Nothing of these rows is shown.
    let settings = ReadSettings {
        blind: false,
        ..recording.settings().clone()
    };
    let head = preview(&recording.files()[0], &settings);
    let is_lone = head.last().is_some_and(|cells| filled(cells) == 1);
    head.iter().flatten().any(|cell| is_title(cell))
        || is_lone && recording.check_signals().is_err()
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The first row below the titles, and the column.
fn find_column(
    rows: &Lines,
    decimal: Decimal,
    wanted: &str,
    log: &mut Log,
) -> Result<(usize, usize)> {
    let fits = |cell: &String| match wanted {
        "" => is_title(cell),
        _ => plain(cell) == plain(wanted),
    };
    let head = &rows[..rows.len().min(HEAD_ROWS)];
    for (row, (_, cells)) in head.iter().enumerate().rev() {
        let Some(column) = cells.iter().position(fits) else {
            continue;
        };
        if cells.iter().filter(|cell| fits(cell)).count() > 1 {
            let message = format!(
                "It has several columns of intervals: {}. Choose one under \"Column of intervals\".",
                listed(cells.iter().filter(|cell| fits(cell)))
            );
            return Err(Error::new(Code::AmbiguousLabel, message));
        }
        // A title that is repeated further down begins no new table.
        let first = head
            .iter()
            .position(|(_, other)| other == cells)
            .unwrap_or(row);
        return Ok((first + 1, column));
    }
    let lone_number = |(row, (_, cells)): (usize, &(u64, Vec<String>))| {
        let column = cells
            .iter()
            .position(|cell| decimal.parse(cell).is_some())?;
        (filled(cells) == 1).then_some((row, column))
    };
    match head.iter().enumerate().find_map(lone_number) {
        Some(place) if wanted.is_empty() => {
            let message = "The table's one column was taken for the intervals between beats. If it holds the samples of an ECG, give its sampling rate.";
            log.warn(Code::GuessedColumns, message);
            Ok(place)
        }
        _ => {
            let name = if wanted.is_empty() { "RR" } else { wanted };
            let message = format!(
                "It has no column {}. Give its column of intervals that title.",
                quoted(name)
            );
            Err(Error::new(Code::UnknownColumn, message))
        }
    }
}

/// None for an empty cell. Rows of words above and below the numbers are passed over.
fn read_values(recording: &Recording, wanted: &str, log: &mut Log) -> Result<Vec<Option<f64>>> {
    let (mut rows, decimal) = cells_of(&recording.files()[0], recording.settings())?;
    // A number may carry its unit, and a lone column a separator.
    for cell in rows.iter_mut().flat_map(|(_, cells)| cells) {
        let bare = cell
            .trim_end_matches([',', ';'])
            .trim_end_matches('s')
            .trim_end_matches('m')
            .trim();
        if decimal.parse(bare).is_some() {
            *cell = bare.to_owned();
        }
    }
    let (first, column) = find_column(&rows, decimal, wanted, log)?;
    let cell = |cells: &[String]| cells.get(column).cloned().unwrap_or_default();
    let titles = first.checked_sub(1).map(|row| &rows[row].1);
    let mut body: Vec<_> = rows[first..]
        .iter()
        .filter(|(_, cells)| Some(cells) != titles)
        .collect();
    let is_number = |row: &&(u64, Vec<String>)| decimal.parse(&cell(&row.1)).is_some();
    body.truncate(body.iter().rposition(is_number).map_or(0, |last| last + 1));
    body.drain(..body.iter().position(is_number).unwrap_or(0));

    let mut values = Vec::new();
    for (line, cells) in body {
        let text = cell(cells);
        let value = decimal.parse(&text);
        if value.is_none() && !MISSING.contains(&text.to_lowercase().as_str()) {
            let message = format!(
                "Line {line} has {} where an interval belongs. Correct it, or empty the cell.",
                quoted(&text)
            );
            return Err(Error::new(Code::NotANumber, message));
        }
        values.push(value.filter(|&value| value > 0.0));
    }
    Ok(values)
}

/// The first beat comes at 0 s. An interval that is missing counts as a usual one in the times, and in nothing else.
pub fn beats(recording: &Recording, column: &str, log: &mut Log) -> Result<Vec<Beat>> {
    let values =
        read_values(recording, column, log).map_err(|error| error.about(recording.name()))?;
    let known: Vec<f64> = values.iter().flatten().copied().collect();
    if known.len() > 2 && known.windows(2).all(|pair| pair[1] > pair[0]) {
        let message = format!(
            "The numbers in {} only rise, as times or row numbers do. It needs the intervals between the beats.",
            recording.name()
        );
        return Err(Error::new(Code::AmbiguousTable, message));
    }
    let usual = median(&known);
    let units = [("s", 1.0), ("ms", 1e-3)];
    let Some((unit, unit_s)) = units
        .into_iter()
        .find(|(_, unit_s)| PLAUSIBLE_S.contains(&(usual * unit_s)))
    else {
        let found = if known.is_empty() {
            "holds no intervals".into()
        } else {
            format!(
                "has a median of {}, which is no interval between heartbeats in s or in ms",
                brief(usual)
            )
        };
        let message = format!(
            "{} {found}. If it holds an ECG, give its sampling rate.",
            recording.name()
        );
        return Err(Error::new(Code::AmbiguousTable, message));
    };
    log.did(format!(
        "The intervals between beats were read from a table, in {unit}."
    ));
    if known.len() < values.len() {
        let missing = values.len() - known.len();
        log.warn(
            Code::MissingValues,
            format!("{missing} of the table's intervals are empty or not above 0."),
        );
    }

    let mut beats = vec![Beat::given(0.0, false)];
    let mut time_s = 0.0;
    for value in values {
        time_s += value.unwrap_or(usual) * unit_s;
        beats.push(Beat::given(time_s, value.is_some()));
    }
    Ok(beats)
}
