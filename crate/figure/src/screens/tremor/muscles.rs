//! The figures of the EMG.

use rolandic_analysis::Curve;
use rolandic_analysis::tremor::{Limb, Muscle};
use rolandic_signal::moments::extent;

use super::Shown;
use super::charts::{figure, frequency, highest, in_turn, overlaid, rescaled, time};
use crate::plot::{Axis, Chart, Figure, Ink, Layer, Line, Width};

const STRIP_HEIGHT: f64 = 150.0;

/// Two seconds of each muscle.
pub fn strips(one: &Shown) -> Vec<Figure> {
    one.limb
        .muscles
        .iter()
        .map(|muscle| strip(muscle, one.ink))
        .collect()
}

fn strip(muscle: &Muscle, ink: Ink) -> Figure {
    let detail = &muscle.trace.detail;
    let (start_s, end_s) = extent(detail.x.iter().copied());
    let mut chart = Chart::new(time(), Axis::new("EMG", &muscle.unit));
    for burst in muscle.bursts().iter().flat_map(|bursts| &bursts.spans_s) {
        if (start_s - 1.0..end_s).contains(&burst.start) {
            chart.layers.push(Layer::Band {
                from: burst.start,
                to: burst.end,
            });
        }
    }
    chart.line(Line::of(detail, "EMG", ink).thin(1.0).unlisted());
    figure("EMG and its bursts", &muscle.of.words(), Width::Full, chart).height(STRIP_HEIGHT)
}

/// One line for each muscle that has the `curve`.
fn of_each(limb: &Limb, curve: fn(&Muscle) -> Option<Curve>, x: Axis, y: Axis) -> Option<Chart> {
    let curves = limb
        .muscles
        .iter()
        .filter_map(|muscle| Some((muscle.name.clone(), curve(muscle)?)));
    overlaid(&in_turn(curves), x, y)
}

fn spectra(limb: &Limb) -> Option<Chart> {
    let relative = |muscle: &Muscle| {
        let curve = &muscle.rhythm.as_ref()?.curve;
        let top = highest(curve);
        Some(rescaled(curve, |density| density / top))
    };
    of_each(
        limb,
        relative,
        frequency(),
        Axis::new("Share of the peak", "").from(0.0),
    )
}

fn coherences(limb: &Limb) -> Option<Chart> {
    let curve = |muscle: &Muscle| Some(muscle.coherence.as_ref()?.curve.clone());
    let mut chart = of_each(
        limb,
        curve,
        frequency(),
        Axis::new("Coherence", "").from(0.0).to(1.0),
    )?;
    let first = limb
        .muscles
        .iter()
        .find_map(|muscle| muscle.coherence.as_ref())?;
    chart.layers.push(Layer::Level {
        y: first.limit,
        label: "95% limit".into(),
    });
    Some(chart)
}

fn correlations(limb: &Limb) -> Option<Chart> {
    let curve = |muscle: &Muscle| Some(muscle.correlation.as_ref()?.curve.clone());
    of_each(
        limb,
        curve,
        Axis::new("Lag of the sensor", "s"),
        Axis::new("Correlation", ""),
    )
}

pub fn details(one: &Shown) -> Vec<Figure> {
    let limb = one.limb;
    let medians = of_each(
        limb,
        |muscle| Some(muscle.median_course.clone()),
        time(),
        frequency(),
    );
    let charts = [
        ("Spectrum of the rectified EMG", spectra(limb)),
        ("Coherence with the sensor", coherences(limb)),
        ("Correlation with the sensor", correlations(limb)),
        ("Median frequency of the EMG", medians),
    ];
    charts
        .into_iter()
        .filter_map(|(title, chart)| Some(figure(title, &one.name, Width::Half, chart?)))
        .collect()
}
