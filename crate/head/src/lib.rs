//! The head: electrodes, sources and anatomy. Axes point right, front and up.
//!
//! Internal to Rolandic; its interface changes without notice.

pub mod atlas;
pub mod dipole;
pub mod electrodes;
pub mod scalp;
pub mod shells;
pub mod spaces;
pub mod volume;

pub type Point = [f64; 3];
