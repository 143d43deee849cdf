//! Whether there is a response. α is divided among the leads, the bins, the interim tests and the rates that a search
//! tried, so the chance of any false alarm is at most α however these depend on one another.

use std::f64::consts::LN_10;

use rolandic_common::Code;
use rolandic_common::text::{brief, counted};

use super::gather::{InterimTest, LeadSums};
use super::transform::View;
use super::{Detected, LeadVerdict, NotDetected, Test};
use crate::Finding;
use crate::log::Log;

pub struct Verdict {
    pub response: Finding<Detected, NotDetected>,
    pub found_rate_hz: Option<f64>,
    pub leads: Vec<LeadVerdict>,
}

impl Test<'_> {
    fn tested_bins(&self) -> usize {
        self.design.bins(View::Guarded).count()
    }

    /// The logarithm of the p that one bin of one lead has to fall below.
    fn log_limit(&self, interim: &InterimTest) -> f64 {
        let tries =
            self.montage.leads.len() as f64 * self.tested_bins() as f64 * self.rates_tried as f64;
        (self.settings.alpha * interim.share / tries).ln()
    }
}

fn of_lead(test: &Test, lead: &LeadSums) -> LeadVerdict {
    let log_p = |interim: &InterimTest| interim.log_p.iter().copied().fold(0.0, f64::min);
    let interims = || lead.interim_tests.iter();
    let first = interims().find(|interim| log_p(interim) < test.log_limit(interim));
    let response = match first {
        _ if test.tested_bins() == 0 => {
            Finding::Undecided("every tested frequency is one of the mains".into())
        }
        Some(interim) => Finding::Present(Detected {
            after_s: interim.time_s,
            epochs: interim.epochs,
        }),
        None if lead.epochs() >= test.settings.least_epochs => Finding::Absent(NotDetected {
            epochs: lead.epochs(),
        }),
        None => Finding::Undecided("it has too few epochs".into()),
    };
    LeadVerdict {
        response,
        evidence: interims()
            .map(|interim| (interim.epochs.into(), -log_p(interim) / LN_10))
            .collect(),
        evidence_limit: interims()
            .map(|interim| (interim.epochs.into(), -test.log_limit(interim) / LN_10))
            .collect(),
    }
}

fn overall(
    test: &Test,
    verdicts: &[LeadVerdict],
    most_epochs: u32,
    log: &mut Log,
) -> Finding<Detected, NotDetected> {
    if test.tested_bins() == 0 {
        let message = "Every tested frequency is one of the mains, so there is no verdict. Name the true mains, or change the rate.";
        log.warn_of(&test.of, Code::NoVerdict, message);
        return Finding::Undecided("every tested frequency is one of the mains".into());
    }
    let detections = verdicts.iter().filter_map(|lead| lead.response.present());
    if let Some(earliest) = detections.min_by(|a, b| a.after_s.total_cmp(&b.after_s)) {
        return Finding::Present(earliest.clone());
    }
    if verdicts
        .iter()
        .any(|lead| lead.response.decided().is_some())
    {
        return Finding::Absent(NotDetected {
            epochs: most_epochs,
        });
    }
    let reason = format!(
        "no lead has more than {}, and a verdict of no response takes {}",
        counted(most_epochs as usize, "epoch"),
        test.settings.least_epochs
    );
    log.warn_of(
        &test.of,
        Code::TooFewEpochs,
        format!("Too little data to say: {reason}."),
    );
    Finding::Undecided(reason)
}

pub(super) fn decide(test: &Test, leads: &[LeadSums], log: &mut Log) -> Verdict {
    log.did(format!(
        "The verdict is Hotelling's T² on the Fourier coefficients of the detrended epochs, at a false-alarm rate of {} over all leads, frequencies and interim tests.",
        brief(test.settings.alpha)
    ));
    let verdicts: Vec<LeadVerdict> = leads.iter().map(|lead| of_lead(test, lead)).collect();
    let most_epochs = leads.iter().map(LeadSums::epochs).max().unwrap_or(0);
    let response = overall(test, &verdicts, most_epochs, log);

    let has_searched = test.settings.search_rate;
    if has_searched && !response.is_present() {
        let message =
            "No rate in the search shows a response, so the best one is chance and is not given.";
        log.warn_of(&test.of, Code::NoRate, message);
    }
    Verdict {
        found_rate_hz: test
            .design
            .steady_hz
            .filter(|_| has_searched && response.is_present()),
        response,
        leads: verdicts,
    }
}
