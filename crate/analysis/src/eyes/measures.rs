//! The medians of the saccades, and their main sequence.

use rolandic_common::settings::Interval;
use rolandic_signal::moments::{median, quantile};
use rolandic_signal::optimize::golden_section;

use super::gaze::length;
use super::saccades::Movement;
use super::tasks::{Answer, Seen, Trial};
use super::{Direction, profile};

/// A lower rate misses the peak of a saccade's speed.
pub const SPEED_RATE_HZ: f64 = 200.0;
/// A median is given of at least this many.
const FEWEST: usize = 3;
/// The main sequence takes this many saccades, the larger of which are this many times the smaller.
const FEWEST_FOR_FIT: usize = 10;
const LEAST_SPREAD: f64 = 1.9;
/// Its plateau is only given if the larger saccades have reached 63% of it.
const CONSTANTS_DEG: Interval = Interval::new(0.2, 100.0);

#[derive(Clone, Debug)]
pub struct Saccade {
    pub span_s: Interval,
    pub duration_ms: f64,
    /// These three are none without a calibration, and the last one also at a low sampling rate.
    pub direction: Option<Direction>,
    pub amplitude_deg: Option<f64>,
    pub peak_velocity: Option<f64>,
}

/// Of the saccades in one direction, or of all.
#[derive(Clone, Debug)]
pub struct Medians {
    pub direction: Option<Direction>,
    pub count: usize,
    pub amplitude_deg: Option<f64>,
    pub duration_ms: Option<f64>,
    pub peak_velocity: Option<f64>,
    pub latency_ms: Option<f64>,
    pub gain: Option<f64>,
}

/// The peak velocity is `plateau · (1 − exp(−amplitude / constant))`.
#[derive(Clone, Copy, Debug)]
pub struct MainSequence {
    /// In degrees a second.
    pub plateau: f64,
    pub constant_deg: f64,
}

#[derive(Clone, Debug)]
pub struct Antisaccades {
    pub answered: usize,
    /// Those whose first saccade went to the target. None without a calibration, which alone tells left from right.
    pub errors: Option<usize>,
    /// Of the correct ones.
    pub latency_ms: Option<f64>,
}

fn median_of(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let values: Vec<f64> = values.flatten().collect();
    (values.len() >= FEWEST).then(|| median(&values))
}

impl Trial {
    /// Its answer, if it was to be looked at and the saccade is not known to have gone the other way.
    pub fn prosaccade(&self) -> Option<&Answer> {
        let answer = self.answer.as_ref()?;
        (!self.is_anti && answer.gain.is_none_or(|gain| gain > 0.0)).then_some(answer)
    }
}

impl Seen<'_> {
    pub fn saccade(&self, movement: &Movement) -> Saccade {
        let grid = self.gaze.grid;
        let has_speed = self.is_calibrated && grid.rate_hz >= SPEED_RATE_HZ - 0.5;
        let peak_velocity =
            has_speed.then(|| profile::peak_speed(self.position, &movement.main) * grid.rate_hz);
        Saccade {
            span_s: grid.span_s(&movement.samples),
            duration_ms: 1000.0 * movement.main.len() as f64 / grid.rate_hz,
            direction: self.is_calibrated.then(|| Direction::of(movement.shift)),
            amplitude_deg: self.is_calibrated.then(|| length(movement.shift)),
            peak_velocity: peak_velocity.filter(|speed| speed.is_finite()),
        }
    }

    /// Of the first saccade to each step of the target, since corrections and catch-up saccades would outnumber those.
    /// None if too few steps were answered.
    pub fn medians_of_answers(&self, trials: &[Trial]) -> Option<Vec<Medians>> {
        let answered = trials.iter().filter_map(|trial| {
            let answer = trial.prosaccade()?;
            // The target tells the direction, also of an uncalibrated saccade.
            let saccade = Saccade {
                direction: Some(trial.direction),
                ..self.saccade(&self.movements[answer.movement])
            };
            Some((saccade, Some(answer)))
        });
        let answered: Vec<_> = answered.collect();
        (answered.len() >= FEWEST).then(|| by_direction(&answered))
    }
}

pub fn medians_of_all(saccades: &[Saccade]) -> Vec<Medians> {
    by_direction(
        &saccades
            .iter()
            .map(|saccade| (saccade.clone(), None))
            .collect::<Vec<_>>(),
    )
}

/// Over all, and then for each direction that has any.
fn by_direction(saccades: &[(Saccade, Option<&Answer>)]) -> Vec<Medians> {
    let medians = |direction: Option<Direction>| {
        let own = || {
            saccades
                .iter()
                .filter(move |(saccade, _)| direction.is_none() || saccade.direction == direction)
        };
        Medians {
            direction,
            count: own().count(),
            amplitude_deg: median_of(own().map(|(saccade, _)| saccade.amplitude_deg)),
            duration_ms: median_of(own().map(|(saccade, _)| Some(saccade.duration_ms))),
            peak_velocity: median_of(own().map(|(saccade, _)| saccade.peak_velocity)),
            latency_ms: median_of(own().map(|(_, answer)| answer.map(|answer| answer.latency_ms))),
            gain: median_of(own().map(|(_, answer)| answer.and_then(|answer| answer.gain))),
        }
    };
    let all = Direction::AND_ALL.into_iter().map(medians);
    all.filter(|medians| medians.direction.is_none() || medians.count > 0)
        .collect()
}

pub fn antisaccades(trials: &[Trial]) -> Option<Antisaccades> {
    let answers: Vec<&Answer> = trials
        .iter()
        .filter(|trial| trial.is_anti)
        .flat_map(|trial| &trial.answer)
        .collect();
    let gains: Option<Vec<f64>> = answers.iter().map(|answer| answer.gain).collect();
    let correct = answers
        .iter()
        .filter(|answer| answer.gain.is_some_and(|gain| gain < 0.0));
    (!answers.is_empty()).then(|| Antisaccades {
        answered: answers.len(),
        errors: gains.map(|gains| gains.iter().filter(|&&gain| gain > 0.0).count()),
        latency_ms: median_of(correct.map(|answer| Some(answer.latency_ms))),
    })
}

impl MainSequence {
    pub fn at(&self, amplitude_deg: f64) -> f64 {
        self.plateau * (1.0 - (-amplitude_deg / self.constant_deg).exp())
    }

    /// By least squares. None if the saccades are too few, too alike, or too small to show where their speed levels off.
    pub fn fit(saccades: &[Saccade]) -> Option<Self> {
        let points = saccades
            .iter()
            .filter_map(|saccade| saccade.amplitude_deg.zip(saccade.peak_velocity));
        let (amplitudes_deg, speeds): (Vec<f64>, Vec<f64>) = points.unzip();
        let large_deg = quantile(&amplitudes_deg, 0.9);
        if speeds.len() < FEWEST_FOR_FIT
            || large_deg < LEAST_SPREAD * quantile(&amplitudes_deg, 0.1)
        {
            return None;
        }
        let points = || amplitudes_deg.iter().zip(&speeds);
        let with = |constant_deg: f64| {
            let unit = Self {
                plateau: 1.0,
                constant_deg,
            };
            let product: f64 = points()
                .map(|(&amplitude_deg, speed)| unit.at(amplitude_deg) * speed)
                .sum();
            let energy: f64 = points()
                .map(|(&amplitude_deg, _)| unit.at(amplitude_deg).powi(2))
                .sum();
            Self {
                plateau: product / energy,
                constant_deg,
            }
        };
        let error = |log_constant: f64| -> f64 {
            let curve = with(log_constant.exp());
            points()
                .map(|(&amplitude_deg, speed)| (speed - curve.at(amplitude_deg)).powi(2))
                .sum()
        };
        let best =
            with(golden_section(error, CONSTANTS_DEG.start.ln(), CONSTANTS_DEG.end.ln()).exp());
        (best.constant_deg <= large_deg).then_some(best)
    }
}
