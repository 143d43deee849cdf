//! A laboratory's normal limits, on the key numbers and in a table.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rolandic_analysis::{Analysis, LimitCheck, Measure};
use rolandic_common::text::{amount, brief, rounded, unit_symbol};

use super::Card;
use crate::panel::{CellLimit, Panel, PanelRow};

const VALUE_COLUMN: usize = 2;

pub fn panel(checks: &[LimitCheck], analysis: &Analysis) -> Panel {
    let titles = ["Measure", "Of", "Value", "Low", "High", "Lies"];
    let mut panel = Panel::new("Against your normal limits", titles).leading();
    panel.is_of_limits = true;
    for (row, check) in checks.iter().enumerate() {
        panel.limits.push(CellLimit {
            row,
            column: VALUE_COLUMN,
            range: String::new(),
            is_outside: check.is_outside,
            check: Some(row),
        });
        let measure = &check.measure;
        let cells = [
            analysis.label_of(&measure.name),
            measure.of.words(),
            amount(measure.value, &measure.unit),
            check.low.map(brief).unwrap_or_default(),
            check.high.map(brief).unwrap_or_default(),
            if check.is_outside {
                "Outside"
            } else {
                "Within"
            }
            .into(),
        ];
        panel.row(cells, Vec::new());
    }
    panel
}

pub fn words(text: &str) -> BTreeSet<String> {
    let words = text.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The measures that a card shows: they print as it does, and are described most like it. So no screen has to know a
/// public name to get its limits.
fn shown_by<'a>(card: &Card, measures: &'a [Measure], analysis: &Analysis) -> Vec<&'a Measure> {
    let on_card = words(&format!("{} {}", card.label, card.note));
    let mut ranked = Vec::new();
    for measure in measures {
        if unit_symbol(&measure.unit) != card.unit
            || rounded(measure.value, &measure.unit) != card.value
        {
            continue;
        }
        let label = analysis.label_of(&measure.name);
        // Equal numbers with no word in common are a coincidence.
        if words(&label).is_disjoint(&words(&card.label)) {
            continue;
        }
        let own = words(&format!("{label} {}", measure.of.words()));
        let shared = own.intersection(&on_card).count();
        ranked.push(((shared, Reverse(own.len() - shared)), measure));
    }
    let best = ranked.iter().map(|(rank, _)| *rank).max();
    ranked.retain(|(rank, _)| Some(*rank) == best);
    ranked.into_iter().map(|(_, measure)| measure).collect()
}

fn range(check: &LimitCheck) -> String {
    let number = |value: f64| brief(value).replace('-', "−");
    match (check.low, check.high) {
        (Some(low), Some(high)) => format!("{} to {}", number(low), number(high)),
        (Some(low), None) => format!("from {}", number(low)),
        (None, high) => format!("up to {}", high.map(number).unwrap_or_default()),
    }
}

fn note(check: &LimitCheck) -> String {
    let place = if check.is_outside {
        "outside"
    } else {
        "within"
    };
    format!("{place} limits ({})", range(check))
}

/// The place of the check of a number. None if it could be several measures with different limits.
fn check_of(shown: &[&Measure], checks: &[LimitCheck]) -> Option<usize> {
    let place = |measure: &&Measure| checks.iter().position(|check| check.measure == **measure);
    let places: Vec<usize> = shown.iter().map(place).collect::<Option<_>>()?;
    let first = *places.first()?;
    let agrees = |&other: &usize| note(&checks[other]) == note(&checks[first]);
    places.iter().all(agrees).then_some(first)
}

/// Ends the note of each card with its limits, and gives the places of those that lie outside. A card that is in
/// doubt gets none.
pub fn mark(
    cards: &mut [Card],
    checks: &[LimitCheck],
    measures: &[Measure],
    analysis: &Analysis,
) -> Vec<usize> {
    let mut outside = Vec::new();
    for (index, card) in cards.iter_mut().enumerate() {
        if card.doubt.is_some() {
            continue;
        }
        let Some(place) = check_of(&shown_by(card, measures, analysis), checks) else {
            continue;
        };
        if !card.note.is_empty() {
            card.note += " · ";
        }
        card.note += &note(&checks[place]);
        if checks[place].is_outside {
            outside.push(index);
        }
    }
    outside
}

/// Finds the limits of the cells of an essential table. A cell is read as a card that has its row's name and the
/// titles of both their columns, and holds only for a measure that has every word of that name.
pub fn mark_cells(
    panel: &mut Panel,
    checks: &[LimitCheck],
    measures: &[Measure],
    analysis: &Analysis,
) {
    if !panel.is_essential {
        return;
    }
    for (row, PanelRow { cells, .. }) in panel.rows.iter().enumerate() {
        for (column, (cell, title)) in cells.iter().zip(&panel.titles).enumerate().skip(1) {
            let (value, unit) = cell.split_once(' ').unwrap_or((cell, ""));
            let card = Card {
                label: cells[0].clone(),
                value: value.into(),
                unit: unit.into(),
                note: format!("{} {title}", panel.titles[0]),
                doubt: None,
            };
            let mut shown = shown_by(&card, measures, analysis);
            shown.retain(|measure| {
                let label = analysis.label_of(&measure.name);
                let own = format!("{} {label} {}", measure.name, measure.of.words());
                words(&card.label).is_subset(&words(&own))
            });
            if let Some(place) = check_of(&shown, checks) {
                panel.limits.push(CellLimit {
                    row,
                    column,
                    range: range(&checks[place]),
                    is_outside: checks[place].is_outside,
                    check: Some(place),
                });
            }
        }
    }
}
