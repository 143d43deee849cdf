//! Which frequencies are tested, and what is taken out of an epoch first.

use std::f64::consts::TAU;
use std::ops::Range;

use rolandic_common::text::{brief, counted, significant};
use rolandic_common::{Code, Error, Result};
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::median;

use super::DetectionSettings;
use super::basis::Shape;
use super::epochs::{Epochs, intervals_s, short_interval_s};
use super::mains::{Lines, PROBES};
use super::transform::{Transform, View};
use crate::Qualifiers;
use crate::log::Log;

/// Below this, the EEG's rhythms make neighbouring epochs alike.
const RHYTHMS_HZ: f64 = 15.0;
/// Such epochs are summed over this long, in which the alpha rhythm loses its phase.
const BLOCK_S: f64 = 2.0;
/// Overlapping epochs are summed over this many lengths at least, so that blocks share little.
const BLOCK_LENGTHS: f64 = 8.0;
const MOST_BINS: f64 = 400.0;
/// Frequencies times the samples of an epoch.
const MOST_WEIGHTS: f64 = 4e6;
/// The curves that are fitted to the mains cost their number squared, times the samples of an epoch.
const MOST_FITTING: f64 = 1e9;

pub struct Design {
    pub shape: Shape,
    /// The rate of a steady-state response, whose phase counts from the start of the recording.
    pub steady_hz: Option<f64>,
    /// The multiples of the first. A place among them is called a bin.
    pub frequencies_hz: Vec<f64>,
    pub mains: Lines,
    pub transform: Transform,
    /// For each bin, the epochs that the verdict sums into one.
    pub block_sizes: Vec<u32>,
}

/// The harmonics of a steady stimulus, or else the bins of an epoch's transform.
fn frequencies_hz(shape: &Shape, steady_hz: Option<f64>, top_hz: f64) -> Result<Vec<f64>> {
    let step_hz = steady_hz.unwrap_or(shape.rate_hz / shape.length() as f64);
    if step_hz > HIGHEST_EDGE * shape.rate_hz {
        let message = format!(
            "At {} Hz the recording cannot hold {} Hz. Record at a higher rate.",
            brief(shape.rate_hz),
            brief(step_hz)
        );
        return Err(Error::new(Code::RateTooLow, message));
    }
    let count = (top_hz / step_hz + 1e-9).floor().max(1.0);
    if count > MOST_BINS || count * shape.length() as f64 > MOST_WEIGHTS {
        return Err(Error::over_limit(format!(
            "There would be {count} frequencies to test, over {} samples. Shorten epoch_ms, or lower top_hz.",
            shape.length()
        )));
    }
    Ok((1..=count as u32)
        .map(|bin| f64::from(bin) * step_hz)
        .collect())
}

/// How much neighbouring epochs share beyond their zeroed edges, if that is over half a sample.
fn overlap_ms(epochs: &Epochs) -> Option<f64> {
    let shape = &epochs.shape;
    let open_s = (shape.length() - 2 * shape.blank) as f64 / shape.rate_hz;
    let overlap_s = open_s - short_interval_s(epochs.starts_s())?;
    (overlap_s > 0.5 / shape.rate_hz).then_some(1000.0 * overlap_s)
}

fn block_sizes(epochs: &Epochs, frequencies_hz: &[f64], overlaps: bool) -> Vec<u32> {
    let length_s = epochs.shape.length() as f64 / epochs.shape.rate_hz;
    let block_s = if overlaps {
        BLOCK_S.max(BLOCK_LENGTHS * length_s)
    } else {
        BLOCK_S
    };
    let block = (block_s / median(&intervals_s(epochs.starts_s())))
        .round()
        .max(1.0) as u32;
    let size = |&hz: &f64| {
        if overlaps || hz < RHYTHMS_HZ {
            block
        } else {
            1
        }
    };
    frequencies_hz.iter().map(size).collect()
}

impl Design {
    pub fn new(
        epochs: &Epochs,
        steady_hz: Option<f64>,
        settings: &DetectionSettings,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Result<Self> {
        let shape = epochs.shape.clone();
        let top_hz = settings.top_hz.min(HIGHEST_EDGE * shape.rate_hz);
        let frequencies_hz = frequencies_hz(&shape, steady_hz, top_hz)?;
        let spacing = if steady_hz.is_some() {
            "harmonic"
        } else {
            "bin"
        };
        log.did(format!(
            "Magnitude-squared coherence (MSC) with the stimulus was computed in {} up to {} Hz.",
            counted(frequencies_hz.len(), spacing),
            significant(frequencies_hz[frequencies_hz.len() - 1], 3)
        ));

        let overlap_ms = overlap_ms(epochs);
        if let Some(overlap_ms) = overlap_ms {
            let message = format!(
                "Neighbouring epochs share {} ms beyond their zeroed edges, so they are not independent and the critical value is too low. The verdict allows for it. Shorten the epoch.",
                brief(overlap_ms.round())
            );
            log.warn_of(of, Code::OverlappingEpochs, message);
        }
        let mains = Lines::new(epochs, steady_hz, top_hz, settings.mains);
        let curves = 2.0 * mains.removed_hz.len() as f64;
        if curves * curves * shape.length() as f64 > MOST_FITTING {
            return Err(Error::over_limit(format!(
                "{} multiples of the mains would be fitted to epochs of {} samples. Shorten epoch_ms, lower top_hz, or switch off the setting mains.",
                mains.removed_hz.len(),
                shape.length()
            )));
        }
        Ok(Self {
            transform: Transform::new(
                &shape,
                &frequencies_hz,
                &mains.probes_hz(&shape),
                &mains.removed_hz,
            ),
            block_sizes: block_sizes(epochs, &frequencies_hz, overlap_ms.is_some()),
            shape,
            steady_hz,
            frequencies_hz,
            mains,
        })
    }

    /// The same frequencies and blocks under another taper of the same length.
    pub fn with_shape(&self, shape: Shape) -> Self {
        let probes_hz = self.mains.probes_hz(&shape);
        Self {
            transform: Transform::new(
                &shape,
                &self.frequencies_hz,
                &probes_hz,
                &self.mains.removed_hz,
            ),
            shape,
            steady_hz: self.steady_hz,
            frequencies_hz: self.frequencies_hz.clone(),
            mains: self.mains.clone(),
            block_sizes: self.block_sizes.clone(),
        }
    }

    /// For each bin, the coefficient of one epoch-long `wave` as the verdict takes it.
    pub fn guarded_coefficients(&self, wave: &[f64]) -> Vec<Complex64> {
        let mut coefficients = vec![Complex64::ZERO; self.transform.count()];
        self.transform.apply(wave, &mut coefficients);
        coefficients[self.places(View::Guarded)].to_vec()
    }

    /// Where a view's bins lie among an epoch's coefficients. The mains' probes follow the last view.
    pub fn places(&self, view: View) -> Range<usize> {
        let bins = self.frequencies_hz.len();
        view as usize * bins..(view as usize + 1) * bins
    }

    /// The bins that say something in this view. The verdict tests those of the guarded one.
    pub fn bins(&self, view: View) -> impl Iterator<Item = usize> + Clone {
        let usable = &self.transform.usable[view as usize];
        (0..usable.len()).filter(move |&bin| usable[bin])
    }

    /// A steady-state epoch may begin at any phase of the stimulus. This turns the `coefficients` of all leads back by it.
    pub fn refer_to_stimulus(&self, start_s: f64, coefficients: &mut [Complex64]) {
        if self.steady_hz.is_none() {
            return;
        }
        let of_views = self
            .frequencies_hz
            .iter()
            .cycle()
            .take(self.places(View::Guarded).end);
        let of_probes = self.mains.suspects_hz.iter().flat_map(|hz| [hz; PROBES]);
        for (place, hz) in of_views.chain(of_probes).enumerate() {
            let turn = Complex64::cis(-TAU * hz * start_s);
            for value in coefficients[place..]
                .iter_mut()
                .step_by(self.transform.count())
            {
                *value *= turn;
            }
        }
    }
}
