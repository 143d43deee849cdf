//! What disturbs a steady gaze: jerk nystagmus and square-wave jerks.

use rolandic_common::settings::Interval;
use rolandic_signal::moments::median;

use super::Direction;
use super::gaze::{along, length, less, level};
use super::saccades::Movement;
use super::settings::Task;
use super::tasks::Seen;
use crate::pipeline::ranges_where;

/// For this long after a step of the target, saccades belong to that.
const SETTLING_S: f64 = 0.8;
/// A slow phase lasts this long. It is read at this distance from the quick phases.
const SLOW_PHASES_S: Interval = Interval::new(0.08, 1.5);
const CLEARANCE_S: f64 = 0.01;
/// It undoes about as much as the quick phase does: within this factor.
const UNDONE_RATIO: f64 = 2.5;
/// Quick phases point the same way when the cosine between them exceeds this.
const SAME_WAY: f64 = 0.7;
/// Nystagmus has this many slow phases in a row. Fewer are met at the end of any wide gaze.
const FEWEST_BEATS: usize = 5;
/// The two saccades of a square-wave jerk are at most this large, within this time, and alike within this factor.
const LARGEST_JERK_DEG: f64 = 5.0;
const JERK_S: f64 = 0.4;
const JERK_RATIO: f64 = 2.0;

/// The beats of a jerk nystagmus in one direction.
#[derive(Clone, Debug)]
pub struct Beating {
    /// Of the quick phases. None without a calibration, like the velocity.
    pub direction: Option<Direction>,
    /// In degrees a second.
    pub slow_phase_velocity: Option<f64>,
    pub beats_per_s: f64,
    pub spans_s: Vec<Interval>,
}

impl Beating {
    pub fn duration_s(&self) -> f64 {
        self.spans_s
            .iter()
            .map(|span_s| span_s.end - span_s.start)
            .sum()
    }
}

pub struct Jerks {
    pub count: usize,
    pub per_minute: f64,
    /// Whether the patient had something to look at. In free viewing, such pairs are only glances.
    pub is_fixating: bool,
}

impl Seen<'_> {
    fn is_at_rest(&self, at: usize) -> bool {
        self.target
            .has_rested(at, self.gaze.grid.samples(SETTLING_S))
    }

    /// The speed of the drift between two quick phases, if they are a beat of nystagmus.
    fn slow_phase(&self, before: &Movement, next: &Movement) -> Option<f64> {
        let grid = self.gaze.grid;
        let between = before.samples.end..next.samples.start;
        let between_s = between.len() as f64 / grid.rate_hz;
        let clearance = grid.samples(CLEARANCE_S);
        let half = between.len().checked_sub(2 * clearance)? / 2;
        let middle = between.start + clearance + half;
        let drift = less(
            level(self.position, middle..middle + half),
            level(self.position, middle - half..middle),
        );
        let speed = -along(drift, next.shift) * grid.rate_hz / half as f64;

        let undone = speed * between_s / length(next.shift);
        let is_beat = SLOW_PHASES_S.reaches(between_s)
            && along(before.shift, next.shift) > SAME_WAY * length(before.shift)
            && (1.0 / UNDONE_RATIO..=UNDONE_RATIO).contains(&undone)
            && self.is_at_rest(between.start)
            && self.is_at_rest(between.end);
        is_beat.then_some(speed)
    }

    /// The longest first.
    pub fn nystagmus(&self) -> Vec<Beating> {
        let movements = self.movements;
        let speeds: Vec<Option<f64>> = movements
            .windows(2)
            .map(|pair| self.slow_phase(&pair[0], &pair[1]))
            .collect();
        let mut trains = ranges_where(speeds.len(), |at| speeds[at].is_some());
        trains.retain(|train| train.len() >= FEWEST_BEATS);

        let mut found = Vec::new();
        for direction in Direction::AND_ALL.into_iter().flatten() {
            let own = trains
                .iter()
                .filter(|train| Direction::of(movements[train.start + 1].shift) == direction);
            let own_speeds: Vec<f64> = own
                .clone()
                .flat_map(|train| speeds[train.clone()].iter().flatten())
                .copied()
                .collect();
            let samples = own.map(|train| {
                movements[train.start].samples.start..movements[train.end].samples.start
            });
            let mut beating = Beating {
                direction: self.is_calibrated.then_some(direction),
                slow_phase_velocity: self.is_calibrated.then(|| median(&own_speeds)),
                beats_per_s: 0.0,
                spans_s: samples
                    .map(|samples| self.gaze.grid.span_s(&samples))
                    .collect(),
            };
            if !own_speeds.is_empty() {
                beating.beats_per_s = own_speeds.len() as f64 / beating.duration_s();
                found.push(beating);
            }
        }
        found.sort_by(|a, b| b.duration_s().total_cmp(&a.duration_s()));
        found
    }

    /// Within the spans marked as fixation, or else wherever no target moves. None if there is no such time.
    pub fn square_wave_jerks(&self) -> Option<Jerks> {
        let grid = self.gaze.grid;
        let is_marked = self.gaze.has_task(Task::Fixation);
        let counts = |at: usize| {
            let is_wanted = !is_marked || self.gaze.is_during(Task::Fixation, grid.time_s(at));
            is_wanted && self.gaze.is_known(at) && self.is_at_rest(at)
        };
        let minutes =
            (0..self.gaze.len()).filter(|&at| counts(at)).count() as f64 / grid.rate_hz / 60.0;
        let is_jerk = |away: &Movement, back: &Movement| {
            let is_small = |movement: &Movement| length(movement.shift) <= LARGEST_JERK_DEG;
            is_small(away)
                && is_small(back)
                && Direction::of(away.shift).axis() == 0
                && -along(back.shift, away.shift) > SAME_WAY * length(back.shift)
                && (1.0 / JERK_RATIO..=JERK_RATIO)
                    .contains(&(length(back.shift) / length(away.shift)))
                && back.samples.start.saturating_sub(away.samples.end) <= grid.samples(JERK_S)
                && counts(away.samples.start)
                && counts(back.samples.start)
        };

        let mut count = 0;
        let mut rest = self.movements;
        while let [away, back, ..] = rest {
            let found = usize::from(is_jerk(away, back));
            count += found;
            rest = &rest[1 + found..];
        }
        (minutes > 0.0).then(|| Jerks {
            count,
            per_minute: count as f64 / minutes,
            is_fixating: is_marked || !self.target.steps.is_empty(),
        })
    }
}
