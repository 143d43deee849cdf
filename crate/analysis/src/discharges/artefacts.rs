//! Why a component may not come from the brain. These are proposals, which the user can overrule.

use rolandic_head::Point;
use rolandic_signal::moments::mean;
use rolandic_signal::spectrum::Spectrum;

/// Fewer electrodes fit the eyes' pattern by chance.
const FEWEST_FOR_EYES: usize = 8;
/// The share of a map's variance that the eyes' patterns have to explain. Set on real blinks and discharges.
const OCULAR_SHARE: f64 = 0.88;
/// How steeply a blink falls off behind the eyes, for each radius of the head. It differs with the cap.
const BLINK_STEEPNESS: [f64; 3] = [2.5, 4.0, 7.0];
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
        directions: &[Option<Point>],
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
        (locked < LOCKED_SHARE && is_ocular(map, directions)).then_some(Self::Eye)
    }
}

/// The share of the variance of `map` that `pattern` explains.
fn explained(map: &[f64], pattern: &[f64]) -> f64 {
    let covariance = |a: &[f64], b: &[f64]| {
        let levels = (mean(a), mean(b));
        let products = a
            .iter()
            .zip(b)
            .map(|(a, b)| (a - levels.0) * (b - levels.1));
        products.sum::<f64>()
    };
    covariance(map, pattern).powi(2) / covariance(map, map) / covariance(pattern, pattern)
}

/// Whether blinks and sideways glances, which fall off steeply behind the eyes, explain nearly all of a map.
pub fn is_ocular(map: &[f64], directions: &[Option<Point>]) -> bool {
    let (map, directions): (Vec<f64>, Vec<Point>) = map
        .iter()
        .zip(directions)
        .filter_map(|(&value, &at)| Some((value, at?)))
        .unzip();
    if map.len() < FEWEST_FOR_EYES {
        return false;
    }
    let share = |pattern: &dyn Fn(&Point) -> f64| {
        explained(&map, &directions.iter().map(pattern).collect::<Vec<_>>())
    };
    let glance = share(&|[x, y, z]| x * (GLANCE_STEEPNESS * (y - z)).exp());
    BLINK_STEEPNESS.iter().any(|steepness| {
        let blink = share(&|[_, y, z]| (steepness * (y - BLINK_TILT * z)).exp());
        blink + glance > OCULAR_SHARE
    })
}
