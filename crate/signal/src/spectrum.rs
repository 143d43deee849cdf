//! Power spectra.

use std::f64::consts::PI;

use crate::fourier::{Complex64, Transform};
use crate::moments::{mean, running_sums};
use crate::peaks::{largest, refine, tallest_peak};

/// A one-sided density, in the signal's unit squared for each Hz.
#[derive(Clone, Debug)]
pub struct Spectrum {
    pub step_hz: f64,
    pub density: Vec<f64>,
}

impl Spectrum {
    pub fn hz(&self, bin: usize) -> f64 {
        bin as f64 * self.step_hz
    }

    /// The bins from `low_hz` to `high_hz`, both included.
    pub fn bins(&self, low_hz: f64, high_hz: f64) -> std::ops::Range<usize> {
        let end = ((high_hz / self.step_hz + 1e-9) as usize + 1).min(self.density.len());
        ((low_hz / self.step_hz - 1e-9).ceil() as usize).min(end)..end
    }

    pub fn power(&self, low_hz: f64, high_hz: f64) -> f64 {
        self.density[self.bins(low_hz, high_hz)].iter().sum::<f64>() * self.step_hz
    }

    pub fn highest(&self, low_hz: f64, high_hz: f64) -> Option<usize> {
        largest(self.bins(low_hz, high_hz), |bin| self.density[bin])
    }

    /// The frequency that halves the power.
    pub fn median_hz(&self) -> f64 {
        let sums = running_sums(&self.density);
        let half = sums[sums.len() - 1] / 2.0;
        let bin = sums.partition_point(|&sum| sum < half).max(1) - 1;
        (bin as f64 - 0.5 + (half - sums[bin]) / self.density[bin]) * self.step_hz
    }

    /// The width of the peak at `top` where it has half its height; none if it does not fall so far on both sides.
    pub fn half_power_width_hz(&self, top: usize) -> Option<f64> {
        let (density, half) = (&self.density, self.density[top] / 2.0);
        let below = (0..top).rfind(|&bin| density[bin] < half)?;
        let above = (top..density.len()).find(|&bin| density[bin] < half)?;
        let inward = |outer: usize, inner: usize| {
            (half - density[outer]) / (density[inner] - density[outer])
        };
        Some(
            ((above - below) as f64 - inward(below, below + 1) - inward(above, above - 1))
                * self.step_hz,
        )
    }
}

/// The spectra of two signals and between them.
pub struct Cross {
    pub spectra: [Spectrum; 2],
    /// Its angle is the second signal's lead.
    pub cross: Vec<Complex64>,
    pub blocks: usize,
}

impl Cross {
    /// Magnitude squared.
    pub fn coherence(&self, bin: usize) -> f64 {
        self.cross[bin].norm_sqr() / (self.spectra[0].density[bin] * self.spectra[1].density[bin])
    }
}

/// The coherence that unrelated signals pass with probability `alpha`, over this many disjoint blocks.
pub fn coherence_limit(alpha: f64, blocks: usize) -> f64 {
    -(alpha.ln() / (blocks as f64 - 1.0)).exp_m1()
}

/// Welch's method as SciPy has it: blocks less their mean, under a periodic Hamming window.
pub struct Welch {
    window: Vec<f64>,
    /// From the start of one block to that of the next.
    step: usize,
    rate_hz: f64,
}

impl Welch {
    pub fn new(length: usize, step: usize, rate_hz: f64) -> Self {
        let window = (0..length)
            .map(|at| 0.54 - 0.46 * (2.0 * PI * at as f64 / length as f64).cos())
            .collect();
        Self {
            window,
            step: step.max(1),
            rate_hz,
        }
    }

    /// With half overlap, and the power of two that is nearest to `block_s` on a log scale.
    pub fn near(block_s: f64, rate_hz: f64) -> Self {
        let length = 1 << ((block_s * rate_hz).log2().round() as u32).max(2);
        Self::new(length, length / 2, rate_hz)
    }

    pub fn block_s(&self) -> f64 {
        self.window.len() as f64 / self.rate_hz
    }

    pub fn blocks<'a>(&self, stretch: &'a [f64]) -> impl Iterator<Item = &'a [f64]> + use<'a> {
        stretch.windows(self.window.len()).step_by(self.step)
    }

    fn tapered(&self, block: &[f64]) -> impl Iterator<Item = f64> {
        let level = mean(block);
        block
            .iter()
            .zip(&self.window)
            .map(move |(value, weight)| (value - level) * weight)
    }

    /// Turns a bin's sum over `blocks` into a density.
    fn scale(&self, blocks: usize) -> impl Fn(usize) -> f64 {
        let energy: f64 = self.window.iter().map(|weight| weight * weight).sum();
        move |bin| if bin == 0 || 2 * bin == self.window.len() { 1.0 } else { 2.0 } / (energy * self.rate_hz * blocks as f64)
    }

    fn spectrum_from(&self, sums: Vec<f64>, blocks: usize) -> Spectrum {
        let scale = self.scale(blocks);
        Spectrum {
            step_hz: 1.0 / self.block_s(),
            density: sums
                .iter()
                .enumerate()
                .map(|(bin, sum)| sum * scale(bin))
                .collect(),
        }
    }

    /// None if no stretch holds a whole block.
    pub fn spectrum<'a>(&self, stretches: impl IntoIterator<Item = &'a [f64]>) -> Option<Spectrum> {
        let (mut transform, mut sums, mut count) = (
            Transform::new(self.window.len()),
            vec![0.0; self.window.len() / 2 + 1],
            0,
        );
        for block in stretches
            .into_iter()
            .flat_map(|stretch| self.blocks(stretch))
        {
            sums.iter_mut()
                .zip(transform.of(self.tapered(block)))
                .for_each(|(sum, bin)| *sum += bin.norm_sqr());
            count += 1;
        }
        (count > 0).then(|| self.spectrum_from(sums, count))
    }

    /// The spectrum of each block of `stretch` by itself, up to `highest_hz`.
    pub fn each(&self, stretch: &[f64], highest_hz: f64) -> Vec<Spectrum> {
        let mut transform = Transform::new(self.window.len());
        let scale = self.scale(1);
        let step_hz = 1.0 / self.block_s();
        let count = (highest_hz / step_hz + 1e-9) as usize + 1;
        let of_block = |block: &[f64]| {
            let bins = transform.of(self.tapered(block)).iter().take(count);
            let density = bins
                .enumerate()
                .map(|(bin, value)| value.norm_sqr() * scale(bin));
            Spectrum {
                step_hz,
                density: density.collect(),
            }
        };
        self.blocks(stretch).map(of_block).collect()
    }

    pub fn cross(&self, pairs: &[(&[f64], &[f64])]) -> Option<Cross> {
        let [mut first, mut second] = [(); 2].map(|()| Transform::new(self.window.len()));
        let count = self.window.len() / 2 + 1;
        let (mut own, mut cross, mut blocks) = (
            [vec![0.0; count], vec![0.0; count]],
            vec![Complex64::ZERO; count],
            0,
        );
        for (a, b) in pairs
            .iter()
            .flat_map(|(a, b)| self.blocks(a).zip(self.blocks(b)))
        {
            for (bin, (a, b)) in first
                .of(self.tapered(a))
                .iter()
                .zip(second.of(self.tapered(b)))
                .enumerate()
            {
                own[0][bin] += a.norm_sqr();
                own[1][bin] += b.norm_sqr();
                cross[bin] += a.conj() * b;
            }
            blocks += 1;
        }
        let scale = self.scale(blocks);
        cross
            .iter_mut()
            .enumerate()
            .for_each(|(bin, sum)| *sum *= scale(bin));
        (blocks > 0).then(|| Cross {
            spectra: own.map(|sums| self.spectrum_from(sums, blocks)),
            cross,
            blocks,
        })
    }
}

/// Spectra of single short blocks, less their mean and under a Hann window. Zeros are added for finer bins.
pub struct ShortSpectra {
    window: Vec<f64>,
    transform: Transform,
    step_hz: f64,
    /// Turns a bin's square into a density.
    scale: f64,
}

impl ShortSpectra {
    /// For blocks of `length` samples, with bins that are `finer` times closer than the blocks would give.
    pub fn new(length: usize, finer: usize, rate_hz: f64) -> Self {
        let hann = |at: usize| 0.5 - 0.5 * (2.0 * PI * at as f64 / length as f64).cos();
        let window: Vec<f64> = (0..length).map(hann).collect();
        let energy: f64 = window.iter().map(|weight| weight * weight).sum();
        Self {
            window,
            transform: Transform::new(finer * length),
            step_hz: rate_hz / (finer * length) as f64,
            scale: 2.0 / (energy * rate_hz),
        }
    }

    /// The sum of the spectra of `blocks`, up to `highest_hz`, which must lie below half the rate.
    pub fn sum<'a>(
        &mut self,
        blocks: impl IntoIterator<Item = &'a [f64]>,
        highest_hz: f64,
    ) -> Spectrum {
        let mut density = vec![0.0; (highest_hz / self.step_hz) as usize + 1];
        for block in blocks {
            self.add(block, &mut density);
        }
        Spectrum {
            step_hz: self.step_hz,
            density,
        }
    }

    /// Adds the spectrum of `block` to `density`, as far as that reaches.
    pub fn add(&mut self, block: &[f64], density: &mut [f64]) {
        let level = mean(block);
        let tapered = block
            .iter()
            .zip(&self.window)
            .map(|(value, weight)| (value - level) * weight);
        for (sum, bin) in density.iter_mut().zip(self.transform.of(tapered)) {
            *sum += self.scale * bin.norm_sqr();
        }
    }
}

/// The frequency of the strongest rhythm in a stretch, from its Hann-windowed and zero-padded spectrum.
/// None if no peak completes two cycles in it.
pub fn dominant_frequency(samples: &[f64], rate_hz: f64) -> Option<f64> {
    if samples.len() < 8 {
        return None;
    }
    let length = (4 * samples.len()).next_power_of_two();
    let level = mean(samples);
    let hann = |index: usize| 0.5 - 0.5 * (2.0 * PI * index as f64 / samples.len() as f64).cos();
    let tapered = samples
        .iter()
        .enumerate()
        .map(|(index, value)| (value - level) * hann(index));
    let power: Vec<f64> = Transform::new(length)
        .of(tapered)
        .iter()
        .map(|bin| bin.norm_sqr())
        .collect();
    let top =
        tallest_peak(&power, 1.0, |_| true).filter(|top| top * samples.len() >= 2 * length)?;
    Some(refine(&power, top) * rate_hz / length as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sine(hz: f64) -> Vec<f64> {
        (0..200)
            .map(|index| 500.0 + (2.0 * PI * hz * f64::from(index) / 200.0).sin())
            .collect()
    }

    #[test]
    fn one_second_of_alpha_gives_its_frequency_between_bins() {
        assert!((dominant_frequency(&sine(9.6), 200.0).unwrap() - 9.6).abs() < 0.01);
    }

    #[test]
    fn a_single_wave_or_a_flat_line_has_no_rhythm() {
        assert_eq!(
            [
                dominant_frequency(&sine(1.0), 200.0),
                dominant_frequency(&[3.0; 50], 200.0)
            ],
            [None, None]
        );
    }
}
