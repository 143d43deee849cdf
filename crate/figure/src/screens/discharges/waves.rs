//! The EEG, the waves that match the template, and their average.

use rolandic_analysis::discharges::{
    DischargeResult, Episode, JudgeBy, Matching, Reference, WINDOW_S,
};
use rolandic_analysis::{ChannelCurve, Curve};
use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::{brief, capitalised, counted, significant};
use rolandic_signal::moments::{extent, quantile};

use super::{action, ink};
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{Axis, Body, Chart, Field, Figure, Ink, Layer, Line, ScalpMaps, Width};
use crate::screens::sources::{butterfly, electrodes};

const MOST_TRACES: usize = 32;
const MOST_LISTED: usize = 1000;
/// With more discharges, the traces show the episodes.
const MOST_ON_TRACES: usize = 5000;
/// The shade of a discharge reaches this far on either side.
const SHADE_S: f64 = 0.1;

/// Each with its correlation.
fn matches(matching: &Matching) -> impl Iterator<Item = (TraceSpan, f64)> {
    matching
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

pub fn span_of(episode: &Episode) -> TraceSpan {
    TraceSpan {
        run: episode.run,
        start_s: episode.span_s.start,
        end_s: episode.span_s.end,
        label: capitalised(&episode.words()),
    }
}

fn discharges(result: &DischargeResult) -> impl Iterator<Item = TraceSpan> {
    result.course.discharge_episodes().flat_map(|episode| {
        episode.times_s.iter().map(|at_s| TraceSpan {
            run: episode.run,
            start_s: at_s - SHADE_S,
            end_s: at_s + SHADE_S,
            label: "Discharge".into(),
        })
    })
}

/// Whether the discharges of the pattern are shaded, and not the matches.
fn shows_pattern(result: &DischargeResult) -> bool {
    result.settings.judge_by == JudgeBy::Power && result.doubt().is_none()
}

pub fn on_traces(result: &DischargeResult) -> Vec<TraceSpan> {
    if let Some(matching) = &result.matching
        && !shows_pattern(result)
    {
        return matches(matching).map(|(span, _)| span).collect();
    }
    if discharges(result).count() <= MOST_ON_TRACES {
        return discharges(result).collect();
    }
    result.course.discharge_episodes().map(span_of).collect()
}

/// A round distance between rows, at which nearly all of each trace stays clear of its neighbours.
fn row_height_uv(waves: &[&ChannelCurve]) -> f64 {
    let values = waves.iter().flat_map(|wave| &wave.curve.y);
    let sizes: Vec<f64> = values.map(|value| value.abs()).collect();
    let height = 1.6 * quantile(&sizes, 0.99).max(1e-9);
    significant(height, 1).parse().unwrap_or(1.0)
}

/// The curves one above the other, negative up, and the µV between them. The ECG comes last, upright and scaled to its row.
pub fn stacked(curves: &[ChannelCurve], ecg: Option<&ChannelCurve>, axis: Axis) -> (Chart, f64) {
    let step = curves.len().div_ceil(MOST_TRACES).max(1);
    let waves: Vec<&ChannelCurve> = curves.iter().step_by(step).rev().collect();
    let row_uv = row_height_uv(&waves);
    let mut rows = Vec::new();
    if let Some(ecg) = ecg {
        let (low, high) = extent(ecg.curve.y.iter().copied());
        rows.push((ecg, -high.max(-low).max(1e-9), Ink::Series(3)));
    }
    rows.extend(waves.into_iter().map(|wave| (wave, row_uv, Ink::Text)));
    let names = rows.iter().map(|(wave, ..)| wave.channel.clone()).collect();
    let mut chart = Chart::new(
        axis,
        Axis::categories(names).from(-1.0).to(rows.len() as f64),
    );
    for (row, (ChannelCurve { channel, curve }, scale_uv, ink)) in (0..).zip(rows) {
        let heights = curve
            .y
            .iter()
            .map(|value| f64::from(row) - value / scale_uv);
        let line = Line::new(channel, curve.x.clone(), heights.collect(), ink);
        chart.line(line.thin(0.8).unlisted());
    }
    (chart.stacked(row_uv), row_uv)
}

pub fn eeg(result: &DischargeResult, matching: &Matching) -> Figure {
    let (mut chart, row_uv) = stacked(&matching.eeg, matching.ecg.as_ref(), Axis::new("Time", "s"));
    let rows = chart.layers.len();
    let (shaded, spans): (&str, Vec<TraceSpan>) = if shows_pattern(result) {
        ("discharges", discharges(result).collect())
    } else {
        ("matches", matches(matching).map(|(span, _)| span).collect())
    };
    let (from_s, to_s) = extent(
        matching
            .eeg
            .iter()
            .flat_map(|wave| wave.curve.x.iter().copied()),
    );
    let mut marks = Vec::new();
    let mut middles_s = Vec::new();
    for span in spans {
        if span.run == matching.run && span.end_s > from_s && span.start_s < to_s {
            marks.push(Layer::Band {
                from: span.start_s,
                to: span.end_s,
            });
            middles_s.push(span.start_s.midpoint(span.end_s).clamp(from_s, to_s));
        }
    }
    let episode = result.course.episode_at(matching.run, matching.marked_s);
    let heights = vec![rows as f64 - 0.25; middles_s.len()];
    let dots = Line::new(
        capitalised(shaded),
        middles_s,
        heights,
        ink(episode.and_then(Episode::spread)),
    );
    marks.push(Layer::Whisker {
        x: matching.marked_s,
        low: -1.0,
        high: rows as f64,
        ink: Ink::Muted,
    });
    chart.layers.splice(0..0, marks);
    chart.layers.push(Layer::Dots(dots.unlisted()));

    let reference = match result.course.reference {
        Reference::AsRecorded => "As recorded",
        Reference::Longitudinal | Reference::Average => "Average reference",
    };
    let ecg = if matching.ecg.is_some() {
        " The ECG has its own scale."
    } else {
        ""
    };
    let caption = format!(
        "{reference}, negative up, {} µV between rows.{ecg} The {shaded} are shaded and dotted, and the line is the marked wave. Click another to mark it.",
        brief(row_uv)
    );
    let run = (matching.run + 1).to_string();
    Figure::new(
        format!("EEG with the {shaded}"),
        Width::Full,
        Body::Chart(chart),
    )
    .height(70.0 + 15.0 * rows.max(12) as f64)
    .caption(caption)
    .picking("near_s", &[("template_s", "off"), ("template_run", &run)])
}

pub fn correlation(result: &DischargeResult, matching: &Matching) -> Figure {
    let mut chart = Chart::new(
        Axis::new("Time", "s"),
        Axis::new("Correlation", "").from(0.0).to(1.05),
    );
    for along in &matching.correlations {
        let line = Line::of(&along.curve, "Correlation", Ink::Series(along.run));
        chart.line(line.thin(0.6).unlisted());
    }
    for (run, matches) in matching.matches.iter().enumerate() {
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

pub fn intervals(result: &DischargeResult, matching: &Matching) -> Figure {
    let mut chart = Chart::new(Axis::new("Time", "s"), Axis::new("Interval", "s").from(0.0));
    let episode = result.course.episode_at(matching.run, matching.marked_s);
    if let Some(episode) = episode.filter(|_| shows_pattern(result)) {
        let pairs = episode
            .times_s
            .windows(2)
            .map(|pair| (pair[1], pair[1] - pair[0]));
        let near: Curve = pairs
            .filter(|(at_s, _)| matching.part_s.is_none_or(|part_s| part_s.holds(*at_s)))
            .collect();
        chart.layers.push(Layer::Dots(
            Line::of(&near, "Interval", ink(episode.spread())).unlisted(),
        ));
        let figure = Figure::new("Intervals", Width::Half, Body::Chart(chart));
        return figure
            .height(205.0)
            .caption("Between the discharges of the episode with the marked wave.");
    }
    for along in &matching.rhythm.intervals {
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

pub fn average(result: &DischargeResult, matching: &Matching) -> Vec<Figure> {
    let waves = &matching.average;
    if waves.is_empty() {
        return Vec::new();
    }
    let axis = || Axis::new("Time", "ms");
    let map = match Field::new(&result.cap, waves, true) {
        Ok(field) => Body::Maps(ScalpMaps::new(field, vec![0.0], axis(), Axis::potential())),
        Err(_) if result.course.reference == Reference::AsRecorded => {
            Body::Notice("A bipolar recording has no map.".into())
        }
        Err(notice) => Body::Notice(notice),
    };
    let chart = butterfly(waves, axis(), Ink::Series(0));
    let title = if result.doubt().is_none() {
        "Average discharge"
    } else {
        "Average of the matches"
    };
    let caption = format!(
        "Of {}. Point at a time to map it.",
        counted(matching.averaged, "wave")
    );
    let mut figures = vec![
        Figure::new(title, Width::Third, Body::Chart(chart))
            .height(320.0)
            .caption(caption)
            .moving_cursor(),
        Figure::new("Scalp map", Width::Third, map).height(320.0),
    ];
    // On paper, the average of what is no pattern would pass for a discharge.
    for figure in &mut figures {
        figure.is_essential = result.doubt().is_none();
    }
    figures.extend(electrodes(&result.cap, waves, Width::Third));
    figures
}

pub fn list(result: &DischargeResult, matching: &Matching) -> Panel {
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
    for (span, score) in matches(matching).take(MOST_LISTED) {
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
