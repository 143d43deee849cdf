//! Whether one short window holds a rhythm, and at which fundamental.
//!
//! The limits were set on the rated recordings that docs/validation.md names.

use rolandic_common::settings::Interval;
use rolandic_signal::peaks::{largest, local_maxima, refine};
use rolandic_signal::spectrum::Spectrum;

use super::windows::kept_by_levelling;

/// A steady rhythm's power lies within this of it: the main lobe of the window.
pub const LINE_REACH_HZ: f64 = 0.7;
/// The fundamental counts as the first.
pub const HARMONICS: usize = 4;
/// A peak may lie this far outside the band, so that one at its very edge is not lost.
pub const EDGE_HZ: f64 = 0.1;
/// A peak at a half or a third of the tallest is the fundamental if it lies this near,
const SUBHARMONIC_REACH_HZ: f64 = 0.25;
/// has this share of its height,
const SUBHARMONIC_SHARE: f64 = 0.1;
/// and stands this many times above the spectrum on both sides of its main lobe.
const SUBHARMONIC_CONTRAST: f64 = 4.0;
const FLANK_HZ: f64 = 0.8;
/// A rhythm with its harmonics holds this share of the power, and more the more of the band they cover.
pub const RHYTHMIC_SHARE: f64 = 0.52;
/// Voluntary movement lies below this frequency, and there a rhythm has to hold the next share.
const VOLUNTARY_HZ: f64 = 3.0;
const SLOW_RHYTHMIC_SHARE: f64 = 0.8;
/// Of what the lines would hold of white noise, this share is not counted for them.
const CHANCE_WEIGHT: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Rhythm {
    pub fundamental_hz: f64,
    /// The fundamental or one of its harmonics.
    pub tallest_hz: f64,
}

/// The power of the fundamental and of each harmonic that the spectrum holds.
pub fn line_powers(spectrum: &Spectrum, fundamental_hz: f64) -> [f64; HARMONICS] {
    std::array::from_fn(|index| {
        let hz = (index + 1) as f64 * fundamental_hz;
        spectrum.power(hz - LINE_REACH_HZ, hz + LINE_REACH_HZ) / kept_by_levelling(hz)
    })
}

/// The clear peak among `maxima` that lies at `hz`, if any.
pub fn clear_peak_near(spectrum: &Spectrum, maxima: &[usize], hz: f64) -> Option<usize> {
    let density = &spectrum.density;
    let near = maxima
        .iter()
        .copied()
        .filter(|&bin| (spectrum.hz(bin) - hz).abs() <= SUBHARMONIC_REACH_HZ);
    let top = largest(near, |bin| density[bin])?;
    let flank = (FLANK_HZ / spectrum.step_hz).round() as usize;
    let beside = density[top.saturating_sub(flank)].max(*density.get(top + flank)?);
    (density[top] > SUBHARMONIC_CONTRAST * beside).then_some(top)
}

impl Rhythm {
    /// None if the window is not rhythmic.
    pub fn of(spectrum: &Spectrum, band_hz: Interval) -> Option<Self> {
        let density = &spectrum.density;
        let searched = spectrum.bins(band_hz.start - EDGE_HZ, band_hz.end + EDGE_HZ);
        let mut maxima = local_maxima(density);
        maxima.retain(|bin| searched.contains(bin));
        let top = largest(maxima.iter().copied(), |bin| density[bin])?;
        let tallest_hz = refine(density, top) * spectrum.step_hz;

        let is_there = |&hz: &f64| {
            clear_peak_near(spectrum, &maxima, hz)
                .is_some_and(|bin| density[bin] > SUBHARMONIC_SHARE * density[top])
        };
        let fundamental_hz = [tallest_hz / 3.0, tallest_hz / 2.0]
            .into_iter()
            .find(is_there)
            .unwrap_or(tallest_hz);

        let counted = spectrum.bins(
            band_hz.start.min(fundamental_hz - LINE_REACH_HZ),
            band_hz.end + LINE_REACH_HZ,
        );
        let is_on_line = |&bin: &usize| {
            let order = (spectrum.hz(bin) / fundamental_hz)
                .round()
                .clamp(1.0, HARMONICS as f64);
            (spectrum.hz(bin) - order * fundamental_hz).abs()
                <= LINE_REACH_HZ + spectrum.step_hz / 2.0
        };
        let on_lines: f64 = counted
            .clone()
            .filter(is_on_line)
            .map(|bin| density[bin])
            .sum();
        let share = on_lines / density[counted.clone()].iter().sum::<f64>();
        let chance = CHANCE_WEIGHT * counted.clone().filter(is_on_line).count() as f64
            / counted.len() as f64;
        let needed = if fundamental_hz < VOLUNTARY_HZ {
            SLOW_RHYTHMIC_SHARE
        } else {
            RHYTHMIC_SHARE
        };
        ((share - chance) / (1.0 - chance) >= needed).then_some(Self {
            fundamental_hz,
            tallest_hz,
        })
    }
}
