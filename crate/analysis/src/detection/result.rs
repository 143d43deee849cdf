//! What `detection` finds.

use crate::{Cap, Curve, Finding};

pub enum DetectionResult {
    Person(Box<Examination>),
    /// Each file was another subject.
    Group(Group),
}

/// One person's result.
pub struct Examination {
    pub response: Response,
    /// None where markers give the stimuli.
    pub steady: Option<SteadyStimulus>,
    /// Those that could be tested, in the file's order.
    pub leads: Vec<LeadResult>,
    pub multichannel: Option<Multichannel>,
    pub mains: Vec<LockedMains>,
    pub is_monitoring_wanted: bool,
    pub monitoring: Option<Monitoring>,
    pub cap: Cap,
}

impl Examination {
    /// The stimulator's rate, where a search found a response.
    pub fn found_rate_hz(&self) -> Option<f64> {
        let steady = self.steady.as_ref()?;
        (steady.was_searched && self.response.is_present()).then_some(steady.hz)
    }

    /// Whether a response may have been missed only because the stimulator runs off its stated rate.
    pub fn calls_for_search(&self) -> bool {
        let is_stated = self
            .steady
            .as_ref()
            .is_some_and(|steady| !steady.was_searched);
        is_stated && !self.response.is_present()
    }

    /// The best lead first.
    pub fn ranked(&self) -> Vec<&LeadResult> {
        let mut leads: Vec<&LeadResult> = self.leads.iter().collect();
        leads.sort_by_key(|lead| lead.rank);
        leads
    }
}

pub struct SteadyStimulus {
    /// The rate that was tested: the stated one, or the best of a search.
    pub hz: f64,
    pub was_searched: bool,
}

pub type Response = Finding<Detected, NotDetected>;

/// The first interim test that showed the response.
#[derive(Clone, Debug, PartialEq)]
pub struct Detected {
    /// From the first stimulus.
    pub after_s: f64,
    pub epochs: u32,
    /// Those that passed this test or a later one.
    pub frequencies_hz: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct NotDetected {
    pub epochs: u32,
    /// Over several leads, that of the noisiest.
    pub detectable: Detectable,
}

/// The size of a response in one lead alone that would have been found 8 times in 10.
#[derive(Clone, Debug, PartialEq)]
pub struct Detectable {
    pub lead: String,
    pub amplitude_uv: f64,
    pub model: ResponseModel,
}

/// The shape that a detectable size holds for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResponseModel {
    /// Its size is from peak to peak.
    Biphasic { peaks_apart_ms: f64 },
    /// Its size is from zero to peak.
    Sine { hz: f64 },
}

/// What keeps step with the stimulus, and is no response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Impostor {
    /// It goes when this much around the stimulus is zeroed.
    Artefact { blank_ms: f64 },
    /// A narrow line of the equipment. Harmonics count from 1.
    Line { harmonic: usize, hz: f64 },
}

pub struct LeadResult {
    pub name: String,
    pub verdict: LeadVerdict,
    pub epochs: u32,
    /// Over Hz.
    pub msc: Curve,
    /// The distance between the frequencies of `msc`, some of which may be lost to the mains.
    pub step_hz: f64,
    /// It holds for one lead, one frequency and one test.
    pub critical_value: f64,
    pub mean_msc_above_chance: f64,
    /// By `mean_msc_above_chance`, from 1.
    pub rank: usize,
    pub best: Option<BestFrequency>,
    /// In µV over ms, tapered.
    pub average: Curve,
}

pub struct LeadVerdict {
    pub response: Response,
    pub impostor: Option<Impostor>,
    /// Whether the stimulus artefact outweighs all else, so that the verdict was made without it.
    pub has_large_artefact: bool,
    /// −log₁₀ p at the strongest frequency over the epochs, and what it has to pass.
    pub evidence: Curve,
    pub evidence_limit: Curve,
}

impl LeadVerdict {
    pub fn absence(&self) -> Option<&NotDetected> {
        match &self.response {
            Finding::Absent(absence) => Some(absence),
            _ => None,
        }
    }

    /// Why the lead's highest MSC is not that of a response, if it is not.
    pub fn doubt(&self) -> Option<&'static str> {
        match self.impostor {
            Some(Impostor::Artefact { .. }) => Some("may be the stimulus artefact"),
            Some(Impostor::Line { .. }) => Some("may be a line of the equipment"),
            None if self.has_large_artefact => Some("includes the stimulus artefact"),
            None if self.response.is_present() => None,
            None => Some("may be chance"),
        }
    }
}

/// Where a lead's MSC is highest.
pub struct BestFrequency {
    pub hz: f64,
    pub msc: f64,
    /// None where there is no noise at all.
    pub snr: Option<f64>,
    /// The MSC over the epochs, and its critical value.
    pub growth: Curve,
    pub critical_values: Curve,
}

/// The MSC of all leads at once.
pub struct Multichannel {
    pub epochs: u32,
    pub critical_value: f64,
    /// Over Hz.
    pub msc: Curve,
}

/// Mains that keeps step with the stimulus, in the lead that has most of it.
pub struct LockedMains {
    pub hz: f64,
    pub lead: String,
    pub amplitude_uv: f64,
}

/// One lead's response in a moving window.
pub struct Monitoring {
    pub lead: String,
    pub msc: Trend,
    /// From peak to peak.
    pub amplitude_uv: Trend,
    pub latency_ms: Trend,
    /// A window with less MSC than this shows no response.
    pub least_msc: f64,
    /// By kind, and then by time.
    pub alerts: Vec<Alert>,
    /// In µV over ms, filtered.
    pub baseline_average: Curve,
    /// Of windows at even steps, and the latest.
    pub waterfall: Vec<WindowAverage>,
}

#[derive(Clone)]
pub struct WindowAverage {
    /// The end of the window.
    pub time_s: f64,
    /// In µV over ms, filtered.
    pub wave: Curve,
}

pub struct Trend {
    pub baseline: f64,
    /// Over seconds, each at the end of its window.
    pub course: Curve,
    /// None if its alert is switched off.
    pub alert_level: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlertKind {
    Lost,
    Amplitude,
    Latency,
}

impl AlertKind {
    /// The gravest first.
    pub const ALL: [Self; 3] = [Self::Lost, Self::Amplitude, Self::Latency];

    pub fn words(self) -> &'static str {
        match self {
            Self::Lost => "response lost",
            Self::Amplitude => "amplitude down",
            Self::Latency => "latency up",
        }
    }
}

pub struct Alert {
    pub kind: AlertKind,
    /// With the runs laid end to end.
    pub start_s: f64,
    pub duration_s: f64,
    /// The run in which it begins, counted from 0, and the time in that.
    pub run: usize,
    pub start_in_run_s: f64,
}

pub struct Group {
    /// In the order of the files.
    pub subjects: Vec<Examination>,
    /// The share with a response, among those with a verdict.
    pub response_percent: f64,
    pub leads: Vec<GroupLead>,
    pub cap: Cap,
}

pub struct GroupLead {
    pub name: String,
    /// Over Hz: the share of the subjects whose MSC passes its critical value.
    pub detected_percent: Curve,
}

impl Group {
    /// The share from which Melges and others (2008) call a lead and a frequency a good choice.
    pub const GOOD_PERCENT: f64 = 70.0;
}
