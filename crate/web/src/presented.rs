//! Drawing a result's figures.

use rolandic_common::{Code, Error};
use rolandic_figure::Presentation;
use rolandic_figure::plot::{Figure, View};
use rolandic_figure::report::Digest;
use wasm_bindgen::prelude::*;
use web_sys::OffscreenCanvasRenderingContext2d;

use crate::canvas::CanvasBackend;
use crate::convert::{Answer, from_js, to_js};

#[wasm_bindgen]
pub struct Presented(Presentation);

impl Presented {
    fn figure(&self, index: usize) -> Answer<&Figure> {
        Ok(self
            .0
            .figures
            .get(index)
            .ok_or_else(|| Error::new(Code::Usage, format!("There is no figure {index}.")))?)
    }
}

#[wasm_bindgen]
impl Presented {
    #[wasm_bindgen(constructor)]
    pub fn new(presentation: JsValue) -> Answer<Self> {
        Ok(Self(from_js(presentation)?))
    }

    #[wasm_bindgen(unchecked_return_type = "T.Finding")]
    pub fn finding(&self, outcome: JsValue) -> Answer {
        to_js(&Digest::of(from_js(outcome)?, &self.0))
    }

    /// The context's transform has to map CSS pixels to its own.
    #[wasm_bindgen(unchecked_return_type = "T.Drawn")]
    pub fn draw(
        &self,
        index: usize,
        view: JsValue,
        heading: Option<String>,
        context: &OffscreenCanvasRenderingContext2d,
    ) -> Answer {
        let view: View = from_js(view)?;
        to_js(&self.figure(index)?.draw(
            CanvasBackend::new(context, &view),
            &view,
            heading.as_deref(),
        )?)
    }

    pub fn svg(&self, index: usize, view: JsValue, heading: Option<String>) -> Answer<String> {
        Ok(self
            .figure(index)?
            .svg(&from_js(view)?, heading.as_deref())?)
    }

    pub fn readout(
        &self,
        index: usize,
        view: JsValue,
        x: f64,
        y: Option<f64>,
    ) -> Answer<Option<String>> {
        Ok(self.figure(index)?.readout(&from_js(view)?, x, y))
    }

    #[wasm_bindgen(unchecked_return_type = "string[][]")]
    pub fn table(&self, index: usize, view: JsValue) -> Answer {
        to_js(&self.figure(index)?.table(&from_js(view)?))
    }
}
