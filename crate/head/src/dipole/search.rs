//! The search for a position, at each of which the `N` parts of the moment follow by least squares.

use nalgebra::{Matrix3, SMatrix, SVector, Vector3};

/// The search stays this far from the centre, 1 mm within the brain's shell.
pub const REACH_MM: f64 = 70.0;
/// Slopes are taken over this distance, and a shorter step ends the search.
const NUDGE_MM: f64 = 0.01;
const LONGEST_STEP_MM: f64 = 20.0;
const MOST_STEPS: usize = 60;
/// Of one step, each with more damping.
const MOST_TRIES: usize = 10;

/// The average-referenced lead field of one position.
pub struct Field<const N: usize> {
    pub position: Vector3<f64>,
    rows: Vec<SVector<f64, N>>,
    inverse: SMatrix<f64, N, N>,
}

impl<const N: usize> Field<N> {
    /// `rows` has one for each electrode.
    pub fn new(position: Vector3<f64>, mut rows: Vec<SVector<f64, N>>) -> Self {
        let level = rows.iter().sum::<SVector<f64, N>>() / rows.len() as f64;
        for row in &mut rows {
            *row -= level;
        }
        let normal: SMatrix<f64, N, N> = rows.iter().map(|row| row * row.transpose()).sum();
        Self {
            position,
            rows,
            inverse: normal.try_inverse().unwrap_or_else(SMatrix::zeros),
        }
    }

    pub fn moment(&self, map: &[f64]) -> SVector<f64, N> {
        let weighted = self.rows.iter().zip(map).map(|(row, value)| row * *value);
        self.inverse * weighted.sum::<SVector<f64, N>>()
    }

    pub fn residual(&self, map: &[f64]) -> Vec<f64> {
        let moment = self.moment(map);
        self.rows
            .iter()
            .zip(map)
            .map(|(row, value)| value - row.dot(&moment))
            .collect()
    }
}

pub struct Found<const N: usize> {
    pub field: Field<N>,
    /// The energy of the residual.
    pub unexplained: f64,
    /// JᵀJ, where J is the residual's change with the position.
    pub curvature: Matrix3<f64>,
}

pub fn energy(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// Levenberg and Marquardt's steps from `start`.
pub fn descend<const N: usize>(
    field_at: &impl Fn(Vector3<f64>) -> Field<N>,
    start: Vector3<f64>,
    map: &[f64],
) -> Found<N> {
    let mut field = field_at(start);
    let mut residual = field.residual(map);
    let mut damping = 1e-3;
    let mut curvature = Matrix3::zeros();
    for _ in 0..MOST_STEPS {
        // The moment is fitted anew at each nudged position, so the slopes are those of the position alone.
        let nudged = [0, 1, 2]
            .map(|axis| field_at(field.position + Vector3::ith(axis, NUDGE_MM)).residual(map));
        let mut pull = Vector3::zeros();
        curvature = Matrix3::zeros();
        for (at, &rest) in residual.iter().enumerate() {
            let slope = Vector3::from_fn(|axis, _| (nudged[axis][at] - rest) / NUDGE_MM);
            curvature += slope * slope.transpose();
            pull += slope * rest;
        }

        let better = (0..MOST_TRIES).find_map(|_| {
            let damped = curvature + Matrix3::identity() * damping * curvature.trace();
            let step = (damped.try_inverse()? * pull).cap_magnitude(LONGEST_STEP_MM);
            let next = field_at((field.position - step).cap_magnitude(REACH_MM));
            let rest = next.residual(map);
            let falls = energy(&rest) <= energy(&residual);
            damping *= if falls { 0.3 } else { 6.0 };
            falls.then_some((next, rest))
        });
        let Some((next, rest)) = better else { break };
        let moved_mm = (next.position - field.position).norm();
        field = next;
        residual = rest;
        if moved_mm < NUDGE_MM {
            break;
        }
    }
    Found {
        field,
        unexplained: energy(&residual),
        curvature,
    }
}
