//! The filters that a plan can ask for.

use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Result};
use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use serde::{Deserialize, Serialize};

use crate::cleaning::{Cleaning, THESIS_EEG_HZ, THESIS_EEG_TAPS};

/// SciPy's padding for the filter of 't Hart (2003), in samples. It matters only within a few ms of a segment's end.
const EVOKED_PADDING: usize = 6;

/// An upper edge is held to 0.45 of the rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Filtering {
    #[default]
    None,
    /// Butterworth, order 4: forward only if `causal`, and otherwise both ways.
    Band { band_hz: Interval, causal: bool },
    /// Zero phase and 3 dB down at each edge, falling 12 dB an octave below and 24 dB above ('t Hart 2003).
    Evoked {
        high_pass_hz: Option<f64>,
        low_pass_hz: Option<f64>,
    },
    /// The EEG filter of Kovács (2008, Table 1).
    ThesisEeg,
}

fn too_slow(edge_hz: f64, rate_hz: f64) -> Error {
    let message = format!(
        "The recording is sampled at {} Hz, and a filter edge at {} Hz needs at least {} Hz. Lower the edge, or record at a higher rate.",
        brief(rate_hz),
        brief(edge_hz),
        brief((edge_hz / HIGHEST_EDGE).floor() + 1.0)
    );
    Error::new(Code::RateTooLow, message)
}

impl Filtering {
    /// Fails if the rate cannot carry it.
    pub(super) fn design(self, rate_hz: f64) -> Result<Cleaning> {
        match self {
            Self::None => Ok(Cleaning::default()),
            Self::Band { band_hz, causal } => Cleaning::band_pass(band_hz, causal, rate_hz)
                .ok_or_else(|| too_slow(band_hz.start, rate_hz)),
            Self::Evoked {
                high_pass_hz,
                low_pass_hz,
            } => {
                let mut filter = Filter::default();
                if let Some(edge_hz) = high_pass_hz {
                    if edge_hz >= HIGHEST_EDGE * rate_hz {
                        return Err(too_slow(edge_hz, rate_hz));
                    }
                    filter = Filter::butterworth_pair(Pass::High, 1, edge_hz, rate_hz);
                }
                if let Some(edge_hz) = low_pass_hz {
                    let held_hz = edge_hz.min(HIGHEST_EDGE * rate_hz);
                    filter = filter.then(Filter::butterworth_pair(Pass::Low, 2, held_hz, rate_hz));
                }
                Ok(Cleaning {
                    filter,
                    padding: Some(EVOKED_PADDING),
                    taps: Vec::new(),
                })
            }
            Self::ThesisEeg => {
                Cleaning::eeg(rate_hz).ok_or_else(|| too_slow(THESIS_EEG_HZ.end, rate_hz))
            }
        }
    }

    /// What it does at this rate, in words that follow "The signal was". None if it does nothing.
    pub(super) fn words(self, rate_hz: f64) -> Option<String> {
        let held = |edge_hz: f64| brief(edge_hz.min(HIGHEST_EDGE * rate_hz));
        match self {
            Self::None
            | Self::Evoked {
                high_pass_hz: None,
                low_pass_hz: None,
            } => None,
            Self::Band { band_hz, causal } => Some(format!(
                "band-passed from {} to {} Hz (Butterworth, order 4, {})",
                brief(band_hz.start),
                held(band_hz.end),
                if causal { "causal" } else { "zero phase" }
            )),
            Self::Evoked {
                high_pass_hz,
                low_pass_hz,
            } => {
                let high = high_pass_hz.map(|edge_hz| {
                    format!("high-passed at {} Hz (12 dB an octave)", brief(edge_hz))
                });
                let low = low_pass_hz
                    .map(|edge_hz| format!("low-passed at {} Hz (24 dB an octave)", held(edge_hz)));
                let both: Vec<String> = high.into_iter().chain(low).collect();
                Some(format!("{}, with zero phase", both.join(" and ")))
            }
            Self::ThesisEeg => Some(format!(
                "high-passed at {} Hz (Butterworth, order 4, causal) and low-passed at {} Hz ({THESIS_EEG_TAPS} taps, Hamming)",
                brief(THESIS_EEG_HZ.start),
                brief(THESIS_EEG_HZ.end)
            )),
        }
    }
}
