//! The filters of Kovács (2008, Table 1), which the viewer and the analyses share.

use rolandic_common::settings::Interval;
use rolandic_recording::Kind;
use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use rolandic_signal::fir;

pub const MOTION_HZ: Interval = Interval::new(0.7, 35.0);
pub const EMG_HZ: Interval = Interval::new(50.0, 350.0);
pub const WIDE_EMG_HZ: Interval = Interval::new(0.7, 250.0);

pub const THESIS_EEG_HZ: Interval = Interval::new(0.35, 35.0);
pub const THESIS_EEG_TAPS: usize = 229;

/// A recursive filter, and then perhaps one of finite response. The default passes everything.
#[derive(Clone, Debug, Default)]
pub struct Cleaning {
    pub filter: Filter,
    /// For running it both ways: the samples by which each end is extended. None runs it forward only.
    pub padding: Option<usize>,
    pub taps: Vec<f64>,
}

impl Cleaning {
    /// Butterworth, order 4, with the upper edge held to what the rate carries. None if that leaves no band.
    pub fn band_pass(band_hz: Interval, causal: bool, rate_hz: f64) -> Option<Self> {
        let high_hz = Some(band_hz.end.min(HIGHEST_EDGE * rate_hz))
            .filter(|&high_hz| high_hz > band_hz.start)?;
        let padding = (!causal).then(|| (3.0 * rate_hz / band_hz.start).round() as usize);
        Some(Self {
            filter: Filter::band_pass(4, band_hz.start, high_hz, rate_hz),
            padding,
            taps: Vec::new(),
        })
    }

    /// The thesis's table swaps the two edges of this one.
    pub fn eeg(rate_hz: f64) -> Option<Self> {
        (HIGHEST_EDGE * rate_hz >= THESIS_EEG_HZ.end).then(|| Self {
            filter: Filter::butterworth(Pass::High, 4, THESIS_EEG_HZ.start, rate_hz),
            padding: None,
            taps: fir::hamming_low_pass(THESIS_EEG_TAPS, THESIS_EEG_HZ.end, rate_hz),
        })
    }

    /// The thesis's filter for a kind of channel; none if the rate is too low for it.
    pub fn of_thesis(kind: Kind, emg_hz: Interval, rate_hz: f64) -> Option<Self> {
        match kind {
            Kind::Motion => Self::band_pass(MOTION_HZ, true, rate_hz),
            Kind::Emg => Self::band_pass(emg_hz, true, rate_hz),
            Kind::Eeg | Kind::Eog => Self::eeg(rate_hz),
            _ => Some(Self::default()),
        }
    }

    /// The samples beyond which an edge has no effect larger than `share`.
    pub fn margin(&self, share: f64) -> usize {
        self.filter.settling_samples(share) + self.taps.len() / 2
    }

    /// For rows of one length. What lies between missing values is filtered by itself.
    pub fn apply_to_rows(&self, rows: &mut [Vec<f64>]) {
        match self.padding.filter(|_| self.taps.is_empty()) {
            Some(padding) => self.filter.zero_phase_rows(rows, padding),
            None => rows
                .iter_mut()
                .flat_map(|row| row.split_mut(|value| value.is_nan()))
                .for_each(|part| self.apply(part)),
        }
    }

    pub fn apply(&self, samples: &mut [f64]) {
        match self.padding {
            Some(padding) => self.filter.zero_phase(samples, padding),
            None => self.filter.causal(samples),
        }
        if !self.taps.is_empty() {
            fir::centred(&self.taps, samples);
        }
    }
}
