//! Turns an epoch into its Fourier coefficients. Level, mains, trend and taper are all linear, so an epoch is transformed
//! once, and what is subtracted from it is subtracted from the coefficients.

use std::f64::consts::TAU;

use ndarray::Array1;
use rolandic_signal::fourier::Complex64;
use rolandic_signal::lanes::{LANES, Lanes};

use super::basis::{Removed, Shape};

/// A bin that keeps less than this share of its energy after the mains is removed says nothing any more.
const KEPT: f64 = 0.25;
/// The sums of one lead that are formed side by side. Those of two leads fill the vector registers.
const GROUP: usize = 2 * LANES;

/// The three ways in which each epoch is transformed, in the order of their coefficients.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    /// As the paper has it.
    Plain,
    WithoutMains,
    /// Without the trend too, and without any mains that could be mistaken.
    Guarded,
}

pub struct Transform {
    /// By group of lanes, and then by sample. The lanes are each frequency's real and imaginary part, then each curve.
    weights: Vec<Vec<[Lanes; 2]>>,
    /// For each frequency and then each probe: the coefficient of each curve.
    of_curves: Vec<Vec<Complex64>>,
    /// The number of curves that each view subtracts.
    cuts: [usize; 3],
    bins: usize,
    /// For each view and frequency.
    pub usable: [Vec<bool>; 3],
}

/// The real and the imaginary weights that give the tapered coefficient at `hz`.
fn wave(shape: &Shape, hz: f64) -> [Array1<f64>; 2] {
    let wave = Array1::from_shape_fn(shape.length(), |at| {
        shape.taper[at] * Complex64::cis(-TAU * hz * at as f64 / shape.rate_hz)
    });
    [wave.mapv(|value| value.re), wave.mapv(|value| value.im)]
}

/// Up to [`GROUP`] rows of weights, sample by sample.
fn interleaved(rows: &[Array1<f64>]) -> Vec<[Lanes; 2]> {
    let lanes = |first: usize, at: usize| {
        let weight = |lane: usize| rows.get(first + lane).map_or(0.0, |row| row[at]);
        Lanes::new(std::array::from_fn(weight))
    };
    (0..rows[0].len())
        .map(|at| [lanes(0, at), lanes(LANES, at)])
        .collect()
}

/// The products of two epochs with one group of weights, each of which is then fetched once for both.
fn products(first: &[f64], second: &[f64], weights: &[[Lanes; 2]]) -> [[Lanes; 2]; 2] {
    let mut sums = [[Lanes::ZERO; 2]; 2];
    for ((&first, &second), &[low, high]) in first.iter().zip(second).zip(weights) {
        for (sums, value) in sums.iter_mut().zip([first, second]) {
            sums[0] += low * value;
            sums[1] += high * value;
        }
    }
    sums
}

impl Transform {
    /// `probes_hz` are transformed in the plain view alone.
    pub fn new(shape: &Shape, frequencies_hz: &[f64], probes_hz: &[f64], lines_hz: &[f64]) -> Self {
        let nuisances = |trend: bool| shape.nuisances(Removed { trend, lines_hz });
        let curves = nuisances(true);
        let cuts = [1, nuisances(false).len(), curves.len()];
        // An epoch's product with one of these is the size of that curve in it.
        let fitted: Vec<Array1<f64>> = curves
            .iter()
            .map(|curve| shape.within_middle(curve))
            .collect();

        let mut rows = Vec::new();
        let mut of_curves = Vec::new();
        let mut usable = <[Vec<bool>; 3]>::default();
        for (bin, &hz) in frequencies_hz.iter().chain(probes_hz).enumerate() {
            let [re, im] = wave(shape, hz);
            let coefficient = |curve: &Array1<f64>| Complex64::new(re.dot(curve), im.dot(curve));
            if bin < frequencies_hz.len() {
                let energy = re.dot(&re) + im.dot(&im);
                let lost =
                    |at: usize| (coefficient(&curves[at]) * coefficient(&fitted[at]).conj()).re;
                for (usable, cut) in usable.iter_mut().zip(cuts) {
                    usable.push((0..cut).map(lost).sum::<f64>() < (1.0 - KEPT) * energy);
                }
            }
            of_curves.push(curves.iter().map(coefficient).collect());
            rows.extend([re, im]);
        }
        rows.extend(fitted);
        Self {
            weights: rows.chunks(GROUP).map(interleaved).collect(),
            of_curves,
            cuts,
            bins: frequencies_hz.len(),
            usable,
        }
    }

    /// Of one lead's coefficients: each frequency of each view, and then each probe.
    pub fn count(&self) -> usize {
        2 * self.bins + self.of_curves.len()
    }

    /// `epochs` and `coefficients` both hold one lead after another.
    pub fn apply(&self, epochs: &[f64], coefficients: &mut [Complex64]) {
        let length = self.weights[0].len();
        let mut sums = [Vec::new(), Vec::new()];
        let pairs = coefficients.chunks_mut(2 * self.count());
        for (pair, coefficients) in epochs.chunks(2 * length).zip(pairs) {
            // The last of an odd number of leads is its own partner.
            let second = &pair[pair.len() - length..];
            sums.iter_mut().for_each(Vec::clear);
            for weights in &self.weights {
                for (sums, [low, high]) in sums.iter_mut().zip(products(pair, second, weights)) {
                    sums.extend(low.to_array());
                    sums.extend(high.to_array());
                }
            }
            for (sums, own) in sums.iter().zip(coefficients.chunks_mut(self.count())) {
                self.subtract_curves(sums, own);
            }
        }
    }

    /// From one lead's products with the weights to its coefficients. Each view subtracts what the one before does, and more.
    fn subtract_curves(&self, products: &[f64], coefficients: &mut [Complex64]) {
        let (parts, sizes) = products.split_at(2 * self.of_curves.len());
        let waves = self.of_curves.iter().zip(parts.as_chunks().0);
        for (bin, (of_curves, &[re, im])) in waves.enumerate() {
            let is_probe = bin >= self.bins;
            let first = if is_probe { 2 * self.bins + bin } else { bin };
            let cuts = if is_probe {
                &self.cuts[..1]
            } else {
                &self.cuts[..]
            };
            let mut value = Complex64::new(re, im);
            let mut done = 0;
            for (view, &cut) in cuts.iter().enumerate() {
                for curve in done..cut {
                    value -= of_curves[curve] * sizes[curve];
                }
                coefficients[first + view * self.bins] = value;
                done = cut;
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
            let clean = shape
                .cleaner(Removed {
                    trend,
                    lines_hz: &lines_hz[..lines],
                })
                .clean(samples);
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
