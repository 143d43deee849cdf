//! Reading a table of normal limits.

use rolandic_common::labels::plain;
use rolandic_common::text::{number, quoted};
use rolandic_common::{Error, Result};
use rolandic_recording::table::Table;

use super::Sex;

/// One line of the table. It names its measure as the JSON does, and holds for all where a cell is empty.
pub struct Limit<'a> {
    pub line: u64,
    pub measure: &'a str,
    pub channel: Option<&'a str>,
    pub condition: Option<&'a str>,
    pub age: Option<Span>,
    pub sex: Option<Sex>,
    pub height_cm: Option<Span>,
    pub unit: Option<&'a str>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

/// A range of ages or heights, with both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    least: f64,
    most: f64,
}

impl Span {
    /// `70-79`, `70 to 79`, `80+`, `>=80`, `<18` or `70`.
    fn parse(cell: &str) -> Option<Self> {
        let text = plain(cell).replace(['–', '—', '−'], "-").replace("to", "-");
        let text = text.replace('≥', ">=").replace('≤', "<=");
        let all = Self {
            least: f64::NEG_INFINITY,
            most: f64::INFINITY,
        };
        let from = |rest: &str| {
            Some(Self {
                least: number(rest)?,
                ..all
            })
        };
        let span = if let Some(rest) = text.strip_prefix(">=").or(text.strip_suffix(['+', '-'])) {
            from(rest)?
        } else if let Some(rest) = text.strip_prefix('>') {
            Self {
                least: number(rest)?.next_up(),
                ..all
            }
        } else if let Some(rest) = text.strip_prefix("<=").or(text.strip_prefix('-')) {
            Self {
                most: number(rest)?,
                ..all
            }
        } else if let Some(rest) = text.strip_prefix('<') {
            Self {
                most: number(rest)?.next_down(),
                ..all
            }
        } else {
            let (least, most) = text.split_once('-').unwrap_or((&text, &text));
            Self {
                least: number(least)?,
                most: number(most)?,
            }
        };
        (span.least <= span.most).then_some(span)
    }

    /// A range in whole numbers takes the value as `whole` makes it, so that 70-79 and 80-89 leave no gap.
    pub fn holds(self, value: f64, whole: fn(f64) -> f64) -> bool {
        let is_whole = |end: f64| end.is_infinite() || (end - end.round()).abs() < 1e-9;
        let value = if is_whole(self.least) && is_whole(self.most) {
            whole(value)
        } else {
            value
        };
        (self.least..=self.most).contains(&value)
    }

    pub fn lies_within(self, other: Self) -> bool {
        other.least <= self.least && self.most <= other.most
    }
}

pub fn fault(table: &Table, line: u64, problem: &str) -> Error {
    Error::setting(
        "limits",
        format!("has in line {line} of {} {problem}", table.name),
    )
}

pub fn sex(cell: &str) -> Option<Sex> {
    match plain(cell).as_str() {
        "f" | "female" | "w" | "woman" | "women" => Some(Sex::Female),
        "m" | "male" | "man" | "men" => Some(Sex::Male),
        _ => None,
    }
}

/// A table and the row that is being read.
struct Cells<'a> {
    table: &'a Table,
    row: usize,
}

impl<'a> Cells<'a> {
    /// None for a missing column, an empty cell, and one that says "all".
    fn text(&self, column: Option<usize>) -> Option<&'a str> {
        let text = self.table.text(self.row, column?)?;
        (!["all", "any", "both", "*"].contains(&plain(text).as_str())).then_some(text)
    }

    fn parsed<T>(
        &self,
        column: Option<usize>,
        parse: fn(&str) -> Option<T>,
        wanted: &str,
    ) -> Result<Option<T>> {
        let Some(text) = self.text(column) else {
            return Ok(None);
        };
        let problem = format!("{}, which is no {wanted}. Correct it.", quoted(text));
        let line = self.table.rows[self.row].0;
        parse(text)
            .map(Some)
            .ok_or_else(|| fault(self.table, line, &problem))
    }
}

pub fn read(table: &Table) -> Result<Vec<Limit<'_>>> {
    let measure = table.require("measure")?;
    let low = table.require("low")?;
    let high = table.require("high")?;
    let channel = table.find("channel")?;
    let condition = table.find("condition")?.or(table.find("side")?);
    let age = table.find("age")?;
    let sex_column = table.find("sex")?.or(table.find("gender")?);
    let height_cm = table.find("height_cm")?.or(table.find("height")?);
    let unit = table.find("unit")?;

    let mut limits = Vec::new();
    for row in 0..table.rows.len() {
        let Some(measure) = table.text(row, measure) else {
            continue;
        };
        let cells = Cells { table, row };
        let limit = Limit {
            line: table.rows[row].0,
            measure,
            channel: cells.text(channel),
            condition: cells.text(condition),
            age: cells.parsed(age, Span::parse, "range of ages such as 70-79 or 80+")?,
            sex: cells.parsed(sex_column, sex, "sex such as female or male")?,
            height_cm: cells.parsed(height_cm, Span::parse, "range of heights such as 160-169")?,
            unit: cells.text(unit),
            low: table.number(row, low)?,
            high: table.number(row, high)?,
        };
        let is_reversed = limit
            .low
            .zip(limit.high)
            .is_some_and(|(low, high)| low > high);
        if limit.low.or(limit.high).is_none() || is_reversed {
            let problem = "no limit, or a low one above the high one. Correct it.";
            return Err(fault(table, limit.line, problem));
        }
        limits.push(limit);
    }
    if limits.is_empty() {
        let problem = format!("finds no measure in {}. Give each a row.", table.name);
        return Err(Error::setting("limits", problem));
    }
    Ok(limits)
}
