//! The noise that is left in a derivation's average, and the largest wave that it makes by itself.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use rolandic_common::settings::Interval;
use rolandic_signal::moments::{Moments, quantile, rms};
use rolandic_signal::random::Random;

use super::Noise;
use super::averaging::Averaged;
use super::derivations::Derivation;
use super::search::Search;
use crate::Curve;
use crate::pipeline::Average;

/// The share of searches in which noise alone may pass the limit.
const FALSE_PEAKS: f64 = 0.05;
/// With this many flips, the limit is known to about 2% of its size.
const FLIPS: usize = 400;
/// Each run's trials are summed in at most this many blocks, whose signs are flipped.
const MOST_BLOCKS: usize = 50;
/// Fewer blocks do not show how noise is distributed.
const FEWEST_BLOCKS: usize = 8;

/// EEG is correlated over tens of ms, so a shorter stretch says little of its size. It is 40 ms, less the time just
/// before the stimulus and a sample.
const SHORTEST_STRETCH_MS: f64 = 37.0;
/// The time around the stimulus that its artefact may fill.
pub const ARTEFACT_MS: Interval = Interval {
    start: -1.0,
    end: 5.0,
};
/// In a stretch of noise, the changes over up to this time are measured. It is the time from N20 to P30.
const LONGEST_CHANGE_MS: f64 = 10.0;
/// The limit is `CHANGES + SHORTNESS_MS / duration` times the RMS of those changes: the shorter the stretch, the less
/// is known. Set on averages of real resting EEG, where 95% stayed under 5.5 at 40 ms and under 4.4 at 100 ms.
const CHANGES: f64 = 4.0;
const SHORTNESS_MS: f64 = 55.0;
/// The limit of one search lies about this many SD out. It decides how much further that of several has to lie.
const LIMIT_SD: f64 = 3.0;
/// The SD before the stimulus is given from this many samples on.
const FEWEST_BASELINE_SAMPLES: usize = 8;

/// What is known of the noise.
pub enum Evidence {
    /// Blocks by samples: what each block of trials adds to the average, beyond its share of the response.
    Trials(Array2<f64>),
    /// A stretch as noisy as the average, which holds no response.
    Stretch { values_uv: Vec<f64>, step_ms: f64 },
}

#[derive(Clone, Copy)]
pub struct Limit {
    /// The size that noise alone passes in one search of twenty.
    pub size_uv: f64,
    /// Of the noise at one sample.
    pub sd_uv: f64,
}

impl Evidence {
    /// From the trials, or else the time before the stimulus, or else the difference between two runs.
    pub fn of(derivation: &Derivation, runs: &[Averaged], pooled: &Average) -> Option<Self> {
        Self::of_trials(derivation, runs, pooled)
            .or_else(|| Self::of_baseline(derivation, runs))
            .or_else(|| Self::of_two_runs(derivation, runs))
    }

    fn of_trials(derivation: &Derivation, runs: &[Averaged], pooled: &Average) -> Option<Self> {
        let mut blocks = Array2::zeros((0, pooled.times_ms.len()));
        for run in runs {
            let groups = run.groups.as_ref()?;
            let count = groups.counts.ncols();
            // Neighbouring groups hold successive trials, whose mains cancels in a block as it does in the average.
            let together = count.div_ceil(MOST_BLOCKS);
            for start in (0..count).step_by(together) {
                let members = start..count.min(start + together);
                let mut block = Array1::zeros(blocks.ncols());
                for (row, sign) in derivation.rows() {
                    let sum = groups
                        .sums
                        .slice(s![row, members.clone(), ..])
                        .sum_axis(Axis(0));
                    let trials = groups.counts.slice(s![row, members.clone()]).sum();
                    let residual = sum - trials * &pooled.waves.row(row);
                    block.scaled_add(sign / pooled.trials[row], &residual);
                }
                blocks.push_row(block.view()).ok()?;
            }
        }
        let is_filled = |block: &ArrayView1<f64>| block.iter().any(|&value| value != 0.0);
        let filled = blocks.rows().into_iter().filter(is_filled).count();
        if filled < FEWEST_BLOCKS {
            return None;
        }
        // The blocks' own mean was taken out, and their size is an estimate: this is the variance of Student's t.
        let widening = (filled as f64 / (filled as f64 - 3.0)).sqrt();
        Some(Self::Trials(blocks * widening))
    }

    fn of_baseline(derivation: &Derivation, runs: &[Averaged]) -> Option<Self> {
        let baselines: Option<Vec<&Average>> = runs.iter().map(|run| run.before.as_ref()).collect();
        let baseline = Average::pooled(&baselines?).ok()?;
        Self::stretch(derivation.wave(&baseline.waves)?, &baseline.times_ms)
    }

    fn of_two_runs(derivation: &Derivation, runs: &[Averaged]) -> Option<Self> {
        let [first, second, ..] = runs else {
            return None;
        };
        let (first, second) = (&first.average, &second.average);
        let are_counted = runs.iter().all(|run| run.average.trials_known);
        let weight = |run: &Average| if are_counted { run.most_trials() } else { 1.0 };
        let total: f64 = runs.iter().map(|run| weight(&run.average)).sum();
        // A run's variance is that of the pooled average over its share of the trials.
        let scale = (total / weight(first) + total / weight(second)).sqrt();
        let difference = derivation.wave(&((&first.waves - &second.waves) / scale))?;
        let start = first
            .times_ms
            .partition_point(|&time| time < ARTEFACT_MS.end);
        Self::stretch(difference[start..].to_vec(), &first.times_ms)
    }

    /// None if it is too short, or was blanked by the recorder.
    fn stretch(values_uv: Vec<f64>, times_ms: &[f64]) -> Option<Self> {
        let step_ms = times_ms[1] - times_ms[0];
        let changes = values_uv
            .windows(2)
            .filter(|pair| pair[0] != pair[1])
            .count();
        let is_long = values_uv.len() as f64 * step_ms >= SHORTEST_STRETCH_MS;
        (is_long && 4 * changes > values_uv.len()).then_some(Self::Stretch { values_uv, step_ms })
    }

    /// For the largest of `searches` such searches.
    pub fn limit(&self, search: &Search, searches: f64, seed: u32) -> Limit {
        let limit = match self {
            Self::Trials(blocks) => by_flips(blocks, search, seed),
            Self::Stretch { values_uv, step_ms } => by_changes(values_uv, *step_ms),
        };
        // Bonferroni's correction, in the tail of a normal distribution.
        let widening = (1.0 + 2.0 * searches.max(1.0).ln() / LIMIT_SD.powi(2)).sqrt();
        Limit {
            size_uv: widening * limit.size_uv,
            ..limit
        }
    }

    /// A sentence of the methods.
    pub fn words(&self) -> String {
        match self {
            Self::Trials(_) => format!(
                "A peak counted as clear when it exceeded what noise gave anywhere in its search, in 95% of {FLIPS} averages of the trials with random signs."
            ),
            Self::Stretch { .. } => "A peak counted as clear when it exceeded what noise would give anywhere in its search, judged from the time before the stimulus or else from the difference between two runs.".into(),
        }
    }
}

/// Blocks with random signs add up to an average with the same noise and no response.
fn by_flips(blocks: &Array2<f64>, search: &Search, seed: u32) -> Limit {
    let mut random = Random::new(seed);
    let mut sizes_uv = Vec::new();
    let mut flipped = vec![0.0; blocks.ncols()];
    for _ in 0..FLIPS {
        flipped.fill(0.0);
        let mut sum = ndarray::ArrayViewMut1::from(&mut flipped[..]);
        for block in blocks.rows() {
            sum.scaled_add(if random.below(2) == 0 { 1.0 } else { -1.0 }, &block);
        }
        sizes_uv.push(search.largest_uv(&flipped));
    }
    let variances = blocks
        .slice(s![.., search.samples()])
        .pow2()
        .sum_axis(Axis(0));
    Limit {
        size_uv: quantile(&sizes_uv, 1.0 - FALSE_PEAKS),
        sd_uv: variances.mean().unwrap_or(0.0).sqrt(),
    }
}

fn by_changes(values_uv: &[f64], step_ms: f64) -> Limit {
    let change_over = |lag: usize| {
        let pairs = values_uv.iter().zip(values_uv.iter().skip(lag));
        rms(&pairs.map(|(early, late)| late - early).collect::<Vec<_>>())
    };
    // Twenty lags are enough at any rate.
    let longest = ((LONGEST_CHANGE_MS / step_ms) as usize).max(1);
    let lags = (1..=longest).rev().step_by(longest.div_ceil(20));
    let change_uv = lags.map(change_over).fold(0.0, f64::max);
    let duration_ms = values_uv.len() as f64 * step_ms;
    Limit {
        size_uv: (CHANGES + SHORTNESS_MS / duration_ms) * change_uv,
        sd_uv: change_uv / std::f64::consts::SQRT_2,
    }
}

impl Limit {
    /// The size that would pass it 8 times in 10. Noise acts on both ends of a wave.
    pub fn detectable_uv(self) -> f64 {
        const EIGHT_IN_TEN_SD: f64 = 0.84;
        self.size_uv + EIGHT_IN_TEN_SD * std::f64::consts::SQRT_2 * self.sd_uv
    }
}

/// The figure that laboratories quote: the RMS of the ± average, or for a stored average the SD before the stimulus.
pub fn quoted(wave: &Curve, halves: Option<&[Curve; 2]>) -> Option<Noise> {
    if let Some([odd, even]) = halves {
        let pairs = odd.y.iter().zip(&even.y);
        let plus_minus: Vec<f64> = pairs.map(|(odd, even)| (odd - even) / 2.0).collect();
        return Some(Noise::Residual {
            rms_uv: rms(&plus_minus),
        });
    }
    let before = &wave.y[..wave.x.partition_point(|&time| time < ARTEFACT_MS.start)];
    if before.len() < FEWEST_BASELINE_SAMPLES {
        return None;
    }
    Some(Noise::Baseline {
        rms_uv: Moments::of(before).sample_variance().sqrt(),
    })
}
