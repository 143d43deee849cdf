//! A fuzz target for each parser. `FUZZ_TARGET` chooses one, and `scripts/fuzz.js` runs them all.

#![no_main]

use std::sync::LazyLock;

use rolandic_common::settings::Settings;
use rolandic_common::{Progress, Result};
use rolandic_recording::table::Table;
use rolandic_recording::{File, ReadSettings, Recording};

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("FUZZ_TARGET").expect("FUZZ_TARGET names a target"));

/// An input is a main file and its companions, with this between them.
const BETWEEN: &[u8] = b"\n--next file--\n";

fn files(mut bytes: &[u8], endings: &[&str]) -> Vec<File> {
    let file = |ending: &&str| {
        let end = bytes
            .windows(BETWEEN.len())
            .position(|window| window == BETWEEN)
            .unwrap_or(bytes.len());
        let file = File::new(&format!("test.{ending}"), bytes[..end].to_vec());
        bytes = bytes.get(end + BETWEEN.len()..).unwrap_or_default();
        file
    };
    endings.iter().map(file).collect()
}

fn read(files: &Vec<File>, settings: &[(&str, &str)]) -> Result<()> {
    let settings: Settings = settings
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect();
    let recording = Recording::open(&files[0], files, &settings, Progress::silent())?;
    recording.summary();
    recording.bad_marks(Progress::silent())?;
    recording.joins_s(Progress::silent())?;
    let info = recording.info(true, Progress::silent())?;
    assert!(
        info.duration_s.is_finite() && info.events.iter().all(|event| event.onset_s.is_finite())
    );
    Ok(())
}

fn decode(bytes: &[u8]) -> Result<()> {
    for model in rolandic_device::describe_all() {
        let rate = (model.kind == "text").then(|| ("rate_hz".to_owned(), "100".into()));
        let (mut recorder, _) = rolandic_device::make(model.kind, &rate.into_iter().collect())?;
        recorder.decode(bytes, &mut Vec::new());
        recorder.channels();
    }
    Ok(())
}

fn run(bytes: &[u8]) -> Result<()> {
    match TARGET.as_str() {
        "vhdr" => read(&files(bytes, &["vhdr", "eeg", "vmrk"]), &[]),
        "set" => read(&files(bytes, &["set", "fdt"]), &[]),
        "eeg" => read(&files(bytes, &["eeg", "21E", "LOG"]), &[]),
        "lay" => read(&files(bytes, &["lay", "dat"]), &[]),
        "msr" => read(&files(bytes, &["msr", "msm"]), &[]),
        "csv" => Table::read(
            &File::new("test.csv", bytes.to_vec()),
            &ReadSettings::default(),
        )
        .map(drop)
        .and(read(&files(bytes, &["csv"]), &[])),
        "sidecars" => {
            let names = [
                "sub-1_electrodes.tsv",
                "sub-1_events.tsv",
                "sub-1_channels.tsv",
                "sub-1_eeg.json",
                "sub-1_eeg.elc",
                "sub-1_eeg.ced",
                "sub-1_eeg.locs",
                "sub-1_eeg.elp",
            ];
            let main = File::new(
                "sub-1_eeg.csv",
                b"time (s),Cz,Pz\n0,1,2\n1,2,3\n2,3,4\n".to_vec(),
            );
            for name in names {
                drop(read(
                    &vec![main.clone(), File::new(name, bytes.to_vec())],
                    &[],
                ));
            }
            Ok(())
        }
        "nifti" => {
            rolandic_head::volume::Volume::read(bytes).map(|volume| _ = volume.at([1.0, 2.0, 3.0]))
        }
        "recorders" => decode(bytes),
        ending => read(&files(bytes, &[ending]), &[]),
    }
}

// An error is a fine answer to a damaged file. A panic, a hang or a vast allocation is not.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(run(bytes)));
