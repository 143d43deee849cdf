//! Many small maps, each with its name and a few small curves.

use plotters::prelude::DrawingBackend;
use rolandic_common::text::brief;
use rolandic_signal::moments::extent;
use serde::{Deserialize, Serialize};

use super::map::Head;
use super::painter::{Align, Painter, Point, Rect};
use super::{Field, Ink, Line, View};

const ROW: f64 = 112.0;

#[derive(Serialize, Deserialize)]
pub struct Tile {
    pub title: String,
    /// Drawn faint.
    pub is_muted: bool,
    /// None where the electrodes' places are unknown.
    pub map: Option<Field>,
    /// Each scaled to its own room, over its label. The first is a potential.
    pub curves: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
pub struct Gallery {
    pub tiles: Vec<Tile>,
    pub columns: usize,
}

impl Gallery {
    pub fn height(&self) -> f64 {
        ROW * self.tiles.len().div_ceil(self.columns) as f64
    }

    /// Each tile with its room, and its head.
    fn places(&self, area: Rect) -> impl Iterator<Item = (&Tile, Rect, Head)> {
        let width = area.width() / self.columns as f64;
        // A gallery that is magnified, or fills the window, has more than its own height.
        let growth = (area.height() / self.height()).max(1.0);
        let row = ROW * growth;
        self.tiles.iter().enumerate().map(move |(index, tile)| {
            let (left, top) = (
                area.left + width * (index % self.columns) as f64,
                area.top + row * (index / self.columns) as f64,
            );
            let radius =
                (width / if tile.curves.is_empty() { 3.0 } else { 7.0 }).min(36.0 * growth);
            (
                tile,
                Rect::spanning((left + 10.0, top), (left + width - 10.0, top + row)),
                Head {
                    centre: (left + 14.0 + radius, top + 66.0 * growth),
                    radius,
                },
            )
        })
    }

    pub(super) fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, area: Rect, view: &View) {
        for (tile, room, head) in self.places(area) {
            painter.text(
                &tile.title,
                (room.left, room.top + 12.0),
                Align::Left,
                if tile.is_muted { Ink::Muted } else { Ink::Text },
            );
            if let Some(field) = &tile.map {
                field.draw(
                    painter,
                    head,
                    &field.at(0.0).1,
                    (f64::MIN, field.largest(&[0.0]).max(1e-12)),
                );
            }
            let room = room.inset(2.0 * head.radius + 18.0, 28.0, 0.0, 26.0);
            let width = room.width() / tile.curves.len() as f64;
            for (index, line) in tile.curves.iter().enumerate() {
                let left = room.left + width * index as f64;
                let (x, mut y) = (
                    extent(line.x.iter().copied()),
                    extent(line.y.iter().copied()),
                );
                if index == 0 && view.negative_up {
                    y = (y.1, y.0);
                }
                let share = |value: f64, (low, high): Point| {
                    if low == high {
                        0.5
                    } else {
                        (value - low) / (high - low)
                    }
                };
                let pixel = |(&along, &value): (&f64, &f64)| {
                    (
                        left + (width - 12.0) * share(along, x),
                        room.bottom - room.height() * share(value, y),
                    )
                };
                line.stroke(
                    painter,
                    &line.x.iter().zip(&line.y).map(pixel).collect::<Vec<_>>(),
                );
                painter.text(
                    &line.label,
                    (left, room.bottom + 12.0),
                    Align::Left,
                    Ink::Muted,
                );
            }
        }
    }

    pub(super) fn readout(&self, area: Rect, pointer: Point) -> Option<String> {
        let (tile, _, head) = self
            .places(area)
            .find(|(_, room, _)| room.contains(pointer))?;
        let field = tile.map.as_ref()?;
        let nearest = field.nearest(head, pointer)?;
        Some(format!(
            "{}: {} at {}",
            tile.title,
            brief((field.at(0.0).1[nearest] * 100.0).round() / 100.0),
            field.names[nearest]
        ))
    }

    pub(super) fn table(&self) -> Vec<Vec<String>> {
        let mut rows = vec![["Of", "Part", "At", "Value"].map(String::from).to_vec()];
        for tile in &self.tiles {
            let map = tile
                .map
                .iter()
                .flat_map(|field| field.names.iter().cloned().zip(field.at(0.0).1));
            rows.extend(
                map.map(|(name, value)| vec![tile.title.clone(), "Map".into(), name, brief(value)]),
            );
            for line in &tile.curves {
                rows.extend(line.x.iter().zip(&line.y).map(|(&x, &y)| {
                    vec![tile.title.clone(), line.label.clone(), brief(x), brief(y)]
                }));
            }
        }
        rows
    }
}

/// The electrodes by name on a head, for checking their places.
#[derive(Serialize, Deserialize)]
pub struct Electrodes(pub Field);

impl Electrodes {
    fn head(area: Rect) -> Head {
        Head {
            centre: (area.centre().0, area.centre().1 + 6.0),
            radius: (area.width().min(area.height()) / 2.3).max(1.0),
        }
    }

    pub(super) fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, area: Rect) {
        let head = Self::head(area);
        head.outline(painter);
        let mut written: Vec<Point> = Vec::new();
        for (name, (x, y)) in self
            .0
            .names
            .iter()
            .zip(self.0.places.iter().map(|&place| head.pixel(place)))
        {
            painter.disc((x, y), 1.8, painter.colour(Ink::Series(0)));
            if written
                .iter()
                .all(|other| (other.0 - x).abs() > 34.0 || (other.1 - y).abs() > 24.0)
                || self.0.names.len() <= 25
            {
                painter.text(
                    name.trim_start_matches("EEG ").trim_end_matches("-Ref"),
                    (x, y + 10.0),
                    Align::Centre,
                    Ink::Text,
                );
                written.push((x, y));
            }
        }
    }

    pub(super) fn readout(&self, area: Rect, pointer: Point) -> Option<String> {
        self.0
            .nearest(Self::head(area), pointer)
            .map(|index| self.0.names[index].clone())
    }

    pub(super) fn table(&self) -> Vec<Vec<String>> {
        let rows = self
            .0
            .names
            .iter()
            .zip(&self.0.places)
            .map(|(name, [x, y])| vec![name.clone(), format!("{x:.3}"), format!("{y:.3}")]);
        [["Electrode", "Right", "Front"].map(String::from).to_vec()]
            .into_iter()
            .chain(rows)
            .collect()
    }
}
