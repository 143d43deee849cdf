//! Principal components.

use nalgebra::DMatrix;
use ndarray::Array2;

/// The eigenvalues of a symmetric matrix from the largest down, and a unit eigenvector for each as a row. The largest
/// element of each vector is positive, so that a result does not depend on the solver.
pub fn eigen(symmetric: &Array2<f64>) -> (Vec<f64>, Array2<f64>) {
    let size = symmetric.nrows();
    let solved =
        DMatrix::from_fn(size, size, |row, column| symmetric[(row, column)]).symmetric_eigen();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| solved.eigenvalues[b].total_cmp(&solved.eigenvalues[a]));
    let signs: Vec<f64> = solved
        .eigenvectors
        .column_iter()
        .map(|vector| vector[vector.iamax()].signum())
        .collect();
    let vectors = Array2::from_shape_fn((size, size), |(rank, at)| {
        signs[order[rank]] * solved.eigenvectors[(at, order[rank])]
    });
    (
        order
            .iter()
            .map(|&index| solved.eigenvalues[index])
            .collect(),
        vectors,
    )
}

/// The inverse of a symmetric matrix, without the directions whose eigenvalue is under `tolerance` times the largest.
pub fn pseudo_inverse(symmetric: &Array2<f64>, tolerance: f64) -> Array2<f64> {
    let (values, vectors) = eigen(symmetric);
    let inverted = Array2::from_shape_fn((values.len(), 1), |(at, _)| {
        if values[at] > tolerance * values[0] {
            1.0 / values[at]
        } else {
            0.0
        }
    });
    vectors.t().dot(&(&vectors * &inverted))
}
