//! Electrode positions, as directions from the centre of a sphere.

use std::collections::HashMap;
use std::sync::LazyLock;

use nalgebra::{Matrix3, Matrix4, Vector3, Vector4};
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
    include_str!("../../../assets/electrodes/10-05.sfp")
        .lines()
        .filter_map(row)
        .collect()
});

/// Names from clinical practice and for landmarks, with the nearest 10-05 site. A prime means 2 cm further back.
const OTHER_NAMES: [(&str, &str); 15] = [
    ("c1'", "ccp1"),
    ("c2'", "ccp2"),
    ("c3'", "ccp3"),
    ("c4'", "ccp4"),
    ("cz'", "ccpz"),
    ("fz'", "ffcz"),
    ("fpz'", "afpz"),
    ("t1", "ft9"),
    ("t2", "ft10"),
    ("nas", "nz"),
    ("nasion", "nz"),
    ("fidnz", "nz"),
    ("fidt9", "lpa"),
    ("fidt10", "rpa"),
    ("inion", "iz"),
];

/// The 10-20 ring and crown.
pub(crate) const CROWN: [&str; 19] = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz",
    "P4", "P8", "O1", "O2",
];

/// Fewer named electrodes than this fix a sphere badly.
const ENOUGH_FOR_SPHERE: usize = 16;

/// The two sites of a channel such as `Fp1-F7`.
fn sites(label: &str) -> Option<(Point, Point)> {
    let (active, reference) = label.rsplit_once('-')?;
    standard(active).zip(standard(reference))
}

/// The two electrodes of a channel such as `EEG Fp1-F7`, in lower case.
pub fn pair(label: &str) -> Option<(String, String)> {
    let name = labels::bare(label);
    let (active, reference) = name.rsplit_once('-')?;
    (is_named(active) && is_named(reference)).then(|| (active.to_owned(), reference.to_owned()))
}

/// Whether a label names an electrode on the head, or two of them.
pub fn is_named(label: &str) -> bool {
    // Evoked-potential laboratories name the central sites by their side from the stimulus.
    let is_relative = ["cpc", "cpi", "cc", "ci"].contains(&labels::electrode(label).as_str());
    is_relative || standard(label).is_some() || pair(label).is_some()
}

/// Whether most of these channels lie between two electrodes, without sharing the second.
pub fn is_bipolar<'a>(labels: impl Iterator<Item = &'a str>) -> bool {
    let all: Vec<_> = labels.map(sites).collect();
    let references: Vec<Point> = all.iter().flatten().map(|pair| pair.1).collect();
    2 * references.len() > all.len()
        && references
            .iter()
            .any(|reference| *reference != references[0])
}

/// Turns the axes of `electrodes` to right, front and up, where their names show that they point elsewhere, and then
/// says where they did point. It takes three landmarks, or 10-05 names for most of the electrodes.
pub fn orient(electrodes: &mut [(String, Point)]) -> Option<String> {
    let placed = electrodes
        .iter()
        .filter_map(|(name, point)| Some((Vector3::from(*point), standard(name)?)));
    let mut pairs: Vec<_> = placed.collect();
    if 2 * pairs.len() <= electrodes.len() {
        pairs.retain(|pair| ["Nz", "LPA", "RPA"].map(standard).contains(&Some(pair.1)));
    }
    let middle = pairs.iter().map(|pair| pair.0).sum::<Vector3<f64>>() / pairs.len() as f64;
    let crossed: Matrix3<f64> = pairs
        .iter()
        .map(|(own, site)| Vector3::from(*site) * (own - middle).transpose())
        .sum();
    // Points in one plane cannot show a mirror image.
    let may_mirror = pairs.len() >= 8 && crossed.singular_values().min() > 0.05 * crossed.norm();
    let orders = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let turns = orders.into_iter().flat_map(|order| {
        let sign = |flips: u8, row: usize| if flips >> row & 1 == 1 { -1.0 } else { 1.0 };
        (0..8).map(move |flips| {
            Matrix3::from_fn(|row, column| sign(flips, row) * f64::from(order[row] == column))
        })
    });
    let best = turns
        .filter(|turn| may_mirror || turn.determinant() > 0.0)
        .max_by(|a, b| a.dot(&crossed).total_cmp(&b.dot(&crossed)))?;
    (pairs.len() >= 3 && best.dot(&crossed) - crossed.trace() > 0.15 * crossed.norm())
        .then_some(())?;
    electrodes
        .iter_mut()
        .for_each(|(_, point)| *point = (best * Vector3::from(*point)).into());
    let word = |column: usize| {
        let row = best.column(column).iamax();
        [["left", "right"], ["back", "front"], ["down", "up"]][row]
            [usize::from(best[(row, column)] > 0.0)]
    };
    Some(format!("x {}, y {} and z {}", word(0), word(1), word(2)))
}

/// The position of a 10-05 electrode in MNI millimetres, by any of its names.
pub fn standard(label: &str) -> Option<Point> {
    let name = labels::electrode(label);
    STANDARD
        .get(
            OTHER_NAMES
                .iter()
                .find(|(other, _)| *other == name)
                .map_or(name.as_str(), |(_, site)| site),
        )
        .copied()
}

#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub centre: Point,
    pub radius: f64,
}

impl Sphere {
    /// The algebraic least-squares fit; none if the points lie in one plane.
    pub fn fit(points: &[Point]) -> Option<Self> {
        let middle = points
            .iter()
            .map(|&point| Vector3::from(point))
            .sum::<Vector3<f64>>()
            / points.len() as f64;
        let spread = points
            .iter()
            .map(|&point| (Vector3::from(point) - middle).norm())
            .fold(0.0, f64::max);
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
        Some(Self {
            centre: (middle + spread * solution.xyz()).into(),
            radius,
        })
    }

    pub fn direction(&self, point: Point) -> Option<Point> {
        (Vector3::from(point) - Vector3::from(self.centre))
            .try_normalize(1e-9 * self.radius)
            .map(Into::into)
    }
}

/// The positions to use for scalp channels, each given with its name and the position from its files.
///
/// Those from files come first. Built-in ones serve only if most names are of the 10-05 system, since caps
/// numbered A1 to D32 have a C3 that is somewhere else.
pub fn positions(channels: &[(&str, Option<Point>)]) -> Vec<Option<Point>> {
    let shares_reference = !is_bipolar(channels.iter().map(|(name, _)| *name));
    let site = |name: &str| {
        standard(name).or_else(|| sites(name).filter(|_| shares_reference).map(|pair| pair.0))
    };
    let built_in: Vec<_> = channels.iter().map(|(name, _)| site(name)).collect();
    if channels.iter().all(|(_, position)| position.is_none())
        && 2 * built_in.iter().flatten().count() > channels.len()
    {
        return built_in;
    }
    channels.iter().map(|(_, position)| *position).collect()
}

/// Each channel's direction from the centre of the head, where it is known.
pub fn directions(channels: &[(&str, Option<Point>)]) -> Vec<Option<Point>> {
    let positions = positions(channels);
    let mut support: Vec<Point> = positions.iter().flatten().copied().collect();
    if support.len() < ENOUGH_FOR_SPHERE && channels.iter().all(|(_, position)| position.is_none())
    {
        support = CROWN.into_iter().filter_map(standard).collect();
    }
    let sphere = Sphere::fit(&support);
    positions
        .into_iter()
        .map(|position| sphere?.direction(position?))
        .collect()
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
        let sphere = Sphere::fit(&[
            on(0.0, 0.0),
            on(80.0, 0.0),
            on(0.0, 70.0),
            on(-60.0, 5.0),
            on(9.0, -85.0),
        ])
        .unwrap();
        assert!((sphere.radius - 90.0).abs() < 1e-9 && (sphere.centre[2] - 40.0).abs() < 1e-9);
        assert!(
            Sphere::fit(&[on(50.0, 0.0), on(-50.0, 0.0), on(0.0, 50.0), on(0.0, -50.0)]).is_none()
        );
    }

    #[test]
    fn turned_and_mirrored_axes_are_found_from_the_names() {
        let cap = |change: fn(Point) -> Point| {
            CROWN.map(|name| (name.to_owned(), change(standard(name).unwrap())))
        };
        let (mut turned, mut mirrored) = (cap(|[x, y, z]| [y, -x, z]), cap(|[x, y, z]| [-x, y, z]));
        assert_eq!(orient(&mut turned).unwrap(), "x front, y left and z up");
        assert_eq!(orient(&mut mirrored).unwrap(), "x left, y front and z up");
        assert!(
            turned == cap(|point| point) && mirrored == turned && orient(&mut turned).is_none()
        );
    }

    #[test]
    fn a_numbered_cap_does_not_borrow_standard_positions() {
        let cap = ["A1", "A7", "B3", "C3", "C20", "D5"].map(|name| (name, None));
        assert!(directions(&cap).iter().all(Option::is_none));
        assert!(directions(&["Cz", "C3", "X1"].map(|name| (name, None)))[0].unwrap()[2] > 0.99);
    }
}
