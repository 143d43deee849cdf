//! From the EOG's microvolts to degrees, and whether it holds a steady gaze at all.

use rolandic_common::text::{brief, significant, unit_symbol};
use rolandic_common::{Code, Error, Result};
use rolandic_signal::moments::{line_fit, median};
use rolandic_signal::slope::{Order, slopes};

use super::gaze::{Gaze, Pair, length, level, robust_sd};
use super::saccades::{FINE_REACH_S, Movement};
use super::settings::{Amplifier, Task};
use super::target::Target;
use super::{AXES, EyeSettings};
use crate::Finding;
use crate::log::Log;

/// The EOG gives 10 to 20 µV for each degree. Without a calibration, this only sets the least size of a saccade or blink.
const USUAL_UV_PER_DEGREE: f64 = 15.0;
/// A signal in any other unit is scaled until its velocity has this noise, in degrees a second. The noise alone then
/// sets the thresholds.
const USUAL_NOISE: f64 = 5.0;
/// A calibration takes this many steps of this size, whose results agree within this share.
const FEWEST_STEPS: usize = 3;
const LARGE_DEG: f64 = 5.0;
const MOST_SCATTER: f64 = 0.25;
/// The gaze is read over this time: before a step, and before the next one or the end of the longest hold.
const LEVEL_S: f64 = 0.25;
const LONGEST_HOLD_S: f64 = 2.0;
/// After a large saccade and its correction, the held gaze is read at these two times.
const EARLY_S: f64 = 0.35;
const LATE_S: f64 = 0.85;
const FEWEST_HOLDS: usize = 5;
/// A held gaze that loses more than this share a second has passed a high-pass filter, at 0.01 Hz or more.
const LEAST_DECAY: f64 = 0.06;
/// With a shorter time constant, pursuit at 0.2 Hz loses over 2% of its gain.
const PURSUIT_NEEDS_S: f64 = 5.0;

/// The high-pass filter of an AC-coupled amplifier.
#[derive(Clone, Copy, Debug)]
pub struct Decay {
    /// None if the user only says that there is one.
    pub time_constant_s: Option<f64>,
}

impl Decay {
    pub fn spoils_pursuit(&self) -> bool {
        self.time_constant_s
            .is_none_or(|seconds| seconds < PURSUIT_NEEDS_S)
    }
}

/// The degrees in a unit of each direction, or a usual value where that is not known.
pub fn scales(gaze: &Gaze) -> Pair<f64> {
    std::array::from_fn(|axis| {
        let Some(sensor) = &gaze.sensors[axis] else {
            return 0.0;
        };
        if let Some(degrees) = sensor.degrees_per_unit {
            return degrees;
        }
        if sensor.unit == "uV" {
            return 1.0 / USUAL_UV_PER_DEGREE;
        }
        let steps = slopes(
            &gaze.recorded[axis],
            gaze.grid.samples(FINE_REACH_S),
            Order::Quadratic,
        );
        Some(USUAL_NOISE / (robust_sd(&steps) * gaze.grid.rate_hz))
            .filter(|scale| scale.is_finite())
            .unwrap_or(1.0)
    })
}

pub fn scaled(gaze: &Gaze, scales: Pair<f64>) -> Pair<Vec<f64>> {
    std::array::from_fn(|axis| {
        gaze.recorded[axis]
            .iter()
            .map(|value| value * scales[axis])
            .collect()
    })
}

/// Takes the calibrations that the user has typed.
pub fn take_given(gaze: &mut Gaze, settings: &EyeSettings, log: &mut Log) -> Result<()> {
    let given = [settings.horizontal_per_degree, settings.vertical_per_degree];
    for ((sensor, per_degree), axis) in gaze.sensors.iter_mut().zip(given).zip(AXES) {
        let Some(sensor) = sensor else { continue };
        match per_degree {
            Some(0.0) => {
                return Err(Error::setting(
                    &format!("{axis}_per_degree"),
                    "cannot be 0.",
                ));
            }
            Some(per_degree) => {
                sensor.degrees_per_unit = Some(1.0 / per_degree);
                log.did(format!(
                    "The {axis} gaze is {}, at {} of its units for each degree, as stated.",
                    sensor.name,
                    brief(per_degree)
                ));
            }
            None if sensor.degrees_per_unit.is_some() => log.did(format!(
                "The {axis} gaze is {}, with positive values taken as {}.",
                sensor.name,
                if axis == AXES[0] { "right" } else { "up" }
            )),
            None => log.did(format!("The {axis} gaze is {}.", sensor.name)),
        }
    }
    Ok(())
}

/// Behind a high-pass, a held gaze drifts back in proportion to its distance from the resting level. In gaze-evoked
/// nystagmus it drifts too, but the quick phases restore it.
pub fn decay(
    gaze: &Gaze,
    position: &Pair<Vec<f64>>,
    movements: &[Movement],
    settings: &EyeSettings,
) -> Finding<Decay> {
    match settings.amplifier {
        Amplifier::Direct => return Finding::Absent(()),
        Amplifier::Alternating => {
            return Finding::Present(Decay {
                time_constant_s: None,
            });
        }
        Amplifier::Automatic => {}
    }
    let axis = usize::from(gaze.sensors[0].is_none());
    let [early, late, width] = [EARLY_S, LATE_S, LEVEL_S].map(|seconds| gaze.grid.samples(seconds));
    let large: Vec<&Movement> = movements
        .iter()
        .filter(|found| length(found.shift) >= LARGE_DEG)
        .collect();
    let mut holds = Vec::new();
    for (nth, saccade) in large.iter().enumerate() {
        let end = saccade.samples.end;
        let is_held = large
            .get(nth + 1)
            .is_none_or(|next| next.samples.start > end + late + width);
        let [first, second] =
            [early, late].map(|after| level(position, end + after..end + after + width)[axis]);
        if is_held && saccade.shift[axis].abs() >= LARGE_DEG && !(second - first).is_nan() {
            holds.push((first, second - first));
        }
    }

    let unknown = Finding::Undecided("the gaze is too seldom held to one side".into());
    if holds.len() < FEWEST_HOLDS {
        return unknown;
    }
    let fit = line_fit(holds.iter().copied());
    let least = LEAST_DECAY * (LATE_S - EARLY_S);
    if -fit.slope > least.max(3.0 * fit.error) {
        let kept = (1.0 + fit.slope).max(0.01);
        return Finding::Present(Decay {
            time_constant_s: Some((EARLY_S - LATE_S) / kept.ln()),
        });
    }
    if -fit.slope + 2.0 * fit.error < 2.0 * least {
        return Finding::Absent(());
    }
    unknown
}

/// What the first look at the EOG found, on the usual scale.
pub struct FirstLook<'a> {
    pub scales: Pair<f64>,
    pub movements: &'a [Movement],
    pub is_decaying: bool,
}

/// For each large step of the calibration on one axis, the recorded change for each degree.
fn changes_per_degree(gaze: &Gaze, target: &Target, look: &FirstLook, axis: usize) -> Vec<f64> {
    let grid = gaze.grid;
    let width = grid.samples(LEVEL_S);
    let before = |at: usize| level(&gaze.recorded, at.saturating_sub(width)..at)[axis];
    let mut changes = Vec::new();
    for (nth, step) in target.steps.iter().enumerate() {
        if step.shift()[axis].abs() < LARGE_DEG
            || !gaze.is_during(Task::Calibration, grid.time_s(step.at))
        {
            continue;
        }
        let next = target.steps.get(nth + 1).map_or(gaze.len(), |next| next.at);
        let end = next.min(step.at + grid.samples(LONGEST_HOLD_S));
        let change = if look.is_decaying {
            // Only the jumps survive the filter.
            let own = look
                .movements
                .iter()
                .filter(|found| (step.at..end).contains(&found.samples.start));
            own.map(|found| found.shift[axis]).sum::<f64>() / look.scales[axis]
        } else {
            before(end) - before(step.at)
        };
        if !change.is_nan() {
            changes.push(change / step.shift()[axis]);
        }
    }
    changes
}

/// By the fixations in the spans that are marked as calibration.
pub fn calibrate(gaze: &mut Gaze, target: &Target, look: &FirstLook, log: &mut Log) {
    for (axis, word) in AXES.into_iter().enumerate() {
        let changes = changes_per_degree(gaze, target, look, axis);
        let Some(sensor) = gaze.sensors[axis]
            .as_mut()
            .filter(|sensor| sensor.degrees_per_unit.is_none())
        else {
            continue;
        };
        if changes.is_empty() {
            continue;
        }
        let per_degree = median(&changes);
        let errors: Vec<f64> = changes
            .iter()
            .map(|change| (change / per_degree - 1.0).abs())
            .collect();
        if changes.len() >= FEWEST_STEPS && median(&errors) <= MOST_SCATTER {
            sensor.degrees_per_unit = Some(1.0 / per_degree);
            log.did(format!(
                "{} fixations of the target calibrated {} at {} {} for each degree.",
                changes.len(),
                sensor.name,
                significant(per_degree, 3),
                unit_symbol(&sensor.unit)
            ));
        } else {
            let message = format!(
                "The {word} calibration failed: {} did not follow at least {FEWEST_STEPS} steps of the target alike.",
                sensor.name
            );
            log.warn(Code::Uncalibrated, message);
        }
    }
}
