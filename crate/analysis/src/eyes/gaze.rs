//! The gaze and its target on one even grid of time. Several files are laid end to end.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Kind;
use rolandic_signal::moments::{mean, median};

use super::settings::Task;
use super::{EyeSettings, channels, target};
use crate::catalogue::Job;
use crate::derivation::Derivation;
use crate::log::Log;
use crate::marked;
use crate::pipeline::Run;

/// About a dozen signals of this length are held at once.
const MOST_SAMPLES: f64 = 8e6;
/// At a lower rate most saccades fall between two samples.
const LOWEST_RATE_HZ: f64 = 25.0;
/// Two files are sampled alike when their rates agree within this share.
const SAME_RATE: f64 = 1e-3;
/// The median size of Gaussian noise, in SDs.
const MEDIAN_IN_SD: f64 = 0.6745;
/// A running median is taken of this many values on either side.
const MEDIAN_POINTS: usize = 50;

/// Horizontal and vertical. Once they are degrees, right and up are positive.
pub type Pair<T> = [T; 2];

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub start_s: f64,
    pub rate_hz: f64,
}

impl Grid {
    /// At least one.
    pub fn samples(self, seconds: f64) -> usize {
        ((seconds * self.rate_hz).round() as usize).max(1)
    }

    pub fn time_s(self, at: usize) -> f64 {
        self.start_s + at as f64 / self.rate_hz
    }

    /// The nearest sample, or the first.
    pub fn index(self, time_s: f64) -> usize {
        ((time_s - self.start_s) * self.rate_hz).round() as usize
    }

    pub fn span_s(self, samples: &Range<usize>) -> Interval {
        Interval::new(self.time_s(samples.start), self.time_s(samples.end))
    }
}

/// What one direction was recorded with.
#[derive(Clone, Debug)]
pub struct Sensor {
    pub name: String,
    pub unit: String,
    pub is_difference: bool,
    /// Otherwise it is a tracker.
    pub is_eog: bool,
    /// None until it is calibrated.
    pub degrees_per_unit: Option<f64>,
}

/// What is unknown is NaN.
pub struct Gaze {
    pub grid: Grid,
    pub sensors: Pair<Option<Sensor>>,
    /// Whether their names gave no direction.
    pub is_guessed: bool,
    /// In the sensors' units. A direction without a sensor is 0.
    pub recorded: Pair<Vec<f64>>,
    /// In degrees.
    pub target: Pair<Vec<f64>>,
    pub tasks: Vec<(Task, Interval)>,
}

fn sensor(derivation: &Derivation, run: &Run) -> Sensor {
    let channel = derivation.active(run);
    Sensor {
        name: derivation.name.clone(),
        unit: channel.unit.clone(),
        is_difference: derivation.is_difference(),
        is_eog: channel.kind == Kind::Eog || channel.unit == "uV",
        degrees_per_unit: channels::degrees_in_unit(channel),
    }
}

impl Gaze {
    pub fn read(job: Job, runs: &[Run], settings: &EyeSettings, log: &mut Log) -> Result<Self> {
        let range_s = settings
            .range_s
            .unwrap_or(Interval::new(0.0, f64::INFINITY));
        let chosen: Vec<Pair<Option<Derivation>>> = runs
            .iter()
            .map(|run| channels::choose(run, target::has_markers(run), settings, log))
            .collect::<Result<_>>()?;
        let rate_hz = common_rate_hz(runs, &chosen)?;
        let grid = Grid {
            start_s: range_s.start,
            rate_hz,
        };

        // A second that is unknown parts the files.
        let mut starts_s = vec![0.0];
        for run in runs {
            starts_s.push(starts_s[run.index] + run.duration_s().ceil() + 1.0);
        }
        let last = runs.len() - 1;
        let end_s = range_s.end.min(starts_s[last] + runs[last].duration_s());
        if (end_s - grid.start_s) * rate_hz > MOST_SAMPLES {
            return Err(Error::over_limit(format!(
                "The recording is too long to analyse at once. Choose at most {:.0} s of it under \"Time range\".",
                (MOST_SAMPLES / rate_hz).floor()
            )));
        }
        let length = grid.index(end_s);
        let mut gaze = Self {
            grid,
            sensors: chosen[0]
                .each_ref()
                .map(|own| own.as_ref().map(|own| sensor(own, &runs[0]))),
            recorded: chosen[0]
                .each_ref()
                .map(|own| vec![if own.is_some() { f64::NAN } else { 0.0 }; length]),
            target: [vec![f64::NAN; length], vec![f64::NAN; length]],
            tasks: Vec::new(),
            is_guessed: channels::is_guessed(&runs[0], settings),
        };
        for (run, derivations) in runs.iter().zip(&chosen) {
            let start_s = starts_s[run.index];
            let own_grid = Grid {
                start_s: grid.start_s - start_s,
                rate_hz,
            };
            let own_s = Interval::new(
                own_grid.start_s.max(0.0),
                (end_s - start_s).min(run.duration_s()),
            );
            if own_s.end <= own_s.start {
                continue;
            }
            for (derivation, values) in derivations.iter().zip(&mut gaze.recorded) {
                if let Some(derivation) = derivation {
                    lay(derivation, run, own_s, own_grid, values)?;
                }
            }
            let samples =
                own_grid.index(own_s.start).min(length)..own_grid.index(own_s.end).min(length);
            let place = target::Place {
                grid: own_grid,
                samples,
            };
            target::read(
                run,
                job.runs[run.index],
                &place,
                settings,
                &mut gaze.target,
                log,
            )?;
            for span in marked::spans(run, &settings.condition_spans_s, start_s) {
                gaze.tasks
                    .extend(Task::of_word(&span.name).map(|task| (task, span.span_s)));
            }
            if runs.len() > 1 {
                log.did(format!(
                    "{} begins at {start_s:.0} s of the examination.",
                    run.name()
                ));
            }
        }
        Ok(gaze)
    }

    pub fn len(&self) -> usize {
        self.recorded[0].len()
    }

    pub fn is_known(&self, at: usize) -> bool {
        self.recorded.iter().all(|values| !values[at].is_nan())
    }

    pub fn has_eog(&self) -> bool {
        self.sensors.iter().flatten().any(|sensor| sensor.is_eog)
    }

    pub fn has_task(&self, wanted: Task) -> bool {
        self.tasks.iter().any(|(task, _)| *task == wanted)
    }

    pub fn is_during(&self, wanted: Task, time_s: f64) -> bool {
        self.tasks
            .iter()
            .any(|(task, span_s)| *task == wanted && span_s.holds(time_s))
    }
}

/// Nothing is computed across a join, so the first sample after one stays unknown.
fn lay(
    derivation: &Derivation,
    run: &Run,
    span_s: Interval,
    grid: Grid,
    values: &mut [f64],
) -> Result<()> {
    for stretch in derivation.read(run, span_s)?.list {
        let first = grid.index(stretch.start_s);
        let is_joined = first > 0 && values.get(first - 1).is_some_and(|before| !before.is_nan());
        let places = values.iter_mut().skip(first).zip(&stretch.rows[0]);
        for (place, value) in places.skip(usize::from(is_joined)) {
            *place = *value;
        }
    }
    Ok(())
}

fn common_rate_hz(runs: &[Run], chosen: &[Pair<Option<Derivation>>]) -> Result<f64> {
    let units = |run: &Run| {
        chosen[run.index]
            .each_ref()
            .map(|own| Some(own.as_ref()?.active(run).unit.clone()))
    };
    let mut rates_hz = Vec::new();
    for run in runs {
        if units(run) != units(&runs[0]) {
            let message = format!(
                "{} and {} do not hold the same directions of gaze in the same units. Analyse them one by one.",
                runs[0].name(),
                run.name()
            );
            return Err(Error::new(Code::RunsDiffer, message));
        }
        rates_hz.extend(
            chosen[run.index]
                .iter()
                .flatten()
                .map(|own| own.active(run).rate_hz()),
        );
    }
    let rate_hz = rates_hz[0];
    if let Some(&other_hz) = rates_hz
        .iter()
        .find(|other_hz| (*other_hz / rate_hz - 1.0).abs() > SAME_RATE)
    {
        let message = format!(
            "The gaze is sampled at {} Hz and at {} Hz. Choose channels and files of one rate.",
            brief(rate_hz),
            brief(other_hz)
        );
        return Err(Error::new(Code::MixedRates, message));
    }
    if rate_hz < LOWEST_RATE_HZ {
        let message = format!(
            "The gaze is sampled at {} Hz. Finding saccades takes {LOWEST_RATE_HZ} Hz, and their speed 200 Hz.",
            brief(rate_hz)
        );
        return Err(Error::new(Code::RateTooLow, message));
    }
    Ok(rate_hz)
}

pub fn length(vector: Pair<f64>) -> f64 {
    vector[0].hypot(vector[1])
}

/// The part of `vector` that points along `direction`.
pub fn along(vector: Pair<f64>, direction: Pair<f64>) -> f64 {
    (vector[0] * direction[0] + vector[1] * direction[1]) / length(direction)
}

pub fn less(a: Pair<f64>, b: Pair<f64>) -> Pair<f64> {
    [a[0] - b[0], a[1] - b[1]]
}

pub fn sample(signals: &Pair<Vec<f64>>, at: usize) -> Pair<f64> {
    [signals[0][at], signals[1][at]]
}

/// The mean over `samples`. It is NaN if one of them is unknown or lies beyond the end.
pub fn level(signals: &Pair<Vec<f64>>, samples: Range<usize>) -> Pair<f64> {
    signals
        .each_ref()
        .map(|values| values.get(samples.clone()).map_or(f64::NAN, mean))
}

fn known(values: &[f64], step: usize) -> Vec<f64> {
    values
        .iter()
        .copied()
        .step_by(step)
        .filter(|value| !value.is_nan())
        .collect()
}

/// The SD of the noise in values that lie around zero, which saccades and blinks do not raise.
pub fn robust_sd(values: &[f64]) -> f64 {
    let sizes: Vec<f64> = known(values, 1).into_iter().map(f64::abs).collect();
    median(&sizes) / MEDIAN_IN_SD
}

/// The median of what is known within `reach` samples of each. It is renewed a hundred times in that window.
pub fn running_median(values: &[f64], reach: usize) -> Vec<f64> {
    let step = reach.div_ceil(MEDIAN_POINTS).max(1);
    let mut medians = vec![f64::NAN; values.len()];
    for (index, part) in medians.chunks_mut(step).enumerate() {
        let middle = index * step + step / 2;
        let around = middle.saturating_sub(reach)..values.len().min(middle + reach + 1);
        part.fill(median(&known(&values[around], step)));
    }
    medians
}
