//! What recurs like discharges, and is none.

use rolandic_common::settings::Interval;
use rolandic_signal::beats::find_beats;
use rolandic_signal::moments::{extent, median};
use serde::{Deserialize, Serialize};

use super::train::Train;
use super::{Waves, intervals};
use crate::pipeline::Stretches;

/// Waves keep their lag to the beats when they stay this near to it, which is an SD of under 20 ms.
const LOCKED_WITHIN_S: f64 = 0.03;
/// This share of the waves has to, or of the beats if those are fewer; and so many that it is no chance.
const LOCKED_SHARE: f64 = 0.7;
const FEWEST_LOCKED: usize = 5;
/// A QRS complex reaches the scalp up to this long before the time that is given to its beat.
const LEAD_S: f64 = 0.1;
/// Half of a QRS complex.
const QRS_REACH_S: f64 = 0.06;
/// At half its height. A wave of 50 ms at its base is about this wide, and discharges are seldom narrower.
const QRS_WIDTH_MS: f64 = 30.0;
/// From 40 to 150 beats a minute.
const HEART_HZ: Interval = Interval::new(0.67, 2.5);
/// The usual change from one interval to the next, as a share of it. Sinus rhythm stays below, even in the young.
const HEART_CHANGE: f64 = 0.1;
/// The ACNS's "very low" voltage. In a suppressed EEG, steady waves this small are the heart's whatever their width.
const VERY_LOW_UV: f64 = 20.0;
/// A blink swings back by less than this share. Frontal discharges with the same map swung back by a half or more.
const BLINK_COUNTER_SWING: f64 = 0.4;
/// A discharge has a field. One electrode explained at most 0.81 of those in the labelled clips.
const ONE_ELECTRODE_SHARE: f64 = 0.95;
/// Discharges in the labelled clips had at most 0.54 of their power in the alpha band. A burst is long, too.
const ALPHA_SHARE: f64 = 0.65;
const BURST_WIDTH_MS: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Mimic {
    /// The waves keep their lag to the beats of the ECG.
    Heartbeat,
    /// They look so, and no ECG confirms it.
    SuspectedHeartbeat,
    Eyes,
    Electrode,
    Alpha,
}

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    time_s: f64,
    /// From peak to trough.
    size_uv: f64,
}

/// The beats in the first row.
pub fn beats(ecg: &Stretches) -> Vec<Beat> {
    let reach = (QRS_REACH_S * ecg.rate_hz) as usize;
    let mut beats = Vec::new();
    for stretch in &ecg.list {
        let row = &stretch.rows[0];
        for time_s in find_beats(row, ecg.rate_hz) {
            let first = ((time_s * ecg.rate_hz) as usize).saturating_sub(reach);
            let (low, high) = extent(row.iter().skip(first).take(2 * reach + 1).copied());
            beats.push(Beat {
                time_s: stretch.start_s + time_s,
                size_uv: high - low,
            });
        }
    }
    beats
}

pub fn within(beats: &[Beat], span_s: Interval) -> &[Beat] {
    let index = |time_s: f64| beats.partition_point(|beat| beat.time_s < time_s);
    &beats[index(span_s.start)..index(span_s.end)]
}

fn follows_heart(waves: &Waves, beats: &[Beat]) -> bool {
    // A loose ECG lead picks up the discharges themselves, but no larger than the scalp has them.
    let sizes_uv: Vec<f64> = beats.iter().map(|beat| beat.size_uv).collect();
    if beats.is_empty() || median(&sizes_uv) < waves.shape.amplitude_uv {
        return false;
    }
    let lag_s = |&time_s: &f64| {
        let beat = beats.iter().rfind(|beat| beat.time_s <= time_s + LEAD_S)?;
        Some(time_s - beat.time_s)
    };
    let lags_s: Vec<f64> = waves.times_s.iter().filter_map(lag_s).collect();
    let near = |&lag_s: &f64| {
        lags_s
            .iter()
            .filter(|&other| (other - lag_s).abs() <= LOCKED_WITHIN_S)
            .count()
    };
    let locked = lags_s.iter().map(near).max().unwrap_or(0);
    locked >= FEWEST_LOCKED && locked as f64 >= LOCKED_SHARE * lags_s.len().min(beats.len()) as f64
}

/// Very low waves are suspected even beside an ECG, which may be too noisy to give the beats.
fn looks_like_heart(waves: &Waves, has_ecg: bool) -> bool {
    let changes_s: Vec<f64> = intervals(&intervals(&waves.times_s))
        .into_iter()
        .map(f64::abs)
        .collect();
    let is_narrow = !has_ecg && waves.shape.peak_width_ms < QRS_WIDTH_MS;
    (is_narrow || waves.shape.amplitude_uv < VERY_LOW_UV)
        && HEART_HZ.reaches(waves.rate_hz)
        && median(&changes_s) * waves.rate_hz < HEART_CHANGE
}

impl Mimic {
    /// For slow waves: the pulse, roving eyes, or a swaying electrode.
    pub(super) fn of_slow(waves: &Waves, beats: &[Beat]) -> Option<Self> {
        if follows_heart(waves, beats) {
            return Some(Self::Heartbeat);
        }
        if waves.shape.one_electrode_share > ONE_ELECTRODE_SHARE {
            return Some(Self::Electrode);
        }
        waves.shape.eyes.is_confined().then_some(Self::Eyes)
    }

    pub(super) fn of_sharp(waves: &Waves, train: &Train, beats: &[Beat]) -> Option<Self> {
        if let Some(mimic) = Self::of_slow(waves, beats) {
            return Some(mimic);
        }
        let shape = &waves.shape;
        if shape.eyes.is_ocular() && shape.counter_swing < BLINK_COUNTER_SWING {
            return Some(Self::Eyes);
        }
        if looks_like_heart(waves, !beats.is_empty()) {
            return Some(Self::SuspectedHeartbeat);
        }
        (train.alpha_share > ALPHA_SHARE && shape.width_ms > BURST_WIDTH_MS).then_some(Self::Alpha)
    }
}
