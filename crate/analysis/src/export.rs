//! Measures as tables, in CSV and xlsx.

use std::collections::HashMap;

use rolandic_common::text::{brief, inert};
use rolandic_common::{Error, Result};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde::Deserialize;
use ts_rs::TS;

use crate::Measure;

pub type Rows = Vec<Vec<String>>;

/// The title of the column that says why a value may mean nothing, and the ending of such a title in a wide table.
pub const DOUBT: &str = "doubt";

const TITLES: [&str; 12] = [
    "name",
    "channel",
    "at",
    "run",
    "condition",
    "component",
    "value",
    "low",
    "high",
    "unit",
    "label",
    DOUBT,
];

/// One examination, or one file of a batch.
#[derive(Clone, Debug, Default, Deserialize, TS)]
pub struct Case {
    /// Titles and cells that say what it is, such as its subject and date.
    pub facts: Vec<(String, String)>,
    /// The name of each analysis, with its measures.
    pub results: Vec<(String, Vec<Measure>)>,
}

fn cells(measure: &Measure) -> Vec<String> {
    fn cell(value: &Option<impl ToString>) -> String {
        value.as_ref().map(ToString::to_string).unwrap_or_default()
    }
    let of = &measure.of;
    vec![
        measure.name.clone(),
        cell(&of.channel),
        cell(&of.at),
        cell(&of.run),
        cell(&of.condition),
        cell(&of.component),
        measure.value.to_string(),
        cell(&measure.low),
        cell(&measure.high),
        measure.unit.clone(),
        cell(&measure.label),
        cell(&measure.doubt),
    ]
}

/// One row for each measure, at full precision.
pub fn measure_rows(measures: &[Measure]) -> Rows {
    [TITLES.map(String::from).to_vec()]
        .into_iter()
        .chain(measures.iter().map(cells))
        .collect()
}

/// Rows of titled cells under one row of titles, each in the place where it first came.
fn aligned(rows: impl IntoIterator<Item = Vec<(String, String)>>) -> Rows {
    let (mut table, mut places) = (vec![Vec::new()], HashMap::new());
    for row in rows {
        let mut cells = Vec::new();
        for (title, cell) in row {
            let place = *places.entry(title).or_insert_with_key(|title| {
                table[0].push(title.clone());
                table[0].len() - 1
            });
            cells.resize(cells.len().max(place + 1), String::new());
            cells[place] = cell;
        }
        table.push(cells);
    }
    table
        .iter_mut()
        .for_each(|cells| cells.resize(places.len(), String::new()));
    table
}

/// The title of a measure's column in a wide table: `tremor.frequency right run 2 (Hz)`. With its unit in the title,
/// values in different units never share a column.
pub fn wide_title(analysis: &str, measure: &Measure) -> String {
    let at = measure.of.at.map(|at| format!("at {}", brief(at)));
    let unit = (!measure.unit.is_empty()).then(|| format!("({})", measure.unit));
    let of = Some(measure.of.words().replace(',', "")).filter(|words| !words.is_empty());
    [Some(format!("{analysis}.{}", measure.name)), of, at, unit]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}

fn measures(case: &Case) -> impl Iterator<Item = (&String, &Measure)> {
    case.results
        .iter()
        .flat_map(|(analysis, measures)| measures.iter().map(move |measure| (analysis, measure)))
}

/// A wide table has a row for each case and a column for each measure. A long one has a row for each measure.
pub fn case_rows(cases: &[Case], wide: bool) -> Rows {
    let facts = aligned(cases.iter().map(|case| case.facts.clone()));
    if wide {
        wide_rows(cases, facts)
    } else {
        long_rows(cases, &facts)
    }
}

/// After all values comes a column for each measure that is doubtful in some case.
fn wide_rows(cases: &[Case], mut rows: Rows) -> Rows {
    let values = |case| {
        measures(case)
            .map(|(analysis, row)| (wide_title(analysis, row), row.value.to_string()))
            .collect()
    };
    let doubts = |case| {
        let titled = |(analysis, row): (&String, &Measure)| {
            let doubt = row.doubt.clone()?;
            Some((format!("{} {DOUBT}", wide_title(analysis, row)), doubt))
        };
        measures(case).filter_map(titled).collect()
    };
    for columns in [
        aligned(cases.iter().map(values)),
        aligned(cases.iter().map(doubts)),
    ] {
        for (row, cells) in rows.iter_mut().zip(columns) {
            row.extend(cells);
        }
    }
    rows
}

fn long_rows(cases: &[Case], facts: &Rows) -> Rows {
    // A measure's condition, such as a hand, is not the examination's.
    let own = |title: &str| {
        if facts[0].iter().any(|fact| fact == title) {
            format!("measure_{title}")
        } else {
            title.into()
        }
    };
    let mut rows = vec![
        facts[0]
            .iter()
            .cloned()
            .chain(["analysis"].into_iter().chain(TITLES).map(own))
            .collect(),
    ];
    for (case, facts) in cases.iter().zip(&facts[1..]) {
        rows.extend(
            measures(case).map(|(analysis, row)| {
                [facts.clone(), vec![analysis.clone()], cells(row)].concat()
            }),
        );
        if measures(case).next().is_none() {
            rows.push([facts.clone(), vec![String::new(); 1 + TITLES.len()]].concat());
        }
    }
    rows
}

pub fn csv(rows: Rows) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row.into_iter().map(inert))
            .expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail"))
        .into_owned()
}

/// A cell becomes a number only if nothing is lost by that, so the code 007 stays text. None is ever a formula.
pub fn xlsx(rows: &Rows) -> Result<Vec<u8>> {
    let write = || {
        let (mut book, bold) = (Workbook::new(), Format::new().set_bold());
        let sheet = book.add_worksheet().set_freeze_panes(1, 0)?;
        for (row, cells) in (0..).zip(rows) {
            for (column, cell) in cells
                .iter()
                .enumerate()
                .filter(|(_, cell)| !cell.is_empty())
            {
                let column = column
                    .try_into()
                    .map_err(|_| XlsxError::RowColumnLimitError)?;
                match cell.parse::<f64>() {
                    _ if row == 0 => sheet.write_string_with_format(row, column, cell, &bold),
                    Ok(number) if number.is_finite() && number.to_string() == *cell => {
                        sheet.write_number(row, column, number)
                    }
                    _ => sheet.write_string(row, column, cell),
                }?;
            }
        }
        book.save_to_buffer()
    };
    write().map_err(|problem: XlsxError| {
        Error::over_limit(format!(
            "The table does not fit in a worksheet ({problem}). Save it as CSV."
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_negative_numbers_stay_numbers() {
        let row = ["=SUM(A1)", "-1.5", "-cmd", "a,\"b\""]
            .map(String::from)
            .to_vec();
        assert_eq!(csv(vec![row]), "'=SUM(A1),-1.5,'-cmd,\"a,\"\"b\"\"\"\n");
    }
}
