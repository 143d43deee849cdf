//! What a "no" is worth: the size of a response that the verdict would have found in this lead's noise.

use std::f64::consts::TAU;

use rolandic_signal::fourier::Complex64;

use super::gather::LeadSums;
use super::transform::View;
use super::{Detectable, ResponseModel, Test};

/// The usual power of a study.
const POWER: f64 = 0.8;
/// The model's two peaks lie this share of `response_ms` apart. By default that is 9 ms, as from P37 to N45.
const PEAKS_APART: f64 = 1.0 / 6.0;
/// A wave shows in many bins, whose chances are taken as independent. The taper makes them share some noise, so that it
/// has to be this much larger. Set on simulated EEG.
const SHARED_NOISE: f64 = 1.04;
/// The sizes between which the answer is sought, and the halvings of that range.
const SIZES_UV: [f64; 2] = [1e-6, 1e6];
const HALVINGS: usize = 20;
/// Beyond this noncentrality, the weights of its series are too small for a float.
const MOST_NONCENTRALITY: f64 = 1400.0;

/// A response of 1 µV, as the verdict would see it.
pub struct UnitResponse {
    model: ResponseModel,
    /// The bins in which it shows, each with its coefficient.
    coefficients: Vec<(usize, Complex64)>,
}

/// The chance that Hotelling's T² of `count` complex values gives a p below e^`log_limit`: the tail of the noncentral
/// F(2, count − 2), as a Poisson mixture of beta tails.
fn chance_to_pass(noncentrality: f64, count: f64, log_limit: f64) -> f64 {
    let poisson_mean = noncentrality.min(MOST_NONCENTRALITY) / 2.0;
    let shape = (count - 2.0) / 2.0;
    let threshold = -(log_limit / shape).exp_m1();
    let mut weight = (-poisson_mean).exp();
    let mut term = log_limit.exp();
    let mut tail = term;
    let mut chance = 0.0;
    // The weights that are left out, eight SD and more above their mean, are nothing.
    let terms = poisson_mean + 8.0 * poisson_mean.sqrt() + 8.0;
    for index in (1..=terms as u32).map(f64::from) {
        chance += weight * tail;
        weight *= poisson_mean / index;
        term *= threshold * (shape + index - 1.0) / index;
        tail += term;
    }
    chance.min(1.0)
}

impl UnitResponse {
    /// None if no bin is tested.
    pub(super) fn new(test: &Test) -> Option<Self> {
        let design = &test.design;
        let shape = &design.shape;
        let times_ms = (0..shape.length()).map(|at| shape.time_ms(at));
        let lowest = design.bins(View::Guarded).next()?;
        if design.steady_hz.is_some() {
            let hz = design.frequencies_hz[lowest];
            let wave: Vec<f64> = times_ms.map(|ms| (TAU * hz * ms / 1000.0).cos()).collect();
            return Some(Self {
                model: ResponseModel::Sine { hz },
                coefficients: vec![(lowest, design.guarded_coefficients(&wave)[lowest])],
            });
        }
        // Where the response is said to lie, as far as the epoch's middle reaches.
        let [first_ms, last_ms] =
            [shape.middle.start, shape.middle.end].map(|at| shape.time_ms(at));
        let mut start_ms = test.settings.response_ms.start.max(first_ms);
        let mut end_ms = test.settings.response_ms.end.min(last_ms);
        if start_ms >= end_ms {
            start_ms = first_ms;
            end_ms = last_ms;
        }
        let peaks_apart_ms = (PEAKS_APART * (end_ms - start_ms)).max(shape.time_ms(2));
        let latency_ms = (start_ms + end_ms) / 2.0;
        // The slope of a bell curve, whose peaks of ±½ lie at x = ∓1.
        let biphasic = |ms: f64| {
            let x = 2.0 * (ms - latency_ms) / peaks_apart_ms;
            -x / 2.0 * ((1.0 - x * x) / 2.0).exp()
        };
        let wave: Vec<f64> = times_ms.map(biphasic).collect();

        let coefficients = design.guarded_coefficients(&wave);
        Some(Self {
            model: ResponseModel::Biphasic { peaks_apart_ms },
            coefficients: design
                .bins(View::Guarded)
                .map(|bin| (bin, coefficients[bin] / SHARED_NOISE))
                .collect(),
        })
    }

    /// The size at which some bin of this lead alone passes its last test with the chance [`POWER`]. None if there are
    /// too few epochs for any size to do so.
    pub(super) fn detectable(&self, test: &Test, lead: &LeadSums) -> Option<Detectable> {
        let log_limit = test.log_limit(lead.interim_tests.last()?);
        // For each bin: the count of its blocks, and the noncentrality of 1 µV.
        let mut bins = Vec::new();
        for &(bin, coefficient) in &self.coefficients {
            let blocks = &lead.at_last_test[bin];
            let noncentrality = match self.model {
                ResponseModel::Biphasic { .. } => blocks.noncentrality(coefficient),
                // Its phase is not known.
                ResponseModel::Sine { .. } => {
                    (blocks.noncentrality(coefficient)
                        + blocks.noncentrality(Complex64::I * coefficient))
                        / 2.0
                }
            };
            if noncentrality > 0.0 {
                bins.push((f64::from(blocks.count()), noncentrality));
            }
        }
        let is_found = |size_uv: f64| {
            let miss = |&(count, unit): &(f64, f64)| {
                1.0 - chance_to_pass(unit * size_uv * size_uv, count, log_limit)
            };
            bins.iter().map(miss).product::<f64>() <= 1.0 - POWER
        };
        let [mut low_uv, mut high_uv] = SIZES_UV;
        if !is_found(high_uv) {
            return None;
        }
        for _ in 0..HALVINGS {
            let between_uv = (low_uv * high_uv).sqrt();
            if is_found(between_uv) {
                high_uv = between_uv;
            } else {
                low_uv = between_uv;
            }
        }
        Some(Detectable {
            lead: lead.lead.name.clone(),
            amplitude_uv: high_uv,
            model: self.model,
        })
    }
}
