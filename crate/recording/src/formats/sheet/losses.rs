//! Gives the rows of a log their places in time when packets were lost between them.

use rolandic_common::text::{brief, counted, significant};
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_signal::moments::extent;

use super::counter::Counter;
use crate::Clock;

/// A loss up to this long is interpolated. It is a quarter of a tremor's cycle; a longer one would be invented signal.
const LONGEST_FILL_S: f64 = 0.05;
/// Rows arrive in bursts, and the earliest arrival within this time shows how late the recorder's clock stands.
const BURST_S: f64 = 1.0;
/// A wait of this long may hide more than the counter shows.
const STALL_S: f64 = 0.25;
/// A log that lacks many times what it holds has no counter that can be believed.
const MOST_SAMPLES_PER_ROW: u64 = 20;

/// The rows of a log on an even clock.
pub struct Placed {
    pub clock: Clock,
    /// For each row, its place among the clock's stored samples.
    pub samples: Vec<u64>,
}

/// For each row, how many samples the recorder took before it.
pub fn positions(counter: &Counter) -> Vec<f64> {
    let mut next = 0.0;
    let position = |&lost: &u64| {
        let own = next + lost as f64;
        next = own + 1.0;
        own
    };
    counter.lost.iter().map(position).collect()
}

/// A counter cannot show a loss of whole cycles, but then all later rows arrive that much later.
pub fn add_whole_cycles(counter: &mut Counter, arrivals_s: &[f64], rate_hz: f64) {
    let Some(cycle) = counter.cycle_samples else {
        return;
    };
    let cycle_s = cycle as f64 / rate_hz;
    if cycle_s < STALL_S {
        return;
    }
    let positions = positions(counter);
    let lag_s = |row: usize| arrivals_s[row] - positions[row] / rate_hz;
    let least_lag_s = |rows: std::ops::Range<usize>| extent(rows.map(lag_s)).0;
    let reach = ((BURST_S * rate_hz) as usize).max(1);
    let rows = positions.len();
    let mut settled = 0;
    for row in 1..rows {
        if lag_s(row) - lag_s(row - 1) < STALL_S.max(cycle_s / 2.0) {
            continue;
        }
        // After a mere stall the rows catch up, which takes as many as had been waiting.
        let waiting = ((lag_s(row) - lag_s(row - 1)) * rate_hz) as usize;
        let end = row
            .saturating_add(waiting.min(10 * reach) + reach)
            .min(rows);
        let before_s = least_lag_s(row.saturating_sub(reach).max(settled)..row);
        let cycles = ((least_lag_s(row..end) - before_s) / cycle_s).round();
        if cycles >= 1.0 {
            let more = (cycles as u64).saturating_mul(cycle);
            counter.lost[row] = counter.lost[row].saturating_add(more);
            settled = row;
        }
    }
}

/// Short losses get samples of their own, and longer ones become gaps.
pub fn place(counter: &Counter, rate_hz: f64, warnings: &mut Vec<Warning>) -> Result<Placed> {
    let longest_fill = (LONGEST_FILL_S * rate_hz).round() as u64;
    let mut clock = Clock {
        rate_hz,
        segments: Vec::new(),
    };
    let mut samples = Vec::with_capacity(counter.lost.len());
    let mut start_s = 0.0;
    let mut length = 0;
    for &lost in &counter.lost {
        if lost > longest_fill {
            clock.extend(start_s, length);
            start_s = clock.end_s() + lost as f64 / rate_hz;
            length = 0;
        } else {
            length += lost;
        }
        samples.push(clock.samples() + length);
        length += 1;
    }
    clock.extend(start_s, length);
    if clock.samples() > MOST_SAMPLES_PER_ROW * samples.len() as u64 {
        return Err(Error::damaged(
            "By its packet counter nearly all samples were lost. If that column counts something else, remove it.",
        ));
    }
    warnings.extend(warning(counter, &clock));
    Ok(Placed { clock, samples })
}

fn warning(counter: &Counter, clock: &Clock) -> Option<Warning> {
    let places = counter.lost.iter().filter(|&&lost| lost > 0).count();
    if places == 0 {
        return None;
    }
    let lost: f64 = counter.lost.iter().map(|&lost| lost as f64).sum();
    let percent = 100.0 * lost / (lost + counter.lost.len() as f64);
    let gaps = clock.segments.len() - 1;
    let limit_ms = brief(1000.0 * LONGEST_FILL_S);
    let remedy = match gaps {
        0 => "They were interpolated in their place in time, which weakens fast activity there."
            .into(),
        _ if gaps == places => "They are gaps, so later samples keep their time.".into(),
        _ => format!(
            "Losses of up to {limit_ms} ms were interpolated in their place in time, and the longer ones left {}.",
            counted(gaps, "gap")
        ),
    };
    let message = format!(
        "The packet counter shows that {} ({}%) never arrived, in {}. {remedy}",
        counted(lost as usize, "sample"),
        significant(percent, 2),
        counted(places, "place")
    );
    Some(Warning::new(Code::LostSamples, message))
}

impl Placed {
    /// From one value for each row to one for each sample, with straight lines across the losses.
    pub fn filled(&self, values: &[f64]) -> Vec<f64> {
        let mut filled: Vec<f64> = Vec::with_capacity(self.clock.samples() as usize);
        for (&value, &sample) in values.iter().zip(&self.samples) {
            let missing = sample - filled.len() as u64;
            let before = filled.last().copied().unwrap_or(value);
            let slope = (value - before) / (missing + 1) as f64;
            filled.extend((1..=missing).map(|step| before + slope * step as f64));
            filled.push(value);
        }
        filled
    }
}
