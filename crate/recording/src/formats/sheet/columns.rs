//! The body of a table of samples: its numbers, its markers, and what is neither.

use rolandic_common::text::{counted, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning};

use super::heading::{Column, Heading, Role};
use crate::codes::{self, Run};
use crate::table::{Row, Rows, ambiguous, clock_time, is_comment, is_missing};
use crate::{Events, Kind, limits};

#[derive(Default)]
pub struct Read {
    /// One for each row; NaN where there is no number.
    pub values: Vec<f64>,
    /// The line and the content of the first cell that holds text.
    pub first_text: Option<(u64, String)>,
    /// In a column of markers: each text, with its row.
    notes: Vec<(usize, String)>,
}

impl Read {
    pub fn warning(&self, name: &str) -> Option<Warning> {
        let missing = self.values.iter().filter(|value| value.is_nan()).count();
        let example = self
            .first_text
            .as_ref()
            .map(|(line, text)| format!(", such as {} in line {line}", quoted(text)));
        let message = format!(
            "{name} has {} without a number{}. They count as missing, and not as 0.",
            counted(missing, "cell"),
            example.unwrap_or_default()
        );
        (missing > 0).then(|| Warning::new(Code::MissingValues, message))
    }
}

pub struct Body {
    /// One for each of the heading's. Unused ones stay empty.
    pub columns: Vec<Read>,
    pub rows: usize,
    /// Whether the time column held clock times, which are now seconds.
    pub clock_times: bool,
}

fn is_trigger(column: &Column) -> bool {
    column.kind == Some(Kind::Trigger) || Kind::guess(&column.name, "") == Kind::Trigger
}

fn holds_markers(column: &Column) -> bool {
    let name = column.name.to_lowercase();
    is_trigger(column)
        || ["elements", "label", "annotation", "comment", "note"]
            .iter()
            .any(|start| name.starts_with(start))
}

/// Turns times of day into seconds that go on past midnight.
#[derive(Default)]
struct Days {
    last: Option<(String, f64)>,
    passed_s: f64,
}

impl Days {
    fn seconds(&mut self, cell: &str) -> Option<f64> {
        let time = clock_time(cell)?;
        if let Some((date, seconds)) = &self.last
            && (*date != time.date || time.seconds < seconds - time.period_s / 2.0)
        {
            self.passed_s += time.period_s;
        }
        self.last = Some((time.date, time.seconds));
        Some(self.passed_s + time.seconds)
    }
}

impl Body {
    pub fn read(
        rows: &Rows,
        heading: &Heading,
        progress: Progress,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut columns: Vec<Read> = heading.columns.iter().map(|_| Read::default()).collect();
        let markers: Vec<bool> = heading.columns.iter().map(holds_markers).collect();
        let used: Vec<usize> = (0..columns.len())
            .filter(|&at| heading.columns[at].role != Role::Unused)
            .collect();
        let (mut seen, mut count, mut days) = (0, 0, Days::default());
        let (mut widths, mut parsed) = ([0; 2], vec![f64::NAN; columns.len()]);
        let (mut skipped, mut blank, mut last_line) = (Vec::new(), 0, 0);
        rows.each(progress, |Row { line, cells }| {
            seen += 1;
            let gap = line - std::mem::replace(&mut last_line, line);
            if seen <= heading.rows || is_comment(&cells[0]) {
                return Ok(());
            }
            if cells.len() > columns.len() {
                let problem = format!(
                    "Line {line} has {} cells where the others have {}.",
                    cells.len(),
                    columns.len()
                );
                return Err(ambiguous(&problem, "Correct the line, or set separator."));
            }
            let cell = |at: usize| cells.get(at).map_or("", |cell| cell.as_ref());
            for &at in &used {
                let clock = || {
                    (heading.columns[at].role == Role::Time)
                        .then(|| days.seconds(cell(at)))
                        .flatten()
                };
                parsed[at] = rows
                    .decimal
                    .parse(cell(at))
                    .or_else(clock)
                    .unwrap_or(f64::NAN);
            }
            let is_text = |at: &&usize| parsed[**at].is_nan() && !is_missing(cell(**at));
            let has = |role: Role| {
                used.iter()
                    .any(|&at| heading.columns[at].role == role && !parsed[at].is_nan())
            };
            // Footers and repeated titles are no samples, but a stray word in a lone column stands for one.
            if used.len() > 1
                && used.iter().all(|&at| parsed[at].is_nan())
                && used.iter().any(|at| is_text(&at) && !markers[*at])
            {
                skipped.extend(cells.iter().ne(&heading.titles).then_some(line));
                return Ok(());
            }
            let mut noted = false;
            for &at in used.iter().filter(is_text) {
                if markers[at] && columns[at].notes.len() <= limits::EVENTS {
                    columns[at].notes.push((count, cell(at).to_owned()));
                    noted = true;
                }
                columns[at]
                    .first_text
                    .get_or_insert_with(|| (line, cell(at).to_owned()));
            }
            if noted && !has(Role::Signal) {
                return Ok(());
            }
            // Where spaces part the cells, a short row does not say which one it lacks.
            let is_shifted =
                rows.separator == b' ' && cells.len() < columns.len() && !markers[cells.len()];
            for &at in &used {
                let values = &mut columns[at].values;
                if values.len() == values.capacity()
                    && values.try_reserve_exact(values.len() / 4 + 64).is_err()
                {
                    return Err(Error::over_limit(
                        "Its numbers do not fit in memory. Export it as EDF, or in parts.",
                    ));
                }
                values.push(if is_shifted && at > 0 {
                    f64::NAN
                } else {
                    parsed[at]
                });
            }
            blank += usize::from(count > 0 && gap > 1);
            (count, widths) = (count + 1, [widths[1], cells.len()]);
            Ok(())
        })?;

        if widths[1] < widths[0] && rows.ends_abruptly()? && !markers[widths[1]] {
            count -= 1;
            columns
                .iter_mut()
                .for_each(|column| column.values.truncate(count));
            warnings.push(Warning::new(
                Code::CutOff,
                "The file ends inside a row, which was left out.",
            ));
        }
        if let Some(first) = skipped.first() {
            let message = format!(
                "Left out, for holding no number: {}, from line {first}.",
                counted(skipped.len(), "row")
            );
            warnings.push(Warning::new(Code::SkippedRows, message));
        }
        if blank > 0
            && blank + 1 < count
            && heading
                .columns
                .iter()
                .all(|column| column.role != Role::Time)
        {
            let message = format!(
                "Empty rows were passed over in {}. If they stand for lost samples, later times are too early.",
                counted(blank, "place")
            );
            warnings.push(Warning::new(Code::SkippedRows, message));
        }
        Ok(Self {
            columns,
            rows: count,
            clock_times: days.last.is_some(),
        })
    }

    /// Turns each column of markers into events, unless it changes as often as a signal does.
    pub fn events(
        &self,
        heading: &mut Heading,
        rate_hz: f64,
        time_s: impl Fn(usize) -> f64,
    ) -> Result<Events> {
        let mut events = Events::default();
        for (column, read) in heading.columns.iter_mut().zip(&self.columns) {
            let code = |row: usize| {
                Some(read.values[row])
                    .filter(|value| !value.is_nan())
                    .unwrap_or(0.0)
            };
            let changes = (0..read.values.len())
                .filter(|&row| code(row) != row.checked_sub(1).map_or(0.0, code));
            if column.role != Role::Signal
                || !holds_markers(column)
                || 3 * changes.clone().count() > self.rows.max(60)
            {
                continue;
            }
            let changes: Vec<usize> = changes.collect();
            let is_word =
                |&row: &usize| (0.0..1e9).contains(&code(row)) && code(row).fract() == 0.0;
            if is_trigger(column) && changes.iter().all(is_word) {
                // The port is taken to rest before the first row, so that a code in it counts.
                let mut runs = vec![Run {
                    onset_s: 0.0,
                    samples: changes.first().map_or(0, |&row| row as u64),
                    code: 0,
                    begins_segment: true,
                }];
                let ends = changes.iter().skip(1).chain([&self.rows]);
                runs.extend(changes.iter().zip(ends).map(|(&row, &end)| Run {
                    onset_s: time_s(row),
                    samples: (end - row) as u64,
                    code: code(row) as i64,
                    begins_segment: false,
                }));
                events.add_arrivals(&column.name, &codes::decode(runs, rate_hz))?;
            } else {
                for row in changes.into_iter().filter(|&row| code(row) != 0.0) {
                    events.push(time_s(row), 0.0, format!("{}/{}", column.name, code(row)))?;
                }
            }
            // A label that fills row after row marks only where it begins.
            for notes in read
                .notes
                .chunk_by(|(row, text), (next, same)| row + 1 == *next && text == same)
            {
                events.push(
                    time_s(notes[0].0.min(self.rows - 1)),
                    0.0,
                    notes[0].1.clone(),
                )?;
            }
            column.role = Role::Unused;
        }
        Ok(events)
    }
}
