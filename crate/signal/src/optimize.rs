//! Local minimisers for smooth functions of a few variables. Global searches scan first and refine with these.

/// The minimum between `low` and `high`, by golden sections.
pub fn golden_section(cost: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let ratio = (5f64.sqrt() - 1.0) / 2.0;
    for _ in 0..50 {
        let (left, right) = (high - ratio * (high - low), low + ratio * (high - low));
        if cost(left) < cost(right) {
            high = right
        } else {
            low = left
        }
    }
    (low + high) / 2.0
}

/// The minimum near `start` and its cost, by Nelder and Mead's simplex. It stops once the simplex is
/// `tolerance` times the size of `steps`.
pub fn simplex<const N: usize>(
    cost: impl Fn([f64; N]) -> f64,
    start: [f64; N],
    steps: [f64; N],
    tolerance: f64,
) -> ([f64; N], f64) {
    let vertex = |point: [f64; N]| (point, cost(point));
    let along = |from: [f64; N], to: [f64; N], share: f64| {
        vertex(std::array::from_fn(|i| from[i] + share * (to[i] - from[i])))
    };
    let corner = |axis: usize| {
        vertex(std::array::from_fn(|i| {
            start[i] + if i == axis { steps[i] } else { 0.0 }
        }))
    };
    let mut vertices: Vec<_> = (0..=N).map(corner).collect();
    for _ in 0..500 * N {
        vertices.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (best, worst) = (vertices[0], vertices[N]);
        if vertices.iter().all(|(point, _)| {
            (0..N).all(|i| (point[i] - best.0[i]).abs() <= tolerance * steps[i].abs())
        }) {
            break;
        }
        let centre = std::array::from_fn(|i| {
            vertices[..N].iter().map(|(point, _)| point[i]).sum::<f64>() / N as f64
        });
        let reflected = along(centre, worst.0, -1.0);
        if reflected.1 < best.1 {
            let expanded = along(centre, worst.0, -2.0);
            vertices[N] = if expanded.1 < reflected.1 {
                expanded
            } else {
                reflected
            };
        } else if reflected.1 < vertices[N - 1].1 {
            vertices[N] = reflected;
        } else {
            let contracted = along(
                centre,
                worst.0,
                if reflected.1 < worst.1 { -0.5 } else { 0.5 },
            );
            if contracted.1 < worst.1.min(reflected.1) {
                vertices[N] = contracted;
            } else {
                vertices
                    .iter_mut()
                    .for_each(|vertex| *vertex = along(best.0, vertex.0, 0.5));
            }
        }
    }
    vertices.sort_by(|a, b| a.1.total_cmp(&b.1));
    vertices[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplex_follows_rosenbrocks_valley_to_its_end() {
        let ([x, y], _) = simplex(
            |[x, y]| (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2),
            [-1.2, 1.0],
            [0.1; 2],
            1e-8,
        );
        assert!((x - 1.0).abs() < 1e-6 && (y - 1.0).abs() < 1e-6);
    }
}
