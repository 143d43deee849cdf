//! The sharp waves of one page, and the three signs by which raters call them periodic discharges: they stand out, they
//! are alike, and they come evenly. No sign is needed alone, since real discharges often lack one.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use rolandic_common::settings::Interval;
use rolandic_signal::components::eigen;
use rolandic_signal::moments::{median, moving_mean, quantile};
use rolandic_signal::peaks::{largest, spaced_maxima};
use rolandic_signal::spectrum::Welch;

use super::intervals;
use crate::discharges::rhythm::LONGEST_S;

/// The power is smoothed twice over this much on either side, which makes one peak of a discharge's phases.
const SMOOTHING_S: f64 = 0.07;
/// Waves that come this often run together under that smoothing, and are sought again under half of it.
const CROWDED_HZ: f64 = 1.5;
/// So rates up to 4.5 Hz can be seen.
const SHORTEST_INTERVAL_S: f64 = 0.22;
/// A peak counts from this share of the prominence of the third most prominent, so that two artefacts set no scale.
const PEAK_SHARE: f64 = 0.35;
/// Crowded waves fill one another's valleys, so they count from less.
const CROWDED_PEAK_SHARE: f64 = 0.2;
const FEWEST_PEAKS: usize = 3;
/// The part of a wave, on either side of its peak, that shows its field.
const NEAR_S: f64 = 0.1;
/// The background's covariance is drawn this far towards equal noise, since one page cannot give it exactly.
const SHRINKAGE: f64 = 0.3;
/// A discharge that spreads needs two fields. More let the background in.
const FIELDS: usize = 2;
/// Waves are compared over this much on either side, at the best of these shifts.
const COMPARED_S: f64 = 0.15;
const SHIFT_S: f64 = 0.06;
/// An interval is even within this share of the median.
const EVEN_WITHIN: f64 = 0.25;
/// Standing out further is no more evidence: knocks and bursts do it too.
const MOST_CONTRAST: f64 = 5.0;
/// A train covers at least this share of its page.
const LEAST_COVER: f64 = 0.45;
/// From this rate on, the waves leave little pause to stand out from, and the other two signs have to decide.
const RAPID_HZ: f64 = 2.2;
const RAPID_CONTRAST: f64 = 1.5;
const RAPID_SIGNS: f64 = 1.4;
const ALPHA_HZ: Interval = Interval::new(7.5, 13.0);
/// A mimic's field is removed until this share of its power is gone, or this many directions.
const REMOVED_SHARE: f64 = 0.75;
const MOST_REMOVED: usize = 3;

pub struct Train {
    /// Samples, in order.
    pub peaks: Vec<usize>,
    /// The envelope's 90th percentile over its 25th.
    contrast: f64,
    /// The median correlation between two waves.
    likeness: f64,
    /// The share of the page that lies in even intervals.
    evenness: f64,
    /// Whether there are enough waves, over enough of the page, to be a train.
    pub is_spread: bool,
    /// Whether they follow closely on one another, and are alike and even beyond doubt.
    pub is_rapid: bool,
    /// Of the power in the waves' own fields.
    pub alpha_share: f64,
}

fn samples(time_s: f64, rate_hz: f64) -> usize {
    (time_s * rate_hz).round() as usize
}

/// The smoothed RMS over all rows.
fn envelope(rows: &Array2<f64>, smoothing_s: f64, rate_hz: f64) -> Vec<f64> {
    let mut power = Array1::zeros(rows.ncols());
    for row in rows.rows() {
        power.zip_mut_with(&row, |sum, value| *sum += value * value);
    }
    let power = power.to_vec();
    let reach = samples(smoothing_s, rate_hz);
    let smoothed = moving_mean(&moving_mean(&power, reach), reach);
    smoothed
        .into_iter()
        .map(|power| power.max(0.0).sqrt())
        .collect()
}

/// How far a peak rises above the higher of the valleys that part it from higher ground.
fn prominence(envelope: &[f64], peak: usize) -> f64 {
    let top = envelope[peak];
    let before = envelope[..peak]
        .iter()
        .rev()
        .take_while(|&&value| value <= top);
    let after = envelope[peak..].iter().take_while(|&&value| value <= top);
    let lower = |low: f64, value: &f64| low.min(*value);
    top - before.fold(top, lower).max(after.fold(top, lower))
}

/// None if there are too few.
fn prominent_peaks(envelope: &[f64], share: f64, rate_hz: f64) -> Option<Vec<usize>> {
    let mut peaks = spaced_maxima(envelope, samples(SHORTEST_INTERVAL_S, rate_hz));
    let mut prominences: Vec<f64> = peaks
        .iter()
        .map(|&peak| prominence(envelope, peak))
        .collect();
    prominences.sort_by(|a, b| b.total_cmp(a));
    let least = share * prominences.get(FEWEST_PEAKS - 1)?;
    peaks.retain(|&peak| prominence(envelope, peak) >= least);
    Some(peaks)
}

/// The covariances near the peaks and between them. `sizes` is the rows' envelope: no wave counts for more than the usual one.
fn covariances(
    rows: &Array2<f64>,
    sizes: &[f64],
    peaks: &[usize],
    rate_hz: f64,
) -> [Array2<f64>; 2] {
    let usual = median(&peaks.iter().map(|&peak| sizes[peak]).collect::<Vec<_>>());
    let reach = samples(NEAR_S, rate_hz);
    let mut is_near = vec![false; sizes.len()];
    for &peak in peaks {
        is_near[peak.saturating_sub(reach)..sizes.len().min(peak + reach + 1)].fill(true);
    }
    [true, false].map(|wanted| {
        let chosen: Vec<(usize, f64)> = (0..sizes.len())
            .filter(|&at| is_near[at] == wanted)
            .map(|at| (at, 1.0 / sizes[at].max(usual)))
            .collect();
        let mut values: Vec<f32> = Vec::with_capacity(rows.nrows() * chosen.len());
        for row in rows.rows() {
            values.extend(chosen.iter().map(|&(at, scale)| (row[at] * scale) as f32));
        }
        let part = Array2::from_shape_vec((rows.nrows(), chosen.len()), values).unwrap_or_default();
        part.dot(&part.t())
            .mapv(|sum| f64::from(sum) / chosen.len() as f64)
    })
}

/// The mixtures of the rows in which the peaks stand out most from what lies between them: the leading generalised
/// eigenvectors of the two covariances. A focal discharge is otherwise lost in the derivations that do not show it.
fn focused(
    rows: &Array2<f64>,
    sizes: &[f64],
    peaks: &[usize],
    rate_hz: f64,
) -> Option<Array2<f64>> {
    let [near, between] = covariances(rows, sizes, peaks, rate_hz);
    let floor = SHRINKAGE * between.diag().mean()?;
    if !floor.is_normal() || !near.sum().is_finite() {
        return None;
    }
    let (powers, mut whitening) = eigen(&between);
    for (mut direction, power) in whitening.rows_mut().into_iter().zip(powers) {
        direction /= (power + floor).sqrt();
    }
    let (gains, directions) = eigen(&whitening.dot(&near).dot(&whitening.t()));
    let mut mixtures = directions.slice(s![..FIELDS, ..]).dot(&whitening);
    for (mut mixture, gain) in mixtures.rows_mut().into_iter().zip(gains) {
        mixture *= gain.max(0.0).sqrt();
    }
    Some(mixtures.dot(rows))
}

/// The median correlation between two waves, and the peaks moved into line with the most typical one. Waves at the
/// page's edges stay where they are.
fn compared(rows: &Array2<f64>, peaks: &[usize], rate_hz: f64) -> (f64, Vec<usize>) {
    let reach = samples(COMPARED_S, rate_hz);
    let shift = samples(SHIFT_S, rate_hz);
    let inner = reach + shift..rows.ncols().saturating_sub(reach + shift);
    let whole: Vec<usize> = (0..peaks.len())
        .filter(|&index| inner.contains(&peaks[index]))
        .collect();
    if whole.len() < FEWEST_PEAKS {
        return (0.0, peaks.to_vec());
    }
    // Each wave with the margin for its shifts, sample by sample, so that a shifted one is one slice.
    let fields = rows.nrows();
    let length = fields * (2 * reach + 1);
    let wave_of = |&index: &usize| -> Vec<f64> {
        let around = peaks[index] - reach - shift..=peaks[index] + reach + shift;
        around
            .flat_map(|at| (0..fields).map(move |row| rows[(row, at)]))
            .collect()
    };
    let waves: Vec<Vec<f64>> = whole.iter().map(wave_of).collect();
    let shifted = |wave: usize, by: usize| ArrayView1::from(&waves[wave][fields * by..][..length]);
    let size = |wave: usize, by: usize| shifted(wave, by).dot(&shifted(wave, by)).sqrt();
    let sizes = Array2::from_shape_fn((waves.len(), 2 * shift + 1), |(wave, by)| size(wave, by));
    // The best shift of one wave against another that stays, and their correlation there.
    let best = |moved: usize, fixed: usize| {
        let correlation = |by: usize| {
            shifted(moved, by).dot(&shifted(fixed, shift))
                / (sizes[(moved, by)] * sizes[(fixed, shift)])
        };
        let tried = (0..=2 * shift).map(|by| (by, correlation(by)));
        tried
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((shift, 0.0))
    };
    let with_others: Vec<Vec<f64>> = (0..whole.len())
        .map(|fixed| {
            let others = (0..whole.len()).filter(|&moved| moved != fixed);
            others.map(|moved| best(moved, fixed).1).collect()
        })
        .collect();
    let usual: Vec<f64> = with_others.iter().map(|own| median(own)).collect();
    let typical = largest(0..whole.len(), |fixed| usual[fixed]).unwrap_or(0);
    let mut aligned = peaks.to_vec();
    for (moved, &index) in whole.iter().enumerate() {
        aligned[index] = peaks[index] + best(moved, typical).0 - shift;
    }
    (median(&with_others.concat()), aligned)
}

fn alpha_share(rows: &Array2<f64>, rate_hz: f64) -> f64 {
    let second = samples(1.0, rate_hz);
    let waves: Vec<Vec<f64>> = rows.rows().into_iter().map(|row| row.to_vec()).collect();
    let spectrum =
        Welch::new(second, second / 2, rate_hz).spectrum(waves.iter().map(Vec::as_slice));
    spectrum.map_or(0.0, |spectrum| {
        spectrum.power(ALPHA_HZ.start, ALPHA_HZ.end) / spectrum.power(0.0, rate_hz)
    })
}

impl Train {
    /// `sharp` is derivations by samples. None if it has no three peaks.
    pub fn find(sharp: &Array2<f64>, rate_hz: f64) -> Option<Self> {
        // The peaks of all derivations give the field, the field gives better peaks, and those a better field.
        let overall = envelope(sharp, SMOOTHING_S, rate_hz);
        let rough = prominent_peaks(&overall, PEAK_SHARE, rate_hz)?;
        let rows = focused(sharp, &overall, &rough, rate_hz)?;
        let better = prominent_peaks(&envelope(&rows, SMOOTHING_S, rate_hz), PEAK_SHARE, rate_hz)?;
        let rows = focused(sharp, &overall, &better, rate_hz)?;

        let sizes = envelope(&rows, SMOOTHING_S, rate_hz);
        let contrast = quantile(&sizes, 0.9) / quantile(&sizes, 0.25);
        let train = Self::of(
            &rows,
            &prominent_peaks(&sizes, PEAK_SHARE, rate_hz)?,
            contrast,
            rate_hz,
        );
        if (train.peaks.len() as f64) < CROWDED_HZ * sizes.len() as f64 / rate_hz {
            return Some(train);
        }
        let finer = prominent_peaks(
            &envelope(&rows, SMOOTHING_S / 2.0, rate_hz),
            CROWDED_PEAK_SHARE,
            rate_hz,
        )?;
        let finer = Self::of(&rows, &finer, contrast, rate_hz);
        Some(if finer.is_rapid { finer } else { train })
    }

    /// `rows` are the mixtures in which the peaks were found.
    fn of(rows: &Array2<f64>, peaks: &[usize], contrast: f64, rate_hz: f64) -> Self {
        let page_s = rows.ncols() as f64 / rate_hz;
        let times_s: Vec<f64> = peaks.iter().map(|&peak| peak as f64 / rate_hz).collect();
        let mut intervals_s = intervals(&times_s);
        intervals_s.retain(|&interval_s| interval_s <= LONGEST_S);
        let median_s = median(&intervals_s);
        let is_even = |interval_s: &&f64| (*interval_s / median_s - 1.0).abs() < EVEN_WITHIN;
        let evenness = intervals_s.iter().filter(is_even).sum::<f64>() / page_s;
        let cover = intervals_s.iter().sum::<f64>() / page_s;
        let (likeness, aligned) = compared(rows, peaks, rate_hz);
        // Three waves are a train only if they are evenly spaced.
        let spread = if peaks.len() > FEWEST_PEAKS {
            cover
        } else {
            evenness
        };
        Self {
            peaks: aligned,
            contrast,
            likeness,
            evenness,
            is_spread: spread >= LEAST_COVER,
            is_rapid: median_s <= 1.0 / RAPID_HZ
                && contrast >= RAPID_CONTRAST
                && likeness + evenness >= RAPID_SIGNS,
            alpha_share: alpha_share(rows, rate_hz),
        }
    }

    /// The three signs, each worth about 1 when it is clear.
    pub fn score(&self) -> f64 {
        self.contrast.min(MOST_CONTRAST).ln() + self.likeness + self.evenness
    }

    /// What is left of `sharp` when the strongest fields at the peaks are projected out.
    pub fn without_its_field(&self, sharp: &Array2<f64>, rate_hz: f64) -> Array2<f64> {
        let sizes = envelope(sharp, SMOOTHING_S, rate_hz);
        let [near, _] = covariances(sharp, &sizes, &self.peaks, rate_hz);
        let (powers, directions) = eigen(&near);
        let wanted = REMOVED_SHARE * powers.iter().sum::<f64>();
        let count = (1..MOST_REMOVED)
            .find(|&count| powers[..count].iter().sum::<f64>() >= wanted)
            .unwrap_or(MOST_REMOVED);
        let fields = directions.slice_axis(Axis(0), (..count).into());
        sharp - &fields.t().dot(&fields.dot(sharp))
    }
}
