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

/// NaN without a degree of freedom.
pub fn student_quantile(share: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |student| student.inverse_cdf(share))
}

/// NaN unless both shapes are positive.
pub fn beta_quantile(share: f64, a: f64, b: f64) -> f64 {
    Beta::new(a, b).map_or(f64::NAN, |beta| beta.inverse_cdf(share))
}

/// The 95% interval of a share (Wilson 1927).
pub fn wilson_interval(successes: f64, trials: f64) -> (f64, f64) {
    const Z: f64 = Z_95;
    let reach = Z * (successes * (trials - successes) / trials + Z * Z / 4.0).sqrt();
    [-reach, reach]
        .map(|reach| ((successes + Z * Z / 2.0 + reach) / (trials + Z * Z)).clamp(0.0, 1.0))
        .into()
}
