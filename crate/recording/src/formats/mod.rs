//! The readers. A new format is one module, and one line in [`FORMATS`].

mod ant;
mod besa;
mod brainvision;
mod edf;
mod eeglab;
mod fields;
mod foreign;
mod ini;
mod nihon;
mod persyst;
mod samples;
mod sheet;
mod spike2;
mod take;

use std::ops::Range;

use rolandic_common::{Code, Error, Progress, Result, Warning};

pub use self::edf::Annotations;
pub(crate) use self::samples::{InMemory, Wanted};
use crate::file::base_name;
use crate::{
    BadMark, Channel, Events, File, Folder, Identity, Layout, ReadSettings, positions, sidecars,
};
use rolandic_common::text::quoted;

/// Tables come last, since much else looks like one.
const FORMATS: &[Format] = &[
    edf::FORMAT,
    brainvision::FORMAT,
    spike2::FORMAT,
    eeglab::FORMAT,
    nihon::FORMAT,
    persyst::FORMAT,
    besa::FORMAT,
    ant::EEPROBE,
    ant::ASA,
    take::FORMAT,
    sheet::FORMAT,
];

/// The endings of files that accompany a recording, and would pass for tables.
const COMPANIONS: &[&str] = &["ela", "vmrk", "amrk", "eeg", "21e"];

/// How much of a file's start a format is recognised by.
pub(crate) const PROBE_BYTES: u64 = 32 << 10;

struct Format {
    /// For the message about a file that no format recognises.
    name: &'static str,
    recognises: fn(start: &[u8]) -> bool,
    read: fn(&File, &Context) -> Result<Contents>,
}

/// What a reader is given besides its file.
pub(crate) struct Context<'a> {
    pub folder: &'a dyn Folder,
    pub settings: &'a ReadSettings,
    pub progress: Progress<'a>,
}

/// Fetches samples and late events from an opened file.
pub(crate) trait Decoder {
    /// The stored samples `range` of `channels`, which share a clock, each in its unit.
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>>;

    /// The file and the bytes that hold the stored `samples` of `channel` and its fellows, on the borders of any records.
    fn place(&self, _channel: usize, _samples: Range<u64>) -> Option<(&File, Range<u64>)> {
        None
    }

    /// The events that are spread through the file, for a format that has such: all, or those in the records that begin
    /// among some stored samples of a channel.
    fn annotations(
        &self,
        _among: Option<(usize, Range<u64>)>,
        _progress: Progress,
    ) -> Result<Option<Annotations>> {
        Ok(None)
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
    /// Those of a table beside the file, which stand for its markers and trigger codes.
    pub replacing_events: Option<Events>,
    pub identity: Identity,
    /// Those that the events do not tell in full.
    pub bad_marks: Vec<BadMark>,
    /// The common reference electrode, where one is named for the whole recording.
    pub reference: Option<String>,
    /// Whether the recorder's usual wiring stores the reference minus the electrode.
    pub may_be_inverted: bool,
    pub is_table: bool,
    /// Why a table gives no signals as yet.
    pub question: Option<Error>,
}

impl Contents {
    pub fn new(
        format: &'static str,
        file: &File,
        channels: Vec<Channel>,
        decoder: impl Decoder + 'static,
    ) -> Self {
        Self::boxed(format, file, channels, Box::new(decoder))
    }

    fn boxed(
        format: &'static str,
        file: &File,
        channels: Vec<Channel>,
        decoder: Box<dyn Decoder>,
    ) -> Self {
        let (files, events, warnings) = (vec![file.clone()], Events::default(), Vec::new());
        Self {
            format,
            files,
            channels,
            layout: Layout::Raw,
            events,
            warnings,
            decoder,
            replacing_events: None,
            identity: Identity::default(),
            bad_marks: Vec::new(),
            reference: None,
            may_be_inverted: false,
            is_table: false,
            question: None,
        }
    }
}

fn format_of(file: &File, folder: &dyn Folder) -> Result<Option<&'static Format>> {
    let start = file.start(PROBE_BYTES)?;
    let accompanies = || {
        COMPANIONS.contains(&file.extension().as_str())
            || positions::is_file_of_them(file, &start)
            || brainvision::header_beside(file, folder).is_some()
    };
    let format = FORMATS.iter().find(|format| (format.recognises)(&start));
    Ok(format.filter(|format| format.name != sheet::FORMAT.name || !accompanies()))
}

/// Which of `files` are recordings, as opposed to their companions and to strays.
pub fn recordings_among(files: &[File]) -> Vec<usize> {
    let folder = files.to_vec();
    let is_recording = |&index: &usize| matches!(format_of(&files[index], &folder), Ok(Some(_)));
    (0..files.len())
        .filter(is_recording)
        .filter(|&index| files.len() == 1 || !sidecars::is_one(&files[index]))
        .collect()
}

pub(crate) fn read(file: &File, context: &Context) -> Result<Contents> {
    if file.size() == 0 {
        return Err(Error::new(
            Code::EmptyFile,
            "The file is empty (0 bytes). Copy or export it again.",
        ));
    }
    if let Some(format) = format_of(file, context.folder)? {
        return (format.read)(file, context);
    }
    if let Some(header) = brainvision::header_beside(file, context.folder) {
        return (brainvision::FORMAT.read)(&header, context);
    }
    if let Some(layout) = context
        .folder
        .companion(&format!("{}.lay", file.stem()))
        .filter(|_| file.extension() == "dat")
    {
        return (persyst::FORMAT.read)(&layout, context);
    }
    Err(foreign::refusal(
        file,
        &file.start(PROBE_BYTES)?,
        &FORMATS.iter().map(|format| format.name).collect::<Vec<_>>(),
    ))
}

/// The file that the header names. Where the set was renamed, the one that shares the header's own name.
fn renamed_companion(
    header: &File,
    stored: &str,
    folder: &dyn Folder,
    warnings: &mut Vec<Warning>,
) -> Option<File> {
    let stored = base_name(stored).replace("$b", header.stem());
    folder.companion(&stored).or_else(|| {
        let file =
            folder.companion(&format!("{}.{}", header.stem(), stored.rsplit_once('.')?.1))?;
        let message = format!(
            "The header names {}, which is not here. {} was read in its place.",
            quoted(&stored),
            file.name()
        );
        warnings.push(Warning::new(Code::RenamedFile, message));
        Some(file)
    })
}
