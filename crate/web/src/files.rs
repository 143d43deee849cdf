//! Files from JavaScript. Their bytes stay there until a range is asked for.

use js_sys::{Function, Uint8Array};
use rolandic_common::Progress;
use rolandic_recording::archive::{Zip, is_zip};
use rolandic_recording::{File, Source};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

use crate::convert::{Answer, hand_over, with_progress};

struct InBlob(Blob);

impl Source for InBlob {
    fn size(&self) -> u64 {
        self.0.size() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let slice = self.0.slice_with_f64_and_f64(offset as f64, offset as f64 + buffer.len() as f64);
        let bytes = slice
            .and_then(|slice| FileReaderSync::new()?.read_as_array_buffer(&slice))
            .map(|bytes| Uint8Array::new(&bytes));
        let bytes = bytes.ok().filter(|bytes| bytes.length() as usize == buffer.len());
        bytes.ok_or_else(|| std::io::Error::other("the browser refused"))?.copy_to(buffer);
        Ok(())
    }
}

struct InArray(Uint8Array);

impl Source for InArray {
    fn size(&self) -> u64 {
        self.0.length().into()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        self.0.subarray(offset as u32, offset as u32 + buffer.len() as u32).copy_to(buffer);
        Ok(())
    }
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

    /// A `stand_in` takes the place of its hash in outcomes, for a caller that fills that in.
    pub fn add(
        &mut self,
        name: &str,
        #[wasm_bindgen(unchecked_param_type = "Blob | Uint8Array")] content: JsValue,
        stand_in: Option<String>,
    ) {
        let file = match content.dyn_into::<Uint8Array>() {
            Ok(bytes) => File::new(name, InArray(bytes)),
            Err(blob) => File::new(name, InBlob(blob.unchecked_into())),
        };
        self.0.push(stand_in.into_iter().fold(file, File::hashed_as));
    }

    /// If the first file is a zip, hands `sink` the path and the bytes of each file in it, piece by piece.
    pub fn unpack(&self, sink: &Function, listener: &Function) -> Answer<bool> {
        let Some(file) = self.0.first().filter(|file| is_zip(file)) else { return Ok(false) };
        let unpack = |progress: Progress| {
            let zip = Zip::open(file)?;
            zip.entries.iter().enumerate().try_for_each(|(number, (index, path, size))| {
                zip.extract(*index, *size, progress.part(number, zip.entries.len()), |bytes| {
                    hand_over(sink, path, bytes)
                })
            })
        };
        Ok(with_progress(listener, unpack).map(|()| true).map_err(|error| error.about(file.name()))?)
    }

    /// Each file's SHA-256.
    pub fn hashes(&self, listener: &Function) -> Answer<Vec<String>> {
        with_progress(listener, |progress| {
            let files = self.0.iter().enumerate();
            files.map(|(index, file)| Ok(file.sha256(progress.part(index, self.0.len()))?.to_owned())).collect()
        })
    }

    /// The indices of the files that list electrodes.
    pub fn electrodes(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&index| rolandic_recording::holds_electrodes(&self.0[index])).collect()
    }

    /// The indices of the files that are recordings, as opposed to companions and strays.
    pub fn recordings(&self) -> Vec<usize> {
        rolandic_recording::recordings_among(&self.0)
    }
}
