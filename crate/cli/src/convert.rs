//! `rolandic convert`.

use std::path::Path;

use rolandic_common::settings::{Declared, Settings, check_keys};
use rolandic_common::{Progress, Result, Warning};
use rolandic_recording::ReadSettings;
use rolandic_recording::write::{WriteSettings, write};
use serde::Serialize;

use crate::disk;
use crate::output::Outputs;

#[derive(Serialize)]
pub struct Converted {
    pub files: Vec<String>,
    pub warnings: Vec<Warning>,
}

pub fn run(
    input: &Path,
    output: &Path,
    settings: &Settings,
    progress: Progress,
) -> Result<Converted> {
    check_keys(
        settings,
        &[WriteSettings::fields(), ReadSettings::fields()]
            .concat()
            .iter()
            .map(|field| field.key)
            .collect::<Vec<_>>(),
    )?;
    let recording = disk::recording(input, settings, progress)?;
    let (mut outputs, mut files) = (Outputs::new(), Vec::new());
    let mut sink = |name: &str, bytes: &[u8]| {
        let path = output.with_file_name(name);
        files.extend(Some(path.display().to_string()).filter(|shown| !files.contains(shown)));
        outputs.append(&path, bytes)
    };
    let name = output.file_name().unwrap_or_default().to_string_lossy();
    let lost = write(
        &recording,
        &name,
        &WriteSettings::read(settings)?,
        progress,
        &mut sink,
    )?;
    let of_reading = recording.info(false, progress)?.warnings;
    let kept = outputs.commit()?;
    Ok(Converted {
        files,
        warnings: [of_reading, lost, kept].concat(),
    })
}
