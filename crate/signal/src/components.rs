//! Principal components.

use nalgebra::DMatrix;
use ndarray::Array2;

/// The eigenvalues of a symmetric matrix from the largest down, and a unit eigenvector for each as a row. The largest
/// element of each vector is positive, so that a result does not depend on the solver.
pub fn eigen(symmetric: &Array2<f64>) -> (Vec<f64>, Array2<f64>) {
    let size = symmetric.nrows();
    let solved = DMatrix::from_fn(size, size, |row, column| symmetric[(row, column)]).symmetric_eigen();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| solved.eigenvalues[b].total_cmp(&solved.eigenvalues[a]));
    let signs: Vec<f64> = solved.eigenvectors.column_iter().map(|vector| vector[vector.iamax()].signum()).collect();
    let vectors =
        Array2::from_shape_fn((size, size), |(rank, at)| signs[order[rank]] * solved.eigenvectors[(at, order[rank])]);
    (order.iter().map(|&index| solved.eigenvalues[index]).collect(), vectors)
}
