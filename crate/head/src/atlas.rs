//! Anatomical names for a place in the brain, and the template that it is drawn on. See `assets/README.md`.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::Point;
use crate::shells::dot;
use crate::volume::Volume;

/// Labels are gathered within a cube of 7 mm.
const CUBE_MM: i32 = 3;
/// A place farther than this from every label gets none.
const FARTHEST_MM: i32 = 20;

fn bundled(bytes: &[u8]) -> Volume {
    Volume::read(bytes).expect("the bundled volumes are sound")
}

/// The Colin 27 brain at 2 mm, with a brightness from 0 to 31.
pub static TEMPLATE: LazyLock<Volume> =
    LazyLock::new(|| bundled(include_bytes!("../../../assets/anatomy/t1.nii.gz")));

pub static BRODMANN: LazyLock<Atlas> = LazyLock::new(|| Atlas {
    volume: bundled(include_bytes!("../../../assets/anatomy/brodmann.nii.gz")),
    names: HashMap::new(),
});

pub static AAL: LazyLock<Atlas> = LazyLock::new(|| Atlas {
    volume: bundled(include_bytes!("../../../assets/anatomy/aal.nii.gz")),
    names: (1..)
        .zip(
            include_str!("../../../assets/anatomy/aal.txt")
                .lines()
                .map(String::from),
        )
        .collect(),
});

/// Each lobe with words from the names of its labels in [`AAL`]. The first that fits counts.
const LOBES: [(&str, &[&str]); 5] = [
    (
        "parietal",
        &[
            "parietal",
            "postcentral",
            "supramarginal",
            "angular gyrus",
            "precuneus",
            "posterior cingulate",
        ],
    ),
    (
        "frontal",
        &[
            "frontal",
            "central",
            "Rolandic",
            "motor",
            "olfactory",
            "rectus",
            "cingulate",
        ],
    ),
    (
        "temporal",
        &["temporal", "hippocamp", "amygdala", "Heschl", "fusiform"],
    ),
    (
        "occipital",
        &["occipital", "calcarine", "cuneus", "lingual"],
    ),
    ("insular", &["insula"]),
];

/// The lobe of a label of [`AAL`]; none for the deep nuclei and the cerebellum.
pub fn lobe(name: &str) -> Option<&'static str> {
    let found = LOBES
        .iter()
        .find(|(_, words)| words.iter().any(|word| name.contains(word)));
    found.map(|(lobe, _)| *lobe)
}

pub struct Atlas {
    pub volume: Volume,
    pub names: HashMap<u32, String>,
}

impl Atlas {
    pub fn name(&self, label: u32) -> String {
        self.names
            .get(&label)
            .cloned()
            .unwrap_or_else(|| format!("Label {label}"))
    }

    /// The labels within `reach_mm` along each axis, each with its distance, the nearest first.
    fn within(&self, point_mm: Point, reach_mm: i32) -> Vec<(u32, f64)> {
        let mut found: Vec<(u32, f64)> = Vec::new();
        let steps = || (-reach_mm..=reach_mm).map(f64::from);
        for offset in
            steps().flat_map(|x| steps().flat_map(move |y| steps().map(move |z| [x, y, z])))
        {
            let label = self
                .volume
                .at(std::array::from_fn(|axis| point_mm[axis] + offset[axis]));
            match found.iter_mut().find(|(known, _)| *known == label) {
                Some((_, nearest)) => *nearest = nearest.min(dot(offset, offset).sqrt()),
                None => found.extend((label > 0).then(|| (label, dot(offset, offset).sqrt()))),
            }
        }
        found.sort_by(|a, b| a.1.total_cmp(&b.1));
        found
    }

    /// Each label's share of the labelled points within a ball, the largest first.
    pub fn shares_in_ball(&self, centre_mm: Point, radius_mm: f64) -> Vec<(u32, f64)> {
        // From the centre to the rim.
        const STEPS: i32 = 6;
        let steps = || (-STEPS..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
        let offsets =
            steps().flat_map(|x| steps().flat_map(move |y| steps().map(move |z| [x, y, z])));
        let mut labels: Vec<u32> = offsets
            .filter(|&offset| dot(offset, offset) <= 1.0)
            .map(|offset| std::array::from_fn(|axis| centre_mm[axis] + radius_mm * offset[axis]))
            .map(|point_mm| self.volume.at(point_mm))
            .filter(|&label| label > 0)
            .collect();
        labels.sort_unstable();
        let mut shares: Vec<(u32, f64)> = labels
            .chunk_by(|a, b| a == b)
            .map(|same| (same[0], same.len() as f64 / labels.len() as f64))
            .collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }

    pub fn in_cube(&self, point_mm: Point) -> Vec<(u32, f64)> {
        self.within(point_mm, CUBE_MM)
    }

    /// The labels in the cube, or else the nearest one.
    pub fn labels(&self, point_mm: Point) -> Vec<(u32, f64)> {
        let farther = || {
            let found = self.within(point_mm, FARTHEST_MM).into_iter().take(1);
            found
                .filter(|(_, distance)| *distance <= f64::from(FARTHEST_MM))
                .collect()
        };
        Some(self.in_cube(point_mm))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(farther)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn well_known_places_get_their_names_and_white_matter_a_distance() {
        let first = |point: Point| {
            AAL.labels(point)
                .first()
                .map(|&(label, distance)| (AAL.name(label), distance))
        };
        assert_eq!(
            first([12.0, -18.0, 8.0]),
            Some(("Right thalamus".into(), 0.0))
        );
        assert_eq!(
            first([-42.0, -28.0, 54.0]),
            Some(("Left postcentral gyrus".into(), 0.0))
        );
        assert!(first([-26.0, -12.0, 34.0]).unwrap().1 > 3.0 && first([0.0, 0.0, 120.0]).is_none());
        assert_eq!(BRODMANN.labels([8.0, -88.0, 4.0])[0].0, 17);
    }
}
