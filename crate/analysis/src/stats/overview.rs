//! A study's key measures, summed up group by group. Nothing is tested here.

use std::collections::{BTreeMap, BTreeSet};

use super::Group;
use super::key_columns::{KeyColumn, key_columns};
use crate::export::{Case, DOUBT, case_rows};

/// Examinations that differ in any of these are not summed up together.
const GROUPINGS: [&str; 4] = ["group", "condition", "side", "treatment"];

const SIDES: [&str; 2] = ["right", "left"];

/// One measure in one group.
pub struct GroupOverview {
    /// The analysis, the measure and what it is of, in words.
    pub measure: String,
    pub unit: String,
    /// Empty for the examinations that belong to none.
    pub group: String,
    /// The values that are not doubtful. None if all are.
    pub firm: Option<Group>,
    /// Those who gave the firm values.
    pub subjects: usize,
    pub doubtful: usize,
}

#[derive(Default)]
struct Gathered<'a> {
    values: Vec<f64>,
    subjects: BTreeSet<&'a str>,
    doubtful: usize,
}

fn words(key: &KeyColumn) -> String {
    let mut words = match crate::find(key.analysis) {
        Ok(analysis) => format!("{}: {}", analysis.title, analysis.label_of(key.measure)),
        Err(_) => format!("Scale: {}", key.measure.replace('_', " ").to_uppercase()),
    };
    if !key.of.is_empty() {
        words += &format!(", {}", key.of.join(" "));
    }
    if key.is_blind {
        words += ", judged blind";
    }
    words
}

pub fn overview(cases: &[Case]) -> Vec<GroupOverview> {
    let table = case_rows(cases, true);
    let Some((titles, rows)) = table.split_first() else {
        return Vec::new();
    };
    let cell = |row: usize, title: &str| {
        let column = titles.iter().position(|own| own == title);
        column.map_or("", |column| rows[row][column].trim())
    };

    // Where the affected side's columns hold all that right and left do, those would only repeat them.
    let mut keys = key_columns(titles);
    let values_of = |sides: [&str; 2]| -> usize {
        let own = keys
            .iter()
            .filter(|key| sides.iter().any(|side| key.of.contains(side)));
        own.map(|key| {
            rows.iter()
                .filter(|cells| !cells[key.column].is_empty())
                .count()
        })
        .sum()
    };
    if values_of(["affected", "unaffected"]) >= values_of(SIDES) {
        keys.retain(|key| !SIDES.iter().any(|side| key.of.contains(side)));
    }

    let mut overviews = Vec::new();
    for key in keys {
        let doubt_title = format!("{} {DOUBT}", titles[key.column]);
        let mut groups: BTreeMap<String, Gathered> = BTreeMap::new();
        for (row, cells) in rows.iter().enumerate() {
            let Ok(value) = cells[key.column].parse::<f64>() else {
                continue;
            };
            let mut facts: Vec<&str> = GROUPINGS.iter().map(|title| cell(row, title)).collect();
            facts.retain(|fact| !fact.is_empty());
            let name = facts.join(", ");
            let known = groups
                .keys()
                .find(|known| super::rows::same(known, &name))
                .cloned();
            let gathered = groups.entry(known.unwrap_or(name)).or_default();
            if cell(row, &doubt_title).is_empty() {
                gathered.values.push(value);
                gathered.subjects.insert(cell(row, "subject"));
            } else {
                gathered.doubtful += 1;
            }
        }
        for (name, gathered) in groups {
            let has_values = !gathered.values.is_empty();
            overviews.push(GroupOverview {
                measure: words(&key),
                unit: key.unit.into(),
                firm: has_values.then(|| Group::new(&name, gathered.values)),
                group: name,
                subjects: gathered.subjects.len(),
                doubtful: gathered.doubtful,
            });
        }
    }
    overviews
}
