//! From the sphere to MNI space, and on to Talairach's.

use nalgebra::{Matrix3x4, Matrix4, Vector3};

use crate::Point;
use crate::electrodes::{self, CROWN, standard};
use crate::shells::RADII_MM;

#[derive(Clone, Copy, Debug)]
pub struct Affine(Matrix4<f64>);

impl Affine {
    pub fn from_rows(rows: [[f64; 4]; 3]) -> Self {
        Self(Matrix4::from_fn(|row, column| {
            rows.get(row)
                .map_or(f64::from(column == 3), |row| row[column])
        }))
    }

    /// The least-squares map from the first of each pair to the second; none if they lie in one plane.
    fn fit(pairs: &[(Point, Point)]) -> Option<Self> {
        let (mut normal, mut crossed) = (Matrix4::zeros(), Matrix3x4::zeros());
        for &(from, to) in pairs {
            let from = Vector3::from(from).push(1.0);
            normal += from * from.transpose();
            crossed += Vector3::from(to) * from.transpose();
        }
        Some(Self::from_rows(
            (crossed * normal.try_inverse()?).transpose().into(),
        ))
    }

    pub fn apply(&self, point: Point) -> Point {
        (self.0 * Vector3::from(point).push(1.0)).xyz().into()
    }

    /// For a direction, which the shift does not concern.
    pub fn turn(&self, vector: Point) -> Point {
        (self.0 * Vector3::from(vector).push(0.0)).xyz().into()
    }

    pub fn inverse(&self) -> Option<Self> {
        self.0
            .try_inverse()
            .filter(|inverse| inverse.iter().all(|value| value.is_finite()))
            .map(Self)
    }
}

/// The pooled transform of Lancaster and others (2007).
pub fn mni_to_talairach() -> Affine {
    Affine::from_rows([
        [0.9357, 0.0029, -0.0072, -1.0423],
        [-0.0065, 0.9396, -0.0726, -1.3940],
        [0.0103, 0.0752, 0.8967, 3.6475],
    ])
}

pub fn talairach_to_mni() -> Affine {
    mni_to_talairach()
        .inverse()
        .expect("the transform is regular")
}

fn onto_standard(electrodes: &[(&str, Point)]) -> Option<Affine> {
    let pair = |(name, direction): &(&str, Point)| {
        Some((direction.map(|part| part * RADII_MM[3]), standard(name)?))
    };
    let pairs: Vec<_> = electrodes.iter().filter_map(pair).collect();
    let is_plausible = |map: &Affine| {
        map.0
            .fixed_view::<3, 3>(0, 0)
            .singular_values()
            .iter()
            .all(|scale| (0.75..1.45).contains(scale))
    };
    Affine::fit(&pairs).filter(|map| 2 * pairs.len() > electrodes.len() && is_plausible(map))
}

/// The map that takes named electrodes, given by their directions, from the scalp's shell to their standard places.
/// Where too few have one, it is that of a standard cap, which takes the head to be upright; the flag is then false.
pub fn sphere_to_mni(electrodes: &[(&str, Point)]) -> (Affine, bool) {
    let upright = || {
        let directions = electrodes::directions(&CROWN.map(|name| (name, None)));
        let cap: Vec<_> = CROWN
            .into_iter()
            .zip(directions.into_iter().flatten())
            .collect();
        (
            onto_standard(&cap).expect("the standard cap fits itself"),
            false,
        )
    };
    onto_standard(electrodes).map_or_else(upright, |map| (map, true))
}
