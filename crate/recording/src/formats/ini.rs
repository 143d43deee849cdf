//! The sections of keys and values that BrainVision's and Persyst's headers are made of.

use rolandic_common::text::{filled_lines, number, quoted};
use rolandic_common::{Error, Result};

pub struct Ini<'a> {
    entries: Vec<(&'a str, &'a str, &'a str)>,
}

impl<'a> Ini<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (mut section, mut entries) = ("", Vec::new());
        for (_, line) in filled_lines(text).filter(|(_, line)| !line.starts_with(';')) {
            if let Some(name) = line
                .strip_prefix('[')
                .and_then(|line| line.strip_suffix(']'))
            {
                section = name.trim();
            } else if let Some((key, value)) = line.split_once('=') {
                entries.push((section, key.trim(), value.trim()));
            }
        }
        Self { entries }
    }

    pub fn section(&self, name: &str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.entries
            .iter()
            .filter(move |entry| entry.0.eq_ignore_ascii_case(name))
            .map(|entry| (entry.1, entry.2))
    }

    /// None if the key is absent or blank.
    pub fn get(&self, section: &str, key: &str) -> Option<&'a str> {
        self.section(section)
            .find(|(name, value)| name.eq_ignore_ascii_case(key) && !value.is_empty())
            .map(|entry| entry.1)
    }

    pub fn is(&self, section: &str, key: &str, value: &str) -> bool {
        self.get(section, key)
            .is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    /// A whole number, 0 if the key is absent.
    pub fn count(&self, section: &str, key: &str) -> Result<u64> {
        let Some(value) = self.get(section, key) else {
            return Ok(0);
        };
        let count =
            number(value).filter(|count| (0.0..1e15).contains(count) && count.fract() == 0.0);
        count
            .map(|count| count as u64)
            .ok_or_else(|| bad_value(key, Some(value)))
    }
}

pub fn bad_value(key: &str, value: Option<&str>) -> Error {
    let found = value.map_or(format!("has no {key}"), |value| {
        format!("gives {key} as {}", quoted(value))
    });
    Error::damaged(format!(
        "Its header {found}. Correct the header, or export the recording again."
    ))
}

/// The comma-separated fields of a value. A comma inside one is written `\1`.
pub fn fields(value: &str) -> Vec<String> {
    value
        .split(',')
        .map(|field| field.replace("\\1", ","))
        .collect()
}
