//! The heart rate and its variability over one part of the examination.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_signal::moments::mean;

use super::variability::{self, Variability};
use super::{Attempt, Fault, RrInterval, Test};
use crate::log::Log;
use crate::marked::Marked;
use crate::{Finding, Qualifiers};

const REST: &str = "rest";
/// A warning is given above the first share of intervals left out, and no variability above the second.
const WARNED_PERCENT: f64 = 5.0;
const MOST_EXCLUDED_PERCENT: f64 = 20.0;
/// What ten seconds hold at a slow rate.
const FEWEST_INTERVALS: usize = 7;

#[derive(Clone, Debug)]
pub struct Period {
    /// The sum of its intervals.
    pub duration_s: f64,
    /// None without an interval.
    pub excluded_percent: Option<f64>,
    pub heart_rate_per_min: Option<f64>,
    /// It is never absent.
    pub variability: Finding<Variability>,
}

/// The intervals whose middle `holds` accepts.
fn chosen(intervals: &[RrInterval], holds: impl Fn(f64) -> bool) -> Vec<RrInterval> {
    let mut chosen = Vec::new();
    let mut took_last = false;
    for interval in intervals {
        let is_taken = holds(interval.end_s - interval.ms / 2000.0);
        if is_taken {
            chosen.push(RrInterval {
                adjoins: interval.adjoins && took_last,
                ..*interval
            });
        }
        took_last = is_taken;
    }
    chosen
}

/// The rest, and each other named condition. With an `obstacle`, none has a variability.
pub fn all(
    intervals: &[RrInterval],
    spans: &[Marked],
    attempts: &[Attempt],
    obstacle: Option<&str>,
    log: &mut Log,
) -> (Period, Vec<(String, Period)>) {
    let mut named: Vec<(&str, Vec<Interval>)> = Vec::new();
    for span in spans
        .iter()
        .filter(|span| Test::named(&span.name).is_none())
    {
        match named
            .iter_mut()
            .find(|(name, _)| name.eq_ignore_ascii_case(&span.name))
        {
            Some((_, spans_s)) => spans_s.push(span.span_s),
            None => named.push((&span.name, vec![span.span_s])),
        }
    }
    let within = |spans_s: &[Interval]| {
        chosen(intervals, |time_s| {
            spans_s.iter().any(|span_s| span_s.holds(time_s))
        })
    };

    let at_rest = match named
        .iter()
        .position(|(name, _)| name.eq_ignore_ascii_case(REST))
    {
        Some(place) => {
            log.did("The resting measures are of the time marked as rest.");
            within(&named.remove(place).1)
        }
        None => {
            if !attempts.is_empty() {
                log.did(
                    "The resting measures leave out the bedside tests, and the recovery from them.",
                );
            }
            chosen(intervals, |time_s| {
                !attempts
                    .iter()
                    .any(|attempt| attempt.disturbed_s().holds(time_s))
            })
        }
    };
    let rest = Period::of(&at_rest, obstacle);
    rest.tell(Qualifiers::NONE, log);

    let mut conditions = Vec::new();
    for (name, spans_s) in named {
        let period = Period::of(&within(&spans_s), obstacle);
        period.tell(&Qualifiers::NONE.condition(name), log);
        conditions.push((name.to_owned(), period));
    }
    (rest, conditions)
}

impl Period {
    fn of(intervals: &[RrInterval], obstacle: Option<&str>) -> Self {
        let count = |test: fn(&RrInterval) -> bool| {
            intervals.iter().filter(|interval| test(interval)).count()
        };
        let percent = |count: usize| 100.0 * count as f64 / intervals.len() as f64;
        let normal = count(RrInterval::is_normal);
        let excluded_percent = percent(intervals.len() - normal);
        let irregular_percent = percent(count(|interval| interval.fault == Some(Fault::Irregular)));

        let too_few = || Finding::Undecided("there are too few normal beats".into());
        let variability = if let Some(reason) = obstacle {
            Finding::Undecided(reason.into())
        } else if irregular_percent > MOST_EXCLUDED_PERCENT {
            Finding::Undecided(
                "the beats are irregular without a pattern, as in atrial fibrillation".into(),
            )
        } else if excluded_percent > MOST_EXCLUDED_PERCENT {
            Finding::Undecided(format!(
                "{excluded_percent:.0}% of the intervals are not normal"
            ))
        } else if normal < FEWEST_INTERVALS {
            too_few()
        } else {
            variability::measure(intervals).map_or_else(too_few, Finding::Present)
        };

        // Where the normal intervals are not the heart's usual ones, every beat counts.
        let real = intervals.iter().filter(|interval| interval.is_real());
        let real_ms: Vec<f64> = real.map(|interval| interval.ms).collect();
        let mean_ms = match variability.present() {
            Some(found) => Some(found.mean_nn_ms),
            None => (!real_ms.is_empty()).then(|| mean(&real_ms)),
        };
        Self {
            duration_s: intervals.iter().map(|interval| interval.ms / 1000.0).sum(),
            excluded_percent: (!intervals.is_empty()).then_some(excluded_percent),
            heart_rate_per_min: mean_ms.map(|mean_ms| 60_000.0 / mean_ms),
            variability,
        }
    }

    fn tell(&self, of: &Qualifiers, log: &mut Log) {
        if let Some(percent) = self
            .excluded_percent
            .filter(|&percent| percent > WARNED_PERCENT)
        {
            let message = format!(
                "{percent:.0}% of the intervals were left out. Check the beats on the ECG, and correct those that are wrong."
            );
            log.warn_of(of, Code::ExcludedIntervals, message);
        }
        let Some(found) = self.variability.present() else {
            return;
        };
        let missing = match &found.bands {
            None => {
                "There is no spectrum, since HF power needs an unbroken minute and LF power two."
            }
            Some(bands) => {
                log.did("Holes of up to three intervals were filled by an autoregressive model, and the normal intervals were joined by a cubic spline at 4 Hz. Their spectrum is Welch's, from blocks of up to 128 s without their trend, under a Hann window; LF is 0.04 to 0.15 Hz, and HF 0.15 to 0.4 Hz.");
                if bands.lf_ms2.is_some() {
                    return;
                }
                "LF power needs two unbroken minutes."
            }
        };
        let message = format!(
            "{missing} SDNN grows with the duration, which is {:.0} s here, and usually 5 minutes.",
            self.duration_s
        );
        log.warn_of(of, Code::TooShort, message);
    }
}
