//! What `oddball` finds. Curves are in µV over ms unless they say otherwise.

use rolandic_common::settings::Interval;

use super::Split;
use crate::{Cap, ChannelCurve, Curve, Estimate, Finding, Qualifiers};

pub struct OddballResult {
    /// The channel that is shown and judged.
    pub leading_channel: String,
    pub target_labels: Vec<String>,
    pub standard_labels: Vec<String>,
    pub split: Split,
    /// Where the P300 was sought.
    pub search_ms: Interval,
    /// In the order in which they first come.
    pub conditions: Vec<Condition>,
    /// If there are just two conditions.
    pub comparison: Option<Comparison>,
    pub cap: Cap,
}

/// The files of one condition, pooled.
pub struct Condition {
    /// Its name, if there are others.
    pub of: Qualifiers,
    /// In the leading channel.
    pub p300: Finding<P300, NoP300>,
    /// How often shuffled labels give as large a difference. None if no test could be made.
    pub p_value: Option<f64>,
    pub performance: Performance,
    pub rejected: Vec<RejectedTrial>,
    /// None if no target is left.
    pub averages: Option<Averages>,
}

/// Targets exceed standards.
pub struct P300 {
    /// By this much, averaged over 100 ms.
    pub difference_uv: f64,
    /// Where they do so most.
    pub at_ms: f64,
    /// Where they do so by half as much or more.
    pub span_ms: Interval,
}

pub struct NoP300 {
    /// A difference of this size would have been found four times in five.
    pub detectable_uv: f64,
}

impl Condition {
    pub fn leading(&self) -> Option<&ChannelWaves> {
        self.averages.as_ref().map(Averages::leading)
    }

    pub fn rejected_count(&self, role: Role) -> usize {
        self.rejected
            .iter()
            .filter(|trial| trial.role == role)
            .count()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Target,
    Standard,
}

pub struct Performance {
    pub targets: Answers,
    pub standards: Answers,
    /// Of the answered targets, in order.
    pub reaction_times_ms: Vec<f64>,
    /// The median, between its quartiles.
    pub reaction_ms: Option<Estimate>,
    pub press_duration_ms: Option<Estimate>,
}

/// How the stimuli of one role were answered.
pub struct Answers {
    pub stimuli: usize,
    pub answered: usize,
    /// None if presses are not marked.
    pub percent: Option<Estimate>,
}

pub struct RejectedTrial {
    pub role: Role,
    /// The number of its file, counted from 0, if there are several.
    pub run: Option<usize>,
    pub onset_s: f64,
    pub epoch_s: Interval,
    /// The channel that went furthest.
    pub channel: String,
    /// None if it lacks samples.
    pub reached_uv: Option<f64>,
}

pub struct Averages {
    /// The number of targets in them.
    pub trials: usize,
    pub channels: Vec<ChannelWaves>,
    /// The leading channel's place among them.
    pub leading_index: usize,
    pub detail: Detail,
    /// The targets before the eye correction, in the leading channel and in the one that it changed most.
    pub uncorrected: Vec<ChannelCurve>,
}

impl Averages {
    pub fn leading(&self) -> &ChannelWaves {
        &self.channels[self.leading_index]
    }
}

pub struct ChannelWaves {
    pub channel: String,
    pub target: Curve,
    pub standard: Option<Curve>,
    pub p200: Option<Peak>,
    pub p300: Option<Peak>,
    /// None if no sample lies in the P300's window.
    pub window: Option<WindowMeasures>,
}

/// A peak of the targets' average.
pub struct Peak {
    pub latency_ms: Estimate,
    /// As a parabola reads it between the samples.
    pub refined_ms: f64,
    /// The standard error of that; none for a peak that is not clear, or was placed by hand.
    pub latency_error_ms: Option<f64>,
    /// The tallest point of a noisy average is too tall, so no interval around it would hold.
    pub amplitude_uv: f64,
    /// Whether it stands clear of the noise.
    pub is_clear: bool,
    /// The peak of a split P300 that was not measured.
    pub alternative: Option<OtherPeak>,
}

#[derive(Clone, Copy)]
pub struct OtherPeak {
    pub latency_ms: f64,
    pub amplitude_uv: f64,
}

/// The measures of the P300's window, which need no peak.
pub struct WindowMeasures {
    pub mean_uv: Estimate,
    /// The standard error of that mean over the trials.
    pub error_uv: f64,
    /// The time that halves the positive area, if there is any.
    pub area_latency_ms: Option<f64>,
    /// The mean of the targets minus that of the standards.
    pub effect_uv: Option<Estimate>,
}

/// What is kept of the leading channel alone.
pub struct Detail {
    /// How many standard errors a 95% band reaches to either side.
    pub band_errors: f64,
    /// Standard errors, at each sample.
    pub target_error: Curve,
    pub standard_error: Option<Curve>,
    /// Targets minus standards.
    pub difference: Option<Curve>,
    pub difference_error: Option<Curve>,
    /// By rising reaction time, or else in order.
    pub single_trials: Vec<SingleTrial>,
    /// The ranks of those trials over their reaction times in ms.
    pub presses: Curve,
    pub repeats: Vec<(Part, Curve)>,
}

pub struct SingleTrial {
    /// Counted from 1.
    pub rank: usize,
    pub wave: Curve,
}

/// Some of the targets, averaged alone to show whether the wave repeats.
#[derive(Clone, Copy)]
pub enum Part {
    /// Counted from 0.
    Run(usize),
    FirstHalf,
    SecondHalf,
}

/// The second condition against the first.
pub struct Comparison {
    pub channels: Vec<ChannelChanges>,
    pub reaction_ms: Option<Change>,
    pub press_duration_ms: Option<Change>,
    pub valid_percent: Option<Change>,
    pub false_percent: Option<Change>,
}

pub struct ChannelChanges {
    pub channel: String,
    pub p200: Option<PeakChange>,
    pub p300: Option<PeakChange>,
    pub mean_uv: Option<Change>,
}

#[derive(Clone, Copy)]
pub struct PeakChange {
    /// Whether both peaks are.
    pub is_clear: bool,
    pub latency_ms: Change,
    pub amplitude_uv: Change,
}

#[derive(Clone, Copy)]
pub struct Change {
    pub first: f64,
    pub second: f64,
    /// The second minus the first.
    pub difference: Estimate,
}
