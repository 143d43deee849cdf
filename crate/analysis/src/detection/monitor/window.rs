//! A window that moves over one lead's epochs, and is read against their first ones.

use std::collections::VecDeque;
use std::ops::Range;

use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::{extent, mean};
use rolandic_signal::peaks::{largest, refine};
use rolandic_signal::resample::cubic_spline;

use super::waterfall::Waterfall;
use crate::Curve;
use crate::detection::DetectionSettings;
use crate::detection::basis::{Cleaner, Removed};
use crate::detection::design::Design;
use crate::detection::epochs::Kept;
use crate::detection::sums::Sums;
use crate::detection::transform::View;

/// The baseline's best so many bins are followed.
const FOLLOWED_BINS: usize = 3;
/// The mean of M·MSC over three bins of noise exceeds this in 1% of windows.
pub const PRESENT: f64 = 2.8;
/// Readings in one window's length.
const READINGS: usize = 8;
/// Averages are interpolated to this many points for each sample.
const FINER: usize = 8;
/// The lower edge keeps slow EEG, which a short window does not average away, out of the response.
const BAND_HZ: [f64; 2] = [20.0, 250.0];
/// At a low sampling rate, the lower edge is held to this share of it.
const HIGHEST_LOWER_EDGE: f64 = 0.1;
/// How much earlier and later than in the baseline the response is sought, as shares of its latency.
const EARLIEST: f64 = 0.125;
const LATEST: f64 = 0.75;
/// The waterfall shows this many times the response's end, so that the latest one is in it, in about so many points.
const SHOWN: f64 = 1.5;
const SHOWN_POINTS: usize = 200;

pub struct Baseline {
    bins: Vec<usize>,
    pub msc: f64,
    /// Interpolated. The response and its largest peak are places in it.
    wave: Vec<f64>,
    response: Range<usize>,
    peak: usize,
    pub amplitude_uv: f64,
    pub latency_ms: f64,
    pub average: Curve,
}

pub struct Reading {
    pub time_s: f64,
    pub msc: f64,
    pub is_present: bool,
    /// As a share of the baseline's.
    pub size: f64,
    pub delay_ms: Option<f64>,
}

struct Epoch {
    samples: Vec<f64>,
    /// Of the guarded view.
    coefficients: Vec<Complex64>,
}

pub struct Window<'a> {
    settings: &'a DetectionSettings,
    design: &'a Design,
    cleaner: Cleaner,
    band: Filter,
    epochs: VecDeque<Epoch>,
    pub seen: usize,
    pub baseline: Option<Baseline>,
    pub readings: Vec<Reading>,
    pub waterfall: Waterfall,
}

/// The edges of the filter that averages pass.
pub fn band_hz(rate_hz: f64) -> [f64; 2] {
    [
        BAND_HZ[0].min(HIGHEST_LOWER_EDGE * rate_hz),
        BAND_HZ[1].min(HIGHEST_EDGE * rate_hz),
    ]
}

impl<'a> Window<'a> {
    pub fn new(settings: &'a DetectionSettings, design: &'a Design) -> Self {
        let rate_hz = design.shape.rate_hz;
        let [low_hz, high_hz] = band_hz(rate_hz);
        let high_pass = Filter::butterworth_pair(Pass::High, 1, low_hz, rate_hz);
        let mains = &design.mains;
        let removed = Removed {
            trend: false,
            lines_hz: if mains.suspects_hz.is_empty() {
                &[]
            } else {
                &mains.removed_hz
            },
        };
        Self {
            settings,
            design,
            cleaner: design.shape.cleaner(removed),
            band: high_pass.then(Filter::butterworth_pair(Pass::Low, 2, high_hz, rate_hz)),
            epochs: VecDeque::new(),
            seen: 0,
            baseline: None,
            readings: Vec::new(),
            waterfall: Waterfall::new(READINGS),
        }
    }

    pub fn add(&mut self, time_s: f64, epoch: &Kept) {
        self.epochs.push_back(Epoch {
            samples: epoch.samples.to_vec(),
            coefficients: epoch.coefficients[self.design.places(View::Guarded)].to_vec(),
        });
        self.seen += 1;
        let in_baseline = self.settings.baseline_epochs as usize;
        if self.seen < in_baseline {
            return;
        }
        if self.seen == in_baseline {
            self.baseline = self.as_baseline();
        }
        let length = self.settings.window_epochs as usize;
        self.epochs
            .drain(..self.epochs.len().saturating_sub(length));
        let is_due =
            self.epochs.len() == length && self.seen.is_multiple_of(length.div_ceil(READINGS));
        if is_due && let Some(baseline) = &self.baseline {
            let wave = self.average();
            self.readings.push(self.reading(baseline, &wave, time_s));
            self.waterfall.add(time_s, self.shown(&wave));
        }
    }

    /// Between the points of an interpolated average.
    fn step_ms(&self) -> f64 {
        self.design.shape.time_ms(1) / FINER as f64
    }

    fn msc(&self, bin: usize) -> f64 {
        let mut sums = Sums::default();
        for epoch in &self.epochs {
            sums.add(epoch.coefficients[bin]);
        }
        sums.msc()
    }

    fn mean_msc(&self, bins: &[usize]) -> f64 {
        mean(&bins.iter().map(|&bin| self.msc(bin)).collect::<Vec<_>>())
    }

    /// Tapered, filtered and interpolated.
    fn average(&self) -> Vec<f64> {
        let shape = &self.design.shape;
        let mut average = vec![0.0; shape.length()];
        for epoch in &self.epochs {
            for (sum, value) in average.iter_mut().zip(&epoch.samples) {
                *sum += value;
            }
        }
        average
            .iter_mut()
            .for_each(|sum| *sum /= self.epochs.len() as f64);
        let mut wave = shape.tapered(&self.cleaner.clean(&average));
        self.band.zero_phase_mirrored(&mut wave, usize::MAX);
        cubic_spline(&wave, FINER)
    }

    /// The part of an interpolated average that the waterfall shows.
    fn shown(&self, wave: &[f64]) -> Curve {
        let points =
            ((SHOWN * self.settings.response_ms.end / self.step_ms()) as usize).min(wave.len());
        let places = (0..points).step_by((points / SHOWN_POINTS).max(1));
        places
            .map(|at| (at as f64 * self.step_ms(), wave[at]))
            .collect()
    }

    /// None if the response is said to lie outside the epoch.
    fn as_baseline(&self) -> Option<Baseline> {
        let mut ranked: Vec<(usize, f64)> = self
            .design
            .bins(View::Guarded)
            .map(|bin| (bin, self.msc(bin)))
            .collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let bins: Vec<usize> = ranked
            .iter()
            .take(FOLLOWED_BINS)
            .map(|&(bin, _)| bin)
            .collect();

        let wave = self.average();
        let place = |ms: f64| ((ms / self.step_ms()) as usize).min(wave.len());
        let response = place(self.settings.response_ms.start)..place(self.settings.response_ms.end);
        let peak = largest(response.clone(), |at| wave[at].abs())?;
        let (low, high) = extent(wave[response.clone()].iter().copied());
        Some(Baseline {
            msc: self.mean_msc(&bins),
            average: self.shown(&wave),
            bins,
            wave,
            response,
            peak,
            amplitude_uv: high - low,
            latency_ms: peak as f64 * self.step_ms(),
        })
    }

    /// The baseline's wave is slid along the window's. Its best fit gives the delay and the size, which noise does not
    /// inflate as it does a size from peak to peak.
    fn reading(&self, baseline: &Baseline, wave: &[f64], time_s: f64) -> Reading {
        let msc = self.mean_msc(&baseline.bins);
        let is_present = msc * self.epochs.len() as f64 > PRESENT;

        let template = &baseline.wave[baseline.response.clone()];
        let level = mean(template);
        let energy: f64 = template.iter().map(|value| (value - level).powi(2)).sum();
        let fit = |start: usize| {
            let pairs = template.iter().zip(wave.iter().skip(start));
            pairs.map(|(own, value)| (own - level) * value).sum::<f64>() / energy
        };
        let start = baseline.response.start;
        let early = ((EARLIEST * baseline.peak as f64) as usize).min(start);
        let late = (LATEST * baseline.peak as f64) as usize;
        let fits: Vec<f64> = (start - early..=start + late).map(fit).collect();
        // A best fit at the late end is a delay of at least that much, and must not read as a small response on time.
        let best = largest(0..fits.len(), |at| fits[at]).filter(|&at| is_present && at > 0);
        let place = |at: usize| {
            if at + 1 < fits.len() {
                refine(&fits, at)
            } else {
                at as f64
            }
        };
        Reading {
            time_s,
            msc,
            is_present,
            size: fits[best.unwrap_or(early)],
            delay_ms: best.map(|at| (place(at) - early as f64) * self.step_ms()),
        }
    }
}
