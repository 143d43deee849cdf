//! Mains that keeps step with the stimulus. Averaging does not weaken it, so it would pass for a response.

use std::f64::consts::TAU;

use rolandic_common::Code;
use rolandic_common::text::{brief, listed, significant};
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::median;
use rolandic_signal::peaks::largest;

use super::basis::Shape;
use super::epochs::{Epochs, intervals_s};
use super::gather::LeadSums;
use super::transform::View;
use super::{LockedMains, Mains, Test};
use crate::log::Log;

/// How far the mains strays from its nominal frequency.
pub const STRAY_HZ: f64 = 0.3;
/// A line this far above the highest bin no longer leaks into it.
const LEAKS_HZ: f64 = 120.0;
/// A line is locked when the phases of its steps from epoch to epoch have a mean vector this long.
const LOCKED: f64 = 0.6;
/// Enough intervals to tell.
const MOST_INTERVALS: usize = 2000;
/// Each suspect is probed at its own frequency, and this many bins to either side.
pub const PROBES: usize = 3;
const BESIDE_BINS: f64 = 2.0;
/// A line shows when it is coherent at this level over all leads, and this many times as large as its neighbours.
/// A transient response is about as large beside it.
const SHOWS_P: f64 = 0.01;
const STANDS_OUT: f64 = 2.0;

#[derive(Clone, Default)]
pub struct Lines {
    /// The mains' fundamentals that are locked to the stimulus itself.
    pub suspects_hz: Vec<f64>,
    /// The mains' multiples that are locked to the epochs.
    pub removed_hz: Vec<f64>,
}

/// Whether the phase of a multiple of the mains returns, or nearly so, over each of `intervals_s`.
fn is_locked(mains_hz: f64, multiple: f64, intervals_s: &[f64]) -> bool {
    let step = |interval_s: &f64| Complex64::cis(TAU * multiple * mains_hz * interval_s);
    let turn: Complex64 = intervals_s.iter().map(step).sum();
    let beat_hz = turn.arg().abs() / (TAU * median(intervals_s));
    turn.norm() > LOCKED * intervals_s.len() as f64 && beat_hz < STRAY_HZ * multiple
}

impl Lines {
    pub fn new(epochs: &Epochs, steady_hz: Option<f64>, top_hz: f64, mains: Mains) -> Self {
        let highest_hz = (0.5 * epochs.shape.rate_hz).min(top_hz + LEAKS_HZ);
        let mut intervals_s = intervals_s(epochs.starts_s());
        intervals_s.truncate(MOST_INTERVALS);
        let mut lines = Self::default();
        for &mains_hz in mains.frequencies_hz() {
            let locked_hz: Vec<f64> = (1..)
                .map(f64::from)
                .take_while(|multiple| multiple * mains_hz < highest_hz)
                .filter(|&multiple| {
                    steady_hz.is_some() || is_locked(mains_hz, multiple, &intervals_s)
                })
                .map(|multiple| multiple * mains_hz)
                .collect();
            let is_harmonic = steady_hz
                .is_none_or(|hz| (mains_hz - hz * (mains_hz / hz).round()).abs() < STRAY_HZ);
            if is_harmonic && locked_hz.contains(&mains_hz) {
                lines.suspects_hz.push(mains_hz);
            }
            lines.removed_hz.extend(locked_hz);
        }
        lines
    }

    pub fn probes_hz(&self, shape: &Shape) -> Vec<f64> {
        let beside_hz = BESIDE_BINS * shape.rate_hz / shape.length() as f64;
        let probes = |&hz: &f64| -> [f64; PROBES] { [hz, hz - beside_hz, hz + beside_hz] };
        self.suspects_hz.iter().flat_map(probes).collect()
    }
}

/// The suspect at `index`, in the lead where it is largest, if it shows in any.
fn strongest(test: &Test, leads: &[LeadSums], index: usize) -> Option<LockedMains> {
    let first = test.design.places(View::Guarded).end + PROBES * index;
    let probes = |at: usize| &leads[at].sums[first..first + PROBES];
    let size = |at: usize| probes(at)[0].mean().norm();
    let shows = |&at: &usize| {
        let is_coherent = probes(at)[0].log_p(None) < (SHOWS_P / leads.len() as f64).ln();
        let mut beside = probes(at)[1..].iter();
        is_coherent && beside.all(|probe| size(at) > STANDS_OUT * probe.mean().norm())
    };
    let at = largest((0..leads.len()).filter(shows), size)?;
    Some(LockedMains {
        hz: test.design.mains.suspects_hz[index],
        lead: leads[at].lead.name.clone(),
        amplitude_uv: 2.0 * size(at) / test.design.shape.taper.iter().sum::<f64>(),
    })
}

/// The locked mains that shows, and the view in which the MSC is reported: as the paper has it, unless some does.
pub(super) fn find(test: &Test, leads: &[LeadSums], log: &mut Log) -> (Vec<LockedMains>, View) {
    let lines = &test.design.mains;
    let mut found = Vec::new();
    for (index, hz) in lines.suspects_hz.iter().enumerate() {
        let mains = strongest(test, leads, index);
        let seen = match &mains {
            Some(mains) => format!(
                "It reaches {} µV in {}, and was fitted and removed",
                significant(mains.amplitude_uv, 2),
                mains.lead
            ),
            None => "None stands out, and the verdict is made without it all the same".into(),
        };
        let message = format!(
            "Mains at {hz} Hz is locked to the stimulus, so it would pass for a response. {seen}; the bins next to it are lost. A rate such as 4.7 Hz avoids this."
        );
        log.warn_of(&test.of, Code::MainsLocked, message);
        found.extend(mains);
    }
    let (view, purpose) = if found.is_empty() {
        (View::Plain, "the verdict")
    } else {
        (View::WithoutMains, "the MSC and the verdict")
    };
    if !lines.removed_hz.is_empty() {
        let frequencies = listed(lines.removed_hz.iter().map(|&hz| brief(hz)));
        log.did(format!(
            "For {purpose}, mains at {frequencies} Hz was fitted to each epoch and removed."
        ));
    }
    (found, view)
}
