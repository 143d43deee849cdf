//! The names of a place in the brain.

use std::collections::HashMap;

use rolandic_common::settings::Declared;
use rolandic_common::text::filled_lines;
use rolandic_common::{Error, Result};
use rolandic_head::Point;
use rolandic_head::atlas::{AAL, Atlas, BRODMANN};
use rolandic_head::spaces::mni_to_talairach;
use rolandic_head::volume::Volume;
use rolandic_recording::table::cells_of;
use rolandic_recording::{File, ReadSettings};

use super::{AtlasSpace, SourceSettings};
use crate::catalogue::Job;
use crate::log::Log;

/// From the middle to a corner voxel of the cube of 7 mm in which Jung and others (2007) read their labels.
const CUBE_REACH_MM: f64 = 5.2;

#[derive(Clone, Debug)]
pub struct AtlasLabel {
    pub name: String,
    pub distance_mm: f64,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub mni_mm: Point,
    pub talairach_mm: Point,
    /// The nearest first.
    pub labels: Vec<AtlasLabel>,
    pub brodmann_area: Option<u32>,
}

impl Place {
    /// The nearest label, with its distance if it lies beyond the cube.
    pub fn region(&self) -> String {
        match self.labels.first() {
            Some(label) if label.distance_mm > CUBE_REACH_MM => {
                format!("{}, {:.0} mm away", label.name, label.distance_mm)
            }
            Some(label) => label.name.clone(),
            None => "No label within 20 mm".into(),
        }
    }
}

/// The atlas in use.
pub struct Anatomy {
    /// The user's, with its file's name.
    own: Option<(Atlas, String)>,
    pub settings: SourceSettings,
}

fn read_names(file: &File) -> Result<HashMap<u32, String>> {
    let mut names = HashMap::new();
    for (_, cells) in cells_of(file, &ReadSettings::default())?.0 {
        let number = cells.iter().find_map(|cell| cell.parse().ok());
        let name = cells.iter().find(|cell| cell.contains(char::is_alphabetic));
        if let (Some(number), Some(name)) = (number, name) {
            names.insert(number, name.replace('_', " "));
        }
    }
    if names.is_empty() {
        let lines = filled_lines(&file.text()?).count();
        return Err(Error::damaged(format!(
            "None of its {lines} lines has a number and a name. Give both on each."
        )));
    }
    Ok(names)
}

impl Anatomy {
    pub fn new(job: Job, log: &mut Log) -> Result<Self> {
        let mut settings = SourceSettings::read(job.settings)?;
        let mut own = None;
        if let Some(file) = job.file(&settings.atlas, log)? {
            let volume = Volume::read(&file.read(0..file.size())?)
                .and_then(Volume::of_labels)
                .map_err(|error| error.about(file.name()))?;
            let names = match job.file(&settings.atlas_names, log)? {
                Some(list) => read_names(&list).map_err(|error| error.about(list.name()))?,
                None => HashMap::new(),
            };
            if settings.atlas_space == AtlasSpace::Auto {
                let is_talairach =
                    volume.is_talairach || file.name().to_lowercase().contains("talairach");
                settings.atlas_space = if is_talairach {
                    AtlasSpace::Talairach
                } else {
                    AtlasSpace::Mni
                };
            }
            own = Some((Atlas { volume, names }, file.name().to_owned()));
        }
        log.used(&settings);
        Ok(Self { own, settings })
    }

    pub fn place(&self, mni_mm: Point, log: &mut Log) -> Place {
        let talairach_mm = mni_to_talairach().apply(mni_mm);
        let (atlas, name, point_mm) = match &self.own {
            Some((own, name)) if self.settings.atlas_space == AtlasSpace::Talairach => {
                (own, name.as_str(), talairach_mm)
            }
            Some((own, name)) => (own, name.as_str(), mni_mm),
            None => (&*AAL, "AAL", mni_mm),
        };
        log.did(format!("Places were labelled from the atlas {name}."));
        let labelled = |(label, distance_mm)| AtlasLabel {
            name: atlas.name(label),
            distance_mm,
        };
        Place {
            mni_mm,
            talairach_mm,
            labels: atlas.labels(point_mm).into_iter().map(labelled).collect(),
            brodmann_area: BRODMANN.in_cube(mni_mm).first().map(|(area, _)| *area),
        }
    }
}
