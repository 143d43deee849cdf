//! The potential of a current dipole on four concentric shells: brain, fluid, skull and scalp.

use std::f64::consts::PI;

use crate::Point;

pub const RADII_MM: [f64; 4] = [71.0, 72.0, 79.0, 85.0];
/// In S/m.
pub const CONDUCTIVITIES: [f64; 4] = [0.33, 1.0, 0.0042, 0.33];

const TERMS: usize = 120;
/// The series stops at terms this much smaller than its first.
const PRECISION: f64 = 1e-6;
/// Electrodes are taken this many at a time, which the compiler turns into vector instructions.
const LANES: usize = 8;

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[derive(Clone, Debug)]
pub struct Shells {
    /// The scalp potential of each Legendre term of a unit source, in µV for each nAm.
    gains: Vec<f64>,
}

impl Default for Shells {
    fn default() -> Self {
        Self::new(CONDUCTIVITIES)
    }
}

impl Shells {
    /// The standard head with another skull, in S/m.
    pub fn with_skull(conductivity: f64) -> Self {
        let [brain, fluid, _, scalp] = CONDUCTIVITIES;
        Self::new([brain, fluid, conductivity, scalp])
    }

    /// Carries each term inward from the scalp, where no current leaves, keeping potential and current continuous.
    pub fn new(conductivities: [f64; 4]) -> Self {
        let gain = |n: f64| {
            let (mut potential, mut current) = (1.0, 0.0);
            for shell in (1..4).rev() {
                let (ratio, sigma) = (RADII_MM[shell - 1] / RADII_MM[shell], conductivities[shell]);
                let growing =
                    ((n + 1.0) * potential + current / sigma) * ratio.powf(n) / (2.0 * n + 1.0);
                let decaying =
                    (n * potential - current / sigma) / ratio.powf(n + 1.0) / (2.0 * n + 1.0);
                (potential, current) = (
                    growing + decaying,
                    sigma * (n * growing - (n + 1.0) * decaying),
                );
            }
            1e3 * (2.0 * n + 1.0)
                / (n * potential * conductivities[0] - current)
                / (4.0 * PI * RADII_MM[0].powi(2))
        };
        Self {
            gains: (1..=TERMS).map(|n| gain(n as f64)).collect(),
        }
    }

    /// For each of `directions` from the centre: the µV on the scalp there for 1 nAm along each axis at `position_mm`,
    /// which has to lie within the brain. The reference is the mean over the whole scalp.
    pub fn lead_field(&self, position_mm: Point, directions: &[Point]) -> Vec<Point> {
        let depth = dot(position_mm, position_mm).sqrt();
        let radial = if depth > 1e-9 {
            position_mm.map(|part| part / depth)
        } else {
            [0.0, 0.0, 1.0]
        };
        // Each term's number, its weight, and the two factors of the Legendre recurrence.
        let mut terms = Vec::with_capacity(TERMS);
        let mut power = 1.0;
        for (n, gain) in (1..).map(f64::from).zip(&self.gains) {
            if n * gain * power < PRECISION * self.gains[0] {
                break;
            }
            terms.push([n, gain * power, (2.0 * n + 1.0) / (n + 1.0), n / (n + 1.0)]);
            power *= depth / RADII_MM[0];
        }
        let mut field = Vec::with_capacity(directions.len());
        for directions in directions.chunks(LANES) {
            let cosine: [f64; LANES] = std::array::from_fn(|lane| {
                directions
                    .get(lane)
                    .map_or(0.0, |&direction| dot(direction, radial))
            });
            let (mut before, mut legendre, mut slope) = ([1.0; LANES], cosine, [1.0; LANES]);
            let (mut along, mut across) = ([0.0; LANES], [0.0; LANES]);
            for &[n, weight, rising, falling] in &terms {
                for lane in 0..LANES {
                    along[lane] += n * weight * legendre[lane];
                    across[lane] += weight * slope[lane];
                    slope[lane] = cosine[lane] * slope[lane] + (n + 1.0) * legendre[lane];
                    (before[lane], legendre[lane]) = (
                        legendre[lane],
                        rising * cosine[lane] * legendre[lane] - falling * before[lane],
                    );
                }
            }
            field.extend(directions.iter().enumerate().map(|(lane, direction)| {
                std::array::from_fn(|axis| {
                    along[lane] * radial[axis]
                        + across[lane] * (direction[axis] - cosine[lane] * radial[axis])
                })
            }));
        }
        field
    }

    pub fn potentials(
        &self,
        position_mm: Point,
        moment_nam: Point,
        directions: &[Point],
    ) -> Vec<f64> {
        self.lead_field(position_mm, directions)
            .into_iter()
            .map(|row| dot(row, moment_nam))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With one conductivity throughout, a radial dipole has a closed form (Frank 1952).
    #[test]
    fn a_uniform_sphere_gives_the_closed_form() {
        let (share, cosine): (f64, f64) = (60.0 / 85.0, 0.8);
        let distance = (1.0 + share * share - 2.0 * share * cosine).sqrt();
        let exact = 1e3 / (4.0 * PI * 0.33 * 85.0 * 85.0)
            * ((1.0 - share * share) / distance.powi(3) - 1.0)
            / share;
        let found = Shells::new([0.33; 4]).potentials(
            [0.0, 0.0, 60.0],
            [0.0, 0.0, 1.0],
            &[[0.6, 0.0, 0.8]],
        )[0];
        assert!((found / exact - 1.0).abs() < 1e-5, "{found} {exact}");
    }
}
