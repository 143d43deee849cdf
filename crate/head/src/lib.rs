//! The head: where electrodes sit, and what lies between them. Axes point right, front and up.
//!
//! Internal to Rolandic; its interface changes without notice.

pub mod electrodes;
pub mod scalp;
pub mod shells;

pub type Point = [f64; 3];
