//! Whether there is a response. α is divided among the leads, the bins, the looks and the rates that a search tried, so
//! the chance of any false alarm is at most α however these depend on one another.

use std::f64::consts::LN_10;

use rolandic_common::Code;
use rolandic_common::text::counted;
use rolandic_signal::moments::mean;

use super::Subject;
use super::gather::Look;
use crate::Qualifiers;
use crate::outcome::Findings;

pub(super) fn add(subject: &Subject, findings: &mut Findings) {
    let Subject {
        of,
        settings,
        leads,
        sound,
        plan,
        ..
    } = subject;
    let tests = leads.len() as f64 * plan.tested().count() as f64 * subject.candidates as f64;
    let limit = |look: &Look| (settings.alpha * look.share / tests).ln();
    let first = |row: usize| {
        leads[row]
            .looks
            .iter()
            .find(|look| look.log_p < limit(look))
    };
    let earliest = sound
        .iter()
        .filter_map(|&row| first(row))
        .min_by(|a, b| a.time_s.total_cmp(&b.time_s));
    let is_enough = |row: usize| leads[row].epochs() >= settings.least_epochs && tests > 0.0;
    if let Some(look) = earliest {
        findings.measure("response_detected", of, 1.0, "");
        findings.measure("time_to_detection", of, look.time_s, "s");
        findings.measure("epochs_to_detection", of, look.epochs.into(), "");
    } else if sound.iter().any(|&row| is_enough(row)) {
        findings.measure("response_detected", of, 0.0, "");
    } else if tests == 0.0 {
        findings.warn_of(of, Code::NoVerdict, "Every tested frequency is one of the mains, so there is no verdict. Name the true mains, or change the rate.");
    } else {
        let most = sound
            .iter()
            .map(|&row| leads[row].epochs() as usize)
            .max()
            .unwrap_or(0);
        let message = format!(
            "Too little data to say: no lead has more than {}, and a verdict of no response takes {}.",
            counted(most, "epoch"),
            settings.least_epochs
        );
        findings.warn_of(of, Code::TooFewEpochs, message);
    }
    if settings.search_rate {
        match plan.steady_hz.filter(|_| earliest.is_some()) {
            Some(hz) => findings.measure("stimulus_rate", of, hz, "Hz"),
            None => findings.warn_of(
                of,
                Code::NoRate,
                "No rate in the search shows a response, so the best one is chance and is not given.",
            ),
        }
    }
    for &row in sound {
        let (of, looks) = (&of.channel(subject.selection.name(row)), &leads[row].looks);
        if first(row).is_some() || is_enough(row) {
            findings.measure("lead_detected", of, f64::from(first(row).is_some()), "");
        }
        let along = |value: &dyn Fn(&Look) -> f64| looks.iter().map(value).collect::<Vec<_>>();
        let epochs = along(&|look| look.epochs.into());
        findings.curve(
            "evidence",
            of,
            (&epochs, "epochs"),
            (&along(&|look| -look.log_p / LN_10), ""),
        );
        findings.curve(
            "evidence_limit",
            of,
            (&epochs, "epochs"),
            (&along(&|look| -limit(look) / LN_10), ""),
        );
    }
}

/// The paper's result: for each lead and frequency, the share of the subjects whose MSC passes its critical value.
pub fn add_group(people: usize, findings: &mut Findings) {
    let verdicts: Vec<f64> = (0..people)
        .filter_map(|run| findings.value("response_detected", &Qualifiers::NONE.run(run)))
        .collect();
    findings.measure("subjects", Qualifiers::NONE, people as f64, "");
    findings.measure(
        "response_rate",
        Qualifiers::NONE,
        100.0 * mean(&verdicts),
        "%",
    );
    let mut shares: Vec<(Qualifiers, Vec<f64>)> = Vec::new();
    let (mut critical_value, slack) = (
        1.0,
        if findings.has("stimulus_rate") {
            0.045
        } else {
            1e-3
        },
    );
    for row in &findings.measures {
        if row.name == "critical_value" {
            critical_value = row.value;
        } else if row.name == "msc" {
            // Searched rates differ a little from subject to subject, and their harmonics belong together all the same.
            let is_same = |of: &Qualifiers| {
                of.channel == row.of.channel
                    && of
                        .at
                        .zip(row.of.at)
                        .is_some_and(|(a, b)| (a / b - 1.0).abs() < slack)
            };
            let index = shares
                .iter()
                .position(|(of, _)| is_same(of))
                .unwrap_or(shares.len());
            shares.resize(
                shares.len().max(index + 1),
                (
                    Qualifiers {
                        run: None,
                        ..row.of.clone()
                    },
                    Vec::new(),
                ),
            );
            shares[index].1.push(f64::from(row.value > critical_value));
        }
    }
    for (of, detected) in shares {
        findings.measure("detection_rate", &of, 100.0 * mean(&detected), "%");
    }
}
