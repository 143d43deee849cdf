//! What stands above a table's samples, and what each column is for.

use rolandic_common::labels::plain;
use rolandic_common::text::{listed, number, quoted};
use rolandic_common::{Code, Error, Result, Warning};

use super::emotiv;
use crate::channel::ROW_NUMBERS;
use crate::table::{Rows, ambiguous, clock_time, is_comment, is_missing, is_row_of_units, unit_in};
use crate::{Kind, ReadSettings, limits};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Signal,
    Time,
    /// Numbers the rows.
    Counter,
    Unused,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub unit: String,
    pub role: Role,
    /// Where the exporting program tells more than the name does.
    pub kind: Option<Kind>,
    pub gain: f64,
    pub offset: f64,
}

pub struct Heading {
    pub columns: Vec<Column>,
    /// The row of titles as the file has it, if there is one.
    pub titles: Vec<String>,
    /// The number of rows above the first sample.
    pub rows: usize,
    /// As stated above the table.
    pub rate_hz: Option<f64>,
    /// Whether the stamps say when rows arrived, while the device's own clock ran evenly.
    pub arrival_times: bool,
    /// The rates that its recorder can run at, where the recorder is known and the rate is not stated.
    pub possible_rates_hz: &'static [f64],
    pub may_be_inverted: bool,
}

impl Column {
    /// Gives it a kind, and a unit if it states none.
    pub fn is(&mut self, kind: Kind, unit: &str) {
        self.kind = Some(kind);
        if self.unit.is_empty() {
            self.unit = unit.into();
        }
    }

    fn titled(title: &str) -> Self {
        let bracketed = title
            .rfind(['(', '[', '（'])
            .and_then(|at| Some((title[..at].trim(), unit_in(&title[at..])?)));
        let (name, unit) = bracketed
            .filter(|(name, _)| !name.is_empty())
            .unwrap_or((title, ""));
        Self {
            name: name.into(),
            unit: unit.into(),
            role: Role::Signal,
            kind: None,
            gain: 1.0,
            offset: 0.0,
        }
    }

    fn words(&self) -> Vec<String> {
        let words = self
            .name
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty());
        words.map(str::to_lowercase).collect()
    }

    fn is_time(&self) -> bool {
        let words = self.words();
        let starts = [
            "time", "zeit", "temps", "tiempo", "tijd", "datetime", "elapsed", "seconds", "millis",
            "micros",
        ];
        words.iter().any(|word| {
            starts.iter().any(|start| word.starts_with(start)) || word.ends_with("time")
        }) || words
            .first()
            .is_some_and(|word| ["t", "sec", "secs", "ms"].contains(&word.as_str()))
            && !self.name.contains(|c: char| c.is_ascii_digit())
    }

    /// The seconds in one unit of a time column, if its title says.
    pub fn seconds(&self) -> Option<f64> {
        [self.unit.clone()]
            .into_iter()
            .chain(self.words())
            .find_map(|word| seconds_in(&word))
    }
}

pub fn seconds_in(unit: &str) -> Option<f64> {
    match plain(unit).replace(['µ', 'μ'], "u").as_str() {
        "min" => Some(60.0),
        "s" | "sec" | "secs" | "seconds" => Some(1.0),
        "ms" | "msec" | "millis" | "milliseconds" | "timems" => Some(1e-3),
        "us" | "usec" | "micros" | "microseconds" => Some(1e-6),
        "ns" | "nanos" | "nanoseconds" => Some(1e-9),
        _ => None,
    }
}

/// From `Sample Rate = 250 Hz`, `"sampling rate": 1000`, `fs,2 kHz` and the like.
fn stated_rate(line: &str) -> Option<f64> {
    let line = line.to_lowercase().replace([' ', '_', '"'], "");
    let keys = [
        "samplerate",
        "samplingrate",
        "samplingfrequency",
        "samplefrequency",
        "srate",
    ];
    let named = keys.iter().find_map(|key| Some(line.split_once(key)?.1));
    let rest = named.or_else(|| {
        ["fs", "rate"]
            .iter()
            .find_map(|key| line.trim_start_matches(['#', '%']).strip_prefix(key))
    })?;
    let rest = rest
        .trim_start_matches("(hz)")
        .trim_start_matches("[hz]")
        .trim_start_matches(['=', ':', ',', ';', '\t']);
    let digits = rest
        .split(|c: char| !c.is_ascii_digit() && !".,".contains(c))
        .next()?;
    // 1,000 may be one or a thousand, and is better asked than guessed.
    let is_open = digits
        .trim_end_matches(',')
        .split_once(',')
        .is_some_and(|(_, fraction)| fraction.len() == 3);
    let factor = if rest[digits.len()..].starts_with("khz") {
        1e3
    } else {
        1.0
    };
    Some(factor * number(digits.trim_end_matches(','))?)
        .filter(|&rate_hz| rate_hz > 0.0 && !is_open)
}

impl Heading {
    pub fn find(rows: &Rows, settings: &ReadSettings, warnings: &mut Vec<Warning>) -> Result<Self> {
        let head = &rows.head;
        let written = |cells: &[String]| cells.join(&char::from(rows.separator).to_string());
        let is_value =
            |cell: &&String| rows.decimal.parse(cell).is_some() || clock_time(cell).is_some();
        let values = |cells: &[String]| {
            if is_comment(&cells[0]) {
                0
            } else {
                cells.iter().filter(is_value).count()
            }
        };
        let mut widths: Vec<usize> = head
            .iter()
            .filter(|cells| values(cells) > 0)
            .map(Vec::len)
            .collect();
        widths.sort_unstable();
        let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
        // Titles are the last row of words that is about as wide as the table and has samples below it.
        let words = |cells: &[String]| {
            cells.iter().filter(|cell| !is_missing(cell)).count() - values(cells)
        };
        let is_samples = |cells: &Vec<String>| {
            values(cells) > 0
                && (cells.first().iter().any(is_value) || values(cells) > words(cells))
        };
        let steady = |at: &usize| {
            head[*at..]
                .iter()
                .take(3)
                .filter(|cells| is_samples(cells))
                .count()
                >= 2
        };
        let first = (0..head.len())
            .filter(|&at| is_samples(&head[at]))
            .find(steady);
        let first =
            first.ok_or_else(|| Error::new(Code::NoChannels, "It has no rows of samples."))?;

        let mut above: Vec<&Vec<String>> = head[..first].iter().collect();
        // A row of dashes names nothing, nor does a row of samples that begins with a spreadsheet's error.
        above.pop_if(|cells| {
            let is_error = cells[0].starts_with('#') && cells[0].ends_with(['!', '?']);
            is_error || cells.iter().all(|cell| cell == "-")
        });
        let units = above.pop_if(|cells| first > 1 && is_row_of_units(cells));
        let titles = above.last().map(|cells| {
            let mut titles = cells.to_vec();
            titles[0] = titles[0].trim_start_matches(['#', '%']).trim().to_owned();
            titles.retain(|title| rows.separator != b' ' || !title.is_empty());
            if rows.separator == b' ' {
                titles = titles
                    .chunk_by(|_, next| next.starts_with(['(', '[']))
                    .map(|words| words.join(" "))
                    .collect();
            }
            (titles, is_comment(&cells[0]))
        });
        let of_emotiv = emotiv::first_line(&head[..first]);
        let labelled = of_emotiv.and_then(emotiv::labels);
        let titles = match labelled.map(|labels| (labels, false)).or(titles) {
            Some((titles, true))
                if titles.len() != width || titles[0].contains([':', '=', '{']) =>
            {
                Vec::new()
            }
            Some((titles, _))
                if titles.len() > 1
                    && titles.len() + 1 < width
                    && rows.separator == b','
                    && width <= 2 * titles.len() =>
            {
                let problem = format!("Its rows have {width} cells under {} titles.", titles.len());
                return Err(ambiguous(
                    &problem,
                    "If commas are decimal marks too, save it with semicolons between the cells.",
                ));
            }
            Some((titles, _))
                if titles.len() < width || titles.len() > width && rows.separator == b' ' =>
            {
                let message = format!(
                    "The line {} does not name all {width} columns, so they are numbered.",
                    quoted(&titles.join(" "))
                );
                warnings.extend(
                    stated_rate(&written(&titles))
                        .is_none()
                        .then(|| Warning::new(Code::UnnamedChannels, message)),
                );
                Vec::new()
            }
            titles => titles.map(|(titles, _)| titles).unwrap_or_default(),
        };
        // A time and a marker column are no channels.
        limits::check_channels(width.max(titles.len()).saturating_sub(2))?;
        let column = |index: usize| {
            let title = titles.get(index).filter(|title| !title.is_empty());
            let mut column =
                Column::titled(&title.cloned().unwrap_or(format!("column {}", index + 1)));
            if let Some(unit) = units.and_then(|units| unit_in(units.get(index)?)) {
                column.unit = unit.into();
            }
            column
        };
        let rate_hz = of_emotiv.and_then(emotiv::rate_hz).or_else(|| {
            head[..first]
                .iter()
                .find_map(|cells| stated_rate(&written(cells)))
        });
        let columns = (0..width.max(titles.len())).map(column).collect();
        let mut heading = Self {
            columns,
            titles,
            rows: first,
            rate_hz,
            arrival_times: false,
            possible_rates_hz: &[],
            may_be_inverted: false,
        };
        heading.assign_roles(rows, settings)?;
        Ok(heading)
    }

    fn assign_roles(&mut self, rows: &Rows, settings: &ReadSettings) -> Result<()> {
        let cells = |column: usize| {
            rows.head[self.rows..]
                .iter()
                .filter_map(move |cells| cells.get(column))
        };
        let is_clock = |column: usize| {
            cells(column)
                .next()
                .is_some_and(|cell| clock_time(cell).is_some())
        };
        let numbers = |column: usize| {
            cells(column)
                .filter_map(|cell| rows.decimal.parse(cell))
                .collect::<Vec<f64>>()
        };
        let share = |holds: fn(f64) -> bool| {
            let first = numbers(0);
            first
                .windows(2)
                .filter(|pair| holds(pair[1] - pair[0]))
                .count() as f64
                / first.len().saturating_sub(1) as f64
        };
        let mut times = Vec::new();
        for (index, column) in self.columns.iter_mut().enumerate() {
            let name = plain(&column.name).replace(['_', '.'], "");
            if column.is_time() || is_clock(index) {
                times.push(index);
            } else if ROW_NUMBERS.contains(&name.as_str())
                || ["n", "no", "row", "#"].contains(&name.as_str())
            {
                column.role = Role::Counter;
            } else if ["date", "datum", "notused"].contains(&name.as_str()) {
                column.role = Role::Unused;
            }
        }
        // An untitled first column that only rises counts the rows or the time.
        if self.columns.len() > 1
            && self.titles.first().is_none_or(String::is_empty)
            && !times.contains(&0)
        {
            if share(|step| step == 1.0) > 0.95 {
                self.columns[0].role = Role::Counter;
            } else if times.is_empty() && share(|step| step > 0.0) > 0.9 {
                times.push(0);
            }
        }
        let stated = times
            .iter()
            .find(|&&index| self.columns[index].seconds().is_some());
        let time = match settings.time_column.as_str() {
            "" => stated
                .or(times.iter().find(|&&index| is_clock(index)))
                .or(times.first())
                .copied(),
            "none" => {
                times.retain(|_| !self.titles.is_empty());
                None
            }
            wanted => {
                let by_name = self
                    .columns
                    .iter()
                    .position(|column| plain(&column.name) == plain(&Column::titled(wanted).name));
                let by_number = wanted
                    .parse::<usize>()
                    .ok()
                    .filter(|number| (1..=self.columns.len()).contains(number));
                let names = listed(self.columns.iter().map(|column| &column.name));
                let unknown = || {
                    Error::setting(
                        "time_column",
                        format!("is {}, but the columns are {names}.", quoted(wanted)),
                    )
                };
                Some(
                    by_name
                        .or(by_number.map(|number| number - 1))
                        .ok_or_else(unknown)?,
                )
            }
        };
        times
            .into_iter()
            .for_each(|index| self.columns[index].role = Role::Unused);
        time.into_iter()
            .for_each(|index| self.columns[index].role = Role::Time);
        Ok(())
    }
}
