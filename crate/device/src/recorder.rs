//! What every recorder declares about itself.

use rolandic_common::settings::{Field, Settings, check_keys};
use rolandic_common::text::quoted;
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;
use serde::Serialize;
use ts_rs::TS;

use crate::MODELS;
use crate::quality::Quality;

/// What a decoder finds, in the order of the bytes.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    /// One number for each channel.
    Frame(Vec<f32>),
    /// This many frames are missing here.
    Lost(u32),
    /// It belongs to the next frame.
    Event(String),
}

impl Piece {
    pub fn frame(&self) -> Option<&[f32]> {
        match self {
            Self::Frame(values) => Some(values),
            _ => None,
        }
    }

    /// The frames whose time it takes up.
    pub fn frames(&self) -> u32 {
        match self {
            Self::Frame(_) => 1,
            Self::Lost(count) => *count,
            Self::Event(_) => 0,
        }
    }
}

/// A command, and the wait after it.
#[derive(Clone, Debug)]
pub struct Step {
    pub send: Vec<u8>,
    /// A reply that holds this ends the wait early.
    pub until: Option<&'static str>,
    pub wait_s: f64,
}

impl Step {
    pub fn new(send: impl Into<Vec<u8>>, wait_s: f64) -> Self {
        Self {
            send: send.into(),
            until: None,
            wait_s,
        }
    }

    pub fn until(self, reply: &'static str) -> Self {
        Self {
            until: Some(reply),
            ..self
        }
    }
}

pub trait Recorder {
    fn baud(&self) -> u32;
    /// The commands that follow `reply`, which is all that came during the round before. None once it streams.
    fn converse(&mut self, round: usize, reply: &str) -> Result<Option<Vec<Step>>>;
    /// The command that stops it.
    fn farewell(&self) -> &'static [u8] {
        b""
    }
    /// Gives the same pieces however the bytes are split.
    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>);
    /// The bytes have paused. A decoder that waits for the next frame to confirm the last one must not hold it over a gap.
    fn pause(&mut self, _pieces: &mut Vec<Piece>) {}
    /// Known by the time of the first frame.
    fn rate_hz(&self) -> f64;
    /// If its rate is not certain and has to be measured: those that it can have.
    fn possible_rates_hz(&self) -> Option<Vec<f64>> {
        None
    }
    fn channels(&self) -> Vec<StreamChannel>;
    /// The number of frames after which its counter repeats; 1 if it has none.
    fn counts_to(&self) -> u32 {
        1
    }
    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }
    /// Of the inputs that the latest test has come to. None if it cannot test its electrodes.
    fn impedances(&self) -> Option<&[Quality]> {
        None
    }
    /// Whether the user wants the electrodes tested before the first sample.
    fn is_tested_first(&self) -> bool {
        false
    }
    /// As `converse`, for the test of its electrodes. None once the test current is off and it streams again.
    fn test_electrodes(&mut self, _round: usize, _reply: &[u8]) -> Result<Option<Vec<Step>>> {
        Ok(None)
    }
}

#[derive(Clone, Copy)]
pub struct Model {
    pub kind: &'static str,
    pub title: &'static str,
    /// What it can and cannot measure.
    pub suits: &'static str,
    /// The maker's other models, which do not work here. It may be empty.
    pub unsupported: &'static str,
    pub fields: fn() -> Vec<Field>,
    pub make: fn(&Settings) -> Result<Box<dyn Recorder>>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RecorderModel {
    pub kind: &'static str,
    pub title: &'static str,
    pub suits: &'static str,
    pub unsupported: &'static str,
    pub fields: Vec<Field>,
}

pub fn describe_all() -> Vec<RecorderModel> {
    let describe = |model: &Model| RecorderModel {
        kind: model.kind,
        title: model.title,
        suits: model.suits,
        unsupported: model.unsupported,
        fields: (model.fields)(),
    };
    MODELS.iter().map(describe).collect()
}

/// The recorder, and its title.
pub fn make(kind: &str, settings: &Settings) -> Result<(Box<dyn Recorder>, &'static str)> {
    let unknown = || {
        Error::new(
            Code::Usage,
            format!("There is no recorder {}.", quoted(kind)),
        )
    };
    let model = MODELS
        .iter()
        .find(|model| model.kind == kind)
        .ok_or_else(unknown)?;
    check_keys(
        settings,
        &(model.fields)()
            .iter()
            .map(|field| field.key)
            .collect::<Vec<_>>(),
    )?;
    Ok(((model.make)(settings)?, model.title))
}

/// A channel whose numbers run between `rails`, with `gain` units to a step and zero at `zero`.
pub(crate) fn channel(
    name: impl Into<String>,
    kind: Kind,
    (gain, unit): (f64, &str),
    zero: f64,
    rails: (f64, f64),
) -> StreamChannel {
    StreamChannel {
        name: name.into(),
        kind,
        unit: unit.into(),
        gain,
        offset: -zero * gain,
        rails: Some(rails),
    }
}

/// The error for an answer that is not the recorder's.
pub(crate) fn stranger(title: &str, reply: &str) -> Error {
    if reply.is_empty() {
        return Error::new(
            Code::SilentDevice,
            format!(
                "Nothing answers on this port. Check that the {title} is on, and that this is its port."
            ),
        );
    }
    let message = format!(
        "What is on this port does not answer as a {title} does ({}). Check the recorder, the port and the baud rate.",
        quoted(reply)
    );
    Error::new(Code::WrongDevice, message)
}
