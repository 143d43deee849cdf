//! The measures of the ESC/NASPE Task Force (1996), in time and in frequency.

use std::f64::consts::SQRT_2;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::{Moments, line_fit, rms};
use rolandic_signal::spectrum::ShortSpectra;
use rolandic_signal::spline;

use super::{RrInterval, holes};
use crate::Curve;

pub const LF_HZ: Interval = Interval::new(0.04, 0.15);
pub const HF_HZ: Interval = Interval::new(0.15, 0.4);
/// The Task Force asks for about one and two minutes. A recording of just that length loses a few beats at its ends.
const HF_NEEDS_S: f64 = 55.0;
const LF_NEEDS_S: f64 = 115.0;
const RESAMPLED_HZ: f64 = 4.0;
const BLOCK: usize = 512;
const SHOWN_HZ: f64 = 0.5;
/// The spline would swing over a longer hole than this, so a line is drawn over it. A far longer one ends the stretch.
const SPLINED_S: f64 = 4.0;
const BRIDGED_S: f64 = 15.0;
/// A step counts for pNN50 beyond this. The margin keeps a step of just 50 ms from counting by a rounding error.
const LARGE_STEP_MS: f64 = 50.0 + 1e-4;

#[derive(Clone, Debug)]
pub struct Variability {
    pub mean_nn_ms: f64,
    pub sdnn_ms: f64,
    pub rmssd_ms: f64,
    pub pnn50_percent: f64,
    pub sd1_ms: f64,
    pub sd2_ms: f64,
    /// Each normal interval against the one before it, in ms.
    pub pairs: Curve,
    /// None without a minute that has no long break.
    pub bands: Option<Bands>,
}

#[derive(Clone, Debug)]
pub struct Bands {
    /// In ms²/Hz over Hz.
    pub spectrum: Curve,
    /// None without two minutes.
    pub lf_ms2: Option<f64>,
    pub hf_ms2: f64,
}

impl Bands {
    pub fn ratio(&self) -> Option<f64> {
        self.lf_ms2.map(|lf_ms2| lf_ms2 / self.hf_ms2)
    }
}

fn sd(values: impl Iterator<Item = f64>) -> f64 {
    Moments::of(&values.collect::<Vec<_>>())
        .sample_variance()
        .sqrt()
}

/// None without two pairs of neighbouring normal intervals.
pub fn measure(intervals: &[RrInterval]) -> Option<Variability> {
    let pairs: Curve = intervals
        .windows(2)
        .filter(|pair| pair[1].adjoins && pair.iter().all(RrInterval::is_normal))
        .map(|pair| (pair[0].ms, pair[1].ms))
        .collect();
    if pairs.x.len() < 2 {
        return None;
    }
    let each_pair = || pairs.x.iter().zip(&pairs.y);
    let steps_ms: Vec<f64> = each_pair().map(|(first, second)| second - first).collect();
    let large = steps_ms
        .iter()
        .filter(|step_ms| step_ms.abs() > LARGE_STEP_MS);

    let normal: Vec<RrInterval> = intervals
        .iter()
        .copied()
        .filter(RrInterval::is_normal)
        .collect();
    let moments = Moments::of(
        &normal
            .iter()
            .map(|interval| interval.ms)
            .collect::<Vec<_>>(),
    );
    Some(Variability {
        mean_nn_ms: moments.mean,
        sdnn_ms: moments.sample_variance().sqrt(),
        rmssd_ms: rms(&steps_ms),
        pnn50_percent: 100.0 * large.count() as f64 / steps_ms.len() as f64,
        sd1_ms: sd(steps_ms.iter().copied()) / SQRT_2,
        sd2_ms: sd(each_pair().map(|(first, second)| first + second)) / SQRT_2,
        bands: bands(&holes::filled(&normal)),
        pairs,
    })
}

/// The intervals of one stretch at an even rate.
fn resampled(stretch: &[RrInterval]) -> Vec<f64> {
    let mut times_s = vec![stretch[0].end_s];
    let mut values_ms = vec![stretch[0].ms];
    for pair in stretch.windows(2) {
        let hole_s = pair[1].end_s - pair[0].end_s;
        let points = if hole_s > SPLINED_S { hole_s as u32 } else { 1 };
        for point in 1..=points {
            let share = f64::from(point) / f64::from(points);
            times_s.push(pair[0].end_s + share * hole_s);
            values_ms.push(pair[0].ms + share * (pair[1].ms - pair[0].ms));
        }
    }
    let count = ((times_s[times_s.len() - 1] - times_s[0]) * RESAMPLED_HZ) as usize + 1;
    let wanted_s = (0..count).map(|at| times_s[0] + at as f64 / RESAMPLED_HZ);
    spline::natural(&times_s, &values_ms, wanted_s)
}

/// Its mean is left for the spectrum to remove.
fn without_slope(block: &[f64]) -> Vec<f64> {
    let points = (0..).map(f64::from).zip(block.iter().copied());
    let slope = line_fit(points.clone()).slope;
    points.map(|(at, value)| value - slope * at).collect()
}

fn bands(normal: &[RrInterval]) -> Option<Bands> {
    let stretches: Vec<Vec<f64>> = normal
        .chunk_by(|before, next| next.end_s - before.end_s <= BRIDGED_S)
        .filter(|stretch| stretch.len() > 1)
        .map(resampled)
        .collect();
    let length = stretches.iter().map(Vec::len).max()?.min(BLOCK);
    let length_s = length as f64 / RESAMPLED_HZ;
    if length_s < HF_NEEDS_S {
        return None;
    }
    let blocks: Vec<Vec<f64>> = stretches
        .iter()
        .flat_map(|stretch| stretch.windows(length).step_by(length / 2))
        .map(without_slope)
        .collect();
    let sum =
        ShortSpectra::new(length, 1, RESAMPLED_HZ).sum(blocks.iter().map(Vec::as_slice), SHOWN_HZ);
    let spectrum: Curve = (0..sum.density.len())
        .map(|bin| (sum.hz(bin), sum.density[bin] / blocks.len() as f64))
        .collect();
    let power_ms2 = |band_hz: Interval| {
        let within = spectrum
            .x
            .iter()
            .zip(&spectrum.y)
            .filter(|(hz, _)| band_hz.holds(**hz));
        sum.step_hz * within.map(|(_, density)| density).sum::<f64>()
    };
    Some(Bands {
        lf_ms2: (length_s >= LF_NEEDS_S).then(|| power_ms2(LF_HZ)),
        hf_ms2: power_ms2(HF_HZ),
        spectrum,
    })
}
