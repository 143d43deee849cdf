//! The derivations in which the pattern is read, and what is known of their places.

use rolandic_common::labels::electrode;
use rolandic_head::shells::dot;
use rolandic_head::{Point, electrodes};
use rolandic_signal::clusters::distance;
use rolandic_signal::moments::mean;
use serde::{Deserialize, Serialize};

use crate::pipeline::Leads;

/// The longitudinal bipolar montage (ACNS guideline 3), from the front to the back.
const CHAINS: [&[&str]; 5] = [
    &["Fp1", "F7", "T7", "P7", "O1"],
    &["Fp2", "F8", "T8", "P8", "O2"],
    &["Fp1", "F3", "C3", "P3", "O1"],
    &["Fp2", "F4", "C4", "P4", "O2"],
    &["Fz", "Cz", "Pz"],
];
/// Of its 18 derivations. With fewer, the recording has another layout.
const FEWEST_LINKS: usize = 13;
/// More derivations add nothing to a pattern, and a page has too few samples to weigh them.
const MOST_DERIVATIONS: usize = 32;
/// As distances on a head of radius 1: an electrode is off the midline, and is the mirror image of another.
const OFF_MIDLINE: f64 = 0.15;
const MIRRORED: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reference {
    Longitudinal,
    Average,
    /// The recording is bipolar itself.
    AsRecorded,
}

impl Reference {
    pub fn words(self) -> &'static str {
        match self {
            Self::Longitudinal => "the longitudinal bipolar montage",
            Self::Average => "the average reference",
            Self::AsRecorded => "the recording's own bipolar montage",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Derivation {
    /// Rows of the leads. The second is subtracted.
    row: usize,
    less: Option<usize>,
    /// The directions of its electrodes from the centre of the head.
    active: Option<Point>,
    passive: Option<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Montage {
    pub reference: Reference,
    derivations: Vec<Derivation>,
    /// Derivations on the right, each with its mirror image on the left.
    homologous: Vec<(usize, usize)>,
}

/// A chain passes over an electrode that is missing.
fn longitudinal(leads: &Leads, directions: &[Option<Point>]) -> Vec<Derivation> {
    let row_of = |site: &&str| {
        leads
            .rows()
            .find(|&row| electrode(leads.name(row)) == electrode(site))
    };
    let mut derivations = Vec::new();
    for chain in CHAINS {
        let rows: Vec<usize> = chain.iter().filter_map(row_of).collect();
        derivations.extend(rows.windows(2).map(|pair| Derivation {
            row: pair[0],
            less: Some(pair[1]),
            active: directions[pair[0]],
            passive: directions[pair[1]],
        }));
    }
    derivations
}

/// Finds the two electrodes of each channel by its name.
fn as_recorded(leads: &Leads) -> Vec<Derivation> {
    let direction = |site: &str| electrodes::directions(&[(site, None)])[0];
    let derivation = |row: usize| {
        let sites = leads.name(row).rsplit_once('-');
        let ends = sites.and_then(|(active, passive)| direction(active).zip(direction(passive)));
        let (active, passive) = ends.unzip();
        Derivation {
            row,
            less: None,
            active,
            passive,
        }
    };
    leads.rows().map(derivation).collect()
}

fn is_mirrored(right: &Derivation, left: &Derivation) -> bool {
    let is_image = |a: Option<Point>, b: Option<Point>| match (a, b) {
        (Some([x, y, z]), Some(b)) => distance([-x, y, z], b) < MIRRORED,
        (None, None) => true,
        _ => false,
    };
    is_image(right.active, left.active) && is_image(right.passive, left.passive)
}

fn homologous(derivations: &[Derivation]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for (index, right) in derivations.iter().enumerate() {
        let across: Vec<f64> = [right.active, right.passive]
            .iter()
            .flatten()
            .map(|at| at[0])
            .collect();
        let crosses = across.iter().any(|&x| x < -OFF_MIDLINE);
        if across.iter().any(|&x| x > OFF_MIDLINE) && !crosses {
            let left = derivations.iter().position(|left| is_mirrored(right, left));
            pairs.extend(left.map(|left| (index, left)));
        }
    }
    pairs
}

/// At most [`MOST_DERIVATIONS`], spread over all, with whole pairs first so that the sides can be compared.
fn thinned(derivations: Vec<Derivation>) -> Vec<Derivation> {
    if derivations.len() <= MOST_DERIVATIONS {
        return derivations;
    }
    let pairs = homologous(&derivations);
    if 2 * pairs.len() < MOST_DERIVATIONS / 2 {
        let step = derivations.len().div_ceil(MOST_DERIVATIONS);
        return derivations.into_iter().step_by(step).collect();
    }
    let step = (2 * pairs.len()).div_ceil(MOST_DERIVATIONS);
    let kept = pairs.into_iter().step_by(step);
    kept.flat_map(|(right, left)| [derivations[right], derivations[left]])
        .collect()
}

impl Montage {
    pub fn new(leads: &Leads) -> Self {
        if electrodes::is_bipolar(leads.rows().map(|row| leads.name(row))) {
            return Self::of(Reference::AsRecorded, as_recorded(leads));
        }
        let directions = leads.directions(&leads.rows().collect::<Vec<_>>());
        let links = longitudinal(leads, &directions);
        if links.len() >= FEWEST_LINKS {
            return Self::of(Reference::Longitudinal, links);
        }
        Self::averaged(&directions)
    }

    /// Each channel against the average of all.
    pub fn averaged(directions: &[Option<Point>]) -> Self {
        let derivation = |(row, &active)| Derivation {
            row,
            less: None,
            active,
            passive: None,
        };
        Self::of(
            Reference::Average,
            directions.iter().enumerate().map(derivation).collect(),
        )
    }

    fn of(reference: Reference, derivations: Vec<Derivation>) -> Self {
        let derivations = thinned(derivations);
        Self {
            reference,
            homologous: homologous(&derivations),
            derivations,
        }
    }

    /// One row for each derivation.
    pub fn apply(&self, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let derive = |derivation: &Derivation| {
            let active = &rows[derivation.row];
            match derivation.less {
                Some(less) => active.iter().zip(&rows[less]).map(|(a, b)| a - b).collect(),
                None => active.clone(),
            }
        };
        self.derivations.iter().map(derive).collect()
    }

    /// (right − left) / (right + left) of the RMS over homologous derivations. `powers` is NaN for one that is missing.
    pub fn laterality(&self, powers: &[f64]) -> Option<f64> {
        let mut right = 0.0;
        let mut left = 0.0;
        for &(on_right, on_left) in &self.homologous {
            if (powers[on_right] + powers[on_left]).is_finite() {
                right += powers[on_right];
                left += powers[on_left];
            }
        }
        let (right, left) = (f64::sqrt(right), f64::sqrt(left));
        (right + left > 0.0).then(|| (right - left) / (right + left))
    }

    /// The share of the power of `map` that a potential `field` over the scalp explains. `map` has a value for each
    /// derivation, or NaN.
    pub fn explained(&self, map: &[f64], field: impl Fn(Point) -> f64) -> f64 {
        let mut values = Vec::new();
        let mut pattern = Vec::new();
        for (derivation, &value) in self.derivations.iter().zip(map) {
            if let Some(active) = derivation.active.filter(|_| value.is_finite()) {
                values.push(value);
                pattern.push(field(active) - derivation.passive.map_or(0.0, &field));
            }
        }
        if self.reference == Reference::Average {
            for list in [&mut values, &mut pattern] {
                let level = mean(list);
                list.iter_mut().for_each(|value| *value -= level);
            }
        }
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let share = product(&values, &pattern).powi(2)
            / product(&values, &values)
            / product(&pattern, &pattern);
        if share.is_finite() { share } else { 0.0 }
    }

    /// The largest share of the power of `map` that one electrode alone explains.
    pub fn one_electrode_share(&self, map: &[f64]) -> f64 {
        // Closer than about a degree.
        const SAME_PLACE: f64 = 0.9998;
        let ends = self
            .derivations
            .iter()
            .flat_map(|one| [one.active, one.passive]);
        ends.flatten()
            .map(|site| self.explained(map, |at| f64::from(dot(at, site) > SAME_PLACE)))
            .fold(0.0, f64::max)
    }

    /// The derivations whose place is known.
    pub fn placed(&self) -> usize {
        self.derivations
            .iter()
            .filter(|one| one.active.is_some())
            .count()
    }
}
