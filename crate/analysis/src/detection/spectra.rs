//! The paper's result: each lead's MSC spectrum and average, and the MSC of all leads at once.

use rolandic_common::Code;
use rolandic_signal::distributions::beta_quantile;
use rolandic_signal::moments::mean;
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::coherence_limit;

use super::basis::Removed;
use super::gather::LeadSums;
use super::sums::{Joint, MOST_JOINT_LEADS};
use super::transform::View;
use super::{BestFrequency, LeadResult, LeadVerdict, Multichannel, Test};
use crate::Curve;
use crate::log::Log;

/// The multichannel MSC takes this many epochs for each lead, or it is near 1 by chance.
const EPOCHS_FOR_EACH_LEAD: usize = 2;

impl Test<'_> {
    /// The level of a single frequency's test, after any search for the rate.
    fn single_alpha(&self) -> f64 {
        self.settings.alpha / self.rates_tried as f64
    }

    /// Over Hz. `value` takes a place among an epoch's coefficients.
    fn spectrum(&self, view: View, value: impl Fn(usize) -> f64) -> Curve {
        let first = self.design.places(view).start;
        let point = |bin: usize| (self.design.frequencies_hz[bin], value(first + bin));
        self.design.bins(view).map(point).collect()
    }
}

fn best_frequency(test: &Test, lead: &LeadSums, view: View) -> Option<BestFrequency> {
    let first = test.design.places(view).start;
    let bin = largest(test.design.bins(view), |bin| lead.sums[first + bin].msc())?;
    let msc = lead.sums[first + bin].msc();
    let interims = || lead.interim_tests.iter();
    let limit = |epochs: u32| coherence_limit(test.single_alpha(), epochs as usize);
    Some(BestFrequency {
        hz: test.design.frequencies_hz[bin],
        msc,
        snr: (msc < 1.0).then(|| msc / (1.0 - msc)),
        growth: interims()
            .map(|interim| (interim.epochs.into(), interim.msc[first + bin]))
            .collect(),
        critical_values: interims()
            .map(|interim| (interim.epochs.into(), limit(interim.epochs)))
            .collect(),
    })
}

/// `verdicts` holds one for each of `leads`.
pub(super) fn of_leads(
    test: &Test,
    leads: &[LeadSums],
    verdicts: Vec<LeadVerdict>,
    view: View,
) -> Vec<LeadResult> {
    let shape = &test.design.shape;
    let cleaner = shape.cleaner(Removed {
        trend: false,
        lines_hz: if view == View::Plain {
            &[]
        } else {
            &test.design.mains.removed_hz
        },
    });
    let times_ms: Vec<f64> = (0..shape.length()).map(|at| shape.time_ms(at)).collect();
    let mut results = Vec::new();
    for (lead, verdict) in leads.iter().zip(verdicts) {
        let msc = test.spectrum(view, |place| lead.sums[place].msc());
        // Noise alone gives an MSC of 1/M, so a lead that kept few epochs would otherwise rank too high.
        let chance = 1.0 / f64::from(lead.epochs());
        results.push(LeadResult {
            name: lead.lead.name.clone(),
            verdict,
            epochs: lead.epochs(),
            step_hz: test.design.frequencies_hz[0],
            critical_value: coherence_limit(test.single_alpha(), lead.epochs() as usize),
            mean_msc_above_chance: (mean(&msc.y) - chance) / (1.0 - chance),
            msc,
            rank: 0,
            best: best_frequency(test, lead, view),
            average: Curve::new(&times_ms, &shape.tapered(&cleaner.clean(&lead.average()))),
        });
    }
    let mut ranked: Vec<&mut LeadResult> = results.iter_mut().collect();
    ranked.sort_by(|a, b| b.mean_msc_above_chance.total_cmp(&a.mean_msc_above_chance));
    for (lead, rank) in ranked.into_iter().zip(1..) {
        lead.rank = rank;
    }
    results
}

pub(super) fn multichannel(
    test: &Test,
    joint: &[Joint],
    view: View,
    log: &mut Log,
) -> Option<Multichannel> {
    let leads = test.montage.leads.len();
    if leads > MOST_JOINT_LEADS {
        let message = format!(
            "Multichannel MSC is left out: it takes at most {MOST_JOINT_LEADS} leads. Choose fewer leads."
        );
        log.warn(Code::TooManyLeads, message);
        return None;
    }
    let first = joint.get(test.design.places(view).start + test.design.bins(view).next()?)?;
    let epochs = first.count;
    let (_, independent) = first.msc();
    if (epochs as usize) < EPOCHS_FOR_EACH_LEAD * leads || independent == 0 {
        let message = format!(
            "Only {epochs} epochs are sound in all leads at once, too few for multichannel MSC. Choose fewer leads."
        );
        log.warn_of(&test.of, Code::TooFewEpochs, message);
        return None;
    }
    log.did("The multichannel MSC took the epochs that all leads kept.");
    let freedom = f64::from(epochs) - independent as f64;
    Some(Multichannel {
        epochs,
        critical_value: beta_quantile(1.0 - test.single_alpha(), independent as f64, freedom),
        msc: test.spectrum(view, |place| joint[place].msc().0),
    })
}
