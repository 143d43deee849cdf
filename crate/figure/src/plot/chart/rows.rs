//! Charts one above another, on one time axis. Each row has its own scale, as each channel of a recorder has.

use plotters::prelude::{Color, DrawingBackend};

use super::{Axis, Chart, Frame};
use crate::plot::painter::{Align, Painter, Rect, text_width};
use crate::plot::{Drawn, Ink, View};

/// Between two rows, in pixels.
const GAP: f64 = 12.0;

impl Chart {
    /// The label of each row's y axis names it. Their own x axes are not used, and `x` has to have fixed ends.
    pub fn of_rows(x: Axis, rows: Vec<Self>) -> Self {
        Self {
            rows,
            ..Self::new(x, Axis::potential())
        }
    }

    fn row_frames(&self, whole: &Frame, view: &View) -> Vec<Frame> {
        let pitch = (whole.bottom - whole.top + GAP) / self.rows.len() as f64;
        let frame = |(index, row): (usize, &Self)| {
            let top = whole.top + pitch * index as f64;
            let (y_bottom, y_top) = row.y_ends(view, pitch - GAP);
            Frame {
                top,
                bottom: top + pitch - GAP,
                y_bottom,
                y_top,
                ..*whole
            }
        };
        self.rows.iter().enumerate().map(frame).collect()
    }

    pub(super) fn draw_rows<B: DrawingBackend>(
        &self,
        painter: &Painter<B>,
        whole: &Frame,
        view: &View,
    ) -> Drawn {
        let mut handles = Vec::new();
        for (row, frame) in self.rows.iter().zip(self.row_frames(whole, view)) {
            if row.layers.is_empty() {
                continue;
            }
            row.draw_y_ticks(painter, &frame);
            handles.extend(row.draw_layers(painter, &frame));
            let name = &row.y.label;
            let behind = Rect::spanning(
                (frame.right - 8.0 - text_width(name), frame.top),
                (frame.right, frame.top + 16.0),
            );
            painter.rectangle(behind, painter.colour(Ink::Paper).mix(0.85));
            painter.text(
                name,
                (frame.right - 4.0, frame.top + 8.0),
                Align::Right,
                Ink::Text,
            );
        }
        Drawn {
            frame: Some(*whole),
            handles,
        }
    }

    /// Without a `y`, the last row that holds anything is read.
    pub(super) fn read_rows(
        &self,
        whole: &Frame,
        view: &View,
        x: f64,
        y: Option<f64>,
    ) -> Option<String> {
        let rows = self.rows.iter().zip(self.row_frames(whole, view));
        rows.rev()
            .find_map(|(row, frame)| row.readout_in(&frame, x, y))
    }

    /// All the rows' curves in one chart, for the table.
    pub(super) fn flattened(&self) -> Self {
        Self {
            layers: self
                .rows
                .iter()
                .flat_map(|row| row.layers.clone())
                .collect(),
            ..Self::new(self.x.clone(), self.y.clone())
        }
    }
}
