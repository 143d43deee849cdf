//! The posterior rhythm: a peak in the spectrum of the occipital derivations that the frontal ones have less of.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::median;
use rolandic_signal::peaks::{largest, local_maxima, refine};

use super::background::{BIN_HZ, BINS, total_power};
use super::chains::{Link, Region};
use super::reading::LevelledSpectra;
use crate::Finding;

/// Wider than alpha, since the rhythm slows to theta in an encephalopathy.
pub const POSTERIOR_HZ: Interval = Interval::new(4.0, 14.0);
/// A peak is held against the lowest density within this distance on either side.
const FLANK_HZ: f64 = 3.0;
/// It has this many times the density of the slope between them, and the second times that of the higher one. Of
/// simulated noise of the shortest length that is judged, one hemisphere in forty has such a peak.
pub const LEAST_PROMINENCE: f64 = 2.0;
const LEAST_RISE: f64 = 1.3;
/// It is this many times denser at the back than at the front, which alpha coma and spindles are not.
const LEAST_DOMINANCE: f64 = 1.5;
/// The density within 1 Hz of it holds this share of the power, which a ripple on the spectrum of an artefact does not.
const LEAST_SHARE: f64 = 0.03;
/// It is of one side alone when the other has under this share of its density: under 60% of its voltage.
const ONE_SIDED_SHARE: f64 = 1.0 / 3.0;
/// No rhythm gives the back of the head this many times the power of the usual derivation. A poor electrode does.
const MOST_DOMINANCE: f64 = 100.0;
/// With fewer blocks, of which one begins each second, a spectrum has peaks by chance.
const FEWEST_BLOCKS: u32 = 18;

#[derive(Clone, Copy, Debug)]
pub struct PosteriorRhythm {
    pub hz: f64,
    /// For that of one hemisphere: whether the other has much less at this frequency.
    pub is_one_sided: bool,
}

/// The mean over the `wanted` links that have enough blocks.
fn mean_spectrum(
    spectra: &LevelledSpectra,
    links: &[Link],
    wanted: impl Fn(&Link) -> bool,
) -> Option<[f64; BINS]> {
    let own: Vec<usize> = (0..links.len())
        .filter(|&link| wanted(&links[link]) && spectra.blocks[link] >= FEWEST_BLOCKS)
        .collect();
    if own.is_empty() {
        return None;
    }
    Some(std::array::from_fn(|bin| {
        let each = own
            .iter()
            .map(|&link| spectra.sums[link][bin] / f64::from(spectra.blocks[link]));
        each.sum::<f64>() / own.len() as f64
    }))
}

/// Whether the peak at `top` rises from both flanks, and well above the slope that joins them.
fn stands_out(density: &[f64], top: usize) -> bool {
    let reach = (FLANK_HZ / BIN_HZ) as usize;
    let lowest = |bins: Range<usize>| largest(bins, |bin| -density[bin]).unwrap_or(top);
    let below = lowest(top - reach..top);
    let above = lowest(top + 1..top + 1 + reach);
    let along = (top - below) as f64 / (above - below) as f64;
    let background = density[below] * (density[above] / density[below]).powf(along);
    density[top] >= LEAST_PROMINENCE * background
        && density[top] >= LEAST_RISE * density[below].max(density[above])
}

pub(super) fn find(
    spectra: &LevelledSpectra,
    links: &[Link],
    region: Region,
) -> Finding<PosteriorRhythm> {
    let is_back = |link: &Link| region.holds(link.chain) && link.is_occipital();
    let is_front = |link: &Link| region.holds(link.chain) && link.is_frontal();
    if !links.iter().any(is_back) || !links.iter().any(is_front) {
        return Finding::Undecided(
            "it takes O1, O2 and frontal derivations to compare them with".into(),
        );
    }
    let (Some(back), Some(front)) = (
        mean_spectrum(spectra, links, is_back),
        mean_spectrum(spectra, links, is_front),
    ) else {
        return Finding::Undecided(format!(
            "under {FEWEST_BLOCKS} s of EEG could be used for it"
        ));
    };
    let power = |link: usize| total_power(&spectra.sums[link]) / f64::from(spectra.blocks[link]);
    let powers: Vec<f64> = (0..links.len())
        .map(power)
        .filter(|own| own.is_finite())
        .collect();
    if total_power(&back) > MOST_DOMINANCE * median(&powers) {
        return Finding::Undecided("an occipital derivation is far larger than the others".into());
    }

    let peaks = local_maxima(&back).into_iter().filter(|&top| {
        POSTERIOR_HZ.reaches(top as f64 * BIN_HZ)
            && stands_out(&back, top)
            && back[top] >= LEAST_DOMINANCE * front[top]
            && BIN_HZ * back[top - 2..=top + 2].iter().sum::<f64>()
                >= LEAST_SHARE * total_power(&back)
    });
    let is_opposite = |link: &Link| !region.holds(link.chain) && link.is_occipital();
    let opposite = mean_spectrum(spectra, links, is_opposite);
    match largest(peaks, |top| back[top]) {
        // Under a Hann window, a line's logarithm is nearly a parabola.
        Some(top) => Finding::Present(PosteriorRhythm {
            hz: BIN_HZ * refine(&back.map(f64::ln), top),
            is_one_sided: opposite.is_some_and(|other| other[top] < ONE_SIDED_SHARE * back[top]),
        }),
        None => Finding::Absent(()),
    }
}
