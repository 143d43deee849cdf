//! What Rolandic itself records. A take is a signature and then blocks, so it can grow, and can be cut anywhere.
//!
//! A block is its kind, its stream's number, two zero bytes, its length in 32 bits, and that many bytes. Numbers are
//! little-endian, and times are 64-bit floats in seconds from the take's start. `docs/recorders.md` lists the kinds.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Kind;

pub const SIGNATURE: &[u8] = b"Rolandic take 2\n";
/// Format 1 names no patient, and holds a Cyton's referential EEG as the board sent it, upside down.
pub(crate) const SIGNATURE_1: &[u8] = b"Rolandic take 1\n";

pub(crate) const STREAM: u8 = b'C';
pub(crate) const SAMPLES: u8 = b'S';
pub(crate) const CAUTION: u8 = b'W';
pub(crate) const PATIENT: u8 = b'P';

/// Whose recording it is, and when it was made. What is not known is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Patient {
    pub name: String,
    pub code: String,
    /// As in 1951-05-02.
    pub birth: String,
    /// The local time at the take's start, in seconds since 1970.
    pub start_s: Option<i64>,
}

/// What one recorder sends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Stream {
    pub recorder: String,
    pub simulated: bool,
    pub rate_hz: f64,
    pub channels: Vec<StreamChannel>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct StreamChannel {
    pub name: String,
    pub kind: Kind,
    /// A stored number, times `gain` plus `offset`, is in this unit.
    pub unit: String,
    pub gain: f64,
    pub offset: f64,
    /// The lowest and highest number that the recorder can send, if that is known.
    pub rails: Option<(f64, f64)>,
}

/// Whose clock timed an event.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
#[repr(u8)]
pub enum Timing {
    Computer = b'E',
    /// A recorder's trigger input.
    Recorder = b'D',
    /// The computer's, roughly. The recorder's next trigger gives the true time.
    AwaitsTrigger = b'T',
}

fn block(kind: u8, stream: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [
        &[kind, stream, 0, 0][..],
        &(content.len() as u32).to_le_bytes(),
        &content,
    ]
    .concat()
}

/// A later description of a stream replaces the earlier one.
pub fn stream_block(number: u8, stream: &Stream) -> Vec<u8> {
    block(
        STREAM,
        number,
        &[&serde_json::to_vec(stream).expect("a stream holds only what JSON can")],
    )
}

/// A later one replaces the earlier one.
pub fn patient_block(patient: &Patient) -> Vec<u8> {
    let json = serde_json::to_vec(patient).expect("a patient holds only what JSON can");
    block(PATIENT, 0, &[&json])
}

/// `values` run through one time point after another, without a break.
pub fn samples_block(number: u8, start_s: f64, values: &[f32]) -> Vec<u8> {
    block(
        SAMPLES,
        number,
        &[
            &start_s.to_le_bytes(),
            &values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect::<Vec<_>>(),
        ],
    )
}

pub fn event_block(timing: Timing, onset_s: f64, duration_s: f64, label: &str) -> Vec<u8> {
    block(
        timing as u8,
        0,
        &[
            &onset_s.to_le_bytes(),
            &duration_s.to_le_bytes(),
            label.as_bytes(),
        ],
    )
}

/// A later warning of the same stream and code replaces the earlier one.
pub fn caution_block(number: u8, code: &str, message: &str) -> Vec<u8> {
    block(
        CAUTION,
        number,
        &[code.as_bytes(), b" ", message.as_bytes()],
    )
}
