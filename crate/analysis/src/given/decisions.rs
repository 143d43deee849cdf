//! Keeping what was decided about one patient's files off another's.
//!
//! An outcome's setting `decided_for` ties its decisions to its files: their fingerprint, and then a digest of each
//! decision, as in `3f9a… sides=1c02…`. On other files a decision that still has its digest is dropped, while one that
//! was changed since is the caller's own.

use rolandic_common::settings::{Field, Gesture, Scope, Settings, Value};
use rolandic_common::text::listed;
use rolandic_common::{Code, Progress, Result};
use rolandic_recording::{File, Recording};

use super::Given;
use crate::Input;
use crate::log::Log;

const KEY: &str = "decided_for";
/// Begins a fingerprint that lists whole files by their hashes, for an outcome that was stored without a tie.
const BY_HASHES: &str = "sha256:";
/// A fingerprint takes this many slices of a file, of this many bytes. Hashing all would hold up a large recording.
const SLICES: u64 = 16;
const SLICE_BYTES: u64 = 4096;
/// The hexadecimal digits that are kept of a hash.
const DIGITS: usize = 12;

fn digest(bytes: Vec<u8>) -> Result<String> {
    Ok(File::new("", bytes).sha256(Progress::silent())?[..DIGITS].to_owned())
}

/// Of each run's largest file, which holds its samples whatever lies beside it.
fn fingerprint(runs: &[&Recording]) -> Result<String> {
    let mut bytes = Vec::new();
    for file in runs
        .iter()
        .filter_map(|run| run.files().iter().max_by_key(|file| file.size()))
    {
        bytes.extend(file.size().to_le_bytes());
        for slice in 0..SLICES {
            let start = slice * file.size() / SLICES;
            bytes.extend(file.read(start..file.size().min(start + SLICE_BYTES))?);
        }
    }
    digest(bytes)
}

/// The same for 1 and 1.0, which JavaScript does not tell apart.
fn spelling(value: &Value) -> String {
    match value {
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => items
            .iter()
            .map(|item| format!("[{}]", spelling(item)))
            .collect(),
        Value::Object(map) => map
            .iter()
            .map(|(key, item)| format!("{key}:{},", spelling(item)))
            .collect(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Each decision that is not at its default, as `key=digest`.
fn decisions<'a>(settings: &Settings, fields: &'a [Field]) -> Result<Vec<(&'a Field, String)>> {
    let mut found = Vec::new();
    for field in fields
        .iter()
        .filter(|field| field.scope == Scope::Decision && field.gesture != Some(Gesture::Never))
    {
        let Some(spelt) = settings.get(field.key).map(spelling) else {
            continue;
        };
        if spelt != field.default {
            found.push((
                field,
                format!("{}={}", field.key, digest(spelt.into_bytes())?),
            ));
        }
    }
    Ok(found)
}

fn write(
    settings: &mut Settings,
    fields: &[Field],
    fingerprint: impl FnOnce() -> Result<String>,
) -> Result<()> {
    if fields.iter().all(|field| field.key != KEY) {
        return Ok(());
    }
    let mut words: Vec<String> = decisions(settings, fields)?
        .into_iter()
        .map(|(_, word)| word)
        .collect();
    if !words.is_empty() {
        words.insert(0, fingerprint()?);
    }
    settings.insert(KEY.into(), words.join(" ").into());
    Ok(())
}

/// Ties the decisions among an outcome's `settings` to its runs.
pub fn tie(settings: &mut Settings, fields: &[Field], runs: &[&Recording]) -> Result<()> {
    write(settings, fields, || fingerprint(runs))
}

/// The same for an outcome that was stored without a tie, by the hashes of its inputs.
pub fn tie_to_inputs(settings: &mut Settings, fields: &[Field], inputs: &[Input]) -> Result<()> {
    if settings.contains_key(KEY) {
        return Ok(());
    }
    let hashes: Vec<&str> = inputs.iter().map(|input| input.sha256.as_str()).collect();
    write(settings, fields, || {
        Ok(format!("{BY_HASHES}{}", hashes.join("+")))
    })
}

fn is_of(runs: &[&Recording], tied: &str, progress: Progress) -> Result<bool> {
    let Some(hashes) = tied.strip_prefix(BY_HASHES) else {
        return Ok(fingerprint(runs)? == tied);
    };
    // The runs have to come in the order in which they were decided on.
    let mut hashes = hashes.split('+');
    for run in runs {
        for file in run.files() {
            let hash = file.sha256(progress)?;
            let is_samples = run.files().iter().all(|other| other.size() <= file.size());
            if is_samples && !hashes.any(|known| known == hash) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

pub(super) fn drop_foreign(
    given: &mut Given,
    fields: &[Field],
    log: &mut Log,
    progress: Progress,
) -> Result<()> {
    let Some(Value::String(tie)) = given.settings.shift_remove(KEY) else {
        return Ok(());
    };
    let words: Vec<&str> = tie.split_whitespace().collect();
    if words.is_empty() || is_of(&given.runs, words[0], progress)? {
        return Ok(());
    }
    let mut dropped = Vec::new();
    for (field, word) in decisions(&given.settings, fields)? {
        if words.contains(&word.as_str()) {
            given.settings.shift_remove(field.key);
            if field.control != Some(rolandic_common::settings::Control::Hidden) {
                dropped.push(field.label);
            }
        }
    }
    if !dropped.is_empty() {
        let message = format!(
            "The settings come from an outcome of other files. Its method was applied, but not what was decided about them: {}.",
            listed(dropped)
        );
        log.warn(Code::ForeignDecisions, message);
    }
    Ok(())
}
