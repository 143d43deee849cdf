//! An outcome's settings, under the labels that the page gives them.

use rolandic_analysis::Outcome;
use rolandic_common::settings::{Control, Declared, Field, Value};
use rolandic_common::text::{brief, unit_symbol};
use rolandic_recording::ReadSettings;

fn spelt(value: &Value, separator: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => brief(number.as_f64().unwrap_or_default()),
        Value::Bool(true) => "on".into(),
        Value::Bool(false) => "off".into(),
        Value::Array(items) => {
            let items = items.iter().map(|item| spelt(item, "–"));
            let items: Vec<String> = items.filter(|item| !item.is_empty()).collect();
            items.join(separator)
        }
        Value::Object(map) => {
            let pairs = map.iter();
            let pairs = pairs.map(|(key, item)| format!("{key} {}", spelt(item, " ")));
            pairs.collect::<Vec<_>>().join(", ")
        }
        Value::Null => String::new(),
    }
}

fn stated(field: &Field, value: &Value) -> Option<String> {
    let mut text = match field.control? {
        Control::Hidden => return None,
        Control::Interval => spelt(value, " to "),
        // Folders are often named after patients.
        Control::File => value.as_str()?.rsplit(['/', '\\']).next()?.into(),
        _ => spelt(value, ", "),
    };
    if text.is_empty() {
        return None;
    }
    if text.ends_with(|last: char| last.is_ascii_digit()) && !field.unit.is_empty() {
        text += &format!(" {}", unit_symbol(field.unit));
    }
    Some(format!("{}: {text}", field.label))
}

/// Those of its analysis, and then the readers'.
pub fn fields_of(outcome: &Outcome) -> Vec<Field> {
    let analyses = rolandic_analysis::describe_all().into_iter();
    let own = analyses.filter(|analysis| analysis.kind == outcome.analysis);
    own.flat_map(|analysis| analysis.fields)
        .chain(ReadSettings::fields())
        .collect()
}

/// But for the keys in `unused`. Those of the readers are named only where they were changed.
pub fn in_words(outcome: &Outcome, unused: &[String]) -> String {
    let mut parts = Vec::new();
    if let Ok(analysis) = rolandic_analysis::find(&outcome.analysis) {
        let name = outcome.settings.get("preset").and_then(Value::as_str);
        let mut presets = analysis.presets.iter();
        let preset = presets.find(|preset| Some(preset.name) == name);
        parts.extend(preset.map(|preset| format!("Preset: {}", preset.label)));
    }
    let of_readers = ReadSettings::fields();
    for field in fields_of(outcome) {
        if unused.iter().any(|key| key == field.key) {
            continue;
        }
        let Some(value) = outcome.settings.get(field.key) else {
            continue;
        };
        let is_readers = of_readers.iter().any(|one| one.key == field.key);
        if !is_readers || spelt(value, ",") != field.default {
            parts.extend(stated(&field, value));
        }
    }
    format!("Settings. {}.", parts.join("; "))
}
