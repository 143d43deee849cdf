//! When a saccade begins and how fast it gets, from its course in time.
//!
//! A slow saccade takes tens of milliseconds to reach any threshold, so its start has to come from its shape.

use std::ops::Range;
use std::sync::LazyLock;

use rolandic_signal::moments::{line_fit, running_sums};
use rolandic_signal::optimize::golden_section;
use rolandic_signal::peaks::largest;
use rolandic_signal::slope::{Order, slopes};

use super::gaze::{Pair, along, length, less, sample};
use super::saccades::Movement;

/// The velocity is taken to go as (t · (1 − t)) to one of these powers, from an abrupt start to a soft one. The power 2
/// gives the course of least jerk.
const POWERS: [f64; 9] = [1.0, 1.125, 1.25, 1.375, 1.5, 1.75, 2.0, 2.25, 2.5];
const COURSE_STEPS: usize = 200;
/// With this many samples, the level before the saccade and its size are fitted too.
const FEWEST_FOR_LEVELS: usize = 12;
/// The peak speed is that of a cubic over this share of the saccade on either side, which flattens it by under 3%.
const PEAK_REACH: f64 = 0.27;

/// For each power, the share of its way that a saccade has gone at even shares of its time.
static COURSES: LazyLock<[Vec<f64>; POWERS.len()]> = LazyLock::new(|| {
    POWERS.map(|power| {
        let times = (0..COURSE_STEPS).map(|step| (step as f64 + 0.5) / COURSE_STEPS as f64);
        let speeds: Vec<f64> = times
            .map(|time| (time * (1.0 - time)).powf(power))
            .collect();
        let sums = running_sums(&speeds);
        sums.iter().map(|sum| sum / sums[COURSE_STEPS]).collect()
    })
});

#[derive(Clone, Copy)]
struct Fit {
    /// The length of this half of the saccade, in samples.
    half: f64,
    /// The sum of the squared errors, in degrees.
    error: f64,
}

/// One half of a saccade, as each shape fits it. The halves are fitted apart, since large saccades slow down more gently
/// than they start.
pub struct Half {
    /// The sample at which half of the way is done.
    middle: f64,
    fits: [Fit; POWERS.len()],
}

impl Half {
    pub fn first(position: &Pair<Vec<f64>>, movement: &Movement) -> Self {
        let course = Course::of(position, movement);
        course.fit(&course.progress[..course.after], course.crossing)
    }

    fn second(position: &Pair<Vec<f64>>, movement: &Movement) -> Self {
        let course = Course::of(position, movement);
        let remaining: Vec<f64> = course.progress[course.after..]
            .iter()
            .rev()
            .map(|share| 1.0 - share)
            .collect();
        course.fit(&remaining, 1.0 - course.crossing)
    }

    /// Of a first half, in samples.
    pub fn start(&self, shape: usize) -> f64 {
        self.middle - self.fits[shape].half
    }
}

/// The shape that fits them all best. One saccade's noise can hardly tell them apart, and a person keeps to one.
pub fn common_shape<'a>(halves: impl Iterator<Item = &'a Half> + Clone) -> usize {
    let error = |shape: usize| {
        halves
            .clone()
            .map(|half| half.fits[shape].error)
            .sum::<f64>()
    };
    largest(0..POWERS.len(), |shape| -error(shape)).unwrap_or(0)
}

/// The start and the end of one movement, in samples.
pub fn ends(position: &Pair<Vec<f64>>, movement: &Movement) -> (f64, f64) {
    let first = Half::first(position, movement);
    let second = Half::second(position, movement);
    let shape = common_shape([&first, &second].into_iter());
    (first.start(shape), second.middle + second.fits[shape].half)
}

/// A movement, with some time on either side.
struct Course {
    /// The share of its way that is done at each sample, from the sample `first` on.
    progress: Vec<f64>,
    first: usize,
    size_deg: f64,
    /// The first of them that is past half of the way, and where between it and the one before that is reached.
    after: usize,
    crossing: f64,
}

impl Course {
    fn of(position: &Pair<Vec<f64>>, movement: &Movement) -> Self {
        let Movement {
            samples,
            origin,
            shift,
            ..
        } = movement;
        let margin = samples.len() / 2 + 2;
        let first = samples.start.saturating_sub(margin);
        let progress: Vec<f64> = (first..position[0].len().min(samples.end + margin))
            .map(|at| along(less(sample(position, at), *origin), *shift) / length(*shift))
            .collect();

        // Counting the samples that are short of half the way is not upset by noise at the crossing.
        let seen = &progress[samples.start - first..samples.end - first];
        let short = seen.iter().filter(|&&share| share < 0.5).count();
        let after = (samples.start - first + short).clamp(1, progress.len() - 1);
        let crossing = (0.5 - progress[after - 1]) / (progress[after] - progress[after - 1]);
        Self {
            progress,
            first,
            size_deg: length(*shift),
            after,
            crossing: if (0.0..=1.0).contains(&crossing) {
                crossing
            } else {
                0.5
            },
        }
    }

    /// `rising` ends `last` samples before half of the way is done.
    fn fit(&self, rising: &[f64], last: f64) -> Half {
        let error = |course: &[f64], half: f64| -> f64 {
            let modelled = |back: u32| {
                let step =
                    COURSE_STEPS as f64 * (0.5 - (f64::from(back) + last) / half / 2.0).max(0.0);
                let before = course[step as usize];
                before + step.fract() * (course[step as usize + 1] - before)
            };
            let known = (0..)
                .zip(rising.iter().rev())
                .filter(|(_, share)| !share.is_nan());
            let pairs: Vec<(f64, f64)> = known
                .map(|(back, &share)| (modelled(back), share))
                .collect();
            let mut scale = 1.0;
            let mut offset = 0.0;
            if pairs.len() >= FEWEST_FOR_LEVELS {
                scale = line_fit(pairs.iter().copied()).slope.clamp(0.5, 2.0);
                offset = pairs
                    .iter()
                    .map(|(model, share)| share - scale * model)
                    .sum::<f64>()
                    / pairs.len() as f64;
            }
            pairs
                .iter()
                .map(|(model, share)| (share - scale * model - offset).powi(2))
                .sum()
        };
        let fits = COURSES.each_ref().map(|course| {
            let half = golden_section(|half| error(course, half), 1.0, rising.len() as f64);
            Fit {
                half,
                error: error(course, half) * self.size_deg.powi(2),
            }
        });
        Half {
            middle: (self.first + self.after - 1) as f64 + self.crossing,
            fits,
        }
    }
}

/// In degrees for each sample.
pub fn peak_speed(position: &Pair<Vec<f64>>, samples: &Range<usize>) -> f64 {
    let reach = ((PEAK_REACH * samples.len() as f64).round() as usize).max(2);
    let around = samples.start.saturating_sub(reach)..position[0].len().min(samples.end + reach);
    let velocity = position
        .each_ref()
        .map(|values| slopes(&values[around.clone()], reach, Order::Cubic));
    let speeds = (0..around.len()).map(|at| length(sample(&velocity, at)));
    speeds.fold(f64::NAN, f64::max)
}
