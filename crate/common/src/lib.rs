//! What every other crate agrees on: errors, warnings, settings, labels and progress.
//!
//! Internal to Rolandic; its interface changes without notice.

mod codes;
mod error;
pub mod labels;
mod progress;
pub mod settings;
pub mod text;

pub use codes::Code;
pub use error::{Error, Result, Warning};
pub use progress::Progress;
