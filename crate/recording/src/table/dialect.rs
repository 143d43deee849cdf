//! Works out a table's separator and decimal mark from its first rows.

use std::collections::BTreeMap;

use rolandic_common::Result;
use rolandic_common::text::quoted;

use super::rows::split;
use super::{Decimal, ambiguous, clock_time, is_comment};
use crate::ReadSettings;

/// A byte that no table holds, which leaves each line as one cell.
const NONE: u8 = 0x1f;
/// In order of preference.
const SEPARATORS: [(&str, u8); 6] = [
    ("tab", b'\t'),
    ("semicolon", b';'),
    ("comma", b','),
    ("bar", b'|'),
    ("space", b' '),
    ("none", NONE),
];

/// The rows that say most about the body: the last ones, since titles come first.
fn body(rows: &[Vec<String>]) -> impl Iterator<Item = &Vec<String>> + Clone {
    rows.iter()
        .rev()
        .filter(|cells| !is_comment(&cells[0]))
        .take(200)
}

/// High when the rows are split into several cells alike, and these are numbers.
fn score(rows: &[Vec<String>], separator: u8) -> f64 {
    let mut widths = BTreeMap::new();
    body(rows).for_each(|cells| *widths.entry(cells.len()).or_insert(0.0) += 1.0);
    let total: f64 = widths.values().sum();
    let several: f64 = widths.range(2..).map(|(_, count)| count).sum();
    let usual = widths
        .range(2..)
        .map(|(_, &count)| count)
        .fold(0.0, f64::max);
    let cells = body(rows).flatten().filter(|cell| !cell.is_empty());
    let is_value =
        |cell: &&String| Decimal::Either.parse(cell).is_some() || clock_time(cell).is_some();
    let values = cells.clone().filter(is_value).count() as f64 / cells.count().max(1) as f64;
    // Tabs and semicolons are seldom in a file for any other reason, and spaces often are.
    let weight = match separator {
        b'\t' | b';' => 2.0,
        b' ' => 0.9,
        _ => 1.0,
    };
    if several > 0.5 * total {
        weight * (several + usual) / total * (0.3 + values)
    } else {
        0.0
    }
}

/// Lines such as `3,75` are one number with a decimal comma, or two whole numbers.
fn is_one_column(rows: &[Vec<String>]) -> Result<bool> {
    let is_number = |cells: &&Vec<String>| Decimal::Either.parse(&cells.join(",")).is_some();
    let numbers: Vec<&Vec<String>> = body(rows).take_while(is_number).collect();
    let others = body(rows).filter(|cells| !is_number(cells));
    if numbers.is_empty() || others.clone().any(|cells| cells.len() > 1) {
        return Ok(false);
    }
    let titled = rows
        .iter()
        .find(|cells| !is_comment(&cells[0]))
        .filter(|cells| !is_number(cells));
    let is_fraction = |cells: &&Vec<String>| {
        cells[0] == "-0"
            || cells
                .get(1)
                .is_none_or(|cell| cell.len() > 1 && cell.starts_with('0'))
    };
    match titled {
        Some(titles) => Ok(titles.len() == 1),
        None if numbers.iter().any(is_fraction) => Ok(true),
        None => Err(ambiguous(
            &format!(
                "A line such as {} may be one number or two.",
                quoted(&numbers[0].join(","))
            ),
            "Set separator to none or to comma.",
        )),
    }
}

pub fn separator(text: &str, settings: &ReadSettings) -> Result<u8> {
    if let Some(&(_, given)) = SEPARATORS
        .iter()
        .find(|(name, _)| *name == settings.separator)
    {
        return Ok(given);
    }
    // Excel's own way to state it.
    if let Some(&[stated]) = text
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("sep="))
        .map(str::as_bytes)
    {
        return Ok(stated);
    }
    let present = SEPARATORS
        .iter()
        .filter(|(_, byte)| text.as_bytes().contains(byte));
    let scored = present.map(|&(_, byte)| (byte, score(&split(text, byte), byte)));
    let (best, _) = scored.fold(
        (NONE, 0.0),
        |best, next| if next.1 > best.1 { next } else { best },
    );
    let is_fraction =
        best == b',' && (settings.decimal != "point" && is_one_column(&split(text, best))?);
    Ok(if is_fraction { NONE } else { best })
}

pub fn decimal(rows: &[Vec<String>], separator: u8, settings: &ReadSettings) -> Result<Decimal> {
    match settings.decimal.as_str() {
        "point" => return Ok(Decimal::Point),
        "comma" => return Ok(Decimal::Comma),
        _ => {}
    }
    let cells = || rows.iter().filter(|cells| !is_comment(&cells[0])).flatten();
    let proven = |mark: Decimal| cells().any(|cell| Decimal::proven_by(cell) == Some(mark));
    // 1.234 is a fraction everywhere but in the semicolon tables of countries that write a decimal comma.
    let mut open = cells().filter(|cell| {
        Decimal::Point.parse(cell) != Decimal::Comma.parse(cell)
            && (cell.contains(',') || separator == b';')
    });
    match (proven(Decimal::Point), proven(Decimal::Comma), open.next()) {
        (true, false, _) => Ok(Decimal::Point),
        (false, true, _) if separator != b',' => Ok(Decimal::Comma),
        (false, false, Some(cell)) => Err(ambiguous(
            &format!(
                "The mark in {} may begin a fraction or part the thousands.",
                quoted(cell)
            ),
            "Set decimal to point or comma.",
        )),
        _ => Ok(Decimal::Either),
    }
}
