//! Small tables beside a recording that add to it: those of BIDS, and phyphox's list of pauses.

use std::rc::Rc;

use rolandic_common::{Result, Warning};

use crate::formats::Contents;
use crate::table::Table;
use crate::{Clock, File, Folder, ReadSettings, bids};

const BIDS_ENDINGS: [&str; 5] = [
    "_events.tsv",
    "_channels.tsv",
    "_scans.tsv",
    "_sessions.tsv",
    "participants.tsv",
];
const APP_STARTS: [&str; 4] = [
    "\"property\"",
    "\"event\"",
    "version,device name",
    "time,seconds_elapsed,text",
];

/// Whether a table only describes recordings.
pub(crate) fn is_one(file: &File) -> bool {
    let starts = |start: Vec<u8>| {
        APP_STARTS
            .iter()
            .any(|known| start.starts_with(known.as_bytes()))
    };
    BIDS_ENDINGS.iter().any(|ending| {
        file.name().ends_with(ending) || file.name() == ending.trim_start_matches('_')
    }) || file.start(64).is_ok_and(starts)
}

/// phyphox stops its clock during a pause, so only this table shows one.
fn phyphox_pauses(table: &Table, contents: &mut Contents) -> Result<()> {
    let (event, own, system) = (
        table.require("event")?,
        table.require("experiment time")?,
        table.require("system time")?,
    );
    let mut starts = Vec::new();
    for row in (0..table.rows.len()).filter(|&row| table.text(row, event) == Some("START")) {
        starts.extend(
            table
                .number(row, own)?
                .zip(table.number(row, system)?)
                .filter(|(own_s, system_s)| own_s.abs() + system_s.abs() < 1e10),
        );
    }
    let (Some(old), Some(&(_, first_s))) = (
        contents
            .channels
            .first()
            .map(|channel| channel.clock.clone()),
        starts.first(),
    ) else {
        return Ok(());
    };
    let mut clock = Clock {
        rate_hz: old.rate_hz,
        segments: Vec::new(),
    };
    for (index, &(own_s, system_s)) in starts.iter().enumerate() {
        let span_s = rolandic_common::settings::Interval::new(
            own_s,
            starts.get(index + 1).map_or(f64::MAX, |next| next.0),
        );
        for (segment, samples) in old.within(span_s) {
            clock.extend(
                old.time_s(segment, samples.start) - own_s + system_s - first_s,
                samples.end - samples.start,
            );
        }
    }
    if clock.samples() == old.samples() {
        let clock = Rc::new(clock);
        contents
            .channels
            .iter_mut()
            .for_each(|channel| channel.clock = clock.clone());
    }
    Ok(())
}

/// A sidecar that cannot be read gives a warning, and the recording opens without it.
pub(crate) fn apply(contents: &mut Contents, folder: &dyn Folder) {
    type Use = fn(&Table, &mut Contents) -> Result<()>;
    let main = &contents.files[0];
    let nearest = |suffix: &str| bids::files(main, folder, suffix).into_iter().next();
    let found: [(Option<File>, Use); 3] = [
        (nearest("events.tsv"), bids::events),
        (nearest("channels.tsv"), bids::channels),
        (
            folder
                .companion("meta/time.csv")
                .filter(|_| contents.format == "phyphox"),
            phyphox_pauses,
        ),
    ];
    for (file, apply) in found
        .into_iter()
        .filter_map(|(file, apply)| Some((file?, apply)))
    {
        let result =
            Table::read(&file, &ReadSettings::default()).and_then(|table| apply(&table, contents));
        contents.warnings.extend(result.err().map(Warning::from));
        contents.files.push(file);
    }
    bids::reference(contents, folder);
}
