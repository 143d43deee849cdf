//! Drawing in fractional CSS pixels on a plotters backend, whose coordinates are whole numbers.

use std::cell::RefCell;

use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Ink, View};

/// Backend units in one CSS pixel.
pub const SUBPIXELS: f64 = 10.0;
pub const FONT: &str = "Inter, system-ui, sans-serif";
/// plotters divides a font's size by this when it writes SVG, and other backends have to do the same.
pub const FONT_SCALE: f64 = 1.24;
const FONT_PIXELS: f64 = 12.0;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn of(view: &View) -> Self {
        Self {
            left: 0.0,
            top: 0.0,
            right: view.width,
            bottom: view.height,
        }
    }

    pub fn spanning((x0, y0): Point, (x1, y1): Point) -> Self {
        Self {
            left: x0.min(x1),
            top: y0.min(y1),
            right: x0.max(x1),
            bottom: y0.max(y1),
        }
    }

    /// Never smaller than a pixel.
    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let (left, top) = (self.left + left, self.top + top);
        Self {
            left,
            top,
            right: (self.right - right).max(left + 1.0),
            bottom: (self.bottom - bottom).max(top + 1.0),
        }
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        (
            (self.left + self.right) / 2.0,
            (self.top + self.bottom) / 2.0,
        )
    }

    pub fn clamp(&self, (x, y): Point) -> Point {
        (
            x.clamp(self.left, self.right),
            y.clamp(self.top, self.bottom),
        )
    }

    pub fn contains(&self, point: Point) -> bool {
        let (x, y) = self.clamp(point);
        (x - point.0).abs() + (y - point.1).abs() < 0.01
    }

    /// The parts of a line that lie inside (Liang and Barsky).
    pub fn clip(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let mut parts: Vec<Vec<Point>> = Vec::new();
        let mut unbroken = false;
        for pair in points.windows(2) {
            let ((x, y), (dx, dy)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
            let (mut enter, mut leave) = (0f64, 1f64);
            for (outward, room) in [
                (-dx, x - self.left),
                (dx, self.right - x),
                (-dy, y - self.top),
                (dy, self.bottom - y),
            ] {
                let room = room + 1e-6;
                if outward > 0.0 {
                    leave = leave.min(room / outward);
                } else if outward < 0.0 {
                    enter = enter.max(room / outward);
                } else if room < 0.0 {
                    leave = -1.0;
                }
            }
            let at = |share: f64| (x + share * dx, y + share * dy);
            match parts.last_mut() {
                _ if enter > leave => {}
                Some(part) if unbroken => part.push(at(leave)),
                _ => parts.push(vec![at(enter), at(leave)]),
            }
            unbroken = enter <= leave && leave == 1.0;
        }
        parts
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and read from the bottom up.
    Upright,
}

/// The width of a label. It is estimated, since a worker and the program have no fonts to measure, and so that
/// canvas and SVG are laid out alike.
pub fn text_width(text: &str) -> f64 {
    let width = |c: char| {
        if "iljt.,:;'|() f1r".contains(c) {
            0.36
        } else if c.is_uppercase() || "mw".contains(c) {
            0.72
        } else {
            0.6
        }
    };
    text.chars().map(width).sum::<f64>() * FONT_PIXELS
}

pub struct Painter<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    pub dark: bool,
    failure: RefCell<Option<String>>,
}

fn units((x, y): Point) -> (i32, i32) {
    (
        (x * SUBPIXELS).round() as i32,
        (y * SUBPIXELS).round() as i32,
    )
}

fn stroke(colour: RGBAColor, width: f64) -> ShapeStyle {
    colour.stroke_width((width * SUBPIXELS) as u32)
}

impl<B: DrawingBackend> Painter<B> {
    pub fn new(backend: B, dark: bool) -> Self {
        Self {
            area: backend.into_drawing_area(),
            dark,
            failure: RefCell::default(),
        }
    }

    /// The first failure of any drawing so far.
    pub fn finish(self) -> Result<(), String> {
        self.area.present().map_err(|problem| problem.to_string())?;
        self.failure.into_inner().map_or(Ok(()), Err)
    }

    fn draw<'a, E: Drawable<B>>(&self, element: &'a E)
    where
        &'a E: PointCollection<'a, (i32, i32)>,
    {
        if let Err(problem) = self.area.draw(element) {
            self.failure.borrow_mut().get_or_insert(problem.to_string());
        }
    }

    pub fn colour(&self, ink: Ink) -> RGBAColor {
        ink.colour(self.dark).to_rgba()
    }

    pub fn line(&self, points: &[Point], colour: RGBAColor, width: f64) {
        self.draw(&PathElement::new(
            points.iter().copied().map(units).collect::<Vec<_>>(),
            stroke(colour, width),
        ));
    }

    pub fn dashes(&self, points: &[Point], colour: RGBAColor, width: f64) {
        let [dash, space] = [5.0, 4.0].map(|pixels| (pixels * SUBPIXELS) as i32);
        self.draw(&DashedPathElement::new(
            points.iter().copied().map(units).collect::<Vec<_>>(),
            dash,
            space,
            stroke(colour, width),
        ));
    }

    pub fn polygon(&self, points: &[Point], colour: RGBAColor) {
        self.draw(&Polygon::new(
            points.iter().copied().map(units).collect::<Vec<_>>(),
            colour.filled(),
        ));
    }

    pub fn rectangle(&self, rect: Rect, colour: RGBAColor) {
        self.draw(&Rectangle::new(
            [
                units((rect.left, rect.top)),
                units((rect.right, rect.bottom)),
            ],
            colour.filled(),
        ));
    }

    pub fn disc(&self, centre: Point, radius: f64, colour: RGBAColor) {
        self.draw(&Circle::new(
            units(centre),
            (radius * SUBPIXELS) as i32,
            colour.filled(),
        ));
    }

    pub fn ring(&self, centre: Point, radius: f64, colour: RGBAColor, width: f64) {
        self.draw(&Circle::new(
            units(centre),
            (radius * SUBPIXELS) as i32,
            stroke(colour, width),
        ));
    }

    /// One line of text, centred on the height of `at`.
    pub fn text(&self, text: &str, at: Point, align: Align, ink: Ink) {
        let across = match align {
            Align::Left => HPos::Left,
            Align::Right => HPos::Right,
            Align::Centre | Align::Upright => HPos::Center,
        };
        let turn = if align == Align::Upright {
            FontTransform::Rotate270
        } else {
            FontTransform::None
        };
        let font = FontDesc::new(
            FontFamily::Name(FONT),
            FONT_PIXELS * FONT_SCALE * SUBPIXELS,
            FontStyle::Normal,
        )
        .transform(turn);
        // XML has no way to hold a control character.
        let text: String = text
            .chars()
            .filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
            .collect();
        self.draw(&Text::new(
            text,
            units(at),
            font.color(&self.colour(ink))
                .pos(Pos::new(across, VPos::Center)),
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_leaves_the_frame_is_cut_and_not_bent_along_it() {
        let frame = Rect::spanning((0.0, 0.0), (10.0, 10.0));
        let parts = frame.clip(&[(0.0, 5.0), (2.0, 15.0), (4.0, 15.0), (6.0, 5.0), (8.0, 5.0)]);
        let rounded: Vec<Vec<_>> = parts
            .iter()
            .map(|part| part.iter().copied().map(units).collect())
            .collect();
        assert_eq!(
            rounded,
            [
                vec![(0, 50), (10, 100)],
                vec![(50, 100), (60, 50), (80, 50)]
            ]
        );
    }
}
