//! Tails and quantiles of the distributions that the tests use.

use statrs::distribution::{Beta, ChiSquared, ContinuousCDF, StudentsT};
use statrs::function::erf::erfc;

/// 95% of a normal distribution lies within this many SDs of its mean.
pub const Z_95: f64 = 1.959963984540054;

/// The share of the standard normal distribution above `z`.
pub fn normal_tail(z: f64) -> f64 {
    erfc(z / std::f64::consts::SQRT_2) / 2.0
}

pub fn chi_squared_tail(value: f64, freedom: f64) -> f64 {
    ChiSquared::new(freedom)
        .ok()
        .filter(|_| value.is_finite())
        .map_or(f64::NAN, |distribution| distribution.sf(value))
}

/// The share at or below `value`. It is exact without non-centrality, and otherwise takes the central distribution with
/// the same first three moments (Pearson 1959).
pub fn noncentral_chi_squared_share(value: f64, freedom: f64, noncentrality: f64) -> f64 {
    /// Beyond this the distribution is as good as normal, and its own series is slow.
    const MOST_FREEDOM: f64 = 1e4;
    let [first, second, third] = [1.0, 2.0, 3.0].map(|order| freedom + order * noncentrality);
    let like_freedom = second.powi(3) / (third * third);
    if value <= 0.0 {
        return 0.0;
    }
    if like_freedom > MOST_FREEDOM {
        return normal_tail((first - value) / (2.0 * second).sqrt());
    }
    let like_value = (value - first) * second / third + like_freedom;
    1.0 - chi_squared_tail(like_value.max(0.0), like_freedom)
}

/// NaN without a degree of freedom.
pub fn student_quantile(share: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |student| student.inverse_cdf(share))
}

/// NaN unless both shapes are positive.
pub fn beta_quantile(share: f64, a: f64, b: f64) -> f64 {
    Beta::new(a, b).map_or(f64::NAN, |beta| beta.inverse_cdf(share))
}

/// The interval that holds a share at least 95 times in 100, however near it is to 0 or 1 (Clopper and Pearson 1934).
pub fn exact_share_interval(successes: usize, trials: usize) -> (f64, f64) {
    let low_end = |successes: usize| match successes {
        0 => 0.0,
        _ => beta_quantile(0.025, successes as f64, (trials - successes + 1) as f64),
    };
    (low_end(successes), 1.0 - low_end(trials - successes))
}

/// The 95% interval of a share (Wilson 1927).
pub fn wilson_interval(successes: f64, trials: f64) -> (f64, f64) {
    const Z: f64 = Z_95;
    let reach = Z * (successes * (trials - successes) / trials + Z * Z / 4.0).sqrt();
    [-reach, reach]
        .map(|reach| ((successes + Z * Z / 2.0 + reach) / (trials + Z * Z)).clamp(0.0, 1.0))
        .into()
}
