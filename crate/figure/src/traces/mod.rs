//! The trace viewer's data: montages, filtered pages reduced to a screen's width, and measurements on them.

mod montage;
mod overview;
mod page;
mod tiles;

pub use montage::{Montage, MontageChoice, Reference, Trace, montage};
pub use overview::overview;
pub use page::{Measurement, Page, PageRequest, TraceLine, Viewer};
pub use tiles::Filters;
