//! The files of marks that the page saves, as settings.

use rolandic_common::settings::{
    Declared, Field, FileName, Gesture, Interval, NamedSpan, SettingValue, Settings, Span,
};
use rolandic_common::text::quoted;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{File, Folder};
use serde::Deserialize;

use super::Given;
use crate::log::Log;
use crate::pipeline::PrepareSettings;

const FORMAT: u32 = 1;

#[derive(Deserialize)]
struct Marks {
    rolandic_marks: u32,
    recording: String,
    #[serde(default)]
    bad_channels: Vec<String>,
    #[serde(default)]
    bad_spans: Vec<MarkedSpan>,
    #[serde(default)]
    conditions: Vec<MarkedSpan>,
    #[serde(default)]
    kept_channels: Vec<String>,
    #[serde(default)]
    kept_spans: Vec<MarkedSpan>,
}

#[derive(Deserialize)]
struct MarkedSpan {
    #[serde(default)]
    name: String,
    start_s: f64,
    end_s: f64,
}

fn read(file: &File) -> Result<Marks> {
    let damaged = |problem: &str| {
        Error::damaged(format!(
            "{} is no sound file of marks: {problem}. Save it again from the page.",
            file.name()
        ))
    };
    let marks: Marks =
        serde_json::from_str(&file.text()?).map_err(|problem| damaged(&problem.to_string()))?;
    if marks.rolandic_marks != FORMAT {
        return Err(Error::unsupported(format!(
            "{} was saved by a newer Rolandic. Open it there.",
            file.name()
        )));
    }
    let mut spans = marks
        .bad_spans
        .iter()
        .chain(&marks.conditions)
        .chain(&marks.kept_spans);
    if spans.any(|span| span.end_s <= span.start_s) {
        return Err(damaged("a span does not end after its start"));
    }
    Ok(marks)
}

/// Adds those of `more` that the setting does not hold yet.
fn extend<T: SettingValue + PartialEq>(
    settings: &mut Settings,
    field: &Field,
    more: impl Iterator<Item = T>,
) -> Result<()> {
    let mut values: Vec<T> = field.read(settings)?;
    for value in more {
        if !values.contains(&value) {
            values.push(value);
        }
    }
    settings.insert(field.key.into(), values.to_value());
    Ok(())
}

fn apply(marks: &Marks, run: usize, settings: &mut Settings, fields: &[Field]) -> Result<()> {
    let span = |marked: &MarkedSpan| Span {
        time: Interval::new(marked.start_s, marked.end_s),
        run: Some(run as u32 + 1),
    };
    let named = |marked: &MarkedSpan| NamedSpan {
        name: marked.name.clone(),
        span: span(marked),
    };
    for field in fields {
        match field.gesture {
            Some(Gesture::BadChannels) => {
                extend(settings, field, marks.bad_channels.iter().cloned())?
            }
            Some(Gesture::KeptChannels) => {
                extend(settings, field, marks.kept_channels.iter().cloned())?
            }
            Some(Gesture::BadSpans) => extend(settings, field, marks.bad_spans.iter().map(span))?,
            Some(Gesture::KeptSpans) => extend(settings, field, marks.kept_spans.iter().map(span))?,
            Some(Gesture::Conditions) => {
                extend(settings, field, marks.conditions.iter().map(named))?
            }
            _ => {}
        }
    }
    Ok(())
}

/// Turns the named file, and those beside the recordings, into the settings that they stand for. The outcome then runs
/// again without them.
pub(super) fn add(
    given: &mut Given,
    fields: &[Field],
    folder: &dyn Folder,
    log: &mut Log,
) -> Result<()> {
    let Some(FileName(path)) = PrepareSettings::read(&given.settings)?.marks else {
        return Ok(());
    };
    let named = path.map(|path| folder.named(&path)).transpose()?;
    given.settings.insert("marks".into(), "".into());
    if let Some(file) = &named {
        let owner = read(file)?.recording;
        if given.runs.iter().all(|run| run.name() != owner) {
            let message = format!(
                "{} holds the marks of {}, so they were not applied to this recording.",
                file.name(),
                quoted(&owner)
            );
            log.warn(Code::ForeignDecisions, message);
        }
    }
    for (index, run) in given.runs.iter().enumerate() {
        let beside = folder.companion(&format!("{}.marks.json", run.files()[0].stem()));
        for file in named.iter().chain(&beside) {
            let marks = read(file)?;
            if marks.recording == run.name() {
                apply(&marks, index, &mut given.settings, fields)?;
                log.did(format!("The marks in {} were applied.", file.name()));
                break;
            }
        }
    }
    Ok(())
}
