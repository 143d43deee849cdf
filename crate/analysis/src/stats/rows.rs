//! The rows of a table that a test is about.

use rolandic_common::labels::plain;
use rolandic_common::text::{counted, listed, number, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::table::Table;

use crate::Qualifiers;
use crate::outcome::Findings;

#[derive(Clone)]
pub struct Rows<'a> {
    pub table: &'a Table,
    pub kept: Vec<usize>,
}

/// Whether two cells say the same, as words in any case or as numbers.
pub fn same(a: &str, b: &str) -> bool {
    plain(a) == plain(b) || number(a).is_some_and(|a| Some(a) == number(b))
}

impl<'a> Rows<'a> {
    pub fn all(table: &'a Table) -> Self {
        Self {
            table,
            kept: (0..table.rows.len()).collect(),
        }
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

    /// Keeps the rows that meet `condition`, such as `group=PD|ET`, `group!=control` or `age>=50`.
    pub fn keep(&mut self, condition: &str) -> Result<()> {
        let malformed = || {
            Error::setting(
                "where",
                format!(
                    "has {}, but takes column=value, or !=, <, <=, > or >=.",
                    quoted(condition)
                ),
            )
        };
        let (title, rest) =
            condition.split_at(condition.find(['=', '!', '<', '>']).ok_or_else(malformed)?);
        let relation = ["!=", "<=", ">=", "=", "<", ">"]
            .into_iter()
            .find(|sign| rest.starts_with(sign))
            .ok_or_else(malformed)?;
        let (column, wanted) = (
            self.table.require(title.trim())?,
            rest[relation.len()..].trim(),
        );
        let mut kept = Vec::new();
        if let "=" | "!=" = relation {
            // A misspelt value would keep every row, or none, without a word.
            let levels = Self::all(self.table).by(column);
            if let Some(absent) = wanted
                .split('|')
                .find(|value| !levels.iter().any(|(name, _)| same(name, value)))
            {
                let levels = listed(levels.iter().map(|(name, _)| name));
                return Err(Error::setting(
                    "where",
                    format!("names {}, but {title} holds only {levels}.", quoted(absent)),
                ));
            }
            let meets =
                |cell: &str| wanted.split('|').any(|value| same(cell, value)) == (relation == "=");
            kept.extend(
                self.kept
                    .iter()
                    .filter(|&&row| self.table.text(row, column).is_some_and(meets)),
            );
        } else {
            let bound = number(wanted).ok_or_else(malformed)?;
            let meets = |value: f64| {
                relation.contains(if value < bound {
                    '<'
                } else if value > bound {
                    '>'
                } else {
                    '='
                })
            };
            for &row in &self.kept {
                kept.extend(
                    self.table
                        .number(row, column)?
                        .is_some_and(meets)
                        .then_some(row),
                );
            }
        }
        self.kept = kept;
        Ok(())
    }

    /// The rows of each value in `column`, in the order in which the values first come. Empty cells are in none.
    pub fn by(&self, column: usize) -> Vec<(String, Self)> {
        let (mut levels, mut places) = (Vec::new(), std::collections::HashMap::new());
        for (row, cell) in self
            .kept
            .iter()
            .filter_map(|&row| Some((row, self.table.text(row, column)?)))
        {
            let place = *places
                .entry(number(cell).map_or_else(|| plain(cell), |value| value.to_string()))
                .or_insert_with(|| {
                    levels.push((
                        cell.to_owned(),
                        Self {
                            table: self.table,
                            kept: Vec::new(),
                        },
                    ));
                    levels.len() - 1
                });
            levels[place].1.kept.push(row);
        }
        levels
    }

    /// Without the rows that lack a value in any of `columns`, which are named in a warning.
    pub fn complete(&self, columns: &[usize], of: &Qualifiers, findings: &mut Findings) -> Self {
        let (kept, lacking): (Vec<usize>, Vec<usize>) = self.kept.iter().partition(|&&row| {
            columns
                .iter()
                .all(|&column| self.table.text(row, column).is_some())
        });
        if !lacking.is_empty() {
            let lines = listed(
                lacking
                    .iter()
                    .map(|&row| self.table.rows[row].0.to_string()),
            );
            let message = format!(
                "Left out for a missing value: {} (line {lines}).",
                counted(lacking.len(), "row")
            );
            findings.warn_of(of, Code::MissingValues, message);
        }
        Self {
            table: self.table,
            kept,
        }
    }

    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.kept
            .iter()
            .filter_map(|&row| self.table.number(row, column).transpose())
            .collect()
    }

    /// Whether `column` holds numbers, and nothing else.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.numbers(column)
            .is_ok_and(|numbers| !numbers.is_empty())
    }
}
