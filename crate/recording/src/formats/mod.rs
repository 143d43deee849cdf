//! The readers. A new format is one module, and one line in [`FORMATS`].

mod besa;
mod brainvision;
mod edf;
mod foreign;
mod samples;

use std::ops::Range;

use rolandic_common::{Error, Progress, Result, Warning};

use crate::{Channel, Events, File, Folder, Layout};

const FORMATS: [Format; 3] = [edf::FORMAT, brainvision::FORMAT, besa::FORMAT];

/// How much of a file's start a format is recognised by.
const PROBE_BYTES: u64 = 4096;

struct Format {
    /// For the message about a file that no format recognises.
    name: &'static str,
    recognises: fn(start: &[u8]) -> bool,
    read: fn(&File, &dyn Folder) -> Result<Contents>,
}

/// Fetches samples and late events from an opened file.
pub(crate) trait Decoder {
    /// The stored numbers `range` of `channels`, which share a clock, before any gain.
    fn read(&self, channels: &[usize], range: Range<u64>) -> Result<Vec<Vec<f64>>>;

    /// Adds the events that are spread through the file.
    fn read_events(&self, _events: &mut Events, _progress: Progress) -> Result<()> {
        Ok(())
    }
}

/// What a reader finds.
pub(crate) struct Contents {
    pub format: &'static str,
    /// The main file first.
    pub files: Vec<File>,
    pub channels: Vec<Channel>,
    pub layout: Layout,
    /// Those that were at hand on opening.
    pub events: Events,
    pub warnings: Vec<Warning>,
    pub decoder: Box<dyn Decoder>,
}

impl Contents {
    fn new(format: &'static str, file: &File, channels: Vec<Channel>, decoder: impl Decoder + 'static) -> Self {
        let (files, events, warnings) = (vec![file.clone()], Events::default(), Vec::new());
        Self { format, files, channels, layout: Layout::Raw, events, warnings, decoder: Box::new(decoder) }
    }
}

fn format_of(file: &File) -> Result<Option<&'static Format>> {
    let start = file.start(PROBE_BYTES)?;
    Ok(FORMATS.iter().find(|format| (format.recognises)(&start)))
}

/// Which of `files` are recordings, as opposed to their companions and to strays.
pub fn recordings_among(files: &[File]) -> Vec<usize> {
    (0..files.len()).filter(|&index| matches!(format_of(&files[index]), Ok(Some(_)))).collect()
}

pub(crate) fn read(file: &File, folder: &dyn Folder) -> Result<Contents> {
    if file.size() == 0 {
        return Err(Error::new("empty_file", "The file is empty (0 bytes). Copy or export it again."));
    }
    if let Some(format) = format_of(file)? {
        return (format.read)(file, folder);
    }
    if let Some(header) = brainvision::header_beside(file, folder) {
        return (brainvision::FORMAT.read)(&header, folder);
    }
    Err(foreign::refusal(file, &file.start(PROBE_BYTES)?, &FORMATS.map(|format| format.name)))
}
