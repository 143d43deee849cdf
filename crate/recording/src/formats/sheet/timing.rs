//! From a table's time stamps to an even clock.

use std::ops::Range;

use rolandic_common::text::{brief, counted, significant};
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_signal::moments::{extent, line_fit, mean, median};
use rolandic_signal::resample::at_times;

use super::columns::Body;
use super::heading::{Heading, Role, seconds_in};
use crate::table::ambiguous;
use crate::{Clock, ReadSettings, Segment, limits};

/// A step is a pause when it is longer than this, and than five usual steps.
const PAUSE_S: f64 = 0.25;

pub struct Timeline {
    pub clock: Clock,
    /// Where rows are not samples: each row's time, and the rows of each segment.
    uneven: Option<(Vec<f64>, Vec<Range<usize>>)>,
}

impl Timeline {
    pub fn time_of_row_s(&self, row: usize) -> f64 {
        if let Some((times_s, _)) = &self.uneven {
            return times_s[row];
        }
        let segment = &self.clock.segments[self
            .clock
            .segments
            .partition_point(|segment| segment.first <= row as u64)
            - 1];
        self.clock.time_s(segment, row as u64)
    }

    /// From one value for each row to one for each sample of the clock.
    pub fn evenly(&self, values: Vec<f64>) -> Vec<f64> {
        let Some((times_s, runs)) = &self.uneven else {
            return values;
        };
        let resampled = runs
            .iter()
            .zip(&self.clock.segments)
            .flat_map(|(run, segment)| {
                let wanted_s = segment
                    .stored()
                    .map(|index| self.clock.time_s(segment, index));
                at_times(&times_s[run.clone()], &values[run.clone()], wanted_s)
            });
        resampled.collect()
    }
}

fn rate_needed(reason: &str) -> Error {
    Error::new(
        Code::RateNeeded,
        format!("{reason} Give the sampling rate in the setting rate_hz."),
    )
}

/// The seconds in one unit of a time column whose title does not say. The units lie a thousandfold apart, so only one
/// of them makes a rate from 10 Hz to 1 kHz, or a date in this century.
fn unit_of(first: f64, step: f64, warnings: &mut Vec<Warning>) -> Result<f64> {
    let units = [
        ("seconds", 1.0),
        ("milliseconds", 1e-3),
        ("microseconds", 1e-6),
        ("nanoseconds", 1e-9),
    ];
    let by_date = units
        .iter()
        .find(|(_, seconds)| (1e9..4e9).contains(&(first * seconds)) && step * seconds < 2.0);
    let by_rate = units.iter().find(|(_, seconds)| {
        step * seconds < 0.1001 && (step * seconds > 1.001e-3 || *seconds == 1.0)
    });
    let open = || {
        let problem = format!(
            "The time column rises by {} in each row, and does not say in which unit.",
            significant(step, 3)
        );
        ambiguous(
            &problem,
            "Set time_unit to s, ms, us or ns, or give rate_hz.",
        )
    };
    let agree = by_date
        .zip(by_rate)
        .is_none_or(|(by_date, by_rate)| by_date == by_rate);
    let &(name, seconds) = by_date.or(by_rate).filter(|_| agree).ok_or_else(open)?;
    if by_date.is_none() && seconds != 1.0 {
        let message = format!(
            "The time column has no unit. It was read as {name}, which gives {} Hz; if that is wrong, set time_unit.",
            significant(1.0 / (step * seconds), 4)
        );
        warnings.push(Warning::new(Code::AssumedTimeUnit, message));
    }
    Ok(seconds)
}

/// A counter that does not rise by its usual step, or start again, has lost rows.
fn check_counter(counts: &[f64], warnings: &mut Vec<Warning>) {
    let steps: Vec<f64> = counts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = median(&steps);
    let skips = steps.iter().filter(|&&step| step > usual).count();
    if skips > 0 && usual > 0.0 {
        let message = format!(
            "The sample counter skips in {}, so rows were lost there. The rest were joined, which makes later times too early.",
            counted(skips, "place")
        );
        warnings.push(Warning::new(Code::LostSamples, message));
    }
}

pub fn timeline(
    heading: &Heading,
    body: &mut Body,
    settings: &ReadSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Timeline> {
    let column = |role: Role| {
        heading
            .columns
            .iter()
            .position(|column| column.role == role)
    };
    let stated_hz = heading
        .rate_hz
        .filter(|_| heading.arrival_times || column(Role::Time).is_none());
    if let Some(rate_hz) = settings.rate_hz.or(stated_hz) {
        column(Role::Counter)
            .iter()
            .for_each(|&at| check_counter(&body.columns[at].values, warnings));
        return Ok(Timeline {
            clock: Clock::unpaused(limits::check_rate(rate_hz)?, body.rows as u64, []),
            uneven: None,
        });
    }
    let time = column(Role::Time)
        .ok_or_else(|| rate_needed("The table has no time column and states no rate."))?;
    let mut times = std::mem::take(&mut body.columns[time].values);
    if let Some(row) = times.iter().position(|time| time.is_nan()) {
        let problem = format!(
            "Row {} of the samples has no time in {}.",
            row + 1,
            heading.columns[time].name
        );
        return Err(rate_needed(&problem));
    }
    let rises: Vec<f64> = times
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&step| step > 0.0)
        .collect();
    if rises.is_empty() || (rises.len() < 10 && rises.len() + 1 < times.len()) {
        return Err(rate_needed(
            "The time column changes too seldom to give a rate.",
        ));
    }
    let (first, rise) = (times[0], median(&rises));
    let step = rise * rises.len() as f64 / (times.len() - 1) as f64;
    let by_rate = heading
        .rate_hz
        .map(|rate_hz| 1e3f64.powf(-((rate_hz * step).log10() / 3.0).round()));
    let known = body
        .clock_times
        .then_some(1.0)
        .or(seconds_in(&settings.time_unit))
        .or(heading.columns[time].seconds());
    let seconds = known
        .or(by_rate)
        .map_or_else(|| unit_of(first, step, warnings), Ok)?;
    times
        .iter_mut()
        .for_each(|time| *time = (*time - first) * seconds);
    from_stamps(
        times,
        PAUSE_S.max(5.0 * rise * seconds),
        heading.arrival_times,
        warnings,
    )
}

fn from_stamps(
    times_s: Vec<f64>,
    pause_s: f64,
    arrival_times: bool,
    warnings: &mut Vec<Warning>,
) -> Result<Timeline> {
    if let Some(row) = times_s
        .windows(2)
        .position(|pair| pair[1] < pair[0] - pause_s)
    {
        let problem = format!(
            "The time goes back by {} s at row {} of the samples.",
            brief(times_s[row] - times_s[row + 1]),
            row + 2
        );
        return Err(Error::damaged(format!(
            "{problem} Split the file there, or give rate_hz to join the rows as they stand."
        )));
    }
    let mut runs: Vec<Range<usize>> = Vec::new();
    for run in times_s.chunk_by(|before, after| after - before <= pause_s) {
        let start = runs.last().map_or(0, |last| last.end);
        runs.push(start..start + run.len());
    }
    let steps: Vec<f64> = runs
        .iter()
        .flat_map(|run| times_s[run.clone()].windows(2))
        .map(|pair| pair[1] - pair[0])
        .collect();
    let longest = &times_s[runs
        .iter()
        .max_by_key(|run| run.len())
        .cloned()
        .unwrap_or_default()];
    let step_s = line_fit((0..).map(f64::from).zip(longest.iter().copied())).slope;
    let strays = |run: &Range<usize>| {
        let (low, high) = extent(run.clone().map(|row| times_s[row] - row as f64 * step_s));
        high - low > 0.9 * step_s
    };
    // Stamps that stand still or go back are those of the computer that received the rows in packets.
    let jitters = arrival_times
        || 50 * steps.iter().filter(|&&step| step <= 0.0).count() > steps.len()
        || steps.iter().any(|&step| step < 0.0);
    let uneven = runs.iter().any(strays);
    let usual_s = median(&steps);
    let regular: Vec<f64> = steps
        .iter()
        .copied()
        .filter(|step| (step / usual_s - 1.0).abs() < 0.4)
        .collect();
    let resampled = uneven && !jitters;
    let step_s = match resampled {
        true if 10 * regular.len() > 8 * steps.len() => mean(&regular),
        true => mean(&steps),
        false => step_s,
    };
    // Rounded stamps leave a rate such as 255.99999.
    let rate_hz = limits::check_rate(1.0 / step_s)?;
    let is_whole = (rate_hz.round() - rate_hz).abs() * step_s * (longest.len() as f64) < 0.1;
    let rate_hz = if is_whole { rate_hz.round() } else { rate_hz };

    let mut clock = Clock {
        rate_hz,
        segments: Vec::new(),
    };
    for run in &runs {
        let start_s = times_s[run.start].max(clock.end_s());
        let spanned = ((times_s[run.end - 1] - start_s) * rate_hz + 0.01) as u64 + 1;
        clock.segments.push(Segment {
            start_s,
            first: clock.samples(),
            samples: if resampled { spanned } else { run.len() as u64 },
        });
    }
    if uneven {
        let (least, most) = extent(steps.iter().map(|step| 1000.0 * step));
        let [least, most, rate] =
            [least, most, rate_hz].map(|value| brief((value * 100.0).round() / 100.0));
        let (code, remedy) = match resampled {
            true => (
                Code::Resampled,
                format!("The signals were resampled to {rate} Hz"),
            ),
            false => (
                Code::JitteredTime,
                format!(
                    "They were taken as times of arrival, and the rows as evenly sampled at {rate} Hz"
                ),
            ),
        };
        warnings.push(Warning::new(
            code,
            format!("The time stamps step unevenly, by {least} to {most} ms. {remedy}."),
        ));
    }
    Ok(Timeline {
        clock,
        uneven: resampled.then_some((times_s, runs)),
    })
}
