//! Files from JavaScript. Their bytes stay there until a range is asked for.

use std::cell::RefCell;

use js_sys::{Function, Uint8Array};
use rolandic_common::Progress;
use rolandic_recording::archive::{Zip, is_zip};
use rolandic_recording::{File, Source};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

use crate::convert::{Answer, hand_over, with_progress};

/// Each read of a Blob waits for the browser's own process. So a read that goes on from the last one takes this many
/// times its size, up to this many bytes.
const AHEAD: (u64, u64) = (5, 3 << 19);

struct InBlob {
    blob: Blob,
    /// Where the last read began, and its bytes.
    last: RefCell<Option<(u64, InArray)>>,
}

impl Source for InBlob {
    fn size(&self) -> u64 {
        self.blob.size() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let (mut last, mut length) = (self.last.borrow_mut(), buffer.len() as u64);
        match last
            .as_ref()
            .and_then(|(start, bytes)| Some((offset.checked_sub(*start)?, bytes)))
        {
            Some((within, bytes)) if within + length <= bytes.size() => {
                return bytes.read_at(within, buffer);
            }
            Some((within, bytes)) if within <= bytes.size() => {
                length = length.max((AHEAD.0 * length).min(AHEAD.1))
            }
            _ => {}
        }
        let slice = self
            .blob
            .slice_with_f64_and_f64(offset as f64, (offset + length) as f64);
        let bytes = slice.and_then(|slice| FileReaderSync::new()?.read_as_array_buffer(&slice));
        let bytes = bytes.ok().map(|bytes| InArray(Uint8Array::new(&bytes)));
        let bytes = bytes.filter(|bytes| bytes.size() >= buffer.len() as u64);
        let bytes = bytes.ok_or_else(|| std::io::Error::other("the browser refused"))?;
        bytes.read_at(0, buffer)?;
        *last = (bytes.size() <= 2 * AHEAD.1).then_some((offset, bytes));
        Ok(())
    }
}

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

fn file(name: &str, content: JsValue) -> File {
    match content.dyn_into::<Uint8Array>() {
        Ok(bytes) => File::new(name, InArray(bytes)),
        Err(blob) => File::new(
            name,
            InBlob {
                blob: blob.unchecked_into(),
                last: RefCell::default(),
            },
        ),
    }
}

#[wasm_bindgen]
pub fn sha256(
    name: &str,
    #[wasm_bindgen(unchecked_param_type = "Blob | Uint8Array")] content: JsValue,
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
        #[wasm_bindgen(unchecked_param_type = "Blob | Uint8Array")] content: JsValue,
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
