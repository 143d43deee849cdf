//! The gaze and the target as curves, for the screen.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::median;
use rolandic_signal::peaks::largest;

use super::AXES;
use super::gaze::Grid;
use super::tasks::Seen;
use crate::Curve;

pub const SHOWN_S: f64 = 10.0;
const COLUMNS: usize = 1000;

/// One direction, over seconds.
pub struct Trace {
    /// "Horizontal" or "vertical", and the channel.
    pub axis: &'static str,
    pub channel: String,
    /// `deg`, or the channel's own without a calibration.
    pub unit: String,
    pub gaze: Curve,
    /// Empty without a target, or without degrees to share with it.
    pub target: Curve,
}

pub struct Page {
    pub span_s: Interval,
    pub traces: Vec<Trace>,
}

/// Each column's lowest and highest value.
fn outline(values: &[f64], samples: &Range<usize>, less: f64, grid: Grid) -> Curve {
    let width = samples.len().div_ceil(COLUMNS).max(2);
    let mut points = Vec::new();
    for start in samples.clone().step_by(width) {
        let known = (start..samples.end.min(start + width)).filter(|&at| !values[at].is_nan());
        let [low, high] = [-1.0, 1.0].map(|sign| largest(known.clone(), |at| sign * values[at]));
        let ends = [low.min(high), low.max(high)].into_iter().flatten();
        points.extend(ends.map(|at| (grid.time_s(at), values[at] - less)));
    }
    points.into_iter().collect()
}

impl Seen<'_> {
    /// From `from_s` for `length_s`, or as near to that as the recording allows.
    pub fn page(&self, from_s: f64, length_s: f64) -> Page {
        let gaze = self.gaze;
        let length = gaze.grid.samples(length_s).min(gaze.len());
        let first = gaze.grid.index(from_s).min(gaze.len() - length);
        let samples = first..first + length;
        let mut traces = Vec::new();
        for (axis, sensor) in gaze.sensors.iter().enumerate() {
            let Some(sensor) = sensor else { continue };
            let is_degrees = self.is_calibrated && self.axes[axis];
            let values = if is_degrees {
                &self.position[axis]
            } else {
                &gaze.recorded[axis]
            };
            // The EOG has no zero of its own, and is laid on the target.
            let mut offset = 0.0;
            if is_degrees && sensor.is_eog {
                let errors = samples.clone().map(|at| values[at] - gaze.target[axis][at]);
                let errors: Vec<f64> = errors.filter(|error| !error.is_nan()).collect();
                offset = if errors.is_empty() {
                    0.0
                } else {
                    median(&errors)
                };
            }
            let target = is_degrees.then(|| outline(&gaze.target[axis], &samples, 0.0, gaze.grid));
            traces.push(Trace {
                axis: AXES[axis],
                channel: sensor.name.clone(),
                unit: if is_degrees {
                    "deg".into()
                } else {
                    sensor.unit.clone()
                },
                gaze: outline(values, &samples, offset, gaze.grid),
                target: target.unwrap_or_default(),
            });
        }
        Page {
            span_s: gaze.grid.span_s(&samples),
            traces,
        }
    }
}
