//! The analyses. Each is a pure function from recordings and settings to a result of its own type.
//!
//! Internal to Rolandic; its interface changes without notice.

mod catalogue;
pub mod cleaning;
pub mod clusters;
mod cursors;
mod derivation;
pub mod detection;
pub mod dipole;
pub mod discharges;
pub mod export;
pub mod eyes;
mod finding;
mod given;
pub mod hrv;
pub mod kernels;
mod limits;
mod log;
mod marked;
pub mod microelectrode;
mod naming;
pub mod oddball;
mod outcome;
mod pipeline;
mod preparation;
mod result;
pub mod sep;
mod sheet;
pub mod source;
pub mod stats;
pub mod tremor;
pub mod trends;

pub use catalogue::{
    Analysis, Description, Live, Offer, Preset, Takes, check_read_settings, describe_all, find,
    offers, prepare, prepare_fields,
};
pub use cursors::cursor_key;
pub use finding::{Cap, ChannelCurve, Curve, Estimate, Finding};
pub use limits::LimitCheck;
pub use outcome::{Input, Measure, Outcome, Qualifiers, Series};
pub use pipeline::tasks::perform;
pub use preparation::{Overrule, Preparation, PreparedItem};
pub use result::{Analysed, AnalysisResult};

/// A new analysis is one module, and one entry here.
const ANALYSES: &[&Analysis] = &[
    &sep::ANALYSIS,
    &detection::ANALYSIS,
    &tremor::ANALYSIS,
    &oddball::ANALYSIS,
    &discharges::ANALYSIS,
    &trends::ANALYSIS,
    &dipole::ANALYSIS,
    &hrv::ANALYSIS,
    &eyes::ANALYSIS,
    &microelectrode::ANALYSIS,
    &clusters::ANALYSIS,
    &stats::ANALYSIS,
];
