//! Why a component may not come from the brain. These are proposals, which the user can overrule.

use rolandic_signal::spectrum::Spectrum;
use serde::{Deserialize, Serialize};

use super::montage::Montage;

/// Fewer electrodes fit the eyes' pattern by chance.
const FEWEST_FOR_EYES: usize = 8;
/// The share of a map's variance that the eyes' patterns have to explain. Set on real blinks and discharges.
const OCULAR_SHARE: f64 = 0.88;
/// How steeply a blink falls off behind the eyes, for each radius of the head. It differs with the cap. Frontal discharges
/// can have the first, and explained at most 0.78 with the others.
const WIDE_BLINK_STEEPNESS: f64 = 2.5;
const STEEP_BLINK_STEEPNESS: [f64; 2] = [4.0, 7.0];
const GLANCE_STEEPNESS: f64 = 1.8;
/// A blink's field leans this much below the horizontal.
const BLINK_TILT: f64 = 0.3;
/// A component follows the discharge when this share of its variance repeats with it.
const LOCKED_SHARE: f64 = 0.3;
const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// The spectrum of half a second smears a line this far.
const MAINS_REACH_HZ: f64 = 3.0;
const MUSCLE_FROM_HZ: f64 = 20.0;
const ANY_HZ: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Artefact {
    Mains,
    Muscle,
    Eye,
}

impl Artefact {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mains => "mains",
            Self::Muscle => "muscle",
            Self::Eye => "eye",
        }
    }

    /// Its name, with the reason.
    pub fn words(self) -> String {
        let reason = match self {
            Self::Mains => "most of its power is at 50 or 60 Hz",
            Self::Muscle => "most of its power is above 20 Hz",
            Self::Eye => "its map is that of the eyes, and it does not follow the discharge",
        };
        format!("{}: {reason}", self.name())
    }

    /// `locked` is the share of the component's variance that repeats with the discharge.
    pub(super) fn of(
        map: &[f64],
        montage: &Montage,
        spectrum: &Spectrum,
        locked: f64,
    ) -> Option<Self> {
        let half = 0.5 * spectrum.power(0.0, ANY_HZ);
        let mains = MAINS_HZ.map(|hz| spectrum.power(hz - MAINS_REACH_HZ, hz + MAINS_REACH_HZ));
        if mains.iter().any(|&power| power > half) {
            return Some(Self::Mains);
        }
        if spectrum.power(MUSCLE_FROM_HZ, ANY_HZ) - mains[0] - mains[1] > half {
            return Some(Self::Muscle);
        }
        (locked < LOCKED_SHARE && EyeFit::of_channels(map, montage).is_ocular())
            .then_some(Self::Eye)
    }
}

/// The shares of a map that blinks and sideways glances explain together. Both fall off steeply behind the eyes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct EyeFit {
    wide: f64,
    steep: f64,
}

impl EyeFit {
    /// `map` has a value for each derivation of the montage.
    pub(super) fn of(map: &[f64], montage: &Montage) -> Self {
        if montage.placed() < FEWEST_FOR_EYES {
            return Self::default();
        }
        let glance = montage.explained(map, |[x, y, z]| x * (GLANCE_STEEPNESS * (y - z)).exp());
        let with_blink = |steepness: f64| {
            glance + montage.explained(map, |[_, y, z]| (steepness * (y - BLINK_TILT * z)).exp())
        };
        Self {
            wide: with_blink(WIDE_BLINK_STEEPNESS),
            steep: STEEP_BLINK_STEEPNESS
                .map(with_blink)
                .into_iter()
                .fold(0.0, f64::max),
        }
    }

    /// `map` has a value for each channel.
    pub(super) fn of_channels(map: &[f64], montage: &Montage) -> Self {
        let rows: Vec<Vec<f64>> = map.iter().map(|&value| vec![value]).collect();
        Self::of(&montage.apply(&rows).concat(), montage)
    }

    /// Whether it could be the eyes' map.
    pub fn is_ocular(self) -> bool {
        self.wide.max(self.steep) > OCULAR_SHARE
    }

    /// Whether it stays so near to the eyes that it can be nothing else.
    pub fn is_confined(self) -> bool {
        self.steep > OCULAR_SHARE
    }
}
