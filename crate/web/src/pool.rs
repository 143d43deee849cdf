//! The page's workers as a pool.
//!
//! Wasm cannot wait for another worker. So work that needs answers which are not there yet ends as if it were stopped,
//! and is run again when they have come.

use std::hash::{DefaultHasher, Hasher};

use js_sys::{Array, Uint8Array};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Order, Pool};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const WORKERS: &str = r#"export interface Workers {
  /** `description` is a view that lasts only for this call. `file` is empty for an order that reads nothing. */
  order(key: string, description: Uint8Array, work_s: number, file: string, start: number, end: number): void;
  /** For the orders since the last call, whose work lies between these fractions. Undefined if they have to be awaited. */
  answers(from: number, to: number): (Uint8Array | undefined)[] | undefined;
  /** `answer` is a view that lasts only for this call. */
  keep(key: string, answer: Uint8Array): void;
}"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Workers")]
    pub type Workers;

    #[wasm_bindgen(method)]
    fn order(
        this: &Workers,
        key: &str,
        description: &[u8],
        work_s: f64,
        file: &str,
        start: f64,
        end: f64,
    );

    #[wasm_bindgen(method)]
    fn answers(this: &Workers, from: f64, to: f64) -> Option<Array>;

    #[wasm_bindgen(method, js_name = keep)]
    fn keep_answer(this: &Workers, key: &str, answer: &[u8]);
}

fn key(order: &Order) -> String {
    let mut hasher = DefaultHasher::new();
    hasher.write(&order.description);
    format!("{:x} {}", hasher.finish(), order.description.len())
}

impl Pool for Workers {
    fn perform(&self, orders: &[Order], progress: Progress) -> Result<Vec<Option<Vec<u8>>>> {
        for order in orders {
            let (file, bytes) = match &order.reads {
                Some(place) => (place.file.as_str(), place.bytes.clone()),
                None => ("", 0..0),
            };
            let (start, end) = (bytes.start as f64, bytes.end as f64);
            self.order(
                &key(order),
                &order.description,
                order.work_s,
                file,
                start,
                end,
            );
        }
        let share = progress.share();
        let Some(answers) = self.answers(share.start, share.end) else {
            return Err(Error::new(Code::Cancelled, "The work was stopped."));
        };
        let bytes = |answer: JsValue| Some(answer.dyn_into::<Uint8Array>().ok()?.to_vec());
        Ok(answers.iter().map(bytes).collect())
    }

    fn keep(&self, order: &Order, answer: &dyn Fn() -> Vec<u8>) {
        self.keep_answer(&key(order), &answer());
    }
}

/// Does an order that reads nothing.
#[wasm_bindgen]
pub fn perform(description: &[u8]) -> Option<Vec<u8>> {
    rolandic_analysis::perform(description, None)
}

#[wasm_bindgen]
pub fn kernel(name: &str, values: &[f64], size: usize) -> Vec<f64> {
    rolandic_analysis::kernels::run(name, values, size)
}
