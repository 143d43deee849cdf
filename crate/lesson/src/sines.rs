//! The plain signal that lessons on rhythms start from.

use std::f64::consts::TAU;

use rolandic_signal::random::Random;

/// A sine with this RMS, in white noise with that one.
pub fn noisy_sine(
    hz: f64,
    [size, noise]: [f64; 2],
    rate_hz: f64,
    seconds: f64,
    random: &mut Random,
) -> Vec<f64> {
    let sine = |at: u32| 2f64.sqrt() * size * (TAU * hz * f64::from(at) / rate_hz + 1.0).sin();
    (0..(seconds * rate_hz) as u32)
        .map(|at| sine(at) + noise * random.normal())
        .collect()
}
