//! The rows of a table that a test is about.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::rc::Rc;

use rolandic_common::labels::plain;
use rolandic_common::text::{counted, listed, number, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::table::Table;

use crate::Qualifiers;
use crate::log::Log;

/// The squares of larger values, summed, would overflow.
const LARGEST_VALUE: f64 = 1e150;

/// The signs of a filter, the longer first, each with the orders of cell and value that meet it.
const RELATIONS: [(&str, &[Ordering]); 6] = [
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

#[derive(Clone)]
pub struct Rows<'a> {
    pub table: &'a Table,
    pub kept: Vec<usize>,
    /// For each column, whether any of its cells is a word.
    has_words: Rc<[bool]>,
}

/// The rows that share a value in one column.
pub struct Level<'a> {
    /// As it is first spelt.
    pub name: String,
    pub rows: Rows<'a>,
}

/// What cells have in common that say the same, as words in any case or as numbers.
fn key(cell: &str) -> String {
    match number(cell) {
        // Adding zero turns −0 into 0.
        Some(value) => (value + 0.0).to_string(),
        None => plain(cell),
    }
}

pub fn same(a: &str, b: &str) -> bool {
    key(a) == key(b)
}

pub fn names(levels: &[Level]) -> String {
    listed(levels.iter().map(|level| &level.name))
}

impl<'a> Rows<'a> {
    pub fn all(table: &'a Table) -> Self {
        let rows = 0..table.rows.len();
        let has_words = |column: usize| rows.clone().any(|row| table.number(row, column).is_err());
        Self {
            table,
            has_words: (0..table.titles.len()).map(has_words).collect(),
            kept: rows.collect(),
        }
    }

    /// None for a missing value. Among numbers "None" is one, but among words it is a name, as of those without treatment.
    fn cell(&self, row: usize, column: usize) -> Option<&'a str> {
        let written = self.table.rows[row].1[column].as_str();
        if self.has_words[column] && written.eq_ignore_ascii_case("none") {
            return Some(written);
        }
        self.table.text(row, column)
    }

    /// The column that the setting `key` names.
    pub fn column(&self, key: &str, title: &str) -> Result<usize> {
        if title.is_empty() {
            let columns = listed(&self.table.titles);
            return Err(Error::setting(
                key,
                format!("is needed for this test. Choose one of the columns {columns}."),
            ));
        }
        self.table.require(title)
    }

    /// Keeps the rows that meet all `conditions`, such as `group=PD|ET`, `group!=control` or `age>=50`. Those that lack
    /// the value to be judged by are left out, and named in a warning.
    pub fn keep(&mut self, conditions: &[String], log: &mut Log) -> Result<()> {
        let mut columns = Vec::new();
        for condition in conditions {
            columns.push(self.drop_those_that_fail(condition)?);
        }
        let (kept, unjudged) = self.with_and_without(&columns);
        if !unjudged.is_empty() {
            let message = format!(
                "Left out for lacking a value that \"Only rows where\" asks about: {}.",
                self.lines(&unjudged)
            );
            log.warn(Code::MissingValues, message);
        }
        self.kept = kept;
        Ok(())
    }

    /// Gives the column that `condition` is about. Rows with no value there stay.
    fn drop_those_that_fail(&mut self, condition: &str) -> Result<usize> {
        let malformed = || {
            let problem = format!(
                "has {}, but takes column=value, or !=, <, <=, > or >=.",
                quoted(condition)
            );
            Error::setting("where", problem)
        };
        let sign_at = condition.find(['=', '!', '<', '>']).ok_or_else(malformed)?;
        let (title, rest) = condition.split_at(sign_at);
        let (sign, orders) = RELATIONS
            .into_iter()
            .find(|(sign, _)| rest.starts_with(sign))
            .ok_or_else(malformed)?;
        let column = self.table.require(title.trim())?;
        let wanted = rest[sign.len()..].trim();

        self.kept = match sign {
            "=" => self.among(column, wanted, true)?,
            "!=" => self.among(column, wanted, false)?,
            _ => self.compared(column, number(wanted).ok_or_else(malformed)?, orders)?,
        };
        Ok(column)
    }

    /// The rows whose cell is, or is not, one of `values`, which bars part.
    fn among(&self, column: usize, values: &str, is_wanted: bool) -> Result<Vec<usize>> {
        // A misspelt value would keep every row, or none, without a word.
        let levels = self.with((0..self.table.rows.len()).collect()).by(column);
        for value in values.split('|') {
            if !levels.iter().any(|level| same(&level.name, value)) {
                let problem = format!(
                    "names {}, but {} holds only {}.",
                    quoted(value),
                    self.table.titles[column],
                    names(&levels)
                );
                return Err(Error::setting("where", problem));
            }
        }
        let keys: Vec<String> = values.split('|').map(key).collect();
        let meets = |&row: &usize| {
            let cell = self.cell(row, column);
            cell.is_none_or(|cell| keys.contains(&key(cell)) == is_wanted)
        };
        Ok(self.kept.iter().copied().filter(meets).collect())
    }

    fn compared(&self, column: usize, bound: f64, orders: &[Ordering]) -> Result<Vec<usize>> {
        let mut kept = Vec::new();
        for &row in &self.kept {
            let value = self.table.number(row, column)?;
            let order = value.and_then(|value| value.partial_cmp(&bound));
            if order.is_none_or(|order| orders.contains(&order)) {
                kept.push(row);
            }
        }
        Ok(kept)
    }

    /// The rows of each value in `column`, in the order in which the values first come. Empty cells are in none.
    pub fn by(&self, column: usize) -> Vec<Level<'a>> {
        let mut levels: Vec<Level> = Vec::new();
        let mut places = HashMap::new();
        for &row in &self.kept {
            let Some(cell) = self.cell(row, column) else {
                continue;
            };
            let place = *places.entry(key(cell)).or_insert(levels.len());
            if place == levels.len() {
                levels.push(Level {
                    name: cell.into(),
                    rows: self.with(Vec::new()),
                });
            }
            levels[place].rows.kept.push(row);
        }
        levels
    }

    fn with(&self, kept: Vec<usize>) -> Self {
        Self {
            table: self.table,
            kept,
            has_words: self.has_words.clone(),
        }
    }

    /// The rows that have a value in each of `columns`, and the others.
    fn with_and_without(&self, columns: &[usize]) -> (Vec<usize>, Vec<usize>) {
        let is_complete = |row: usize| {
            columns
                .iter()
                .all(|&column| self.cell(row, column).is_some())
        };
        self.kept.iter().partition(|&&row| is_complete(row))
    }

    /// Without the rows that lack a value in any of `columns`, which are named in a warning.
    pub fn complete(&self, columns: &[usize], of: &Qualifiers, log: &mut Log) -> Self {
        let (kept, lacking) = self.with_and_without(columns);
        if !lacking.is_empty() {
            let message = format!("Left out for a missing value: {}.", self.lines(&lacking));
            log.warn_of(of, Code::MissingValues, message);
        }
        self.with(kept)
    }

    /// "2 rows (line 4, 9)".
    pub fn lines(&self, rows: &[usize]) -> String {
        let lines = listed(rows.iter().map(|&row| self.table.rows[row].0.to_string()));
        format!("{} (line {lines})", counted(rows.len(), "row"))
    }

    /// The same rows, with "None" as a missing value in `columns`, which may have had words in rows that were dropped.
    pub fn taking_numbers_from(&self, columns: &[usize]) -> Self {
        let mut has_words = self.has_words.to_vec();
        for &column in columns {
            has_words[column] = false;
        }
        Self {
            has_words: has_words.into(),
            ..self.clone()
        }
    }

    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let mut numbers = Vec::new();
        for &row in &self.kept {
            match self.table.number(row, column)? {
                Some(value) if value.abs() > LARGEST_VALUE => {
                    let message = format!(
                        "The column {} has a value too large to compute with: {}. Correct it, or empty the cell.",
                        quoted(&self.table.titles[column]),
                        self.lines(&[row])
                    );
                    return Err(Error::over_limit(message));
                }
                Some(value) => numbers.push(value),
                None => {}
            }
        }
        Ok(numbers)
    }

    /// Whether `column` holds numbers, and nothing else.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.numbers(column)
            .is_ok_and(|numbers| !numbers.is_empty())
    }
}
