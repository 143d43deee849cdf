//! A plotters backend over `OffscreenCanvas`. plotters-canvas needs a page's own canvas, which a worker has not.

use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};
use rolandic_common::{Code, Error};
use rolandic_figure::plot::{FONT, FONT_SCALE, SUBPIXELS, View};
use wasm_bindgen::JsValue;
use web_sys::OffscreenCanvasRenderingContext2d as Context;

type Step = Result<(), DrawingErrorKind<Error>>;

pub struct CanvasBackend<'a> {
    context: &'a Context,
    size: (u32, u32),
}

fn css(colour: BackendColor) -> String {
    let (red, green, blue) = colour.rgb;
    format!("rgba({red},{green},{blue},{})", colour.alpha)
}

fn pixels(units: impl Into<f64>) -> f64 {
    units.into() / SUBPIXELS
}

fn failed(problem: JsValue) -> DrawingErrorKind<Error> {
    DrawingErrorKind::DrawingError(Error::new(Code::DrawingFailed, format!("{problem:?}")))
}

impl<'a> CanvasBackend<'a> {
    pub fn new(context: &'a Context, view: &View) -> Self {
        context.set_line_join("round");
        context.set_text_baseline("middle");
        Self {
            context,
            size: (
                (view.width * SUBPIXELS) as u32,
                (view.height * SUBPIXELS) as u32,
            ),
        }
    }

    fn trace(&self, points: impl IntoIterator<Item = BackendCoord>) {
        self.context.begin_path();
        points
            .into_iter()
            .for_each(|(x, y)| self.context.line_to(pixels(x), pixels(y)));
    }

    fn paint(&self, style: &impl BackendStyle, fill: bool) -> Step {
        if fill {
            self.context.set_fill_style_str(&css(style.color()));
            self.context.fill();
        } else {
            self.context.set_stroke_style_str(&css(style.color()));
            self.context.set_line_width(pixels(style.stroke_width()));
            self.context.stroke();
        }
        Ok(())
    }
}

impl DrawingBackend for CanvasBackend<'_> {
    type ErrorType = Error;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Step {
        Ok(())
    }

    fn present(&mut self) -> Step {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Step {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Step {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): BackendCoord,
        (right, bottom): BackendCoord,
        style: &S,
        fill: bool,
    ) -> Step {
        self.context.begin_path();
        self.context.rect(
            pixels(left),
            pixels(top),
            pixels(right - left),
            pixels(bottom - top),
        );
        self.paint(style, fill)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Step {
        self.trace(path);
        self.paint(style, false)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Step {
        self.trace(corners);
        self.paint(style, true)
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Step {
        self.context.begin_path();
        self.context
            .arc(
                pixels(x),
                pixels(y),
                pixels(radius),
                0.0,
                std::f64::consts::TAU,
            )
            .map_err(failed)?;
        self.paint(style, fill)
    }

    /// The painter centres all text on its height, and turns it only to read from the bottom up.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Step {
        let context = self.context;
        context.save();
        context.set_font(&format!("{}px {FONT}", pixels(style.size() / FONT_SCALE)));
        context.set_fill_style_str(&css(style.color()));
        context.set_text_align(match style.anchor().h_pos {
            HPos::Left => "left",
            HPos::Center => "center",
            HPos::Right => "right",
        });
        let turn = if matches!(style.transform(), FontTransform::Rotate270) {
            -std::f64::consts::FRAC_PI_2
        } else {
            0.0
        };
        let drawn = context
            .translate(pixels(x), pixels(y))
            .and_then(|()| context.rotate(turn))
            .and_then(|()| context.fill_text(text, 0.0, 0.0));
        context.restore();
        drawn.map_err(failed)
    }
}
