//! How two signals go together: muscle and sensor, flexor and extensor, right and left.

use rolandic_common::Code;
use rolandic_signal::correlation;
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::{Cross, Welch, coherence_limit};

use super::{HIGH_HZ, LOW_HZ, SHOWN_HZ, TremorSettings};
use crate::Qualifiers;
use crate::outcome::Findings;
use crate::signals::Signal;

/// Coherence needs many blocks more than it needs fine bins.
const BLOCK_S: f64 = 2.0;

/// Over disjoint blocks, for which alone its limit holds.
fn coherence(pair: &Signal) -> Option<Cross> {
    let length = (BLOCK_S * pair.rate_hz).round() as usize;
    Welch::new(length, length, pair.rate_hz)
        .cross(&pair.pairs())
        .filter(|cross| cross.blocks >= 4)
}

/// Adds `name`, the largest correlation of either sign within ±1 s, and `name_lag`, by which the second signal is later.
/// The sign is dropped because the sign of a sensor's main direction means nothing.
pub fn add_correlation(name: &str, pair: &Signal, of: &Qualifiers, findings: &mut Findings) {
    let mut centred = pair.clone();
    let means = [0, 1].map(|row| pair.moments(row).mean);
    centred
        .rows_mut()
        .zip(means.iter().cycle())
        .for_each(|(row, mean)| row.iter_mut().for_each(|value| *value -= mean));
    let reach = pair.rate_hz.round() as usize;
    let curve = correlation::normalised(&centred.pairs(), reach, 1);
    let lag_s = |at: usize| (at as f64 - reach as f64) / pair.rate_hz;
    let top = largest(0..curve.len(), |at| curve[at].abs()).unwrap_or(reach);
    findings.measure(name, of, curve[top].abs(), "");
    if curve[top].is_finite() {
        findings.measure(&format!("{name}_lag"), of, 1000.0 * lag_s(top), "ms");
    }
    let (lags_s, values): (Vec<f64>, Vec<f64>) = (0..curve.len())
        .step_by(curve.len().div_ceil(800))
        .map(|at| (lag_s(at), curve[at]))
        .unzip();
    findings.curve(name, of, (&lags_s, "s"), (&values, ""));
}

/// Adds `name`, the coherence at the sensor's own frequency, and its 95% limit. That frequency is not chosen by the
/// coherence, so the limit needs no correction.
pub fn add_coherence(
    name: &str,
    pair: &Signal,
    tremor_hz: Option<f64>,
    of: &Qualifiers,
    findings: &mut Findings,
) {
    let Some(cross) = coherence(pair) else {
        return findings.warn_of(
            of,
            Code::TooShort,
            "Coherence needs 8 s that both signals share, and is left out.",
        );
    };
    let spectrum = &cross.spectra[0];
    let (hz, values): (Vec<f64>, Vec<f64>) = spectrum
        .bins(1.0, SHOWN_HZ)
        .map(|bin| (spectrum.hz(bin), cross.coherence(bin)))
        .unzip();
    findings.curve(name, of, (&hz, "Hz"), (&values, ""));
    if let Some(tremor_hz) = tremor_hz {
        findings.measure(
            name,
            of,
            cross.coherence((tremor_hz / spectrum.step_hz).round() as usize),
            "",
        );
    }
    findings.measure(
        &format!("{name}_limit"),
        of,
        coherence_limit(0.05, cross.blocks),
        "",
    );
}

/// The phase between flexor and extensor where their cross-spectrum is largest: 0 is together, π is in turn.
pub fn add_antagonists(
    pair: &Signal,
    settings: &TremorSettings,
    of: &Qualifiers,
    findings: &mut Findings,
) {
    let fine = Welch::near(settings.block_s, pair.rate_hz).cross(&pair.pairs());
    let top = fine.as_ref().and_then(|fine| {
        largest(fine.spectra[0].bins(LOW_HZ, HIGH_HZ), |bin| {
            fine.cross[bin].norm()
        })
    });
    let Some(((fine, top), coarse)) = fine.zip(top).zip(coherence(pair)) else {
        return findings.warn_of(
            of,
            Code::TooShort,
            "The recording is too short to tell how flexor and extensor go together.",
        );
    };
    let bins = coarse.spectra[0].bins(LOW_HZ, HIGH_HZ);
    let coherence =
        coarse.coherence((fine.spectra[0].hz(top) / coarse.spectra[0].step_hz).round() as usize);
    findings.measure("antagonist_coherence", of, coherence, "");
    // The frequency was chosen among all of the band, so the limit is that for the best of them.
    if coherence > coherence_limit(0.05 / bins.len() as f64, coarse.blocks) {
        findings.measure("antagonist_phase", of, fine.cross[top].arg().abs(), "rad");
    } else {
        findings.warn_of(
            of,
            Code::NoCoherence,
            "Flexor and extensor share no rhythm, so the phase between them is undetermined.",
        );
    }
}
