//! Numerics that know no files and no medicine.
//!
//! Internal to Rolandic; its interface changes without notice.

pub mod beats;
pub mod clusters;
pub mod components;
pub mod correlation;
pub mod distributions;
pub mod entropy;
pub mod filter;
pub mod fir;
pub mod fit;
pub mod fourier;
pub mod ica;
pub mod intervals;
pub mod lanes;
pub mod matching;
pub mod moments;
pub mod normality;
pub mod optimize;
pub mod peaks;
pub mod random;
pub mod ranks;
pub mod resample;
pub mod roc;
mod rows;
pub mod slope;
pub mod spectrum;
pub mod spline;
