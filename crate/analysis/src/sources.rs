//! From a map of the scalp to a labelled place in the brain, for every analysis that fits dipoles.

use rolandic_common::settings::{Declared, Field, FileName};
use rolandic_common::text::{brief, capitalised, filled_lines, listed};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_head::atlas::{AAL, Atlas, BRODMANN};
use rolandic_head::dipole::{Dipole, Fitter};
use rolandic_head::shells::dot;
use rolandic_head::spaces::{Affine, mni_to_talairach, sphere_to_mni};
use rolandic_head::volume::Volume;
use rolandic_head::{Point, electrodes};
use rolandic_recording::table::cells_of;
use rolandic_recording::{File, ReadSettings};

use crate::Qualifiers;
use crate::catalogue::Job;
use crate::channels::Selection;
use crate::outcome::Findings;

/// A dipole has six unknowns, and the reference takes one more.
pub const FEWEST_ELECTRODES: usize = 12;

settings! {
    pub struct SourceSettings {
        /// A dipole that leaves more of its map's variance unexplained is not accepted.
        max_residual: f64 = "15", Field::new("Largest residual variance").within(0.1, 100.0, "%");
        /// A NIfTI volume of labels, in place of the built-in AAL atlas.
        atlas: FileName = "", Field::new("Atlas volume");
        /// A table with each label's number and name.
        atlas_names: FileName = "", Field::new("Atlas names");
        /// The space of that volume. Auto is Talairach's if its name or header says so, and otherwise MNI.
        atlas_space: String = "auto", Field::new("Atlas space").one_of(&["auto", "mni", "talairach"]);
    }
}

/// The atlas in use.
pub struct Anatomy {
    own: Option<Atlas>,
    pub settings: SourceSettings,
}

fn read_names(file: &File) -> Result<std::collections::HashMap<u32, String>> {
    let named = |(_, cells): (u64, Vec<String>)| {
        let name = cells
            .iter()
            .find(|cell| cell.contains(char::is_alphabetic))?
            .replace('_', " ");
        Some((cells.iter().find_map(|cell| cell.parse().ok())?, name))
    };
    let names: std::collections::HashMap<_, _> = cells_of(file, &ReadSettings::default())?
        .0
        .into_iter()
        .filter_map(named)
        .collect();
    if names.is_empty() {
        let lines = filled_lines(&file.text()?).count();
        return Err(Error::damaged(format!(
            "None of its {lines} lines has a number and a name. Give both on each."
        )));
    }
    Ok(names)
}

impl Anatomy {
    pub fn new(job: Job, findings: &mut Findings) -> Result<Self> {
        let mut settings = SourceSettings::read(job.settings)?;
        let mut own = None;
        if let Some(file) = settings
            .atlas
            .0
            .as_ref()
            .map(|path| job.folder.named(path))
            .transpose()?
        {
            let volume = Volume::read(&file.read(0..file.size())?)
                .map_err(|error| error.about(file.name()))?;
            let list = settings
                .atlas_names
                .0
                .as_ref()
                .map(|path| job.folder.named(path))
                .transpose()?;
            let names = list
                .as_ref()
                .map(|list| read_names(list).map_err(|error| error.about(list.name())))
                .transpose()?;
            if settings.atlas_space == "auto" {
                let is_talairach =
                    volume.is_talairach || file.name().to_lowercase().contains("talairach");
                settings.atlas_space = if is_talairach { "talairach" } else { "mni" }.into();
            }
            findings.files.extend([file].into_iter().chain(list));
            own = Some(Atlas {
                volume,
                names: names.unwrap_or_default(),
            });
        }
        findings.used(&settings);
        Ok(Self { own, settings })
    }

    /// Adds a place's coordinates in both spaces, and the labels around it, ranked by `at`.
    pub fn describe(&self, mni_mm: Point, of: &Qualifiers, findings: &mut Findings) {
        let talairach_mm = mni_to_talairach().apply(mni_mm);
        findings.point("mni", of, mni_mm, "mm");
        findings.point("talairach", of, talairach_mm, "mm");
        let (atlas, point_mm) = match &self.own {
            Some(own) if self.settings.atlas_space == "talairach" => (own, talairach_mm),
            Some(own) => (own, mni_mm),
            None => (&*AAL, mni_mm),
        };
        for (rank, (label, distance_mm)) in (1..).zip(atlas.labels(point_mm)) {
            findings.labelled(
                "atlas_distance",
                &of.at(f64::from(rank)),
                distance_mm,
                "mm",
                atlas.name(label),
            );
        }
        if let Some(&(area, _)) = BRODMANN.in_cube(mni_mm).first() {
            findings.measure("brodmann_area", of, area.into(), "");
        }
    }
}

pub struct Localiser {
    /// Those of the given rows that have a position, counted among them.
    placed: Vec<usize>,
    fitter: Fitter,
    to_mni: Affine,
}

impl Localiser {
    /// For maps over `rows` of the selection. Fails, naming the cause, if they cannot carry a dipole.
    pub fn new(selection: &Selection, rows: &[usize], findings: &mut Findings) -> Result<Self> {
        let channels: Vec<_> = rows
            .iter()
            .map(|&row| (selection.name(row), selection.channels[row].position))
            .collect();
        check_referential(selection, rows)?;
        let directions = electrodes::directions(&channels);
        let (placed, unplaced): (Vec<usize>, Vec<usize>) =
            (0..rows.len()).partition(|&at| directions[at].is_some());
        let unplaced = listed(unplaced.into_iter().map(|at| channels[at].0));
        if rows.len() < FEWEST_ELECTRODES {
            let message = format!(
                "A dipole needs at least {FEWEST_ELECTRODES} scalp channels, and there are {}.",
                rows.len()
            );
            return Err(Error::new(Code::TooFewChannels, message));
        }
        if placed.len() < FEWEST_ELECTRODES {
            let message = format!(
                "No dipole can be fitted without the positions of {unplaced}. Give a file of them as electrodes, or drop it on the page."
            );
            return Err(Error::new(Code::MissingPositions, message));
        }
        if !unplaced.is_empty() {
            findings.warn(
                Code::MissingPositions,
                format!("Left out of the dipole fits, for having no position: {unplaced}."),
            );
        }
        let named: Vec<_> = channels
            .iter()
            .zip(directions)
            .filter_map(|(channel, at)| Some((channel.0, at?)))
            .collect();
        let (to_mni, is_fitted) = sphere_to_mni(&named);
        if !is_fitted {
            findings.warn(Code::UprightHead, "The electrodes have no standard names to align the head by. Its anatomy is placed by the axes of their positions, taken as right, front and up.");
        }
        Ok(Self {
            placed,
            fitter: Fitter::new(named.into_iter().map(|electrode| electrode.1).collect()),
            to_mni,
        })
    }

    /// Fits a map with one value for each row, and adds its measures. Only an accepted dipole gets a place in the
    /// anatomy. The error is why it was not accepted.
    pub fn locate(
        &self,
        map_uv: &[f64],
        anatomy: &Anatomy,
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> std::result::Result<Dipole, String> {
        let map: Vec<f64> = self.placed.iter().map(|&at| map_uv[at]).collect();
        let dipole = self.fitter.fit(&map).ok_or("the map is flat")?;
        findings.measure(
            "residual_variance",
            of,
            100.0 * dipole.residual_variance,
            "%",
        );
        if !dipole.is_inside {
            return Err("the dipole lies outside the brain".into());
        }
        let size = dot(dipole.moment_nam, dipole.moment_nam).sqrt();
        findings.point("dipole", of, dipole.position_mm, "mm");
        findings.point("moment", of, dipole.moment_nam, "nAm");
        findings.measure("moment", of, size, "nAm");
        if 100.0 * dipole.residual_variance > anatomy.settings.max_residual {
            return Err(format!(
                "one dipole leaves over {}% unexplained",
                brief(anatomy.settings.max_residual)
            ));
        }
        // What a sphere, standard conductivities and few electrodes cost even a perfect map.
        let model_mm = if map.len() < 32 { 15.0 } else { 10.0 };
        findings.measure(
            "dipole_uncertainty",
            of,
            dipole.scatter_mm.hypot(model_mm),
            "mm",
        );
        anatomy.describe(self.to_mni.apply(dipole.position_mm), of, findings);
        let turned = self.to_mni.turn(dipole.moment_nam.map(|part| part / size));
        findings.curve(
            "mni_direction",
            of,
            (&[0.0, 1.0, 2.0], "axis"),
            (&turned, ""),
        );
        Ok(dipole)
    }

    /// As [`locate`](Self::locate), with a warning for a dipole that is not accepted.
    pub fn locate_or_warn(
        &self,
        map_uv: &[f64],
        anatomy: &Anatomy,
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> Option<Dipole> {
        let found = self.locate(map_uv, anatomy, of, findings);
        found
            .map_err(|why| {
                findings.warn_of(
                    of,
                    Code::PoorDipole,
                    format!("No source is shown, because {why}."),
                )
            })
            .ok()
    }
}

pub fn check_referential(selection: &Selection, rows: &[usize]) -> Result<()> {
    if electrodes::is_bipolar(rows.iter().map(|&row| selection.name(row))) {
        let names = listed(rows.iter().take(3).map(|&row| selection.name(row)));
        let message = format!(
            "The channels are bipolar ({names}), and a map needs one common reference. Export the recording in its referential montage."
        );
        return Err(Error::new(Code::BipolarRecording, message));
    }
    Ok(())
}

/// The places among `waves` of the channels that carry a signal of their own. The others are named in a warning.
pub fn sound_channels(
    names: &[&str],
    waves: &[Vec<&[f64]>],
    findings: &mut Findings,
) -> Vec<usize> {
    let values = |at: usize| waves[at].iter().copied().flatten();
    let (mut kept, mut flat, mut repeated): (Vec<usize>, Vec<&str>, Vec<String>) =
        Default::default();
    for (at, name) in names.iter().enumerate() {
        if values(at).any(|value| value.is_nan())
            || values(at).all(|value| Some(value) == values(at).next())
        {
            flat.push(name);
        } else if let Some(&twin) = kept.iter().find(|&&other| {
            values(at)
                .zip(values(other))
                .all(|(a, b)| (a - b).abs() < 1e-6)
        }) {
            repeated.push(format!("{name} (as {})", names[twin]));
        } else {
            kept.push(at);
        }
    }
    if !flat.is_empty() {
        findings.warn(
            Code::FlatChannel,
            format!("Left out, for being flat or empty: {}.", listed(flat)),
        );
    }
    if !repeated.is_empty() {
        findings.warn(
            Code::DuplicatedChannel,
            format!(
                "Left out, for repeating another channel: {}. If the other is the wrong one, mark it as bad.",
                listed(repeated)
            ),
        );
    }
    kept
}

/// The words for the measures of this module.
pub fn label(name: &str) -> Option<String> {
    let fixed = match name {
        "residual_variance" => "Residual variance",
        "moment" => "Dipole moment",
        "dipole_uncertainty" => "Uncertainty of the position",
        "atlas_distance" => "Atlas labels, by distance",
        "brodmann_area" => "Brodmann area",
        _ => {
            let (quantity, axis) = name.rsplit_once('_')?;
            let way = [("x", "right"), ("y", "front"), ("z", "up")]
                .into_iter()
                .find(|way| way.0 == axis)?
                .1;
            return Some(format!(
                "{} {axis} ({way})",
                capitalised(&quantity.replace("mni", "MNI"))
            ));
        }
    };
    Some(fixed.into())
}
