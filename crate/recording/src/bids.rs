//! The tables that BIDS keeps beside a recording, or in a folder above it.

use std::collections::HashSet;

use rolandic_common::labels::Labels;
use rolandic_common::settings::Interval;
use rolandic_common::text::{counted, listed};
use rolandic_common::{Code, Result, Warning};

use crate::formats::Contents;
use crate::table::Table;
use crate::{BadMark, Event, Events, File, Folder, Kind, reference};

/// The files that apply to the recordings in the folders below their own.
const INHERITED: [&str; 4] = ["events.tsv", "channels.tsv", "electrodes.tsv", "eeg.json"];

/// The entities, such as `task-rest`, in the name of a file with this suffix. A name may have none.
fn entities<'a>(name: &'a str, suffix: &str) -> Option<Vec<&'a str>> {
    match name.strip_suffix(suffix)? {
        "" => Some(Vec::new()),
        stem => Some(stem.strip_suffix('_')?.split('_').collect()),
    }
}

/// Whether a file of this name applies to the BIDS recordings in the folders below it.
pub fn is_inherited(name: &str) -> bool {
    INHERITED
        .iter()
        .any(|suffix| entities(name, suffix).is_some())
}

/// The files with this suffix that name no entity but the recording's, the most specific first.
pub(crate) fn files(main: &File, folder: &dyn Folder, suffix: &str) -> Vec<File> {
    if !main.stem().starts_with("sub-") {
        return Vec::new();
    }
    let own: Vec<&str> = main.stem().split('_').collect();
    let specificity = |name: &str| {
        let entities = entities(name, suffix).filter(|_| name != main.name())?;
        let fits = |entity: &&str| own.contains(entity) || entity.starts_with("space-");
        entities.iter().all(fits).then_some(entities.len())
    };
    let mut names = folder.names();
    names.retain(|name| specificity(name).is_some());
    names.sort_by(|a, b| b.cmp(a));
    let mut found: Vec<File> = names
        .iter()
        .filter_map(|name| folder.companion(name))
        .collect();
    found.extend(folder.inherited(&|name| specificity(name).is_some()));
    // The sort is stable, so among equals the nearest folder stays first.
    found.sort_by_key(|file| std::cmp::Reverse(specificity(file.name())));
    found
}

/// They replace the file's own markers, which they usually repeat under other names. A table without events does not.
pub(crate) fn events(table: &Table, contents: &mut Contents) -> Result<()> {
    let onset = table.require("onset")?;
    let duration = table.find("duration")?;
    let kind = table.find("trial_type")?;
    let value = table.find("value")?.or(table.find("event_value")?);
    let status = table.find("status")?;
    let cell = |row: usize, column: Option<usize>| table.text(row, column?);
    let distinct = |column: Option<usize>| {
        let cells = (0..table.rows.len()).filter_map(|row| cell(row, column));
        cells.collect::<HashSet<_>>().len()
    };
    // Types such as stimulus and response say too little without their values.
    let needs_value = distinct(kind) <= 2 && distinct(value) > distinct(kind);
    let mut events = Events::default();
    let mut untimed = 0;
    for row in 0..table.rows.len() {
        let Some(onset_s) = table.number(row, onset)? else {
            untimed += 1;
            continue;
        };
        let duration_s = match duration {
            Some(column) => table.number(row, column)?.unwrap_or(0.0).max(0.0),
            None => 0.0,
        };
        let named = |label: String| Event {
            onset_s,
            duration_s,
            label,
        };
        let label = match (cell(row, kind), cell(row, value)) {
            (Some(kind), Some(value)) if needs_value || named(value.into()).is_about_signal() => {
                events.aliases.push(named(kind.into()));
                format!("{kind}/{value}")
            }
            (Some(kind), Some(value)) => {
                events.aliases.push(named(format!("value/{value}")));
                kind.into()
            }
            (kind, value) => kind.or(value).unwrap_or("Event").into(),
        };
        if cell(row, status) == Some("bad") {
            contents.bad_marks.push(BadMark {
                span_s: Interval::new(onset_s, onset_s + duration_s),
                channel: None,
                label: format!("Bad {label}"),
            });
        }
        events.push(onset_s, duration_s, label)?;
    }
    if untimed > 0 {
        let message = format!(
            "{} has {} without an onset.",
            table.name,
            counted(untimed, "event")
        );
        contents
            .warnings
            .push(Warning::new(Code::DamagedEvents, message));
    }
    if !events.list.is_empty() {
        contents.replacing_events = Some(events);
    }
    Ok(())
}

pub(crate) fn channels(table: &Table, contents: &mut Contents) -> Result<()> {
    let name = table.require("name")?;
    let kind = table.find("type")?;
    let status = table.find("status")?;
    let reference = table.find("reference")?;
    let labels = Labels::channels(contents.channels.iter().map(|channel| &channel.name));
    let mut bad = Vec::new();
    for row in 0..table.rows.len() {
        let cell = |column: Option<usize>| table.text(row, column?);
        let Some(index) = labels.find(cell(Some(name)).unwrap_or_default())? else {
            continue;
        };
        let channel = &mut contents.channels[index];
        channel.kind = cell(kind).and_then(Kind::of_type).unwrap_or(channel.kind);
        if let Some(named) = cell(reference) {
            channel.reference = named.into();
        }
        if cell(status).is_some_and(|status| status.eq_ignore_ascii_case("bad")) {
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

/// Each key of a JSON sidecar comes from the most specific file that has it.
pub(crate) fn reference(contents: &mut Contents, folder: &dyn Folder) {
    for file in files(&contents.files[0], folder, "eeg.json") {
        let text = file.text().unwrap_or_default();
        let sidecar: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
        if let Some(named) = sidecar["EEGReference"].as_str() {
            contents.reference = reference::electrode_in(named).or(contents.reference.take());
            contents.files.push(file);
            return;
        }
    }
}
