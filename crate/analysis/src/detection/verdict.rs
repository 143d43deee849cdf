//! Whether there is a response. α is divided among the leads, the bins, the interim tests and the rates that a search
//! tried, so the chance of any false alarm is at most α however these depend on one another.

use std::f64::consts::LN_10;

use rolandic_common::Code;
use rolandic_common::text::{brief, counted, listed, significant};

use super::artefact::Retest;
use super::gather::{InterimTest, LeadSums};
use super::power::UnitResponse;
use super::transform::View;
use super::{Detectable, Detected, Impostor, LeadVerdict, NotDetected, Response, Test, line};
use crate::Finding;
use crate::log::Log;

/// The second test of a lead with a large artefact is another chance of a false alarm, and the artefact's fit is never
/// perfect. So the response has to show over all epochs, at a level that is this many times stricter.
const BEHIND_ARTEFACT: f64 = 10.0;

pub struct Verdict {
    pub response: Response,
    pub leads: Vec<LeadVerdict>,
}

impl Test<'_> {
    fn tested_bins(&self) -> usize {
        self.design.bins(View::Guarded).count()
    }

    /// The logarithm of the p that one bin of one lead has to fall below.
    pub fn log_limit(&self, interim: &InterimTest) -> f64 {
        let tries = self.montage.leads.len() as f64
            * self.tested_bins().max(1) as f64
            * self.rates_tried as f64;
        (self.settings.alpha * interim.share / tries).ln()
    }

    /// Those that pass at any of the tests.
    fn coherent_bins(&self, interims: &[InterimTest]) -> Vec<usize> {
        let log_limits: Vec<f64> = interims
            .iter()
            .map(|interim| self.log_limit(interim))
            .collect();
        let passes = |&bin: &usize| {
            interims
                .iter()
                .zip(&log_limits)
                .any(|(interim, &limit)| interim.log_p[bin] < limit)
        };
        (0..self.design.frequencies_hz.len())
            .filter(passes)
            .collect()
    }

    /// Whether anything in the lead keeps step with the stimulus, be it a response or not.
    pub fn is_coherent(&self, lead: &LeadSums) -> bool {
        !self.coherent_bins(&lead.interim_tests).is_empty()
    }
}

/// Whether a response stays once the artefact is taken out. `interims` are those of the second test.
fn outlasts_artefact(test: &Test, interims: &[InterimTest]) -> bool {
    let Some(last) = interims.last() else {
        return false;
    };
    let log_limit = test.log_limit(last) - BEHIND_ARTEFACT.ln();
    last.log_p.iter().any(|&log_p| log_p < log_limit)
}

/// For a lead in which no response shows.
fn without_response(
    test: &Test,
    lead: &LeadSums,
    impostor: Option<Impostor>,
    unit: Option<&UnitResponse>,
) -> Response {
    let least = test.settings.least_epochs;
    let epochs = counted(lead.epochs() as usize, "epoch");
    let reason = match (unit, impostor) {
        (None, _) => "every tested frequency is one of the mains".into(),
        (_, Some(Impostor::Artefact { blank_ms })) => format!(
            "what keeps step with the stimulus in {} lies within {} ms of it or only decays, as the stimulus artefact does",
            lead.lead.name,
            brief(blank_ms)
        ),
        // The line drew the search to its own rate, so no other rate was tested.
        (_, Some(Impostor::Line { hz, .. })) if test.settings.search_rate => format!(
            "the search found only a narrow line at {} Hz, which is likely the equipment's",
            significant(hz, 3)
        ),
        _ if lead.epochs() < least => format!(
            "there is too little data: {epochs}, where a verdict of no response takes {least}"
        ),
        (Some(unit), _) => match unit.detectable(test, lead) {
            Some(detectable) => {
                return Finding::Absent(NotDetected {
                    epochs: lead.epochs(),
                    detectable,
                });
            }
            None => format!(
                "there is too little data: in {epochs}, a response of no size would be found reliably"
            ),
        },
    };
    Finding::Undecided(reason)
}

fn of_lead(
    test: &Test,
    lead: &LeadSums,
    retest: Option<&Retest>,
    unit: Option<&UnitResponse>,
) -> LeadVerdict {
    let frequencies_hz = &test.design.frequencies_hz;
    let retested = retest.and_then(|retest| retest.interim_tests(lead.lead));
    let interims = retested.unwrap_or(&lead.interim_tests);
    let coherent = test.coherent_bins(interims);
    let line = interims
        .last()
        .and_then(|last| line::harmonic(&test.design, &coherent, last));
    let is_artefact = retested.is_some_and(|interims| !outlasts_artefact(test, interims));
    let impostor = match (line, retest) {
        (Some(harmonic), _) => Some(Impostor::Line {
            harmonic,
            hz: frequencies_hz[harmonic - 1],
        }),
        (None, Some(retest)) if is_artefact => Some(Impostor::Artefact {
            blank_ms: retest.blank_ms,
        }),
        _ => None,
    };

    // Of the strongest bin that is no multiple of a line.
    let log_p = |interim: &InterimTest| {
        let counts = |bin: &usize| line.is_none_or(|line| !(bin + 1).is_multiple_of(line));
        (0..frequencies_hz.len())
            .filter(counts)
            .map(|bin| interim.log_p[bin])
            .fold(0.0, f64::min)
    };
    let response = match interims
        .iter()
        .find(|interim| log_p(interim) < test.log_limit(interim))
    {
        Some(interim) if !is_artefact => Finding::Present(Detected {
            after_s: interim.time_s,
            epochs: interim.epochs,
            frequencies_hz: coherent.iter().map(|&bin| frequencies_hz[bin]).collect(),
        }),
        _ => without_response(test, lead, impostor, unit),
    };
    let over_epochs = |log: &dyn Fn(&InterimTest) -> f64| {
        interims
            .iter()
            .map(|interim| (interim.epochs.into(), -log(interim) / LN_10))
            .collect()
    };
    LeadVerdict {
        response,
        impostor,
        has_large_artefact: retested.is_some(),
        evidence: over_epochs(&log_p),
        evidence_limit: over_epochs(&|interim| test.log_limit(interim)),
    }
}

/// As the lead that showed it first, with the frequencies of all.
fn earliest(verdicts: &[LeadVerdict]) -> Option<Detected> {
    let detections = || verdicts.iter().filter_map(|lead| lead.response.present());
    let first = detections().min_by(|a, b| a.after_s.total_cmp(&b.after_s))?;
    let mut frequencies_hz: Vec<f64> = detections()
        .flat_map(|lead| lead.frequencies_hz.clone())
        .collect();
    frequencies_hz.sort_by(f64::total_cmp);
    frequencies_hz.dedup();
    Some(Detected {
        frequencies_hz,
        ..*first
    })
}

/// As the least sensitive lead with a "no", so that the size holds wherever the response may be.
fn weakest_no(verdicts: &[LeadVerdict]) -> Option<NotDetected> {
    let absences = || verdicts.iter().filter_map(LeadVerdict::absence);
    let sizes = absences().map(|absence| &absence.detectable);
    let largest: &Detectable = sizes.max_by(|a, b| a.amplitude_uv.total_cmp(&b.amplitude_uv))?;
    Some(NotDetected {
        epochs: absences().map(|absence| absence.epochs).max()?,
        detectable: largest.clone(),
    })
}

fn warn_of_impostors(test: &Test, leads: &[LeadSums], verdicts: &[LeadVerdict], log: &mut Log) {
    for impostor in verdicts.iter().filter_map(|lead| lead.impostor) {
        let sharing = leads
            .iter()
            .zip(verdicts)
            .filter(|(_, verdict)| verdict.impostor == Some(impostor));
        let names = listed(sharing.map(|(sums, _)| &sums.lead.name));
        let (code, message) = match impostor {
            Impostor::Artefact { blank_ms } => (
                Code::StimulusArtefact,
                format!(
                    "The coherence in {names} goes once {} ms around the stimulus and its decay are taken out, so it may be the stimulus artefact. Put the ground between stimulator and electrodes, lower their impedances, or alternate the stimulus's polarity.",
                    brief(blank_ms)
                ),
            ),
            Impostor::Line { harmonic, hz } => (
                Code::AmplifierLine,
                format!(
                    "A narrow line at {} Hz, harmonic {harmonic} of the stimulus, is coherent in {names} while the other harmonics are not. It is taken for the equipment's own. If so, it is there without the stimulus too.",
                    significant(hz, 3)
                ),
            ),
        };
        log.warn_of(&test.of, code, message);
    }
}

fn overall(test: &Test, leads: &[LeadSums], verdicts: &[LeadVerdict], log: &mut Log) -> Response {
    if let Some(detected) = earliest(verdicts) {
        return Finding::Present(detected);
    }
    warn_of_impostors(test, leads, verdicts, log);
    // A response may hide behind an impostor, whatever the other leads say.
    let is_masked = |lead: &&LeadVerdict| lead.impostor.is_some() && lead.absence().is_none();
    if let Some(masked) = verdicts.iter().find(is_masked) {
        return masked.response.clone();
    }
    if let Some(absence) = weakest_no(verdicts) {
        log.did("The detectable amplitude is the size at which a model wave, added to one lead's noise, passes the last test 8 times in 10.");
        return Finding::Absent(absence);
    }
    let longest = leads
        .iter()
        .zip(verdicts)
        .max_by_key(|(sums, _)| sums.epochs());
    let reason = match longest.map(|(_, verdict)| &verdict.response) {
        Some(Finding::Undecided(reason)) => reason.clone(),
        _ => "no lead is left to test".into(),
    };
    let (code, advice) = match test.tested_bins() {
        0 => (Code::NoVerdict, "Name the true mains, or change the rate."),
        _ => (
            Code::TooFewEpochs,
            "Record for longer, or with fewer artefacts.",
        ),
    };
    log.warn_of(
        &test.of,
        code,
        format!("There is no verdict, because {reason}. {advice}"),
    );
    Finding::Undecided(reason)
}

pub(super) fn decide(
    test: &Test,
    leads: &[LeadSums],
    retest: Option<&Retest>,
    log: &mut Log,
) -> Verdict {
    log.did(format!(
        "The verdict is Hotelling's T² on the Fourier coefficients of the detrended epochs, at a false-alarm rate of {} over all leads, frequencies and interim tests.",
        brief(test.settings.alpha)
    ));
    let unit = UnitResponse::new(test);
    let verdicts: Vec<LeadVerdict> = leads
        .iter()
        .map(|lead| of_lead(test, lead, retest, unit.as_ref()))
        .collect();
    if verdicts
        .iter()
        .any(|lead| matches!(lead.impostor, Some(Impostor::Line { .. })))
    {
        log.did(
            "Coherence at one high harmonic and its multiples alone was not counted as a response.",
        );
    }
    let response = overall(test, leads, &verdicts, log);
    if test.settings.search_rate && !response.is_present() {
        let message =
            "No rate in the search shows a response, so the best one is chance and is not given.";
        log.warn_of(&test.of, Code::NoRate, message);
    }
    Verdict {
        response,
        leads: verdicts,
    }
}
