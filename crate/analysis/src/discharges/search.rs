//! Finding the waves that resemble one marked discharge.

use ndarray::{Array2, Axis};
use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_signal::matching::Matcher;
use rolandic_signal::moments::{extent, mean, moving_mean};
use rolandic_signal::peaks::{largest, spaced_maxima};

use crate::signals::Stretch;

const WINDOW_S: f64 = 0.5;
/// The template is the average of this many windows.
const SEEDS: usize = 5;
const SNAP_S: f64 = 0.1;
const CANDIDATES: usize = 16;

/// A window: the index of its stretch, and its first sample there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub stretch: usize,
    pub first: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub place: Place,
    pub score: f64,
}

/// Filtered, average-referenced EEG.
pub struct Eeg {
    pub rate_hz: f64,
    /// Of a window, in samples.
    pub length: usize,
    /// Each with the index of its run.
    pub stretches: Vec<(usize, Stretch)>,
    matchers: Vec<Matcher>,
}

impl Eeg {
    pub fn new(rate_hz: f64, mut stretches: Vec<(usize, Stretch)>) -> Result<Self> {
        let length = (WINDOW_S * rate_hz).round() as usize;
        stretches.retain(|(_, stretch)| stretch.len() >= 2 * length);
        if stretches.is_empty() || length < 16 {
            let message = "Discharges are sought in unbroken EEG of at least a second, sampled at 32 Hz or more. This has none.";
            return Err(Error::new(Code::TooShort, message));
        }
        let matchers = stretches
            .iter()
            .map(|(_, stretch)| Matcher::new(&stretch.rows, length))
            .collect();
        Ok(Self {
            rate_hz,
            length,
            stretches,
            matchers,
        })
    }

    pub fn run(&self, place: Place) -> usize {
        self.stretches[place.stretch].0
    }

    /// Of the window's middle.
    pub fn time_s(&self, place: Place) -> f64 {
        self.stretches[place.stretch].1.start_s
            + (place.first + self.length / 2) as f64 / self.rate_hz
    }

    /// The window whose middle is nearest to `time_s`.
    pub fn place(&self, run: usize, time_s: f64) -> Result<Place> {
        let within = |(stretch, (of_run, samples)): (usize, &(usize, Stretch))| {
            let first =
                ((time_s - samples.start_s) * self.rate_hz).round() - (self.length / 2) as f64;
            let fits =
                *of_run == run && (0.0..=(samples.len() - self.length) as f64).contains(&first);
            fits.then_some(Place {
                stretch,
                first: first as usize,
            })
        };
        let problem = || {
            format!(
                "is {} s, which is within 0.25 s of an end, a gap or a bad span, or beyond them. Mark another discharge.",
                brief(time_s)
            )
        };
        self.stretches
            .iter()
            .enumerate()
            .find_map(within)
            .ok_or_else(|| Error::setting("template_s", problem()))
    }

    /// Channels by samples, each less its mean.
    pub fn window(&self, place: Place) -> Array2<f64> {
        let rows = &self.stretches[place.stretch].1.rows;
        let levels: Vec<f64> = rows
            .iter()
            .map(|row| mean(&row[place.first..][..self.length]))
            .collect();
        Array2::from_shape_fn((rows.len(), self.length), |(row, at)| {
            rows[row][place.first + at] - levels[row]
        })
    }

    /// `matches` must not be empty.
    pub fn average(&self, matches: &[Match]) -> Array2<f64> {
        let sum = matches
            .iter()
            .map(|found| self.window(found.place))
            .reduce(|sum, window| sum + window);
        sum.unwrap_or_default() / matches.len() as f64
    }

    /// The window centred on the most negative value near the middle of this one.
    pub fn snapped(&self, place: Place) -> Place {
        let (reach, stretch) = (
            (SNAP_S * self.rate_hz) as usize,
            &self.stretches[place.stretch].1,
        );
        let lowest = self
            .window(place)
            .map_axis(Axis(0), |map| extent(map.iter().copied()).0);
        let firsts = place.first.saturating_sub(reach)
            ..=(place.first + reach).min(stretch.len() - self.length);
        Place {
            first: largest(firsts, |first| {
                -lowest[first + self.length / 2 - place.first]
            })
            .unwrap_or(place.first),
            ..place
        }
    }

    /// Each stretch's correlations with `rows` of `template`, and their local maxima, the best first.
    fn slide(
        &self,
        template: &Array2<f64>,
        rows: std::ops::Range<usize>,
    ) -> (Vec<Vec<f64>>, Vec<Match>) {
        let waves: Vec<_> = rows
            .filter_map(|row| Some((row, template.row(row).to_slice()?)))
            .collect();
        let scores: Vec<Vec<f64>> = self
            .matchers
            .iter()
            .map(|matcher| matcher.scores(&waves))
            .collect();
        let tops = self.maxima(&scores);
        (scores, tops)
    }

    fn maxima(&self, scores: &[Vec<f64>]) -> Vec<Match> {
        let tops = scores.iter().enumerate().flat_map(|(stretch, scores)| {
            let tops = spaced_maxima(scores, self.length / 2).into_iter();
            tops.map(move |first| Match {
                place: Place { stretch, first },
                score: scores[first],
            })
        });
        let mut tops: Vec<Match> = tops.collect();
        tops.sort_by(|a, b| b.score.total_cmp(&a.score));
        tops
    }

    /// The paper's two passes: the marked window's largest channel finds five like it, and their average is sought
    /// in all channels at once.
    pub fn search(&self, marked: Place) -> (Vec<Vec<f64>>, Vec<Match>) {
        let window = self.window(marked);
        let height = |row: usize| {
            Some(extent(window.row(row).iter().copied())).map_or(0.0, |(low, high)| high - low)
        };
        let loudest = largest(0..window.nrows(), height).unwrap_or(0);
        let mut seeds = self.slide(&window, loudest..loudest + 1).1;
        seeds.truncate(SEEDS);
        self.slide(
            &if seeds.is_empty() {
                window.clone()
            } else {
                self.average(&seeds)
            },
            0..window.nrows(),
        )
    }

    /// Among the largest waves that `is_wanted` accepts by their map, the one that recurs most above `threshold`.
    pub fn propose(
        &self,
        threshold: f64,
        is_wanted: impl Fn(&[f64]) -> bool,
        progress: Progress,
    ) -> Result<Place> {
        let power = |(_, stretch): &(usize, Stretch)| {
            let mut sums = vec![0.0; stretch.len()];
            for row in &stretch.rows {
                let levels = moving_mean(row, self.length / 4);
                sums.iter_mut()
                    .zip(row.iter().zip(levels))
                    .for_each(|(sum, (value, level))| *sum += (value - level).powi(2));
            }
            sums[self.length / 2..][..=stretch.len() - self.length].to_vec()
        };
        let large = self.maxima(&self.stretches.iter().map(power).collect::<Vec<_>>());
        let wanted = large
            .iter()
            .filter(|wave| is_wanted(&self.window(wave.place).column(self.length / 2).to_vec()));
        let mut best = (
            f64::MIN,
            large.first().map_or(
                Place {
                    stretch: 0,
                    first: 0,
                },
                |wave| wave.place,
            ),
        );
        // Every second one, so that a burst of artefacts does not take all the places.
        for (index, wave) in wanted.step_by(2).take(CANDIDATES).enumerate() {
            progress.report(index as u64, CANDIDATES as u64)?;
            let merit = self
                .search(wave.place)
                .1
                .iter()
                .map(|found| (found.score - threshold).max(0.0))
                .sum();
            best = if merit > best.0 {
                (merit, wave.place)
            } else {
                best
            };
        }
        Ok(best.1)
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
            .filter(|&at| Interval::new(-100.0, 100.0).holds(times_ms[at]))
            .collect()
    }
}
