//! The things that a chart can hold.

use plotters::prelude::{Color, DrawingBackend};
use rolandic_analysis::Curve;
use rolandic_signal::peaks::{largest, local_maxima};
use serde::{Deserialize, Serialize};

use super::chart::Frame;
use super::painter::{Align, Painter, Point, Rect, text_width};
use super::{Handle, Image, Ink};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Line {
    pub label: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub ink: Ink,
    pub width: f64,
    pub opacity: f64,
    pub dashed: bool,
    pub in_legend: bool,
    /// The pen lifts over a longer step than this.
    pub longest_step: f64,
}

impl Line {
    pub fn new(label: impl Into<String>, x: Vec<f64>, y: Vec<f64>, ink: Ink) -> Self {
        Self {
            label: label.into(),
            x,
            y,
            ink,
            width: 1.8,
            opacity: 1.0,
            dashed: false,
            in_legend: true,
            longest_step: f64::INFINITY,
        }
    }

    pub fn of(curve: &Curve, label: impl Into<String>, ink: Ink) -> Self {
        Self::new(label, curve.x.clone(), curve.y.clone(), ink)
    }

    #[must_use]
    pub fn thin(self, opacity: f64) -> Self {
        Self {
            width: 1.0,
            opacity,
            ..self
        }
    }

    #[must_use]
    pub fn dashed(self) -> Self {
        Self {
            dashed: true,
            ..self
        }
    }

    #[must_use]
    pub fn unlisted(self) -> Self {
        Self {
            in_legend: false,
            ..self
        }
    }

    /// Leaves a gap where the points leave one.
    #[must_use]
    pub fn broken(self) -> Self {
        let steps: Vec<f64> = self.x.windows(2).map(|pair| pair[1] - pair[0]).collect();
        Self {
            longest_step: 5.0 * rolandic_signal::moments::quantile(&steps, 0.9),
            ..self
        }
    }

    fn pixels(&self, frame: &Frame) -> Vec<Point> {
        self.x
            .iter()
            .zip(&self.y)
            .map(|(&x, &y)| frame.pixel(x, y))
            .collect()
    }

    pub(super) fn stroke<B: DrawingBackend>(&self, painter: &Painter<B>, points: &[Point]) {
        let colour = painter.colour(self.ink).mix(self.opacity);
        if self.dashed {
            painter.dashes(points, colour, self.width)
        } else {
            painter.line(points, colour, self.width)
        }
    }
}

/// A labelled point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Marker {
    pub label: String,
    pub at: (f64, f64),
    pub ink: Ink,
    /// Drawn hollow.
    pub doubtful: bool,
    /// The label goes on the side of higher values if this is positive.
    pub side: f64,
    /// If the user may drag it, its key in the setting `cursors` and the distance between samples.
    pub cursor: Option<(String, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Layer {
    Line(Line),
    /// Bars of the given width on the x axis, centred on the line's points.
    Bars(Line, f64),
    /// A dot at each of the line's points.
    Dots(Line),
    /// A stretch of the x axis, shaded.
    Band {
        from: f64,
        to: f64,
    },
    /// A labelled level across the chart.
    Level {
        y: f64,
        label: String,
    },
    /// A point with an interval on the y axis.
    Whisker {
        x: f64,
        low: f64,
        high: f64,
        ink: Ink,
    },
    /// The area between two curves.
    Ribbon {
        x: Vec<f64>,
        low: Vec<f64>,
        high: Vec<f64>,
        ink: Ink,
    },
    Marker(Marker),
    Image(Image),
}

impl Layer {
    /// The series that it shows, for the legend, the readout and the table.
    pub(super) fn line(&self) -> Option<&Line> {
        match self {
            Self::Line(line) | Self::Bars(line, _) | Self::Dots(line) => Some(line),
            _ => None,
        }
    }

    /// The points that the axes have to make room for. NaN stands for a coordinate that asks for none.
    pub(super) fn reach(&self) -> Vec<Point> {
        match self {
            Self::Line(line) | Self::Dots(line) => {
                line.x.iter().copied().zip(line.y.iter().copied()).collect()
            }
            Self::Bars(line, width) => line
                .x
                .iter()
                .zip(&line.y)
                .flat_map(|(x, &y)| [(x - width / 2.0, 0.0), (x + width / 2.0, y)])
                .collect(),
            Self::Band { .. } => Vec::new(),
            Self::Level { y, .. } => vec![(f64::NAN, *y)],
            Self::Whisker { x, low, high, .. } => vec![(*x, *low), (*x, *high)],
            Self::Ribbon { x, low, high, .. } => x
                .iter()
                .zip(low)
                .chain(x.iter().zip(high).rev())
                .map(|(&x, &y)| (x, y))
                .collect(),
            Self::Marker(marker) => vec![marker.at],
            Self::Image(image) => image.reach(),
        }
    }

    pub(super) fn draw<B: DrawingBackend>(
        &self,
        painter: &Painter<B>,
        frame: &Frame,
    ) -> Option<Handle> {
        let rect = frame.rect();
        let boxed = |from: Point, to: Point| Rect::spanning(rect.clamp(from), rect.clamp(to));
        match self {
            Self::Line(line) => {
                let longest = frame.pixel(line.longest_step, 0.0).0 - frame.pixel(0.0, 0.0).0;
                for points in line
                    .pixels(frame)
                    .chunk_by(|a, b| (b.0 - a.0).abs() <= longest.abs())
                {
                    rect.clip(&thinned(points))
                        .iter()
                        .for_each(|part| line.stroke(painter, part));
                }
            }
            Self::Bars(line, width) => {
                for (x, &y) in line.x.iter().zip(&line.y) {
                    let bar = boxed(
                        frame.pixel(x - 0.45 * width, 0.0),
                        frame.pixel(x + 0.45 * width, y),
                    );
                    painter.rectangle(bar, painter.colour(line.ink).mix(line.opacity));
                }
            }
            Self::Dots(line) => {
                let inside = line
                    .pixels(frame)
                    .into_iter()
                    .filter(|&at| rect.contains(at));
                inside.for_each(|at| {
                    painter.disc(at, 3.0, painter.colour(line.ink).mix(line.opacity))
                });
            }
            Self::Band { from, to } => {
                let band = boxed(
                    (frame.pixel(*from, 0.0).0, rect.top),
                    (frame.pixel(*to, 0.0).0, rect.bottom),
                );
                painter.rectangle(band, painter.colour(Ink::Muted).mix(0.08));
            }
            Self::Level { y, label } => {
                let y = frame.pixel(0.0, *y).1;
                if (rect.top..=rect.bottom).contains(&y) {
                    painter.dashes(
                        &[(rect.left, y), (rect.right, y)],
                        painter.colour(Ink::Muted),
                        1.0,
                    );
                    if !label.is_empty() {
                        let behind = Rect::spanning(
                            (rect.right - 8.0 - text_width(label), y - 17.0),
                            (rect.right, y - 2.0),
                        );
                        painter.rectangle(behind, painter.colour(Ink::Paper).mix(0.85));
                    }
                    painter.text(label, (rect.right - 4.0, y - 9.0), Align::Right, Ink::Muted);
                }
            }
            Self::Whisker { x, low, high, ink } => {
                if !rect.contains((frame.pixel(*x, 0.0).0, rect.top)) {
                    return None;
                }
                let ends = [*low, *high].map(|y| rect.clamp(frame.pixel(*x, y)));
                painter.line(&ends, painter.colour(*ink), 1.5);
                ends.iter().for_each(|&(x, y)| {
                    painter.line(&[(x - 4.0, y), (x + 4.0, y)], painter.colour(*ink), 1.5)
                });
            }
            Self::Ribbon { ink, .. } => {
                let outline: Vec<Point> = self
                    .reach()
                    .into_iter()
                    .map(|(x, y)| rect.clamp(frame.pixel(x, y)))
                    .collect();
                painter.polygon(&outline, painter.colour(*ink).mix(0.14));
            }
            Self::Image(image) => image.draw(painter, frame),
            Self::Marker(marker) => return marker.draw(painter, frame),
        }
        None
    }
}

impl Marker {
    /// One that cannot be dragged, labelled on the side of higher values.
    pub fn new(label: impl Into<String>, at: Point, ink: Ink) -> Self {
        Self {
            label: label.into(),
            at,
            ink,
            doubtful: false,
            side: 1.0,
            cursor: None,
        }
    }

    /// Where the curve that it lies on has peaks on its side, the most pronounced first.
    pub(super) fn extrema_among<'a>(&self, lines: impl Iterator<Item = &'a Line>) -> Vec<f64> {
        let (x, y) = self.at;
        let distance = |line: &Line| {
            let nearest = largest(0..line.x.len(), |at| -(line.x[at] - x).abs());
            nearest.map_or(f64::INFINITY, |at| (line.y[at] - y).abs())
        };
        let Some(own) = lines.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return Vec::new();
        };
        let heights: Vec<f64> = own.y.iter().map(|value| self.side * value).collect();
        let mut peaks = local_maxima(&heights);
        peaks.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        peaks.into_iter().map(|at| own.x[at]).collect()
    }

    fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, frame: &Frame) -> Option<Handle> {
        let (rect, (x, y)) = (frame.rect(), frame.pixel(self.at.0, self.at.1));
        if !rect.contains((x, y)) {
            return None;
        }
        painter.disc(
            (x, y),
            4.0,
            painter.colour(if self.doubtful { Ink::Paper } else { self.ink }),
        );
        painter.ring((x, y), 4.0, painter.colour(self.ink), 1.5);
        let half = text_width(&self.label) / 2.0;
        let away = 14.0 * (self.side * (frame.y_bottom - frame.y_top)).signum();
        painter.text(
            &self.label,
            rect.inset(half, 0.0, half, 6.0).clamp((x, y + away)),
            Align::Centre,
            Ink::Text,
        );
        let (key, step) = self.cursor.clone()?;
        Some(Handle {
            key,
            step,
            label: self.label.clone(),
            value: self.at.0,
            x,
            y,
            extrema: Vec::new(),
        })
    }
}

/// Where many points fall in half a pixel's width, only their highest and lowest are kept.
fn thinned(points: &[Point]) -> Vec<Point> {
    let columns = points.chunk_by(|a, b| (2.0 * a.0).floor() == (2.0 * b.0).floor());
    let extremes = columns.flat_map(|column| {
        let pick = |sign: f64| {
            (0..column.len())
                .max_by(|&a, &b| (sign * column[a].1).total_cmp(&(sign * column[b].1)))
                .unwrap_or(0)
        };
        let (top, bottom) = (pick(-1.0), pick(1.0));
        [
            Some(top.min(bottom)),
            (top != bottom).then_some(top.max(bottom)),
        ]
        .into_iter()
        .flatten()
        .map(|at| column[at])
    });
    extremes.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_peak_is_offered_the_troughs_of_its_own_curve() {
        let line =
            |y: [f64; 7]| Line::new("", (0..7).map(f64::from).collect(), y.into(), Ink::Text);
        let repeat = line([0.0, 0.5, -3.0, 0.0, 1.0, 0.0, 0.0]);
        let average = line([0.0, -1.0, 0.0, 2.0, 0.0, -2.0, 0.0]);
        let marker = Marker {
            side: -1.0,
            ..Marker::new("N20", (1.0, -1.0), Ink::Text)
        };
        assert_eq!(
            marker.extrema_among([&repeat, &average].into_iter()),
            [5.0, 1.0]
        );
    }
}
