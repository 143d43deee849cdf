//! Finding the waves that resemble one marked discharge.

use std::ops::Range;

use ndarray::{Array2, Axis};
use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_signal::matching::Matcher;
use rolandic_signal::moments::{extent, mean, moving_mean};
use rolandic_signal::peaks::{largest, spaced_maxima};

use crate::pipeline::Stretch;

/// The window of a discharge (Jung 2007).
pub const WINDOW_S: f64 = 0.5;
/// A window needs this many samples to have a shape.
const FEWEST_SAMPLES: usize = 16;
/// The part of a window over which variance is accounted for (Jung 2007).
const CORE_MS: Interval = Interval::new(-100.0, 100.0);
/// The template is the average of this many windows (Jung 2007).
const SEEDS: usize = 5;
/// A click misses the peak by up to this.
const SNAP_S: f64 = 0.1;
/// The waves that are tried for a proposal. Each costs a search.
const CANDIDATES: usize = 16;

/// A window: the index of its stretch, and its first sample there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Window {
    pub stretch: usize,
    pub first: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub window: Window,
    pub score: f64,
}

pub struct Search {
    /// For each stretch, the correlation of the window that starts at each sample.
    pub scores: Vec<Vec<f64>>,
    /// Their local maxima, the best first.
    pub maxima: Vec<Match>,
}

/// Filtered EEG, against its average unless it is bipolar.
pub struct Eeg {
    pub rate_hz: f64,
    /// Of a window, in samples.
    pub length: usize,
    pub stretches: Vec<Stretch>,
    /// The index of each stretch's run.
    pub runs: Vec<usize>,
    matchers: Vec<Matcher>,
}

impl Eeg {
    /// Each stretch comes with the index of its run.
    pub fn new(rate_hz: f64, mut stretches: Vec<(usize, Stretch)>) -> Result<Self> {
        let length = (WINDOW_S * rate_hz).round() as usize;
        stretches.retain(|(_, stretch)| stretch.len() >= 2 * length);
        if stretches.is_empty() || length < FEWEST_SAMPLES {
            let message = "Discharges are sought in unbroken EEG of at least a second, sampled at 32 Hz or more. This has none.";
            return Err(Error::new(Code::TooShort, message));
        }
        let (runs, stretches): (Vec<usize>, Vec<Stretch>) = stretches.into_iter().unzip();
        let matchers = stretches
            .iter()
            .map(|stretch| Matcher::new(&stretch.rows, length))
            .collect();
        Ok(Self {
            rate_hz,
            length,
            stretches,
            runs,
            matchers,
        })
    }

    pub fn run(&self, window: Window) -> usize {
        self.runs[window.stretch]
    }

    /// Of the window's middle.
    pub fn time_s(&self, window: Window) -> f64 {
        let middle = window.first + self.length / 2;
        self.stretches[window.stretch].start_s + middle as f64 / self.rate_hz
    }

    /// The window whose middle is nearest to `time_s`, if it fits into a stretch.
    pub fn window_at(&self, run: usize, time_s: f64) -> Option<Window> {
        for (index, stretch) in self.stretches.iter().enumerate() {
            let middle = ((time_s - stretch.start_s) * self.rate_hz).round();
            let first = middle - (self.length / 2) as f64;
            let last = (stretch.len() - self.length) as f64;
            if self.runs[index] == run && (0.0..=last).contains(&first) {
                return Some(Window {
                    stretch: index,
                    first: first as usize,
                });
            }
        }
        None
    }

    /// As [`window_at`](Self::window_at), for a time that the user gave.
    pub fn marked(&self, run: usize, time_s: f64) -> Result<Window> {
        self.window_at(run, time_s).ok_or_else(|| {
            let problem = format!(
                "is {} s, which is within 0.25 s of an end, a gap or a bad span, or beyond them. Mark another discharge.",
                brief(time_s)
            );
            Error::setting("template_s", problem)
        })
    }

    /// Channels by samples, each less its mean.
    pub fn samples(&self, window: Window) -> Array2<f64> {
        let rows = &self.stretches[window.stretch].rows;
        let levels: Vec<f64> = rows
            .iter()
            .map(|row| mean(&row[window.first..][..self.length]))
            .collect();
        Array2::from_shape_fn((rows.len(), self.length), |(row, at)| {
            rows[row][window.first + at] - levels[row]
        })
    }

    /// Without a match, it has no channels.
    pub fn average(&self, matches: &[Match]) -> Array2<f64> {
        let sum = matches
            .iter()
            .map(|found| self.samples(found.window))
            .reduce(|sum, samples| sum + samples);
        sum.unwrap_or_default() / matches.len() as f64
    }

    /// The window centred on the most negative value near the middle of this one.
    pub fn snapped(&self, window: Window) -> Window {
        let reach = (SNAP_S * self.rate_hz) as usize;
        let last = self.stretches[window.stretch].len() - self.length;
        let lowest = self
            .samples(window)
            .map_axis(Axis(0), |map| extent(map.iter().copied()).0);
        let firsts = window.first.saturating_sub(reach)..=(window.first + reach).min(last);
        let first = largest(firsts, |first| {
            -lowest[first + self.length / 2 - window.first]
        });
        Window {
            first: first.unwrap_or(window.first),
            ..window
        }
    }

    /// Correlates `rows` of `template` along each stretch.
    pub fn slide(&self, template: &Array2<f64>, rows: Range<usize>) -> Search {
        let waves: Vec<_> = rows
            .filter_map(|row| Some((row, template.row(row).to_slice()?)))
            .collect();
        let scores: Vec<Vec<f64>> = self
            .matchers
            .iter()
            .map(|matcher| matcher.scores(&waves))
            .collect();
        let maxima = self.maxima(&scores);
        Search { scores, maxima }
    }

    /// At least half a window apart, the best first.
    fn maxima(&self, scores: &[Vec<f64>]) -> Vec<Match> {
        let mut maxima = Vec::new();
        for (stretch, scores) in scores.iter().enumerate() {
            for first in spaced_maxima(scores, self.length / 2) {
                maxima.push(Match {
                    window: Window { stretch, first },
                    score: scores[first],
                });
            }
        }
        maxima.sort_by(|a, b| b.score.total_cmp(&a.score));
        maxima
    }

    /// The paper's two passes: the marked window's largest channel finds five like it, and their average is sought
    /// in all channels at once.
    pub fn search(&self, marked: Window) -> Search {
        let samples = self.samples(marked);
        let channels = 0..samples.nrows();
        let height = |row: usize| {
            let (low, high) = extent(samples.row(row).iter().copied());
            high - low
        };
        let loudest = largest(channels.clone(), height).unwrap_or(0);
        let mut seeds = self.slide(&samples, loudest..loudest + 1).maxima;
        seeds.truncate(SEEDS);
        if seeds.is_empty() {
            return self.slide(&samples, channels);
        }
        self.slide(&self.average(&seeds), channels)
    }

    /// For each window, the power of its middle sample over all channels, without the slow waves.
    fn sharp_power(&self, stretch: &Stretch) -> Vec<f64> {
        let mut sums = vec![0.0; stretch.len()];
        for row in &stretch.rows {
            let levels = moving_mean(row, self.length / 4);
            for (sum, (value, level)) in sums.iter_mut().zip(row.iter().zip(levels)) {
                *sum += (value - level).powi(2);
            }
        }
        sums[self.length / 2..][..=stretch.len() - self.length].to_vec()
    }

    /// The largest waves that `is_wanted` accepts by their place and their map; failing that, the largest of all.
    pub fn large_candidates(&self, is_wanted: impl Fn(Window, &[f64]) -> bool) -> Vec<Window> {
        let powers: Vec<_> = self
            .stretches
            .iter()
            .map(|stretch| self.sharp_power(stretch))
            .collect();
        let large: Vec<Window> = self
            .maxima(&powers)
            .iter()
            .map(|wave| wave.window)
            .collect();
        let wanted = large.iter().copied().filter(|&window| {
            is_wanted(
                window,
                &self.samples(window).column(self.length / 2).to_vec(),
            )
        });
        // Every second one, so that a burst of artefacts does not take all the places.
        let candidates: Vec<Window> = wanted.step_by(2).take(CANDIDATES).collect();
        if candidates.is_empty() {
            return large.into_iter().take(1).collect();
        }
        candidates
    }

    /// As many of `windows` as are tried, spread over all.
    pub fn spread_candidates(windows: Vec<Window>) -> Vec<Window> {
        let step = windows.len().div_ceil(CANDIDATES).max(1);
        windows.into_iter().step_by(step).collect()
    }

    /// The one of `candidates` that recurs most above `threshold`.
    pub fn most_recurring(
        &self,
        candidates: &[Window],
        threshold: f64,
        progress: Progress,
    ) -> Result<Window> {
        let mut merits = Vec::new();
        for (index, &window) in candidates.iter().enumerate() {
            progress.report(index as u64, candidates.len() as u64)?;
            let maxima = self.search(window).maxima;
            merits.push(
                maxima
                    .iter()
                    .map(|found| (found.score - threshold).max(0.0))
                    .sum::<f64>(),
            );
        }
        let best = largest(0..merits.len(), |index| merits[index]);
        Ok(best.map(|index| candidates[index]).unwrap_or_default())
    }

    /// The times of a window's samples from its middle, in ms.
    pub fn times_ms(&self) -> Vec<f64> {
        (0..self.length)
            .map(|at| (at as f64 - (self.length / 2) as f64) * 1000.0 / self.rate_hz)
            .collect()
    }

    /// The samples of a window that lie within 100 ms of its middle.
    pub fn core(&self) -> Vec<usize> {
        let times_ms = self.times_ms();
        (0..self.length)
            .filter(|&at| CORE_MS.holds(times_ms[at]))
            .collect()
    }
}
