//! Tails and quantiles of the distributions that the tests use.

use statrs::distribution::{Beta, ContinuousCDF, StudentsT};

/// NaN without a degree of freedom.
pub fn student_quantile(share: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |student| student.inverse_cdf(share))
}

/// NaN unless both shapes are positive.
pub fn beta_quantile(share: f64, a: f64, b: f64) -> f64 {
    Beta::new(a, b).map_or(f64::NAN, |beta| beta.inverse_cdf(share))
}
