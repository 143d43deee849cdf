//! The rules by which a trial drops out of one channel.

use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Error, Result};
use rolandic_signal::moments::Moments;
use serde::{Deserialize, Serialize};

use super::Run;

/// Melges and others (2008) reject an epoch when more than this share of it is over the limit in a row, or in all.
const MOST_IN_A_ROW: f64 = 0.05;
const MOST_IN_ALL: f64 = 0.1;
/// The length of their quiet stretch, in seconds.
const QUIET_S: usize = 20;
/// How far into a recording the quietest stretch is sought.
const QUIET_SEARCH_S: f64 = 600.0;

/// Under every rule, a trial that lacks a sample drops out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Rejection {
    #[default]
    None,
    /// Any filtered sample lies beyond the limit, before the baseline is subtracted ('t Hart 2003).
    Beyond { limit_uv: f64 },
    /// Any sample lies further than the limit from the baseline.
    BeyondBaseline { limit_uv: f64 },
    /// Too many samples, less the baseline and times their `weights`, exceed `sd` standard deviations of a quiet
    /// stretch (Melges and others 2008). Without `quiet_s`, the quietest one is found.
    Excursions {
        sd: f64,
        quiet_s: Option<Interval>,
        weights: Vec<f64>,
    },
}

impl Rejection {
    pub(super) fn words(&self) -> Option<String> {
        match self {
            Self::None => None,
            Self::Beyond { limit_uv } => Some(format!(
                "A trial beyond ±{} µV was left out of that channel.",
                brief(*limit_uv)
            )),
            Self::BeyondBaseline { limit_uv } => Some(format!(
                "A trial beyond ±{} µV from its baseline was left out of that channel.",
                brief(*limit_uv)
            )),
            Self::Excursions { sd, quiet_s, .. } => Some(format!(
                "An epoch was left out of a channel when over {}% of it in a row, or {}% in all, exceeded {} SD of {}.",
                brief(100.0 * MOST_IN_A_ROW),
                brief(100.0 * MOST_IN_ALL),
                brief(*sd),
                quiet_s.map_or(format!("the quietest {QUIET_S} s"), |quiet_s| format!(
                    "the stretch from {quiet_s} s"
                ))
            )),
        }
    }

    /// The limit of each of `channels`, in µV.
    pub(super) fn limits_uv(&self, run: &Run, channels: &[usize]) -> Result<Vec<f64>> {
        Ok(match self {
            Self::None => vec![f64::INFINITY; channels.len()],
            Self::Beyond { limit_uv } | Self::BeyondBaseline { limit_uv } => {
                vec![*limit_uv; channels.len()]
            }
            Self::Excursions { sd, quiet_s, .. } => quiet_sd(run, channels, *quiet_s)?
                .into_iter()
                .map(|spread_uv| sd * spread_uv)
                .collect(),
        })
    }

    /// Whether a trial is kept. Its baseline, `level_uv`, has been subtracted.
    pub(super) fn keeps(&self, trial: &[f64], level_uv: f64, limit_uv: f64) -> bool {
        // Without an early way out, the check runs in vector instructions. A NaN fails it.
        let is_within = |offset_uv: f64, limit_uv: f64| {
            trial.iter().fold(true, |is_within, value| {
                is_within & ((value + offset_uv).abs() <= limit_uv)
            })
        };
        match self {
            Self::None | Self::BeyondBaseline { .. } => is_within(0.0, limit_uv),
            Self::Beyond { .. } => is_within(level_uv, limit_uv),
            Self::Excursions { weights, .. } => {
                is_within(0.0, limit_uv)
                    || is_within(0.0, f64::INFINITY) && !strays(trial, weights, limit_uv)
            }
        }
    }
}

fn strays(trial: &[f64], weights: &[f64], limit_uv: f64) -> bool {
    let is_over = |(value, weight): (&f64, &f64)| usize::from((value * weight).abs() > limit_uv);
    let over = || trial.iter().zip(weights).map(is_over);
    let share = |count: usize| count as f64 / trial.len() as f64;
    // The count runs in vector instructions, and settles nearly every trial.
    let in_all = share(over().sum());
    if in_all <= MOST_IN_A_ROW {
        return false;
    }
    let mut in_a_row = 0;
    let mut longest = 0;
    for is_over in over() {
        in_a_row = (in_a_row + 1) * is_over;
        longest = longest.max(in_a_row);
    }
    in_all > MOST_IN_ALL || share(longest) > MOST_IN_A_ROW
}

/// For each second of `span_s`, the moments of each channel.
fn by_second(run: &Run, channels: &[usize], span_s: Interval) -> Result<Vec<Vec<Moments>>> {
    let clock = &run.channels()[channels[0]].clock;
    let second = clock.rate_hz.ceil() as usize;
    let block = QUIET_S * second;
    let mut seconds = Vec::new();
    for (_, samples) in clock.within(span_s) {
        for start in samples.clone().step_by(block) {
            let rows = run.read(channels, start..samples.end.min(start + block as u64))?;
            for at in (0..rows[0].len()).step_by(second) {
                seconds.push(
                    rows.iter()
                        .map(|row| Moments::of(&row[at..row.len().min(at + second)]))
                        .collect(),
                );
            }
        }
    }
    Ok(seconds)
}

/// The SD of each channel in the stretch that the user named, or else in the quietest one.
fn quiet_sd(run: &Run, channels: &[usize], given_s: Option<Interval>) -> Result<Vec<f64>> {
    let start_s = run.channels()[channels[0]].clock.segments[0].start_s;
    let span_s = given_s.unwrap_or(Interval::new(0.0, start_s + QUIET_SEARCH_S));
    let mut seconds = by_second(run, channels, span_s)?;
    // What little a bad span leaves of a stretch would seem quiet by chance.
    seconds.retain(|second| second.iter().any(|channel| !channel.mean.is_nan()));
    let spreads = |window: &[Vec<Moments>]| -> Vec<f64> {
        let spread = |row: usize| {
            let whole = window
                .iter()
                .map(|second| second[row])
                .filter(|second| !second.mean.is_nan());
            whole
                .fold(Moments::default(), Moments::with)
                .population_sd()
        };
        (0..channels.len()).map(spread).collect()
    };
    // An amplifier that was off is not quiet.
    let loudness = |spreads: &[f64]| {
        spreads
            .iter()
            .map(|&sd| if sd > 1e-9 { sd.ln() } else { 100.0 })
            .sum::<f64>()
    };
    let length = if given_s.is_some() {
        seconds.len()
    } else {
        seconds.len().min(QUIET_S)
    };
    let quietest = seconds
        .windows(length.max(1))
        .map(spreads)
        .min_by(|a, b| loudness(a).total_cmp(&loudness(b)));
    let outside = || {
        Error::setting(
            "reference_s",
            format!("runs from {span_s} s, where {} has no samples.", run.name()),
        )
    };
    quietest.ok_or_else(outside)
}
