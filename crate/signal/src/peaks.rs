//! Local extrema.

/// The indices of the local maxima, by SciPy's rule: never an end, and the middle of a flat top.
pub fn local_maxima(values: &[f64]) -> Vec<usize> {
    let mut maxima = Vec::new();
    let mut rise = None;
    for index in 1..values.len() {
        if values[index] > values[index - 1] {
            rise = Some(index);
        } else if values[index] != values[index - 1] {
            let top = rise.take().filter(|_| values[index] < values[index - 1]);
            maxima.extend(top.map(|start| (start + index - 1) / 2));
        }
    }
    maxima
}

/// The local maxima that lie at least `distance` apart, where the taller one wins, as in SciPy's `find_peaks`.
pub fn spaced_maxima(values: &[f64], distance: usize) -> Vec<usize> {
    let mut maxima = local_maxima(values);
    maxima.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let mut kept = std::collections::BTreeSet::new();
    for at in maxima {
        if kept
            .range((at + 1).saturating_sub(distance)..at + distance)
            .next()
            .is_none()
        {
            kept.insert(at);
        }
    }
    kept.into_iter().collect()
}

/// The tallest local maximum of `sign · values` among the indices that `allowed` accepts.
pub fn tallest_peak(values: &[f64], sign: f64, allowed: impl Fn(usize) -> bool) -> Option<usize> {
    let signed: Vec<f64> = values.iter().map(|value| sign * value).collect();
    largest(
        local_maxima(&signed)
            .into_iter()
            .filter(|&index| allowed(index)),
        |index| signed[index],
    )
}

/// The first of `indices` with the largest `score`.
pub fn largest(
    indices: impl IntoIterator<Item = usize>,
    score: impl Fn(usize) -> f64,
) -> Option<usize> {
    indices.into_iter().reduce(|best, index| {
        if score(index) > score(best) {
            index
        } else {
            best
        }
    })
}

/// Where the parabola through `index` and its two neighbours peaks, in samples.
pub fn refine(values: &[f64], index: usize) -> f64 {
    let (before, top, after) = (values[index - 1], values[index], values[index + 1]);
    let curvature = before - 2.0 * top + after;
    index as f64
        + if curvature == 0.0 {
            0.0
        } else {
            (before - after) / (2.0 * curvature)
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_and_shoulders_are_not_peaks_and_a_flat_top_counts_once() {
        assert_eq!(
            local_maxima(&[5.0, 1.0, 2.0, 2.0, 2.0, 1.0, 3.0, 3.0, 4.0, 0.0, 9.0]),
            [3, 8]
        );
    }

    #[test]
    fn a_slope_through_the_window_has_no_peak() {
        let values = [0.0, -1.0, -2.0, -3.0, -4.0, 0.0];
        assert_eq!(tallest_peak(&values, -1.0, |index| index <= 3), None);
        assert_eq!(tallest_peak(&values, -1.0, |index| index <= 4), Some(4));
    }
}
