//! How the eyes follow the target: its steps, the antisaccade task, and pursuit.

use rolandic_common::settings::Interval;
use rolandic_signal::moments::{median, quantile};

use super::Direction;
use super::gaze::{Gaze, Pair, along, length, less, level};
use super::profile::{Half, common_shape};
use super::saccades::Movement;
use super::settings::Task;
use super::target::{Step, Target};

/// A smaller saccade, as a share of the step, is a jerk and no answer to it.
const LEAST_GAIN: f64 = 0.15;
/// A target within this of the centre calls the gaze back, also in the antisaccade task.
const CENTRE_DEG: f64 = 1.0;
/// The speeds of eye and target are compared over windows of this length, which keep this far from any saccade.
const WINDOW_S: f64 = 0.12;
const CLEARANCE_S: f64 = 0.02;
/// The eye takes this long to catch up with a target that starts to glide.
const STARTING_S: f64 = 0.3;
/// A gain is only taken while the target has this share of its usual top speed, and from this many windows.
const LEAST_SPEED_SHARE: f64 = 0.6;
const FEWEST_WINDOWS: usize = 10;

/// A step of the target, seen by a known gaze.
#[derive(Clone, Debug)]
pub struct Trial {
    pub time_s: f64,
    pub direction: Direction,
    pub is_anti: bool,
    /// None if no saccade began within the latencies.
    pub answer: Option<Answer>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    /// Its place among the movements.
    pub(super) movement: usize,
    pub latency_ms: f64,
    /// The share of the step that it covers, which is negative if it goes the other way. None without a calibration.
    pub gain: Option<f64>,
}

/// The gaze, with what was found in it.
pub struct Seen<'a> {
    pub gaze: &'a Gaze,
    /// In degrees, or on their usual scale without a calibration.
    pub position: &'a Pair<Vec<f64>>,
    /// The directions that `position` holds.
    pub axes: Pair<bool>,
    pub is_calibrated: bool,
    pub target: &'a Target,
    pub movements: &'a [Movement],
}

impl Seen<'_> {
    /// Without the steps of the calibration, and those that the eye met with a blink or had foreseen.
    pub fn trials(&self, latencies_ms: Interval, least_deg: f64) -> Vec<Trial> {
        let grid = self.gaze.grid;
        let mut found: Vec<(&Step, Option<(usize, Half)>)> = Vec::new();
        for (nth, step) in self
            .target
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| self.is_trial(step))
        {
            let next = self
                .target
                .steps
                .get(nth + 1)
                .map_or(self.gaze.len(), |next| next.at);
            let last = next.min(step.at + grid.samples(latencies_ms.end / 1000.0));
            let answer = self.first_saccade(step, last, least_deg);
            let until = answer.map_or(last, |index| self.movements[index].samples.start);
            if (step.at..until).all(|at| self.gaze.is_known(at)) {
                found.push((
                    step,
                    answer.map(|index| (index, Half::first(self.position, &self.movements[index]))),
                ));
            }
        }

        let shape = common_shape(
            found
                .iter()
                .flat_map(|(_, answer)| answer)
                .map(|(_, half)| half),
        );
        let mut trials = Vec::new();
        for (step, answer) in found {
            let answer = answer.map(|(movement, half)| {
                let gain =
                    along(self.movements[movement].shift, step.shift()) / length(step.shift());
                Answer {
                    movement,
                    latency_ms: 1000.0 * (half.start(shape) - step.at as f64) / grid.rate_hz,
                    gain: self.is_calibrated.then_some(gain),
                }
            });
            if answer
                .as_ref()
                .is_none_or(|answer| answer.latency_ms >= latencies_ms.start)
            {
                let time_s = grid.time_s(step.at);
                trials.push(Trial {
                    time_s,
                    direction: Direction::of(step.shift()),
                    is_anti: self.gaze.is_during(Task::Antisaccades, time_s),
                    answer,
                });
            }
        }
        trials
    }

    fn is_trial(&self, step: &Step) -> bool {
        let is_during = |task: Task| self.gaze.is_during(task, self.gaze.grid.time_s(step.at));
        let calls_back = is_during(Task::Antisaccades) && length(step.to) < CENTRE_DEG;
        let is_left_out =
            calls_back || is_during(Task::Calibration) || self.target.is_gliding(step.at);
        !is_left_out && self.axes[Direction::of(step.shift()).axis()]
    }

    /// The first movement along the step, either way, that has begun by the sample `last`.
    fn first_saccade(&self, step: &Step, last: usize, least_deg: f64) -> Option<usize> {
        let least_deg = least_deg.max(LEAST_GAIN * length(step.shift()));
        let first = self
            .movements
            .partition_point(|movement| movement.samples.end <= step.at);
        (first..self.movements.len())
            .take_while(|&index| self.movements[index].samples.start <= last)
            .find(|&index| along(self.movements[index].shift, step.shift()).abs() >= least_deg)
    }

    /// The median ratio of the eye's speed to the target's between the saccades: over all, and in each direction.
    pub fn pursuit_gains(&self) -> Vec<(Option<Direction>, f64)> {
        let grid = self.gaze.grid;
        let half = grid.samples(WINDOW_S / 2.0);
        let clearance = grid.samples(CLEARANCE_S);
        let moved = |signals: &Pair<Vec<f64>>, at: usize| {
            less(
                level(signals, at + half..at + 2 * half),
                level(signals, at..at + half),
            )
        };
        let is_clear = |at: usize| {
            let next = self
                .movements
                .partition_point(|movement| movement.samples.end + clearance <= at);
            let has_saccade = self
                .movements
                .get(next)
                .is_some_and(|next| next.samples.start < at + 2 * half + clearance);
            let has_step = self
                .target
                .steps
                .iter()
                .any(|step| (at..at + 2 * half).contains(&step.at));
            !has_saccade && !has_step
        };

        let mut ratios = Vec::new();
        for glide in &self.target.glides {
            let starts = (glide.start + grid.samples(STARTING_S)
                ..glide.end.saturating_sub(2 * half))
                .step_by(half.div_ceil(2));
            let sizes: Vec<f64> = starts
                .clone()
                .map(|at| length(moved(&self.gaze.target, at)))
                .collect();
            let least = LEAST_SPEED_SHARE * quantile(&sizes, 0.9);
            for at in starts.filter(|&at| is_clear(at)) {
                let wanted = moved(&self.gaze.target, at);
                let ratio = along(moved(self.position, at), wanted) / length(wanted);
                if length(wanted) >= least
                    && ratio.is_finite()
                    && self.axes[Direction::of(wanted).axis()]
                {
                    ratios.push((Direction::of(wanted), ratio));
                }
            }
        }
        let gain = |direction: Option<Direction>| {
            let own = ratios
                .iter()
                .filter(|(own, _)| direction.is_none_or(|direction| direction == *own));
            let own: Vec<f64> = own.map(|(_, ratio)| *ratio).collect();
            (own.len() >= FEWEST_WINDOWS).then(|| (direction, median(&own)))
        };
        Direction::AND_ALL.into_iter().filter_map(gain).collect()
    }
}
