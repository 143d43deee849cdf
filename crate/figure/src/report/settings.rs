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

/// Those of the readers are named only where they were changed.
pub fn in_words(outcome: &Outcome) -> String {
    let mut parts = Vec::new();
    let mut fields = Vec::new();
    let mut analyses = rolandic_analysis::describe_all().into_iter();
    if let Some(analysis) = analyses.find(|one| one.kind == outcome.analysis) {
        let name = outcome.settings.get("preset").and_then(Value::as_str);
        let mut presets = analysis.presets.iter();
        let preset = presets.find(|preset| Some(preset.name) == name);
        parts.extend(preset.map(|preset| format!("Preset: {}", preset.label)));
        fields = analysis.fields;
    }
    let is_changed = |field: &Field| {
        let value = outcome.settings.get(field.key);
        value.is_some_and(|value| spelt(value, ",") != field.default)
    };
    fields.extend(ReadSettings::fields().into_iter().filter(is_changed));
    for field in &fields {
        let value = outcome.settings.get(field.key);
        parts.extend(value.and_then(|value| stated(field, value)));
    }
    format!("Settings. {}.", parts.join("; "))
}
