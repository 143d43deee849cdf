//! The trace viewer's data: montages, filtered pages reduced to a screen's width, measurements on them, and trends.

mod average;
mod closer;
mod mains;
mod montage;
mod overview;
mod page;
mod samples;
mod strips;
mod tiles;

pub use average::AverageRequest;
pub use montage::{Montage, MontageChoice, Reference, Trace, montage};
pub use overview::overview;
pub use page::{Measurement, Page, PageRequest, TraceLine, Viewer};
pub use strips::{StripTimeline, TrendColumn, strips};
pub use tiles::Filters;
