//! Files from JavaScript. Their bytes stay there until a range is asked for.

use js_sys::{Function, Uint8Array};
use rolandic_common::Progress;
use rolandic_recording::archive::{Zip, is_zip};
use rolandic_recording::{File, Source};
use sha2::{Digest, Sha256};
use wasm_bindgen::prelude::*;

use crate::convert::{Answer, hand_over, with_progress};

struct InArray(Uint8Array);

impl Source for InArray {
    fn size(&self) -> u64 {
        self.0.length().into()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        self.0
            .subarray(offset as u32, offset as u32 + buffer.len() as u32)
            .copy_to(buffer);
        Ok(())
    }
}

#[wasm_bindgen(typescript_custom_section)]
const FED: &str = "export interface Fed { readonly size: number; fill(offset: number, buffer: Uint8Array): void }";

#[wasm_bindgen]
extern "C" {
    /// A file that JavaScript reads by ranges.
    type Fed;

    #[wasm_bindgen(method, getter, js_name = size)]
    fn bytes(this: &Fed) -> f64;

    #[wasm_bindgen(method, catch)]
    fn fill(this: &Fed, offset: f64, buffer: &mut [u8]) -> Result<(), JsValue>;
}

impl Source for Fed {
    fn size(&self) -> u64 {
        self.bytes() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        self.fill(offset as f64, buffer)
            .map_err(|_| std::io::Error::other("the browser refused"))
    }
}

fn file(name: &str, content: JsValue) -> File {
    if content.is_instance_of::<Uint8Array>() {
        return File::new(name, InArray(content.unchecked_into()));
    }
    File::new(name, content.unchecked_into::<Fed>())
}

/// SHA-256 of bytes that come piece by piece.
#[wasm_bindgen]
#[derive(Default)]
pub struct Hasher(Sha256);

#[wasm_bindgen]
impl Hasher {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.finalize().to_vec()
    }
}

#[wasm_bindgen]
pub fn sha256(
    name: &str,
    #[wasm_bindgen(unchecked_param_type = "Uint8Array | Fed")] content: JsValue,
    listener: &Function,
) -> Answer<String> {
    with_progress(listener, |progress| {
        Ok(file(name, content).sha256(progress)?.to_owned())
    })
}

/// A recording's files: the main one, its companions, and those that settings name.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files(pub(crate) Vec<File>);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// `stand_in` takes the place of its hash in outcomes, which the caller then fills in.
    pub fn add(
        &mut self,
        name: &str,
        #[wasm_bindgen(unchecked_param_type = "Uint8Array | Fed")] content: JsValue,
        stand_in: String,
    ) {
        self.0.push(file(name, content).hashed_as(stand_in));
    }

    /// If the first file is a zip, hands `sink` the path and the bytes of each file in it, piece by piece.
    pub fn unpack(&self, sink: &Function, listener: &Function) -> Answer<bool> {
        let Some(file) = self.0.first().filter(|file| is_zip(file)) else {
            return Ok(false);
        };
        let unpack = |progress: Progress| {
            let zip = Zip::open(file)?;
            zip.entries
                .iter()
                .enumerate()
                .try_for_each(|(number, (index, path, size))| {
                    zip.extract(
                        *index,
                        *size,
                        progress.part(number, zip.entries.len()),
                        |bytes| hand_over(sink, path, bytes),
                    )
                })
        };
        Ok(with_progress(listener, unpack)
            .map(|()| true)
            .map_err(|error| error.about(file.name()))?)
    }

    /// The indices of the files that list electrodes.
    pub fn electrodes(&self) -> Vec<usize> {
        (0..self.0.len())
            .filter(|&index| rolandic_recording::holds_electrodes(&self.0[index]))
            .collect()
    }

    /// The indices of the files that are recordings, as opposed to companions and strays.
    pub fn recordings(&self) -> Vec<usize> {
        rolandic_recording::recordings_among(&self.0)
    }
}
