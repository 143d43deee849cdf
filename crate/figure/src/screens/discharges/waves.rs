//! The EEG, the waves that match the template, and their average.

use rolandic_analysis::ChannelCurve;
use rolandic_analysis::discharges::{DischargeResult, WINDOW_S};
use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::{brief, counted, significant};
use rolandic_signal::moments::{extent, quantile};

use super::action;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{Axis, Body, Chart, Field, Figure, Ink, Layer, Line, ScalpMaps, Width};
use crate::screens::sources::{butterfly, electrodes};

const MOST_TRACES: usize = 32;
const MOST_LISTED: usize = 1000;

/// Each with its correlation.
pub fn matches(result: &DischargeResult) -> impl Iterator<Item = (TraceSpan, f64)> {
    result
        .matches
        .iter()
        .enumerate()
        .flat_map(|(run, matches)| {
            matches.x.iter().zip(&matches.y).map(move |(at_s, &score)| {
                let span = TraceSpan {
                    run,
                    start_s: at_s - WINDOW_S / 2.0,
                    end_s: at_s + WINDOW_S / 2.0,
                    label: "Match".into(),
                };
                (span, score)
            })
        })
}

/// A round distance between rows, at which nearly all of each trace stays clear of its neighbours.
fn row_height_uv(waves: &[&ChannelCurve]) -> f64 {
    let values = waves.iter().flat_map(|wave| &wave.curve.y);
    let sizes: Vec<f64> = values.map(|value| value.abs()).collect();
    let height = 1.6 * quantile(&sizes, 0.99).max(1e-9);
    significant(height, 1).parse().unwrap_or(1.0)
}

/// The channels one above the other, negative up.
pub fn eeg(result: &DischargeResult) -> Figure {
    let settings = &result.settings;
    let step = result.eeg.len().div_ceil(MOST_TRACES).max(1);
    let waves: Vec<&ChannelCurve> = result.eeg.iter().step_by(step).rev().collect();
    let row_uv = row_height_uv(&waves);
    let names = waves.iter().map(|wave| wave.channel.clone()).collect();
    let top = waves.len() as f64;
    let mut chart = Chart::new(
        Axis::new("Time", "s"),
        Axis::categories(names).from(-1.0).to(top),
    );
    let (from_s, to_s) = extent(waves.iter().flat_map(|wave| wave.curve.x.iter().copied()));
    for (span, _) in matches(result) {
        let is_of_run = span.run + 1 == settings.template_run as usize;
        if is_of_run && span.end_s > from_s && span.start_s < to_s {
            chart.layers.push(Layer::Band {
                from: span.start_s,
                to: span.end_s,
            });
        }
    }
    chart
        .layers
        .extend(settings.template_s.map(|x| Layer::Whisker {
            x,
            low: -1.0,
            high: top,
            ink: Ink::Series(1),
        }));
    for (row, ChannelCurve { channel, curve }) in (0..).zip(waves.iter().copied()) {
        let heights = curve.y.iter().map(|value| f64::from(row) - value / row_uv);
        let line = Line::new(channel, curve.x.clone(), heights.collect(), Ink::Text);
        chart.line(line.thin(0.8).unlisted());
    }
    let caption = format!(
        "Average reference, negative up, {} µV between rows. Matches are shaded, and the line is the marked discharge. Click another to mark it.",
        brief(row_uv)
    );
    let run = settings.template_run.to_string();
    Figure::new(
        "EEG with the matches",
        Width::Full,
        Body::Chart(chart.stacked(row_uv)),
    )
    .height(70.0 + 15.0 * waves.len().max(12) as f64)
    .caption(caption)
    .picking("near_s", &[("template_s", "off"), ("template_run", &run)])
}

pub fn correlation(result: &DischargeResult) -> Figure {
    let mut chart = Chart::new(
        Axis::new("Time", "s"),
        Axis::new("Correlation", "").from(0.0).to(1.05),
    );
    for along in &result.correlations {
        let line = Line::of(&along.curve, "Correlation", Ink::Series(along.run));
        chart.line(line.thin(0.6).unlisted());
    }
    for (run, matches) in result.matches.iter().enumerate() {
        let dots = Line::of(matches, "Match", Ink::Series(run));
        chart.layers.push(Layer::Dots(dots.unlisted()));
    }
    chart.layers.push(Layer::Level {
        y: result.settings.threshold,
        label: String::new(),
    });
    Figure::new(
        "Correlation with the template",
        Width::Half,
        Body::Chart(chart),
    )
    .height(205.0)
    .caption("Dots are the matches, above the dashed threshold.")
}

pub fn intervals(result: &DischargeResult) -> Figure {
    let mut chart = Chart::new(Axis::new("Time", "s"), Axis::new("Interval", "s").from(0.0));
    for along in &result.rhythm.intervals {
        let dots = Line::of(&along.curve, "Interval", Ink::Series(along.run));
        chart.layers.push(Layer::Dots(dots.unlisted()));
    }
    let loose = result
        .settings
        .periodic_threshold
        .min(result.settings.threshold);
    Figure::new("Intervals", Width::Half, Body::Chart(chart))
        .height(205.0)
        .caption(format!(
            "Between waves that correlate above {}, since the strict threshold misses some.",
            brief(loose)
        ))
}

pub fn average(result: &DischargeResult) -> Vec<Figure> {
    let waves = &result.average;
    if waves.is_empty() {
        return Vec::new();
    }
    let axis = || Axis::new("Time", "ms");
    let map = match Field::new(&result.cap, waves, true) {
        Ok(field) => Body::Maps(ScalpMaps::new(field, vec![0.0], axis(), Axis::potential())),
        Err(notice) => Body::Notice(notice),
    };
    let chart = butterfly(waves, axis(), Ink::Series(0));
    let mut figures = vec![
        Figure::new("Average discharge", Width::Third, Body::Chart(chart))
            .height(320.0)
            .caption("Point at a time to map it.")
            .moving_cursor(),
        Figure::new("Scalp map", Width::Third, map).height(320.0),
    ];
    figures.extend(electrodes(&result.cap, waves, Width::Third));
    figures
}

pub fn list(result: &DischargeResult) -> Panel {
    let settings = &result.settings;
    let mut panel = Panel::new("Matches", ["Time", "Correlation", "Run"]);
    for (index, Span { time, run }) in settings.removed_s.iter().enumerate() {
        let cells = [
            format!("{:.2} s", time.start.midpoint(time.end)),
            "Removed".into(),
            run.unwrap_or(1).to_string(),
        ];
        let restore = action("Put back", settings, |settings| {
            settings.removed_s.remove(index);
        });
        panel.row(cells, vec![restore]);
    }
    for (span, score) in matches(result).take(MOST_LISTED) {
        let at_s = span.start_s.midpoint(span.end_s);
        // A span that reads well, holds this match even if it moves a little, and holds no neighbour.
        let rounded_s = (10.0 * at_s).round() / 10.0;
        let around = Span {
            time: Interval::new(rounded_s - WINDOW_S / 4.0, rounded_s + WINDOW_S / 4.0),
            run: Some(span.run as u32 + 1),
        };
        let cells = [
            format!("{at_s:.2} s"),
            format!("{score:.3}"),
            (span.run + 1).to_string(),
        ];
        let actions = vec![
            Action::new("Show", Act::Show(span)),
            action("Remove", settings, |settings| {
                settings.removed_s.push(around)
            }),
        ];
        panel.row(cells, actions);
    }
    let most = counted(settings.most_matches as usize, "wave");
    panel.hint(format!("ICA takes the best {most}."))
}
