//! How two signals go together: muscle and sensor, flexor and extensor, right and left.

use std::f64::consts::{PI, TAU};

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_signal::correlation;
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::mean;
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::{Cross, Welch, coherence_limit};

use super::THESIS_HZ;
use super::spectral::welch_for;
use super::views::SHOWN_HZ;
use crate::log::Log;
use crate::pipeline::Stretches;
use crate::{Curve, Qualifiers};

/// Coherence needs many blocks more than it needs fine bins.
const BLOCK_S: f64 = 2.0;
const FEWEST_BLOCKS: usize = 4;
/// The chance that unrelated signals pass for coherent.
const ALPHA: f64 = 0.05;
/// No tremor keeps its phase for longer than this many blocks.
const MOST_SERIAL_BLOCKS: usize = 30;
/// It gives a limit of 0.9975, which only what is locked passes.
const FEWEST_INDEPENDENT: f64 = 1.5;
const SHOWN_LAGS: usize = 800;

/// Within ±1 s.
pub struct Correlation {
    /// The largest of either sign, since the sign of a sensor's main direction means nothing.
    pub largest: f64,
    /// By which the second signal is later.
    pub lag_ms: f64,
    /// Over seconds.
    pub curve: Curve,
}

impl Correlation {
    pub(super) fn of(pair: &Stretches) -> Self {
        let mut centred = pair.clone();
        for row in 0..2 {
            let mean = pair.moments(row).mean;
            for stretch in &mut centred.list {
                stretch.rows[row]
                    .iter_mut()
                    .for_each(|value| *value -= mean);
            }
        }
        let reach = pair.rate_hz.round() as usize;
        let values = correlation::normalised(&centred.pairs(), reach, 1);
        let lag_s = |at: usize| (at as f64 - reach as f64) / pair.rate_hz;
        let top = largest(0..values.len(), |at| values[at].abs()).unwrap_or(reach);
        let shown_lags = (0..values.len()).step_by(values.len().div_ceil(SHOWN_LAGS));
        Self {
            largest: values[top].abs(),
            lag_ms: 1000.0 * lag_s(top),
            curve: shown_lags.map(|at| (lag_s(at), values[at])).collect(),
        }
    }
}

/// Over disjoint blocks, for which alone the limit of coherence holds.
fn disjoint_cross(pair: &Stretches) -> Option<Cross> {
    let length = (BLOCK_S * pair.rate_hz).round() as usize;
    let cross = Welch::new(length, length, pair.rate_hz).cross(&pair.pairs())?;
    (cross.blocks >= FEWEST_BLOCKS).then_some(cross)
}

fn coherence_at(cross: &Cross, hz: f64) -> f64 {
    cross.coherence((hz / cross.spectra[0].step_hz).round() as usize)
}

pub struct Coherence {
    /// At the tremor's frequency. That is not chosen by the coherence, so the limit needs no correction.
    pub at_tremor: Option<f64>,
    /// What unrelated signals pass one time in twenty.
    pub limit: f64,
    /// Over Hz.
    pub curve: Curve,
}

impl Coherence {
    pub(super) fn of(
        pair: &Stretches,
        tremor_hz: Option<f64>,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Option<Self> {
        let Some(cross) = disjoint_cross(pair) else {
            log.warn_of(
                of,
                Code::TooShort,
                "Coherence needs 8 s that both signals share, and is left out.",
            );
            return None;
        };
        log.did(format!("Coherence is over disjoint blocks of {BLOCK_S} s."));
        let spectrum = &cross.spectra[0];
        let bins = spectrum.bins(SHOWN_HZ.start, SHOWN_HZ.end);
        Some(Self {
            at_tremor: tremor_hz.map(|hz| coherence_at(&cross, hz)),
            limit: coherence_limit(ALPHA, cross.blocks),
            curve: bins
                .map(|bin| (spectrum.hz(bin), cross.coherence(bin)))
                .collect(),
        })
    }
}

/// The coherence of two limbs at one frequency.
#[derive(Clone, Copy)]
pub struct Locking {
    pub coherence: f64,
    /// What two unrelated rhythms that are as steady as these pass one time in twenty.
    pub limit: f64,
}

impl Locking {
    /// None with too few blocks.
    ///
    /// Two steady tremors of one frequency keep their phase from block to block though nothing couples them. So the
    /// limit counts only as many blocks as are independent (Bartlett 1946), which the usual one takes all to be.
    pub(super) fn of(pair: &Stretches, hz: f64) -> Option<Self> {
        let first = phasors(pair, 0, hz);
        let second = phasors(pair, 1, hz);
        let count = first.len();
        if count < FEWEST_BLOCKS {
            return None;
        }
        let lagged = |a: &[Complex64], b: &[Complex64], lag: usize| -> Complex64 {
            a.iter().zip(&b[lag..]).map(|(a, b)| a.conj() * b).sum()
        };
        let energies = lagged(&first, &first, 0).re * lagged(&second, &second, 0).re;
        let alike = |lag: usize| {
            (lagged(&first, &first, lag).conj() * lagged(&second, &second, lag)).re / energies
        };
        let serial = 1.0 + 2.0 * (1..count.min(MOST_SERIAL_BLOCKS)).map(alike).sum::<f64>();
        // Limbs that shake in the same few blocks have only those to compare.
        let together: f64 = first
            .iter()
            .zip(&second)
            .map(|(a, b)| a.norm_sqr() * b.norm_sqr())
            .sum();
        let independent =
            ((energies / together).min(count as f64) / serial.max(1.0)).max(FEWEST_INDEPENDENT);
        Some(Self {
            coherence: lagged(&first, &second, 0).norm_sqr() / energies,
            limit: -(ALPHA.ln() / (independent - 1.0)).exp_m1(),
        })
    }

    pub fn is_locked(&self) -> bool {
        self.coherence > self.limit
    }
}

/// The size and phase at `hz` of one row, in each disjoint block.
fn phasors(pair: &Stretches, row: usize, hz: f64) -> Vec<Complex64> {
    let length = (BLOCK_S * pair.rate_hz).round() as usize;
    let wave = |at: usize| {
        let hamming = 0.54 - 0.46 * (TAU * at as f64 / length as f64).cos();
        Complex64::from_polar(hamming, -TAU * hz * at as f64 / pair.rate_hz)
    };
    let waves: Vec<Complex64> = (0..length).map(wave).collect();
    let phasor = |block: &[f64]| {
        let level = mean(block);
        block
            .iter()
            .zip(&waves)
            .map(|(value, wave)| wave * (value - level))
            .sum()
    };
    pair.row(row)
        .into_iter()
        .flat_map(|values| values.chunks_exact(length))
        .map(phasor)
        .collect()
}

/// The thirds of the phase from 0 to π.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Synchronous,
    Mixed,
    Alternating,
}

impl Pattern {
    pub fn word(self) -> &'static str {
        match self {
            Self::Synchronous => "synchronous",
            Self::Mixed => "mixed",
            Self::Alternating => "alternating",
        }
    }
}

/// Flexor and extensor, where their cross-spectrum is largest.
pub struct Antagonists {
    pub coherence: f64,
    /// 0 is together, and π is in turn. None without coherence.
    pub phase_rad: Option<f64>,
}

impl Antagonists {
    pub(super) fn of(
        pair: &Stretches,
        band_hz: Interval,
        block_s: f64,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Option<Self> {
        let fine = welch_for(pair, block_s).cross(&pair.pairs());
        let Some((fine, coarse)) = fine.zip(disjoint_cross(pair)) else {
            log.warn_of(
                of,
                Code::TooShort,
                "The recording is too short to tell how flexor and extensor go together.",
            );
            return None;
        };
        log.did("The phase of flexor and extensor is that of their cross-spectrum at its maximum.");
        let top = largest(fine.spectra[0].bins(band_hz.start, band_hz.end), |bin| {
            fine.cross[bin].norm()
        })?;
        let coherence = coherence_at(&coarse, fine.spectra[0].hz(top));
        // The frequency was chosen among all of the band, so the limit is that for the best of them.
        let searched = coarse.spectra[0].bins(THESIS_HZ.start, THESIS_HZ.end).len();
        let is_coherent = coherence > coherence_limit(ALPHA / searched as f64, coarse.blocks);
        if !is_coherent {
            log.warn_of(
                of,
                Code::NoCoherence,
                "Flexor and extensor share no rhythm, so the phase between them is undetermined.",
            );
        }
        Some(Self {
            coherence,
            phase_rad: is_coherent.then(|| fine.cross[top].arg().abs()),
        })
    }

    pub fn pattern(&self) -> Option<Pattern> {
        Some(match 3.0 * self.phase_rad? / PI {
            ..1.0 => Pattern::Synchronous,
            2.0.. => Pattern::Alternating,
            _ => Pattern::Mixed,
        })
    }
}
