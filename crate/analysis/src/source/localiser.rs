//! Fitting one dipole to a map, and judging whether it is a source.

use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_head::dipole::{Dipole, Fitter};
use rolandic_head::shells::{Shells, dot};
use rolandic_head::spaces::{Affine, sphere_to_mni};
use rolandic_head::{Point, electrodes};

use super::uncertainty::{Fitted, SKULLS_S_PER_M, shape_allowance_mm};
use super::{Anatomy, FEWEST_ELECTRODES, MirroredPair, PairedSource, Place, mirror};
use crate::log::Log;
use crate::pipeline::Leads;
use crate::{Finding, Qualifiers};

/// A dipole that was accepted.
#[derive(Clone, Debug)]
pub struct Source {
    pub dipole: Dipole,
    /// The radius that holds the source 95 times in 100 in a spherical head, given the noise and any skull.
    pub scatter_mm: f64,
    /// The same, with an allowance for the true shape of the head.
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
                "No dipole can be fitted without the positions of {unplaced}. Give a file of them in the setting electrodes."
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

    fn of_placed(&self, map_uv: &[f64]) -> Vec<f64> {
        self.placed.iter().map(|&at| map_uv[at]).collect()
    }

    /// `map_uv` has one value for each of the rows. What the dipole leaves unexplained is taken as the map's noise.
    pub fn fit(&self, map_uv: &[f64], anatomy: &Anatomy, log: &mut Log) -> SourceFit {
        self.judge(
            self.best_dipole(map_uv, anatomy, log),
            map_uv,
            &[],
            anatomy,
            log,
        )
    }

    /// None for a flat map.
    pub fn best_dipole(&self, map_uv: &[f64], anatomy: &Anatomy, log: &mut Log) -> Option<Dipole> {
        let settings = &anatomy.settings;
        log.did(format!(
            "Dipoles were fitted to the average-referenced potentials of {} electrodes in a head of four concentric shells with a skull of {} S/m, and accepted up to a residual variance of {}%.",
            self.placed.len(),
            brief(settings.skull_conductivity),
            brief(settings.max_residual)
        ));
        let shells = Shells::with_skull(settings.skull_conductivity);
        self.fitter.fit_in(&shells, &self.of_placed(map_uv))
    }

    /// Whether the best `dipole` of a map is a source. Each of `noise_uv` is a map that noise could have added.
    pub fn judge(
        &self,
        dipole: Option<Dipole>,
        map_uv: &[f64],
        noise_uv: &[Vec<f64>],
        anatomy: &Anatomy,
        log: &mut Log,
    ) -> SourceFit {
        let most_percent = anatomy.settings.max_residual;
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
            Some(dipole) => {
                let fitted = Fitted {
                    fitter: &self.fitter,
                    dipole,
                    map_uv: &self.of_placed(map_uv),
                    skull_s_per_m: anatomy.settings.skull_conductivity,
                };
                let scatter_mm = fitted.scatter_mm(&self.all_of_placed(noise_uv));
                Finding::Present(self.source(dipole, scatter_mm, anatomy, log))
            }
        };
        SourceFit { dipole, source }
    }

    /// Whether the map would have a source under the skull that conducts best. Such a skull blurs a map less, so in the
    /// standard head its source looks too shallow.
    pub fn fits_under_thin_skull(&self, map_uv: &[f64], anatomy: &Anatomy) -> bool {
        let shells = Shells::with_skull(SKULLS_S_PER_M[0]);
        let dipole = self.fitter.fit_in(&shells, &self.of_placed(map_uv));
        dipole.is_some_and(|dipole| {
            dipole.is_inside && 100.0 * dipole.residual_variance <= anatomy.settings.max_residual
        })
    }

    fn all_of_placed(&self, maps_uv: &[Vec<f64>]) -> Vec<Vec<f64>> {
        maps_uv.iter().map(|map| self.of_placed(map)).collect()
    }

    fn direction(&self, moment_nam: Point) -> Point {
        let size_nam = dot(moment_nam, moment_nam).sqrt();
        self.to_mni.turn(moment_nam.map(|part| part / size_nam))
    }

    fn source(&self, dipole: Dipole, scatter_mm: f64, anatomy: &Anatomy, log: &mut Log) -> Source {
        let shape_mm = shape_allowance_mm(self.placed.len());
        log.did(format!(
            "The uncertainty of a position allows for its noise, for skulls that conduct from a twentieth to an eightieth as well as the brain, and {} mm for the shape of the head.",
            brief(shape_mm)
        ));
        Source {
            dipole,
            scatter_mm,
            uncertainty_mm: scatter_mm.hypot(shape_mm),
            direction: self.direction(dipole.moment_nam),
            place: anatomy.place(self.to_mni.apply(dipole.position_mm), log),
        }
    }

    /// Two sources at mirrored places, if they explain the map clearly better than its best `single` dipole.
    pub fn mirrored_pair(
        &self,
        single: &Dipole,
        map_uv: &[f64],
        noise_uv: &[Vec<f64>],
        anatomy: &Anatomy,
        log: &mut Log,
    ) -> Option<MirroredPair> {
        log.did("A pair of dipoles, mirrored between the hemispheres, was fitted for comparison.");
        let map = self.of_placed(map_uv);
        let shells = Shells::with_skull(anatomy.settings.skull_conductivity);
        let pair = self.fitter.fit_pair(&shells, &map)?;
        let residual_percent = 100.0 * pair.residual_variance;
        if residual_percent > anatomy.settings.max_residual
            || !mirror::is_clearly_better(&pair, single, &map, &self.all_of_placed(noise_uv))
        {
            return None;
        }
        let [right, left] = [0, 1].map(|side| {
            let moment_nam = pair.moments_nam[side];
            PairedSource {
                moment_nam: dot(moment_nam, moment_nam).sqrt(),
                direction: self.direction(moment_nam),
                place: anatomy.place(self.to_mni.apply(pair.positions_mm[side]), log),
            }
        });
        Some(MirroredPair {
            residual_percent,
            right,
            left,
        })
    }
}
