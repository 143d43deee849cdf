//! Values between samples.

/// `factor` values for each step between `samples`, from the natural cubic spline through them. The samples
/// themselves are kept.
pub fn cubic_spline(samples: &[f64], factor: usize) -> Vec<f64> {
    let count = samples.len();
    if factor == 1 || count < 2 {
        return samples.to_vec();
    }
    // The second derivatives solve m[i−1] + 4·m[i] + m[i+1] = 6·(second difference), with zero at both ends.
    let (mut bends, mut ratios) = (vec![0.0; count], vec![0.0; count]);
    for at in 1..count - 1 {
        ratios[at] = 1.0 / (4.0 - ratios[at - 1]);
        bends[at] = (6.0 * (samples[at - 1] - 2.0 * samples[at] + samples[at + 1]) - bends[at - 1]) * ratios[at];
    }
    (1..count - 1).rev().for_each(|at| bends[at] -= ratios[at] * bends[at + 1]);
    let value = |index: usize| {
        let at = (index / factor).min(count - 2);
        let part = |at: usize, share: f64| share * samples[at] + (share.powi(3) - share) * bends[at] / 6.0;
        let share = (index - at * factor) as f64 / factor as f64;
        part(at, 1.0 - share) + part(at + 1, share)
    };
    (0..=(count - 1) * factor).map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_is_recovered_between_its_samples() {
        let sine = |step: f64, count: u32| {
            (0..count).map(|at| (f64::from(at) * step * std::f64::consts::PI).sin()).collect::<Vec<_>>()
        };
        let (finer, truth) = (cubic_spline(&sine(0.1, 21), 4), sine(0.025, 81));
        assert_eq!(finer.len(), truth.len());
        assert!(finer.iter().zip(truth).all(|(got, wanted)| (got - wanted).abs() < 3e-5));
    }
}
