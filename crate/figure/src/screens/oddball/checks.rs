//! The figures by which a reader checks the averages.

use std::collections::BTreeMap;

use rolandic_analysis::oddball::{Condition, Part};
use rolandic_common::text::capitalised;
use rolandic_signal::moments::quantile;

use super::potentials;
use crate::plot::{Axis, Body, Chart, Figure, Image, Ink, Layer, Line, Width};
use crate::screens::titled;

/// The colours span this share of the single trials' samples, so that a few large ones do not wash out the rest.
const COLOURED_SHARE: f64 = 0.98;
/// The width of a bar of reaction times.
const BIN_MS: f64 = 50.0;

pub fn single_trials(condition: &Condition) -> Option<Figure> {
    let averages = condition.averages.as_ref()?;
    let trials = &averages.detail.single_trials;
    let presses = &averages.detail.presses;
    let first = &trials.first()?.wave;

    let samples = trials.iter().flat_map(|trial| &trial.wave.y);
    let sizes_uv: Vec<f64> = samples.map(|value| value.abs()).collect();
    let reach_uv = quantile(&sizes_uv, COLOURED_SHARE).max(1e-9);
    let ranks: Vec<f64> = trials.iter().map(|trial| trial.rank as f64).collect();
    let column = |at: usize| trials.iter().map(|trial| trial.wave.y[at]).collect();
    let image = Image {
        x: first.x.clone(),
        cell: (
            first.step(),
            ranks.get(1).map_or(1.0, |second| second - ranks[0]),
        ),
        y: ranks,
        values: (0..first.x.len()).map(column).collect(),
        quantity: Axis::potential().from(-reach_uv).to(reach_uv),
    };

    let has_presses = !presses.x.is_empty();
    let order = if has_presses {
        "Target, by reaction time"
    } else {
        "Target, in order"
    };
    let time = Axis::latency().from(*first.x.first()?).to(*first.x.last()?);
    let mut chart = Chart::new(time, Axis::new(order, ""));
    chart.layers.push(Layer::Image(image));
    if has_presses {
        chart.line(Line::of(presses, "Press", Ink::Text));
    }
    let of = condition.of.channel(&averages.leading().channel);
    Some(Figure::new(
        titled("Single trials", &of),
        Width::Half,
        Body::Chart(chart),
    ))
}

pub fn repeats(condition: &Condition) -> Option<Figure> {
    let repeats = &condition.averages.as_ref()?.detail.repeats;
    if repeats.len() < 2 {
        return None;
    }
    let mut chart = potentials();
    for (index, (part, wave)) in repeats.iter().enumerate() {
        let label = match part {
            Part::Run(run) => format!("Run {}", run + 1),
            Part::FirstHalf => "First half".into(),
            Part::SecondHalf => "Second half".into(),
        };
        chart.line(Line::of(wave, label, Ink::Series(index)));
    }
    let title = titled("Does it repeat?", &condition.of);
    Some(Figure::new(title, Width::Half, Body::Chart(chart)).moving_cursor())
}

/// The middle and the count of each bin that holds any.
fn histogram(times_ms: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut counts = BTreeMap::new();
    for time_ms in times_ms {
        // A time on an edge belongs to the later bin, whatever its rounding.
        let bin = (time_ms / BIN_MS + 1e-9).floor() as i64;
        *counts.entry(bin).or_insert(0.0) += 1.0;
    }
    counts
        .into_iter()
        .map(|(bin, count)| ((bin as f64 + 0.5) * BIN_MS, count))
        .unzip()
}

pub fn reaction_times(conditions: &[Condition]) -> Option<Figure> {
    let mut chart = Chart::new(
        Axis::new("Reaction time", "ms"),
        Axis::new("Targets", "").from(0.0),
    );
    for (index, condition) in conditions.iter().enumerate() {
        let (x, y) = histogram(&condition.performance.reaction_times_ms);
        if x.is_empty() {
            continue;
        }
        let label = condition
            .of
            .condition
            .as_deref()
            .map_or("Targets".into(), capitalised);
        let mut line = Line::new(label, x, y, Ink::Series(index)).thin(0.55);
        line.in_legend = conditions.len() > 1;
        chart.layers.push(Layer::Bars(line, BIN_MS));
    }
    if chart.layers.is_empty() {
        return None;
    }
    Some(Figure::new(
        "Reaction times",
        Width::Half,
        Body::Chart(chart),
    ))
}

pub fn corrections(condition: &Condition) -> Vec<Figure> {
    let Some(averages) = &condition.averages else {
        return Vec::new();
    };
    let mut figures = Vec::new();
    for before in &averages.uncorrected {
        let mut chart = potentials();
        chart.line(Line::of(&before.curve, "Before", Ink::Series(1)));
        if let Some(after) = averages
            .channels
            .iter()
            .find(|own| own.channel == before.channel)
        {
            chart.line(Line::of(&after.target, "After", Ink::Series(0)));
        }
        let title = titled("Eye correction", &condition.of.channel(&before.channel));
        figures.push(Figure::new(title, Width::Half, Body::Chart(chart)).height(220.0));
    }
    figures
}
