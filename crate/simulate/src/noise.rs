//! Noise of chosen colours.

use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use rolandic_signal::moments::rms;
use rolandic_signal::random::Random;

/// White noise through `filter`, with an RMS of `size`.
pub fn filtered(filter: &Filter, size: f64, count: usize, random: &mut Random) -> Vec<f64> {
    let run_up = filter.settling_samples(1e-3);
    let mut values = [vec![0.0], random.normals(run_up + count)].concat();
    filter.causal(&mut values);
    let scale = size / rms(&values[run_up + 1..]);
    values[run_up + 1..]
        .iter()
        .map(|value| value * scale)
        .collect()
}

pub fn band(
    low_hz: f64,
    high_hz: f64,
    rate_hz: f64,
    size: f64,
    count: usize,
    random: &mut Random,
) -> Vec<f64> {
    filtered(
        &Filter::band_pass(1, low_hz, high_hz.min(HIGHEST_EDGE * rate_hz), rate_hz),
        size,
        count,
        random,
    )
}

/// Wanders with an RMS of 1, and changes little faster than `corner_hz`.
pub fn slow(corner_hz: f64, rate_hz: f64, count: usize, random: &mut Random) -> Vec<f64> {
    filtered(
        &Filter::butterworth(Pass::Low, 2, corner_hz, rate_hz),
        1.0,
        count,
        random,
    )
}

/// Adds `weight` times `values` to `sums`.
pub fn add(sums: &mut [f64], weight: f64, values: &[f64]) {
    sums.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += weight * value);
}
