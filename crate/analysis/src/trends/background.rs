//! What is summed in each step of time, and the measures that any number of steps give together.

use rolandic_common::settings::Interval;
use rolandic_signal::moments::quantile;
use serde::{Deserialize, Serialize};

use super::chains::{MOST_LINKS, Region};

/// Spectra come from blocks of 2 s, and reach from 0 to 30 Hz.
pub const BIN_HZ: f64 = 0.5;
pub const BINS: usize = 61;
/// The bins that a spectrogram shows: 0.5 to 25 Hz.
pub const SPECTROGRAM_BINS: std::ops::RangeInclusive<usize> = 1..=50;
/// The margins of the amplitude-integrated EEG are these quantiles of its envelope.
const MARGINS: [f64; 2] = [0.1, 0.9];
/// They are taken over at least this long, as a cerebral function monitor draws a stroke about every 15 s.
const MARGINS_OVER_S: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Band {
    Delta,
    Theta,
    Alpha,
    Beta,
}

impl Band {
    pub const ALL: [Self; 4] = [Self::Delta, Self::Theta, Self::Alpha, Self::Beta];

    pub fn word(self) -> &'static str {
        match self {
            Self::Delta => "delta",
            Self::Theta => "theta",
            Self::Alpha => "alpha",
            Self::Beta => "beta",
        }
    }

    /// It holds its lower edge and not its upper one.
    pub fn hz(self) -> Interval {
        match self {
            Self::Delta => Interval::new(1.0, 4.0),
            Self::Theta => Interval::new(4.0, 8.0),
            Self::Alpha => Interval::new(8.0, 13.0),
            Self::Beta => Interval::new(13.0, 30.0),
        }
    }

    /// In µV², of a density with bins of [`BIN_HZ`].
    pub fn power(self, density: &[f64]) -> f64 {
        let bin = |hz: f64| (hz / BIN_HZ) as usize;
        let bins = &density[bin(self.hz().start)..bin(self.hz().end)];
        BIN_HZ * bins.iter().sum::<f64>()
    }
}

/// From 1 to 30 Hz, in µV².
pub(super) fn total_power(density: &[f64]) -> f64 {
    Band::ALL.iter().map(|band| band.power(density)).sum()
}

/// The sums of one region in one step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Tally {
    /// Over the blocks, of the mean density of the region's derivations, in µV²/Hz.
    pub density: Vec<f32>,
    pub blocks: u32,
    /// The amplitude-integrated EEG in each half second, from peak to peak.
    pub envelope_uv: Vec<f32>,
    pub read_s: f32,
    pub suppressed_s: f32,
}

/// A few seconds of one run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub span_s: Interval,
    /// In the order of [`Region::ALL`].
    pub(super) tallies: [Tally; Region::ALL.len()],
    /// For each link, the sum over the blocks of its power from 1 to 30 Hz.
    pub(super) link_powers: [f32; MOST_LINKS],
}

impl Step {
    pub(super) fn empty(span_s: Interval) -> Self {
        let tally = |_| Tally {
            density: vec![0.0; BINS],
            blocks: 0,
            envelope_uv: Vec::new(),
            read_s: 0.0,
            suppressed_s: 0.0,
        };
        Self {
            span_s,
            tallies: std::array::from_fn(tally),
            link_powers: [0.0; MOST_LINKS],
        }
    }

    fn tally(&self, region: Region) -> &Tally {
        &self.tallies[region as usize]
    }
}

/// The EEG of one region over some steps.
#[derive(Clone, Debug)]
pub struct Background {
    /// The mean over time and derivations, in µV²/Hz, in bins of [`BIN_HZ`] from 0.
    pub density: [f64; BINS],
    /// The time that could be used.
    pub read_s: f64,
    pub suppressed_percent: f64,
}

impl Background {
    /// None if the steps hold no whole block of the region.
    pub fn of<'a>(steps: impl IntoIterator<Item = &'a Step>, region: Region) -> Option<Self> {
        let mut density = [0.0; BINS];
        let mut blocks = 0;
        let mut read_s = 0.0;
        let mut suppressed_s = 0.0;
        for tally in steps.into_iter().map(|step| step.tally(region)) {
            for (sum, &own) in density.iter_mut().zip(&tally.density) {
                *sum += f64::from(own);
            }
            blocks += tally.blocks;
            read_s += f64::from(tally.read_s);
            suppressed_s += f64::from(tally.suppressed_s);
        }
        if blocks == 0 {
            return None;
        }
        Some(Self {
            density: density.map(|sum| sum / f64::from(blocks)),
            read_s,
            suppressed_percent: 100.0 * suppressed_s / read_s,
        })
    }

    /// In µV².
    pub fn power(&self, band: Band) -> f64 {
        band.power(&self.density)
    }

    /// Of the power from 1 to 30 Hz.
    pub fn share_percent(&self, band: Band) -> f64 {
        100.0 * self.power(band) / total_power(&self.density)
    }

    pub fn alpha_delta_ratio(&self) -> f64 {
        self.power(Band::Alpha) / self.power(Band::Delta)
    }

    /// The [`SPECTROGRAM_BINS`], in dB above 1 µV²/Hz.
    pub fn decibels(&self) -> impl Iterator<Item = f64> {
        let shown = self.density[SPECTROGRAM_BINS].iter();
        shown.map(|density| 10.0 * density.max(1e-9).log10())
    }
}

/// (right − left)/(right + left) of the power from 1 to 30 Hz. None where a side is missing, or both are silent.
pub fn asymmetry<'a>(
    steps: impl IntoIterator<Item = &'a Step> + Clone,
    [left, right]: [Region; 2],
) -> Option<f64> {
    let left = total_power(&Background::of(steps.clone(), left)?.density);
    let right = total_power(&Background::of(steps, right)?.density);
    Some((right - left) / (right + left)).filter(|index| index.is_finite())
}

/// The margins of the amplitude-integrated EEG, from peak to peak.
#[derive(Clone, Copy, Debug)]
pub struct Margins {
    pub lower_uv: f64,
    pub upper_uv: f64,
}

impl Margins {
    pub fn of<'a>(steps: impl IntoIterator<Item = &'a Step>, region: Region) -> Option<Self> {
        let tallies = steps.into_iter().map(|step| step.tally(region));
        let envelope_uv: Vec<f64> = tallies
            .flat_map(|tally| &tally.envelope_uv)
            .map(|&value| f64::from(value))
            .collect();
        if envelope_uv.is_empty() {
            return None;
        }
        let [lower_uv, upper_uv] = MARGINS.map(|share| quantile(&envelope_uv, share));
        Some(Self { lower_uv, upper_uv })
    }
}

/// Steps that follow one another, as one point of a trend.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    pub steps: &'a [Step],
    /// With the neighbours that the margins take in.
    widened: &'a [Step],
}

impl<'a> Column<'a> {
    /// `steps`, which are equally long, `together` at a time.
    pub fn all(steps: &'a [Step], together: usize) -> impl Iterator<Item = Self> + Clone {
        let step_s = steps
            .first()
            .map_or(1.0, |step| step.span_s.end - step.span_s.start);
        let lacking = (MARGINS_OVER_S / step_s - together as f64).max(0.0);
        let reach = (lacking / 2.0).ceil() as usize;
        (0..steps.len()).step_by(together).map(move |first| {
            let end = steps.len().min(first + together);
            Self {
                steps: &steps[first..end],
                widened: &steps[first.saturating_sub(reach)..steps.len().min(end + reach)],
            }
        })
    }

    /// As [`all`](Self::all), in at most `most` columns.
    pub fn at_most(steps: &'a [Step], most: usize) -> impl Iterator<Item = Self> + Clone {
        Self::all(steps, steps.len().div_ceil(most).max(1))
    }

    pub fn span_s(&self) -> Interval {
        let last = &self.steps[self.steps.len() - 1];
        Interval::new(self.steps[0].span_s.start, last.span_s.end)
    }

    pub fn middle_s(&self) -> f64 {
        (self.span_s().start + self.span_s().end) / 2.0
    }

    pub fn background(&self, region: Region) -> Option<Background> {
        Background::of(self.steps, region)
    }

    pub fn asymmetry(&self) -> Option<f64> {
        asymmetry(self.steps, [Region::Left, Region::Right])
    }

    /// None where the column itself has no signal, whatever its neighbours have.
    pub fn margins(&self, region: Region) -> Option<Margins> {
        let is_empty = |step: &Step| step.tally(region).envelope_uv.is_empty();
        if self.steps.iter().all(is_empty) {
            return None;
        }
        Margins::of(self.widened, region)
    }
}
