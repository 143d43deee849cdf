//! What the last second of a channel says about its electrode.

use std::f64::consts::{SQRT_2, TAU};

use rolandic_common::text::{significant, unit_symbol};
use rolandic_recording::take::StreamChannel;
use rolandic_signal::moments::{extent, line_fit, mean, rms};
use serde::Serialize;
use ts_rs::TS;

/// Mains with this share of a channel's RMS has half of its power.
const MAINS_SHARE: f64 = 0.7;

#[derive(Clone, Debug, Serialize, TS)]
pub struct Quality {
    pub is_good: bool,
    pub words: String,
}

impl Quality {
    pub(crate) fn poor(words: impl Into<String>) -> Self {
        Self {
            is_good: false,
            words: words.into(),
        }
    }
}

/// The RMS of the part of `values` that has this frequency, under a Hann window.
pub fn rms_at(values: &[f64], hz: f64, rate_hz: f64) -> f64 {
    let mut sine = 0.0;
    let mut cosine = 0.0;
    for (at, value) in values.iter().enumerate() {
        let weighted = value * (1.0 - (TAU * at as f64 / values.len() as f64).cos());
        let (sin, cos) = (TAU * hz * at as f64 / rate_hz).sin_cos();
        sine += weighted * sin;
        cosine += weighted * cos;
    }
    f64::hypot(sine, cosine) * SQRT_2 / values.len() as f64
}

/// Without the electrode's offset and drift, which are far larger than the signal.
pub fn detrended(values: &[f64]) -> Vec<f64> {
    let points = (0..).map(f64::from).zip(values.iter().copied());
    let slope = line_fit(points.clone()).slope;
    let level = mean(values);
    let middle = (values.len() as f64 - 1.0) / 2.0;
    points
        .map(|(at, value)| value - level - slope * (at - middle))
        .collect()
}

/// `stored` are the recorder's own numbers.
pub fn judge(stored: &[f64], channel: &StreamChannel, rate_hz: f64) -> Quality {
    let (low, high) = extent(stored.iter().copied());
    if channel
        .rails
        .is_some_and(|rails| low <= rails.0 || high >= rails.1)
    {
        return Quality::poor("Clipping");
    }
    if low == high {
        return Quality::poor("Flat");
    }
    let values = detrended(stored);
    let size = rms(&values);
    if channel.kind.is_biopotential() {
        for hz in [50.0, 60.0] {
            if 2.0 * hz < rate_hz && rms_at(&values, hz, rate_hz) > MAINS_SHARE * size {
                return Quality::poor(format!("Mostly {hz} Hz"));
            }
        }
    }
    let size = significant(size * channel.gain.abs(), 2);
    Quality {
        is_good: true,
        words: format!("{size} {} RMS", unit_symbol(&channel.unit)),
    }
}
