//! What each analysis shows. A new analysis adds one module, and one line to [`compose`].

#![allow(dead_code)]

mod clusters;
mod detection;
mod dipole;
mod discharges;
mod legacy_sources;
mod oddball;
mod sep;
mod sources;
mod stats;
mod tremor;

use rolandic_analysis::{AnalysisResult, Outcome, Qualifiers, Series};
use rolandic_common::Result;

use crate::{Card, Presentation};

pub fn compose(result: &AnalysisResult) -> Result<Presentation> {
    match result {
        AnalysisResult::Sep(result) => sep::compose(result),
        AnalysisResult::Detection(result) => detection::compose(result),
        AnalysisResult::Tremor(result) => tremor::compose(result),
        AnalysisResult::Oddball(result) => oddball::compose(result),
        AnalysisResult::Discharges(result) => discharges::compose(result),
        AnalysisResult::Dipole(result) => dipole::compose(result),
        AnalysisResult::Clusters(result) => clusters::compose(result),
        AnalysisResult::Stats(result) => stats::compose(result),
    }
}

/// A card for each label whose overall measure exists.
fn cards(outcome: &Outcome, wanted: &[(&str, &str)]) -> Vec<Card> {
    wanted
        .iter()
        .filter_map(|&(label, name)| {
            Some(crate::legacy::card(
                label,
                outcome.measure(name, Qualifiers::NONE)?,
            ))
        })
        .collect()
}

/// The distinct `items`, in the order in which they first come.
fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}

/// Every channel's series called `name` within one run or condition.
fn channels<'a>(outcome: &'a Outcome, name: &'a str, whole: &Qualifiers) -> Vec<&'a Series> {
    outcome
        .curves_named(name)
        .filter(|series| series.of.whole() == *whole)
        .collect()
}

/// The rows of the measure `name` that differ only in `at`, as a curve.
fn against_at(outcome: &Outcome, name: &str, of: &Qualifiers) -> Option<Series> {
    let rows = outcome.measures_named(name).filter(|row| {
        Qualifiers {
            at: None,
            ..row.of.clone()
        } == *of
    });
    let (x, y): (Vec<f64>, Vec<f64>) = rows.filter_map(|row| Some((row.of.at?, row.value))).unzip();
    (!x.is_empty()).then(|| Series {
        name: name.into(),
        of: of.clone(),
        x_unit: String::new(),
        unit: String::new(),
        x,
        y,
    })
}

/// The distance between the evenly spaced points of `series`.
fn step(series: &Series) -> f64 {
    series.x.get(1).map_or(1.0, |second| second - series.x[0])
}

/// "Title: left, run 2", or the title alone.
fn titled(title: &str, of: &Qualifiers) -> String {
    if of == Qualifiers::NONE {
        title.into()
    } else {
        format!("{title}: {}", of.words())
    }
}
