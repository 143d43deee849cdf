//! Values that their analysis marked as doubtful, in the tables that a study or a batch gives.

use rolandic_common::Code;
use rolandic_common::text::{counted, listed};
use rolandic_recording::table::Table;

use super::StatsSettings;
use super::rows::Rows;
use crate::export::DOUBT;
use crate::log::Log;

/// The tested values that are doubtful.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubtful {
    None,
    LeftOut(usize),
    /// Because the user asked for them.
    Included(usize),
}

impl Doubtful {
    pub fn sentence(self) -> Option<String> {
        match self {
            Self::None => None,
            Self::LeftOut(1) => Some("1 doubtful value was left out.".into()),
            Self::LeftOut(count) => Some(format!("{count} doubtful values were left out.")),
            Self::Included(count) => {
                Some(format!("It includes {}.", counted(count, "doubtful value")))
            }
        }
    }
}

/// The column that says why a value under `title` may mean nothing.
pub fn column_of_doubts(table: &Table, title: &str) -> Option<usize> {
    let place = |title: &str| table.titles.iter().position(|own| own == title);
    let title = &table.titles[table.find(title).ok()??];
    let is_long = title == "value" && place("unit").is_some() && place("label").is_some();
    if is_long {
        place(DOUBT)
    } else {
        place(&format!("{title} {DOUBT}"))
    }
}

pub fn holds_doubts(table: &Table, column: usize) -> bool {
    table.titles[column].rsplit(' ').next() == Some(DOUBT)
}

/// Drops the rows whose tested value is doubtful, unless the user asks for them.
pub fn set_aside(rows: &mut Rows, settings: &StatsSettings, log: &mut Log) -> Doubtful {
    let table = rows.table;
    let mut columns = Vec::from_iter(column_of_doubts(table, &settings.value));
    if settings.takes_two_columns() {
        columns.extend(column_of_doubts(table, &settings.other));
    }
    let doubt = |row: usize| columns.iter().find_map(|&column| table.text(row, column));
    let (doubtful, firm): (Vec<usize>, Vec<usize>) =
        rows.kept.iter().partition(|&&row| doubt(row).is_some());
    if doubtful.is_empty() {
        return Doubtful::None;
    }

    let mut reasons: Vec<&str> = doubtful.iter().filter_map(|&row| doubt(row)).collect();
    reasons.sort_unstable();
    reasons.dedup();
    let which = format!("{}: {}", rows.lines(&doubtful), listed(reasons));
    if settings.doubtful {
        log.did("Values that their analysis marked as doubtful were included.");
        log.warn(
            Code::DoubtfulValues,
            format!("The result rests on doubtful values, in {which}."),
        );
        return Doubtful::Included(doubtful.len());
    }
    log.did("Values that their analysis marked as doubtful were left out.");
    log.warn(
        Code::DoubtfulValues,
        format!("Left out as doubtful, {which}. \"Include doubtful values\" takes them in."),
    );
    rows.kept = firm;
    Doubtful::LeftOut(doubtful.len())
}
