//! Fills the short holes that premature beats leave among the normal intervals, for the spectrum alone.
//!
//! A spline cuts across a breath there, which moves power from HF into LF. The intervals that an autoregressive model
//! finds least surprising go on with the rhythm instead (Janssen, Veldhuis and Vries 1986).

use ndarray::{Array1, Array2, s};
use rolandic_signal::components::pseudo_inverse;
use rolandic_signal::moments::{lacks_any, mean};

use super::RrInterval;

/// The beats that the model looks back on: about one cycle of the LF rhythm.
const ORDER: usize = 12;
/// A hole of more intervals than this is left as it is.
const MOST_MISSING: usize = 3;
/// The model needs this many whole runs of its length.
const FEWEST_RUNS: usize = 4 * ORDER;
/// Directions of the model with less than this share of the largest variance are rounding.
const LEAST_VARIANCE_SHARE: f64 = 1e-9;
/// Missing neighbours depend on one another, and are settled in turn this often.
const SWEEPS: usize = 100;

fn missing_between(before: &RrInterval, next: &RrInterval) -> usize {
    let lost_ms = 1000.0 * (next.start_s() - before.end_s);
    (2.0 * lost_ms / (before.ms + next.ms)).round() as usize
}

/// How much each neighbour, from 0 to [`ORDER`] places away, counts in the model's squared error. `values` have no
/// mean, and are NaN where they are missing.
fn error_weights(values: &[f64]) -> Option<Vec<f64>> {
    let mut products = Array2::<f64>::zeros((ORDER + 1, ORDER + 1));
    let mut runs = 0;
    for run in values.windows(ORDER + 1).filter(|run| !lacks_any(run)) {
        for ((row, column), sum) in products.indexed_iter_mut() {
            *sum += run[row] * run[column];
        }
        runs += 1;
    }
    if runs < FEWEST_RUNS {
        return None;
    }
    let of_past = products.slice(s![..ORDER, ..ORDER]).to_owned();
    let prediction: Array1<f64> =
        pseudo_inverse(&of_past, LEAST_VARIANCE_SHARE).dot(&products.slice(s![..ORDER, ORDER]));
    let error: Vec<f64> = prediction
        .iter()
        .map(|weight| -weight)
        .chain([1.0])
        .collect();
    let at_lag = |lag: usize| error.iter().zip(&error[lag..]).map(|(a, b)| a * b).sum();
    Some((0..=ORDER).map(at_lag).collect())
}

/// `stretch` has only short holes. Those too near to its ends stay open.
fn filled_stretch(stretch: &[RrInterval]) -> Vec<RrInterval> {
    let mut all = vec![stretch[0]];
    for pair in stretch.windows(2) {
        let missing = missing_between(&pair[0], &pair[1]);
        let step_s = (pair[1].start_s() - pair[0].end_s) / missing as f64;
        all.extend((1..=missing).map(|nth| RrInterval {
            end_s: pair[0].end_s + nth as f64 * step_s,
            ms: f64::NAN,
            ..pair[0]
        }));
        all.push(pair[1]);
    }
    let level_ms = mean(&stretch.iter().map(|known| known.ms).collect::<Vec<_>>());
    let mut values: Vec<f64> = all.iter().map(|one| one.ms - level_ms).collect();
    let inner = ORDER..values.len().saturating_sub(ORDER);
    let holes: Vec<usize> = inner.filter(|&at| values[at].is_nan()).collect();
    if holes.is_empty() {
        return stretch.to_vec();
    }
    let Some(weights) = error_weights(&values) else {
        return stretch.to_vec();
    };

    for value in values.iter_mut().filter(|value| value.is_nan()) {
        *value = 0.0;
    }
    for _ in 0..SWEEPS {
        for &at in &holes {
            let pull = |lag: usize| weights[lag] * (values[at - lag] + values[at + lag]);
            values[at] = -(1..=ORDER).map(pull).sum::<f64>() / weights[0];
        }
    }
    for at in holes {
        all[at].ms = level_ms + values[at];
    }
    all.retain(|one| one.ms.is_finite());
    all
}

/// The `normal` intervals, with stand-ins in their short holes.
pub fn filled(normal: &[RrInterval]) -> Vec<RrInterval> {
    let stretches = normal.chunk_by(|before, next| missing_between(before, next) <= MOST_MISSING);
    stretches.flat_map(filled_stretch).collect()
}
