//! The WebAssembly surface, and the only crate that knows the browser. The npm package calls it from workers.
//!
//! Internal to Rolandic; its interface changes without notice.

mod canvas;
mod convert;
mod device;
mod export;
mod files;
mod pool;
mod presented;
mod recording;

use js_sys::{Array, Uint8Array};
use rolandic_common::settings::Declared;
use rolandic_recording::ReadSettings;
use rolandic_simulate::{SAMPLES, Sample};
use wasm_bindgen::prelude::*;

use crate::convert::{Answer, to_js};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"import type * as T from "./types.ts";"#;

/// A panic reaches JavaScript as an exception with its message. The instance must not be used afterwards.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        wasm_bindgen::throw_str(&panic.to_string())
    }));
}

#[wasm_bindgen(unchecked_return_type = "T.Description[]")]
pub fn analyses() -> Answer {
    to_js(&rolandic_analysis::describe_all())
}

#[wasm_bindgen(js_name = readerFields, unchecked_return_type = "T.Field[]")]
pub fn reader_fields() -> Answer {
    to_js(&ReadSettings::fields())
}

#[wasm_bindgen(js_name = prepareFields, unchecked_return_type = "T.Field[]")]
pub fn prepare_fields() -> Answer {
    to_js(&rolandic_analysis::prepare_fields())
}

#[wasm_bindgen(unchecked_return_type = "T.Lesson[]")]
pub fn lessons() -> Answer {
    to_js(&rolandic_lesson::LESSONS)
}

/// The lesson's recording as a named file, and the settings of its analysis.
#[wasm_bindgen(js_name = lessonSetup, unchecked_return_type = "[string, Uint8Array<ArrayBuffer>, [string, string][]]")]
pub fn lesson_setup(id: &str, first: f64, second: f64) -> Answer<Array> {
    let rolandic_lesson::Setup {
        recording,
        settings,
    } = rolandic_lesson::find(id)?.set_up([first, second]);
    let (name, bytes) = rolandic_simulate::as_edf(&recording)?;
    Ok(Array::of3(
        &name.into(),
        &Uint8Array::from(&bytes[..]),
        &to_js(&settings)?,
    ))
}

#[wasm_bindgen(js_name = writerFields, unchecked_return_type = "T.Field[]")]
pub fn writer_fields() -> Answer {
    to_js(&rolandic_recording::write::WriteSettings::fields())
}

#[wasm_bindgen(unchecked_return_type = "T.SimulatedSample[]")]
pub fn samples() -> Answer {
    to_js(&*SAMPLES)
}

#[wasm_bindgen(js_name = sampleFiles, unchecked_return_type = "[string, Uint8Array<ArrayBuffer>][]")]
pub fn sample_files(index: usize) -> Answer<Array> {
    let files = SAMPLES.get(index).map_or(Ok(Vec::new()), Sample::files)?;
    Ok(files
        .iter()
        .map(|(name, bytes)| Array::of2(&name.into(), &Uint8Array::from(&bytes[..])))
        .collect())
}
