//! The sentences that lead the screen of `detection`.

use rolandic_common::text::{amount, brief, listed, significant};

use super::{
    Detected, DetectionResult, Examination, Group, Impostor, LeadResult, NotDetected, ResponseModel,
};
use crate::Finding;

pub fn of(result: &DetectionResult) -> String {
    match result {
        DetectionResult::Person(examination) => of_person(examination),
        DetectionResult::Group(group) => of_group(group),
    }
}

fn of_person(examination: &Examination) -> String {
    let mut sentences = Vec::from_iter(alerts(examination));
    match &examination.response {
        Finding::Present(detected) => sentences.extend(presence(examination, detected)),
        Finding::Absent(absence) => sentences.extend(no_response(examination, absence)),
        Finding::Undecided(reason) => {
            sentences.push(format!(
                "Whether there is a response is undecided, because {reason}."
            ));
        }
    }
    if examination.is_monitoring_wanted && examination.monitoring.is_none() {
        sentences.push("Nothing is monitored, for lack of a baseline.".into());
    }
    sentences.join(" ")
}

fn alerts(examination: &Examination) -> Option<String> {
    let alerts = &examination.monitoring.as_ref()?.alerts;
    let mut kinds: Vec<&str> = alerts.iter().map(|alert| alert.kind.words()).collect();
    kinds.dedup();
    (!kinds.is_empty()).then(|| format!("Alert: {}.", listed(kinds)))
}

/// The best first; none if no lead `applies`.
fn names(examination: &Examination, applies: impl Fn(&LeadResult) -> bool) -> Option<String> {
    let mut leads = examination.ranked();
    leads.retain(|lead| applies(lead));
    (!leads.is_empty()).then(|| listed(leads.iter().map(|lead| &lead.name)))
}

fn hertz(hz: f64) -> String {
    brief((10.0 * hz).round() / 10.0)
}

fn presence(examination: &Examination, detected: &Detected) -> Vec<String> {
    let leads = names(examination, |lead| lead.verdict.response.is_present());
    let mut sentences = vec![format!(
        "A response is detected after {}, in {}.",
        amount(detected.after_s, "s"),
        leads.unwrap_or_default()
    )];
    if examination.steady.is_some() {
        let harmonics = listed(detected.frequencies_hz.iter().map(|&hz| hertz(hz)));
        sentences.push(format!("It shows at {harmonics} Hz."));
    }
    let is_artefact =
        |lead: &LeadResult| matches!(lead.verdict.impostor, Some(Impostor::Artefact { .. }));
    if let Some(leads) = names(examination, is_artefact) {
        sentences.push(format!(
            "What shows in {leads} may be the stimulus artefact."
        ));
    }
    let is_behind_artefact =
        |lead: &LeadResult| lead.verdict.has_large_artefact && lead.verdict.response.is_present();
    if let Some(leads) = names(examination, is_behind_artefact) {
        sentences.push(format!("In {leads} it follows a large stimulus artefact, so check that the average shows more than its tail."));
    }
    sentences
}

fn no_response(examination: &Examination, absence: &NotDetected) -> Vec<String> {
    let rate = match &examination.steady {
        Some(steady) if !steady.was_searched => format!(" at exactly {} Hz", brief(steady.hz)),
        _ => String::new(),
    };
    let mut sentences = vec![format!(
        "No response is detected{rate} in {} epochs.",
        absence.epochs
    )];

    let size = significant(absence.detectable.amplitude_uv, 2);
    let wave = match absence.detectable.model {
        ResponseModel::Sine { hz } => {
            format!("One with an amplitude of {size} µV at {} Hz", hertz(hz))
        }
        ResponseModel::Biphasic { peaks_apart_ms } => {
            format!(
                "One of {size} µV between peaks {} ms apart",
                significant(peaks_apart_ms, 2)
            )
        }
    };
    let unsure = names(examination, |lead| lead.verdict.absence().is_none());
    sentences.push(match unsure {
        _ if examination.leads.len() == 1 => format!("{wave} would have been found 8 times in 10."),
        None => format!("{wave} would have been found 8 times in 10, even in the noisiest lead."),
        Some(leads) => format!(
            "{wave} would have been found 8 times in 10, but there is too little data in {leads}."
        ),
    });
    let line = examination
        .leads
        .iter()
        .find_map(|lead| match lead.verdict.impostor {
            Some(Impostor::Line { hz, .. }) => Some(hz),
            _ => None,
        });
    if let Some(hz) = line {
        sentences.push(format!(
            "A narrow line at {} Hz is taken for the equipment's.",
            hertz(hz)
        ));
    }
    sentences
}

fn of_group(group: &Group) -> String {
    let count = |answer: Option<bool>| {
        let subjects = group.subjects.iter();
        subjects
            .filter(|subject| subject.response.decided() == answer)
            .count()
    };
    let undecided = match count(None) {
        0 => String::new(),
        some => format!(", and is undecided in {some}"),
    };
    format!(
        "A response is detected in {} of {} subjects{undecided}.",
        count(Some(true)),
        group.subjects.len()
    )
}
