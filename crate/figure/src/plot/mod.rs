//! Figures as data, and their drawing. Nothing here knows an analysis.

mod array;
mod chart;
mod contour;
mod gallery;
mod image;
mod layer;
mod map;
mod painter;
mod palette;
mod slices;
mod zoom;

use plotters::prelude::DrawingBackend;
use plotters_svg::SVGBackend;
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Error, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use self::array::HeadArray;
pub use self::chart::{Axis, Chart, Frame, Handle, Quantity};
pub use self::gallery::{Electrodes, Gallery, Tile};
pub use self::image::Image;
pub use self::layer::{Layer, Line, Marker};
pub use self::map::{Field, ScalpMaps};
use self::painter::{Align, Painter, Rect};
pub use self::painter::{FONT, FONT_SCALE, SUBPIXELS};
pub use self::palette::Ink;
pub use self::slices::{Slices, Spot, coordinates};
pub use self::zoom::Zoom;

/// CSS defines a pixel as 1/96 inch.
pub const PIXELS_PER_MM: f64 = 96.0 / 25.4;
/// In pixels.
const HEADING_HEIGHT: f64 = 28.0;

/// How the user wants to see a figure.
#[derive(Clone, Copy, Debug, Default, Deserialize, TS)]
#[ts(optional_fields)]
pub struct View {
    /// In CSS pixels.
    pub width: f64,
    pub height: f64,
    pub dark: bool,
    pub negative_up: bool,
    /// The time or frequency that scalp maps show; each has its own default.
    pub cursor: Option<f64>,
    /// A fixed scale for potentials, in place of the automatic one.
    pub uv_per_mm: Option<f64>,
    pub mm_per_s: Option<f64>,
    /// None for the whole figure.
    pub zoom: Option<Zoom>,
}

/// A figure's share of the screen's width.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Width {
    Third,
    Half,
    TwoThirds,
    Full,
}

#[derive(Serialize, Deserialize)]
pub enum Body {
    Chart(Chart),
    Array(HeadArray),
    Maps(ScalpMaps),
    Gallery(Gallery),
    Electrodes(Electrodes),
    Slices(Slices),
    /// Says why there is nothing to draw, and what would change that.
    Notice(String),
}

#[derive(Serialize, Deserialize, TS)]
pub struct Figure {
    pub title: String,
    pub caption: String,
    pub width: Width,
    /// In CSS pixels.
    pub height: f64,
    /// Whether pointing at it moves the cursor that maps follow.
    pub moves_cursor: bool,
    pub follows_cursor: bool,
    /// Whether the choice of polarity and scale applies to it.
    pub has_potentials: bool,
    pub pick: Option<Pick>,
    /// For a chart along a recording: a click opens that time on the traces.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub opens_traces: Option<TimeAxis>,
    /// Whether the report for the chart has it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(skip)]
    pub is_essential: bool,
    /// Stands in for the drawing when there is none.
    pub notice: Option<String>,
    #[ts(skip)]
    body: Body,
}

/// What a click on a chart sets.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Pick {
    /// The setting that takes the value on the x axis.
    pub key: String,
    /// Whether the value is rounded to a whole number.
    pub is_whole: bool,
    /// Settings that change with it.
    pub also: Settings,
}

/// What the x axis of a chart means on the traces.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, TS)]
pub struct TimeAxis {
    /// Counted from 0.
    pub run: usize,
    /// The seconds in one of its units.
    pub unit_s: f64,
}

/// Where things were drawn, for the page's pointer and keys.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Drawn {
    pub frame: Option<Frame>,
    pub handles: Vec<Handle>,
}

impl Figure {
    pub fn new(title: impl Into<String>, width: Width, body: Body) -> Self {
        Self {
            title: title.into(),
            caption: String::new(),
            width,
            height: 280.0,
            is_essential: false,
            moves_cursor: false,
            pick: None,
            opens_traces: None,
            follows_cursor: matches!(&body, Body::Maps(maps) if maps.follows_cursor()),
            has_potentials: matches!(&body, Body::Chart(chart) if chart.y.quantity == Quantity::Potential)
                || matches!(&body, Body::Array(array) if array.has_potentials()),
            notice: if let Body::Notice(text) = &body {
                Some(text.clone())
            } else {
                None
            },
            body,
        }
    }

    pub fn array(title: &str, width: Width, array: HeadArray) -> Self {
        Self {
            height: array.height(),
            ..Self::new(title, width, Body::Array(array))
        }
    }

    #[must_use]
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self {
            caption: caption.into(),
            ..self
        }
    }

    #[must_use]
    pub fn height(self, height: f64) -> Self {
        Self { height, ..self }
    }

    /// Puts it into the report for the chart, which takes such figures in their order while its two pages have room.
    #[must_use]
    pub fn essential(self) -> Self {
        Self {
            is_essential: true,
            ..self
        }
    }

    #[must_use]
    pub fn moving_cursor(self) -> Self {
        Self {
            moves_cursor: true,
            ..self
        }
    }

    #[must_use]
    pub fn opening_traces(self, axis: TimeAxis) -> Self {
        Self {
            opens_traces: Some(axis),
            ..self
        }
    }

    #[must_use]
    pub fn picking(self, key: &'static str, also: &[(&str, &str)]) -> Self {
        Self {
            pick: Some(Pick {
                key: key.into(),
                is_whole: false,
                also: also
                    .iter()
                    .map(|&(key, value)| (key.to_owned(), value.into()))
                    .collect(),
            }),
            ..self
        }
    }

    #[must_use]
    pub fn picking_whole(self, key: &'static str) -> Self {
        Self {
            pick: Some(Pick {
                key: key.into(),
                is_whole: true,
                also: Settings::new(),
            }),
            ..self
        }
    }

    /// Lets `change` rewrite its title, its caption and the names of its curves and maps.
    pub(crate) fn reword(&mut self, change: &impl Fn(&mut String)) {
        change(&mut self.title);
        change(&mut self.caption);
        match &mut self.body {
            Body::Chart(chart) => chart.reword(change),
            Body::Gallery(gallery) => {
                for tile in &mut gallery.tiles {
                    change(&mut tile.title);
                }
            }
            Body::Slices(slices) => {
                for spot in &mut slices.0 {
                    change(&mut spot.label);
                }
            }
            Body::Array(_) | Body::Maps(_) | Body::Electrodes(_) | Body::Notice(_) => {}
        }
    }

    /// A chart zooms along its axes and stays in its place. Anything else is magnified as a picture.
    fn room_in(&self, area: Rect, view: &View) -> Rect {
        match (view.zoom, &self.body) {
            (None, _) | (_, Body::Chart(_) | Body::Notice(_)) => area,
            (Some(zoom), _) => zoom.magnified(area),
        }
    }

    /// Draws on a backend that has [`SUBPIXELS`] units to each of the view's pixels. A figure that leaves the page
    /// gets a `heading`.
    pub fn draw<B: DrawingBackend>(
        &self,
        backend: B,
        view: &View,
        heading: Option<&str>,
    ) -> Result<Drawn> {
        let painter = Painter::new(backend, view.dark);
        let mut area = Rect::of(view);
        painter.rectangle(area, painter.colour(Ink::Paper));
        if heading.is_some() {
            area = area.inset(0.0, HEADING_HEIGHT, 0.0, 0.0);
        }
        let area = self.room_in(area, view);
        let mut drawn = Drawn::default();
        match &self.body {
            Body::Chart(chart) => drawn = chart.draw(&painter, area, view),
            Body::Array(array) => array.draw(&painter, area, view),
            Body::Maps(maps) => maps.draw(&painter, area, view),
            Body::Gallery(gallery) => gallery.draw(&painter, area, view),
            Body::Electrodes(electrodes) => electrodes.draw(&painter, area),
            Body::Slices(slices) => slices.draw(&painter, area),
            Body::Notice(text) => painter.text(text, area.centre(), Align::Centre, Ink::Muted),
        }
        if let Some(heading) = heading {
            if view.zoom.is_some() {
                // A magnified picture reaches under the heading.
                let strip = Rect::spanning((0.0, 0.0), (view.width, HEADING_HEIGHT));
                painter.rectangle(strip, painter.colour(Ink::Paper));
            }
            painter.text(heading, (12.0, 16.0), Align::Left, Ink::Text);
        }
        painter.finish().map_err(|problem| {
            Error::new(
                Code::DrawingFailed,
                format!("The figure could not be drawn: {problem}"),
            )
        })?;
        Ok(drawn)
    }

    pub fn svg(&self, view: &View, heading: Option<&str>) -> Result<String> {
        let [width, height] = [view.width, view.height].map(|pixels| (pixels * SUBPIXELS) as u32);
        let mut svg = String::new();
        self.draw(
            SVGBackend::with_string(&mut svg, (width, height)),
            view,
            heading,
        )?;
        // The view box keeps the fine units; the size shown is in pixels.
        let size = format!(
            r#"width="{}" height="{}" stroke-linejoin="round""#,
            view.width, view.height
        );
        Ok(svg.replacen(&format!(r#"width="{width}" height="{height}""#), &size, 1))
    }

    /// The values under the pointer, in words. Without a `y`, as from the keyboard, the leading curve's.
    pub fn readout(&self, view: &View, x: f64, y: Option<f64>) -> Option<String> {
        let area = self.room_in(Rect::of(view), view);
        match &self.body {
            Body::Chart(chart) => chart.readout(area, view, x, y),
            Body::Array(array) => array.readout(area, view, (x, y?)),
            Body::Maps(maps) => maps.readout(area, view, (x, y?)),
            Body::Gallery(gallery) => gallery.readout(area, (x, y?)),
            Body::Electrodes(electrodes) => electrodes.readout(area, (x, y?)),
            Body::Slices(slices) => slices.readout(area, (x, y?)),
            Body::Notice(_) => None,
        }
    }

    /// The numbers behind the drawing, under a row of titles.
    pub fn table(&self, view: &View) -> Vec<Vec<String>> {
        match &self.body {
            Body::Chart(chart) => chart.table(),
            Body::Array(array) => array.table(),
            Body::Maps(maps) => maps.table(view),
            Body::Gallery(gallery) => gallery.table(),
            Body::Electrodes(electrodes) => electrodes.table(),
            Body::Slices(slices) => slices.table(),
            Body::Notice(_) => Vec::new(),
        }
    }
}
