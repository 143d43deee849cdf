//! The analyses, on simulated recordings whose truth is known.

mod detection;
mod dipole;
mod discharges;
mod eyes;
mod hrv;
mod microelectrode;
mod oddball;
mod preparation;
mod sep;
mod stats;
mod tremor;
mod trends;

use rolandic_analysis::{Outcome, Qualifiers};
use rolandic_common::settings::Settings;
use rolandic_common::{Progress, Result};
use rolandic_recording::{File, Recording};
use rolandic_simulate::SAMPLES;

const ALL: &Qualifiers = Qualifiers::NONE;

fn attempt(
    kind: &str,
    runs: &[Recording],
    settings: &[(&str, &str)],
    files: Vec<File>,
) -> Result<Outcome> {
    let settings: Settings = settings
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect();
    rolandic_analysis::find(kind)?
        .analyze(
            &runs.iter().collect::<Vec<_>>(),
            &settings,
            &files,
            Progress::silent(),
        )
        .map(|analysed| analysed.outcome)
}

fn analyze(kind: &str, runs: &[Recording], settings: &[(&str, &str)]) -> Outcome {
    attempt(kind, runs, settings, Vec::new()).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(kind: &str, runs: &[Recording], settings: &[(&str, &str)]) -> &'static str {
    attempt(kind, runs, settings, Vec::new())
        .err()
        .map_or("no refusal", |error| error.code.name())
}

fn sample(title: &str) -> Vec<Recording> {
    (SAMPLES
        .iter()
        .find(|sample| sample.title.contains(title))
        .expect("the sample exists")
        .make)()
}

#[track_caller]
fn value(outcome: &Outcome, name: &str, of: &Qualifiers) -> f64 {
    outcome
        .value(name, of)
        .unwrap_or_else(|| panic!("no {name} of {}: {:#?}", of.words(), outcome.warnings))
}

#[track_caller]
fn near(found: f64, wanted: f64, tolerance: f64) {
    assert!(
        (found - wanted).abs() <= tolerance,
        "{found} is not within {tolerance} of {wanted}"
    );
}

#[test]
fn every_sample_gives_distinct_rows_and_the_same_outcome_from_its_stored_settings() {
    for sample in SAMPLES.iter() {
        let files = sample
            .files()
            .unwrap()
            .into_iter()
            .map(|(name, bytes)| File::new(&name, bytes));
        let runs: Vec<Recording> = files
            .map(|file| {
                Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent()).unwrap()
            })
            .collect();
        assert!(
            runs.iter()
                .all(|run| run.name().starts_with("simulated-") && run.warnings().is_empty())
        );
        let outcome = analyze(sample.kind, &runs, sample.settings);
        let rows: std::collections::HashSet<_> = outcome
            .measures
            .iter()
            .map(|row| format!("{} {:?}", row.name, row.of))
            .collect();
        assert_eq!(rows.len(), outcome.measures.len(), "{}", sample.title);
        let again = rolandic_analysis::find(sample.kind).unwrap().analyze(
            &runs.iter().collect::<Vec<_>>(),
            &outcome.settings,
            &Vec::new(),
            Progress::silent(),
        );
        assert_eq!(
            again.unwrap().outcome.measures,
            outcome.measures,
            "{}",
            sample.title
        );
    }
}
