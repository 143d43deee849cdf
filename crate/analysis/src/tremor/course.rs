//! A sensor's course over time: the spectrogram, and the time above a limit.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::mean;
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::TremorSettings;
use super::views::{SHOWN_HZ, shown};
use crate::Curve;
use crate::pipeline::Stretches;

const STEP_S: f64 = 0.5;
const FRAME_STEPS: usize = 4;
const MOST_COLUMNS: usize = 240;

/// Summed over the axes.
pub struct Spectrogram {
    /// The middle of each column.
    pub times_s: Vec<f64>,
    /// Each a density over Hz.
    pub columns: Vec<Curve>,
}

struct Frame {
    middle_s: f64,
    /// Summed over the axes.
    spectrum: Spectrum,
    /// Of each axis, in the band of the power.
    powers: Vec<f64>,
}

/// The short spectra of each stretch.
pub struct Frames(Vec<Vec<Frame>>);

impl Frames {
    pub fn of(axes: &Stretches, power_hz: Interval) -> Self {
        let step = (STEP_S * axes.rate_hz).round() as usize;
        let length = FRAME_STEPS * step;
        let welch = Welch::new(length, step, axes.rate_hz);
        let mut all = Vec::new();
        for stretch in &axes.list {
            let mut frames: Vec<Frame> = Vec::new();
            for row in &stretch.rows {
                for (index, spectrum) in welch
                    .each(row, SHOWN_HZ.end.max(power_hz.end))
                    .into_iter()
                    .enumerate()
                {
                    let power = spectrum.power(power_hz.start, power_hz.end);
                    let Some(frame) = frames.get_mut(index) else {
                        let middle_s =
                            stretch.start_s + (index * step + length / 2) as f64 / axes.rate_hz;
                        frames.push(Frame {
                            middle_s,
                            spectrum,
                            powers: vec![power],
                        });
                        continue;
                    };
                    frame.powers.push(power);
                    frame
                        .spectrum
                        .density
                        .iter_mut()
                        .zip(spectrum.density)
                        .for_each(|(sum, density)| *sum += density);
                }
            }
            all.push(frames);
        }
        Self(all)
    }

    pub fn spectrogram(&self) -> Spectrogram {
        let count: usize = self.0.iter().map(Vec::len).sum();
        let joined = count.div_ceil(MOST_COLUMNS).max(1);
        let mut times_s = Vec::new();
        let mut columns = Vec::new();
        for frames in self.0.iter().flat_map(|frames| frames.chunks_exact(joined)) {
            let first = &frames[0].spectrum;
            let mean_of = |bin: usize| {
                frames
                    .iter()
                    .map(|frame| frame.spectrum.density[bin])
                    .sum::<f64>()
                    / joined as f64
            };
            let density = (0..first.density.len()).map(mean_of).collect();
            columns.push(shown(&Spectrum { density, ..*first }));
            times_s.push(frames.iter().map(|frame| frame.middle_s).sum::<f64>() / joined as f64);
        }
        Spectrogram { times_s, columns }
    }

    /// The percentage of the windows in which the power of `axes` exceeds `limit`. None if no stretch holds a window.
    pub fn percent_above(
        &self,
        axes: Range<usize>,
        limit: f64,
        settings: &TremorSettings,
    ) -> Option<f64> {
        let steps = |seconds: f64| (seconds / STEP_S).round() as usize;
        let mut above = Vec::new();
        for frames in &self.0 {
            let powers: Vec<f64> = frames
                .iter()
                .map(|frame| frame.powers[axes.clone()].iter().sum())
                .collect();
            let windows = powers.windows(steps(settings.power_window_s) + 1 - FRAME_STEPS);
            above.extend(
                windows
                    .step_by(steps(settings.power_step_s))
                    .map(|window| f64::from(mean(window) > limit)),
            );
        }
        (!above.is_empty()).then(|| 100.0 * mean(&above))
    }
}
