//! One measure of one subject, from examination to examination.

use rolandic_common::Result;
use rolandic_signal::moments::extent;
use serde::Deserialize;
use ts_rs::TS;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, View, Width};

#[derive(Clone, Debug, Deserialize, TS)]
pub struct Course {
    pub measure: String,
    /// The date of day 0.
    pub since: String,
    /// Examinations that differ in condition, side or treatment are not joined. Each point is a day and a value.
    pub lines: Vec<(String, Vec<(f64, f64)>)>,
}

impl Course {
    pub fn svg(&self, view: &View) -> Result<String> {
        let (first, last) = extent(
            self.lines
                .iter()
                .flat_map(|(_, points)| points)
                .map(|point| point.0)
                .chain([0.0]),
        );
        let room = (0.04 * (last - first)).max(1.0);
        let days = Axis::new(&format!("Days since {}", self.since), "")
            .from(first - room)
            .to(last + room);
        let mut chart = Chart::new(days, Axis::default());
        for (index, (label, points)) in self.lines.iter().enumerate() {
            let (x, y) = points.iter().copied().unzip();
            let line = Line::new(label, x, y, Ink::Series(index));
            chart.line(line.clone().unlisted());
            chart.layers.push(Layer::Dots(Line {
                in_legend: !label.is_empty(),
                ..line
            }));
        }
        Figure::new(&self.measure, Width::Full, Body::Chart(chart)).svg(view, Some(&self.measure))
    }
}
