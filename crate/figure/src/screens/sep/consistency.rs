//! The figures of 't Hart (2003).

use rolandic_analysis::Estimate;
use rolandic_analysis::sep::{
    AlphaFit, P4_UNIT, PAPER_P4, PAPER_P4_DIFFERENCE, RunResult, SepResult, SideResult,
};
use rolandic_common::text::{capitalised, rounded};
use rolandic_signal::moments::extent;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Width};
use crate::screens::titled;

pub fn figures(result: &SepResult) -> Vec<Figure> {
    let mut figures = Vec::from_iter(variance_over_time(result));
    let runs = result.sides.iter().flat_map(|side| &side.runs);
    figures.extend(runs.filter_map(histogram));
    figures.extend(cut_offs(result));
    figures
}

fn variance_over_time(result: &SepResult) -> Option<Figure> {
    let mut lines = Vec::new();
    for side in &result.sides {
        for (index, run) in side.runs.iter().enumerate() {
            if let Some(consistency) = &run.consistency {
                let label = capitalised(&run.of.words());
                lines.push(Line {
                    dashed: index > 0,
                    ..Line::of(&consistency.variance, label, super::ink(side))
                });
            }
        }
    }
    match &mut lines[..] {
        [] => return None,
        [only] => {
            only.label = "Variance".into();
            only.in_legend = false;
        }
        _ => {}
    }
    // The histograms follow two to a row.
    let width = if lines.len() % 2 == 1 {
        Width::Half
    } else {
        Width::Full
    };
    let mut chart = Chart::new(Axis::latency(), Axis::new("Variance", "uV^2").from(0.0));
    chart.layers.extend(lines.into_iter().map(Layer::Line));
    let figure = Figure::new("Variance across the scalp", width, Body::Chart(chart))
        .caption("A consistent SEP falls to nearly zero between its components.");
    Some(figure.moving_cursor())
}

fn histogram(run: &RunResult) -> Option<Figure> {
    let consistency = run.consistency.as_ref()?;
    let histogram = consistency.histogram.as_ref()?;
    let tallest = extent(histogram.y.iter().copied()).1;
    let mut chart = Chart::new(
        Axis::new("Variance", "uV^2").from(0.0),
        Axis::new("Samples", "").from(0.0).to(1.2 * tallest),
    );
    let bars = Line::of(histogram, "Samples", Ink::Muted).thin(0.35);
    chart
        .layers
        .push(Layer::Bars(bars.unlisted(), histogram.step()));

    let alpha = |name: &str, fit: &AlphaFit| {
        let label = format!("{name}, p4 = {}", rounded(fit.p4.value, P4_UNIT));
        Line::of(&fit.curve, label, Ink::Series(0))
    };
    if let Some(fit) = &consistency.gaussian {
        chart.line(Line::of(&fit.curve, "Gaussian", Ink::Series(1)));
    }
    if let Some(fit) = &consistency.alpha {
        chart.line(alpha("Alpha", fit));
    }
    if let Some(fit) = &consistency.rival {
        chart.line(alpha("Second alpha", fit).dashed());
    }
    let title = titled("Histogram of the variances", &run.of);
    Some(Figure::new(title, Width::Half, Body::Chart(chart)).caption(
        "The Gaussian gives p1 to p3 and the alpha function p4 and p5, each at its least squared error.",
    ))
}

/// One bar for each named value, and a line at each of `references`.
fn bars(name: &str, values: &[(String, Estimate)], references: &[f64]) -> Body {
    let names = values.iter().map(|(name, _)| name.clone()).collect();
    let mut chart = Chart::new(Axis::categories(names), Axis::new(name, P4_UNIT));
    let places: Vec<f64> = (0..values.len()).map(|index| index as f64).collect();
    let heights = values.iter().map(|(_, p4)| p4.value).collect();
    let line = Line::new(name, places.clone(), heights, Ink::Series(0));
    chart
        .layers
        .push(Layer::Bars(line.thin(0.4).unlisted(), 0.4));
    for ((_, p4), x) in values.iter().zip(places) {
        if let Some((low, high)) = p4.interval {
            let ink = Ink::Text;
            chart.layers.push(Layer::Whisker { x, low, high, ink });
        }
    }
    for &y in references {
        let label = format!("Paper's reference, {}", rounded(y, ""));
        chart.layers.push(Layer::Level { y, label });
    }
    Body::Chart(chart)
}

/// p4 of each hand and their difference. The paper's two cut-offs are drawn only under its own protocol.
fn cut_offs(result: &SepResult) -> Vec<Figure> {
    let named = |side: &SideResult| {
        let name = capitalised(side.of.condition.as_deref().unwrap_or("p4"));
        Some((name, side.parameters.p4?))
    };
    let hands: Vec<(String, Estimate)> = result.sides.iter().filter_map(named).collect();
    if hands.is_empty() || (hands.len() == 1 && !result.follows_paper) {
        return Vec::new();
    }

    let (references, caption): (&[f64], _) = if result.follows_paper {
        (
            &[PAPER_P4],
            "Whiskers are 95% bootstrap intervals. The line parted the hemispheres of four patients with corticobasal degeneration (sensitivity and specificity 0.75), but half the paper's healthy hands lie below it. It is no limit of normal.",
        )
    } else {
        (&[], "Whiskers are 95% bootstrap intervals.")
    };
    let body = bars("p4", &hands, references);
    let mut figures = vec![Figure::new("p4 of each hand", Width::Half, body).caption(caption)];

    if let Some(difference) = result
        .comparison
        .as_ref()
        .and_then(|both| both.p4_difference)
    {
        let (references, caption): (&[f64], _) = if result.follows_paper {
            (
                &[-PAPER_P4_DIFFERENCE, PAPER_P4_DIFFERENCE],
                "The lines parted those four patients from five with other parkinsonism (sensitivity 0.75, specificity 0.8). The paper itself calls the clinical value questionable.",
            )
        } else {
            (
                &[],
                "The paper's cut-offs are not drawn: they hold only for its filter, window and bins, on about 128 channels at 1,000 Hz.",
            )
        };
        let name = "Right − left";
        let body = bars(name, &[(name.into(), difference.into())], references);
        figures.push(Figure::new("p4 between the hands", Width::Half, body).caption(caption));
    }
    figures
}
