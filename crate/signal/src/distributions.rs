//! Tails and quantiles of the distributions that the tests use.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// NaN without a degree of freedom.
pub fn student_quantile(share: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |student| student.inverse_cdf(share))
}
