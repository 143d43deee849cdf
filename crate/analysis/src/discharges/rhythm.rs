//! Whether the waves that match a template are periodic, by the terms of the ACNS (Hirsch and others 2021).

use ndarray::Axis;
use rolandic_signal::moments::{Moments, extent, median, quantile};

use super::StretchCurve;
use super::search::{Eeg, Match, Window};
use crate::{Estimate, Finding};

/// A pattern has at least this many cycles (ACNS 2021).
pub const CYCLES: usize = 6;
/// From one cycle to the next, the period changes by less than this factor (ACNS 2021).
pub const STEADY: f64 = 1.5;
/// Slower waves are not called periodic.
pub const LONGEST_S: f64 = 4.0;
/// A discharge has at least this many times the power of the EEG between discharges. A rhythm has no such pause.
const PROMINENCE: f64 = 1.3;
/// The times that its field rises above half its peak. Bursts of alpha have seven or more.
const MOST_PHASES: usize = 5;
/// Of the interval, that a discharge may fill.
const WIDEST_SHARE: f64 = 0.6;

pub struct Rhythm {
    /// In cycles.
    pub longest_run: usize,
    /// In s over s.
    pub intervals: Vec<StretchCurve>,
    pub width_ms: Option<f64>,
    /// An absence has its reason.
    pub periodic: Finding<Periodic, String>,
}

pub struct Periodic {
    /// The median, with the quartiles.
    pub interval_s: Estimate,
    pub variation_percent: f64,
    pub share_percent: f64,
    pub fits_paper: bool,
}

/// Two matches that follow one another in one stretch.
#[derive(Clone, Copy)]
struct Cycle {
    from: Window,
    to: Window,
    period_s: f64,
}

fn cycles(eeg: &Eeg, matches: &[Match]) -> Vec<Cycle> {
    let pairs = matches
        .windows(2)
        .map(|pair| (pair[0].window, pair[1].window));
    pairs
        .filter(|(from, to)| from.stretch == to.stretch)
        .map(|(from, to)| Cycle {
            from,
            to,
            period_s: (to.first - from.first) as f64 / eeg.rate_hz,
        })
        .collect()
}

/// The cycles that belong to a steady train, and the length of the longest run of like ones.
fn steady_cycles(cycles: &[Cycle]) -> (Vec<Cycle>, usize) {
    let follows = |a: &Cycle, b: &Cycle| a.to == b.from && a.period_s.max(b.period_s) <= LONGEST_S;
    let is_alike =
        |a: &Cycle, b: &Cycle| a.period_s.max(b.period_s) < STEADY * a.period_s.min(b.period_s);
    let mut longest = 0;
    let mut steady = Vec::new();
    for train in cycles.chunk_by(follows) {
        let runs: Vec<&[Cycle]> = train.chunk_by(is_alike).collect();
        // The ACNS asks only that most periods be like the one before, which a short train can be by chance.
        let is_regular = train.len() >= 2 * CYCLES && 2 * runs.len() <= train.len();
        for run in runs {
            longest = longest.max(run.len());
            if is_regular || run.len() >= CYCLES {
                steady.extend(run);
            }
        }
    }
    (steady, longest)
}

/// The power in the middle fifth of a cycle's first wave, over that halfway to the next.
fn contrast(eeg: &Eeg, cycle: &Cycle) -> f64 {
    let power = |first: usize| -> f64 {
        let part = first + 2 * eeg.length / 5..first + 3 * eeg.length / 5;
        let rows = eeg.stretches[cycle.from.stretch].rows.iter();
        rows.flat_map(|row| &row[part.clone()])
            .map(|value| value * value)
            .sum()
    };
    power(cycle.from.first) / power(cycle.from.first.midpoint(cycle.to.first))
}

/// The time in ms from when the field of the average first reaches half its peak until it last does, and how often it does.
fn width_and_phases(eeg: &Eeg, matches: &[Match]) -> Option<(f64, usize)> {
    if matches.is_empty() {
        return None;
    }
    let field = eeg
        .average(matches)
        .map_axis(Axis(0), |map| map.dot(&map).sqrt());
    let half = extent(field.iter().copied()).1 / 2.0;
    let is_high: Vec<bool> = field.iter().map(|&value| value >= half).collect();
    let phases = is_high.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    let first = is_high.iter().position(|&is_high| is_high)?;
    let last = is_high.iter().rposition(|&is_high| is_high)?;
    Some(((last + 1 - first) as f64 * 1000.0 / eeg.rate_hz, phases))
}

/// The paper's definition: 100 to 500 ms wide, and 0.5 to 2 s apart.
pub fn fits_paper(interval_s: f64, width_ms: f64) -> bool {
    (0.5..=2.0).contains(&interval_s) && (100.0..=500.0).contains(&width_ms)
}

impl Rhythm {
    /// `matches` are in order of time.
    pub(super) fn of(eeg: &Eeg, matches: &[Match]) -> Self {
        let cycles = cycles(eeg, matches);
        let (steady, longest_run) = steady_cycles(&cycles);
        let shape = width_and_phases(eeg, matches);
        let periodic = match shape {
            Some((width_ms, phases)) if !steady.is_empty() => judge(eeg, &steady, width_ms, phases),
            _ => Finding::Absent(format!(
                "their longest steady run has {longest_run} cycles, and it takes {CYCLES}"
            )),
        };
        let intervals = eeg.runs.iter().enumerate().map(|(stretch, &run)| {
            let own = cycles.iter().filter(|cycle| cycle.to.stretch == stretch);
            let curve = own
                .map(|cycle| (eeg.time_s(cycle.to), cycle.period_s))
                .collect();
            StretchCurve { run, curve }
        });
        Self {
            longest_run,
            intervals: intervals.collect(),
            width_ms: shape.map(|(width_ms, _)| width_ms),
            periodic,
        }
    }
}

fn judge(eeg: &Eeg, steady: &[Cycle], width_ms: f64, phases: usize) -> Finding<Periodic, String> {
    let periods_s: Vec<f64> = steady.iter().map(|cycle| cycle.period_s).collect();
    let interval_s = median(&periods_s);
    let contrasts: Vec<f64> = steady.iter().map(|cycle| contrast(eeg, cycle)).collect();
    if median(&contrasts) < PROMINENCE {
        return Finding::Absent(
            "they do not stand out from the EEG between them, as in a rhythm".into(),
        );
    }
    if phases > MOST_PHASES {
        return Finding::Absent(format!(
            "they have {phases} phases, as a burst of a rhythm has"
        ));
    }
    if width_ms > 1000.0 * WIDEST_SHARE * interval_s {
        return Finding::Absent("they follow one another without a pause, as in a rhythm".into());
    }
    let moments = Moments::of(&periods_s);
    let quartiles_s = (quantile(&periods_s, 0.25), quantile(&periods_s, 0.75));
    let samples: usize = eeg.stretches.iter().map(|stretch| stretch.len()).sum();
    Finding::Present(Periodic {
        interval_s: Estimate::new(interval_s, Some(quartiles_s)),
        variation_percent: 100.0 * moments.sample_variance().sqrt() / moments.mean,
        share_percent: 100.0 * periods_s.iter().sum::<f64>() * eeg.rate_hz / samples as f64,
        fits_paper: fits_paper(interval_s, width_ms),
    })
}
