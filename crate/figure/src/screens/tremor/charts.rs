//! What the figures of `tremor` share.

use rolandic_analysis::{Curve, Qualifiers};
use rolandic_common::text::capitalised;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Line, Width};
use crate::screens::titled;

const HEIGHT: f64 = 240.0;
/// After this many lines the colours repeat, and the lines are dashed.
const COLOURS: usize = 4;

pub fn figure(title: &str, of: &Qualifiers, width: Width, chart: Chart) -> Figure {
    Figure::new(titled(title, of), width, Body::Chart(chart)).height(HEIGHT)
}

pub fn time() -> Axis {
    Axis::new("Time", "s")
}

pub fn frequency() -> Axis {
    Axis::new("Frequency", "Hz")
}

/// One line for each of `curves`; none if there are none.
pub fn overlaid<'a>(
    curves: impl IntoIterator<Item = (&'a Qualifiers, &'a Curve)>,
    x: Axis,
    y: Axis,
) -> Option<Chart> {
    let curves: Vec<_> = curves.into_iter().collect();
    if curves.is_empty() {
        return None;
    }
    let mut chart = Chart::new(x, y);
    for (index, (of, curve)) in curves.iter().enumerate() {
        chart.line(Line {
            in_legend: curves.len() > 1,
            dashed: index >= COLOURS,
            ..Line::of(curve, capitalised(&of.words()), Ink::Series(index))
        });
    }
    Some(chart)
}

/// The same curve, with `change` applied to each value.
pub fn rescaled(curve: &Curve, change: impl Fn(f64) -> f64) -> Curve {
    Curve {
        x: curve.x.clone(),
        y: curve.y.iter().map(|&value| change(value)).collect(),
    }
}

pub fn highest(curve: &Curve) -> f64 {
    curve.y.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}
