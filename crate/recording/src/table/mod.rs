//! Tables as people save them. Samples, statistics, masks, limits and positions are all read through this module.

mod dialect;
mod numbers;
mod rows;
mod workbook;

use rolandic_common::labels::plain;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Progress, Result};

pub use self::numbers::Decimal;
pub(crate) use self::numbers::{clock_time, is_missing};
pub(crate) use self::rows::{Row, Rows, is_comment};
pub(crate) use self::workbook::{Sheet, sheet};
use crate::{File, ReadSettings};

/// A table that is kept as text has at most this many cells.
const MOST_CELLS: usize = 20_000_000;

/// The error for a table that can be read in two ways. `remedy` names the setting that decides.
pub(crate) fn ambiguous(problem: &str, remedy: &str) -> Error {
    Error::new(Code::AmbiguousTable, format!("{problem} {remedy}"))
}

/// Whether a cell is a unit, with or without brackets.
pub(crate) fn unit_in(cell: &str) -> Option<&str> {
    const UNITS: &str = "s sec secs seconds ms msec milliseconds us usec microseconds ns nanoseconds min h hz khz v volt \
        volts mv uv nv g mg milli-g m/s2 m/s^2 m/s² m/s/s m/s mm/s m cm mm rad/s deg/s °/s dps rad deg ° °c % n ut us \
        a.u. au counts years y kg uv^2 uv²";
    let unit = cell
        .trim()
        .trim_start_matches(['(', '[', '（'])
        .trim_end_matches([')', ']', '）'])
        .trim();
    let key = plain(unit).replace(['µ', 'μ'], "u");
    let is_known = UNITS.split_whitespace().any(|known| known == key);
    (is_known || crate::channel::microvolts_in(unit).is_some()).then_some(unit)
}

/// Whether a row holds units and nothing else. Single letters such as g and s could be values, so they need company.
pub(crate) fn is_row_of_units(cells: &[String]) -> bool {
    let filled = || cells.iter().filter(|cell| !cell.is_empty() && *cell != "-");
    filled().all(|cell| unit_in(cell).is_some())
        && filled().any(|cell| !["y", "n", "m", "h"].contains(&plain(cell).as_str()))
}

/// Rows of cells, each with its line in the file.
pub type Lines = Vec<(u64, Vec<String>)>;

/// A small table under a row of titles, with every cell kept as text.
#[derive(Clone, Debug)]
pub struct Table {
    pub name: String,
    pub titles: Vec<String>,
    /// Each with as many cells as there are titles.
    pub rows: Lines,
    decimal: Decimal,
}

/// Every row of a small table that holds something, with its line in the file, and the table's decimal mark.
pub fn cells_of(file: &File, settings: &ReadSettings) -> Result<(Lines, Decimal)> {
    let source = Rows::open(file, settings)?;
    let (mut rows, mut count) = (Vec::new(), 0);
    source.each(Progress::silent(), |row| {
        count += row.cells.len();
        if count > MOST_CELLS {
            return Err(Error::over_limit(
                "It has more cells than the limit of 20 million for such a table.",
            ));
        }
        if !is_comment(&row.cells[0]) {
            rows.push((
                row.line,
                row.cells.iter().map(|cell| cell.to_string()).collect(),
            ));
        }
        Ok(())
    })?;
    Ok((rows, source.decimal))
}

impl Table {
    pub fn read(file: &File, settings: &ReadSettings) -> Result<Self> {
        Self::read_unnamed(file, settings).map_err(|error| error.about(file.name()))
    }

    fn read_unnamed(file: &File, settings: &ReadSettings) -> Result<Self> {
        let (rows, decimal) = cells_of(file, settings)?;
        Self::of(file, rows, decimal)
    }

    fn of(file: &File, mut rows: Lines, decimal: Decimal) -> Result<Self> {
        // A title or a note above the table fills few of its columns.
        let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let widest = rows
            .iter()
            .take(50)
            .map(|(_, cells)| filled(cells))
            .max()
            .unwrap_or(0);
        let start = rows.iter().position(|(_, cells)| {
            4 * filled(cells) >= 3 * widest || filled(cells) + 1 >= widest.max(3)
        });
        let Some((_, titles)) = start.and_then(|start| rows.drain(..=start).next_back()) else {
            return Err(Error::new(
                Code::EmptyFile,
                "It holds no rows. Save the table again.",
            ));
        };
        if titles
            .iter()
            .all(|title| title.is_empty() || decimal.parse(title).is_some())
        {
            return Err(Error::damaged(
                "Its first row holds numbers. Add a row of column titles above them.",
            ));
        }
        if rows
            .first()
            .is_some_and(|(_, cells)| is_row_of_units(cells))
        {
            rows.remove(0);
        }
        rows.retain(|(_, cells)| *cells != titles);
        if let Some((line, cells)) = rows.iter().find(|(_, cells)| cells.len() > titles.len()) {
            let problem = format!(
                "Line {line} has {} cells under {} titles.",
                cells.len(),
                titles.len()
            );
            return Err(ambiguous(
                &problem,
                "Put quotes around a cell that holds the separator, or set separator.",
            ));
        }
        rows.iter_mut()
            .for_each(|(_, cells)| cells.resize(titles.len(), String::new()));
        Ok(Self {
            name: file.name().into(),
            titles,
            rows,
            decimal,
        })
    }

    /// The column with this title, regardless of case, spaces and underscores.
    pub fn find(&self, title: &str) -> Result<Option<usize>> {
        let key = |title: &str| plain(title).replace('_', "");
        let exact: Vec<usize> = (0..self.titles.len())
            .filter(|&at| self.titles[at] == title)
            .collect();
        let loose: Vec<usize> = (0..self.titles.len())
            .filter(|&at| key(&self.titles[at]) == key(title))
            .collect();
        match if exact.is_empty() {
            &loose[..]
        } else {
            &exact[..]
        } {
            [] => Ok(None),
            [only] => Ok(Some(*only)),
            _ => Err(Error::new(
                Code::AmbiguousLabel,
                format!(
                    "{} has several columns called {}. Rename all but one.",
                    self.name,
                    quoted(title)
                ),
            )),
        }
    }

    pub fn require(&self, title: &str) -> Result<usize> {
        let message = || {
            format!(
                "{} has no column {}. Its columns are {}.",
                self.name,
                quoted(title),
                listed(&self.titles)
            )
        };
        self.find(title)?
            .ok_or_else(|| Error::new(Code::UnknownColumn, message()))
    }

    /// The cell's text; none if it is empty or says that the value is missing.
    pub fn text(&self, row: usize, column: usize) -> Option<&str> {
        Some(self.rows[row].1[column].as_str()).filter(|cell| !is_missing(cell))
    }

    /// None for a missing value. Any other text is an error.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        let parse = |cell: &str| {
            let (line, title) = (self.rows[row].0, quoted(&self.titles[column]));
            let message = format!(
                "Line {line} of {} has {} in the column {title}, where a number belongs. Correct it, or empty the cell.",
                self.name,
                quoted(cell)
            );
            self.decimal
                .parse(cell)
                .ok_or_else(|| Error::new(Code::NotANumber, message))
        };
        self.text(row, column).map(parse).transpose()
    }
}

/// The titles of a table's columns, from its first rows alone.
pub fn titles(file: &File, settings: &ReadSettings) -> Vec<String> {
    let table = Rows::open(file, settings).and_then(|rows| {
        Table::of(
            file,
            (1..)
                .zip(rows.head)
                .filter(|(_, cells)| !is_comment(&cells[0]))
                .take(50)
                .collect(),
            rows.decimal,
        )
    });
    table.map(|table| table.titles).unwrap_or_default()
}

/// The first rows of a table as far as they can be split, for a person to look at.
pub fn preview(file: &File, settings: &ReadSettings) -> Vec<Vec<String>> {
    if settings.blind {
        return Vec::new();
    }
    let head = Rows::open(file, settings)
        .map(|rows| rows.head)
        .or_else(|_| {
            let text = rolandic_common::text::decode(&file.start(4096)?).into_owned();
            Ok::<_, Error>(
                rolandic_common::text::filled_lines(&text)
                    .map(|(_, line)| vec![line.to_owned()])
                    .collect(),
            )
        });
    head.unwrap_or_default()
        .into_iter()
        .take(30)
        .map(|cells| cells.into_iter().take(60).collect())
        .collect()
}
