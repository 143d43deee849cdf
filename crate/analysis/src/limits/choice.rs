//! Which line of the table holds for a measure of this patient.

use rolandic_common::labels::{bare, electrode, plain};

use super::LimitSettings;
use super::table::{Limit, Span};
use crate::Measure;

pub enum Choice<'a> {
    Line(&'a Limit<'a>),
    /// Lines with different limits fit equally well.
    Tied(Vec<u64>),
    /// The label of a detail that would decide it, and was not given.
    Needs(&'static str),
    /// The table has lines for the measure, but for other patients.
    NoneFits,
}

/// Each way to read a label as an electrode against another. The names may hold hyphens themselves.
fn readings(label: &str) -> Vec<(String, String)> {
    let hyphens = label.match_indices(['-', '−', '–']);
    let split = |(at, hyphen): (usize, &str)| {
        (
            electrode(&label[..at]),
            electrode(&label[at + hyphen.len()..]),
        )
    };
    hyphens.map(split).collect()
}

fn is_derivation(label: &str) -> bool {
    !readings(&bare(label)).is_empty()
}

/// A derivation in the table fits the same two electrodes. An electrode fits itself against any reference.
fn is_same_channel(in_table: &str, measured: &str) -> bool {
    let measured_as = readings(measured);
    if is_derivation(in_table) {
        return readings(in_table)
            .iter()
            .any(|pair| measured_as.contains(pair));
    }
    let wanted = electrode(in_table);
    wanted == electrode(measured) || measured_as.iter().any(|(active, _)| *active == wanted)
}

impl Limit<'_> {
    /// Whoever the patient is.
    pub(super) fn is_for(&self, measure: &Measure) -> bool {
        let channel = measure.of.channel.as_deref();
        let condition = measure.of.condition.as_deref();
        measure.name == plain(self.measure)
            && self
                .channel
                .is_none_or(|own| channel.is_some_and(|name| is_same_channel(own, name)))
            && self
                .condition
                .is_none_or(|own| condition.map(plain) == Some(plain(own)))
    }

    /// Whether something that is known of the patient rules it out.
    fn excludes(&self, patient: &LimitSettings) -> bool {
        let age = self.age.zip(patient.age);
        let height = self.height_cm.zip(patient.height_cm);
        age.is_some_and(|(span, years)| !span.holds(years, f64::floor))
            || height.is_some_and(|(span, cm)| !span.holds(cm, f64::round))
            || self
                .sex
                .zip(patient.sex)
                .is_some_and(|(own, sex)| own != sex)
    }

    fn missing_detail(&self, patient: &LimitSettings) -> Option<&'static str> {
        if self.age.is_some() && patient.age.is_none() {
            return Some("Age");
        }
        if self.sex.is_some() && patient.sex.is_none() {
            return Some("Sex");
        }
        if self.height_cm.is_some() && patient.height_cm.is_none() {
            return Some("Height");
        }
        None
    }

    /// The number of things that it names. A derivation names two electrodes.
    fn specificity(&self) -> usize {
        let named = [
            self.channel.is_some(),
            self.channel.is_some_and(is_derivation),
            self.condition.is_some(),
            self.age.is_some(),
            self.sex.is_some(),
            self.height_cm.is_some(),
        ];
        named.into_iter().filter(|&is_named| is_named).count()
    }

    /// As 70-79 is than 18-99.
    fn is_narrower_than(&self, other: &Self) -> bool {
        let within = |own: Option<Span>, others: Option<Span>| match (own, others) {
            (Some(own), Some(others)) => own.lies_within(others),
            _ => own == others,
        };
        within(self.age, other.age)
            && within(self.height_cm, other.height_cm)
            && (self.age != other.age || self.height_cm != other.height_cm)
    }
}

/// The most specific of the lines that are for a measure.
pub fn choose<'a>(lines: &[&'a Limit<'a>], patient: &LimitSettings) -> Choice<'a> {
    let mut possible: Vec<&Limit> = lines.to_vec();
    possible.retain(|line| !line.excludes(patient));
    let Some(most) = possible.iter().map(|line| line.specificity()).max() else {
        return Choice::NoneFits;
    };
    possible.retain(|line| line.specificity() == most);
    if let Some(detail) = possible
        .iter()
        .find_map(|line| line.missing_detail(patient))
    {
        return Choice::Needs(detail);
    }
    let is_narrowest = |line: &&Limit| !possible.iter().any(|other| other.is_narrower_than(line));
    let best: Vec<&Limit> = possible.iter().copied().filter(is_narrowest).collect();
    if best
        .iter()
        .all(|line| line.low == best[0].low && line.high == best[0].high)
    {
        return Choice::Line(best[0]);
    }
    Choice::Tied(best.iter().map(|line| line.line).collect())
}
