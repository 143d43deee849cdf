//! The monitored lead over time, and its alerts.

use rolandic_analysis::Curve;
use rolandic_analysis::detection::{AlertKind, Monitoring};
use rolandic_common::text::{amount, brief, capitalised, significant};

use super::{level, msc_axis};
use crate::Presentation;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Width};

/// The rows of the waterfall lie this share of the baseline's amplitude apart.
const ROW_SHARE: f64 = 0.8;
/// In pixels: a row, and the axis and margins around all.
const ROW_HEIGHT: f64 = 24.0;
const FRAME_HEIGHT: f64 = 90.0;

pub fn add(monitoring: &Monitoring, screen: &mut Presentation) {
    screen
        .figures
        .extend(AlertKind::ALL.map(|kind| trend(monitoring, kind)));
    screen.figures.push(waterfall(monitoring));
    if monitoring.alerts.is_empty() {
        return;
    }
    let mut panel = Panel::new("Alerts", ["Alert", "From", "For"])
        .leading()
        .essential()
        .note(
            "A time is the end of its window, so an alert follows its cause by up to one window.",
        );
    for alert in &monitoring.alerts {
        let span = TraceSpan {
            run: alert.run,
            start_s: alert.start_in_run_s,
            end_s: alert.start_in_run_s + alert.duration_s,
            label: capitalised(alert.kind.words()),
        };
        let cells = [
            span.label.clone(),
            format!("{:.0} s", alert.start_s),
            amount(alert.duration_s, "s"),
        ];
        panel.row(cells, vec![Action::new("Show", Act::Show(span.clone()))]);
        screen.on_traces.push(span);
    }
    screen.panels.push(panel);
}

/// The quantity that one kind of alert watches.
fn trend(monitoring: &Monitoring, kind: AlertKind) -> Figure {
    let (trend, axis) = match kind {
        AlertKind::Lost => (&monitoring.msc, msc_axis()),
        AlertKind::Amplitude => (&monitoring.amplitude_uv, Axis::new("Amplitude", "uV")),
        AlertKind::Latency => (&monitoring.latency_ms, Axis::new("Latency", "ms")),
    };
    let title = format!("{} over time: {}", axis.label, monitoring.lead);
    let times_s = &monitoring.msc.course.x;
    let time = Axis {
        low: times_s.first().copied(),
        high: times_s.last().copied(),
        ..Axis::new("Time", "s")
    };
    let mut chart = Chart::new(time, axis);
    for alert in monitoring.alerts.iter().filter(|alert| alert.kind == kind) {
        chart.layers.push(Layer::Band {
            from: alert.start_s,
            to: alert.start_s + alert.duration_s,
        });
    }
    chart
        .layers
        .extend(trend.alert_level.map(|y| level(y, "Alert")));
    chart.line(
        Line::of(&trend.course, "Window", Ink::Series(0))
            .unlisted()
            .broken(),
    );
    Figure::new(title, Width::Third, Body::Chart(chart))
        .height(220.0)
        .essential()
}

/// The baseline on top, and the windows below it in order of time.
fn waterfall(monitoring: &Monitoring) -> Figure {
    let mut rows: Vec<(String, &Curve, Ink)> = vec![(
        "Baseline".into(),
        &monitoring.baseline_average,
        Ink::Series(0),
    )];
    for row in &monitoring.waterfall {
        let mut alerts = monitoring.alerts.iter();
        let is_alert = alerts
            .any(|alert| (alert.start_s..=alert.start_s + alert.duration_s).contains(&row.time_s));
        let (mark, ink) = if is_alert {
            ("Alert, ", Ink::Series(1))
        } else {
            ("", Ink::Text)
        };
        rows.push((format!("{mark}{:.0} s", row.time_s), &row.wave, ink));
    }
    // Rows count upward.
    rows.reverse();
    let row_uv = significant(ROW_SHARE * monitoring.amplitude_uv.baseline, 1)
        .parse()
        .unwrap_or(1.0);
    let count = rows.len() as f64;
    let names = rows.iter().map(|(name, ..)| name.clone()).collect();
    let mut chart = Chart::new(
        Axis::latency(),
        Axis::categories(names).from(-1.0).to(count),
    );
    chart.layers.push(Layer::Whisker {
        x: monitoring.latency_ms.baseline,
        low: -1.0,
        high: count,
        ink: Ink::Muted,
    });
    for (row, (name, wave, ink)) in (0..).map(f64::from).zip(rows) {
        let heights = wave.y.iter().map(|value| row - value / row_uv).collect();
        chart.line(
            Line::new(name, wave.x.clone(), heights, ink)
                .thin(1.0)
                .unlisted(),
        );
    }
    let title = format!("Waterfall of averages: {}", monitoring.lead);
    Figure::new(title, Width::Full, Body::Chart(chart.stacked(row_uv)))
        .height(FRAME_HEIGHT + ROW_HEIGHT * count)
        .caption(format!(
            "Negative up, {} µV between rows. The upright line is the baseline's latency.",
            brief(row_uv)
        ))
}
