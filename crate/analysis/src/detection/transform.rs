//! Turns an epoch into its Fourier coefficients. Level, mains, trend and taper are all linear, so an epoch is transformed
//! once, and what is subtracted from it is subtracted from the coefficients.

use std::f64::consts::TAU;

use ndarray::Array1;
use rolandic_signal::fourier::Complex64;

use super::basis::{Removed, Shape};

/// A bin that keeps less than this share of its energy after the mains is removed says nothing any more.
const KEPT: f64 = 0.25;
/// The sums that are formed side by side, in vector registers.
const LANES: usize = 12;

/// The three ways in which each epoch is transformed, in the order of their coefficients.
#[derive(Clone, Copy)]
pub enum View {
    /// As the paper has it.
    Plain,
    WithoutMains,
    /// Without the trend too, and without any mains that could be mistaken.
    Guarded,
}

pub struct Transform {
    /// By group of lanes, and then by sample. The lanes are each frequency's real and imaginary part, then each curve.
    weights: Vec<Vec<[f64; LANES]>>,
    /// For each frequency and then each probe: the coefficient of each curve.
    of_curves: Vec<Vec<Complex64>>,
    /// The number of curves that each view subtracts.
    cuts: [usize; 3],
    bins: usize,
    /// For each view and frequency.
    pub usable: [Vec<bool>; 3],
}

impl Transform {
    /// `probes_hz` are transformed in the plain view alone.
    pub fn new(shape: &Shape, frequencies_hz: &[f64], probes_hz: &[f64], lines_hz: &[f64]) -> Self {
        let [clean, curves] = [false, true].map(|trend| {
            shape.nuisances(&Removed {
                trend,
                lines_hz: lines_hz.into(),
            })
        });
        let (cuts, bins, length) = (
            [1, clean.len(), curves.len()],
            frequencies_hz.len(),
            shape.taper.len(),
        );
        let middle = |curve: &Array1<f64>| {
            Array1::from_shape_fn(length, |at| {
                if shape.middle().contains(&at) {
                    curve[at]
                } else {
                    0.0
                }
            })
        };
        let fitted: Vec<Array1<f64>> = curves.iter().map(middle).collect();
        let (mut rows, mut of_curves, mut usable) =
            (Vec::new(), Vec::new(), <[Vec<bool>; 3]>::default());
        for &hz in frequencies_hz.iter().chain(probes_hz) {
            let wave = Array1::from_shape_fn(length, |at| {
                shape.taper[at] * Complex64::cis(-TAU * hz * at as f64 / shape.rate_hz)
            });
            let (re, im) = (wave.mapv(|value| value.re), wave.mapv(|value| value.im));
            let of = |curve: &Array1<f64>| Complex64::new(re.dot(curve), im.dot(curve));
            let lost = |cut: usize| {
                (0..cut)
                    .map(|at| (of(&curves[at]) * of(&fitted[at]).conj()).re)
                    .sum::<f64>()
            };
            for (usable, cut) in usable
                .iter_mut()
                .zip(cuts)
                .filter(|(usable, _)| usable.len() < bins)
            {
                usable.push(lost(cut) < (1.0 - KEPT) * (re.dot(&re) + im.dot(&im)));
            }
            of_curves.push(curves.iter().map(of).collect());
            rows.extend([re, im]);
        }
        rows.extend(fitted);
        let by_sample = |rows: &[Array1<f64>]| {
            (0..length)
                .map(|at| std::array::from_fn(|lane| rows.get(lane).map_or(0.0, |row| row[at])))
                .collect()
        };
        Self {
            weights: rows.chunks(LANES).map(by_sample).collect(),
            of_curves,
            cuts,
            bins,
            usable,
        }
    }

    /// Of one lead's coefficients: each frequency of each view, and then each probe.
    pub fn count(&self) -> usize {
        2 * self.bins + self.of_curves.len()
    }

    /// `epochs` and `coefficients` both hold one lead after another.
    pub fn apply(&self, epochs: &[f64], coefficients: &mut [Complex64]) {
        let (length, groups) = (self.weights[0].len(), self.weights.len());
        let mut sums = vec![[0.0; LANES]; groups * epochs.len() / length];
        for (group, weights) in self.weights.iter().enumerate() {
            for (lead, samples) in epochs.chunks(length).enumerate() {
                let add = |sums: [f64; LANES], (value, weights): (&f64, &[f64; LANES])| {
                    std::array::from_fn(|lane| sums[lane] + value * weights[lane])
                };
                sums[lead * groups + group] = samples.iter().zip(weights).fold([0.0; LANES], add);
            }
        }
        for (sums, coefficients) in sums
            .chunks(groups)
            .zip(coefficients.chunks_mut(self.count()))
        {
            let (parts, sizes) = sums.as_flattened().split_at(2 * self.of_curves.len());
            for (bin, (of_curves, &[re, im])) in
                self.of_curves.iter().zip(parts.as_chunks().0).enumerate()
            {
                let (mut value, mut done) = (Complex64::new(re, im), 0);
                let (first, views) = if bin < self.bins {
                    (bin, 3)
                } else {
                    (2 * self.bins + bin, 1)
                };
                for (view, &cut) in self.cuts[..views].iter().enumerate() {
                    (done..cut).for_each(|curve| value -= of_curves[curve] * sizes[curve]);
                    (coefficients[first + view * self.bins], done) = (value, cut);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rolandic_signal::random::Random;

    use super::*;

    #[test]
    fn each_view_equals_cleaning_tapering_and_a_plain_transform() {
        let (shape, epochs) = (
            Shape::new(120, 5.0, 7.0, 600.0).unwrap(),
            Random::new(1).normals(3 * 120),
        );
        let (frequencies_hz, lines_hz) = (
            Vec::from_iter((1..=11).map(|bin| 5.0 * f64::from(bin))),
            [50.0, 150.0],
        );
        let transform = Transform::new(&shape, &frequencies_hz, &[61.0], &lines_hz);
        let mut found = vec![Complex64::ZERO; 3 * transform.count()];
        transform.apply(&epochs, &mut found);
        let views = [
            (false, 0, &frequencies_hz[..]),
            (false, 2, &frequencies_hz),
            (true, 2, &frequencies_hz),
            (false, 0, &[61.0]),
        ];
        let mut found = found.into_iter();
        for (samples, (trend, lines, frequencies_hz)) in epochs
            .chunks(120)
            .flat_map(|samples| views.map(|view| (samples, view)))
        {
            let clean = shape.cleaner(&Removed {
                trend,
                lines_hz: lines_hz[..lines].into(),
            })(samples);
            for hz in frequencies_hz {
                let term = |at: usize| {
                    clean[at] * shape.taper[at] * Complex64::cis(-TAU * hz * at as f64 / 600.0)
                };
                assert!(
                    ((0..120).map(term).sum::<Complex64>() - found.next().unwrap()).norm() < 1e-10
                );
            }
        }
        assert_eq!(
            [7, 9].map(|bin| transform.usable[View::Guarded as usize][bin]),
            [true, false]
        );
    }
}
