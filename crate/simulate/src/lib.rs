//! Simulated recordings with a known truth: the page's samples, and the tests' inputs.
//!
//! Internal to Rolandic; its interface changes without notice.

pub mod background;
pub mod discharges;
pub mod eeg;
pub mod evoked;
pub mod eyes;
pub mod heart;
pub mod microelectrode;
pub mod noise;
pub mod oddball;
pub mod recorders;
mod samples;
pub mod tremor;

pub use samples::{SAMPLES, Sample, as_edf};
