//! The simulated samples of the start screen.

mod detection;
mod discharges;
mod eyes;
mod hrv;
mod microelectrode;
mod oddball;
mod sep;
mod tremor;
mod trends;

use std::sync::LazyLock;

use rolandic_common::Result;
use rolandic_recording::Recording;
use rolandic_recording::write::write_sample;
use serde::Serialize;
use ts_rs::TS;

#[derive(Clone, Copy, Serialize, TS)]
#[ts(rename = "SimulatedSample")]
pub struct Sample {
    pub title: &'static str,
    pub about: &'static str,
    /// What was put in.
    pub truth: &'static str,
    /// The analysis that it opens on, and the settings that it needs there.
    pub kind: &'static str,
    pub settings: &'static [(&'static str, &'static str)],
    #[serde(skip)]
    pub make: fn() -> Vec<Recording>,
}

/// As a named EDF+ file, so that a simulation takes the same way as any recording.
pub fn as_edf(recording: &Recording) -> Result<(String, Vec<u8>)> {
    let (name, mut bytes) = (format!("{}.edf", recording.name()), Vec::new());
    let mut sink = |_: &str, piece: &[u8]| {
        bytes.extend_from_slice(piece);
        Ok(())
    };
    write_sample(recording, &name, &mut sink)?;
    Ok((name, bytes))
}

impl Sample {
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        (self.make)().iter().map(as_edf).collect()
    }
}

pub static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    [
        sep::SAMPLES,
        detection::SAMPLES,
        tremor::SAMPLES,
        oddball::SAMPLES,
        discharges::SAMPLES,
        trends::SAMPLES,
        hrv::SAMPLES,
        eyes::SAMPLES,
        microelectrode::SAMPLES,
    ]
    .concat()
});
