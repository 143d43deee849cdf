//! The scalp laid flat, and values interpolated over it.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2};

use crate::Point;

/// The head seen from above with the nose up, within the unit circle. Distance from the middle is the angle from the
/// vertex, scaled so that the lowest electrode lies just inside the rim.
pub fn flatten(directions: &[Point]) -> Vec<[f64; 2]> {
    let angle = |direction: &Point| direction[2].clamp(-1.0, 1.0).acos();
    let rim = 1.06
        * directions
            .iter()
            .map(angle)
            .fold(100f64.to_radians(), f64::max);
    let place = |direction: &Point| {
        let scale = angle(direction) / rim / direction[0].hypot(direction[1]).max(1e-12);
        [direction[0] * scale, direction[1] * scale]
    };
    directions.iter().map(place).collect()
}

/// A thin-plate spline from values at electrodes to values at other places, prepared as one matrix.
pub struct Interpolation {
    weights: Array2<f32>,
}

impl Interpolation {
    /// Far below the electrodes' spacing. It keeps the system solvable when two of them coincide.
    const SMOOTHING: f64 = 1e-6;

    /// None if the electrodes lie on one line.
    pub fn new(electrodes: &[[f64; 2]], places: &[[f64; 2]]) -> Option<Self> {
        let count = electrodes.len();
        let basis = |[x, y]: [f64; 2], term: usize| match electrodes.get(term) {
            Some([other_x, other_y]) => {
                let squared = (x - other_x).powi(2) + (y - other_y).powi(2);
                if squared > 0.0 {
                    squared * squared.ln()
                } else {
                    0.0
                }
            }
            None => [1.0, x, y][term - count],
        };
        let system = DMatrix::from_fn(count + 3, count + 3, |row, column| {
            match electrodes.get(row.min(column)) {
                Some(_) if row == column => Self::SMOOTHING,
                Some(&electrode) => basis(electrode, row.max(column)),
                None => 0.0,
            }
        });
        let inverse = system.lu().try_inverse()?;
        let inverse = Array2::from_shape_fn((count + 3, count), |index| inverse[index]);
        let weights = Array2::from_shape_fn((places.len(), count + 3), |(place, term)| {
            basis(places[place], term)
        })
        .dot(&inverse);
        weights
            .iter()
            .all(|weight| weight.abs() < 1e3)
            .then(|| Self {
                weights: weights.mapv(|weight| weight as f32),
            })
    }

    /// From one value for each electrode to one for each place.
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let values: Array1<f32> = values.iter().map(|&value| value as f32).collect();
        self.weights
            .dot(&values)
            .iter()
            .map(|&value| f64::from(value))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ELECTRODES: [[f64; 2]; 5] =
        [[0.0, 0.0], [0.8, 0.1], [-0.7, 0.2], [0.1, 0.9], [0.0, -0.6]];

    #[test]
    fn the_map_passes_through_the_electrodes_and_keeps_a_plane() {
        let values = [1.0, -2.0, 0.5, 4.0, 3.0];
        let at_electrodes = Interpolation::new(&ELECTRODES, &ELECTRODES)
            .unwrap()
            .apply(&values);
        assert!(
            at_electrodes
                .iter()
                .zip(values)
                .all(|(got, wanted)| (got - wanted).abs() < 1e-4)
        );
        let plane = ELECTRODES.map(|[x, y]| 2.0 * x - y);
        assert!(
            (Interpolation::new(&ELECTRODES, &[[0.3, 0.4]])
                .unwrap()
                .apply(&plane)[0]
                - 0.2)
                .abs()
                < 1e-5
        );
    }

    #[test]
    fn midline_electrodes_alone_give_no_map() {
        assert!(
            Interpolation::new(
                &[[0.0, 0.5], [0.0, 0.0], [0.0, -0.5], [0.0, -0.9]],
                &[[0.5, 0.0]]
            )
            .is_none()
        );
    }

    #[test]
    fn the_right_ear_is_on_the_right_and_the_nose_is_up() {
        let [ear, nose] = flatten(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])[..] else {
            panic!()
        };
        assert!(ear[0] > 0.8 && nose[1] > 0.8);
    }
}
