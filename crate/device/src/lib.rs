//! Recorder protocols: bytes and the time go in, and commands and samples come out. Nothing here touches a port.
//!
//! Internal to Rolandic; its interface changes without notice.

pub mod bitalino;
pub mod cyton;
mod framing;
mod link;
mod quality;
mod rate;
mod recorder;
pub mod spikerbox;
mod talk;
pub mod text;
mod timeline;
pub mod witmotion;

pub use link::{Link, Status};
pub use quality::Quality;
pub use recorder::{Model, Piece, Recorder, RecorderModel, describe_all, make};

/// A new recorder is one module, and one entry here.
const MODELS: &[Model] = &[
    cyton::MODEL,
    cyton::DAISY,
    bitalino::MODEL,
    spikerbox::MODEL,
    witmotion::MODEL,
    text::MODEL,
];
