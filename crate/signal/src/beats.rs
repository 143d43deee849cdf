//! The beats of an ECG, after Pan and Tompkins (1985).

use crate::filter::{Filter, HIGHEST_EDGE};
use crate::moments::{median, moving_mean, quantile};
use crate::peaks::{largest, refine, spaced_maxima};

/// Where a QRS complex has more power than the T wave, muscle and mains, in Hz.
const QRS_BAND_HZ: (f64, f64) = (5.0, 15.0);
/// The band on which a beat is timed, in Hz.
pub const TIMING_BAND_HZ: (f64, f64) = (0.5, 40.0);
/// About the widest QRS complex.
const SMOOTHING_S: f64 = 0.15;
/// No heart beats again sooner.
const REFRACTORY_S: f64 = 0.2;
/// Within this of a beat, a peak with under a quarter of its energy (half its slope) is its T wave.
const T_WAVE_S: f64 = 0.36;
const T_WAVE_SHARE: f64 = 0.25;
/// An interval this many times the usual one has a missed beat, which is sought at half the threshold.
const MISSED_RATIO: f64 = 1.66;
/// The threshold lies this far from the level of the noise towards that of the beats.
const THRESHOLD_SHARE: f64 = 0.25;
/// The peaks this far on either side set the two levels, so that they follow the signal and recover from an artefact.
const LEVEL_REACH_S: f64 = 5.0;
/// Every piece of this length holds a beat, down to 30 a minute.
const PIECE_S: f64 = 2.0;
/// The energy is smooth, so values that lie this far apart tell its level.
const NOISE_STEP_S: f64 = 0.02;
/// A long signal is filtered in this many parts, which overlap until a transient has fallen to this share.
const PARTS: usize = 4;
const SETTLED: f64 = 1e-6;
/// A lower rate does not carry the band of the QRS complex.
pub const LOWEST_RATE_HZ: f64 = 40.0;

/// Zero phase. What is missing becomes 0.
fn band_passed(ecg: &[f64], (low_hz, high_hz): (f64, f64), rate_hz: f64) -> Vec<f64> {
    let filter = Filter::band_pass(2, low_hz, high_hz.min(HIGHEST_EDGE * rate_hz), rate_hz);
    // Several rows are filtered in the time of one, so a long signal is cut into parts that overlap.
    let overlap = filter.settling_samples(SETTLED);
    let parts = if ecg.len() > 8 * PARTS * overlap {
        PARTS
    } else {
        1
    };
    let own = ecg.len().div_ceil(parts);
    let length = ecg.len().min(own + 2 * overlap);
    let first = |part: usize| (part * own).saturating_sub(overlap).min(ecg.len() - length);
    let mut rows: Vec<Vec<f64>> = (0..parts)
        .map(|part| ecg[first(part)..][..length].to_vec())
        .collect();
    filter.zero_phase_rows(&mut rows, rate_hz as usize);

    let mut joined = Vec::with_capacity(ecg.len());
    for (part, row) in rows.iter().enumerate() {
        let kept = &row[part * own - first(part)..ecg.len().min((part + 1) * own) - first(part)];
        joined.extend(
            kept.iter()
                .map(|&value| if value.is_nan() { 0.0 } else { value }),
        );
    }
    joined
}

/// The squared slope of the QRS band, smoothed over one complex.
fn energy(ecg: &[f64], rate_hz: f64) -> Vec<f64> {
    let band = band_passed(ecg, QRS_BAND_HZ, rate_hz);
    let slopes: Vec<f64> = band
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).powi(2))
        .collect();
    moving_mean(&slopes, (SMOOTHING_S * rate_hz / 2.0).round() as usize)
}

/// The levels of the energy in each of its pieces.
struct Levels {
    /// The samples in a piece.
    piece: usize,
    /// What lies between the beats of that piece.
    noise: Vec<f64>,
    /// The height from which a peak is a beat.
    thresholds: Vec<f64>,
}

impl Levels {
    fn of(energy: &[f64], rate_hz: f64) -> Self {
        let piece = (PIECE_S * rate_hz) as usize;
        let step = (NOISE_STEP_S * rate_hz).ceil() as usize;
        let mut tallest = Vec::new();
        let mut noise = Vec::new();
        for part in energy.chunks(piece) {
            tallest.push(part.iter().copied().fold(0.0, f64::max));
            let some: Vec<f64> = part.iter().copied().step_by(step).collect();
            noise.push(quantile(&some, 0.25));
        }
        let reach = (LEVEL_REACH_S / PIECE_S).ceil() as usize;
        let threshold = |index: usize| {
            let around = index.saturating_sub(reach)..tallest.len().min(index + reach + 1);
            let noise = median(&noise[around.clone()]);
            noise + THRESHOLD_SHARE * (median(&tallest[around]) - noise)
        };
        Self {
            piece,
            thresholds: (0..tallest.len()).map(threshold).collect(),
            noise,
        }
    }

    fn threshold(&self, at: usize) -> f64 {
        self.thresholds[at / self.piece]
    }
}

/// The samples at which the energy has a beat.
fn complexes(energy: &[f64], levels: &Levels, rate_hz: f64) -> Vec<usize> {
    // Most peaks are too low even for the search back, and sorting them would take most of the time.
    let lowest = levels
        .thresholds
        .iter()
        .copied()
        .fold(f64::INFINITY, f64::min)
        / 2.0;
    let raised: Vec<f64> = energy.iter().map(|value| value.max(lowest)).collect();
    let peaks = spaced_maxima(&raised, (REFRACTORY_S * rate_hz) as usize);
    let is_t_wave = |beat: usize, at: usize| {
        ((at - beat) as f64) < T_WAVE_S * rate_hz && energy[at] < T_WAVE_SHARE * energy[beat]
    };

    let mut beats: Vec<usize> = Vec::new();
    for &at in peaks
        .iter()
        .filter(|&&at| energy[at] > levels.threshold(at))
    {
        let Some(&last) = beats.last() else {
            beats.push(at);
            continue;
        };
        if is_t_wave(last, at) {
            continue;
        }
        let recent = &beats[beats.len().saturating_sub(9)..];
        let intervals: Vec<f64> = recent
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) as f64)
            .collect();
        if !intervals.is_empty() && (at - last) as f64 > MISSED_RATIO * median(&intervals) {
            let between = &peaks[peaks.partition_point(|&peak| peak <= last)
                ..peaks.partition_point(|&peak| peak < at)];
            let passes = |&peak: &usize| {
                energy[peak] > levels.threshold(peak) / 2.0 && !is_t_wave(last, peak)
            };
            beats.extend(largest(between.iter().copied().filter(passes), |peak| {
                energy[peak]
            }));
        }
        beats.push(at);
    }
    beats
}

#[derive(Clone, Copy, Debug)]
pub struct Complex {
    /// From the first sample.
    pub time_s: f64,
    /// Its energy over what lies between the beats around it.
    pub prominence: f64,
}

#[derive(Debug, Default)]
pub struct Beats {
    pub complexes: Vec<Complex>,
    /// Whether they were timed on their troughs.
    pub is_inverted: bool,
    /// The band on which they were timed, turned so that they are peaks.
    pub wave: Vec<f64>,
}

impl Beats {
    /// All are timed on the wave of one polarity: that of most, unless `is_inverted` says. Any signal gives some:
    /// whether they are a heart's is for the caller to judge. None are found in under 2 s, or below 40 Hz.
    pub fn find(ecg: &[f64], rate_hz: f64, is_inverted: Option<bool>) -> Self {
        if rate_hz < LOWEST_RATE_HZ || (ecg.len() as f64) < PIECE_S * rate_hz {
            return Self::default();
        }
        let energy = energy(ecg, rate_hz);
        let levels = Levels::of(&energy, rate_hz);
        let found = complexes(&energy, &levels, rate_hz);
        let mut wave = band_passed(ecg, TIMING_BAND_HZ, rate_hz);

        let is_inverted = is_inverted.unwrap_or_else(|| {
            let tallest =
                |&at: &usize| largest(around(&wave, at, rate_hz), |near| wave[near].abs());
            let upward = found
                .iter()
                .filter_map(tallest)
                .filter(|&at| wave[at] > 0.0);
            2 * upward.count() < found.len()
        });
        if is_inverted {
            wave.iter_mut().for_each(|value| *value = -*value);
        }
        let complex = |&at: &usize| {
            Some(Complex {
                time_s: peak_s(&wave, at, rate_hz)?,
                prominence: energy[at] / levels.noise[at / levels.piece],
            })
        };
        Self {
            complexes: found.iter().filter_map(complex).collect(),
            is_inverted,
            wave,
        }
    }
}

/// The samples of one complex, without the first and the last of `wave`.
fn around(wave: &[f64], at: usize, rate_hz: f64) -> std::ops::Range<usize> {
    let reach = (SMOOTHING_S * rate_hz / 2.0).round() as usize;
    at.saturating_sub(reach).max(1)..(at + reach + 1).min(wave.len().saturating_sub(1))
}

/// The time of the highest point of `wave` within one complex around the sample `at`, refined by a parabola.
pub fn peak_s(wave: &[f64], at: usize, rate_hz: f64) -> Option<f64> {
    let top = largest(around(wave, at, rate_hz), |near| wave[near])?;
    let is_peak = wave[top] > wave[top - 1] && wave[top] > wave[top + 1];
    let place = if is_peak {
        refine(wave, top)
    } else {
        top as f64
    };
    Some(place / rate_hz)
}

/// The times of [`Beats::find`], which are the same for an inverted ECG.
pub fn find_beats(ecg: &[f64], rate_hz: f64) -> Vec<f64> {
    let complexes = Beats::find(ecg, rate_hz, None).complexes;
    complexes.iter().map(|complex| complex.time_s).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn filtering_in_parts_gives_what_one_pass_gives() {
        let noise = Random::new(2).normals(75_001);
        for band_hz in [QRS_BAND_HZ, TIMING_BAND_HZ] {
            let mut whole = noise.clone();
            Filter::band_pass(2, band_hz.0, band_hz.1, 250.0).zero_phase(&mut whole, 250);
            let parted = band_passed(&noise, band_hz, 250.0);
            assert_eq!(parted.len(), whole.len());
            assert!(parted.iter().zip(&whole).all(|(a, b)| (a - b).abs() < 1e-4));
        }
    }

    #[test]
    fn uneven_beats_are_timed_in_either_polarity_past_t_waves_drift_and_a_small_beat() {
        let truth_s: Vec<f64> = (1..30)
            .map(|beat| 0.9 * f64::from(beat) + 0.1 * f64::from(beat).sin())
            .collect();
        let bell = |time_s: f64, width_s: f64| (-0.5 * (time_s / width_s).powi(2)).exp();
        let mut random = Random::new(1);
        let sample = |at: u32| {
            let time_s = f64::from(at) / 250.0;
            let beat = |(index, beat_s): (usize, &f64)| {
                let size = if index == 14 { 420.0 } else { 1000.0 };
                size * bell(time_s - beat_s, 0.012) + 300.0 * bell(time_s - beat_s - 0.28, 0.05)
            };
            truth_s.iter().enumerate().map(beat).sum::<f64>()
                + 500.0 * time_s.sin()
                + 10.0 * random.normal()
        };
        let ecg: Vec<f64> = (0..27 * 250).map(sample).collect();
        for sign in [1.0, -1.0] {
            let found_s = find_beats(
                &ecg.iter().map(|value| sign * value).collect::<Vec<_>>(),
                250.0,
            );
            assert_eq!(found_s.len(), truth_s.len());
            assert!(
                found_s
                    .iter()
                    .zip(&truth_s)
                    .all(|(found, truth)| (found - truth).abs() < 0.002)
            );
        }
    }
}
