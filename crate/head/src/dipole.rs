//! The one dipole, or the mirrored pair, that best explains a map of the scalp.

mod search;

use nalgebra::{Vector3, Vector6};

use self::search::{Field, Found, REACH_MM, descend, energy};
use crate::Point;
use crate::shells::{Shells, dot};

/// Searches start from the best few nodes of a grid within the brain.
const GRID_STEP_MM: f64 = 18.0;
const GRID_REACH_MM: f64 = 64.0;
const STARTS: usize = 3;
/// The 95% point of chi-squared with three degrees of freedom.
const CHI_SQUARED: f64 = 7.815;
/// A dipole's place and moment, and the reference.
const UNKNOWNS: f64 = 7.0;

#[derive(Clone, Copy, Debug)]
pub struct Dipole {
    /// From the centre of the sphere.
    pub position_mm: Point,
    pub moment_nam: Point,
    /// From 0 to 1.
    pub residual_variance: f64,
    /// False if the search ended against the edge of the brain, and so wanted to leave it.
    pub is_inside: bool,
    /// The longest half-axis of the 95% region, if the residual is noise. It knows nothing of errors in the model.
    pub scatter_mm: f64,
}

/// Two dipoles at mirrored places, each with a moment of its own. The right one comes first.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub positions_mm: [Point; 2],
    pub moments_nam: [Point; 2],
    /// From 0 to 1.
    pub residual_variance: f64,
    pub is_inside: bool,
}

/// Fits maps over one set of electrodes. A map has one value for each, in µV against any reference.
pub struct Fitter {
    /// The standard head. The grid is in it, since a start need not be exact.
    shells: Shells,
    directions: Vec<Point>,
    grid: Vec<Field<3>>,
}

/// Against the average reference. None if the map is flat.
fn centred(map_uv: &[f64]) -> Option<Vec<f64>> {
    let level = map_uv.iter().sum::<f64>() / map_uv.len() as f64;
    let map: Vec<f64> = map_uv.iter().map(|value| value - level).collect();
    (energy(&map) > 1e-20 * energy(map_uv)).then_some(map)
}

fn mirrored(position: Vector3<f64>) -> Vector3<f64> {
    Vector3::new(-position.x, position.y, position.z)
}

fn is_inside(position: Vector3<f64>) -> bool {
    position.norm() < REACH_MM - 0.1
}

/// Descends from the nodes that fit best.
fn best_from<const N: usize>(
    grid: &[Field<N>],
    field_at: impl Fn(Vector3<f64>) -> Field<N>,
    map: &[f64],
) -> Option<Found<N>> {
    let mut nodes: Vec<_> = grid
        .iter()
        .map(|node| (energy(&node.residual(map)), node.position))
        .collect();
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    nodes
        .iter()
        .take(STARTS)
        .map(|node| descend(&field_at, node.1, map))
        .min_by(|a, b| a.unexplained.total_cmp(&b.unexplained))
}

impl Fitter {
    pub fn new(directions: Vec<Point>) -> Self {
        let mut fitter = Self {
            shells: Shells::default(),
            directions,
            grid: Vec::new(),
        };
        let node =
            |at: i32| [at % 7, at / 7 % 7, at / 49].map(|step| f64::from(step - 3) * GRID_STEP_MM);
        fitter.grid = (0..343)
            .map(node)
            .filter(|&node| dot(node, node) < GRID_REACH_MM * GRID_REACH_MM)
            .map(|node| fitter.field(&fitter.shells, node.into()))
            .collect();
        fitter
    }

    fn field(&self, shells: &Shells, position: Vector3<f64>) -> Field<3> {
        let rows = shells.lead_field(position.into(), &self.directions);
        Field::new(position, rows.into_iter().map(Into::into).collect())
    }

    fn field_of_pair(&self, shells: &Shells, position: Vector3<f64>) -> Field<6> {
        let own = shells.lead_field(position.into(), &self.directions);
        let other = shells.lead_field(mirrored(position).into(), &self.directions);
        let joined =
            |(own, other): (Point, Point)| Vector6::from_iterator(own.into_iter().chain(other));
        Field::new(position, own.into_iter().zip(other).map(joined).collect())
    }

    /// In the standard head. None if the map is flat.
    pub fn fit(&self, map_uv: &[f64]) -> Option<Dipole> {
        self.fit_in(&self.shells, map_uv)
    }

    pub fn fit_in(&self, shells: &Shells, map_uv: &[f64]) -> Option<Dipole> {
        let map = centred(map_uv)?;
        let found = best_from(&self.grid, |position| self.field(shells, position), &map)?;
        let noise = found.unexplained / (map.len() as f64 - UNKNOWNS);
        let least_curvature = found.curvature.symmetric_eigenvalues().min();
        Some(Dipole {
            position_mm: found.field.position.into(),
            moment_nam: found.field.moment(&map).into(),
            residual_variance: found.unexplained / energy(&map),
            is_inside: is_inside(found.field.position),
            scatter_mm: (CHI_SQUARED * noise / least_curvature).sqrt(),
        })
    }

    /// Where a dipole at `start_mm` moves to, in a slightly different head or for a slightly different map.
    pub fn moved(&self, shells: &Shells, start_mm: Point, map_uv: &[f64]) -> Point {
        let Some(map) = centred(map_uv) else {
            return start_mm;
        };
        let field_at = |position| self.field(shells, position);
        descend(&field_at, start_mm.into(), &map)
            .field
            .position
            .into()
    }

    /// The mirror is the plane between the hemispheres. None if the map is flat.
    pub fn fit_pair(&self, shells: &Shells, map_uv: &[f64]) -> Option<Pair> {
        let map = centred(map_uv)?;
        let field_at = |position| self.field_of_pair(shells, position);
        let on_the_right = self.grid.iter().filter(|node| node.position.x > 0.0);
        let grid: Vec<Field<6>> = on_the_right.map(|node| field_at(node.position)).collect();
        let found = best_from(&grid, field_at, &map)?;

        let position = found.field.position;
        let [a, b, c, d, e, f]: [f64; 6] = found.field.moment(&map).into();
        let mut pair = Pair {
            positions_mm: [position.into(), mirrored(position).into()],
            moments_nam: [[a, b, c], [d, e, f]],
            residual_variance: found.unexplained / energy(&map),
            is_inside: is_inside(position),
        };
        if position.x < 0.0 {
            pair.positions_mm.reverse();
            pair.moments_nam.reverse();
        }
        Some(pair)
    }
}
