//! What each analysis shows. A new analysis adds one module, and one line to [`compose`].

mod clusters;
mod detection;
mod dipole;
mod discharges;
mod eyes;
mod hrv;
mod microelectrode;
mod oddball;
mod sep;
mod sources;
mod stats;
mod tremor;
mod trends;

use rolandic_analysis::{AnalysisResult, Qualifiers};
use rolandic_common::Result;
use rolandic_common::text::amount;

use crate::Presentation;

pub fn compose(result: &AnalysisResult) -> Result<Presentation> {
    match result {
        AnalysisResult::Sep(result) => sep::compose(result),
        AnalysisResult::Detection(result) => detection::compose(result),
        AnalysisResult::Tremor(result) => tremor::compose(result),
        AnalysisResult::Oddball(result) => oddball::compose(result),
        AnalysisResult::Discharges(result) => discharges::compose(result),
        AnalysisResult::Trends(result) => trends::compose(result),
        AnalysisResult::Dipole(result) => dipole::compose(result),
        AnalysisResult::Hrv(result) => Ok(hrv::compose(result)),
        AnalysisResult::Eyes(result) => Ok(eyes::compose(result)),
        AnalysisResult::Microelectrode(result) => Ok(microelectrode::compose(result)),
        AnalysisResult::Clusters(result) => clusters::compose(result),
        AnalysisResult::Stats(result) => stats::compose(result),
    }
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

/// "Title: left, run 2", or the title alone.
fn titled(title: &str, of: &Qualifiers) -> String {
    if of == Qualifiers::NONE {
        title.into()
    } else {
        format!("{title}: {}", of.words())
    }
}

/// A table's cell, which has a dash for no value.
fn cell(value: Option<f64>, unit: &str) -> String {
    value.map_or("–".into(), |value| amount(value, unit))
}
