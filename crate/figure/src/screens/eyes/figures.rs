//! The gaze with its target, the main sequence, and the latencies.

use rolandic_analysis::Curve;
use rolandic_analysis::eyes::{Direction, EyeResult, Page, Trace, Trial};
use rolandic_common::text::capitalised;
use rolandic_signal::moments::extent;
use rolandic_signal::peaks::largest;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Width};

const MOST_DOTS: usize = 1500;
/// A direction in which the eye hardly moves is shown over at least this many degrees, so that its noise stays small.
const LEAST_SPAN_DEG: f64 = 10.0;

fn ink(direction: Direction) -> Ink {
    match direction {
        Direction::Right => Ink::Series(0),
        Direction::Left => Ink::Series(1),
        Direction::Up => Ink::Series(2),
        Direction::Down => Ink::Series(3),
    }
}

fn row(trace: &Trace) -> Chart {
    let label = format!("{}, {}", capitalised(trace.axis), trace.channel);
    let mut y = Axis::new(&label, &trace.unit.replace("deg", "°"));
    let (low, high) = extent(trace.gaze.y.iter().chain(&trace.target.y).copied());
    if trace.unit == "deg" && high >= low && high - low < LEAST_SPAN_DEG {
        y = y
            .from((low + high - LEAST_SPAN_DEG) / 2.0)
            .to((low + high + LEAST_SPAN_DEG) / 2.0);
    }
    let mut chart = Chart::new(Axis::new("Time", "s"), y);
    if !trace.target.x.is_empty() {
        chart.line(
            Line::of(&trace.target, format!("Target, {}", trace.axis), Ink::Muted)
                .thin(0.7)
                .broken(),
        );
    }
    chart.line(
        Line::of(&trace.gaze, &trace.channel, Ink::Series(0))
            .thin(1.0)
            .broken(),
    );
    chart
}

fn rows(page: &Page, rows: Vec<Chart>) -> Chart {
    let x = Axis::new("Time", "s")
        .from(page.span_s.start)
        .to(page.span_s.end);
    let mut units: Vec<String> = page
        .traces
        .iter()
        .map(|trace| trace.unit.replace("deg", "°"))
        .collect();
    units.dedup();
    let mut chart = Chart::of_rows(x, rows);
    chart.y = Axis::new("Gaze", &units.join("; "));
    chart
}

pub fn page(result: &EyeResult) -> Figure {
    let page = &result.page;
    let mut charts: Vec<Chart> = page.traces.iter().map(row).collect();
    for (chart, trace) in charts.iter_mut().zip(&page.traces) {
        let gaze = &trace.gaze;
        let starts_s = result.saccades.iter().map(|saccade| saccade.span_s.start);
        let on_gaze = |time_s: f64| {
            let at = largest(0..gaze.x.len(), |at| -(gaze.x[at] - time_s).abs());
            (time_s, at.map_or(f64::NAN, |at| gaze.y[at]))
        };
        let starts: Curve = starts_s
            .filter(|&time_s| page.span_s.holds(time_s))
            .map(on_gaze)
            .collect();
        chart
            .layers
            .push(Layer::Dots(Line::of(&starts, "Saccade", Ink::Series(1))));
        let blinks_s = result
            .blinks_s
            .iter()
            .flatten()
            .filter(|blink_s| blink_s.overlaps(&page.span_s));
        chart.layers.extend(blinks_s.map(|blink_s| Layer::Band {
            from: blink_s.start,
            to: blink_s.end,
        }));
    }
    let mut caption =
        String::from("A dot marks the start of each saccade, and blinks are shaded and cut out.");
    if page.traces.iter().any(|trace| !trace.target.x.is_empty()) {
        caption += " The target is grey.";
    }
    if result.is_calibrated {
        caption += " Right and up are positive.";
    }
    Figure::new("Gaze", Width::Full, Body::Chart(rows(page, charts)))
        .height(60.0 + 110.0 * page.traces.len() as f64)
        .caption(caption)
}

/// None if one page shows all.
pub fn whole(result: &EyeResult) -> Option<Figure> {
    let whole = &result.whole;
    if whole.span_s == result.page.span_s {
        return None;
    }
    let mut charts: Vec<Chart> = whole.traces.iter().map(row).collect();
    for chart in &mut charts {
        chart.layers.push(Layer::Band {
            from: result.page.span_s.start,
            to: result.page.span_s.end,
        });
    }
    let figure = Figure::new(
        "The whole examination",
        Width::Full,
        Body::Chart(rows(whole, charts)),
    )
    .height(60.0 + 70.0 * whole.traces.len() as f64)
    .caption("The ten seconds above are shaded. Click to see others.")
    .picking("shown_s", &[]);
    Some(figure)
}

fn dots(points: impl Iterator<Item = (f64, f64)> + Clone, label: &str, ink: Ink) -> Option<Layer> {
    let step = points.clone().count().div_ceil(MOST_DOTS).max(1);
    let points: Curve = points.step_by(step).collect();
    (!points.x.is_empty()).then(|| Layer::Dots(Line::of(&points, label, ink).thin(0.7)))
}

pub fn main_sequence(result: &EyeResult) -> Option<Figure> {
    let mut chart = Chart::new(
        Axis::new("Amplitude", "°").from(0.0),
        Axis::new("Peak velocity", "°/s").from(0.0),
    );
    for &direction in Direction::ALL {
        let own = result
            .saccades
            .iter()
            .filter(|saccade| saccade.direction == Some(direction));
        let points = own.filter_map(|saccade| saccade.amplitude_deg.zip(saccade.peak_velocity));
        chart
            .layers
            .extend(dots(points, &capitalised(direction.word()), ink(direction)));
    }
    if chart.layers.is_empty() {
        return None;
    }
    let widest_deg = 1.05
        * extent(
            result
                .saccades
                .iter()
                .filter_map(|saccade| saccade.amplitude_deg),
        )
        .1;
    chart.x = chart.x.to(widest_deg);
    let caption = match result.main_sequence {
        Some(fit) => {
            let amplitudes_deg = (0..=50).map(|step| widest_deg * f64::from(step) / 50.0);
            let curve: Curve = amplitudes_deg.map(|amplitude_deg| (amplitude_deg, fit.at(amplitude_deg))).collect();
            chart.layers.insert(0, Layer::Line(Line::of(&curve, "Fit", Ink::Muted)));
            format!("All saccades. The curve rises to {:.0}°/s, and reaches 63% of that at {:.1}°.", fit.plateau, fit.constant_deg)
        }
        None => "All saccades. They are too few, too alike or too small to show where their speed levels off.".into(),
    };
    Some(Figure::new("Main sequence", Width::Half, Body::Chart(chart)).caption(caption))
}

pub fn latencies(result: &EyeResult) -> Option<Figure> {
    let mut chart = Chart::new(
        Axis::new("Time of the step", "s"),
        Axis::new("Latency", "ms").from(0.0),
    );
    let point = |trial: &Trial| Some((trial.time_s, trial.answer.as_ref()?.latency_ms));
    for &direction in Direction::ALL {
        let own = result
            .trials
            .iter()
            .filter(|trial| trial.direction == direction && trial.prosaccade().is_some());
        chart.layers.extend(dots(
            own.filter_map(point),
            &capitalised(direction.word()),
            ink(direction),
        ));
    }
    let anti = result.trials.iter().filter(|trial| trial.is_anti);
    chart
        .layers
        .extend(dots(anti.filter_map(point), "Antisaccade task", Ink::Muted));
    if chart.layers.is_empty() {
        return None;
    }
    let (first_s, last_s) = extent(result.trials.iter().map(|trial| trial.time_s));
    chart.x = chart.x.from(first_s - 2.0).to(last_s + 2.0);
    let figure = Figure::new("Latencies", Width::Half, Body::Chart(chart))
        .caption("Of the first saccade after each step. Click to see the gaze from there on.")
        .picking("shown_s", &[]);
    Some(figure)
}
