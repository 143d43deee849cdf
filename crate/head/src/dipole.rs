//! The one dipole that best explains a map of the scalp.

use nalgebra::{Matrix3, Vector3};

use crate::Point;
use crate::shells::{Shells, dot};

/// The search stays this far from the centre, 1 mm within the brain's shell.
const REACH_MM: f64 = 70.0;
const GRID_STEP_MM: f64 = 18.0;
const STARTS: usize = 3;
/// The 95% point of chi-squared with three degrees of freedom.
const CHI_SQUARED: f64 = 7.815;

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

/// The average-referenced lead field of one position.
struct Field {
    position: Vector3<f64>,
    rows: Vec<Vector3<f64>>,
    inverse: Matrix3<f64>,
}

impl Field {
    fn moment(&self, map: &[f64]) -> Vector3<f64> {
        self.inverse
            * self
                .rows
                .iter()
                .zip(map)
                .map(|(row, value)| row * *value)
                .sum::<Vector3<f64>>()
    }

    fn residual(&self, map: &[f64]) -> Vec<f64> {
        let moment = self.moment(map);
        self.rows
            .iter()
            .zip(map)
            .map(|(row, value)| value - row.dot(&moment))
            .collect()
    }
}

fn energy(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// Fits maps over one set of electrodes.
pub struct Fitter {
    shells: Shells,
    directions: Vec<Point>,
    grid: Vec<Field>,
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
        let nodes = (0..343)
            .map(node)
            .filter(|&node| dot(node, node) < 64.0 * 64.0);
        fitter.grid = nodes.map(|node| fitter.field(node.into())).collect();
        fitter
    }

    fn field(&self, position: Vector3<f64>) -> Field {
        let field = self.shells.lead_field(position.into(), &self.directions);
        let mut rows: Vec<Vector3<f64>> = field.into_iter().map(Into::into).collect();
        let level = rows.iter().sum::<Vector3<f64>>() / rows.len() as f64;
        rows.iter_mut().for_each(|row| *row -= level);
        let normal: Matrix3<f64> = rows.iter().map(|row| row * row.transpose()).sum();
        Field {
            position,
            rows,
            inverse: normal.try_inverse().unwrap_or_default(),
        }
    }

    /// JᵀJ and Jᵀr, where J is the residual's change with the position, the moment being fitted anew.
    fn slopes(
        &self,
        position: Vector3<f64>,
        map: &[f64],
        residual: &[f64],
    ) -> (Matrix3<f64>, Vector3<f64>) {
        const NUDGE_MM: f64 = 0.01;
        let moved = [0, 1, 2].map(|axis| {
            self.field(position + Vector3::ith(axis, NUDGE_MM))
                .residual(map)
        });
        (0..map.len()).fold(Default::default(), |(normal, pull), at| {
            let row = Vector3::from_fn(|axis, _| (moved[axis][at] - residual[at]) / NUDGE_MM);
            (normal + row * row.transpose(), pull + row * residual[at])
        })
    }

    /// Levenberg and Marquardt's steps from `start`.
    fn descend(&self, start: Vector3<f64>, map: &[f64]) -> Dipole {
        let mut field = self.field(start);
        let (mut residual, mut damping, mut curvature) =
            (field.residual(map), 1e-3, Matrix3::zeros());
        for _ in 0..60 {
            let (normal, pull) = self.slopes(field.position, map, &residual);
            curvature = normal;
            let better = (0..10).find_map(|_| {
                let step =
                    (normal + Matrix3::identity() * damping * normal.trace()).try_inverse()? * pull;
                let next =
                    self.field((field.position - step.cap_magnitude(20.0)).cap_magnitude(REACH_MM));
                let rest = next.residual(map);
                let falls = energy(&rest) <= energy(&residual);
                damping *= if falls { 0.3 } else { 6.0 };
                falls.then_some((next, rest))
            });
            let Some((next, rest)) = better else { break };
            let moved_mm = (next.position - field.position).norm();
            (field, residual) = (next, rest);
            if moved_mm < 0.01 {
                break;
            }
        }
        let noise = energy(&residual) / (map.len() as f64 - 7.0);
        Dipole {
            position_mm: field.position.into(),
            moment_nam: field.moment(map).into(),
            residual_variance: energy(&residual) / energy(map),
            is_inside: field.position.norm() < REACH_MM - 0.1,
            scatter_mm: (CHI_SQUARED * noise / curvature.symmetric_eigenvalues().min()).sqrt(),
        }
    }

    /// `map_uv` has one value for each electrode, against any reference. None if it is flat.
    pub fn fit(&self, map_uv: &[f64]) -> Option<Dipole> {
        let level = map_uv.iter().sum::<f64>() / map_uv.len() as f64;
        let map: Vec<f64> = map_uv.iter().map(|value| value - level).collect();
        (energy(&map) > 1e-20 * energy(map_uv)).then_some(())?;
        let mut nodes: Vec<_> = self
            .grid
            .iter()
            .map(|node| (energy(&node.residual(&map)), node.position))
            .collect();
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let fits = nodes
            .iter()
            .take(STARTS)
            .map(|node| self.descend(node.1, &map));
        fits.min_by(|a, b| a.residual_variance.total_cmp(&b.residual_variance))
    }
}
