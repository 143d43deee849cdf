//! From a table's time stamps to an even clock.

use std::ops::Range;

use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_signal::moments::{extent, line_fit, mean, median};
use rolandic_signal::resample::at_times;

use super::columns::Body;
use super::counter::{self, Counter};
use super::heading::{Heading, Role, seconds_in};
use super::losses::{self, Placed};
use crate::table::ambiguous;
use crate::{Clock, ReadSettings, Segment, limits};

/// A step is a pause when it is longer than this, and than five usual steps.
const PAUSE_S: f64 = 0.25;

/// A rate from times of arrival is taken for one of its recorder's if it lies within this factor.
const RATE_LEEWAY: f64 = 1.25;
/// A wait of this long between two arrivals may be a pause, so a rate is not fitted across it.
const LONGEST_BURST_S: f64 = 0.75;

/// How a table's rows become samples.
enum Spacing {
    /// Each row is the next sample.
    Even,
    /// Each row has a time of its own, in runs of rows for the segments.
    Uneven(Vec<f64>, Vec<Range<usize>>),
    /// Rows are samples, with lost ones between them.
    Counted(Placed),
}

pub struct Timeline {
    pub clock: Clock,
    spacing: Spacing,
}

impl Timeline {
    fn counted(counter: &Counter, rate_hz: f64, warnings: &mut Vec<Warning>) -> Result<Self> {
        let placed = losses::place(counter, limits::check_rate(rate_hz)?, warnings)?;
        Ok(Self {
            clock: placed.clock.clone(),
            spacing: Spacing::Counted(placed),
        })
    }

    pub fn time_of_row_s(&self, row: usize) -> f64 {
        let sample = match &self.spacing {
            Spacing::Even => row as u64,
            Spacing::Uneven(times_s, _) => return times_s[row],
            Spacing::Counted(placed) => placed.samples[row],
        };
        let segments = &self.clock.segments;
        let begun = segments.partition_point(|segment| segment.first <= sample);
        self.clock.time_s(&segments[begun - 1], sample)
    }

    /// From one value for each row to one for each sample of the clock.
    pub fn evenly(&self, values: Vec<f64>) -> Vec<f64> {
        let (times_s, runs) = match &self.spacing {
            Spacing::Uneven(times_s, runs) => (times_s, runs),
            Spacing::Counted(placed) if self.clock.samples() > values.len() as u64 => {
                return placed.filled(&values);
            }
            _ => return values,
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
    let time = column(Role::Time);
    let counter = column(Role::Counter).and_then(|at| counter::read(&body.columns[at].values));
    let stated_hz = heading
        .rate_hz
        .filter(|_| heading.arrival_times || time.is_none());
    if let Some(rate_hz) = settings.rate_hz.or(stated_hz) {
        let rate_hz = limits::check_rate(rate_hz)?;
        let Some(mut counter) = counter else {
            return Ok(Timeline {
                clock: Clock::unpaused(rate_hz, body.rows as u64, []),
                spacing: Spacing::Even,
            });
        };
        // The rate is known, so times that cannot be read are no reason to fail.
        if let Some(time) = time.filter(|_| settings.rate_hz.is_none())
            && let Ok(stamps) = stamps(heading, body, time, settings, &mut Vec::new())
        {
            losses::add_whole_cycles(&mut counter, &stamps.times_s, rate_hz);
        }
        return Timeline::counted(&counter, rate_hz, warnings);
    }
    let time =
        time.ok_or_else(|| rate_needed("The table has no time column and states no rate."))?;
    let stamps = stamps(heading, body, time, settings, warnings)?;
    if let Some(mut counter) = counter
        && let Some(rate_hz) = counted_rate_hz(heading, &counter, &stamps.times_s)
    {
        losses::add_whole_cycles(&mut counter, &stamps.times_s, rate_hz);
        return Timeline::counted(&counter, rate_hz, warnings);
    }
    from_stamps(stamps, heading.arrival_times, warnings)
}

/// The rate at which a counter rises. None where the time stamps are the better guide to the rows' places.
fn counted_rate_hz(heading: &Heading, counter: &Counter, times_s: &[f64]) -> Option<f64> {
    let has_losses = counter.lost.iter().any(|&lost| lost > 0);
    if !has_losses && !heading.arrival_times {
        return None;
    }
    let points: Vec<(f64, f64)> = losses::positions(counter)
        .into_iter()
        .zip(times_s.iter().copied())
        .collect();
    let runs = points.chunk_by(|before, after| (after.1 - before.1).abs() < LONGEST_BURST_S);
    let longest = runs.max_by_key(|run| run.len())?;
    let step_s = line_fit(longest.iter().copied()).slope;
    let rate_hz = limits::check_rate(1.0 / step_s).ok()?;
    let misfit = |possible_hz: &f64| (possible_hz / rate_hz).ln().abs();
    let nearest_hz = heading
        .possible_rates_hz
        .iter()
        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
    if let Some(&nearest_hz) = nearest_hz.filter(|nearest_hz| misfit(nearest_hz) < RATE_LEEWAY.ln())
    {
        return Some(nearest_hz);
    }
    // Stamps that are neither times of arrival nor in step with the counter are those of an uneven sensor.
    let (low, high) = extent(
        points
            .iter()
            .map(|(position, time_s)| time_s - position * step_s),
    );
    let steps: Vec<f64> = times_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_packet_counter =
        counter.cycle_samples.is_some() && (heading.arrival_times || are_of_arrival(&steps));
    (is_packet_counter || high - low < step_s).then(|| whole_if_near(rate_hz, longest.len()))
}

/// Stamps that stand still or go back are those of the computer that received the rows in packets.
fn are_of_arrival(steps_s: &[f64]) -> bool {
    let standing = steps_s.iter().filter(|&&step| step <= 0.0).count();
    50 * standing > steps_s.len() || steps_s.iter().any(|&step| step < 0.0)
}

/// Rounded stamps leave a rate such as 255.99999. It is whole if that moves none of `rows` by a tenth of a sample.
fn whole_if_near(rate_hz: f64, rows: usize) -> f64 {
    let shift = (rate_hz.round() / rate_hz - 1.0).abs() * rows as f64;
    if shift < 0.1 {
        rate_hz.round()
    } else {
        rate_hz
    }
}

struct Stamps {
    /// For each row, from the first.
    times_s: Vec<f64>,
    /// A longer step is a pause.
    pause_s: f64,
}

/// Takes the column `time` out of `body`, in seconds.
fn stamps(
    heading: &Heading,
    body: &mut Body,
    time: usize,
    settings: &ReadSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Stamps> {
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
    Ok(Stamps {
        times_s: times,
        pause_s: PAUSE_S.max(5.0 * rise * seconds),
    })
}

fn from_stamps(
    Stamps { times_s, pause_s }: Stamps,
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
    let jitters = arrival_times || are_of_arrival(&steps);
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
    let rate_hz = whole_if_near(limits::check_rate(1.0 / step_s)?, longest.len());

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
    let spacing = if resampled {
        Spacing::Uneven(times_s, runs)
    } else {
        Spacing::Even
    };
    Ok(Timeline { clock, spacing })
}
