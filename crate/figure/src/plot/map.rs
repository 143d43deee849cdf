//! Maps of the scalp, as filled contours.

use std::cell::RefCell;
use std::rc::Rc;

use plotters::prelude::{Color, DrawingBackend};
use rolandic_analysis::{Cap, ChannelCurve};
use rolandic_common::text::{brief, significant};
use rolandic_head::scalp::{Interpolation, flatten};
use rolandic_signal::peaks::largest;
use serde::{Deserialize, Serialize};

use super::chart::minus;
use super::contour::rings;
use super::painter::{Align, Painter, Point, Rect};
use super::palette::diverging;
use super::{Axis, Ink, View};

/// Nodes along each side of the grid, which reaches a little past the rim so that every contour closes outside it.
const SIDE: usize = 57;
const REACH: f64 = 1.12;
/// Bands of colour from zero to either end of the scale.
const BANDS: i32 = 7;
const FEWEST_ELECTRODES: usize = 6;

/// Values at electrodes, along an axis of time or frequency.
#[derive(Clone, Serialize, Deserialize)]
pub struct Field {
    pub(super) names: Vec<String>,
    pub(super) places: Vec<[f64; 2]>,
    steps: Vec<f64>,
    /// For each electrode, one value for each step.
    values: Vec<Vec<f64>>,
    /// Whether the mean over the electrodes is taken out, so that the map does not depend on the reference.
    average_reference: bool,
}

fn on_disc((column, row): Point) -> [f64; 2] {
    let [x, y] = [column, row].map(|node| REACH * (2.0 * node / (SIDE - 1) as f64 - 1.0));
    [x, y].map(|coordinate| coordinate / x.hypot(y).max(1.0))
}

/// The electrodes' places, and the weights that spread their values over the grid.
type Weights = (Vec<[f64; 2]>, Rc<Interpolation>);

thread_local! {
    /// The weights take long to find, and the maps of one screen share their electrodes.
    static LAST_WEIGHTS: RefCell<Option<Weights>> = const { RefCell::new(None) };
}

/// None if the electrodes lie on one line.
fn interpolation(places: &[[f64; 2]]) -> Option<Rc<Interpolation>> {
    LAST_WEIGHTS.with_borrow_mut(|last| {
        if last.as_ref().is_none_or(|(known, _)| known != places) {
            let node = |node: usize| on_disc(((node % SIDE) as f64, (node / SIDE) as f64));
            let nodes: Vec<_> = (0..SIDE * SIDE).map(node).collect();
            *last = Some((
                places.to_vec(),
                Rc::new(Interpolation::new(places, &nodes)?),
            ));
        }
        last.as_ref().map(|(_, weights)| weights.clone())
    })
}

impl Field {
    /// From one curve for each channel. Fails with the words to show when there are too few positions.
    pub fn new(
        cap: &Cap,
        curves: &[ChannelCurve],
        average_reference: bool,
    ) -> Result<Self, String> {
        if curves.len() < FEWEST_ELECTRODES {
            return Err(format!(
                "A map needs at least {FEWEST_ELECTRODES} scalp channels."
            ));
        }
        let steps = curves[0].curve.x.clone();
        let mut names = Vec::new();
        let mut directions = Vec::new();
        let mut values = Vec::new();
        for ChannelCurve { channel, curve } in curves {
            if let Some(direction) = cap.direction(channel)
                && curve.x == steps
                && !steps.is_empty()
            {
                names.push(channel.clone());
                directions.push(direction);
                values.push(curve.y.clone());
            }
        }
        let places = flatten(&directions);
        if names.len() < FEWEST_ELECTRODES || Interpolation::new(&places, &[[0.0, 0.0]]).is_none() {
            return Err("A map needs to know where the electrodes are. Drop a file of their positions on this page.".into());
        }
        Ok(Self {
            names,
            places,
            steps,
            values,
            average_reference,
        })
    }

    /// Other values at the same electrodes.
    pub fn with_values(&self, curves: &[ChannelCurve]) -> Option<Self> {
        let of = |name: &String| {
            Some(
                curves
                    .iter()
                    .find(|own| own.channel == *name)?
                    .curve
                    .y
                    .clone(),
            )
        };
        Some(Self {
            values: self.names.iter().map(of).collect::<Option<_>>()?,
            steps: curves.first()?.curve.x.clone(),
            ..self.clone()
        })
    }

    /// The step nearest to `at`, and each electrode's value there.
    pub(super) fn at(&self, at: f64) -> (f64, Vec<f64>) {
        let step = largest(0..self.steps.len(), |step| -(self.steps[step] - at).abs()).unwrap_or(0);
        let values: Vec<f64> = self.values.iter().map(|row| row[step]).collect();
        let level = if self.average_reference {
            rolandic_signal::moments::mean(&values)
        } else {
            0.0
        };
        (
            self.steps[step],
            values.iter().map(|value| value - level).collect(),
        )
    }

    /// The largest size that any electrode reaches at `steps`.
    pub fn largest(&self, steps: &[f64]) -> f64 {
        steps
            .iter()
            .flat_map(|&at| self.at(at).1)
            .map(f64::abs)
            .fold(0.0, f64::max)
    }

    /// The electrode nearest to a pixel, if that lies on the head.
    pub(super) fn nearest(&self, head: Head, pointer: Point) -> Option<usize> {
        let distance = |(x, y): Point| (x - pointer.0).hypot(y - pointer.1);
        largest(0..self.places.len(), |index| {
            -distance(head.pixel(self.places[index]))
        })
        .filter(|_| distance(head.centre) <= head.radius)
    }

    pub(super) fn draw<B: DrawingBackend>(
        &self,
        painter: &Painter<B>,
        head: Head,
        values: &[f64],
        (least, limit): (f64, f64),
    ) {
        let Some(interpolation) = interpolation(&self.places) else {
            return;
        };
        let mut grid = interpolation.apply(values);
        for (node, value) in grid.iter_mut().enumerate() {
            let on_border = [node % SIDE, node / SIDE]
                .iter()
                .any(|index| [0, SIDE - 1].contains(index));
            *value = if on_border {
                -1e3
            } else {
                value.max(least) / limit * f64::from(BANDS)
            };
        }
        let band =
            |index: i32| diverging(f64::from(index) / f64::from(BANDS), painter.dark).to_rgba();
        painter.disc(head.centre, head.radius, band(-BANDS));
        // Rings never cross, so painting from the largest to the smallest leaves each band in its own colour.
        let levels = (1 - BANDS..=BANDS).flat_map(|above| {
            rings(&grid, SIDE, f64::from(above) - 0.5)
                .into_iter()
                .map(move |ring| (above, ring))
        });
        let mut levels: Vec<_> = levels.collect();
        levels.sort_by(|a, b| b.1.area.abs().total_cmp(&a.1.area.abs()));
        for (above, ring) in levels {
            let points: Vec<Point> = ring
                .points
                .iter()
                .map(|&node| head.pixel(on_disc(node)))
                .collect();
            painter.polygon(
                &points,
                band(if ring.area > 0.0 { above } else { above - 1 }),
            );
        }
        head.outline(painter);
        let size = (head.radius / 12.0 / (self.places.len() as f64).sqrt()).clamp(0.7, 2.0);
        if head.radius > 60.0 || self.places.len() <= 32 {
            self.places.iter().for_each(|&place| {
                painter.disc(head.pixel(place), size, painter.colour(Ink::Text).mix(0.55))
            });
        }
    }
}

/// Where a head is drawn.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub centre: Point,
    pub radius: f64,
}

impl Head {
    pub fn pixel(&self, [x, y]: [f64; 2]) -> Point {
        (
            self.centre.0 + x * self.radius,
            self.centre.1 - y * self.radius,
        )
    }

    pub fn outline<B: DrawingBackend>(&self, painter: &Painter<B>) {
        let (colour, width) = (painter.colour(Ink::Muted), 1.3);
        painter.ring(self.centre, self.radius, colour, width);
        painter.line(
            &[[-0.12, 0.993], [0.0, 1.12], [0.12, 0.993]].map(|point| self.pixel(point)),
            colour,
            width,
        );
        for side in [-1.0, 1.0] {
            let ear = [
                [0.99, 0.14],
                [1.04, 0.15],
                [1.07, 0.08],
                [1.07, -0.08],
                [1.04, -0.18],
                [0.985, -0.17],
            ];
            painter.line(&ear.map(|[x, y]| self.pixel([side * x, y])), colour, width);
        }
    }
}

/// One map that follows the cursor, or a row of maps at fixed places, on one colour scale.
#[derive(Serialize, Deserialize)]
pub struct ScalpMaps {
    field: Field,
    /// The maps' places on `axis`. A single one is only where the cursor starts.
    steps: Vec<f64>,
    axis: Axis,
    quantity: Axis,
    /// The end of the colour scale. It grows where the cursor finds more.
    limit: f64,
    is_fixed: bool,
}

impl ScalpMaps {
    pub fn new(field: Field, steps: Vec<f64>, axis: Axis, quantity: Axis) -> Self {
        Self {
            limit: field.largest(&steps),
            field,
            steps,
            axis,
            quantity,
            is_fixed: false,
        }
    }

    /// A single map that does not follow the cursor.
    #[must_use]
    pub fn fixed(self) -> Self {
        Self {
            is_fixed: true,
            ..self
        }
    }

    pub(super) fn follows_cursor(&self) -> bool {
        self.steps.len() == 1 && !self.is_fixed
    }

    fn shown(&self, view: &View) -> Vec<f64> {
        view.cursor
            .filter(|_| self.follows_cursor())
            .map_or_else(|| self.steps.clone(), |cursor| vec![cursor])
    }

    fn heads(&self, area: Rect) -> Vec<Head> {
        let (area, count) = (area.inset(4.0, 2.0, 62.0, 0.0), self.steps.len());
        let size = |rows: usize| {
            (
                area.width() / count.div_ceil(rows) as f64,
                area.height() / rows as f64,
            )
        };
        let radius = |rows: usize| {
            (size(rows).0 / 2.25)
                .min((size(rows).1 - 26.0) / 2.15)
                .max(1.0)
        };
        let rows = largest(1..=3, radius).unwrap_or(1);
        let ((width, height), columns) = (size(rows), count.div_ceil(rows));
        let head = |index: usize| {
            let centre = (
                area.left + ((index % columns) as f64 + 0.5) * width,
                area.top + ((index / columns) as f64 + 0.5) * height,
            );
            Head {
                centre: (centre.0, centre.1 - 10.0 + 0.06 * radius(rows)),
                radius: radius(rows),
            }
        };
        (0..count).map(head).collect()
    }

    pub(super) fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, area: Rect, view: &View) {
        let shown = self.shown(view);
        let limit = self.limit.max(self.field.largest(&shown)).max(1e-12);
        for (head, at) in self.heads(area).into_iter().zip(shown) {
            let (at, values) = self.field.at(at);
            self.field.draw(
                painter,
                head,
                &values,
                (self.quantity.low.unwrap_or(f64::MIN), limit),
            );
            painter.text(
                &self.axis.words(at),
                (head.centre.0, head.centre.1 + head.radius + 13.0),
                Align::Centre,
                Ink::Text,
            );
            for (side, letter) in [(-1.0, "L"), (1.0, "R")]
                .into_iter()
                .filter(|_| self.steps.len() == 1)
            {
                painter.text(
                    letter,
                    head.pixel([side * 0.88, 0.82]),
                    Align::Centre,
                    Ink::Muted,
                );
            }
        }
        let lowest = if self.quantity.low == Some(0.0) {
            0
        } else {
            -BANDS
        };
        let step = (area.height() - 64.0).clamp(15.0, 150.0) / f64::from(BANDS - lowest + 1);
        let (left, top) = (
            area.right - 56.0,
            area.centre().1 - step * f64::from(BANDS - lowest + 1) / 2.0,
        );
        painter.text(
            &self.quantity.unit,
            (left, top - 12.0),
            Align::Left,
            Ink::Muted,
        );
        for band in (lowest..=BANDS).rev() {
            let (y, share) = (
                top + step * f64::from(BANDS - band),
                f64::from(band) / f64::from(BANDS),
            );
            painter.rectangle(
                Rect::spanning((left, y), (left + 9.0, y + step + 0.5)),
                diverging(share, painter.dark).to_rgba(),
            );
            if band % BANDS == 0 {
                painter.text(
                    &minus(significant(share * limit, 2)),
                    (left + 14.0, y + step / 2.0),
                    Align::Left,
                    Ink::Muted,
                );
            }
        }
    }

    pub(super) fn readout(&self, area: Rect, view: &View, pointer: Point) -> Option<String> {
        let mut maps = self.heads(area).into_iter().zip(self.shown(view));
        let (nearest, at) =
            maps.find_map(|(head, at)| Some((self.field.nearest(head, pointer)?, at)))?;
        let (at, values) = self.field.at(at);
        Some(format!(
            "{}: {} at {}",
            self.field.names[nearest],
            self.quantity.words(values[nearest]),
            self.axis.words(at)
        ))
    }

    pub(super) fn table(&self, view: &View) -> Vec<Vec<String>> {
        let maps: Vec<_> = self
            .shown(view)
            .into_iter()
            .map(|at| self.field.at(at))
            .collect();
        let titles = maps
            .iter()
            .map(|(at, _)| format!("{} at {}", self.quantity.title(), self.axis.words(*at)));
        let row = |(index, name): (usize, &String)| {
            [name.clone()]
                .into_iter()
                .chain(maps.iter().map(|(_, values)| brief(values[index])))
                .collect()
        };
        [["Electrode".to_owned()].into_iter().chain(titles).collect()]
            .into_iter()
            .chain(self.field.names.iter().enumerate().map(row))
            .collect()
    }
}
