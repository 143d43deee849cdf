//! Emotiv's CSV, whose first line is cells of `key:value`.
//!
//! EmotivPRO has a row of titles below that line. The older programs name the columns in the cell `labels`.

use rolandic_common::text::{listed, number};
use rolandic_common::{Code, Warning};

use super::heading::{Heading, Role};
use crate::Kind;

pub const NAME: &str = "Emotiv";

fn value<'a>(first_line: &'a [String], key: &str) -> Option<&'a str> {
    let mut pairs = first_line.iter().filter_map(|cell| cell.split_once(':'));
    let (_, value) = pairs.find(|(own, _)| own.trim().eq_ignore_ascii_case(key))?;
    Some(value.trim())
}

/// The line of `key:value` cells, which a spreadsheet may have put something above. None if it is no such file.
pub fn first_line(head: &[Vec<String>]) -> Option<&[String]> {
    let mut lines = head.iter().take(5).map(Vec::as_slice);
    lines.find(|line| rate_hz(line).is_some())
}

/// From `sampling rate:eeg_128;mot_32` or `sampling:128`.
pub fn rate_hz(first_line: &[String]) -> Option<f64> {
    value(first_line, "title")?;
    let rates = value(first_line, "sampling rate").or(value(first_line, "sampling"))?;
    let of_eeg = rates
        .split(';')
        .find_map(|rate| rate.trim().strip_prefix("eeg_"));
    number(of_eeg.unwrap_or(rates))
}

pub fn labels(first_line: &[String]) -> Option<Vec<String>> {
    let labels = value(first_line, "labels")?.split_whitespace();
    Some(labels.map(String::from).collect())
}

pub fn describe(heading: &mut Heading, warnings: &mut Vec<Warning>) {
    let mut slower = Vec::new();
    for column in &mut heading.columns {
        let title = column.name.clone();
        let (stream, name) = title.split_once('.').unwrap_or(("EEG", &title));
        match (
            stream.to_uppercase().as_str(),
            name.to_lowercase().replace('_', "").as_str(),
        ) {
            _ if column.role == Role::Time => {}
            ("EEG", "counter") => column.role = Role::Counter,
            ("EEG", "markerindex" | "markertype") => column.role = Role::Unused,
            ("EEG", marker) if marker.starts_with("marker") => column.kind = Some(Kind::Trigger),
            ("EEG", _) if rolandic_head::electrodes::standard(name).is_some() => {
                column.name = name.into();
                column.is(Kind::Eeg, "uV");
            }
            ("EEG", "gyrox" | "gyroy" | "gyroz") => column.is(Kind::Motion, ""),
            ("EEG" | "CQ", _) => column.is(Kind::Other, ""),
            // Motion, band powers and Emotiv's own scores fill only some of the rows.
            _ => {
                column.role = Role::Unused;
                slower.push(stream.to_owned());
            }
        }
    }
    heading.arrival_times = true;
    slower.sort();
    slower.dedup();
    if !slower.is_empty() {
        let message = format!(
            "Left out, for being sampled more slowly than the EEG: the columns that begin with {}.",
            listed(slower)
        );
        warnings.push(Warning::new(Code::UnusedColumns, message));
    }
}
