//! The analyses. Each is a pure function from recordings and settings to an [`Outcome`].
//!
//! Internal to Rolandic; its interface changes without notice.

mod catalogue;
mod channels;
pub mod cleaning;
pub mod clusters;
mod cursors;
pub mod detection;
pub mod dipole;
pub mod discharges;
mod epochs;
pub mod export;
pub mod kernels;
mod limits;
mod naming;
pub mod oddball;
mod outcome;
pub mod sep;
mod signals;
mod sources;
pub mod stats;
pub mod tremor;

pub use catalogue::{
    Analysis, Description, Offer, Preset, Takes, check_read_settings, describe_all, find, offers,
};
pub use cursors::cursor_key;
pub use limits::OUTSIDE;
pub use outcome::{Input, Measure, Outcome, Qualifiers, Series};

/// A new analysis is one module, and one entry here.
const ANALYSES: &[&Analysis] = &[
    &sep::ANALYSIS,
    &detection::ANALYSIS,
    &tremor::ANALYSIS,
    &oddball::ANALYSIS,
    &discharges::ANALYSIS,
    &dipole::ANALYSIS,
    &clusters::ANALYSIS,
    &stats::ANALYSIS,
];
