//! What people look at: an outcome's figures on any plotters backend, and the trace viewer's pages.
//!
//! Internal to Rolandic; its interface changes without notice.

mod course;
mod file_names;
mod groups;
pub mod panel;
pub mod plot;
mod presentation;
pub mod report;
mod screens;
pub mod traces;

pub use course::Course;
pub use presentation::{Card, MeasureGroup, MeasureRow, Presentation};
