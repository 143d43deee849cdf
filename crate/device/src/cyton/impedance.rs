//! An electrode's impedance, from the voltage that the Cyton's test current makes across it.

use std::f64::consts::{PI, SQRT_2};

use rolandic_common::text::significant;

use super::packets::{Layout, Packets};
use super::{FULL_SCALE, REFERENCE_UV, frames_hz};
use crate::Piece;
use crate::quality::{Quality, detrended, rms_at};

/// The current and the board's own series resistor, as OpenBCI's program takes them.
const CURRENT_UA: f64 = 0.006;
const CURRENT_HZ: f64 = 31.25;
const SERIES_OHMS: f64 = 2200.0;
/// Each input is listened to for this long.
pub const LISTEN_S: f64 = 1.0;
/// The last 16 cycles are measured. What comes before lets the input settle.
const MEASURED_S: f64 = 16.0 / CURRENT_HZ;
/// Above this an electrode is shown as poor. It is a lenient limit, since the converter's own input resistance is high.
const POOR_OHMS: f64 = 20_000.0;

/// `bytes` are what the board sent with the current on `input` alone, at a gain of 1.
pub fn measure(bytes: &[u8], input: usize, has_daisy: bool) -> Quality {
    let mut pieces = Vec::new();
    let layout = Layout {
        has_daisy,
        has_tilt: false,
        is_turned: false,
    };
    Packets::new(layout).decode(bytes, &mut pieces);

    // A lost packet breaks the current's phase, so the frames have to be in one run.
    let rate_hz = frames_hz(has_daisy);
    let needed = (MEASURED_S * rate_hz).round() as usize;
    let runs = pieces.rsplit(|piece| matches!(piece, Piece::Lost(_)));
    let mut runs = runs.map(|run| {
        let frames = run.iter().filter_map(Piece::frame);
        frames.map(|frame| frame[input].into()).collect()
    });
    let Some(counts) = runs.find(|counts: &Vec<f64>| counts.len() >= needed) else {
        return Quality::poor("Not measured");
    };
    let counts = &counts[counts.len() - needed..];
    if counts.iter().any(|count| count.abs() >= FULL_SCALE) {
        return Quality::poor("No contact");
    }
    // Even a short circuit leaves the voltage across the series resistor.
    if counts.iter().all(|count| *count == counts[0]) {
        return Quality::poor("Flat");
    }

    let mut rms_uv = rms_at(&detrended(counts), CURRENT_HZ, rate_hz) * REFERENCE_UV / FULL_SCALE;
    if has_daisy {
        // Each value is the mean of two samples, which are an eighth of a cycle apart.
        rms_uv /= (PI / 8.0).cos();
    }
    let ohms = (SQRT_2 * rms_uv / CURRENT_UA - SERIES_OHMS).max(0.0);
    Quality {
        is_good: ohms < POOR_OHMS,
        words: format!("{} kΩ", significant(ohms / 1000.0, 2)),
    }
}
