//! The three bedside tests of the heart's reflexes (Ewing and others 1985).

use std::ops::RangeInclusive;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::mean;

use super::intervals::{Fault, RrInterval};
use crate::naming::{Vocabulary, word_in};

/// One breath, at six a minute. A span that was marked by hand may fall short of its last one by this much.
const BREATH_S: f64 = 10.0;
const BREATH_SLACK_S: f64 = 1.0;
const FEWEST_BREATHS: usize = 3;
/// The beats after standing up among which the shortest and the longest interval are sought.
const FASTEST_BEATS: RangeInclusive<usize> = 5..=25;
const SLOWEST_BEATS: RangeInclusive<usize> = 20..=40;
/// After the release of a Valsalva manoeuvre the slowest beat is sought for this long.
const RELEASE_S: f64 = 30.0;
/// The heart is taken to be at rest again this long after a test.
const RECOVERY_S: f64 = 45.0;
/// An extreme may have been lost if less than this share of a window has usable intervals.
const LEAST_COVERED: f64 = 0.7;

const NAMES: Vocabulary = &[
    ("breathing", &["deep", "hrdb"]),
    ("standing", &["standing", "stand"]),
    ("valsalva", &["valsalva"]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    DeepBreathing,
    /// Its span begins as the patient starts to rise.
    Standing,
    /// Its span is the strain.
    Valsalva,
}

#[derive(Clone, Debug)]
pub struct Response {
    /// The longest interval over the shortest. For deep breathing, the mean of each breath's.
    pub ratio: f64,
    /// The fastest heart rate less the slowest.
    pub range_per_min: f64,
    /// The shortest and the longest interval: one such pair, or one for each breath.
    pub extremes: Vec<[RrInterval; 2]>,
}

#[derive(Clone, Debug)]
pub struct Attempt {
    pub test: Test,
    pub span_s: Interval,
    /// Or the reason why there is none, in words that follow "because".
    pub response: Result<Response, String>,
}

impl Test {
    pub const ALL: [Self; 3] = [Self::DeepBreathing, Self::Standing, Self::Valsalva];

    pub fn named(name: &str) -> Option<Self> {
        match word_in(name, NAMES)? {
            "breathing" if name.to_lowercase().contains("sleep") => None,
            "breathing" => Some(Self::DeepBreathing),
            "standing" => Some(Self::Standing),
            _ => Some(Self::Valsalva),
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::DeepBreathing => "Deep breathing",
            Self::Standing => "Standing up",
            Self::Valsalva => "Valsalva manoeuvre",
        }
    }

    pub fn ratio_title(self) -> &'static str {
        match self {
            Self::DeepBreathing => "E:I ratio",
            Self::Standing => "30:15 ratio",
            Self::Valsalva => "Valsalva ratio",
        }
    }

    pub fn measure(self, intervals: &[RrInterval], span_s: Interval) -> Result<Response, String> {
        let extremes = match self {
            Self::DeepBreathing => deep_breathing(intervals, span_s)?,
            Self::Standing => vec![standing(intervals, span_s.start)?],
            Self::Valsalva => vec![valsalva(intervals, span_s)?],
        };
        let mean_of = |value: fn(&[RrInterval; 2]) -> f64| {
            mean(&extremes.iter().map(value).collect::<Vec<_>>())
        };
        Ok(Response {
            ratio: mean_of(|[_, longest]| longest.ms) / mean_of(|[shortest, _]| shortest.ms),
            range_per_min: mean_of(|[shortest, longest]| {
                60_000.0 / shortest.ms - 60_000.0 / longest.ms
            }),
            extremes,
        })
    }
}

impl Attempt {
    /// The test and the recovery from it, which are no rest.
    pub fn disturbed_s(&self) -> Interval {
        let recovery_s = match self.test {
            Test::DeepBreathing => BREATH_S,
            Test::Standing | Test::Valsalva => RECOVERY_S,
        };
        Interval::new(self.span_s.start, self.span_s.end + recovery_s)
    }
}

/// The shortest and the longest of `intervals`, if enough of `length_s` is usable. These reflexes may change the
/// interval by more than a resting heart does.
fn extremes(intervals: &[RrInterval], length_s: f64) -> Option<[RrInterval; 2]> {
    let usable = intervals
        .iter()
        .copied()
        .filter(|interval| matches!(interval.fault, None | Some(Fault::Deviant)));
    if usable
        .clone()
        .map(|interval| interval.ms / 1000.0)
        .sum::<f64>()
        < LEAST_COVERED * length_s
    {
        return None;
    }
    let by_length = |a: &RrInterval, b: &RrInterval| a.ms.total_cmp(&b.ms);
    Some([usable.clone().min_by(by_length)?, usable.max_by(by_length)?])
}

fn extremes_within(intervals: &[RrInterval], span_s: Interval) -> Option<[RrInterval; 2]> {
    let from = |time_s: f64| intervals.partition_point(|interval| interval.end_s < time_s);
    extremes(
        &intervals[from(span_s.start)..from(span_s.end)],
        span_s.end - span_s.start,
    )
}

fn deep_breathing(
    intervals: &[RrInterval],
    span_s: Interval,
) -> Result<Vec<[RrInterval; 2]>, String> {
    let breaths = ((span_s.end - span_s.start + BREATH_SLACK_S) / BREATH_S) as u32;
    let of_breath = |breath: u32| {
        let start_s = span_s.start + BREATH_S * f64::from(breath);
        extremes_within(intervals, Interval::new(start_s, start_s + BREATH_S))
    };
    // A span may have been typed far beyond the recording.
    let last_s = intervals.last().map_or(0.0, |last| last.end_s);
    let recorded =
        (0..breaths).take_while(|&breath| span_s.start + BREATH_S * f64::from(breath) < last_s);
    let found: Vec<[RrInterval; 2]> = recorded.filter_map(of_breath).collect();
    if found.len() < FEWEST_BREATHS {
        return Err(format!(
            "fewer than {FEWEST_BREATHS} breaths of {BREATH_S} s have enough normal beats"
        ));
    }
    Ok(found)
}

fn standing(intervals: &[RrInterval], start_s: f64) -> Result<[RrInterval; 2], String> {
    let after = &intervals[intervals.partition_point(|interval| interval.end_s <= start_s)..];
    let counted = after
        .get(..*SLOWEST_BEATS.end())
        .filter(|counted| {
            counted[0].start_s() <= start_s + 1.0 && counted[1..].iter().all(|next| next.adjoins)
        })
        .ok_or("the 40 beats after standing up were not all recorded")?;
    let among = |beats: RangeInclusive<usize>| {
        let part = &counted[beats.start() - 1..*beats.end()];
        extremes(part, part.iter().map(|interval| interval.ms / 1000.0).sum())
            .ok_or("too few of the beats after standing up are normal")
    };
    Ok([among(FASTEST_BEATS)?[0], among(SLOWEST_BEATS)?[1]])
}

fn valsalva(intervals: &[RrInterval], strain_s: Interval) -> Result<[RrInterval; 2], String> {
    let release_s = Interval::new(strain_s.end, strain_s.end + RELEASE_S);
    let [shortest, _] = extremes_within(intervals, strain_s)
        .ok_or("too few of the beats in the strain are normal")?;
    let [_, longest] = extremes_within(intervals, release_s)
        .ok_or("too few normal beats follow in the 30 s after the release")?;
    Ok([shortest, longest])
}
