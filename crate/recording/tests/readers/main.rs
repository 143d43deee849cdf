//! The readers, on small files that the tests build from the formats' specifications.

mod besa;
mod brainvision;
mod bundles;
mod conformance;
mod edf;
mod eeglab;
mod hospital;
mod logs;
mod marks;
mod private;
mod spike2;
mod tables;
mod triggers;
mod writers;

use rolandic_common::settings::Settings;
use rolandic_common::{Progress, Result};
use rolandic_recording::{File, Recording};

/// Names with contents, the main file first.
type Files = Vec<(&'static str, Vec<u8>)>;

fn open_with(files: &Files, settings: &[(&str, &str)]) -> Result<Recording> {
    let files: Vec<File> = files
        .iter()
        .map(|(name, bytes)| File::new(name, bytes.clone()))
        .collect();
    let settings: Settings = settings
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect();
    Recording::open(&files[0], &files, &settings, Progress::silent())
}

fn open(files: &Files) -> Recording {
    open_with(files, &[]).expect("the file is sound")
}

fn refusal(files: &Files) -> rolandic_common::Error {
    open_with(files, &[]).err().expect("the file is refused")
}

fn samples(recording: &Recording, channel: usize) -> Vec<f64> {
    let all = 0..recording.channels()[channel].clock.samples();
    recording
        .read(&[channel], all)
        .expect("the samples are there")
        .remove(0)
}

fn events(recording: &Recording) -> Vec<(f64, &str)> {
    let events = recording
        .events(Progress::silent())
        .expect("the events are there");
    events
        .list
        .iter()
        .map(|event| ((event.onset_s * 1e6).round() / 1e6, event.label.as_str()))
        .collect()
}

fn warnings(recording: &Recording) -> Vec<String> {
    let info = recording
        .info(false, Progress::silent())
        .expect("the events are there");
    info.warnings
        .into_iter()
        .map(|warning| warning.code.to_string())
        .collect()
}

fn names(recording: &Recording) -> Vec<&str> {
    recording
        .channels()
        .iter()
        .map(|channel| channel.name.as_str())
        .collect()
}

/// What every format's example holds: Cz and Pz at 10 Hz for 4 s, in µV.
fn truth(channel: usize) -> Vec<f64> {
    (0..40)
        .map(|at| f64::from(at * at % 37 - 18) * (channel + 1) as f64)
        .collect()
}

fn interleaved() -> Vec<f64> {
    truth(0)
        .into_iter()
        .zip(truth(1))
        .flat_map(<[f64; 2]>::from)
        .collect()
}

fn joined(values: &[f64], separator: &str) -> String {
    values
        .iter()
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(separator)
}
