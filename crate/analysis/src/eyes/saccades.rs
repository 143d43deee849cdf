//! Finding saccades: the usual ones by their speed, and slow ones as steps in position.

use std::ops::Range;

use rolandic_signal::moments::{line_fit, mean, median, rms};
use rolandic_signal::peaks::largest;
use rolandic_signal::slope::{Order, slopes};

use super::gaze::{
    Gaze, Grid, Pair, along, length, less, level, robust_sd, running_median, sample,
};
use super::profile;
use super::target::Target;
use crate::pipeline::ranges_where;

/// The velocity is fitted over this time on either side: finely for the usual saccades, and coarsely for slow ones.
pub const FINE_REACH_S: f64 = 0.01;
const COARSE_REACH_S: f64 = 0.05;
/// A saccade passes this many SDs of the velocity's noise, and lasts while above the second number.
const PEAK_SDS: f64 = 6.0;
const EDGE_SDS: f64 = 3.0;
/// It also lasts only while above this share of the speed that it has to pass.
const EDGE_SHARE: f64 = 2.0 / 3.0;
const SHORTEST_S: f64 = 0.01;
/// The eye rings after a saccade. What follows within this time belongs to it.
const RINGING_S: f64 = 0.04;
/// Square-wave jerks and the quick phases of nystagmus are sought from this size.
const SMALLEST_DEG: f64 = 0.5;
/// The slow velocity is the median over this time on either side: of a drift or nystagmus, and of pursuit.
const DRIFT_REACH_S: f64 = 1.5;
const PURSUIT_REACH_S: f64 = 0.2;
/// In the EOG a saccade exceeds this many times the ripple in the time on either side. Bursts of muscle do not.
const RIPPLE_RATIO: f64 = 4.0;
const RIPPLE_S: f64 = 0.05;
/// A slow saccade passes this speed in degrees a second, lasts while above the second, and has this size.
const SLOW_PEAK_SPEED: f64 = 10.0;
const SLOW_EDGE_SPEED: f64 = 3.0;
const SLOW_LEAST_DEG: f64 = 3.0;
const SLOW_LONGEST_S: f64 = 1.2;
/// For this long on either side of it, the eye moves at under this share of its peak speed.
const STILL_S: f64 = 0.12;
const STILL_SHARE: f64 = 0.15;
/// A step is brisk if its fine speed is this many times its coarse one.
const BRISK_RATIO: f64 = 1.8;
/// The quick movements within a step stand for it if they cover this share of it: of a brisk one, as several in a row,
/// or as one. Otherwise the threshold has cut pieces out of a slow saccade.
const BRISK_COVER: f64 = 0.5;
const SEVERAL_COVER: f64 = 0.9;
const LONE_COVER: f64 = 0.98;
/// The fine and the coarse velocity of a small saccade peak at about this many degrees a second for each degree.
const FINE_PER_DEGREE: f64 = 45.0;
const COARSE_PER_DEGREE: f64 = 15.0;

#[derive(Clone, Debug)]
pub struct Movement {
    /// With its ringing.
    pub samples: Range<usize>,
    /// Without it.
    pub main: Range<usize>,
    /// Where the gaze was before, and how far it went, in degrees.
    pub origin: Pair<f64>,
    pub shift: Pair<f64>,
}

pub struct Detected {
    /// From half a degree up, in order of time.
    pub movements: Vec<Movement>,
    /// About the smallest saccade that this noise lets through.
    pub resolution_deg: f64,
}

/// In degrees a second, less its slow part.
struct Velocity {
    values: Pair<Vec<f64>>,
    sds: Pair<f64>,
}

impl Velocity {
    fn fitted(position: &Pair<Vec<f64>>, reach_s: f64, grid: Grid) -> Pair<Vec<f64>> {
        position.each_ref().map(|values| {
            let mut velocity = slopes(values, grid.samples(reach_s), Order::Quadratic);
            velocity.iter_mut().for_each(|value| *value *= grid.rate_hz);
            velocity
        })
    }

    fn new(mut values: Pair<Vec<f64>>, slow: &Pair<Vec<f64>>) -> Self {
        for (values, slow) in values.iter_mut().zip(slow) {
            values
                .iter_mut()
                .zip(slow)
                .for_each(|(value, slow)| *value -= slow);
        }
        // A direction that is not recorded has no noise, and must not divide by it.
        let sds = values.each_ref().map(|values| robust_sd(values).max(1e-6));
        Self { values, sds }
    }

    fn at(&self, at: usize) -> Pair<f64> {
        sample(&self.values, at)
    }

    fn passes(&self, at: usize, speed: f64, sds: f64) -> bool {
        let [x, y] = self.at(at);
        x.hypot(y) > speed && (x / self.sds[0]).hypot(y / self.sds[1]) > sds
    }

    fn peak(&self, samples: Range<usize>) -> f64 {
        samples.map(|at| length(self.at(at))).fold(0.0, f64::max)
    }
}

fn slow_part(velocity: &[f64], target: &Target, grid: Grid) -> Vec<f64> {
    let mut slow = running_median(velocity, grid.samples(DRIFT_REACH_S));
    let reach = grid.samples(PURSUIT_REACH_S);
    for glide in &target.glides {
        let around = glide.start.saturating_sub(reach)..velocity.len().min(glide.end + 2 * reach);
        slow[around.clone()].copy_from_slice(&running_median(&velocity[around], reach));
    }
    slow
}

impl Movement {
    /// None if the gaze is unknown on either side, so that it may be a part of something else.
    fn new(position: &Pair<Vec<f64>>, samples: Range<usize>, main: Range<usize>) -> Option<Self> {
        let flank = main.len().div_ceil(4);
        let origin = level(position, samples.start.checked_sub(flank)?..samples.start);
        let shift = less(level(position, samples.end..samples.end + flank), origin);
        (length(shift) >= SMALLEST_DEG).then_some(Self {
            samples,
            main,
            origin,
            shift,
        })
    }

    fn stands_out(&self, position: &Pair<Vec<f64>>, grid: Grid) -> bool {
        let ripple = |samples: Range<usize>| {
            let points = samples.map(|at| (at as f64, along(sample(position, at), self.shift)));
            let slope = line_fit(points.clone()).slope;
            let levelled: Vec<f64> = points.map(|(at, value)| value - slope * at).collect();
            let level = mean(&levelled);
            rms(&levelled
                .iter()
                .map(|value| value - level)
                .collect::<Vec<_>>())
        };
        let width = grid.samples(RIPPLE_S).max(3);
        let Range { start, end } = self.samples;
        let worst = ripple(start.saturating_sub(width)..start)
            .max(ripple(end..position[0].len().min(end + width)));
        length(self.shift) > RIPPLE_RATIO * worst
    }
}

pub fn detect(gaze: &Gaze, position: &Pair<Vec<f64>>, target: &Target, speed: f64) -> Detected {
    let grid = gaze.grid;
    let fine = Velocity::fitted(position, FINE_REACH_S, grid);
    let slow = fine
        .each_ref()
        .map(|velocity| slow_part(velocity, target, grid));
    let fine = Velocity::new(fine, &slow);
    let coarse = Velocity::new(Velocity::fitted(position, COARSE_REACH_S, grid), &slow);

    let mut movements = quick_ones(position, &fine, speed, grid);
    if gaze.has_eog() {
        // The flank of an EEG wave is as quick as a small saccade, but leads to no new level.
        let is_step = |movement: &Movement| {
            movement
                .samples
                .clone()
                .any(|at| coarse.passes(at, 0.0, PEAK_SDS))
        };
        movements.retain(|movement| is_step(movement) && movement.stands_out(position, grid));
    }
    for step in steps(position, &coarse, grid) {
        if target.is_gliding(step.samples.start)
            || gaze.has_eog() && !step.stands_out(position, grid)
        {
            continue;
        }
        let first = movements.partition_point(|quick| quick.samples.end <= step.samples.start);
        let end = movements.partition_point(|quick| quick.samples.start < step.samples.end);
        let covered: f64 = movements[first..end]
            .iter()
            .map(|quick| along(quick.shift, step.shift))
            .sum();
        let is_brisk =
            fine.peak(step.samples.clone()) > BRISK_RATIO * coarse.peak(step.samples.clone());
        let needed = match end - first {
            _ if is_brisk => BRISK_COVER,
            1 => LONE_COVER,
            _ => SEVERAL_COVER,
        };
        if covered < needed * length(step.shift) {
            movements.splice(first..end, [fitted(position, step)]);
        }
    }

    let threshold = |velocity: &Velocity| PEAK_SDS * velocity.sds[0].max(velocity.sds[1]);
    let mut resolution_deg = SMALLEST_DEG.max(speed.max(threshold(&fine)) / FINE_PER_DEGREE);
    if gaze.has_eog() {
        resolution_deg = resolution_deg.max(threshold(&coarse) / COARSE_PER_DEGREE);
    }
    Detected {
        movements,
        resolution_deg,
    }
}

fn quick_ones(position: &Pair<Vec<f64>>, fine: &Velocity, speed: f64, grid: Grid) -> Vec<Movement> {
    let mut found: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    for run in ranges_where(position[0].len(), |at| {
        fine.passes(at, EDGE_SHARE * speed, EDGE_SDS)
    }) {
        let is_saccade = run.len() >= grid.samples(SHORTEST_S)
            && run.clone().any(|at| fine.passes(at, speed, PEAK_SDS));
        if !is_saccade {
            continue;
        }
        match found.last_mut() {
            Some((whole, main)) if run.start - whole.end < grid.samples(RINGING_S) => {
                whole.end = run.end;
                if fine.peak(run.clone()) > fine.peak(main.clone()) {
                    *main = run;
                }
            }
            _ => found.push((run.clone(), run)),
        }
    }
    let is_whole = |whole: &Range<usize>| {
        let is_known = |at: usize| fine.values[0].get(at).is_some_and(|value| !value.is_nan());
        whole.start > 0 && (whole.start - 1..=whole.end).all(is_known)
    };
    found
        .into_iter()
        .filter(|(whole, _)| is_whole(whole))
        .filter_map(|(whole, main)| Movement::new(position, whole, main))
        .collect()
}

/// Each move in one direction from one steady gaze to another, be it quick or slow.
fn steps(position: &Pair<Vec<f64>>, coarse: &Velocity, grid: Grid) -> Vec<Movement> {
    let total = position[0].len();
    let mut steps = Vec::new();
    let mut done = 0;
    for fast in ranges_where(total, |at| coarse.passes(at, SLOW_PEAK_SPEED, PEAK_SDS)) {
        let Some(top) = largest(fast, |at| length(coarse.at(at))).filter(|&top| top >= done) else {
            continue;
        };
        let peak = coarse.at(top);
        let noise = length([peak[0] * coarse.sds[0], peak[1] * coarse.sds[1]]) / length(peak);
        let goes_on = |at: &usize| along(coarse.at(*at), peak) > SLOW_EDGE_SPEED.max(noise);
        let samples = top - (done..top).rev().take_while(goes_on).count()
            ..top + (top..total).take_while(goes_on).count();
        done = samples.end;

        let still = grid.samples(STILL_S);
        let is_still = |flank: Range<usize>| {
            // The median passes over a small correction that follows.
            let speeds: Vec<f64> = flank.map(|at| along(coarse.at(at), peak).abs()).collect();
            !mean(&speeds).is_nan() && median(&speeds) < STILL_SHARE * length(peak) + noise
        };
        if samples.len() <= grid.samples(SLOW_LONGEST_S)
            && samples.start >= still
            && samples.end + still <= total
            && is_still(samples.start - still..samples.start)
            && is_still(samples.end..samples.end + still)
        {
            let step = Movement::new(position, samples.clone(), samples);
            steps.extend(step.filter(|step| length(step.shift) >= SLOW_LEAST_DEG));
        }
    }
    steps
}

/// The coarse velocity blurs its ends, which its shape gives better.
fn fitted(position: &Pair<Vec<f64>>, step: Movement) -> Movement {
    let (start, end) = profile::ends(position, &step);
    let start = (start.round() as usize).clamp(step.samples.start, step.samples.end - 1);
    let end = (end.round() as usize).clamp(start + 1, step.samples.end);
    Movement {
        samples: start..end,
        main: start..end,
        ..step
    }
}
