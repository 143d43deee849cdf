//! Whether a map comes from both hemispheres. One dipole would then lie deep between them, where there is no source.

use rolandic_head::Point;
use rolandic_head::dipole::{Dipole, Pair};
use rolandic_head::shells::dot;
use rolandic_signal::distributions::beta_quantile;
use rolandic_signal::moments::{Moments, quantile};

use super::Place;

/// A sphere leaves about this share of a true single source's map unexplained, so less calls for no second one.
const MODEL_RESIDUAL: f64 = 0.02;
/// "Clearly better": the pair leaves at most this share of what one dipole leaves.
const MOST_LEFT: f64 = 1.0 / 3.0;
/// How often the pair's three further unknowns may do so well by chance.
const CHANCE: f64 = 0.01;
/// A place, two moments and the reference.
const PAIR_UNKNOWNS: f64 = 10.0;
/// Two dipoles nearer to the midline than this, in mm, describe the shape of one source.
const LEAST_FROM_MIDLINE_MM: f64 = 15.0;
/// The weaker moment over the stronger. Below this the map is one-sided.
const LEAST_BALANCE: f64 = 1.0 / 3.0;

/// Two sources at mirrored places, which explain a map clearly better than one.
#[derive(Clone, Debug)]
pub struct MirroredPair {
    pub residual_percent: f64,
    pub right: PairedSource,
    pub left: PairedSource,
}

#[derive(Clone, Debug)]
pub struct PairedSource {
    pub moment_nam: f64,
    /// Of the current, as a unit vector in MNI space.
    pub direction: Point,
    pub place: Place,
}

fn power(map_uv: &[f64]) -> f64 {
    Moments::of(map_uv).population_sd().powi(2)
}

/// Each of `noise_uv` is a map that noise could have added to `map_uv`.
pub(super) fn is_clearly_better(
    pair: &Pair,
    single: &Dipole,
    map_uv: &[f64],
    noise_uv: &[Vec<f64>],
) -> bool {
    let [right_nam, left_nam] = pair.moments_nam.map(|moment| dot(moment, moment).sqrt());
    let is_two_sided = pair.is_inside
        && pair.positions_mm[0][0] >= LEAST_FROM_MIDLINE_MM
        && right_nam.min(left_nam) >= LEAST_BALANCE * right_nam.max(left_nam);

    // With few electrodes, further unknowns explain much of any residual.
    let spare = map_uv.len() as f64 - PAIR_UNKNOWNS;
    let most_left = beta_quantile(CHANCE, spare / 2.0, 1.5).min(MOST_LEFT);
    let fits_better = single.residual_variance > MODEL_RESIDUAL
        && pair.residual_variance < most_left * single.residual_variance;

    // The EEG's noise has sources of its own, which a second dipole could be fitting.
    let gained = (single.residual_variance - pair.residual_variance) * power(map_uv);
    let noise_powers: Vec<f64> = noise_uv.iter().map(|noise| power(noise)).collect();
    let exceeds_noise = noise_powers.is_empty() || gained > quantile(&noise_powers, 0.95);

    is_two_sided && fits_better && exceeds_noise
}
