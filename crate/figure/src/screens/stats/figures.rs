//! The figures of one test.

use rolandic_analysis::stats::{CutOff, Group, Part, RocCurve, StatsSettings, Test};
use rolandic_common::text::brief;
use rolandic_signal::distributions::normal_tail;
use rolandic_signal::moments::extent;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Marker, Width};
use crate::screens::titled;

/// In units of the distance between two groups.
const BOX_HALF_WIDTH: f64 = 0.22;
const DOTS_WIDTH: f64 = 0.3;
/// In heights of the box (Tukey 1977).
const WHISKER_REACH: f64 = 1.5;
const BOXES_CAPTION: &str = "Each case, with the median, the quartiles, and whiskers to the last case within 1.5 times the box.";

pub fn of_part(part: &Part, settings: &StatsSettings) -> Vec<Figure> {
    let figure = |title: &str, chart: Chart| {
        Figure::new(titled(title, &part.of), Width::Half, Body::Chart(chart)).height(340.0)
    };
    let value = settings.value.as_str();
    let groups: Vec<&Group> = part.groups.iter().collect();
    match (settings.test, &groups[..]) {
        (Test::Kendall, &[y, x]) => return vec![figure("Scatter plot", scatter(y, x))],
        (Test::Wilcoxon, &[later, earlier]) => {
            let label = if settings.takes_two_columns() {
                "Value"
            } else {
                value
            };
            let chart = pairs(earlier, later, label);
            return vec![figure("Pairs", chart).caption(BOXES_CAPTION)];
        }
        _ => {}
    }

    let mut figures = Vec::new();
    if let Some(roc) = part.answer.as_ref().and_then(|answer| answer.roc.as_ref()) {
        figures.push(figure("ROC curve", roc_curve(roc)));
        figures.push(
            figure("Cut-off", shares_by_cut_off(roc, value))
                .picking("cut_off", &[])
                .caption("Click to move the cut-off."),
        );
    }
    let mut cases = side_by_side(&groups, value);
    add_boxes(&mut cases, &groups);
    figures.push(figure("Cases", cases).caption(BOXES_CAPTION));
    if settings.test == Test::Normality {
        let chart = against_normal(&groups, value);
        figures.push(figure("Against the normal curve", chart));
    }
    figures
}

/// Spreads the cases evenly over a group's width, in an order that has nothing to do with their values.
fn jitter(index: usize) -> f64 {
    const GOLDEN_SECTION: f64 = 0.618_034;
    DOTS_WIDTH * ((index as f64 * GOLDEN_SECTION).fract() - 0.5)
}

fn side_by_side(groups: &[&Group], value: &str) -> Chart {
    let names = groups.iter().map(|group| group.name.clone()).collect();
    Chart::new(Axis::categories(names), Axis::new(value, ""))
}

fn pairs(earlier: &Group, later: &Group, value: &str) -> Chart {
    let mut chart = side_by_side(&[earlier, later], value);
    for (index, (&from, &to)) in earlier.values.iter().zip(&later.values).enumerate() {
        let places = vec![jitter(index), 1.0 + jitter(index)];
        let line = Line::new("", places, vec![from, to], Ink::Muted);
        chart.line(line.thin(0.4).unlisted());
    }
    add_boxes(&mut chart, &[earlier, later]);
    chart
}

fn add_boxes(chart: &mut Chart, groups: &[&Group]) {
    for (index, group) in groups.iter().enumerate() {
        let ink = Ink::Series(index);
        let x = index as f64;
        let sides = vec![x - BOX_HALF_WIDTH, x + BOX_HALF_WIDTH];
        let (lower, upper) = group.quartiles;
        chart.layers.push(Layer::Ribbon {
            x: sides.clone(),
            low: vec![lower; 2],
            high: vec![upper; 2],
            ink,
        });

        let reach = WHISKER_REACH * (upper - lower);
        let is_near = |value: &f64| (lower - reach..=upper + reach).contains(value);
        let (lowest, highest) = extent(group.values.iter().copied().filter(is_near));
        for (low, high) in [(lowest, lower), (upper, highest)] {
            chart.layers.push(Layer::Whisker { x, low, high, ink });
        }
        chart.line(Line::new("", sides, vec![group.median; 2], Ink::Text).unlisted());

        let places = (0..group.values.len()).map(|case| x + jitter(case));
        let dots = Line::new(&group.name, places.collect(), group.values.clone(), ink);
        chart.layers.push(Layer::Dots(dots.thin(0.75).unlisted()));
    }
}

fn scatter(y: &Group, x: &Group) -> Chart {
    let (low, high) = extent(x.values.iter().copied());
    let room = 0.05 * (high - low);
    let mut chart = Chart::new(
        Axis::new(&x.name, "").from(low - room).to(high + room),
        Axis::new(&y.name, ""),
    );
    let dots = Line::new(&y.name, x.values.clone(), y.values.clone(), Ink::Series(0));
    chart.layers.push(Layer::Dots(dots.thin(0.75).unlisted()));
    chart
}

fn against_normal(groups: &[&Group], value: &str) -> Chart {
    let mut chart = Chart::new(
        Axis::new(value, ""),
        Axis::new("Share at or below", "").from(0.0).to(1.03),
    );
    for (index, group) in groups.iter().enumerate() {
        let ink = Ink::Series(index);
        let (x, y) = (-30..=30)
            .map(|tenths| f64::from(tenths) / 10.0)
            .map(|z| (group.mean + z * group.sd, normal_tail(-z)))
            .unzip();
        chart.line(Line::new("", x, y, ink).thin(0.8).unlisted());

        let mut values = group.values.clone();
        values.sort_by(f64::total_cmp);
        let shares = (1..=values.len())
            .map(|count| count as f64 / values.len() as f64)
            .collect();
        let dots = Line::new(&group.name, values, shares, ink);
        chart.layers.push(Layer::Dots(dots));
    }
    chart
}

fn share_axis(label: &str) -> Axis {
    Axis::new(label, "").from(-0.02).to(1.08)
}

fn roc_curve(roc: &RocCurve) -> Chart {
    let mut chart = Chart::new(
        share_axis("1 − specificity").to(1.02),
        share_axis("Sensitivity"),
    );
    let chance = Line::new("", vec![0.0, 1.0], vec![0.0, 1.0], Ink::Muted);
    chart.line(chance.thin(0.6).dashed().unlisted());

    let point = |cut_off: &CutOff| (1.0 - cut_off.specificity.value, cut_off.sensitivity.value);
    let (x, y) = roc.cut_offs.iter().map(point).chain([(0.0, 0.0)]).unzip();
    chart.line(Line::new("Sensitivity", x, y, Ink::Series(0)).unlisted());
    let marker = Marker::new(brief(roc.chosen.value), point(&roc.chosen), Ink::Series(1));
    chart.layers.push(Layer::Marker(marker));
    chart
}

fn shares_by_cut_off(roc: &RocCurve, value: &str) -> Chart {
    let mut chart = Chart::new(
        Axis::new(&format!("Cut-off of {value}"), ""),
        share_axis("Share"),
    );
    let mut add = |label: &str, ink: Ink, share: fn(&CutOff) -> f64| {
        let mut x = Vec::new();
        let mut y = Vec::new();
        for (at, cut_off) in roc.cut_offs.iter().enumerate() {
            // A share holds from the value before it up to its own.
            x.extend([roc.cut_offs[at.saturating_sub(1)].value, cut_off.value]);
            y.extend([share(cut_off); 2]);
        }
        chart.line(Line::new(label, x, y, ink));
        let marker = Marker::new("", (roc.chosen.value, share(&roc.chosen)), ink);
        chart.layers.push(Layer::Marker(marker));
    };
    add("Sensitivity", Ink::Series(0), |at| at.sensitivity.value);
    add("Specificity", Ink::Series(1), |at| at.specificity.value);
    chart
}
