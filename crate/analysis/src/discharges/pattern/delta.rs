//! Rhythmic delta: six cycles or more at 0.5 to 4 Hz, with no interval between the waves (ACNS 2021).

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::running_sums;
use rolandic_signal::peaks::{largest, spaced_maxima};

use super::page::{Page, power};
use crate::pipeline::ranges_where;

/// Six cycles of anything slower than 0.6 Hz do not fit on a page.
const DELTA_HZ: Interval = Interval::new(0.6, 4.0);
const CYCLES: usize = 6;
/// Noise in a narrow band looks rhythmic for a second or two.
const SHORTEST_RUN_S: f64 = 3.0;
/// The slow band needs only every third sample.
const STEP: usize = 3;
/// The rhythm is sought in this many of the largest derivations, and has to show in some of them.
const SEARCHED: usize = 9;
const SHOWING: usize = 3;
/// The correlation of each cycle with the next. Twelve healthy clips reached 0.66.
const RHYTHMIC: f64 = 0.72;
/// Half a cycle later a rhythm is reversed, which waves with a pause between them are not.
const REVERSED: f64 = -0.3;
/// A longer period this near to the best so far refines it. One further off is a multiple of it.
const SAME_RHYTHM: f64 = 1.5;
/// A derivation that repeats less well than this shows no rhythm at all.
const UNRELATED: f64 = 0.5;
/// Of the power up to 20 Hz. Healthy clips have about half.
const LEAST_SLOW_SHARE: f64 = 0.6;
/// Two crests lie at least this share of a period apart.
const CREST_DISTANCE: f64 = 0.7;

struct Run {
    correlation: f64,
    /// In samples.
    period: usize,
    samples: Range<usize>,
    /// The row that shows it best.
    row: usize,
}

/// For each first sample, how well `length` samples repeat one `period` later. It is 0 where they hardly do, or do not
/// reverse halfway. `energies` has the energy of the `length` samples from each on.
fn repetition(row: &[f64], energies: &[f64], period: usize, length: usize) -> Vec<f64> {
    let half = period.div_ceil(2);
    let product = |at: usize, lag: usize| row[at] * row[at + lag];
    let mut whole_sum: f64 = (0..length - 1).map(|at| product(at, period)).sum();
    let mut half_sum: f64 = (0..length - 1).map(|at| product(at, half)).sum();
    let mut correlations = vec![0.0; row.len() - period - length + 1];
    for (first, correlation) in correlations.iter_mut().enumerate() {
        whole_sum += product(first + length - 1, period);
        half_sum += product(first + length - 1, half);
        // In squares, since most places fail and a root is slow.
        let scale = energies[first] * energies[first + period];
        let repeats = whole_sum * whole_sum.abs() > UNRELATED * UNRELATED * scale;
        if repeats && half_sum < REVERSED * (energies[first] * energies[first + half]).sqrt() {
            *correlation = whole_sum / scale.sqrt();
        }
        whole_sum -= product(first, period);
        half_sum -= product(first, half);
    }
    correlations
}

/// The run of this period around its most rhythmic six cycles, if those reach the limit. `squares` has each row's running sums of them.
fn best_run(rows: &[Vec<f64>], squares: &[Vec<f64>], period: usize, rate_hz: f64) -> Option<Run> {
    let length = ((CYCLES - 1) * period).max((SHORTEST_RUN_S * rate_hz) as usize);
    if period + length > rows[0].len() {
        return None;
    }
    let repeated = |(row, sums): (&Vec<f64>, &Vec<f64>)| {
        let energies: Vec<f64> = sums[length..]
            .iter()
            .zip(sums)
            .map(|(end, start)| end - start)
            .collect();
        repetition(row, &energies, period, length)
    };
    let mut by_row: Vec<(usize, Vec<f64>)> =
        rows.iter().zip(squares).map(repeated).enumerate().collect();
    by_row.retain(|(_, own)| own.iter().any(|&correlation| correlation > 0.0));
    if by_row.len() < SHOWING {
        return None;
    }
    let mut ranked = Vec::new();
    let mut of_best_rows = |first: usize| {
        ranked.clear();
        ranked.extend(by_row.iter().map(|(_, own)| own[first]));
        ranked.sort_unstable_by(|a: &f64, b| b.total_cmp(a));
        ranked[..SHOWING].iter().sum::<f64>() / SHOWING as f64
    };
    let correlations: Vec<f64> = (0..by_row[0].1.len()).map(&mut of_best_rows).collect();
    let best = largest(0..correlations.len(), |first| correlations[first])?;
    let rhythmic = ranges_where(correlations.len(), |first| correlations[first] >= RHYTHMIC);
    let firsts = rhythmic.into_iter().find(|firsts| firsts.contains(&best))?;
    Some(Run {
        correlation: correlations[best],
        period,
        samples: firsts.start..firsts.end - 1 + length + period,
        row: by_row[largest(0..by_row.len(), |index| by_row[index].1[best])?].0,
    })
}

/// The times of the crests of the page's most rhythmic run, if it has one.
pub fn cycles_s(page: &Page) -> Option<Vec<f64>> {
    if page.slow_share < LEAST_SLOW_SHARE {
        return None;
    }
    let mut largest_rows: Vec<(f64, &[f64])> =
        page.slow.iter().map(|&row| (power(row), row)).collect();
    largest_rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    largest_rows.truncate(SEARCHED);
    let rows: Vec<Vec<f64>> = largest_rows
        .iter()
        .map(|(_, row)| row.iter().copied().step_by(STEP).collect())
        .collect();
    let squares: Vec<Vec<f64>> = rows
        .iter()
        .map(|row| running_sums(&row.iter().map(|value| value * value).collect::<Vec<_>>()))
        .collect();

    let rate_hz = page.low_rate_hz / STEP as f64;
    let periods = (rate_hz / DELTA_HZ.end).round() as usize..=(rate_hz / DELTA_HZ.start) as usize;
    let mut runs = periods.filter_map(|period| best_run(&rows, &squares, period, rate_hz));
    let mut run = runs.next()?;
    let longest = SAME_RHYTHM * run.period as f64;
    for other in runs.take_while(|other| (other.period as f64) < longest) {
        if other.correlation > run.correlation {
            run = other;
        }
    }
    let distance = (CREST_DISTANCE * (STEP * run.period) as f64) as usize;
    let crests = spaced_maxima(largest_rows[run.row].1, distance).into_iter();
    let within = crests.filter(|crest| run.samples.contains(&(crest / STEP)));
    Some(within.map(|crest| page.time_s(crest)).collect())
}
