//! A laboratory's normal limits, on the key numbers and in a table.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rolandic_analysis::{Analysis, LimitCheck, Measure};
use rolandic_common::text::{amount, brief, rounded, unit_symbol};

use super::Card;
use crate::panel::Panel;

pub fn panel(checks: &[LimitCheck], analysis: &Analysis) -> Panel {
    let titles = ["Measure", "Of", "Value", "Low", "High", "Lies"];
    let mut panel = Panel::new("Against your normal limits", titles).leading();
    for check in checks {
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

fn words(text: &str) -> BTreeSet<String> {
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

fn note(check: &LimitCheck) -> String {
    let number = |value: f64| brief(value).replace('-', "−");
    let range = match (check.low, check.high) {
        (Some(low), Some(high)) => format!("{} to {}", number(low), number(high)),
        (Some(low), None) => format!("from {}", number(low)),
        (None, high) => format!("up to {}", high.map(number).unwrap_or_default()),
    };
    let place = if check.is_outside {
        "outside"
    } else {
        "within"
    };
    format!("{place} limits ({range})")
}

/// Ends the note of each card with its limits, and gives the places of those that lie outside. A card that is in
/// doubt gets none, and neither does one that could be several measures with different limits.
pub fn mark(
    cards: &mut [Card],
    checks: &[LimitCheck],
    measures: &[Measure],
    analysis: &Analysis,
) -> Vec<usize> {
    let mut outside = Vec::new();
    for (index, card) in cards.iter_mut().enumerate() {
        let check_of = |measure: &Measure| checks.iter().find(|check| check.measure == *measure);
        let shown = shown_by(card, measures, analysis);
        let found: Vec<Option<&LimitCheck>> = shown.into_iter().map(check_of).collect();
        let Some(Some(check)) = found.first() else {
            continue;
        };
        let limits = note(check);
        let agree = found
            .iter()
            .all(|other| other.map(note).as_ref() == Some(&limits));
        if card.doubt.is_some() || !agree {
            continue;
        }
        if !card.note.is_empty() {
            card.note += " · ";
        }
        card.note += &limits;
        if check.is_outside {
            outside.push(index);
        }
    }
    outside
}
