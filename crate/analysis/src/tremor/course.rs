//! A sensor's course over time: the spectrogram, and the time above a limit.

use rolandic_signal::moments::mean;
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::views::{SHOWN_HZ, shown};
use super::{HIGH_HZ, LOW_HZ};
use crate::Curve;
use crate::pipeline::Stretches;

const STEP_S: f64 = 0.5;
const FRAME_STEPS: usize = 4;
/// The thesis's window for power, 20 s.
const WINDOW_STEPS: usize = 40;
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
    spectrum: Spectrum,
}

/// The short spectra of each stretch.
pub struct Frames(Vec<Vec<Frame>>);

impl Frames {
    pub fn of(axes: &Stretches) -> Self {
        let step = (STEP_S * axes.rate_hz).round() as usize;
        let length = FRAME_STEPS * step;
        let welch = Welch::new(length, step, axes.rate_hz);
        let mut all = Vec::new();
        for stretch in &axes.list {
            let frame = |start: usize| {
                let rows = stretch
                    .rows
                    .iter()
                    .filter_map(|row| row.get(start..start + length));
                let mean = welch.spectrum(rows)?;
                let kept = &mean.density[mean.bins(0.0, SHOWN_HZ.end)];
                let density = kept
                    .iter()
                    .map(|mean| mean * stretch.rows.len() as f64)
                    .collect();
                Some(Frame {
                    middle_s: stretch.start_s + (start + length / 2) as f64 / axes.rate_hz,
                    spectrum: Spectrum { density, ..mean },
                })
            };
            all.push((0..).step_by(step).map_while(frame).collect());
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

    /// The percentage of the windows whose power exceeds `limit`. None if no stretch holds a window.
    pub fn percent_above(&self, limit: f64) -> Option<f64> {
        let mut above = Vec::new();
        for frames in &self.0 {
            let powers: Vec<f64> = frames
                .iter()
                .map(|frame| frame.spectrum.power(LOW_HZ, HIGH_HZ))
                .collect();
            let windows = powers.windows(WINDOW_STEPS + 1 - FRAME_STEPS);
            above.extend(windows.map(|window| f64::from(mean(window) > limit)));
        }
        (!above.is_empty()).then(|| 100.0 * mean(&above))
    }
}
