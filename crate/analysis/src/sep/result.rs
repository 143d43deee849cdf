//! What an SEP examination gives.

use rolandic_common::settings::Interval;

use super::consistency::{Consistency, Parameters};
use super::{Level, Nerve, Peak, Side};
use crate::source::SourceFit;
use crate::{Cap, ChannelCurve, Curve, Finding, Qualifiers};

pub struct SepResult {
    pub nerve: Nerve,
    /// One, or the right and then the left.
    pub sides: Vec<SideResult>,
    pub comparison: Option<Comparison>,
    /// Whether p4 can be held against the cut-offs of 't Hart (2003).
    pub follows_paper: bool,
    pub epoch_ms: Interval,
    pub cap: Cap,
    /// The keys of the settings that have no bearing on these files and this nerve.
    pub unused_settings: Vec<String>,
}

/// What the stimuli to one side gave.
pub struct SideResult {
    pub side: Option<Side>,
    /// Names the side where there are two.
    pub of: Qualifiers,
    pub runs: Vec<RunResult>,
    /// The mean over the runs.
    pub parameters: Parameters,
    pub readings: Vec<Reading>,
    pub intervals: Vec<Conduction>,
    /// The trials that each channel kept; empty where a file does not say.
    pub trials: Vec<(String, f64)>,
    /// Of the scalp channels, in µV over ms.
    pub averages: Vec<ChannelCurve>,
    pub source: Option<PeakSource>,
}

pub struct RunResult {
    /// Names the run where its side has several.
    pub of: Qualifiers,
    /// None for a stored average.
    pub stimuli: Option<usize>,
    pub consistency: Option<Consistency>,
}

/// One derivation, with the peaks of its level.
pub struct Reading {
    pub derivation: String,
    pub level: Level,
    /// −1 where its electrodes are the other way round, so that each peak has the opposite sign.
    pub polarity: f64,
    /// Whether it runs from one hemisphere to the other.
    pub is_across: bool,
    pub of: Qualifiers,
    /// In µV over ms.
    pub wave: Curve,
    /// The averages of the odd and of the even trials.
    pub halves: Option<[Curve; 2]>,
    /// Where there are several, each run's average with the place of its file.
    pub runs: Vec<(usize, Curve)>,
    pub noise: Option<Noise>,
    /// The size of a response that would be seen 8 times in 10. None if the noise is unknown.
    pub detectable_uv: Option<f64>,
    /// Why its peaks are undecided, other than for unknown noise. In words that follow "because".
    pub objection: Option<String>,
    pub peaks: Vec<PeakReading>,
    /// Between the two peaks of the cortical complex.
    pub peak_to_peak_uv: Option<f64>,
}

/// The noise that is left in an average.
#[derive(Clone, Copy)]
pub enum Noise {
    /// From the trials.
    Residual { rms_uv: f64 },
    /// From the time before the stimulus.
    Baseline { rms_uv: f64 },
}

pub struct PeakReading {
    pub peak: Peak,
    pub latency_ms: f64,
    /// From the baseline, with its sign.
    pub amplitude_uv: f64,
    /// Where it usually lies.
    pub window_ms: Interval,
    /// Whether it stands clear of the noise.
    pub clear: Finding,
    /// Whether it is undecided only because the noise is unknown.
    pub(super) is_unchecked: bool,
    pub(super) is_placed: bool,
}

/// What a number is worth, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    Clear,
    /// It was read where the noise is unknown.
    Unchecked,
    /// The user put a cursor where no peak stands clear of the noise.
    Placed,
    /// It rests on a wave that may be noise, mains or the fringe of another.
    Noise,
}

/// A number that is worth as much as the worst peak that it rests on.
#[derive(Clone, Copy, Debug)]
pub struct Derived {
    pub value: f64,
    pub trust: Trust,
}

/// The time from one peak to a later one.
pub struct Conduction {
    pub from: Peak,
    pub to: Peak,
    pub time_ms: Derived,
}

/// The dipole of the map at a cortical peak.
pub struct PeakSource {
    pub peak: Peak,
    pub latency_ms: f64,
    pub trust: Trust,
    pub fit: SourceFit,
}

/// Differences are right minus left, and ratios right over left.
pub struct Comparison {
    pub latencies_ms: Vec<(Peak, Derived)>,
    pub intervals: Vec<Conduction>,
    pub amplitude_ratio: Option<Derived>,
    /// It has no interval, since the bootstrap's was not shown to hold the truth 95 times in 100.
    pub p4_difference: Option<f64>,
    pub sources: Option<SourceComparison>,
}

impl Comparison {
    pub fn latency_ms(&self, peak: Peak) -> Option<Derived> {
        let found = self.latencies_ms.iter().find(|(known, _)| *known == peak);
        found.map(|(_, difference)| *difference)
    }

    pub fn interval_ms(&self, from: Peak, to: Peak) -> Option<Derived> {
        let found = self
            .intervals
            .iter()
            .find(|one| one.from == from && one.to == to);
        found.map(|interval| interval.time_ms)
    }
}

/// With one hemisphere mirrored onto the other.
pub struct SourceComparison {
    pub distance_mm: f64,
    pub angle_deg: f64,
    pub moment_ratio: f64,
    pub trust: Trust,
}

impl Noise {
    pub fn rms_uv(self) -> f64 {
        match self {
            Self::Residual { rms_uv } | Self::Baseline { rms_uv } => rms_uv,
        }
    }
}

impl Derived {
    pub(super) fn less(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            trust: self.trust.max(other.trust),
        }
    }
}

impl PeakReading {
    pub fn trust(&self) -> Trust {
        match self.clear {
            Finding::Present(()) => Trust::Clear,
            Finding::Undecided(_) if self.is_unchecked => Trust::Unchecked,
            Finding::Absent(()) if self.is_placed => Trust::Placed,
            _ => Trust::Noise,
        }
    }

    pub fn latency(&self) -> Derived {
        Derived {
            value: self.latency_ms,
            trust: self.trust(),
        }
    }

    /// Whether it was seen after its usual window, which is no limit of normal.
    pub fn is_late(&self) -> bool {
        self.trust() != Trust::Noise
            && self.latency_ms > self.window_ms.end
            && !self.window_ms.reaches(self.latency_ms)
    }
}

impl Reading {
    pub fn peak(&self, peak: Peak) -> Option<&PeakReading> {
        self.peaks.iter().find(|found| found.peak == peak)
    }

    /// That of its worst peak.
    pub fn trust(&self) -> Trust {
        self.peaks
            .iter()
            .map(PeakReading::trust)
            .max()
            .unwrap_or(Trust::Noise)
    }

    pub fn peak_to_peak(&self) -> Option<Derived> {
        Some(Derived {
            value: self.peak_to_peak_uv?,
            trust: self.trust(),
        })
    }

    /// From peak to peak where there are two, and from the baseline otherwise.
    fn size_uv(&self) -> f64 {
        let first_uv = self.peaks.first().map(|found| found.amplitude_uv.abs());
        self.peak_to_peak_uv.or(first_uv).unwrap_or(0.0)
    }
}

impl SideResult {
    /// The derivation that stands for a level: one with a clear first peak, if possible not across the head, and of
    /// those the one with the largest response.
    pub fn leading(&self, level: Level) -> Option<&Reading> {
        let rank = |reading: &Reading| {
            let first = reading
                .peaks
                .first()
                .map_or(Trust::Noise, PeakReading::trust);
            (first, reading.is_across, reading.objection.is_none())
        };
        let at_level = self
            .readings
            .iter()
            .filter(|reading| reading.level == level);
        at_level.min_by(|a, b| {
            rank(a)
                .cmp(&rank(b))
                .then(b.size_uv().total_cmp(&a.size_uv()))
        })
    }

    /// The peak in the derivation that stands for its level.
    pub fn peak(&self, peak: Peak) -> Option<&PeakReading> {
        self.leading(peak.level())?.peak(peak)
    }

    pub fn interval(&self, from: Peak, to: Peak) -> Option<&Conduction> {
        let mut intervals = self.intervals.iter();
        intervals.find(|interval| interval.from == from && interval.to == to)
    }

    /// The conduction time from the spinal cord, or else the brainstem, to the cortex.
    pub fn central_time(&self, nerve: Nerve) -> Option<&Conduction> {
        let (first, _) = nerve.cortical_pair();
        let known = nerve
            .central_starts()
            .into_iter()
            .filter_map(|from| self.interval(from, first));
        known.min_by_key(|interval| interval.time_ms.trust)
    }

    /// Whether a second fit competes in any run.
    pub fn is_p4_ambiguous(&self) -> bool {
        let mut fitted = self.runs.iter().filter_map(|run| run.consistency.as_ref());
        fitted.any(|consistency| consistency.rival.is_some())
    }
}
