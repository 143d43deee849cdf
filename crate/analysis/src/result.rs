//! What running an analysis gives.

use crate::limits::LimitCheck;
use crate::sheet::Publish;
use crate::trends::TrendsResult;
use crate::{
    Outcome, Preparation, clusters, detection, dipole, discharges, eyes, hrv, microelectrode,
    oddball, sep, stats, tremor,
};

/// The result of any analysis, as the screens take it.
pub enum AnalysisResult {
    Sep(Box<sep::SepResult>),
    Detection(Box<detection::DetectionResult>),
    Tremor(Box<tremor::TremorResult>),
    Oddball(Box<oddball::OddballResult>),
    Discharges(Box<discharges::DischargeResult>),
    Trends(Box<TrendsResult>),
    Dipole(Box<dipole::DipoleResult>),
    Hrv(Box<hrv::HrvResult>),
    Eyes(Box<eyes::EyeResult>),
    Microelectrode(Box<microelectrode::MicroelectrodeResult>),
    Clusters(Box<clusters::ClusterResult>),
    Stats(Box<stats::StatsResult>),
}

impl AnalysisResult {
    pub(crate) fn public(&self) -> &dyn Publish {
        match self {
            Self::Sep(result) => &**result,
            Self::Detection(result) => &**result,
            Self::Tremor(result) => &**result,
            Self::Oddball(result) => &**result,
            Self::Discharges(result) => &**result,
            Self::Trends(result) => &**result,
            Self::Dipole(result) => &**result,
            Self::Hrv(result) => &**result,
            Self::Eyes(result) => &**result,
            Self::Microelectrode(result) => &**result,
            Self::Clusters(result) => &**result,
            Self::Stats(result) => &**result,
        }
    }
}

pub struct Analysed {
    pub result: AnalysisResult,
    pub preparation: Preparation,
    /// The measures that the laboratory's own table has limits for.
    pub limits: Vec<LimitCheck>,
    /// The flat public form. It is stored and printed, and nothing is computed or drawn from it.
    pub outcome: Outcome,
}
