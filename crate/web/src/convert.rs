//! Values, errors and progress across the boundary.

use js_sys::Function;
use rolandic_common::{Code, Error, Progress};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::JsValue;

/// Thrown as a plain `{ code, message }`, which tells it from a panic.
pub struct Failure(Error);

pub type Answer<T = JsValue> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<serde_wasm_bindgen::Error> for Failure {
    fn from(problem: serde_wasm_bindgen::Error) -> Self {
        Self(Error::new(
            Code::Usage,
            format!("An argument has the wrong shape. {problem}"),
        ))
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        to_js(&failure.0).unwrap_or_else(|_| failure.0.message.into())
    }
}

pub fn to_js(value: &impl Serialize) -> Answer {
    Ok(value.serialize(&Serializer::json_compatible())?)
}

pub fn from_js<T: DeserializeOwned>(value: JsValue) -> Answer<T> {
    Ok(serde_wasm_bindgen::from_value(value)?)
}

/// Work is stopped by ending its worker, so the listener never asks for that.
pub fn with_progress<T>(listener: &Function, work: impl FnOnce(Progress) -> T) -> T {
    work(Progress::new(&|fraction| {
        listener.call1(&JsValue::NULL, &fraction.into()).is_ok()
    }))
}

/// Calls `sink` with a file's name and its next bytes.
pub fn hand_over(sink: &Function, name: &str, bytes: &[u8]) -> rolandic_common::Result<()> {
    let full = |_| {
        Error::over_limit(
            "The browser has no room for a file of this size. Choose a part, or use the program.",
        )
    };
    sink.call2(
        &JsValue::NULL,
        &name.into(),
        &js_sys::Uint8Array::from(bytes),
    )
    .map(drop)
    .map_err(full)
}
