//! Electrode positions, as directions from the centre of a sphere.

use std::collections::HashMap;
use std::sync::LazyLock;

use nalgebra::{Matrix4, Vector3, Vector4};
use rolandic_common::labels;

use crate::Point;

/// The 10-05 system on the Colin 27 head, in MNI millimetres (Oostenveld and Praamstra 2001, through MNE-Python).
static STANDARD: LazyLock<HashMap<String, Point>> = LazyLock::new(|| {
    let row = |line: &str| {
        let mut words = line.split(' ');
        let name = words.next()?.to_lowercase();
        let mut number = || words.next()?.parse().ok();
        Some((name, [number()?, number()?, number()?]))
    };
    include_str!("../../../assets/electrodes/10-05.sfp").lines().filter_map(row).collect()
});

/// Names from evoked-potential and epilepsy practice, with the nearest 10-05 site. A prime means 2 cm further back.
const OTHER_NAMES: [(&str, &str); 9] = [
    ("c1'", "ccp1"),
    ("c2'", "ccp2"),
    ("c3'", "ccp3"),
    ("c4'", "ccp4"),
    ("cz'", "ccpz"),
    ("fz'", "ffcz"),
    ("fpz'", "afpz"),
    ("t1", "ft9"),
    ("t2", "ft10"),
];

/// The position of a 10-05 electrode in MNI millimetres, by any of its names.
pub fn standard(label: &str) -> Option<Point> {
    let name = labels::electrode(label);
    STANDARD.get(OTHER_NAMES.iter().find(|(other, _)| *other == name).map_or(name.as_str(), |(_, site)| site)).copied()
}

#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub centre: Point,
    pub radius: f64,
}

impl Sphere {
    /// The algebraic least-squares fit; none if the points lie in one plane.
    pub fn fit(points: &[Point]) -> Option<Self> {
        let middle = points.iter().map(|&point| Vector3::from(point)).sum::<Vector3<f64>>() / points.len() as f64;
        let spread = points.iter().map(|&point| (Vector3::from(point) - middle).norm()).fold(0.0, f64::max);
        let (mut normal, mut right) = (Matrix4::zeros(), Vector4::zeros());
        for &point in points {
            let point = (Vector3::from(point) - middle) / spread;
            let row = (2.0 * point).push(1.0);
            normal += row * row.transpose();
            right += row * point.norm_squared();
        }
        let has_volume = (normal / points.len() as f64).determinant() > 1e-6;
        let solution = normal.lu().solve(&right).filter(|_| has_volume)?;
        let radius = spread * (solution.w + solution.xyz().norm_squared()).sqrt();
        Some(Self { centre: (middle + spread * solution.xyz()).into(), radius })
    }

    pub fn direction(&self, point: Point) -> Option<Point> {
        (Vector3::from(point) - Vector3::from(self.centre)).try_normalize(1e-9 * self.radius).map(Into::into)
    }
}

/// The positions to use for scalp channels, each given with its name and the position from its files.
///
/// Those from files come first. Built-in ones serve only if most names are of the 10-05 system, since caps
/// numbered A1 to D32 have a C3 that is somewhere else.
pub fn positions(channels: &[(&str, Option<Point>)]) -> Vec<Option<Point>> {
    let built_in: Vec<_> = channels.iter().map(|(name, _)| standard(name)).collect();
    if channels.iter().all(|(_, position)| position.is_none()) && 2 * built_in.iter().flatten().count() > channels.len()
    {
        return built_in;
    }
    channels.iter().map(|(_, position)| *position).collect()
}

/// Each channel's direction from the centre of the head, where it is known.
pub fn directions(channels: &[(&str, Option<Point>)]) -> Vec<Option<Point>> {
    let positions = positions(channels);
    // A few named electrodes fix a sphere badly, so built-in positions use the sphere of the 10-20 ring and crown.
    let support: Vec<Point> = if channels.iter().any(|(_, position)| position.is_some()) {
        positions.iter().flatten().copied().collect()
    } else {
        ["Fpz", "F7", "F8", "T7", "T8", "P7", "P8", "Oz", "Fz", "C3", "Cz", "C4", "Pz"]
            .into_iter()
            .filter_map(standard)
            .collect()
    };
    let sphere = Sphere::fit(&support);
    positions.into_iter().map(|position| sphere?.direction(position?)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_decorated_and_primed_names_find_their_sites() {
        assert_eq!(standard("EEG T3-Ref"), standard("T7"));
        let [c3, primed, p3] = ["C3", "C3′", "P3"].map(|name| standard(name).unwrap());
        assert!(c3[0] < 0.0 && p3[1] < primed[1] && primed[1] < c3[1]);
        assert!(OTHER_NAMES.iter().all(|(name, _)| standard(name).is_some()));
    }

    #[test]
    fn a_sphere_is_recovered_from_its_cap_and_not_from_a_ring() {
        let on = |x: f64, y: f64| [10.0 + x, -20.0 + y, 40.0 + (8100.0 - x * x - y * y).sqrt()];
        let sphere =
            Sphere::fit(&[on(0.0, 0.0), on(80.0, 0.0), on(0.0, 70.0), on(-60.0, 5.0), on(9.0, -85.0)]).unwrap();
        assert!((sphere.radius - 90.0).abs() < 1e-9 && (sphere.centre[2] - 40.0).abs() < 1e-9);
        assert!(Sphere::fit(&[on(50.0, 0.0), on(-50.0, 0.0), on(0.0, 50.0), on(0.0, -50.0)]).is_none());
    }

    #[test]
    fn a_numbered_cap_does_not_borrow_standard_positions() {
        let cap = ["A1", "A7", "B3", "C3", "C20", "D5"].map(|name| (name, None));
        assert!(directions(&cap).iter().all(Option::is_none));
        assert!(directions(&["Cz", "C3", "X1"].map(|name| (name, None)))[0].unwrap()[2] > 0.99);
    }
}
