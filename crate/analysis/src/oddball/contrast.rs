//! Targets minus standards, and how large that gets when their labels are shuffled.

use ndarray::{Array2, ArrayView1, Axis, concatenate};
use rolandic_common::settings::Interval;
use rolandic_signal::moments::{extent, moving_mean};
use rolandic_signal::peaks::{largest, local_maxima};
use rolandic_signal::random::Random;

use super::waves::{Waves, average, errors};

/// The trials are averaged over this long. It is about a P300's width at half its height, and one cycle of alpha,
/// which it cancels.
pub const SMOOTHING_MS: f64 = 100.0;
/// So smooth a wave needs no closer points.
const STEP_MS: f64 = 10.0;
pub const SHUFFLES: usize = 999;
/// The share of shuffles that may exceed a P300. It is one tail of a test at 5%, as is each end of a 95% interval.
pub const LEVEL: f64 = 0.025;
/// A maximum is a wave of its own if a dip of this many standard errors parts it from anything larger.
const OWN_WAVE_ERRORS: f64 = 2.0;

/// One channel's smoothed trials, and their difference. A place in `times_ms` is called a point.
pub struct Contrast {
    pub times_ms: Vec<f64>,
    pub difference_uv: Vec<f64>,
    pub errors_uv: Vec<f64>,
    /// The points that are searched.
    pub window: Vec<usize>,
    /// The targets and then the standards, in the window.
    trials_uv: Array2<f64>,
    /// The SD of all of them, which puts channels on one scale. No shuffle changes it.
    spread_uv: f64,
}

fn smoothed(trials: &Array2<f64>, reach: usize, stride: usize) -> Array2<f64> {
    let mut smooth = Array2::zeros((trials.nrows(), trials.ncols().div_ceil(stride)));
    for (mut points, trial) in smooth.rows_mut().into_iter().zip(trials.rows()) {
        let means: Vec<f64> = moving_mean(&trial.to_vec(), reach)
            .into_iter()
            .step_by(stride)
            .collect();
        points.assign(&ArrayView1::from(&means));
    }
    smooth
}

impl Contrast {
    /// None without two trials of each role, or if nothing varies in the window.
    pub fn new(waves: &Waves, window_ms: Interval) -> Option<Self> {
        if waves.targets.nrows() < 2 || waves.standards.nrows() < 2 {
            return None;
        }
        let reach = (SMOOTHING_MS / 2.0 / waves.step_ms()).round() as usize;
        let stride = ((STEP_MS / waves.step_ms()) as usize).max(1);
        let times_ms: Vec<f64> = waves.times_ms.iter().copied().step_by(stride).collect();
        let window: Vec<usize> = (0..times_ms.len())
            .filter(|&at| window_ms.reaches(times_ms[at]))
            .collect();
        let targets = smoothed(&waves.targets, reach, stride);
        let standards = smoothed(&waves.standards, reach, stride);

        let both = concatenate![Axis(0), targets, standards];
        let trials_uv = both.select(Axis(1), &window);
        let spread_uv = trials_uv.var_axis(Axis(0), 0.0).mean()?.sqrt();
        if spread_uv == 0.0 {
            return None;
        }
        let means = average(&targets).into_iter().zip(average(&standards));
        let both_errors = errors(&targets).into_iter().zip(errors(&standards));
        Some(Self {
            times_ms,
            difference_uv: means.map(|(target, standard)| target - standard).collect(),
            errors_uv: both_errors
                .map(|(target, standard)| target.hypot(standard))
                .collect(),
            window,
            trials_uv,
            spread_uv,
        })
    }

    /// The smallest and the largest difference in the window.
    pub fn extent_uv(&self) -> (f64, f64) {
        extent(self.window.iter().map(|&at| self.difference_uv[at]))
    }

    /// The largest difference in the window, on the scale that all channels share.
    pub fn score(&self) -> f64 {
        self.extent_uv().1 / self.spread_uv
    }

    /// The point of the largest difference in the window that is a wave of its own, and no ripple on the flank of
    /// something larger outside.
    pub fn top(&self) -> Option<usize> {
        let wave = &self.difference_uv;
        let is_flank_of = |at: usize, other: usize| {
            let dip_uv = extent(wave[at.min(other)..=at.max(other)].iter().copied()).0;
            wave[other] > wave[at] && wave[at] - dip_uv < OWN_WAVE_ERRORS * self.errors_uv[at]
        };
        let mut maxima = local_maxima(wave);
        maxima.retain(|at| self.window.contains(at));
        maxima.retain(|&at| !(0..wave.len()).any(|other| is_flank_of(at, other)));
        largest(maxima, |at| wave[at])
    }

    /// From the first to the last time in the window at which the difference has half the size that it has at `top`.
    pub fn span_ms(&self, top: usize) -> Interval {
        let is_high = |&&at: &&usize| self.difference_uv[at] >= self.difference_uv[top] / 2.0;
        let (first, last) = extent(
            self.window
                .iter()
                .filter(is_high)
                .map(|&at| self.times_ms[at]),
        );
        Interval::new(first - STEP_MS, last + STEP_MS)
    }
}

/// What chance alone gives: for each shuffle of the labels, the largest score of all channels that were searched.
pub struct Chance {
    /// For each shuffle, the weights that make the difference of two averages from the trials.
    weights: Array2<f64>,
    scores: Vec<f64>,
}

impl Chance {
    pub fn new(targets: usize, standards: usize, random: &mut Random) -> Self {
        let mut labels = vec![1.0 / targets as f64; targets];
        labels.resize(targets + standards, -1.0 / standards as f64);
        let mut weights = Array2::zeros((SHUFFLES, labels.len()));
        for mut shuffle in weights.rows_mut() {
            random.shuffle(&mut labels);
            shuffle.assign(&ArrayView1::from(&labels));
        }
        Self {
            weights,
            scores: vec![f64::NEG_INFINITY; SHUFFLES],
        }
    }

    pub fn search(&mut self, channel: &Contrast) {
        let differences_uv = self.weights.dot(&channel.trials_uv);
        for (score, shuffle) in self.scores.iter_mut().zip(differences_uv.rows()) {
            *score = score.max(extent(shuffle.iter().copied()).1 / channel.spread_uv);
        }
    }

    /// The true labels count as one more shuffle, so that it is never 0.
    pub fn p_value(&self, channel: &Contrast) -> f64 {
        let observed = channel.score();
        let as_large = self
            .scores
            .iter()
            .filter(|&&score| score >= observed)
            .count();
        (as_large + 1) as f64 / (SHUFFLES + 1) as f64
    }

    /// The difference that a channel has to exceed.
    pub fn limit_uv(&self, channel: &Contrast) -> f64 {
        let mut scores = self.scores.clone();
        scores.sort_by(|a, b| b.total_cmp(a));
        let allowed = (LEVEL * (SHUFFLES + 1) as f64).round() as usize;
        scores[allowed - 1] * channel.spread_uv
    }
}
