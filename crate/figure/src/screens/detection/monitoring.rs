//! The monitored lead over time, and its alerts.

use rolandic_analysis::detection::{AlertKind, Monitoring};
use rolandic_common::text::{amount, capitalised};

use super::{level, msc_axis};
use crate::Presentation;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Width};

pub fn add(monitoring: &Monitoring, screen: &mut Presentation) {
    screen
        .figures
        .extend(AlertKind::ALL.map(|kind| trend(monitoring, kind)));
    if monitoring.alerts.is_empty() {
        return;
    }
    let mut panel = Panel::new("Alerts", ["Alert", "From", "For"])
        .leading()
        .hint(
            "A time is the end of its window, so an alert follows its cause by up to one window.",
        );
    for alert in &monitoring.alerts {
        let span = TraceSpan {
            run: 0,
            start_s: alert.start_s,
            end_s: alert.start_s + alert.duration_s,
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
    Figure::new(title, Width::Third, Body::Chart(chart)).height(220.0)
}
