//! Sliding a template along several channels at once.

use crate::fourier::{Complex64, Transform, inverse};
use crate::moments::{mean, running_sums};

/// Channels prepared for templates of one length.
pub struct Matcher {
    length: usize,
    block: usize,
    /// For each channel, the spectra of overlapping blocks.
    spectra: Vec<Vec<Vec<Complex64>>>,
    /// For each channel and each window's first sample, the energy about the window's mean.
    energies: Vec<Vec<f32>>,
}

impl Matcher {
    pub fn new(rows: &[Vec<f64>], length: usize) -> Self {
        let block = (8 * length).next_power_of_two();
        let mut transform = Transform::new(block);
        let starts = |row: &[f64]| 0..(row.len() + 1).saturating_sub(length);
        let blocks = |row: &Vec<f64>| {
            let firsts = starts(row).step_by(block - length + 1);
            firsts
                .map(|first| transform.of(row[first..].iter().copied()).to_vec())
                .collect()
        };
        let energies = |row: &Vec<f64>| {
            let squares: Vec<f64> = row.iter().map(|value| value * value).collect();
            let (sums, squares) = (running_sums(row), running_sums(&squares));
            let energy = |at: usize| {
                squares[at + length]
                    - squares[at]
                    - (sums[at + length] - sums[at]).powi(2) / length as f64
            };
            starts(row).map(|at| energy(at) as f32).collect()
        };
        Self {
            length,
            block,
            spectra: rows.iter().map(blocks).collect(),
            energies: rows.iter().map(energies).collect(),
        }
    }

    /// For each window's first sample, its correlation with `template` over all the template's channels and samples,
    /// each channel's mean removed. The template gives each channel's index with its samples.
    pub fn scores(&self, template: &[(usize, &[f64])]) -> Vec<f64> {
        let mut transform = Transform::new(self.block);
        let mut sums = vec![vec![Complex64::ZERO; self.block / 2 + 1]; self.spectra[0].len()];
        let (mut own, mut energies) = (0.0, vec![0f32; self.energies[0].len()]);
        for &(row, wave) in template {
            let level = mean(wave);
            own += wave
                .iter()
                .map(|value| (value - level).powi(2))
                .sum::<f64>();
            let pattern = transform.of(wave.iter().map(|value| value - level));
            for (sums, bins) in sums.iter_mut().zip(&self.spectra[row]) {
                sums.iter_mut()
                    .zip(bins.iter().zip(pattern))
                    .for_each(|(sum, (bin, of))| *sum += bin * of.conj());
            }
            energies
                .iter_mut()
                .zip(&self.energies[row])
                .for_each(|(sum, energy)| *sum += energy);
        }
        let products = sums.iter().flat_map(|bins| {
            inverse(bins, self.block)
                .into_iter()
                .take(self.block - self.length + 1)
        });
        // Where the signal is flat, rounding is all that is left of both the product and the energy.
        let score = |(product, energy): (f64, f32)| {
            if f64::from(energy) > 1e-6 * own && own > 0.0 {
                product / (own * f64::from(energy)).sqrt()
            } else {
                0.0
            }
        };
        products.zip(energies).map(score).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn blocks_give_the_plain_correlation() {
        let mut random = Random::new(1);
        let rows = [random.normals(700), random.normals(700)];
        let window = |at: usize| -> Vec<f64> {
            rows.iter()
                .flat_map(|row| {
                    row[at..at + 20]
                        .iter()
                        .map(move |x| x - mean(&row[at..at + 20]))
                })
                .collect()
        };
        let dot = |a: usize, b: usize| {
            window(a)
                .iter()
                .zip(window(b))
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        let scores =
            Matcher::new(&rows, 20).scores(&[(0, &rows[0][300..320]), (1, &rows[1][300..320])]);
        assert_eq!(scores.len(), 681);
        for (at, score) in scores.into_iter().enumerate() {
            assert!((score - dot(at, 300) / (dot(at, at) * dot(300, 300)).sqrt()).abs() < 1e-6);
        }
    }
}
