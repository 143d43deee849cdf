//! Why a component may not come from the brain. These are proposals, which the user can overrule.

use rolandic_head::Point;
use rolandic_signal::moments::mean;
use rolandic_signal::spectrum::Spectrum;

/// Whether blinks and sideways glances, which fall off steeply behind the eyes, explain nearly all of a map.
pub fn is_ocular(map: &[f64], directions: &[Option<Point>]) -> bool {
    let (map, directions): (Vec<f64>, Vec<Point>) = map
        .iter()
        .zip(directions)
        .filter_map(|(&value, &at)| Some((value, at?)))
        .unzip();
    let centred = |values: Vec<f64>| {
        values
            .iter()
            .map(|value| value - mean(&values))
            .collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let map = centred(map);
    let explained = |pattern: &dyn Fn(&Point) -> f64| {
        let pattern = centred(directions.iter().map(pattern).collect());
        dot(&map, &pattern).powi(2) / dot(&map, &map) / dot(&pattern, &pattern)
    };
    let vertical =
        [2.5, 4.0, 7.0].map(|steepness| explained(&|[_, y, z]| (steepness * (y - 0.3 * z)).exp()));
    let sideways = explained(&|[x, y, z]| x * (1.8 * (y - z)).exp());
    map.len() >= 8 && vertical.iter().any(|vertical| vertical + sideways > 0.88)
}

/// `locked` is the share of the component's variance that repeats with the discharge.
pub fn reason(
    map: &[f64],
    directions: &[Option<Point>],
    spectrum: &Spectrum,
    locked: f64,
) -> Option<&'static str> {
    let total = spectrum.power(0.0, 1e9);
    let mains = [50.0, 60.0].map(|hz| spectrum.power(hz - 3.0, hz + 3.0));
    if mains.iter().any(|&power| power > 0.5 * total) {
        Some("mains: most of its power is at 50 or 60 Hz")
    } else if spectrum.power(20.0, 1e9) - mains[0] - mains[1] > 0.5 * total {
        Some("muscle: most of its power is above 20 Hz")
    } else if locked < 0.3 && is_ocular(map, directions) {
        Some("eye: its map is that of the eyes, and it does not follow the discharge")
    } else {
        None
    }
}
