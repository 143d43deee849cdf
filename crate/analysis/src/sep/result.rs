//! What an SEP examination gives.

use rolandic_common::settings::Interval;
use rolandic_signal::peaks::largest;

use super::consistency::{Consistency, Parameters};
use super::{Level, Nerve, Peak, Side};
use crate::source::SourceFit;
use crate::{Cap, ChannelCurve, Curve, Estimate, Finding, Qualifiers};

pub struct SepResult {
    pub nerve: Nerve,
    /// One, or the right and then the left.
    pub sides: Vec<SideResult>,
    pub comparison: Option<Comparison>,
    /// Whether p4 can be held against the cut-offs of 't Hart (2003).
    pub follows_paper: bool,
    pub epoch_ms: Interval,
    pub cap: Cap,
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
    pub of: Qualifiers,
    /// In µV over ms.
    pub wave: Curve,
    /// The averages of the odd and of the even trials.
    pub halves: Option<[Curve; 2]>,
    pub noise: Option<Noise>,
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
}

/// The time from one peak to a later one.
pub struct Conduction {
    pub from: Peak,
    pub to: Peak,
    pub time_ms: f64,
}

/// The dipole of the map at a cortical peak.
pub struct PeakSource {
    pub peak: Peak,
    pub latency_ms: f64,
    pub fit: SourceFit,
}

/// Differences are right minus left, and ratios right over left.
pub struct Comparison {
    pub latencies_ms: Vec<(Peak, f64)>,
    pub intervals: Vec<Conduction>,
    pub amplitude_ratio: Option<f64>,
    pub p4_difference: Option<Estimate>,
    pub sources: Option<SourceComparison>,
}

/// With one hemisphere mirrored onto the other.
pub struct SourceComparison {
    pub distance_mm: f64,
    pub angle_deg: f64,
    pub moment_ratio: f64,
}

impl Noise {
    pub fn rms_uv(self) -> f64 {
        match self {
            Self::Residual { rms_uv } | Self::Baseline { rms_uv } => rms_uv,
        }
    }
}

impl PeakReading {
    pub fn is_uncertain(&self) -> bool {
        self.clear.decided() == Some(false)
    }
}

impl Reading {
    pub fn peak(&self, peak: Peak) -> Option<&PeakReading> {
        self.peaks.iter().find(|found| found.peak == peak)
    }

    /// From peak to peak where there are two, and from the baseline otherwise.
    pub(super) fn size_uv(&self) -> f64 {
        let first_uv = self.peaks.first().map(|found| found.amplitude_uv.abs());
        self.peak_to_peak_uv.or(first_uv).unwrap_or(0.0)
    }
}

impl SideResult {
    /// The derivation that stands for a level: of those that look at it, the one with the largest response.
    pub fn leading(&self, level: Level) -> Option<&Reading> {
        let readings = &self.readings;
        let at_level = (0..readings.len()).filter(|&index| readings[index].level == level);
        largest(at_level, |index| readings[index].size_uv()).map(|index| &readings[index])
    }

    /// The peak in the derivation that stands for its level.
    pub fn peak(&self, peak: Peak) -> Option<&PeakReading> {
        self.leading(peak.level())?.peak(peak)
    }

    pub fn interval(&self, from: Peak, to: Peak) -> Option<&Conduction> {
        let mut intervals = self.intervals.iter();
        intervals.find(|interval| interval.from == from && interval.to == to)
    }

    /// Whether a second fit competes in any run.
    pub fn is_p4_ambiguous(&self) -> bool {
        let mut fitted = self.runs.iter().filter_map(|run| run.consistency.as_ref());
        fitted.any(|consistency| consistency.rival.is_some())
    }
}
