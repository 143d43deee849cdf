//! What one electrode records at one site.

use std::ops::Range;

use rolandic_common::Result;
use rolandic_common::settings::Interval;
use rolandic_signal::moments::{extent, median, rms};
use rolandic_signal::resample::span_means;
use rolandic_signal::spectrum::{ShortSpectra, Spectrum};

use super::MicroelectrodeSettings;
use crate::Curve;
use crate::log::Log;
use crate::pipeline::{Filtering, Run, StretchPlan, Stretches, ranges_where};

/// A site is judged for artefacts in pieces of this length.
pub const PIECE_S: f64 = 0.25;
/// A piece whose RMS is over this many times the median of its site holds an artefact. An untried proposal.
pub const ARTEFACT_RATIO: f64 = 2.0;
/// A piece is clipped if so many samples in a row sit on the site's highest or lowest value.
const CLIPPED_SAMPLES: usize = 4;
/// The median of the size of Gaussian noise, in SDs (Quiroga and others 2004).
const MEDIAN_IN_SD: f64 = 0.6745;
const DEAD_TIME_S: f64 = 0.001;
/// A spike lasts about a millisecond, and slower sampling misses its peak.
pub const SPIKE_RATE_HZ: f64 = 10_000.0;
/// The rectified signal is brought down to this rate, and cut into blocks that resolve 1 Hz.
const ENVELOPE_HZ: f64 = 500.0;
const BLOCK_S: f64 = 1.0;
pub const TREMOR_HZ: Interval = Interval::new(3.0, 7.0);
pub const BETA_HZ: Interval = Interval::new(13.0, 30.0);
/// What the shares are of.
pub const WHOLE_HZ: Interval = Interval::new(2.0, 100.0);
/// The figure shows this much of a site, by this many points.
const SHOWN_S: f64 = 1.0;
const SHOWN_POINTS: usize = 400;

/// Sizes are in the channel's unit.
#[derive(Clone, Debug)]
pub struct Activity {
    pub kept_s: f64,
    /// The longest time without an artefact.
    pub clean_s: Interval,
    pub rms: f64,
    pub noise: f64,
    /// None if the sampling rate is too low.
    pub spikes_per_s: Option<f64>,
    /// None without a second free of artefacts.
    pub rhythm: Option<Rhythm>,
    /// The outline of the start of `clean_s`, over seconds from there.
    pub trace: Curve,
}

/// From the spectrum of the rectified signal.
#[derive(Clone, Debug)]
pub struct Rhythm {
    pub tremor_percent: f64,
    pub beta_percent: f64,
    /// Each Hz's share, in % over Hz.
    pub spectrum: Curve,
}

pub struct Measured {
    /// None if nothing is left to measure.
    pub activity: Option<Activity>,
    pub has_clipping: bool,
    pub has_artefacts: bool,
}

fn is_clipped(recorded: &[f64], (low, high): (f64, f64)) -> bool {
    recorded
        .chunk_by(|a, b| a == b)
        .any(|run| run.len() >= CLIPPED_SAMPLES && (run[0] == low || run[0] == high))
}

pub fn measure(
    run: &Run,
    channel: usize,
    span_s: Interval,
    settings: &MicroelectrodeSettings,
    log: &mut Log,
) -> Result<Measured> {
    let plan = StretchPlan {
        channels: vec![channel],
        span_s: Some(span_s),
        filtering: Filtering::Band {
            band_hz: settings.band_hz,
            causal: false,
        },
        ..StretchPlan::default()
    };
    let (filtered, recorded) = Stretches::with_recorded(run, &plan, "Each track", log)?;
    let piece = (PIECE_S * filtered.rate_hz).round() as usize;

    // Clipping comes first, so that it does not raise the site's usual RMS.
    let rails = extent(recorded.row(0).into_iter().flatten().copied());
    let mut sizes: Vec<Vec<Option<f64>>> = Vec::new();
    for (values, raw) in filtered.row(0).into_iter().zip(recorded.row(0)) {
        let pieces = values.chunks_exact(piece).zip(raw.chunks_exact(piece));
        let size = |(values, raw): (&[f64], &[f64])| (!is_clipped(raw, rails)).then(|| rms(values));
        sizes.push(pieces.map(size).collect());
    }
    let unclipped: Vec<f64> = sizes.iter().flatten().flatten().copied().collect();
    let limit = ARTEFACT_RATIO * median(&unclipped);

    let starts_s: Vec<f64> = filtered
        .list
        .iter()
        .map(|stretch| stretch.start_s)
        .collect();
    let kept = filtered.keeping(|stretch| {
        let own = &sizes[starts_s.partition_point(|&start_s| start_s < stretch.start_s)];
        let clean = ranges_where(own.len(), |at| own[at].is_some_and(|size| size <= limit));
        let samples = |pieces: Range<usize>| pieces.start * piece..pieces.end * piece;
        clean.into_iter().map(samples).collect()
    });
    Ok(Measured {
        activity: activity(&kept, settings.spike_threshold),
        has_clipping: sizes.iter().flatten().any(Option::is_none),
        has_artefacts: unclipped.iter().any(|&size| size > limit),
    })
}

fn activity(kept: &Stretches, spike_threshold: f64) -> Option<Activity> {
    let longest = kept.list.iter().rev().max_by_key(|stretch| stretch.len())?;
    let clean_s = Interval::new(longest.start_s, kept.end_of_s(longest));
    let rectified = kept
        .clone()
        .changed(|values| values.iter_mut().for_each(|value| *value = value.abs()));
    let sizes = rectified.row(0).concat();
    let noise = median(&sizes) / MEDIAN_IN_SD;
    if noise <= 0.0 {
        return None;
    }

    let dead_time = (DEAD_TIME_S * kept.rate_hz).round() as usize;
    let spikes = count_spikes(&sizes, spike_threshold * noise, dead_time);
    let shown_s = Interval::new(clean_s.start, clean_s.end.min(clean_s.start + SHOWN_S));
    let mut trace = kept.within(shown_s).outline(0, SHOWN_POINTS);
    trace
        .x
        .iter_mut()
        .for_each(|time_s| *time_s -= shown_s.start);
    Some(Activity {
        kept_s: kept.duration_s(),
        clean_s,
        rms: rms(&sizes),
        noise,
        spikes_per_s: (kept.rate_hz >= SPIKE_RATE_HZ).then(|| spikes as f64 / kept.duration_s()),
        rhythm: rhythm(&rectified),
        trace,
    })
}

/// The dead time runs from each counted crossing.
fn count_spikes(sizes: &[f64], threshold: f64, dead_time: usize) -> usize {
    let mut count = 0;
    let mut ready = 1;
    for at in 1..sizes.len() {
        if at >= ready && sizes[at] > threshold && sizes[at - 1] <= threshold {
            count += 1;
            ready = at + dead_time;
        }
    }
    count
}

fn rhythm(rectified: &Stretches) -> Option<Rhythm> {
    let width = rectified.rate_hz / ENVELOPE_HZ;
    let envelope = |sizes: &[f64]| {
        let count = (sizes.len() as f64 / width).round() as usize;
        span_means(sizes, (width - 1.0) / 2.0, width, count)
    };
    let envelopes: Vec<Vec<f64>> = rectified.row(0).into_iter().map(envelope).collect();
    let block = (BLOCK_S * ENVELOPE_HZ) as usize;
    let blocks = envelopes
        .iter()
        .flat_map(|envelope| envelope.windows(block).step_by(block / 2));
    let spectrum: Spectrum = ShortSpectra::new(block, 1, ENVELOPE_HZ).sum(blocks, WHOLE_HZ.end);
    let whole = spectrum.power(WHOLE_HZ.start, WHOLE_HZ.end);
    if whole <= 0.0 {
        return None;
    }
    let percent = |band_hz: Interval| 100.0 * spectrum.power(band_hz.start, band_hz.end) / whole;
    let point = |bin: usize| (spectrum.hz(bin), 100.0 * spectrum.density[bin] / whole);
    Some(Rhythm {
        tremor_percent: percent(TREMOR_HZ),
        beta_percent: percent(BETA_HZ),
        spectrum: spectrum
            .bins(WHOLE_HZ.start, WHOLE_HZ.end)
            .map(point)
            .collect(),
    })
}
