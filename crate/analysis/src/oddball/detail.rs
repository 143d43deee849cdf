//! The curves that let a reader check the average: its errors, its single trials, its parts and its eye correction.

use ndarray::s;
use rolandic_signal::moments::rms;
use rolandic_signal::peaks::largest;

use super::montage::Montage;
use super::pool::Pool;
use super::waves::{Waves, average, errors, student_reach};
use super::{Detail, Part, Role, SingleTrial};
use crate::{ChannelCurve, Curve};

/// The most trials that are drawn one by one, and the most points in each.
const MOST_TRIALS: usize = 200;
const MOST_POINTS: usize = 250;

fn paired(first: &[f64], second: &[f64], combine: fn(f64, f64) -> f64) -> Vec<f64> {
    first
        .iter()
        .zip(second)
        .map(|(&a, &b)| combine(a, b))
        .collect()
}

pub fn of_channel(pool: &Pool, row: usize) -> Detail {
    let waves = pool.waves(row);
    let target_errors = errors(&waves.targets);
    let standard_errors = errors(&waves.standards);
    let difference = paired(
        &average(&waves.targets),
        &average(&waves.standards),
        |a, b| a - b,
    );
    let difference_errors = paired(&target_errors, &standard_errors, f64::hypot);
    let with_standards = |values: &[f64]| waves.has_standards().then(|| waves.curve(values));
    let (single_trials, presses) = single_trials(pool, &waves);
    Detail {
        band_errors: student_reach(waves.targets.nrows() - 1),
        target_error: waves.curve(&target_errors),
        standard_error: with_standards(&standard_errors),
        difference: with_standards(&difference),
        difference_error: with_standards(&difference_errors),
        single_trials,
        presses,
        repeats: repeats(pool, &waves),
    }
}

/// The targets by rising reaction time, and their ranks over those times.
fn single_trials(pool: &Pool, waves: &Waves) -> (Vec<SingleTrial>, Curve) {
    let targets = pool.kept(Role::Target);
    let reactions_ms: Vec<f64> = targets
        .map(|target| target.reaction_ms.unwrap_or(f64::NAN))
        .collect();
    let mut order: Vec<usize> = (0..reactions_ms.len()).collect();
    order.sort_by(|&a, &b| reactions_ms[a].total_cmp(&reactions_ms[b]));

    let mut trials = Vec::new();
    let mut presses = Vec::new();
    for (rank, &trial) in (1..).zip(&order).step_by(order.len().div_ceil(MOST_TRIALS)) {
        let points = waves.times_ms.iter().zip(waves.targets.row(trial));
        let thinned = points.step_by(waves.times_ms.len().div_ceil(MOST_POINTS));
        let wave = thinned.map(|(&time_ms, &value)| (time_ms, value)).collect();
        trials.push(SingleTrial { rank, wave });
        presses.push((reactions_ms[trial], rank as f64));
    }
    (trials, presses.into_iter().collect())
}

/// The average of each run, or else of each half.
fn repeats(pool: &Pool, waves: &Waves) -> Vec<(Part, Curve)> {
    let count = waves.targets.nrows();
    let parts = if pool.runs.len() > 1 {
        let runs = pool.runs.iter();
        runs.map(|run| {
            (
                Part::Run(run.run.unwrap_or(0)),
                run.kept(Role::Target).count(),
            )
        })
        .collect()
    } else {
        vec![
            (Part::FirstHalf, count / 2),
            (Part::SecondHalf, count.div_ceil(2)),
        ]
    };
    let mut repeats = Vec::new();
    let mut first = 0;
    for (part, count) in parts {
        if count > 0 {
            let own = waves.targets.slice(s![first..first + count, ..]).to_owned();
            repeats.push((part, waves.curve(&average(&own))));
        }
        first += count;
    }
    repeats
}

/// The targets' average before the eye correction, in the leading row and in the other one that it changed most.
pub fn uncorrected(pool: &Pool, montage: &Montage, leading: usize) -> Vec<ChannelCurve> {
    if montage.eyes.is_empty() {
        return Vec::new();
    }
    let taken = |row: usize| average(&pool.eye_shares(row));
    let others = montage.eeg.iter().copied().filter(|&row| row != leading);
    let most_changed = largest(others, |row| rms(&taken(row)));
    let before = |row: usize| {
        let wave = paired(&average(&pool.waves(row).targets), &taken(row), |a, b| {
            a + b
        });
        ChannelCurve::new(montage.leads.name(row), pool.times_ms(), &wave)
    };
    [leading]
        .into_iter()
        .chain(most_changed)
        .map(before)
        .collect()
}
