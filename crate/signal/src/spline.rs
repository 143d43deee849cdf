//! The cubic spline through unevenly spaced points.

/// The values at `wanted` of the natural cubic spline through `values` at `times`. Both have to rise, and it takes at
/// least two points.
pub fn natural(times: &[f64], values: &[f64], wanted: impl Iterator<Item = f64>) -> Vec<f64> {
    let last = times.len() - 1;
    let width = |at: usize| times[at + 1] - times[at];
    let slope = |at: usize| (values[at + 1] - values[at]) / width(at);

    // The second derivatives solve a tridiagonal system, and are zero at both ends.
    let mut bends = vec![0.0; times.len()];
    let mut ratios = vec![0.0; times.len()];
    for at in 1..last {
        let pivot = 2.0 * (width(at - 1) + width(at)) - width(at - 1) * ratios[at - 1];
        ratios[at] = width(at) / pivot;
        bends[at] = (6.0 * (slope(at) - slope(at - 1)) - width(at - 1) * bends[at - 1]) / pivot;
    }
    for at in (1..last).rev() {
        bends[at] -= ratios[at] * bends[at + 1];
    }

    let mut at = 0;
    let value = |time: f64| {
        while at + 1 < last && times[at + 1] <= time {
            at += 1;
        }
        let part = |end: usize, share: f64| {
            share * values[end] + (share.powi(3) - share) * bends[end] * width(at).powi(2) / 6.0
        };
        let share = (time - times[at]) / width(at);
        part(at, 1.0 - share) + part(at + 1, share)
    };
    wanted.map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From SciPy's `CubicSpline` with `bc_type="natural"`.
    #[test]
    fn the_spline_agrees_with_scipy() {
        let times = [0.0, 0.8, 1.5, 3.9, 4.6, 5.5];
        let values = [2.0, -1.0, 0.5, 3.0, 1.0, 4.0];
        let found = natural(&times, &values, [0.3, 2.7, 3.9, 5.2].into_iter());
        for (found, wanted) in found
            .iter()
            .zip([0.4661622265, 3.726671495, 3.0, 2.4917107449])
        {
            assert!((found - wanted).abs() < 1e-9);
        }
    }
}
