//! Recursive filters as second-order sections, with the state in f64.
//!
//! Design functions take frequencies between 0 and half the rate; callers check them first.

mod running;

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use self::running::Running;
pub use self::running::Sample;
use crate::lanes::{LANES, interleave, separate};
use crate::moments::lacks_any;

/// The highest edge of a filter, as a share of the sampling rate.
pub const HIGHEST_EDGE: f64 = 0.45;

/// `(b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)`.
#[derive(Clone, Copy, Debug)]
struct Section {
    b: [f64; 3],
    a: [f64; 2],
}

impl Section {
    fn response(&self, radians: f64) -> Complex64 {
        let z = Complex64::from_polar(1.0, -radians);
        (self.b[0] + z * (self.b[1] + z * self.b[2])) / (1.0 + z * (self.a[0] + z * self.a[1]))
    }

    /// The section with these zeros and two analogue poles, of unit gain at `passed` radians a sample.
    fn from_poles(b: [f64; 3], poles: [Complex64; 2], passed: f64) -> Self {
        let [first, second] = poles.map(|pole| (1.0 + pole) / (1.0 - pole));
        let shape = Self {
            b,
            a: [-(first + second).re, (first * second).re],
        };
        let gain = shape.response(passed).norm();
        Self {
            b: b.map(|coefficient| coefficient / gain),
            ..shape
        }
    }

    fn slowest_pole(&self) -> f64 {
        let discriminant = self.a[0] * self.a[0] - 4.0 * self.a[1];
        if discriminant < 0.0 {
            self.a[1].sqrt()
        } else {
            (self.a[0].abs() + discriminant.sqrt()) / 2.0
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    Low,
    High,
}

/// A cascade of sections. The default one passes everything.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    sections: Vec<Section>,
}

/// The prototype's poles in the upper half plane; an odd order has one more, at −1.
fn prototype(order: usize) -> impl Iterator<Item = Complex64> {
    (0..order / 2).map(move |k| {
        Complex64::from_polar(1.0, PI / 2.0 + PI * (2 * k + 1) as f64 / (2 * order) as f64)
    })
}

/// The analogue frequency that the bilinear transform maps to `hz`.
fn warped(hz: f64, rate_hz: f64) -> f64 {
    (PI * hz / rate_hz).tan()
}

impl Filter {
    /// A Butterworth filter that is 3 dB down at `corner_hz` in one pass.
    pub fn butterworth(pass: Pass, order: usize, corner_hz: f64, rate_hz: f64) -> Self {
        Self::from_warped(pass, order, warped(corner_hz, rate_hz))
    }

    /// A Butterworth filter with its corner moved, so that [`zero_phase`](Self::zero_phase) is 3 dB down at
    /// `corner_hz`. The two passes fall by 12 dB an octave for each order.
    pub fn butterworth_pair(pass: Pass, order: usize, corner_hz: f64, rate_hz: f64) -> Self {
        let shift = (2f64.sqrt() - 1.0).powf(0.5 / order as f64);
        let corner = warped(corner_hz, rate_hz);
        Self::from_warped(
            pass,
            order,
            if pass == Pass::High {
                corner * shift
            } else {
                corner / shift
            },
        )
    }

    fn from_warped(pass: Pass, order: usize, corner: f64) -> Self {
        let (sign, passed) = if pass == Pass::Low {
            (1.0, 0.0)
        } else {
            (-1.0, PI)
        };
        let pair = |pole: Complex64| {
            Section::from_poles(
                [1.0, 2.0 * sign, 1.0],
                [pole * corner, pole.conj() * corner],
                passed,
            )
        };
        let mut sections: Vec<Section> = prototype(order).map(pair).collect();
        if order % 2 == 1 {
            // An analogue pole at −1 maps to the origin, where it does nothing.
            sections.push(Section::from_poles(
                [1.0, sign, 0.0],
                [(-corner).into(), (-1.0).into()],
                passed,
            ));
        }
        Self { sections }
    }

    /// A Butterworth band-pass whose prototype has this order, 3 dB down at both edges in one pass.
    pub fn band_pass(order: usize, low_hz: f64, high_hz: f64, rate_hz: f64) -> Self {
        let (low, high) = (warped(low_hz, rate_hz), warped(high_hz, rate_hz));
        let split = |pole: Complex64| {
            let middle = pole * (high - low) / 2.0;
            let root = (middle * middle - low * high).sqrt();
            [middle + root, middle - root]
        };
        let pairs = prototype(order)
            .flat_map(split)
            .map(|pole| [pole, pole.conj()]);
        let pairs = pairs.chain((order % 2 == 1).then(|| split((-1.0).into())));
        let centre = 2.0 * (low * high).sqrt().atan();
        Self {
            sections: pairs
                .map(|poles| Section::from_poles([1.0, 0.0, -1.0], poles, centre))
                .collect(),
        }
    }

    /// A notch that is 3 dB down over `width_hz` in one pass.
    pub fn notch(centre_hz: f64, width_hz: f64, rate_hz: f64) -> Self {
        let gain = 1.0 / (1.0 + warped(width_hz, rate_hz));
        let middle = -2.0 * gain * (2.0 * PI * centre_hz / rate_hz).cos();
        Self {
            sections: vec![Section {
                b: [gain, middle, gain],
                a: [middle, 2.0 * gain - 1.0],
            }],
        }
    }

    #[must_use]
    pub fn then(mut self, next: Self) -> Self {
        self.sections.extend(next.sections);
        self
    }

    /// The gain of one pass.
    pub fn gain(&self, hz: f64, rate_hz: f64) -> f64 {
        self.sections
            .iter()
            .map(|section| section.response(2.0 * PI * hz / rate_hz).norm())
            .product()
    }

    /// The number of samples in which the slowest transient falls to `share` of its size.
    pub fn settling_samples(&self, share: f64) -> usize {
        let slowest = self
            .sections
            .iter()
            .map(Section::slowest_pole)
            .fold(0.0, f64::max);
        ((share.ln() / slowest.ln()).ceil() as usize).saturating_add(2 * self.sections.len())
    }

    /// Filters forward, starting in the steady state of the first sample.
    pub fn causal<T: Sample>(&self, samples: &mut [T]) {
        if let Some(&first) = samples.first() {
            Running::settled(self, first).forward(samples);
        }
    }

    /// Filters forward and backward, after extending each end by `padding` samples reflected through the last one,
    /// as SciPy's `sosfiltfilt` does.
    pub fn zero_phase(&self, samples: &mut [f64], padding: usize) {
        self.both_ways(samples, padding, Ends::Reflected);
    }

    /// As [`zero_phase`](Self::zero_phase), with the ends mirrored in time alone. A high-pass then does not pull the
    /// first and last sample to zero, which suits a trace that is looked at up to its ends.
    pub fn zero_phase_mirrored(&self, samples: &mut [f64], padding: usize) {
        self.both_ways(samples, padding, Ends::Mirrored);
    }

    /// [`zero_phase`](Self::zero_phase) on each of `rows`, which is several times faster where they have one length.
    /// What lies between missing values is filtered by itself, or one NaN would spread through all.
    pub fn zero_phase_rows(&self, rows: &mut [Vec<f64>], padding: usize) {
        self.rows_both_ways(rows, padding, Ends::Reflected);
    }

    /// Likewise for [`zero_phase_mirrored`](Self::zero_phase_mirrored).
    pub fn zero_phase_mirrored_rows(&self, rows: &mut [Vec<f64>], padding: usize) {
        self.rows_both_ways(rows, padding, Ends::Mirrored);
    }

    fn rows_both_ways(&self, rows: &mut [Vec<f64>], padding: usize, ends: Ends) {
        if self.sections.is_empty() {
            return;
        }
        let mut samples = Vec::new();
        for group in rows.chunks_mut(LANES) {
            let fits = |row: &Vec<f64>| row.len() == group[0].len() && !lacks_any(row);
            if group.len() > 1 && group.iter().all(fits) {
                interleave(group, &mut samples);
                self.both_ways(&mut samples, padding, ends);
                separate(&samples, group);
                continue;
            }
            for row in group {
                for part in row.split_mut(|value| value.is_nan()) {
                    self.both_ways(part, padding, ends);
                }
            }
        }
    }

    fn both_ways<T: Sample>(&self, samples: &mut [T], padding: usize, ends: Ends) {
        if samples.is_empty() || self.sections.is_empty() {
            return;
        }
        let last = samples.len() - 1;
        let reach = 1..=padding.min(last);
        let beyond = |end: usize, at: usize| match ends {
            Ends::Reflected => samples[end] + samples[end] - samples[at],
            Ends::Mirrored => samples[at],
        };
        let mut before: Vec<T> = reach.clone().rev().map(|at| beyond(0, at)).collect();
        let mut after: Vec<T> = reach.map(|back| beyond(last, last - back)).collect();

        let mut running = Running::settled(self, *before.first().unwrap_or(&samples[0]));
        running.forward(&mut before);
        running.forward(samples);
        running.forward(&mut after);
        let mut running = Running::settled(self, *after.last().unwrap_or(&samples[last]));
        running.backward(&mut after);
        running.backward(samples);
    }
}

/// How a signal is taken to go on beyond its ends.
#[derive(Clone, Copy)]
enum Ends {
    Reflected,
    Mirrored,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Samples 0, 7, 20 and 39 from SciPy's `sosfilt`, started with `sosfilt_zi`, and then from its `sosfiltfilt`.
    #[test]
    fn filters_agree_with_scipy() {
        let cases = [
            (
                Filter::butterworth(Pass::Low, 4, 30.0, 200.0),
                [-11.0, 9.68748435804, 16.524786168, 22.4030608181],
                [-11.0449179556, 9.7822922484, 12.7085631621, 29.3744310184],
            ),
            (
                Filter::butterworth(Pass::High, 3, 10.0, 200.0),
                [0.0, -3.94300532201, -1.2550921637, 7.40851697799],
                [0.220310861521, 4.47954582921, 4.68129885947, -1.17521359575],
            ),
            (
                Filter::band_pass(4, 0.7, 35.0, 200.0),
                [0.0, 18.7421428118, 13.0925290901, 1.69769574334],
                [-1.0657031678, 14.3892857536, 5.76958840733, -0.272175007133],
            ),
            (
                Filter::band_pass(3, 4.0, 8.0, 200.0),
                [0.0, 0.597690426705, -0.56099233794, 3.24027550109],
                [
                    -0.748590642666,
                    5.07619537176,
                    -1.5572962202,
                    0.202801402889,
                ],
            ),
            (
                Filter::notch(50.0, 2.0, 200.0),
                [-11.0, 13.0927063713, 15.282556927, 28.6423748115],
                [-11.1648426531, 12.7548354289, 15.9529665111, 28.9835363536],
            ),
        ];
        let input: Vec<f64> = (0..40)
            .map(|at| f64::from(at * at * 7 % 23 - 11) + 0.5 * f64::from(at))
            .collect();
        for (filter, causal, zero_phase) in cases {
            let (mut forward, mut both_ways) = (input.clone(), input.clone());
            filter.causal(&mut forward);
            filter.zero_phase(&mut both_ways, 9);
            for (index, at) in [0, 7, 20, 39].into_iter().enumerate() {
                assert!(
                    (forward[at] - causal[index]).abs() + (both_ways[at] - zero_phase[index]).abs()
                        < 1e-8
                );
            }
        }
    }

    #[test]
    fn rows_side_by_side_equal_each_row_alone() {
        let filter = Filter::band_pass(4, 0.7, 35.0, 200.0);
        let mut rows: Vec<Vec<f64>> = (0..11)
            .map(|row| {
                (0..50)
                    .map(|at| f64::from((at * at + 7 * row) % 23))
                    .collect()
            })
            .collect();
        rows[5][20] = f64::NAN;
        let mut alone = rows.clone();
        alone
            .iter_mut()
            .flat_map(|row| row.split_mut(|value| value.is_nan()))
            .for_each(|part| filter.zero_phase(part, 9));
        filter.zero_phase_rows(&mut rows, 9);
        assert_eq!(format!("{rows:?}"), format!("{alone:?}"));
    }

    #[test]
    fn a_pair_is_3_db_down_at_its_corner_and_falls_12_db_an_octave() {
        let power = |hz: f64| {
            Filter::butterworth_pair(Pass::High, 1, 20.0, 1000.0)
                .gain(hz, 1000.0)
                .powi(4)
        };
        assert!((power(20.0) - 0.5).abs() < 1e-12 && (power(0.2) / power(0.1) - 16.0).abs() < 0.01);
    }
}
