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
        bends[at] = (6.0 * (samples[at - 1] - 2.0 * samples[at] + samples[at + 1]) - bends[at - 1])
            * ratios[at];
    }
    (1..count - 1)
        .rev()
        .for_each(|at| bends[at] -= ratios[at] * bends[at + 1]);
    let value = |index: usize| {
        let at = (index / factor).min(count - 2);
        let part =
            |at: usize, share: f64| share * samples[at] + (share.powi(3) - share) * bends[at] / 6.0;
        let share = (index - at * factor) as f64 / factor as f64;
        part(at, 1.0 - share) + part(at + 1, share)
    };
    (0..=(count - 1) * factor).map(value).collect()
}

/// The values at `wanted`, from values at `times`. Both must rise. The curve is a cubic whose slope at each point is
/// that of the parabola through its neighbours, or of the line between them where one is so close that noise would
/// make the curve swing.
pub fn at_times(times: &[f64], values: &[f64], wanted: impl Iterator<Item = f64>) -> Vec<f64> {
    let last = times.len() - 1;
    let slope = |from: usize, to: usize| (values[to] - values[from]) / (times[to] - times[from]);
    let tangent = |at: usize| {
        let (before, after) = (at.saturating_sub(1), last.min(at + 1));
        let share = (times[at] - times[before]) / (times[after] - times[before]);
        if (0.24..0.76).contains(&share) {
            (1.0 - share) * slope(before, at) + share * slope(at, after)
        } else {
            slope(before, after)
        }
    };
    let mut at = 0;
    let value = |time: f64| {
        while at < last && times[at + 1] <= time {
            at += 1;
        }
        if at == last || time <= times[at] {
            return values[at];
        }
        let (width, straight) = (times[at + 1] - times[at], slope(at, at + 1));
        let bend = |slope: f64| {
            if slope.is_nan() {
                0.0
            } else {
                (slope - straight) * width
            }
        };
        let (leaving, arriving) = (bend(tangent(at)), bend(tangent(at + 1)));
        let share = (time - times[at]) / width;
        values[at]
            + share
                * (straight * width + (1.0 - share) * ((1.0 - share) * leaving - share * arriving))
    };
    wanted.map(value).collect()
}

/// The means over `count` neighbouring spans of `width` samples, the first centred on the sample `first`. Each sample
/// stands for the half step on either side of it.
pub fn span_means(samples: &[f64], first: f64, width: f64, count: usize) -> Vec<f64> {
    let sums = crate::moments::running_sums(samples);
    let edge = |index: usize| {
        (first + 0.5 + (index as f64 - 0.5) * width).clamp(0.0, samples.len() as f64)
    };
    let area = |place: f64| {
        sums[place as usize]
            + samples
                .get(place as usize)
                .map_or(0.0, |next| next * place.fract())
    };
    (0..count)
        .map(|index| (area(edge(index + 1)) - area(edge(index))) / (edge(index + 1) - edge(index)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_is_recovered_between_its_samples() {
        let sine = |step: f64, count: u32| {
            (0..count)
                .map(|at| (f64::from(at) * step * std::f64::consts::PI).sin())
                .collect::<Vec<_>>()
        };
        let (finer, truth) = (cubic_spline(&sine(0.1, 21), 4), sine(0.025, 81));
        assert_eq!(finer.len(), truth.len());
        assert!(
            finer
                .iter()
                .zip(truth)
                .all(|(got, wanted)| (got - wanted).abs() < 3e-5)
        );
    }
}
