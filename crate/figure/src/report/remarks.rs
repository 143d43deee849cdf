//! Warnings as a report prints them: merged, and with the labels of controls in place of the settings' keys.

use rolandic_analysis::Outcome;
use rolandic_common::settings::Field;
use rolandic_common::text::{capitalised, counted};
use rolandic_common::{Code, Warning};

use super::settings;

/// Of one code, on the chart's pages. No code is left out.
const MOST_ALIKE: usize = 2;
/// After these, a key that is also a plain word names its setting.
const BEFORE_KEY: [&str; 3] = ["setting ", "Set ", "set "];

fn is_in_key(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn with_labels(message: &str, fields: &[Field]) -> String {
    let mut text = String::new();
    let mut rest = message;
    while let Some(start) = rest.find(is_in_key) {
        text += &rest[..start];
        let length = rest[start..].find(|c| !is_in_key(c));
        let (word, after) = rest[start..].split_at(length.unwrap_or(rest.len() - start));
        rest = after;

        let is_named = word.contains('_') || BEFORE_KEY.iter().any(|lead| text.ends_with(lead));
        let is_file = after.starts_with('.') && after[1..].starts_with(is_in_key);
        let is_users = is_file || text.ends_with(['"', '/', '-']);
        let Some(field) = fields.iter().find(|field| field.key == word) else {
            text += word;
            continue;
        };
        let follows_label = text
            .strip_suffix(" (")
            .is_some_and(|before| before.trim_end_matches('"').ends_with(field.label));
        if follows_label && after.starts_with(')') {
            text.truncate(text.len() - " (".len());
            rest = &after[1..];
        } else if is_named && !is_users {
            text += &format!("\"{}\"", field.label);
        } else {
            text += word;
        }
    }
    text + rest
}

/// "right: Text." and "left: Text." become "Right; left: Text."
fn merged<'a>(warnings: impl Iterator<Item = &'a Warning>) -> Vec<String> {
    let mut groups: Vec<(Vec<&str>, &str)> = Vec::new();
    for Warning { message, .. } in warnings {
        let parts = message.split_once(": ");
        let parts = parts.filter(|(subject, _)| !subject.contains(". "));
        let (subject, text) = parts.unwrap_or(("", message));
        match groups.iter_mut().find(|(_, known)| *known == text) {
            Some((subjects, _)) if !subjects.contains(&subject) => subjects.push(subject),
            Some(_) => {}
            None => groups.push((vec![subject], text)),
        }
    }
    let sentence = |(mut subjects, text): (Vec<&str>, &str)| {
        subjects.retain(|subject| !subject.is_empty());
        if subjects.is_empty() {
            return text.to_owned();
        }
        capitalised(&format!("{}: {text}", subjects.join("; ")))
    };
    groups.into_iter().map(sentence).collect()
}

pub fn all(outcome: &Outcome) -> Vec<String> {
    let fields = settings::fields_of(outcome);
    let warnings = outcome.warnings.iter();
    warnings
        .map(|warning| with_labels(&warning.message, &fields))
        .collect()
}

/// A paragraph for each code, but for those of the limits, which the tables show.
pub fn in_brief(outcome: &Outcome) -> Vec<String> {
    let fields = settings::fields_of(outcome);
    let mut seen = vec![Code::OutsideLimits, Code::UnusedLimits];
    let mut paragraphs = Vec::new();
    for Warning { code, .. } in &outcome.warnings {
        if seen.contains(code) {
            continue;
        }
        seen.push(*code);
        let mut sentences = merged(outcome.warnings.iter().filter(|one| one.code == *code));
        if sentences.len() > MOST_ALIKE + 1 {
            let more = counted(sentences.len() - MOST_ALIKE, "more warning");
            sentences.truncate(MOST_ALIKE);
            sentences.push(format!("The full report has {more} like this."));
        }
        paragraphs.push(with_labels(&sentences.join(" "), &fields));
    }
    paragraphs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_becomes_its_label_unless_it_is_a_plain_word_or_the_users_own() {
        let fields = [
            Field::new("Epoch").declared::<String>("epoch_ms", "", ""),
            Field::new("Stimulus").declared::<String>("trigger", "", ""),
        ];
        let cases = [
            ("Shorten epoch_ms.", "Shorten \"Epoch\"."),
            ("Shorten \"Epoch\" (epoch_ms).", "Shorten \"Epoch\"."),
            (
                "No trigger came. Set trigger.",
                "No trigger came. Set \"Stimulus\".",
            ),
            (
                "In epoch_ms.csv, \"epoch_ms\" is µ.",
                "In epoch_ms.csv, \"epoch_ms\" is µ.",
            ),
        ];
        for (message, printed) in cases {
            assert_eq!(with_labels(message, &fields), printed);
        }
    }
}
