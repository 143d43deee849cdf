//! The screen of the statistics. Every figure shows each case.

mod figures;

use rolandic_analysis::Estimate;
use rolandic_analysis::stats::{
    Answer, PMethod, StatsResult, StatsSettings, Test, TestResult, p_text,
};
use rolandic_common::Result;
use rolandic_common::text::{brief, rounded};

use crate::panel::Panel;
use crate::presentation::interval;
use crate::{Card, Presentation};

/// With more tests than this, the table stands for the rest.
const MOST_FIGURES: usize = 12;

pub fn compose(result: &StatsResult) -> Result<Presentation> {
    let mut cards = Vec::new();
    let mut panels = vec![groups_panel(result)];
    match result.overall() {
        Some((answer, test)) => cards = key_numbers(answer, test),
        None => panels.push(tests_panel(result)),
    }
    let drawn = result.parts.iter().take(MOST_FIGURES);
    Ok(Presentation {
        cards,
        figures: drawn
            .flat_map(|part| figures::of_part(part, &result.settings))
            .collect(),
        panels,
        unused_settings: unused_settings(&result.settings),
        ..Presentation::default()
    })
}

fn card(label: &str, estimate: impl Into<Estimate>, meaning: &str) -> Card {
    let mut card = Card::new(label, estimate, "");
    if !card.note.is_empty() {
        card.note = format!("95%: {}", card.note);
    }
    card.of(meaning)
}

fn p_card(label: &str, p: f64, method: &str) -> Card {
    Card {
        value: p_text(p),
        ..card(label, p, method)
    }
}

fn key_numbers(answer: &Answer, test: &TestResult) -> Vec<Card> {
    let mut cards = Vec::new();
    if let Some(roc) = &answer.roc {
        cards.push(card("AUC", roc.area, ""));
        cards.push(card("Cut-off", roc.chosen.value, ""));
        cards.push(card("Sensitivity", roc.chosen.sensitivity, ""));
        cards.push(card("Specificity", roc.chosen.specificity, ""));
    }
    cards.push(card("Statistic", test.statistic, test.symbol));
    cards.push(p_card("p", test.p_value, &test.method.words()));
    if let Some(p) = test.p_lilliefors {
        cards.push(p_card("p, Lilliefors", p, &PMethod::Lilliefors.words()));
    }
    if let Some(p) = test.p_holm {
        cards.push(p_card("p, Holm", p, ""));
    }
    if let Some(shift) = &answer.shift {
        cards.push(card("Shift", shift.estimate, &shift.meaning));
    }
    if let Some(effect) = &answer.effect_size {
        cards.push(card("Effect size", effect.estimate, &effect.meaning));
    }
    cards
}

/// The key numbers of several tests, a row for each.
fn tests_panel(result: &StatsResult) -> Panel {
    let mut panel = Panel::new("Tests", ["Of"]).leading();
    for answer in result.parts.iter().filter_map(|part| part.answer.as_ref()) {
        for test in &answer.tests {
            let cards = key_numbers(answer, test);
            if panel.rows.is_empty() {
                let labels = cards.iter().map(|card| card.label.clone());
                panel.titles.extend(labels);
            }
            let mut cells = vec![test.of.words()];
            cells.extend(cards.into_iter().map(|card| card.value));
            panel.row(cells, Vec::new());
        }
    }
    panel
}

fn groups_panel(result: &StatsResult) -> Panel {
    let titles = ["Of", "Count", "Median", "Quartiles", "Mean", "SD"];
    let mut panel = Panel::new("Groups", titles);
    for part in &result.parts {
        for group in &part.groups {
            let cells = [
                part.of.condition(&group.name).words(),
                group.values.len().to_string(),
                brief(group.median).replace('-', "−"),
                interval(group.quartiles, ""),
                rounded(group.mean, ""),
                rounded(group.sd, ""),
            ];
            panel.row(cells, Vec::new());
        }
    }
    panel
}

fn unused_settings(settings: &StatsSettings) -> Vec<String> {
    let mut unused = Vec::new();
    if settings.test != Test::Roc {
        unused.extend(["positive", "direction", "cut_off"]);
    }
    if !matches!(settings.test, Test::Wilcoxon | Test::Kendall) {
        unused.push("other");
    }
    if settings.takes_two_columns() {
        unused.push("group");
    }
    unused.into_iter().map(String::from).collect()
}
