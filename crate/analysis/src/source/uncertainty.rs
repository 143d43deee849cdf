//! How far a fitted dipole may lie from its source.

use rolandic_head::dipole::{Dipole, Fitter};
use rolandic_head::shells::Shells;
use rolandic_signal::clusters::distance;
use rolandic_signal::moments::quantile;

/// The ends of what has been measured for a skull, in S/m: a twentieth and an eightieth of the brain's conductivity.
pub const SKULLS_S_PER_M: [f64; 2] = [0.33 / 20.0, 0.33 / 80.0];
/// A skull within this share of the fitted one moves a dipole by well under a millimetre.
const SAME_SKULL: f64 = 0.02;
/// What a sphere and a template's anatomy cost even a perfect map, in mm: with few electrodes, and with many. They are
/// allowances for the usual error of 1 to 2 cm, and were not measured here.
const SPARSE_SHAPE_MM: f64 = 15.0;
const DENSE_SHAPE_MM: f64 = 10.0;
const DENSE_ELECTRODES: usize = 32;

pub fn shape_allowance_mm(electrodes: usize) -> f64 {
    if electrodes >= DENSE_ELECTRODES {
        DENSE_SHAPE_MM
    } else {
        SPARSE_SHAPE_MM
    }
}

/// A dipole, and what it was fitted to.
pub struct Fitted<'a> {
    pub fitter: &'a Fitter,
    pub dipole: Dipole,
    pub map_uv: &'a [f64],
    pub skull_s_per_m: f64,
}

impl Fitted<'_> {
    /// The radius that holds the source 95 times in 100 in a spherical head, whichever its skull. Each of `noise_uv` is a
    /// map that noise could have added. Without any, the fit's residual is taken as the noise.
    pub fn scatter_mm(&self, noise_uv: &[Vec<f64>]) -> f64 {
        let reaches = SKULLS_S_PER_M.map(|skull| self.reach_with_skull(skull, noise_uv));
        reaches[0].max(reaches[1])
    }

    fn reach_with_skull(&self, skull_s_per_m: f64, noise_uv: &[Vec<f64>]) -> f64 {
        let fitted_mm = self.dipole.position_mm;
        let is_same = (skull_s_per_m / self.skull_s_per_m - 1.0).abs() < SAME_SKULL;
        if is_same && noise_uv.is_empty() {
            return self.dipole.scatter_mm;
        }
        let shells = Shells::with_skull(skull_s_per_m);
        let centre_mm = self.fitter.moved(&shells, fitted_mm, self.map_uv);
        if noise_uv.is_empty() {
            return distance(centre_mm, fitted_mm) + self.dipole.scatter_mm;
        }
        let strayed_mm = |noise: &Vec<f64>| {
            let noisy: Vec<f64> = self.map_uv.iter().zip(noise).map(|(a, b)| a + b).collect();
            distance(self.fitter.moved(&shells, centre_mm, &noisy), fitted_mm)
        };
        quantile(&noise_uv.iter().map(strayed_mm).collect::<Vec<_>>(), 0.95)
    }
}
