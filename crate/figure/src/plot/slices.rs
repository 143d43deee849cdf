//! Places in the brain, on three slices of the template.

use plotters::prelude::{Color, DrawingBackend, RGBColor};
use rolandic_head::atlas::TEMPLATE;
use serde::{Deserialize, Serialize};

use super::Ink;
use super::chart::minus;
use super::contour::rings;
use super::painter::{Align, Painter, Point, Rect};

/// Nodes along each side of a slice, 2 mm apart, around the middle of the brain.
const SIDE: usize = 97;
const MIDDLE_MM: [f64; 3] = [0.0, -17.0, 9.0];
/// The template's brightness at each contour, and the grey within it.
const TONES: [(f64, u8); 6] = [
    (4.0, 120),
    (13.0, 146),
    (18.0, 172),
    (22.0, 196),
    (25.0, 218),
    (27.0, 238),
];
/// The axes that run rightward and upward in each slice, the one across it, and the letters at its left and right.
const PLANES: [(usize, usize, usize, [&str; 2]); 3] = [
    (1, 2, 0, ["P", "A"]),
    (0, 2, 1, ["L", "R"]),
    (0, 1, 2, ["L", "R"]),
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spot {
    pub label: String,
    pub mni_mm: [f64; 3],
    /// A unit vector, drawn as a tail.
    pub direction: Option<[f64; 3]>,
    /// Drawn as a circle. A spot without one is drawn small.
    pub radius_mm: Option<f64>,
    pub ink: Ink,
}

/// The slices pass through the first spot, and the others are projected onto them.
#[derive(Serialize, Deserialize)]
pub struct Slices(pub Vec<Spot>);

/// Where one slice is drawn.
struct Panel {
    centre: Point,
    per_mm: f64,
    axes: (usize, usize),
}

impl Panel {
    fn pixel(&self, mm: [f64; 3]) -> Point {
        let along = |axis: usize| (mm[axis] - MIDDLE_MM[axis]) * self.per_mm;
        (
            self.centre.0 + along(self.axes.0),
            self.centre.1 - along(self.axes.1),
        )
    }

    fn draw_brain<B: DrawingBackend>(&self, painter: &Painter<B>, through_mm: [f64; 3]) {
        let place = |(column, row): Point| {
            let mut mm = through_mm;
            for (axis, node) in [(self.axes.0, column), (self.axes.1, row)] {
                mm[axis] = MIDDLE_MM[axis] + 2.0 * (node - (SIDE / 2) as f64);
            }
            mm
        };
        let brightness = |node: usize| {
            f64::from(TEMPLATE.at(place(((node % SIDE) as f64, (node / SIDE) as f64))))
        };
        let grid: Vec<f64> = (0..SIDE * SIDE).map(brightness).collect();
        let levels = (1..).zip(TONES).flat_map(|(tone, (level, _))| {
            rings(&grid, SIDE, level - 0.5)
                .into_iter()
                .map(move |ring| (tone, ring))
        });
        let mut levels: Vec<(usize, _)> =
            levels.filter(|(_, ring)| ring.area.abs() > 0.7).collect();
        levels.sort_by(|a, b| b.1.area.abs().total_cmp(&a.1.area.abs()));
        for (tone, ring) in levels {
            let grey = (tone - usize::from(ring.area < 0.0))
                .checked_sub(1)
                .map(|tone| TONES[tone].1);
            let grey = grey.map(|grey| if painter.dark { grey - 80 } else { grey });
            let colour = grey.map_or(painter.colour(Ink::Paper), |grey| {
                RGBColor(grey, grey, grey).to_rgba()
            });
            painter.polygon(
                &ring
                    .points
                    .iter()
                    .map(|&node| self.pixel(place(node)))
                    .collect::<Vec<_>>(),
                colour,
            );
        }
    }

    fn draw_spot<B: DrawingBackend>(&self, painter: &Painter<B>, spot: &Spot) {
        let (at, colour) = (self.pixel(spot.mni_mm), painter.colour(spot.ink));
        if let Some(radius) = spot
            .radius_mm
            .map(|radius_mm| radius_mm.min(70.0) * self.per_mm)
        {
            painter.disc(at, radius, colour.mix(0.2));
            painter.ring(at, radius, colour, 1.2);
        }
        if let Some(direction) = spot.direction {
            painter.line(
                &[
                    at,
                    self.pixel(std::array::from_fn(|axis| {
                        spot.mni_mm[axis] + 22.0 * direction[axis]
                    })),
                ],
                colour,
                2.4,
            );
        }
        let size = if spot.radius_mm.is_some() { 4.5 } else { 3.0 };
        painter.disc(at, size + 1.0, painter.colour(Ink::Paper));
        painter.disc(at, size, colour);
    }
}

impl Slices {
    fn panels(area: Rect) -> [Panel; 3] {
        let per_mm = (area.width() / 530.0)
            .min((area.height() - 20.0) / 186.0)
            .max(0.01);
        [(-168.0, 0), (14.0, 1), (182.0, 2)].map(|(offset_mm, plane): (f64, usize)| Panel {
            centre: (area.centre().0 + offset_mm * per_mm, area.centre().1 - 9.0),
            per_mm,
            axes: (PLANES[plane].0, PLANES[plane].1),
        })
    }

    pub(super) fn draw<B: DrawingBackend>(&self, painter: &Painter<B>, area: Rect) {
        let Some(through_mm) = self.0.first().map(|spot| spot.mni_mm) else {
            return;
        };
        for (panel, (_, _, across, letters)) in Self::panels(area).into_iter().zip(PLANES) {
            panel.draw_brain(painter, through_mm);
            self.0
                .iter()
                .rev()
                .for_each(|spot| panel.draw_spot(painter, spot));
            let (x, y) = (panel.centre.0, panel.centre.1 + 93.0 * panel.per_mm + 8.0);
            painter.text(
                &minus(format!(
                    "{} = {}",
                    ["x", "y", "z"][across],
                    through_mm[across].round() + 0.0
                )),
                (x, y),
                Align::Centre,
                Ink::Muted,
            );
            for (side, letter) in [-62.0, 62.0].into_iter().zip(letters) {
                painter.text(
                    letter,
                    (x + side * panel.per_mm, y),
                    Align::Centre,
                    Ink::Muted,
                );
            }
        }
    }

    pub(super) fn readout(&self, area: Rect, (x, y): Point) -> Option<String> {
        let is_under = |spot: &&Spot| {
            Self::panels(area)
                .iter()
                .map(|panel| panel.pixel(spot.mni_mm))
                .any(|at| (at.0 - x).hypot(at.1 - y) < 9.0)
        };
        self.0
            .iter()
            .find(is_under)
            .map(|spot| format!("{} at MNI {}", spot.label, coordinates(spot.mni_mm)))
    }

    pub(super) fn table(&self) -> Vec<Vec<String>> {
        let row = |spot: &Spot| {
            let numbers = spot.mni_mm.map(Some).into_iter().chain([spot.radius_mm]);
            [spot.label.clone()]
                .into_iter()
                .chain(numbers.map(|mm| mm.map(|mm| format!("{mm:.1}")).unwrap_or_default()))
                .collect()
        };
        let titles = [
            "Place",
            "MNI x (mm)",
            "MNI y (mm)",
            "MNI z (mm)",
            "Circle (mm)",
        ]
        .map(String::from)
        .to_vec();
        [titles].into_iter().chain(self.0.iter().map(row)).collect()
    }
}

/// To the millimetre: "19, −42, 11".
pub fn coordinates(mm: [f64; 3]) -> String {
    minus(mm.map(|part| (part.round() + 0.0).to_string()).join(", "))
}
