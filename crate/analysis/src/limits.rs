//! A laboratory's own table of normal limits. None ships with Rolandic.

use rolandic_common::labels::plain;
use rolandic_common::settings::{Declared, Field, FileName};
use rolandic_common::text::{brief, listed, unit_symbol};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::ReadSettings;
use rolandic_recording::table::Table;

use crate::Measure;
use crate::catalogue::Job;
use crate::log::Log;

settings! {
    pub struct LimitSettings {
        /// Your laboratory's table, with the columns measure, low and high, and perhaps channel and unit.
        limits: FileName = "", Field::new("Normal limits");
    }
}

/// Ends the name of the row that says whether a measure lies outside its limits, which are that row's interval.
pub const OUTSIDE: &str = "_outside_limits";

/// One line of the table. It names its measure as the JSON does.
struct Limit<'a> {
    line: u64,
    measure: &'a str,
    channel: Option<&'a str>,
    unit: Option<&'a str>,
    low: Option<f64>,
    high: Option<f64>,
}

/// A measure beside its limits.
#[derive(Clone, Debug)]
pub struct LimitCheck {
    pub measure: Measure,
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub is_outside: bool,
}

impl LimitCheck {
    pub(crate) fn public(&self) -> Measure {
        Measure {
            name: format!("{}{OUTSIDE}", self.measure.name),
            of: self.measure.of.clone(),
            value: f64::from(self.is_outside),
            low: self.low,
            high: self.high,
            unit: String::new(),
            label: None,
            doubt: None,
        }
    }
}

fn fault(table: &Table, line: u64, problem: &str) -> Error {
    Error::setting(
        "limits",
        format!("has in line {line} of {} {problem}", table.name),
    )
}

fn read(table: &Table) -> Result<Vec<Limit<'_>>> {
    let measure = table.require("measure")?;
    let low = table.require("low")?;
    let high = table.require("high")?;
    let channel = table.find("channel")?;
    let unit = table.find("unit")?;
    let mut limits = Vec::new();
    for row in 0..table.rows.len() {
        let Some(measure) = table.text(row, measure) else {
            continue;
        };
        let limit = Limit {
            line: table.rows[row].0,
            measure,
            channel: channel.and_then(|column| table.text(row, column)),
            unit: unit.and_then(|column| table.text(row, column)),
            low: table.number(row, low)?,
            high: table.number(row, high)?,
        };
        let is_reversed = limit
            .low
            .zip(limit.high)
            .is_some_and(|(low, high)| low > high);
        if limit.low.or(limit.high).is_none() || is_reversed {
            return Err(fault(
                table,
                limit.line,
                "no limit, or a low one above the high one. Correct it.",
            ));
        }
        limits.push(limit);
    }
    if limits.is_empty() {
        return Err(Error::setting(
            "limits",
            format!("finds no measure in {}. Give each a row.", table.name),
        ));
    }
    Ok(limits)
}

impl Limit<'_> {
    fn is_for(&self, measure: &Measure) -> bool {
        let is_own =
            |channel: &str| measure.of.channel.as_deref().map(plain) == Some(plain(channel));
        measure.name == plain(self.measure) && self.channel.is_none_or(is_own)
    }

    fn check(&self, measure: &Measure, table: &Table) -> Result<LimitCheck> {
        let own = unit_symbol(&measure.unit);
        if let Some(unit) = self.unit
            && plain(&unit_symbol(unit)).replace('μ', "µ") != plain(&own)
        {
            let problem = format!(
                "limits in {unit}, but {} is in {own}. Convert them.",
                self.measure
            );
            return Err(fault(table, self.line, &problem));
        }
        let is_below = self.low.is_some_and(|low| measure.value < low);
        let is_above = self.high.is_some_and(|high| measure.value > high);
        Ok(LimitCheck {
            measure: measure.clone(),
            low: self.low,
            high: self.high,
            is_outside: is_below || is_above,
        })
    }
}

/// Compares each measure with the first line of the table that has its name, and its channel or none.
pub(crate) fn check(job: Job, measures: &[Measure], log: &mut Log) -> Result<Vec<LimitCheck>> {
    let settings = LimitSettings::read(job.settings)?;
    log.used(&settings);
    let Some(file) = job.file(&settings.limits, log)? else {
        return Ok(Vec::new());
    };
    let table = Table::read(&file, &ReadSettings::default())?;
    let limits = read(&table)?;
    let mut checks = Vec::new();
    for measure in measures {
        let Some(limit) = limits.iter().find(|limit| limit.is_for(measure)) else {
            continue;
        };
        let check = limit.check(measure, &table)?;
        if check.is_outside {
            let message = format!(
                "{} is {}, outside the limits in {}.",
                measure.name,
                brief(measure.value),
                table.name
            );
            log.warn_of(&measure.of, Code::OutsideLimits, message);
        }
        checks.push(check);
    }
    let unused = limits
        .iter()
        .filter(|limit| !measures.iter().any(|measure| limit.is_for(measure)));
    let unused = listed(unused.map(|limit| limit.measure));
    if !unused.is_empty() {
        log.warn(
            Code::UnusedLimits,
            format!("This result has no measure for these limits: {unused}."),
        );
    }
    log.did(format!(
        "Measures were compared with the laboratory's limits in {}.",
        table.name
    ));
    Ok(checks)
}
