//! Fitting one dipole to a map, and judging whether it is a source.

use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_head::dipole::{Dipole, Fitter};
use rolandic_head::shells::dot;
use rolandic_head::spaces::{Affine, sphere_to_mni};
use rolandic_head::{Point, electrodes};

use super::{Anatomy, FEWEST_ELECTRODES, Place};
use crate::log::Log;
use crate::pipeline::Leads;
use crate::{Finding, Qualifiers};

/// What a sphere and standard conductivities cost even a perfect map, in mm: with few electrodes, and with many.
const SPARSE_MODEL_ERROR_MM: f64 = 15.0;
const DENSE_MODEL_ERROR_MM: f64 = 10.0;
const DENSE_ELECTRODES: usize = 32;

/// A dipole that was accepted.
#[derive(Clone, Debug)]
pub struct Source {
    pub dipole: Dipole,
    pub uncertainty_mm: f64,
    /// Of the current, as a unit vector in MNI space.
    pub direction: Point,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct SourceFit {
    /// The best dipole, accepted or not. A flat map has none.
    pub dipole: Option<Dipole>,
    /// An absent one has its reason, in words that follow "because".
    pub source: Finding<Source, String>,
}

impl SourceFit {
    pub fn residual_percent(&self) -> Option<f64> {
        self.dipole.map(|dipole| 100.0 * dipole.residual_variance)
    }

    /// The size of a dipole that lies within the brain.
    pub fn moment_nam(&self) -> Option<f64> {
        let dipole = self.dipole.filter(|dipole| dipole.is_inside)?;
        Some(dot(dipole.moment_nam, dipole.moment_nam).sqrt())
    }

    /// Why there is no source.
    pub fn objection(&self) -> Option<&str> {
        match &self.source {
            Finding::Present(_) => None,
            Finding::Absent(why) | Finding::Undecided(why) => Some(why),
        }
    }

    pub(crate) fn warn_if_none(&self, of: &Qualifiers, log: &mut Log) {
        if let Some(why) = self.objection() {
            log.warn_of(
                of,
                Code::PoorDipole,
                format!("No source is shown, because {why}."),
            );
        }
    }
}

/// Fits maps over one set of electrodes.
pub struct Localiser {
    /// Those of the given rows that have a position, counted among them.
    placed: Vec<usize>,
    fitter: Fitter,
    to_mni: Affine,
}

pub fn check_referential(leads: &Leads, rows: &[usize]) -> Result<()> {
    if electrodes::is_bipolar(rows.iter().map(|&row| leads.name(row))) {
        let names = listed(rows.iter().take(3).map(|&row| leads.name(row)));
        let message = format!(
            "The channels are bipolar ({names}), and a map needs one common reference. Export the recording in its referential montage."
        );
        return Err(Error::new(Code::BipolarRecording, message));
    }
    Ok(())
}

impl Localiser {
    /// For maps over `rows` of the leads. Fails, naming the cause, if they cannot carry a dipole.
    pub fn new(leads: &Leads, rows: &[usize], log: &mut Log) -> Result<Self> {
        check_referential(leads, rows)?;
        if rows.len() < FEWEST_ELECTRODES {
            let message = format!(
                "A dipole needs at least {FEWEST_ELECTRODES} scalp channels, and there are {}.",
                rows.len()
            );
            return Err(Error::new(Code::TooFewChannels, message));
        }

        let mut placed = Vec::new();
        let mut electrodes = Vec::new();
        let mut unplaced = Vec::new();
        for (at, direction) in leads.directions(rows).into_iter().enumerate() {
            let name = leads.name(rows[at]);
            match direction {
                Some(direction) => {
                    placed.push(at);
                    electrodes.push((name, direction));
                }
                None => unplaced.push(name),
            }
        }
        let unplaced = listed(unplaced);
        if placed.len() < FEWEST_ELECTRODES {
            let message = format!(
                "No dipole can be fitted without the positions of {unplaced}. Give a file of them as electrodes, or drop it on the page."
            );
            return Err(Error::new(Code::MissingPositions, message));
        }
        if !unplaced.is_empty() {
            log.warn(
                Code::MissingPositions,
                format!("Left out of the dipole fits, for having no position: {unplaced}."),
            );
        }

        let (to_mni, is_aligned) = sphere_to_mni(&electrodes);
        if !is_aligned {
            let message = "The electrodes have no standard names to align the head by. Its anatomy is placed by the axes of their positions, taken as right, front and up.";
            log.warn(Code::UprightHead, message);
        }
        let fitter = Fitter::new(
            electrodes
                .into_iter()
                .map(|(_, direction)| direction)
                .collect(),
        );
        Ok(Self {
            placed,
            fitter,
            to_mni,
        })
    }

    /// `map_uv` has one value for each of the rows.
    pub fn fit(&self, map_uv: &[f64], anatomy: &Anatomy, log: &mut Log) -> SourceFit {
        let map: Vec<f64> = self.placed.iter().map(|&at| map_uv[at]).collect();
        let most_percent = anatomy.settings.max_residual;
        log.did(format!(
            "Dipoles were fitted to the average-referenced potentials of {} electrodes in a head of four concentric shells, and accepted up to a residual variance of {}%.",
            map.len(),
            brief(most_percent)
        ));
        let dipole = self.fitter.fit(&map);
        let source = match dipole {
            None => Finding::Absent("the map is flat".into()),
            Some(dipole) if !dipole.is_inside => {
                Finding::Absent("the dipole lies outside the brain".into())
            }
            Some(dipole) if 100.0 * dipole.residual_variance > most_percent => {
                Finding::Absent(format!(
                    "one dipole leaves over {}% unexplained",
                    brief(most_percent)
                ))
            }
            Some(dipole) => Finding::Present(self.source(dipole, anatomy, log)),
        };
        SourceFit { dipole, source }
    }

    fn source(&self, dipole: Dipole, anatomy: &Anatomy, log: &mut Log) -> Source {
        let is_dense = self.placed.len() >= DENSE_ELECTRODES;
        let model_mm = if is_dense {
            DENSE_MODEL_ERROR_MM
        } else {
            SPARSE_MODEL_ERROR_MM
        };
        let size_nam = dot(dipole.moment_nam, dipole.moment_nam).sqrt();
        Source {
            dipole,
            uncertainty_mm: dipole.scatter_mm.hypot(model_mm),
            direction: self
                .to_mni
                .turn(dipole.moment_nam.map(|part| part / size_nam)),
            place: anatomy.place(self.to_mni.apply(dipole.position_mm), log),
        }
    }
}
