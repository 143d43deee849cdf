//! A laboratory's own table of normal limits. None ships with Rolandic.

mod choice;
mod table;

use rolandic_common::labels::plain;
use rolandic_common::settings::{Declared, Field, FileName, Scope};
use rolandic_common::text::{amount, listed, unit_symbol};
use rolandic_common::{Code, Result, choices, settings};
use rolandic_recording::table::Table;
use rolandic_recording::{Patient, ReadSettings};

use self::choice::{Choice, choose};
use self::table::{Limit, fault};
use crate::Measure;
use crate::catalogue::Job;
use crate::log::Log;
use crate::naming::spelt;

choices! {
    pub enum Sex { Female = "female", Male = "male" }
}

settings! {
    pub struct LimitSettings {
        /// Your laboratory's table, with the columns measure, low and high, and perhaps channel, condition, age, sex, height_cm and unit.
        limits: FileName = "", Field::new("Normal limits");
        /// The patient's, for normal limits that depend on it. Unless it is given, it follows from the date of birth.
        age: Option<f64> = "off", Field::new("Age").within(0.0, 130.0, "years").scope(Scope::Decision);
        /// The patient's, for normal limits that depend on it.
        sex: Option<Sex> = "off", Field::new("Sex").scope(Scope::Decision);
        /// The patient's, for normal limits that depend on it.
        height_cm: Option<f64> = "off", Field::new("Height").within(20.0, 260.0, "cm").scope(Scope::Decision);
    }
}

/// Ends the name of the row that says whether a measure lies outside its limits, which are that row's interval.
pub const OUTSIDE: &str = "_outside_limits";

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

impl Limit<'_> {
    fn check_unit(&self, measure: &Measure, table: &Table) -> Result<()> {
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
        Ok(())
    }

    fn applied_to(&self, measure: &Measure) -> LimitCheck {
        // A difference of two latencies that equals its limit must not pass it by an error of rounding.
        let rounding = 1e-9 * measure.value.abs();
        let is_below = self.low.is_some_and(|low| measure.value + rounding < low);
        let is_above = self
            .high
            .is_some_and(|high| measure.value - rounding > high);
        LimitCheck {
            measure: measure.clone(),
            low: self.low,
            high: self.high,
            is_outside: is_below || is_above,
        }
    }
}

/// `n13_n20_interval` gives "N13 N20 interval".
fn words(measure: &Measure) -> String {
    let word = |word: &str| {
        if word.len() > 2 && word.ends_with(|last: char| last.is_ascii_digit()) {
            word.to_uppercase()
        } else {
            word.to_owned()
        }
    };
    spelt(
        &measure
            .name
            .split('_')
            .map(word)
            .collect::<Vec<_>>()
            .join("_"),
    )
}

/// None, with a warning, where no one line holds or the measure may mean nothing.
fn compare(
    measure: &Measure,
    choice: Choice,
    table: &Table,
    log: &mut Log,
) -> Result<Option<LimitCheck>> {
    let name = words(measure);
    let (code, why) = match (&measure.doubt, choice) {
        (Some(doubt), _) => {
            let message = format!("{name} was not compared with its limits: {doubt}.");
            log.warn_of(&measure.of, Code::LimitsNotApplied, message);
            return Ok(None);
        }
        (None, Choice::Line(limit)) => {
            limit.check_unit(measure, table)?;
            return Ok(Some(limit.applied_to(measure)));
        }
        (None, Choice::Tied(lines)) => {
            let lines = listed(lines.iter().map(u64::to_string));
            (
                Code::AmbiguousLimits,
                format!("lines {lines} of {} fit equally well. Keep one", table.name),
            )
        }
        (None, Choice::Needs(detail)) => (
            Code::AmbiguousLimits,
            format!("they depend on the patient. Set \"{detail}\""),
        ),
        (None, Choice::NoneFits) => (
            Code::LimitsNotApplied,
            format!("no line of {} is for this age, sex and height", table.name),
        ),
    };
    log.warn(
        code,
        format!("{name} was not compared with its limits: {why}."),
    );
    Ok(None)
}

/// Where the table goes by age or sex and the settings say nothing, the files' headers do, if they agree on the person.
fn take_from_headers(settings: &mut LimitSettings, job: Job, limits: &[Limit]) {
    let patients: Vec<Patient> = job.runs.iter().map(|run| run.patient()).collect();
    let Some(patient) = Patient::common(&patients.iter().collect::<Vec<_>>()) else {
        return;
    };
    if !job.settings.contains_key("age") && limits.iter().any(|limit| limit.age.is_some()) {
        settings.age = patient.age();
    }
    if !job.settings.contains_key("sex") && limits.iter().any(|limit| limit.sex.is_some()) {
        settings.sex = patient.sex.as_deref().and_then(table::sex);
    }
}

/// Compares each measure with the most specific line of the table that holds for it and for the patient.
pub(crate) fn check(job: Job, measures: &[Measure], log: &mut Log) -> Result<Vec<LimitCheck>> {
    let mut settings = LimitSettings::read(job.settings)?;
    let Some(file) = job.file(&settings.limits, log)? else {
        log.used(&settings);
        return Ok(Vec::new());
    };
    let table = Table::read(&file, &ReadSettings::default())?;
    let limits = table::read(&table)?;
    take_from_headers(&mut settings, job, &limits);
    log.used(&settings);

    let mut checks = Vec::new();
    for measure in measures {
        let lines: Vec<&Limit> = limits
            .iter()
            .filter(|limit| limit.is_for(measure))
            .collect();
        if !lines.is_empty() {
            checks.extend(compare(measure, choose(&lines, &settings), &table, log)?);
        }
    }
    for LimitCheck { measure, .. } in checks.iter().filter(|check| check.is_outside) {
        let value = amount(measure.value, &measure.unit);
        let message = format!(
            "{} is {value}, outside the limits in {}.",
            words(measure),
            table.name
        );
        log.warn_of(&measure.of, Code::OutsideLimits, message);
    }

    let mut unused = Vec::new();
    for limit in &limits {
        let name = match limit.channel {
            Some(channel) => format!("{} in {channel}", limit.measure),
            None => limit.measure.to_owned(),
        };
        if !unused.contains(&name) && !measures.iter().any(|measure| limit.is_for(measure)) {
            unused.push(name);
        }
    }
    if !unused.is_empty() {
        let message = format!(
            "This result has no measure for these limits: {}.",
            listed(unused)
        );
        log.warn(Code::UnusedLimits, message);
    }
    if !checks.is_empty() {
        log.did(format!(
            "Measures were compared with the laboratory's limits in {}.",
            table.name
        ));
    }
    Ok(checks)
}
