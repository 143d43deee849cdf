//! How the limbs of one part compare, and whether they share a rhythm.

use super::coupling::{Correlation, Locking};
use super::limb::{Limb, Part};
use super::{Side, compare};
use crate::Qualifiers;
use crate::log::Log;
use crate::pipeline::Stretches;

pub struct BothSides {
    /// Its lag is that of the left. None unless both were recorded at once.
    pub correlation: Option<Correlation>,
    pub asymmetry_percent: Option<f64>,
}

/// Of two limbs, at the frequency of the larger tremor.
pub struct LimbCoupling {
    pub of: Qualifiers,
    /// "right hand and left hand".
    pub title: String,
    pub locking: Locking,
    /// Otherwise it is of the sensors, which a shared table or chair also couples.
    pub is_of_emg: bool,
}

/// Adds to `part` what holds between its limbs.
pub fn relate(part: &mut Part, log: &mut Log) {
    part.both_sides = both_sides(part, log);
    let mut couplings = Vec::new();
    for (index, first) in part.limbs.iter().enumerate() {
        couplings.extend(
            part.limbs[index + 1..]
                .iter()
                .filter_map(|second| coupling(first, second)),
        );
    }
    if !couplings.is_empty() {
        log.did("The coherence of two limbs is at the larger tremor's frequency, over disjoint blocks of 2 s, with a limit that allows for their serial correlation.");
    }
    part.couplings = couplings;
}

fn both_sides(part: &Part, log: &mut Log) -> Option<BothSides> {
    let left = part
        .limbs
        .iter()
        .find(|limb| limb.site.side == Some(Side::Left))?;
    let right = part
        .limbs
        .iter()
        .find(|limb| limb.site.side != Some(Side::Left) && limb.site.organ == left.site.organ)?;
    let are_simultaneous = right.sources == left.sources;
    // A file of no stated side may be of the left too.
    if right.site.lacks_side && !are_simultaneous {
        return None;
    }
    let right = right.sensor.as_ref()?;
    let left = left.sensor.as_ref()?;
    let powers = compare::powers(right, left, &part.of, log);
    Some(BothSides {
        correlation: are_simultaneous.then(|| Correlation::of(&right.motion.beside(&left.motion))),
        asymmetry_percent: powers
            .map(|(right, left)| 200.0 * (right - left).abs() / (right + left)),
    })
}

fn bursting(limb: &Limb) -> Option<&Stretches> {
    limb.muscles
        .iter()
        .find(|muscle| muscle.bursts().is_some())
        .map(|muscle| &muscle.rectified)
}

/// Both limbs have to have a rhythm: a still hand shows what the table carries over from the other.
fn coupling(first: &Limb, second: &Limb) -> Option<LimbCoupling> {
    if first.sources != second.sources || first.is_mover || second.is_mover {
        return None;
    }
    let size = |limb: &Limb| limb.tremor().map_or(0.0, |tremor| tremor.amplitude);
    let [first_hz, second_hz] = [first.rhythm_hz()?, second.rhythm_hz()?];
    let hz = if size(second) > size(first) {
        second_hz
    } else {
        first_hz
    };
    let muscles = bursting(first).zip(bursting(second));
    let (a, b) = muscles.or_else(|| {
        Some((
            &first.sensor.as_ref()?.motion,
            &second.sensor.as_ref()?.motion,
        ))
    })?;
    Some(LimbCoupling {
        of: first.of.channel(&format!(
            "{} with {}",
            first.site.channel, second.site.channel
        )),
        title: format!("{} and {}", first.site.title, second.site.title),
        locking: Locking::of(&a.beside(b), hz)?,
        is_of_emg: muscles.is_some(),
    })
}
