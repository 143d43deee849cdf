//! Filters of finite response.

use std::f64::consts::PI;

/// A low-pass of an odd number of `taps` under a Hamming window, 6 dB down at `corner_hz`, as SciPy's `firwin`.
pub fn hamming_low_pass(taps: usize, corner_hz: f64, rate_hz: f64) -> Vec<f64> {
    let middle = (taps / 2) as f64;
    let tap = |index: usize| {
        let (offset, width) = (index as f64 - middle, 2.0 * PI * corner_hz / rate_hz);
        (0.54 + 0.46 * (PI * offset / middle).cos())
            * if offset == 0.0 {
                width
            } else {
                (width * offset).sin() / offset
            }
    };
    let sum: f64 = (0..taps).map(tap).sum();
    (0..taps).map(|index| tap(index) / sum).collect()
}

/// Applies symmetric `taps` centred on each sample, so without delay. The first and last sample are taken to go on.
pub fn centred(taps: &[f64], samples: &mut [f64]) {
    let (Some(&first), Some(&last)) = (samples.first(), samples.last()) else {
        return;
    };
    let extended = [
        &vec![first; taps.len() / 2],
        &*samples,
        &vec![last; taps.len() / 2],
    ]
    .concat();
    samples.fill(0.0);
    for (offset, tap) in taps.iter().enumerate() {
        samples
            .iter_mut()
            .zip(&extended[offset..])
            .for_each(|(sum, value)| *sum += tap * value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impulse_gives_scipys_taps_without_delay() {
        let mut impulse = [0.0; 11];
        impulse[5] = 1.0;
        centred(&hamming_low_pass(9, 35.0, 200.0), &mut impulse);
        let scipy = [
            0.0,
            -0.00630275,
            -0.00371022,
            0.0723794,
            0.25546162,
            0.36434389,
            0.25546162,
        ];
        assert!(
            impulse
                .iter()
                .zip(scipy)
                .all(|(got, wanted)| (got - wanted).abs() < 1e-8)
        );
    }
}
