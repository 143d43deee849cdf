//! One small chart for each electrode, laid out as on the head.

use plotters::prelude::{Color, DrawingBackend};
use rolandic_analysis::Cap;
use rolandic_common::text::significant;
use rolandic_head::scalp::flatten;
use rolandic_signal::moments::extent;
use serde::{Deserialize, Serialize};

use super::chart::{Frame, minus};
use super::painter::{Align, Painter, Rect};
use super::{Axis, Chart, Ink, Layer, Quantity, View};

const LEGEND: f64 = 22.0;
const FOOT: f64 = 20.0;

#[derive(Serialize, Deserialize)]
pub struct HeadArray {
    /// A name, a column and a row, and what is drawn there.
    cells: Vec<(String, (usize, usize), Vec<Layer>)>,
    columns: usize,
    rows: usize,
    x: Axis,
    y: Axis,
}

/// Gives each place the nearest free cell of a square grid, beginning with those that lie nearest to one.
fn snapped(places: &[[f64; 2]]) -> Vec<(usize, usize)> {
    let side = ((1.25 * places.len() as f64).sqrt().ceil() as usize) | 1;
    let reach = [0, 1].map(|axis| {
        extent(places.iter().map(|place| place[axis].abs()))
            .1
            .max(0.3)
    });
    let middle = (side / 2) as f64;
    let distance = |[x, y]: [f64; 2], cell: usize| {
        ((cell % side) as f64 - middle * (1.0 + x / reach[0]))
            .hypot((cell / side) as f64 - middle * (1.0 - y / reach[1]))
    };
    let mut pairs: Vec<(f64, usize, usize)> = (0..places.len())
        .flat_map(|at| (0..side * side).map(move |cell| (at, cell)))
        .map(|(at, cell)| (distance(places[at], cell), at, cell))
        .collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut cells, mut taken) = (vec![None; places.len()], vec![false; side * side]);
    for (_, at, cell) in pairs {
        if cells[at].is_none() && !std::mem::replace(&mut taken[cell], true) {
            cells[at] = Some((cell % side, cell / side));
        }
    }
    cells.into_iter().flatten().collect()
}

impl HeadArray {
    /// A plain grid, unless every channel's position is known.
    pub fn new(cap: &Cap, charts: Vec<(String, Vec<Layer>)>, x: Axis, y: Axis) -> Self {
        let directions: Option<Vec<[f64; 3]>> =
            charts.iter().map(|(name, _)| cap.direction(name)).collect();
        let across = (charts.len() as f64).sqrt().ceil() as usize;
        let mut places = directions.map_or_else(
            || {
                (0..charts.len())
                    .map(|at| (at % across, at / across))
                    .collect()
            },
            |directions| snapped(&flatten(&directions)),
        );
        let mut squeeze = |pick: fn(&mut (usize, usize)) -> &mut usize| {
            let used: std::collections::BTreeSet<usize> =
                places.iter_mut().map(|place| *pick(place)).collect();
            places
                .iter_mut()
                .map(pick)
                .for_each(|index| *index = used.range(..*index).count());
            used.len()
        };
        let (columns, rows) = (squeeze(|place| &mut place.0), squeeze(|place| &mut place.1));
        Self {
            cells: charts
                .into_iter()
                .zip(places)
                .map(|((name, layers), place)| (name, place, layers))
                .collect(),
            columns,
            rows,
            x,
            y,
        }
    }

    /// A height at which each chart can still be read.
    pub fn height(&self) -> f64 {
        (LEGEND + FOOT + 74.0 * self.rows as f64).clamp(220.0, 900.0)
    }

    pub(super) fn has_potentials(&self) -> bool {
        self.y.quantity == Quantity::Potential
    }

    /// All share one scale.
    fn frames(&self, area: Rect, view: &View) -> Vec<Frame> {
        let points: Vec<_> = self
            .cells
            .iter()
            .flat_map(|cell| &cell.2)
            .flat_map(Layer::reach)
            .collect();
        let (x, y) = (
            self.x.range(points.iter().map(|point| point.0), 0.0),
            self.y.range(points.iter().map(|point| point.1), 0.02),
        );
        let y = if self.has_potentials() && view.negative_up {
            (y.1, y.0)
        } else {
            y
        };
        let area = area.inset(10.0, LEGEND, 4.0, FOOT);
        let (width, height) = (
            area.width() / self.columns as f64,
            area.height() / self.rows as f64,
        );
        let frame = |&(column, row): &(usize, usize)| {
            let (left, top) = (
                area.left + column as f64 * width,
                area.top + row as f64 * height,
            );
            let Rect {
                left,
                top,
                right,
                bottom,
            } = Rect::spanning((left, top), (left + width, top + height)).inset(0.0, 4.0, 8.0, 4.0);
            Frame {
                left,
                top,
                right,
                bottom,
                x_left: x.0,
                x_right: x.1,
                y_bottom: y.0,
                y_top: y.1,
            }
        };
        self.cells.iter().map(|cell| frame(&cell.1)).collect()
    }

    fn chart(&self, layers: Vec<Layer>) -> Chart {
        Chart {
            layers,
            ..Chart::new(self.x.clone(), self.y.clone())
        }
    }

    pub(super) fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, area: Rect, view: &View) {
        let frames = self.frames(area, view);
        for ((name, _, layers), frame) in self.cells.iter().zip(&frames) {
            let rect = frame.rect();
            painter.rectangle(rect, painter.colour(Ink::Muted).mix(0.05));
            let (x, y) = rect.clamp(frame.pixel(0.0, 0.0));
            [
                [(rect.left, y), (rect.right, y)],
                [(x, rect.top), (x, rect.bottom)],
            ]
            .iter()
            .for_each(|ends| painter.line(ends, painter.colour(Ink::Muted).mix(0.4), 1.0));
            layers
                .iter()
                .for_each(|layer| drop(layer.draw(painter, frame)));
            painter.text(
                name,
                (rect.right - 3.0, rect.top + 8.0),
                Align::Right,
                Ink::Text,
            );
        }
        let Some((frame, cell)) = frames.first().zip(self.cells.first()) else {
            return;
        };
        self.chart(cell.2.clone()).draw_legend(painter, area);
        let span = |axis: &Axis, from: f64, to: f64| {
            format!("{} to {}", minus(significant(from, 3)), axis.words(to))
        };
        let scale = format!(
            "Across: {}. Upward: {}.",
            span(&self.x, frame.x_left, frame.x_right),
            span(&self.y, frame.y_bottom, frame.y_top)
        );
        painter.text(
            &scale,
            (area.left + 10.0, area.bottom - FOOT / 2.0),
            Align::Left,
            Ink::Muted,
        );
    }

    pub(super) fn readout(&self, area: Rect, view: &View, (x, y): (f64, f64)) -> Option<String> {
        let (cell, frame) = self
            .cells
            .iter()
            .zip(self.frames(area, view))
            .find(|(_, frame)| frame.rect().contains((x, y)))?;
        Some(format!(
            "{}, {}",
            cell.0,
            self.chart(cell.2.clone()).readout_in(&frame, x, Some(y))?
        ))
    }

    pub(super) fn table(&self) -> Vec<Vec<String>> {
        let lines = self.cells.iter().flat_map(|(name, _, layers)| {
            layers
                .iter()
                .filter_map(Layer::line)
                .map(move |line| (name, line))
        });
        self.chart(
            lines
                .map(|(name, line)| {
                    Layer::Line(super::Line {
                        label: format!("{name}, {}", line.label),
                        ..line.clone()
                    })
                })
                .collect(),
        )
        .table()
    }
}
