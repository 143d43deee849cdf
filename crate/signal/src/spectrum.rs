//! Power spectra.

use std::f64::consts::PI;

use realfft::RealFftPlanner;

use crate::moments::mean;
use crate::peaks::{refine, tallest_peak};

/// The frequency of the strongest rhythm in a stretch, from its Hann-windowed and zero-padded spectrum.
/// None if no peak completes two cycles in it.
pub fn dominant_frequency(samples: &[f64], rate_hz: f64) -> Option<f64> {
    if samples.len() < 8 {
        return None;
    }
    let length = (4 * samples.len()).next_power_of_two();
    let level = mean(samples);
    let hann = |index: usize| 0.5 - 0.5 * (2.0 * PI * index as f64 / samples.len() as f64).cos();
    let mut padded: Vec<f64> = samples.iter().enumerate().map(|(index, value)| (value - level) * hann(index)).collect();
    padded.resize(length, 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(length);
    let mut bins = transform.make_output_vec();
    transform.process(&mut padded, &mut bins).ok()?;
    let power: Vec<f64> = bins.iter().map(|bin| bin.norm_sqr()).collect();
    let top = tallest_peak(&power, 1.0, |_| true).filter(|top| top * samples.len() >= 2 * length)?;
    Some(refine(&power, top) * rate_hz / length as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sine(hz: f64) -> Vec<f64> {
        (0..200).map(|index| 500.0 + (2.0 * PI * hz * f64::from(index) / 200.0).sin()).collect()
    }

    #[test]
    fn one_second_of_alpha_gives_its_frequency_between_bins() {
        assert!((dominant_frequency(&sine(9.6), 200.0).unwrap() - 9.6).abs() < 0.01);
    }

    #[test]
    fn a_single_wave_or_a_flat_line_has_no_rhythm() {
        assert_eq!([dominant_frequency(&sine(1.0), 200.0), dominant_frequency(&[3.0; 50], 200.0)], [None, None]);
    }
}
