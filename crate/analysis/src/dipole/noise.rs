//! What noise alone gives an average: the strength that a map has to exceed, and the maps that noise could add to it.

use ndarray::{Array1, Array2, Array3, Axis, s};
use rolandic_common::text::brief;
use rolandic_common::{Progress, Result};
use rolandic_signal::moments::{Moments, quantile, rms};
use rolandic_signal::random::Random;

use crate::log::Log;
use crate::pipeline::{Average, TrialGroups};

/// The trials are summed in this many blocks, whose signs are flipped. More would cost time and add little.
const MOST_BLOCKS: usize = 32;
/// With fewer, the flips have too few outcomes for a test over many times.
const FEWEST_BLOCKS: usize = 10;
/// The numbers in all the blocks together.
const MOST_VALUES: usize = 16 << 20;
const FLIPS: usize = 399;
/// The maps of noise with which a dipole is fitted again.
const RESAMPLES: usize = 100;
/// A shorter baseline holds too few independent samples to show the noise.
const SHORTEST_BASELINE_MS: f64 = 40.0;
/// How many times the baseline's field a map has to be, for a short baseline and from a long one on. In averages of
/// healthy EEG around random times, about one in twenty passed these somewhere.
const OVER_SHORT_BASELINE: f64 = 3.5;
const OVER_LONG_BASELINE: f64 = 2.8;
const LONG_BASELINE_MS: f64 = 100.0;
/// A baseline shows few of the maps that noise can take. Without this widening of them, the scatter missed one source in
/// seven under a thin skull, in healthy EEG.
const BASELINE_WIDENING: f64 = 1.5;

/// The strength of a map: the SD over its electrodes, which is the same against any reference.
pub fn field_uv(map_uv: &[f64]) -> f64 {
    Moments::of(map_uv).population_sd()
}

/// The trials of all runs, dealt in turn into a few sums.
pub struct Blocks {
    /// Row, block, sample.
    sums: Array3<f64>,
    /// Row, block.
    counts: Array2<f64>,
    dealt: usize,
}

impl Blocks {
    /// With room for the rows and samples of `groups`, and still empty.
    pub fn like(groups: &TrialGroups) -> Self {
        let (rows, _, samples) = groups.sums.dim();
        let blocks = (MOST_VALUES / rows / samples).clamp(1, MOST_BLOCKS);
        Self {
            sums: Array3::zeros((rows, blocks, samples)),
            counts: Array2::zeros((rows, blocks)),
            dealt: 0,
        }
    }

    pub fn add(&mut self, groups: &TrialGroups) {
        for group in 0..groups.counts.ncols() {
            let counts = groups.counts.column(group);
            if counts.sum() == 0.0 {
                continue;
            }
            let block = self.dealt % self.counts.ncols();
            self.sums
                .index_axis_mut(Axis(1), block)
                .scaled_add(1.0, &groups.sums.index_axis(Axis(1), group));
            self.counts.column_mut(block).scaled_add(1.0, &counts);
            self.dealt += 1;
        }
    }

    fn filled(&self) -> usize {
        self.dealt.min(self.counts.ncols())
    }

    /// What each block adds to the average's map at one sample, and each block's share of the trials. Both are blocks by `rows`.
    fn parts(&self, rows: &[usize], at: usize) -> (Array2<f64>, Array2<f64>) {
        let trials = self.counts.sum_axis(Axis(1));
        let shape = (self.filled(), rows.len());
        let parts = Array2::from_shape_fn(shape, |(block, place)| {
            self.sums[(rows[place], block, at)] / trials[rows[place]]
        });
        let shares = Array2::from_shape_fn(shape, |(block, place)| {
            self.counts[(rows[place], block)] / trials[rows[place]]
        });
        (parts, shares)
    }
}

fn random_signs(draws: usize, blocks: usize, random: &mut Random) -> Array2<f64> {
    Array2::from_shape_simple_fn((draws, blocks), || [-1.0, 1.0][random.below(2)])
}

/// Where the noise is known from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoiseFrom {
    Trials,
    Baseline,
}

enum Evidence {
    Trials(Blocks),
    /// The samples before the stimulus, as rows by samples.
    Baseline(Array2<f64>),
}

pub struct Noise {
    evidence: Evidence,
    rows: Vec<usize>,
    times_ms: Vec<f64>,
    /// For each sample, the field that noise alone passes anywhere in the average one time in twenty.
    pub limits_uv: Vec<f64>,
}

/// Slow waves drift away from the level of a baseline, the further the shorter it was.
fn drift(time_ms: f64, baseline_ms: f64) -> f64 {
    (1.0 + time_ms.max(0.0) / baseline_ms).sqrt()
}

impl Noise {
    /// A response is the same in every trial and noise is not, so flipping the signs of blocks at random leaves only noise
    /// (Koenig and Melie-García 2010). None with too few blocks.
    pub fn of_trials(
        blocks: Blocks,
        average: &Average,
        rows: &[usize],
        random: &mut Random,
        progress: Progress,
    ) -> Result<Option<Self>> {
        if blocks.filled() < FEWEST_BLOCKS {
            return Ok(None);
        }
        let signs = random_signs(FLIPS, blocks.filled(), random);
        let samples = average.times_ms.len();
        let mut usual_powers = Vec::with_capacity(samples);
        let mut largest_ratios = Array1::<f64>::zeros(FLIPS);
        for at in 0..samples {
            progress.report(at as u64, samples as u64)?;
            let (mut parts, _) = blocks.parts(rows, at);
            let levels = parts.sum_axis(Axis(1)) / rows.len() as f64;
            parts -= &levels.insert_axis(Axis(1));
            let products = parts.dot(&parts.t()) / rows.len() as f64;

            // Noise grows after the baseline. Against its own usual power, each time has the same chance to be the largest.
            let usual_power = products.diag().sum();
            let powers = (signs.dot(&products) * &signs).sum_axis(Axis(1));
            largest_ratios.zip_mut_with(&powers, |largest, power| {
                *largest = largest.max(power / usual_power);
            });
            usual_powers.push(usual_power);
        }
        let critical_ratio = quantile(&largest_ratios.to_vec(), 0.95);
        let limit_uv = |usual_power: &f64| (critical_ratio * usual_power).sqrt();
        Ok(Some(Self {
            evidence: Evidence::Trials(blocks),
            rows: rows.to_vec(),
            times_ms: average.times_ms.clone(),
            limits_uv: usual_powers.iter().map(limit_uv).collect(),
        }))
    }

    /// None if the average begins too late.
    pub fn of_baseline(average: &Average, rows: &[usize]) -> Option<Self> {
        let times_ms = &average.times_ms;
        let baseline_ms = -times_ms[0];
        let samples = times_ms.partition_point(|&time_ms| time_ms < 0.0);
        if baseline_ms < SHORTEST_BASELINE_MS || samples < 3 {
            return None;
        }
        let baseline = average.waves.slice(s![.., ..samples]).select(Axis(0), rows);
        let maps = baseline.columns().into_iter();
        let fields_uv: Vec<f64> = maps.map(|map| field_uv(&map.to_vec())).collect();
        let factor = if baseline_ms < LONG_BASELINE_MS {
            OVER_SHORT_BASELINE
        } else {
            OVER_LONG_BASELINE
        };
        let least_uv = factor * rms(&fields_uv);
        let limit_uv = |&time_ms: &f64| least_uv * drift(time_ms, baseline_ms);
        Some(Self {
            evidence: Evidence::Baseline(baseline),
            rows: rows.to_vec(),
            times_ms: times_ms.clone(),
            limits_uv: times_ms.iter().map(limit_uv).collect(),
        })
    }

    pub fn origin(&self) -> NoiseFrom {
        match self.evidence {
            Evidence::Trials(_) => NoiseFrom::Trials,
            Evidence::Baseline(_) => NoiseFrom::Baseline,
        }
    }

    /// The usual strength of the noise, from what [`maps_uv`](Self::maps_uv) gave.
    pub fn usual_uv(&self, maps_uv: &[Vec<f64>]) -> f64 {
        let fields_uv: Vec<f64> = maps_uv.iter().map(|map| field_uv(map)).collect();
        match self.evidence {
            Evidence::Trials(_) => rms(&fields_uv),
            Evidence::Baseline(_) => rms(&fields_uv) / BASELINE_WIDENING,
        }
    }

    pub fn tell(&self, log: &mut Log) {
        log.did(match &self.evidence {
            Evidence::Trials(blocks) => format!(
                "The map's strength was tested at 5% against {FLIPS} random flips of the signs of {} blocks of trials, corrected for all times of the epoch. Such flips also gave the noise of the position.",
                blocks.filled()
            ),
            Evidence::Baseline(_) => format!(
                "The map's strength was set against that of the {} ms before the stimulus, allowing for drift and for the search over time. The maps of that baseline also gave the noise of the position.",
                brief(-self.times_ms[0])
            ),
        });
    }

    /// Maps that noise could have added to the one at the sample `at`.
    pub fn maps_uv(&self, at: usize, random: &mut Random) -> Vec<Vec<f64>> {
        let maps = match &self.evidence {
            Evidence::Trials(blocks) => {
                let (parts, shares) = blocks.parts(&self.rows, at);
                let deviations = &parts - shares * parts.sum_axis(Axis(0));
                // Deviations from their own mean are too small by one degree of freedom.
                let count = blocks.filled() as f64;
                let signs = random_signs(RESAMPLES, blocks.filled(), random);
                signs.dot(&deviations) * (count / (count - 1.0)).sqrt()
            }
            Evidence::Baseline(baseline) => {
                let step = baseline.ncols().div_ceil(RESAMPLES / 2);
                let grown = BASELINE_WIDENING * drift(self.times_ms[at], -self.times_ms[0]);
                let some = baseline.slice(s![.., ..;step]);
                // Each counts with both signs.
                Array2::from_shape_fn((2 * some.ncols(), some.nrows()), |(map, row)| {
                    [grown, -grown][map % 2] * some[(row, map / 2)]
                })
            }
        };
        maps.rows().into_iter().map(|map| map.to_vec()).collect()
    }
}
