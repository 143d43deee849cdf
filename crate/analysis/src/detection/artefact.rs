//! Tells the stimulus artefact from a response. Both keep step with the stimulus, but the artefact lies at its start and
//! then only decays.

use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Progress, Result};
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::extent;
use rolandic_signal::peaks::largest;

use super::Test;
use super::basis::{Removed, Shape};
use super::design::Design;
use super::epochs::short_interval_s;
use super::gather::{self, InterimTest, LeadSums};
use super::montage::Lead;
use super::transform::View;
use crate::log::Log;

/// A cortical response to a nerve's stimulus begins after this.
const LATE_BLANK_MS: f64 = 15.0;
/// Where the user has zeroed more than usual, the second test zeroes this much more still.
const FURTHER_MS: f64 = 10.0;
/// The ramp of Melges and others (2008).
const RAMP_MS: f64 = 7.0;
/// With less than this between the zeroed edges, a true response would go as well.
const SHORTEST_REST_MS: f64 = 30.0;
/// A response is in doubt when it keeps less than this share of its size without the edges.
const KEPT_SHARE: f64 = 0.5;
/// The pulse and the amplifier's ringing are over by then, and the decay is fitted from there.
const DECAY_FROM_MS: f64 = 5.0;
/// The time constants that are tried. A slower decay could not be told from a slow response.
const DECAY_MS: [f64; 2] = [0.5, 20.0];
/// Each round of the fit tries so many, between the neighbours of the last round's best.
const TRIES: usize = 17;
const ROUNDS: usize = 4;

/// The leads whose response may be the artefact, tested again without it.
pub struct Retest {
    /// With the longer zeroed edges.
    pub design: Design,
    pub blank_ms: f64,
    /// Each with its fitted decay.
    pub leads: Vec<Lead>,
    interim_tests: Vec<Vec<InterimTest>>,
}

impl Retest {
    pub fn place(&self, lead: &Lead) -> Option<usize> {
        self.leads.iter().position(|other| other.name == lead.name)
    }

    pub fn interim_tests(&self, lead: &Lead) -> Option<&[InterimTest]> {
        Some(&self.interim_tests[self.place(lead)?])
    }
}

/// An epoch's samples before the next stimulus, whose artefact would otherwise lie in it.
fn open_length(test: &Test) -> usize {
    let shape = &test.design.shape;
    let interval_s = short_interval_s(test.epochs.starts_s());
    let samples = interval_s.map_or(usize::MAX, |seconds| {
        (seconds * shape.rate_hz).round() as usize
    });
    samples.min(shape.length())
}

/// Whether the average swings further, or more steeply, in what `late` zeroes than in all the rest. A wave that runs
/// through the whole epoch, as with flicker, does not.
fn is_largest_at_edges(average: &[f64], usual: &Shape, late: &Shape) -> bool {
    let rest = late.blank..late.middle.end + (late.middle.start - late.blank);
    let swing = |part: &[f64]| {
        let (low, high) = extent(part.iter().copied());
        high - low
    };
    let steepest = |part: &[f64]| {
        part.windows(2)
            .map(|pair| (pair[1] - pair[0]).abs())
            .fold(0.0, f64::max)
    };
    let edges = [
        &average[usual.blank..=rest.start],
        &average[rest.end - 1..average.len() - usual.blank],
    ];
    let rest = &average[rest];
    edges
        .iter()
        .any(|edge| swing(edge) > swing(rest) || steepest(edge) > steepest(rest))
}

/// The exponential decay that fits the average best, beside its level, trend and mains. Even after the longer edge, what
/// is left of a large artefact would be coherent.
fn fitted_decay(average: &[f64], design: &Design, late: &Shape) -> Vec<f64> {
    let usual = &design.shape;
    let first = usual
        .blank
        .max((DECAY_FROM_MS * usual.rate_hz / 1000.0).round() as usize);
    let fitted = Shape {
        middle: first..late.middle.end,
        ..usual.clone()
    };
    let cleaner = fitted.cleaner(Removed {
        trend: true,
        lines_hz: &design.mains.removed_hz,
    });
    let wave = cleaner.clean(average);
    let decay = |log_ms: f64| -> Vec<f64> {
        let value = |at: usize| (-usual.time_ms(at.saturating_sub(first)) / log_ms.exp()).exp();
        (0..average.len()).map(value).collect()
    };
    // Its size, and the energy that it explains.
    let fit = |log_ms: f64| {
        let curve = cleaner.clean(&decay(log_ms));
        let product = |other: &[f64]| {
            fitted
                .middle
                .clone()
                .map(|at| curve[at] * other[at])
                .sum::<f64>()
        };
        let size = product(&wave) / product(&curve);
        (size, size * product(&wave))
    };
    let [mut low, mut high] = DECAY_MS.map(f64::ln);
    for _ in 0..ROUNDS {
        let step = (high - low) / (TRIES - 1) as f64;
        let best = largest(0..TRIES, |at| fit(low + at as f64 * step).1).unwrap_or(0);
        let best = low + best as f64 * step;
        low = low.max(best - step);
        high = high.min(best + step);
    }
    let log_ms = (low + high) / 2.0;
    let (size, _) = fit(log_ms);
    decay(log_ms).iter().map(|value| size * value).collect()
}

/// The amplitude of `wave` in one bin, in units that do not depend on the taper's length.
fn size_in(design: &Design, wave: &[f64], bin: usize) -> f64 {
    let coefficient: Complex64 = design.guarded_coefficients(wave)[bin];
    coefficient.norm() / design.shape.taper.iter().sum::<f64>()
}

/// The lead with its decay, if its strongest bin owes most of its size to the edges.
fn in_doubt(sums: &LeadSums, usual: &Design, late: &Design) -> Option<Lead> {
    let last = sums.interim_tests.last()?;
    let bin = largest(usual.bins(View::Guarded), |bin| -last.log_p[bin])?;
    let average = sums.average();
    let decay_uv = fitted_decay(&average, usual, &late.shape);
    let rest: Vec<f64> = average
        .iter()
        .zip(&decay_uv)
        .map(|(value, decay)| value - decay)
        .collect();
    let is_lost = size_in(late, &rest, bin) < KEPT_SHARE * size_in(usual, &average, bin);
    is_lost.then(|| Lead {
        artefact_uv: Some(decay_uv),
        ..sums.lead.clone()
    })
}

/// None if no lead's response is in doubt. The averages tell which are, so that only those are read again.
pub(super) fn retest(
    test: &Test,
    leads: &[LeadSums],
    log: &mut Log,
    progress: Progress,
) -> Result<Option<Retest>> {
    let usual = &test.design;
    let mut coherent: Vec<&LeadSums> = leads.iter().filter(|lead| test.is_coherent(lead)).collect();
    if usual.steady_hz.is_some() || coherent.is_empty() {
        return Ok(None);
    }
    let blank_ms = LATE_BLANK_MS.max(test.settings.blank_ms + FURTHER_MS);
    let open = open_length(test);
    let has_room = usual.shape.time_ms(open) >= 2.0 * blank_ms + SHORTEST_REST_MS;
    let Some(mut late) =
        Shape::new(open, blank_ms, RAMP_MS, usual.shape.rate_hz).filter(|_| has_room)
    else {
        let message = "The epochs are too short to tell a response from the stimulus artefact. Record once with the stimulus kept from the patient: what stays is artefact.";
        log.warn_of(&test.of, Code::StimulusArtefact, message);
        return Ok(None);
    };
    late.taper.resize(usual.shape.length(), 0.0);

    let cleaner = usual.shape.cleaner(Removed {
        trend: false,
        lines_hz: &usual.mains.removed_hz,
    });
    coherent
        .retain(|lead| is_largest_at_edges(&cleaner.clean(&lead.average()), &usual.shape, &late));
    if coherent.is_empty() {
        return Ok(None);
    }
    let design = usual.with_shape(late);
    let doubted: Vec<Lead> = coherent
        .iter()
        .filter_map(|lead| in_doubt(lead, usual, &design))
        .collect();
    if doubted.is_empty() {
        return Ok(None);
    }

    let sums = gather::sum(
        test,
        &design,
        &doubted.iter().collect::<Vec<_>>(),
        &mut [],
        progress,
    )?;
    let interim_tests = sums.into_iter().map(|lead| lead.interim_tests).collect();
    log.did(format!(
        "Against the stimulus artefact, the verdict in {} was made with {} ms zeroed around each stimulus, and a fitted exponential decay subtracted.",
        listed(doubted.iter().map(|lead| &lead.name)),
        brief(blank_ms)
    ));
    Ok(Some(Retest {
        design,
        blank_ms,
        leads: doubted,
        interim_tests,
    }))
}
