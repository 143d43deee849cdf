//! The screen of `oddball`.

mod averages;
mod checks;
mod panels;

use rolandic_analysis::oddball::{Condition, OddballResult, Peak};
use rolandic_analysis::{Estimate, Finding, Qualifiers};
use rolandic_common::Result;
use rolandic_common::text::amount;

use crate::plot::{Axis, Chart, Figure};
use crate::{Card, Presentation};

pub fn compose(result: &OddballResult) -> Result<Presentation> {
    let conditions = &result.conditions;
    let is_alone = conditions.len() == 1;
    let mut figures = Vec::from_iter(averages::overlay(result).map(Figure::essential));
    figures.extend(
        conditions
            .iter()
            .filter_map(|own| averages::waves(own, is_alone))
            .map(Figure::essential),
    );
    figures.extend(
        conditions
            .iter()
            .filter_map(|own| averages::maps(own, &result.cap, is_alone))
            .map(Figure::essential),
    );
    figures.extend(averages::array(result));
    figures.extend(conditions.iter().filter_map(checks::single_trials));
    figures.extend(conditions.iter().filter_map(checks::repeats));
    figures.extend(checks::reaction_times(conditions));
    figures.extend(conditions.iter().flat_map(checks::corrections));

    let (rejected, on_traces) = panels::rejected(conditions);
    let mut panels = vec![
        panels::differences(result).essential(),
        panels::split(result).essential(),
        panels::roles(result).essential(),
        rejected,
    ];
    panels.retain(|panel| !panel.rows.is_empty());
    Ok(Presentation {
        cards: conditions
            .iter()
            .flat_map(|own| cards(own, is_alone))
            .collect(),
        figures,
        panels,
        on_traces,
        ..Presentation::default()
    })
}

fn potentials() -> Chart {
    Chart::new(Axis::latency(), Axis::potential())
}

fn peak_card(label: &str, value: Estimate, unit: &str, peak: &Peak, of: &Qualifiers) -> Card {
    Card::new(label, value, unit)
        .of(&of.words())
        .doubted("uncertain", !peak.is_clear)
        .doubted("split", peak.alternative.is_some())
}

fn not_found_card(detectable_uv: f64) -> Card {
    let mut card = Card::new("P300", detectable_uv, "");
    card.value = "Not found".into();
    card.note = format!("{} would have shown", amount(detectable_uv, "uV"));
    card
}

/// A condition that stands alone has room for more.
fn cards(condition: &Condition, is_alone: bool) -> Vec<Card> {
    let mut cards = Vec::new();
    if let Some(waves) = condition.leading() {
        let of = condition.of.channel(&waves.channel);
        if is_alone && let Some(peak) = &waves.p200 {
            cards.push(peak_card("P200", peak.latency_ms, "ms", peak, &of));
        }
        if let Finding::Absent(none) = &condition.p300 {
            cards.push(not_found_card(none.detectable_uv).of(&of.words()));
        } else if let Some(peak) = &waves.p300 {
            cards.push(peak_card("P300", peak.latency_ms, "ms", peak, &of));
            cards.push(peak_card(
                "P300 amplitude",
                peak.amplitude_uv.into(),
                "uV",
                peak,
                &of,
            ));
        }
    }
    let name = condition.of.words();
    if let Some(reaction_ms) = condition.performance.reaction_ms {
        cards.push(Card::new("Reaction time", reaction_ms, "ms").of(&name));
    }
    if is_alone && let Some(percent) = condition.performance.targets.percent {
        cards.push(Card::new("Valid responses", percent, "%").of(&name));
    }
    cards
}
