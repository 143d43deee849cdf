//! Values on a grid, as colours.

use plotters::prelude::{Color, DrawingBackend};
use rolandic_common::text::{brief, significant};
use rolandic_signal::peaks::largest;
use serde::{Deserialize, Serialize};

use super::chart::{Frame, minus};
use super::painter::{Align, Painter, Point, Rect};
use super::palette::{diverging, rising};
use super::{Axis, Ink};

/// Steps of colour over the whole scale. Neighbours of one step are drawn as one rectangle.
const STEPS: f64 = 32.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Image {
    /// The middles of the columns and of the rows.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// A cell's width and height.
    pub cell: (f64, f64),
    /// For each column, one value for each row.
    pub values: Vec<Vec<f64>>,
    /// What the colours mean. Its ends have to be fixed; if they are opposite, the scale diverges from zero.
    pub quantity: Axis,
}

impl Image {
    /// The width that its scale takes beside the chart.
    pub(super) const ROOM: f64 = 50.0;

    fn ends(&self) -> (f64, f64) {
        (
            self.quantity.low.unwrap_or(0.0),
            self.quantity.high.unwrap_or(1.0),
        )
    }

    fn fill<B: DrawingBackend>(&self, painter: &Painter<B>, rect: Rect, share: f64) {
        let colour = if self.ends().0 == -self.ends().1 {
            diverging(2.0 * share - 1.0, painter.dark)
        } else {
            rising(share, painter.dark)
        };
        // The overlap hides the seams that smoothing leaves between neighbours.
        painter.rectangle(rect.inset(0.0, 0.0, -0.6, -0.6), colour.to_rgba());
    }

    pub(super) fn reach(&self) -> Vec<Point> {
        let around = |middles: &[f64], size: f64| {
            middles
                .iter()
                .flat_map(|at| [at - size / 2.0, at + size / 2.0])
                .collect::<Vec<_>>()
        };
        let across = around(&self.x, self.cell.0)
            .into_iter()
            .map(|x| (x, f64::NAN));
        across
            .chain(
                around(&self.y, self.cell.1)
                    .into_iter()
                    .map(|y| (f64::NAN, y)),
            )
            .collect()
    }

    pub(super) fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, frame: &Frame) {
        let ((low, high), (width, height), rect) = (self.ends(), self.cell, frame.rect());
        let step = |value: f64| (((value - low) / (high - low)).clamp(0.0, 1.0) * STEPS).round();
        for (x, column) in self.x.iter().zip(&self.values) {
            let cells: Vec<(f64, f64)> = self
                .y
                .iter()
                .zip(column)
                .map(|(&y, &value)| (y, step(value)))
                .collect();
            for run in cells
                .chunk_by(|a, b| a.1 == b.1)
                .filter(|run| !run[0].1.is_nan())
            {
                let corners = [
                    (x - width / 2.0, run[0].0 - height / 2.0),
                    (x + width / 2.0, run[run.len() - 1].0 + height / 2.0),
                ];
                let [from, to] = corners.map(|(x, y)| rect.clamp(frame.pixel(x, y)));
                self.fill(painter, Rect::spanning(from, to), run[0].1 / STEPS);
            }
        }
        let (left, top, tall) = (
            rect.right + 10.0,
            rect.top + 22.0,
            (rect.height() - 28.0).max(1.0),
        );
        painter.text(
            &self.quantity.unit,
            (left, rect.top + 5.0),
            Align::Left,
            Ink::Muted,
        );
        for step in 0..=STEPS as u32 {
            let y = |step: u32| top + tall * f64::from(step) / (STEPS + 1.0);
            self.fill(
                painter,
                Rect::spanning((left, y(step)), (left + 9.0, y(step + 1))),
                1.0 - f64::from(step) / STEPS,
            );
        }
        for (value, y) in [(high, top + 4.0), (low, top + tall - 4.0)] {
            painter.text(
                &minus(significant(value, 2)),
                (left + 14.0, y),
                Align::Left,
                Ink::Muted,
            );
        }
    }

    /// The column, the row and the value nearest to a pixel. Without a `y`, the column's highest.
    pub(super) fn nearest(&self, frame: &Frame, x: f64, y: Option<f64>) -> Option<[f64; 3]> {
        let column = largest(0..self.x.len(), |at| {
            -(frame.pixel(self.x[at], 0.0).0 - x).abs()
        })?;
        let score = |at: usize| {
            y.map_or(self.values[column][at], |y| {
                -(frame.pixel(0.0, self.y[at]).1 - y).abs()
            })
        };
        let row = largest(0..self.y.len(), score)?;
        Some([self.x[column], self.y[row], self.values[column][row]])
    }

    pub(super) fn table(&self, x: &Axis, y: &Axis) -> Vec<Vec<String>> {
        let titles = [x.title()].into_iter().chain(
            self.y
                .iter()
                .map(|&at| format!("{} at {}", self.quantity.title(), y.words(at))),
        );
        let row = |(x, values): (&f64, &Vec<f64>)| {
            [x].into_iter()
                .chain(values)
                .map(|&value| brief(value))
                .collect()
        };
        [titles.collect()]
            .into_iter()
            .chain(self.x.iter().zip(&self.values).map(row))
            .collect()
    }
}
