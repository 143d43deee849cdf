//! A laboratory's own table of normal limits. None ships with Rolandic.

use rolandic_common::labels::plain;
use rolandic_common::settings::{Field, FileName};
use rolandic_common::text::{brief, listed, unit_symbol};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::table::Table;
use rolandic_recording::{File, ReadSettings};

use crate::Measure;
use crate::outcome::Findings;

settings! {
    pub struct LimitSettings {
        /// Your laboratory's table, with the columns measure, low and high, and perhaps channel and unit.
        limits: FileName = "", Field::new("Normal limits");
    }
}

/// Ends the name of the row that says whether a measure lies outside its limits, which are that row's interval.
pub const OUTSIDE: &str = "_outside_limits";

/// Compares each measure with the first line of the table that has its name, and its channel or none.
pub fn apply(file: &File, findings: &mut Findings) -> Result<()> {
    let table = Table::read(file, &ReadSettings::default())?;
    let [name, low, high] = [
        table.require("measure")?,
        table.require("low")?,
        table.require("high")?,
    ];
    let (channel, unit) = (table.find("channel")?, table.find("unit")?);
    let (mut judged, mut unused): (Vec<Measure>, Vec<&str>) = (Vec::new(), Vec::new());
    for row in 0..table.rows.len() {
        let Some(wanted) = table.text(row, name) else {
            continue;
        };
        let fault = |problem: String| {
            Error::setting(
                "limits",
                format!(
                    "has in line {} of {} {problem}",
                    table.rows[row].0, table.name
                ),
            )
        };
        let (low, high) = (table.number(row, low)?, table.number(row, high)?);
        if low.or(high).is_none() || low.zip(high).is_some_and(|(low, high)| low > high) {
            return Err(fault(
                "no limit, or a low one above the high one. Correct it.".into(),
            ));
        }
        let place = channel
            .and_then(|column| table.text(row, column))
            .map(plain);
        let applies = |found: &&Measure| {
            found.name == plain(wanted)
                && (place.is_none() || found.of.channel.as_deref().map(plain) == place)
        };
        unused.extend((!findings.measures.iter().any(|found| applies(&found))).then_some(wanted));
        for found in findings.measures.iter().filter(applies) {
            let same = |unit: &str| {
                plain(&unit_symbol(unit)).replace('μ', "µ") == plain(&unit_symbol(&found.unit))
            };
            if let Some(other) = unit
                .and_then(|column| table.text(row, column))
                .filter(|unit| !same(unit))
            {
                return Err(fault(format!(
                    "limits in {other}, but {wanted} is in {}. Convert them.",
                    unit_symbol(&found.unit)
                )));
            }
            let is_outside = low.is_some_and(|low| found.value < low)
                || high.is_some_and(|high| found.value > high);
            let name = format!("{}{OUTSIDE}", found.name);
            if !judged
                .iter()
                .any(|earlier| earlier.name == name && earlier.of == found.of)
            {
                judged.push(Measure {
                    name,
                    of: found.of.clone(),
                    value: f64::from(is_outside),
                    low,
                    high,
                    unit: String::new(),
                    label: None,
                });
            }
        }
    }
    for row in judged.iter().filter(|row| row.value == 1.0) {
        let name = row.name.trim_end_matches(OUTSIDE);
        let value = brief(findings.value(name, &row.of).unwrap_or_default());
        findings.warn_of(
            &row.of,
            Code::OutsideLimits,
            format!("{name} is {value}, outside the limits in {}.", table.name),
        );
    }
    if judged.is_empty() && unused.is_empty() {
        return Err(Error::setting(
            "limits",
            format!("finds no measure in {}. Give each a row.", table.name),
        ));
    }
    if !unused.is_empty() {
        findings.warn(
            Code::UnusedLimits,
            format!(
                "This result has no measure for these limits: {}.",
                listed(unused)
            ),
        );
    }
    findings.measures.extend(judged);
    Ok(())
}
