//! Where the target was: from channels, or from the markers that the Record screen stores.

use std::f64::consts::TAU;
use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::number;
use rolandic_common::{Code, Result};
use rolandic_recording::Recording;

use super::gaze::{Gaze, Grid, Pair, length, less, sample};
use super::{EyeSettings, channels};
use crate::log::Log;
use crate::pipeline::{Run, ranges_where};

/// `Target/x=10 y=0` puts it there until the next one, and `Target/off` takes it away.
const PLACE_EVENT: &str = "Target/";
/// `Pursuit/x=15 y=0 hz=0.25` swings it that far to either side, as a sine, for the event's duration.
const SWING_EVENT: &str = "Pursuit/";
/// A step is at least this large, and faster than anything that is pursued.
const LEAST_STEP_DEG: f64 = 1.0;
const LEAST_STEP_SPEED: f64 = 100.0;
/// The target glides when it moves at this many degrees a second, over this time on either side.
const LEAST_GLIDE_SPEED: f64 = 2.0;
const GLIDE_REACH_S: f64 = 0.05;
/// A glide lasts at least this long, and goes on through a shorter halt, as at a turn.
const SHORTEST_GLIDE_S: f64 = 0.5;

/// Where a run lies on the examination's grid.
pub struct Place {
    /// In the run's own times.
    pub grid: Grid,
    pub samples: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The first sample with a new position.
    pub at: usize,
    pub from: Pair<f64>,
    pub to: Pair<f64>,
}

impl Step {
    pub fn shift(&self) -> Pair<f64> {
        less(self.to, self.from)
    }
}

pub struct Target {
    pub steps: Vec<Step>,
    /// The samples in which it is to be pursued.
    pub glides: Vec<Range<usize>>,
}

/// The number after `key=`.
fn stated(label: &str, key: &str) -> Option<f64> {
    let value = |word: &str| number(word.strip_prefix(key)?.strip_prefix('=')?);
    label.split(['/', ' ']).find_map(value)
}

pub fn has_markers(run: &Run) -> bool {
    let is_place = |label: &str| label.starts_with(PLACE_EVENT) && stated(label, "x").is_some();
    run.stimuli()
        .list
        .iter()
        .any(|event| is_place(&event.label))
}

/// Writes the positions of one run into `target`.
pub fn read(
    run: &Run,
    recording: &Recording,
    place: &Place,
    settings: &EyeSettings,
    target: &mut Pair<Vec<f64>>,
    log: &mut Log,
) -> Result<()> {
    let given = [&settings.target_horizontal, &settings.target_vertical];
    let mut indices = channels::target_by_name(recording.channels());
    for (index, name) in indices
        .iter_mut()
        .zip(given)
        .filter(|(_, name)| !name.is_empty())
    {
        *index = Some(recording.labels().require(name)?);
    }
    let mut angles = [None, None];
    for (angle, index) in angles.iter_mut().zip(indices) {
        let Some(index) = index else { continue };
        let channel = &recording.channels()[index];
        *angle = channels::degrees_in_unit(channel).map(|degrees| (index, degrees));
        if angle.is_none() {
            let message = format!(
                "{} is not in degrees, and was not taken for the target's position.",
                channel.name
            );
            log.warn(Code::NoTarget, message);
        }
    }
    if angles == [None, None] {
        of_markers(run, place, target);
        return Ok(());
    }
    for (values, angle) in target.iter_mut().zip(angles) {
        match angle {
            Some((index, degrees)) => {
                of_channel(recording, index, degrees, place, values)?;
                log.did(format!(
                    "{} gave the target's position.",
                    recording.channels()[index].name
                ));
            }
            None => values[place.samples.clone()].fill(0.0),
        }
    }
    Ok(())
}

/// It is read from the file itself: a target holds one value for seconds, which in a signal would be a dropout.
fn of_channel(
    recording: &Recording,
    index: usize,
    degrees: f64,
    place: &Place,
    values: &mut [f64],
) -> Result<()> {
    let clock = &recording.channels()[index].clock;
    for (segment, stored) in clock.within(place.grid.span_s(&place.samples)) {
        let own = Grid {
            start_s: clock.time_s(segment, stored.start),
            rate_hz: clock.rate_hz,
        };
        let read = recording.read(&[index], stored)?.concat();
        let held_s = Interval::new(own.start_s, own.time_s(read.len()));
        let end = place.grid.index(held_s.end).min(place.samples.end);
        for (at, value) in values
            .iter_mut()
            .enumerate()
            .take(end)
            .skip(place.grid.index(held_s.start))
        {
            *value = read
                .get(own.index(place.grid.time_s(at)))
                .map_or(f64::NAN, |read| degrees * read);
        }
    }
    Ok(())
}

fn of_markers(run: &Run, place: &Place, target: &mut Pair<Vec<f64>>) {
    let index = |time_s: f64| {
        place
            .grid
            .index(time_s)
            .clamp(place.samples.start, place.samples.end)
    };
    let position = |label: &str| ["x", "y"].map(|axis| stated(label, axis).unwrap_or(f64::NAN));
    let events = &run.stimuli().list;

    let places: Vec<_> = events
        .iter()
        .filter(|event| event.label.starts_with(PLACE_EVENT))
        .collect();
    for (nth, event) in places.iter().enumerate() {
        let end = places
            .get(nth + 1)
            .map_or(place.samples.end, |next| index(next.onset_s));
        for (values, degrees) in target.iter_mut().zip(position(&event.label)) {
            values[index(event.onset_s)..end].fill(degrees);
        }
    }
    for event in events
        .iter()
        .filter(|event| event.label.starts_with(SWING_EVENT))
    {
        let Some(hz) = stated(&event.label, "hz") else {
            continue;
        };
        let first = index(event.onset_s);
        let end = index(event.onset_s + event.duration_s).max(first);
        for (values, degrees) in target.iter_mut().zip(position(&event.label)) {
            for (at, value) in (first..).zip(&mut values[first..end]) {
                *value = degrees * (TAU * hz * (place.grid.time_s(at) - event.onset_s)).sin();
            }
        }
    }
}

impl Target {
    pub fn of(gaze: &Gaze) -> Self {
        let Gaze { grid, target, .. } = gaze;
        let least_deg = LEAST_STEP_DEG.max(LEAST_STEP_SPEED / grid.rate_hz);
        let moved_deg =
            |from: usize, to: usize| length(less(sample(target, to), sample(target, from)));
        let jumps = ranges_where(gaze.len(), |at| {
            at > 0 && moved_deg(at - 1, at) >= least_deg
        });
        let step = |jump: Range<usize>| Step {
            at: jump.start,
            from: sample(target, jump.start - 1),
            to: sample(target, jump.end - 1),
        };

        // A step moves it on one side of a sample only.
        let reach = grid.samples(GLIDE_REACH_S);
        let is_gliding = |at: usize| {
            let is_moving = |from: usize| {
                moved_deg(from, from + reach) * grid.rate_hz / reach as f64 > LEAST_GLIDE_SPEED
            };
            at >= reach && at + reach < gaze.len() && is_moving(at - reach) && is_moving(at)
        };
        let shortest = grid.samples(SHORTEST_GLIDE_S);
        let mut glides = ranges_where(gaze.len(), is_gliding);
        glides.dedup_by(|later, earlier| {
            let goes_on = later.start - earlier.end < shortest;
            if goes_on {
                earlier.end = later.end;
            }
            goes_on
        });
        glides.retain(|glide| glide.len() >= shortest);
        Self {
            steps: jumps.into_iter().map(step).collect(),
            glides,
        }
    }

    pub fn is_gliding(&self, at: usize) -> bool {
        let next = self.glides.partition_point(|glide| glide.end <= at);
        self.glides
            .get(next)
            .is_some_and(|glide| glide.contains(&at))
    }

    /// Whether it neither glides at the sample `at`, nor has stepped in the `samples` before.
    pub fn has_rested(&self, at: usize, samples: usize) -> bool {
        let last = self.steps[..self.steps.partition_point(|step| step.at <= at)].last();
        !self.is_gliding(at) && last.is_none_or(|step| at - step.at > samples)
    }
}
