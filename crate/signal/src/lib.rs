//! Numerics that know no files and no medicine.
//!
//! Internal to Rolandic; its interface changes without notice.

pub mod filter;
pub mod fit;
pub mod moments;
pub mod optimize;
pub mod peaks;
pub mod resample;
pub mod spectrum;
