//! Bringing a sensor to milli-g.

use rolandic_signal::moments::{mean, median, quantile};

use super::TremorSettings;
use super::reading::Signal;
use super::roles::{self, MOST_AXES};
use crate::pipeline::Stretches;

pub const MILLI_G: &str = "milli-g";
/// Tremor averages out over this long, and the hand hardly turns.
const LEVEL_S: f64 = 1.0;
const FEWEST_LEVELS: usize = 4;
/// However a hand is held, gravity is as long. The quartiles of its length lie within this share of it.
const STEADY_SHARE: f64 = 0.05;

/// The length of the steady vector in three unfiltered axes. An offset of the converter looks the same, so it is only
/// ever offered as a calibration.
pub fn gravity(recorded: &Stretches) -> Option<f64> {
    let length = (LEVEL_S * recorded.rate_hz).round() as usize;
    let mut lengths = Vec::new();
    let mut swings = Vec::new();
    for stretch in recorded
        .list
        .iter()
        .filter(|stretch| stretch.rows.len() == MOST_AXES)
    {
        for start in (0..stretch.len() / length).map(|block| block * length) {
            let blocks = || stretch.rows.iter().map(|row| &row[start..start + length]);
            let level: f64 = blocks().map(|block| mean(block).powi(2)).sum();
            let all: f64 = blocks().flatten().map(|value| value * value).sum();
            lengths.push(level.sqrt());
            swings.push((all / length as f64 - level).max(0.0).sqrt());
        }
    }
    if lengths.len() < FEWEST_LEVELS {
        return None;
    }
    let usual = median(&lengths);
    let is_steady = quantile(&lengths, 0.75) - quantile(&lengths, 0.25) < STEADY_SHARE * usual;
    (is_steady && usual > median(&swings)).then_some(usual)
}

/// The signal in milli-g, if its unit or the settings allow it.
pub fn calibrated(signal: Signal, settings: &TremorSettings) -> Signal {
    let Some(factor) = roles::milli_g_in(&signal.unit).or(settings.calibration) else {
        return signal;
    };
    Signal {
        stretches: signal
            .stretches
            .changed(|row| row.iter_mut().for_each(|value| *value *= factor)),
        unit: MILLI_G.into(),
        gravity: None,
        ..signal
    }
}
