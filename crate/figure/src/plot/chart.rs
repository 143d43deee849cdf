//! Two axes with layers on them.

mod rows;

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{Color, DrawingBackend};
use rolandic_common::text::{brief, significant, unit_symbol};
use rolandic_signal::moments::extent;
use rolandic_signal::peaks::largest;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::painter::{Align, Painter, Point, Rect, text_width};
use super::{Drawn, Image, Ink, Layer, Line, PIXELS_PER_MM, View};

const LEGEND_ROW: f64 = 18.0;
/// The least distance between the labels of the y axis.
const Y_TICK: f64 = 22.0;

/// What an axis measures, where the user's choice of scale and polarity applies to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Quantity {
    #[default]
    Other,
    /// In µV.
    Potential,
    /// In ms.
    Latency,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Axis {
    pub label: String,
    pub unit: String,
    pub quantity: Quantity,
    /// Fixed ends; otherwise they follow the data.
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// Names for the places 0, 1, 2 and so on, in place of numbers.
    pub categories: Vec<String>,
}

impl Axis {
    pub fn new(label: &str, unit: &str) -> Self {
        Self {
            label: label.into(),
            unit: unit_symbol(unit),
            ..Self::default()
        }
    }

    pub fn potential() -> Self {
        Self {
            quantity: Quantity::Potential,
            ..Self::new("Potential", "uV")
        }
    }

    pub fn latency() -> Self {
        Self {
            quantity: Quantity::Latency,
            ..Self::new("Time after the stimulus", "ms")
        }
    }

    pub fn categories(names: Vec<String>) -> Self {
        Self {
            low: Some(-0.5),
            high: Some(names.len() as f64 - 0.5),
            categories: names,
            ..Self::default()
        }
    }

    #[must_use]
    pub fn from(self, low: f64) -> Self {
        Self {
            low: Some(low),
            ..self
        }
    }

    #[must_use]
    pub fn to(self, high: f64) -> Self {
        Self {
            high: Some(high),
            ..self
        }
    }

    pub(super) fn title(&self) -> String {
        if self.unit.is_empty() {
            self.label.clone()
        } else {
            format!("{} ({})", self.label, self.unit)
        }
    }

    fn category(&self, value: f64) -> Option<&String> {
        self.categories.get(value.round() as usize)
    }

    pub(super) fn words(&self, value: f64) -> String {
        let number = || {
            format!("{} {}", minus(significant(value, 3)), self.unit)
                .trim_end()
                .to_owned()
        };
        self.category(value).cloned().unwrap_or_else(number)
    }

    pub(super) fn range(&self, values: impl Iterator<Item = f64>, padding: f64) -> (f64, f64) {
        let (low, high) = Some(extent(values))
            .filter(|(low, high)| low <= high)
            .unwrap_or((0.0, 1.0));
        let room = padding * (self.high.unwrap_or(high) - self.low.unwrap_or(low));
        let (low, high) = (
            self.low.unwrap_or(low - room),
            self.high.unwrap_or(high + room),
        );
        if high - low > 1e-9 * high.abs().max(1e-30) {
            (low, high)
        } else {
            (low - low.abs().max(1.0), low + low.abs().max(1.0))
        }
    }

    fn ticks(&self, ends: (f64, f64), most: f64) -> Vec<(f64, String)> {
        let (low, high) = (ends.0.min(ends.1), ends.0.max(ends.1));
        if !self.categories.is_empty() {
            let named = (0..).map(f64::from).zip(self.categories.clone());
            return named.filter(|(at, _)| (low..=high).contains(at)).collect();
        }
        let values = RangedCoordf64::from(low..high).key_points((most as usize).max(4));
        let tidy = |value: f64| {
            if value.abs() < 1e-9 * (high - low) {
                0.0
            } else {
                value
            }
        };
        values
            .into_iter()
            .map(|value| (value, minus(tick(tidy(value)))))
            .collect()
    }
}

fn tick(value: f64) -> String {
    if value == 0.0 || (1e-4..1e6).contains(&value.abs()) {
        return brief(value);
    }
    let exponent = (value.abs().log10() + 1e-9).floor();
    format!("{}e{exponent}", brief(value / 10f64.powf(exponent)))
}

/// The middle of a pixel, where a thin line is sharp.
fn crisp(pixel: f64) -> f64 {
    pixel.floor() + 0.5
}

/// A line of the grid.
fn rule<B: DrawingBackend>(painter: &Painter<B>, ends: [Point; 2], is_zero: bool) {
    let colour = if is_zero {
        painter.colour(Ink::Muted).mix(0.5)
    } else {
        painter.colour(Ink::Grid)
    };
    painter.line(&ends, colour, 1.0);
}

pub(super) fn minus(number: String) -> String {
    number.replace('-', "−")
}

/// The plotting area in pixels, and the values at its edges.
#[derive(Clone, Copy, Debug, Serialize, TS)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    pub x_left: f64,
    pub x_right: f64,
    pub y_bottom: f64,
    pub y_top: f64,
}

impl Frame {
    pub(super) fn rect(&self) -> Rect {
        Rect {
            left: self.left,
            top: self.top,
            right: self.right,
            bottom: self.bottom,
        }
    }

    pub(super) fn pixel(&self, x: f64, y: f64) -> Point {
        let across = (x - self.x_left) / (self.x_right - self.x_left);
        let down = (y - self.y_top) / (self.y_bottom - self.y_top);
        (
            self.left + across * (self.right - self.left),
            self.top + down * (self.bottom - self.top),
        )
    }
}

/// A marker that the user can drag along the x axis.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Handle {
    /// Its key in the setting `cursors`.
    pub key: String,
    pub label: String,
    pub value: f64,
    /// How far one press of an arrow key moves it.
    pub step: f64,
    /// In pixels.
    pub x: f64,
    pub y: f64,
    /// The peaks of its curve that point its way, the most pronounced first, as values on the x axis.
    pub extrema: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    /// From the back to the front.
    pub layers: Vec<Layer>,
    /// For traces that lie one to a row, negative up: the µV from one row to the next.
    pub(super) row_uv: Option<f64>,
    /// Charts that share its x axis, from the top down. Its own layers then give only the legend.
    pub(super) rows: Vec<Self>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            x,
            y,
            layers: Vec::new(),
            row_uv: None,
            rows: Vec::new(),
        }
    }

    #[must_use]
    pub fn stacked(self, row_uv: f64) -> Self {
        Self {
            row_uv: Some(row_uv),
            ..self
        }
    }

    /// The axis on which a line is read out, and its value there.
    fn reading(&self, line: &Line, at: usize) -> (Axis, f64) {
        match self.row_uv.zip(
            self.y
                .categories
                .iter()
                .position(|name| *name == line.label),
        ) {
            Some((row_uv, row)) => (Axis::potential(), (row as f64 - line.y[at]) * row_uv),
            None => (
                Axis {
                    categories: Vec::new(),
                    label: self.y.label.clone(),
                    unit: self.y.unit.clone(),
                    ..self.y
                },
                line.y[at],
            ),
        }
    }

    pub fn line(&mut self, line: Line) {
        self.layers.push(Layer::Line(line));
    }

    fn lines(&self) -> impl DoubleEndedIterator<Item = &Line> {
        self.layers.iter().filter_map(Layer::line)
    }

    fn image(&self) -> Option<&Image> {
        self.layers.iter().find_map(|layer| {
            if let Layer::Image(image) = layer {
                Some(image)
            } else {
                None
            }
        })
    }

    /// Each legend entry with its place, wrapped to the width of `area`.
    fn legend(&self, area: Rect) -> Vec<(&Layer, &Line, Point)> {
        let (mut x, mut y) = (area.left + 12.0, area.top + LEGEND_ROW / 2.0 + 2.0);
        let mut entries = Vec::new();
        for (layer, line) in self
            .layers
            .iter()
            .filter_map(|layer| Some((layer, layer.line().filter(|line| line.in_legend)?)))
        {
            let width = 24.0 + text_width(&line.label);
            if x + width > area.right && !entries.is_empty() {
                (x, y) = (area.left + 12.0, y + LEGEND_ROW);
            }
            entries.push((layer, line, (x, y)));
            x += width + 16.0;
        }
        entries
    }

    pub(super) fn reword(&mut self, change: &impl Fn(&mut String)) {
        let categories = self.x.categories.iter_mut().chain(&mut self.y.categories);
        categories.for_each(change);
        for layer in &mut self.layers {
            if let Layer::Line(line) | Layer::Bars(line, _) | Layer::Dots(line) = layer {
                change(&mut line.label);
            }
        }
        for row in &mut self.rows {
            row.reword(change);
        }
    }

    /// Gives the handles of the markers that can be dragged.
    fn draw_layers<B: DrawingBackend>(&self, painter: &Painter<B>, frame: &Frame) -> Vec<Handle> {
        let mut handles = Vec::new();
        for layer in &self.layers {
            if let (Some(mut handle), Layer::Marker(marker)) = (layer.draw(painter, frame), layer) {
                handle.extrema = marker.extrema_among(self.lines());
                handles.push(handle);
            }
        }
        handles
    }

    /// The values at the bottom and at the top of a frame that is `height` pixels high.
    fn y_ends(&self, view: &View, height: f64) -> (f64, f64) {
        let whole = self.whole_y_ends(view, height);
        view.zoom.map_or(whole, |zoom| zoom.y_ends(whole))
    }

    fn whole_y_ends(&self, view: &View, height: f64) -> (f64, f64) {
        let is_labelled = |layer: &Layer| matches!(layer, Layer::Marker(_) | Layer::Level { .. });
        let padding = if self.image().is_some() {
            0.0
        } else if self.layers.iter().any(is_labelled) {
            0.16
        } else {
            0.05
        };
        let points = self.layers.iter().flat_map(Layer::reach);
        let mut y = self.y.range(points.map(|point| point.1), padding);
        if self.y.quantity != Quantity::Potential {
            return y;
        }
        if let Some(uv_per_mm) = view.uv_per_mm.filter(|scale| *scale > 0.0) {
            let middle = (y.0 + y.1) / 2.0;
            let half = uv_per_mm * height / PIXELS_PER_MM / 2.0;
            y = (middle - half, middle + half);
        }
        if view.negative_up { (y.1, y.0) } else { y }
    }

    fn frame(&self, area: Rect, view: &View) -> Frame {
        let legend = self
            .legend(area)
            .last()
            .map_or(0.0, |(_, _, (_, y))| y - area.top + LEGEND_ROW / 2.0);
        let right = 16.0 + self.image().map_or(0.0, |_| Image::ROOM);
        let rect = area.inset(
            0.0,
            legend + 10.0,
            right,
            if self.x.label.is_empty() { 26.0 } else { 42.0 },
        );
        let y = self.y_ends(view, rect.height());
        let widest = self
            .y
            .ticks(y, rect.height() / Y_TICK)
            .iter()
            .map(|(_, text)| text_width(text))
            .fold(26.0, f64::max);
        let Rect {
            left,
            top,
            right,
            bottom,
        } = rect.inset(widest + 32.0, 0.0, 0.0, 0.0);
        let points = self.layers.iter().flat_map(Layer::reach);
        let mut x = self.x.range(points.map(|point| point.0), 0.0);
        if let Some(mm_per_s) = view
            .mm_per_s
            .filter(|speed| *speed > 0.0 && self.x.quantity == Quantity::Latency)
        {
            x.1 = x.0 + 1000.0 * (right - left) / PIXELS_PER_MM / mm_per_s;
        }
        if let Some(zoom) = view.zoom {
            x = zoom.x_ends(x);
        }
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
    }

    pub(super) fn draw<B: DrawingBackend>(
        &self,
        painter: &Painter<B>,
        area: Rect,
        view: &View,
    ) -> Drawn {
        let frame = self.frame(area, view);
        self.draw_axes(painter, &frame, area);
        if !self.rows.is_empty() {
            self.draw_legend(painter, area);
            return self.draw_rows(painter, &frame, view);
        }
        let handles = self.draw_layers(painter, &frame);
        self.draw_legend(painter, area);
        Drawn {
            frame: Some(frame),
            handles,
        }
    }

    pub(super) fn draw_legend<B: DrawingBackend>(&self, painter: &Painter<B>, area: Rect) {
        for (layer, line, (x, y)) in self.legend(area) {
            match layer {
                Layer::Dots(_) => painter.disc((x + 14.0, y), 3.0, painter.colour(line.ink)),
                Layer::Line(_) => line.stroke(painter, &[(x, y), (x + 18.0, y)]),
                _ => painter.rectangle(
                    Rect::spanning((x + 6.0, y - 5.0), (x + 18.0, y + 5.0)),
                    painter.colour(line.ink).mix(line.opacity),
                ),
            }
            painter.text(&line.label, (x + 24.0, y), Align::Left, Ink::Muted);
        }
    }

    fn draw_y_ticks<B: DrawingBackend>(&self, painter: &Painter<B>, frame: &Frame) {
        let rect = frame.rect();
        for (value, text) in self
            .y
            .ticks((frame.y_bottom, frame.y_top), rect.height() / Y_TICK)
        {
            let y = crisp(frame.pixel(0.0, value).1);
            rule(painter, [(rect.left, y), (rect.right, y)], text == "0");
            painter.text(&text, (rect.left - 6.0, y), Align::Right, Ink::Muted);
        }
    }

    fn draw_axes<B: DrawingBackend>(&self, painter: &Painter<B>, frame: &Frame, area: Rect) {
        let rect = frame.rect();
        let mut free_from = f64::NEG_INFINITY;
        for (value, text) in self
            .x
            .ticks((frame.x_left, frame.x_right), rect.width() / 48.0)
        {
            let x = crisp(frame.pixel(value, 0.0).0);
            if self.x.categories.is_empty() {
                rule(painter, [(x, rect.top), (x, rect.bottom)], text == "0");
            }
            if x - text_width(&text) / 2.0 >= free_from {
                painter.text(&text, (x, rect.bottom + 12.0), Align::Centre, Ink::Muted);
                free_from = x + text_width(&text) / 2.0 + 3.0;
            }
        }
        if self.rows.is_empty() {
            self.draw_y_ticks(painter, frame);
        }
        painter.text(
            &self.x.title(),
            (rect.centre().0, rect.bottom + 31.0),
            Align::Centre,
            Ink::Muted,
        );
        painter.text(
            &self.y.title(),
            (area.left + 13.0, rect.centre().1),
            Align::Upright,
            Ink::Muted,
        );
    }

    pub(super) fn readout(
        &self,
        area: Rect,
        view: &View,
        x: f64,
        y: Option<f64>,
    ) -> Option<String> {
        let frame = self.frame(area, view);
        if !self.rows.is_empty() {
            return self.read_rows(&frame, view, x, y);
        }
        self.readout_in(&frame, x, y)
    }

    pub(super) fn readout_in(&self, frame: &Frame, x: f64, y: Option<f64>) -> Option<String> {
        if !frame.rect().contains((x, y.unwrap_or(frame.top))) {
            return None;
        }
        if let Some(image) = self.image() {
            let [x, y, value] = image.nearest(frame, x, y)?;
            return Some(format!(
                "{} at {}, {}",
                image.quantity.words(value),
                self.x.words(x),
                self.y.words(y)
            ));
        }
        let nearest = self.layers.iter().rev().filter_map(|layer| {
            let line = layer.line().filter(|line| !line.label.is_empty())?;
            let away = |at: usize| {
                Some(frame.pixel(line.x[at], line.y[at]))
                    .map_or((0.0, 0.0), |at| (at.0 - x, y.map_or(0.0, |y| at.1 - y)))
            };
            let is_scattered = matches!(layer, Layer::Dots(_));
            let at = largest(0..line.x.len(), |at| {
                -away(at)
                    .0
                    .hypot(if is_scattered { away(at).1 } else { 0.0 })
            })?;
            Some((line, at, y.map_or(0.0, |_| away(at).0.hypot(away(at).1))))
        });
        let (line, at, _) = nearest.min_by(|a, b| a.2.total_cmp(&b.2))?;
        let (axis, value) = self.reading(line, at);
        Some(format!(
            "{}: {} at {}",
            line.label,
            axis.words(value),
            self.x.words(line.x[at])
        ))
    }

    /// A column for each line where they share their x, and one row for each point otherwise.
    pub(super) fn table(&self) -> Vec<Vec<String>> {
        if let Some(image) = self.image() {
            return image.table(&self.x, &self.y);
        }
        if !self.rows.is_empty() {
            return self.flattened().table();
        }
        // Among named lines, one without a name is a guide to the eye.
        let has_names = self.lines().any(|line| !line.label.is_empty());
        let lines: Vec<&Line> = self
            .lines()
            .filter(|line| !has_names || !line.label.is_empty())
            .collect();
        let x_cell = |x: f64| self.x.category(x).cloned().unwrap_or_else(|| brief(x));
        let Some(first) = lines.first() else {
            return Vec::new();
        };
        if self.row_uv.is_none() && lines.iter().all(|line| line.x == first.x) {
            let named = |line: &&Line| {
                if has_names {
                    Axis {
                        label: line.label.clone(),
                        ..self.y.clone()
                    }
                    .title()
                } else {
                    self.y.title()
                }
            };
            let row = |at: usize| {
                [x_cell(first.x[at])]
                    .into_iter()
                    .chain(lines.iter().map(|line| brief(line.y[at])))
                    .collect()
            };
            let titles = [self.x.title()]
                .into_iter()
                .chain(lines.iter().map(named))
                .collect();
            return [titles]
                .into_iter()
                .chain((0..first.x.len()).map(row))
                .collect();
        }
        let rows = lines.iter().flat_map(|line| {
            (0..line.x.len()).map(|at| {
                vec![
                    line.label.clone(),
                    x_cell(line.x[at]),
                    brief(self.reading(line, at).1),
                ]
            })
        });
        [vec![
            "Series".into(),
            self.x.title(),
            self.row_uv
                .map_or(self.y.title(), |_| Axis::potential().title()),
        ]]
        .into_iter()
        .chain(rows)
        .collect()
    }
}
