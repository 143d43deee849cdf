//! Small tables beside a recording that add to it: those of BIDS, and phyphox's list of pauses.

use std::collections::HashSet;
use std::rc::Rc;

use rolandic_common::labels::Labels;
use rolandic_common::text::{counted, listed};
use rolandic_common::{Code, Result, Warning};

use crate::formats::Contents;
use crate::table::Table;
use crate::{Clock, Events, File, Folder, Kind, ReadSettings};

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
    BIDS_ENDINGS
        .iter()
        .any(|ending| file.name().ends_with(ending))
        || file.start(64).is_ok_and(starts)
}

/// Of the files with this ending, the one that names most of the recording's entities, such as `run-1`, and no other.
pub(crate) fn bids_file(main: &File, folder: &dyn Folder, ending: &str) -> Option<File> {
    let own: Vec<&str> = Some(main.stem())
        .filter(|stem| stem.starts_with("sub-"))?
        .split('_')
        .collect();
    let fits = |name: &String| {
        let entities = name
            .strip_suffix(ending)
            .filter(|_| name != main.name())
            .map(|stem| stem.split('_'));
        entities.is_some_and(|mut entities| {
            entities.all(|entity| own.contains(&entity) || entity.starts_with("space-"))
        })
    };
    folder.companion(
        &folder
            .names()
            .into_iter()
            .filter(fits)
            .max_by_key(|name| (name.matches('_').count(), name.clone()))?,
    )
}

/// They replace the file's own markers, which they usually repeat under other names.
fn bids_events(table: &Table, contents: &mut Contents) -> Result<()> {
    let (onset, duration) = (table.require("onset")?, table.find("duration")?);
    let (kind, value) = (
        table.find("trial_type")?,
        table.find("value")?.or(table.find("event_value")?),
    );
    let cell = |row: usize, column: Option<usize>| table.text(row, column?);
    let distinct = |column: Option<usize>| {
        (0..table.rows.len())
            .filter_map(|row| cell(row, column))
            .collect::<HashSet<_>>()
            .len()
    };
    // Types such as stimulus and response say too little without their values.
    let needs_value = distinct(kind) <= 2 && distinct(value) > distinct(kind);
    let (mut events, mut untimed) = (Events::default(), 0);
    for row in 0..table.rows.len() {
        let Some(onset_s) = table.number(row, onset)? else {
            untimed += 1;
            continue;
        };
        let parts = [
            cell(row, kind),
            cell(row, value).filter(|_| needs_value || cell(row, kind).is_none()),
        ];
        let label = Some(parts.into_iter().flatten().collect::<Vec<_>>().join("/"))
            .filter(|label| !label.is_empty());
        let duration_s = duration
            .map(|column| table.number(row, column))
            .transpose()?
            .flatten();
        events.push(
            onset_s,
            duration_s.unwrap_or(0.0).max(0.0),
            label.unwrap_or("Event".into()),
        )?;
    }
    events.warnings.extend((untimed > 0).then(|| {
        Warning::new(
            Code::DamagedEvents,
            format!(
                "{} has {} without an onset.",
                table.name,
                counted(untimed, "event")
            ),
        )
    }));
    (contents.events, contents.has_all_events) = (events, true);
    Ok(())
}

fn bids_channels(table: &Table, contents: &mut Contents) -> Result<()> {
    let (name, kind, status) = (
        table.require("name")?,
        table.find("type")?,
        table.find("status")?,
    );
    let reference = table.find("reference")?;
    let (labels, mut bad) = (
        Labels::channels(contents.channels.iter().map(|channel| &channel.name)),
        Vec::new(),
    );
    for row in 0..table.rows.len() {
        let Some(index) = labels.find(table.text(row, name).unwrap_or_default())? else {
            continue;
        };
        let channel = &mut contents.channels[index];
        channel.kind = kind
            .and_then(|column| Kind::of_type(table.text(row, column)?))
            .unwrap_or(channel.kind);
        if let Some(named) = reference.and_then(|column| table.text(row, column)) {
            channel.reference = named.into();
        }
        if status.and_then(|column| table.text(row, column)) == Some("bad") {
            channel.marked_bad = true;
            bad.push(channel.name.clone());
        }
    }
    if !bad.is_empty() {
        let message = format!("{} calls these channels bad: {}.", table.name, listed(bad));
        contents
            .warnings
            .push(Warning::new(Code::BadChannels, message));
    }
    Ok(())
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
    let found: [(Option<File>, Use); 3] = [
        (bids_file(main, folder, "_events.tsv"), bids_events),
        (bids_file(main, folder, "_channels.tsv"), bids_channels),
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
    if let Some(file) = bids_file(&contents.files[0], folder, "_eeg.json") {
        let sidecar: Option<serde_json::Value> = file
            .text()
            .ok()
            .and_then(|text| serde_json::from_str(&text).ok());
        if let Some(named) = sidecar
            .as_ref()
            .and_then(|json| json["EEGReference"].as_str())
        {
            contents.reference = crate::reference::electrode_in(named);
            contents.files.push(file);
        }
    }
}
