//! What the last second of a channel says about its electrode.

use std::f64::consts::TAU;

use rolandic_common::text::{significant, unit_symbol};
use rolandic_recording::take::StreamChannel;
use rolandic_signal::moments::{extent, line_fit, mean, rms};
use serde::Serialize;
use ts_rs::TS;

use crate::recorder::Impedance;

#[derive(Clone, Debug, Serialize, TS)]
pub struct Quality {
    pub is_good: bool,
    pub words: String,
}

/// The RMS of the part of `values` that has this frequency, under a Hann window.
fn rms_at(values: &[f64], hz: f64, rate_hz: f64) -> f64 {
    let (mut sine, mut cosine) = (0.0, 0.0);
    for (at, value) in values.iter().enumerate() {
        let weighted = value * (1.0 - (TAU * at as f64 / values.len() as f64).cos());
        let (sin, cos) = (TAU * hz * at as f64 / rate_hz).sin_cos();
        (sine, cosine) = (sine + weighted * sin, cosine + weighted * cos);
    }
    sine.hypot(cosine) * std::f64::consts::SQRT_2 / values.len() as f64
}

/// `stored` are the recorder's own numbers.
pub fn judge(
    stored: &[f64],
    channel: &StreamChannel,
    rate_hz: f64,
    impedance: Option<Impedance>,
) -> Quality {
    let poor = |words: String| Quality {
        is_good: false,
        words,
    };
    let (low, high) = extent(stored.iter().copied());
    if channel
        .rails
        .is_some_and(|rails| low <= rails.0 || high >= rails.1)
    {
        return poor("Clipping".into());
    }
    if low == high {
        return poor("Flat".into());
    }
    let line = line_fit(
        stored
            .iter()
            .enumerate()
            .map(|(at, &value)| (at as f64, value)),
    );
    let (level, middle) = (mean(stored), (stored.len() - 1) as f64 / 2.0);
    let level_at = |at: usize| level + line.slope * (at as f64 - middle);
    let values: Vec<f64> = stored
        .iter()
        .enumerate()
        .map(|(at, value)| (value - level_at(at)) * channel.gain)
        .collect();
    if let Some((hz, ohms)) = impedance.filter(|_| channel.unit == "uV") {
        let ohms = ohms(rms_at(&values, hz, rate_hz));
        return Quality {
            is_good: ohms < 20_000.0,
            words: format!("{} kΩ", significant(ohms / 1000.0, 2)),
        };
    }
    let size = rms(&values);
    let is_mains = |&hz: &f64| {
        channel.kind.is_biopotential()
            && 2.0 * hz < rate_hz
            && rms_at(&values, hz, rate_hz) > 0.7 * size
    };
    match [50.0, 60.0].into_iter().find(is_mains) {
        Some(hz) => poor(format!("Mostly {hz} Hz")),
        None => Quality {
            is_good: true,
            words: format!(
                "{} {} RMS",
                significant(size, 2),
                unit_symbol(&channel.unit)
            ),
        },
    }
}
