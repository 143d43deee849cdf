//! The key numbers of an SEP.

use rolandic_analysis::sep::{Derived, Level, P4_UNIT, Peak, SepResult, SideResult, Trust};
use rolandic_common::text::amount;

use super::between;
use crate::Card;

/// None for a number that may be noise.
fn card(label: String, number: Derived, unit: &str) -> Option<Card> {
    if number.trust == Trust::Noise {
        return None;
    }
    Some(
        Card::new(label, number.value, unit)
            .doubted("unchecked", number.trust == Trust::Unchecked)
            .doubted("uncertain", number.trust == Trust::Placed),
    )
}

pub fn cards(result: &SepResult) -> Vec<Card> {
    let sides = &result.sides;
    let mut cards: Vec<Card> = sides.iter().flat_map(|one| of_side(result, one)).collect();
    let Some(comparison) = &result.comparison else {
        return cards;
    };
    let (first, second) = result.nerve.cortical_pair();
    if let Some(difference) = comparison.latency_ms(first) {
        cards.extend(card(
            format!("{}, right − left", first.title()),
            difference,
            "ms",
        ));
    }
    if let Some(ratio) = comparison.amplitude_ratio {
        cards.extend(card(
            format!("{}, right / left", between(first, second)),
            ratio,
            "",
        ));
    }
    if let Some(difference) = comparison.p4_difference {
        let card = Card::new("p4, right − left", difference, P4_UNIT);
        cards.push(card.doubted("ambiguous", sides.iter().any(SideResult::is_p4_ambiguous)));
    }
    cards
}

/// A peak that may be noise has words in place of its latency.
fn of_peak(side: &SideResult, peak: Peak) -> Option<Card> {
    let reading = side.leading(peak.level())?;
    let seen = reading
        .peak(peak)
        .and_then(|found| card(peak.title(), found.latency(), "ms"));
    let card = seen.unwrap_or_else(|| Card {
        value: if reading.objection.is_some() {
            "Undecided"
        } else {
            "Not clear"
        }
        .into(),
        ..Card::new(peak.title(), 0.0, "")
    });
    Some(card.of(&reading.of.words()))
}

fn of_side(result: &SepResult, side: &SideResult) -> Vec<Card> {
    let (first, second) = result.nerve.cortical_pair();
    // With two sides, the other peaks stay in the figures and the table.
    let peaks = if result.sides.len() > 1 {
        &[first]
    } else {
        result.nerve.peaks()
    };
    let mut cards: Vec<Card> = peaks
        .iter()
        .filter_map(|&peak| of_peak(side, peak))
        .collect();
    if let Some(reading) = side.leading(Level::Cortical)
        && let Some(size) = reading.peak_to_peak()
    {
        let card = card(between(first, second), size, "uV");
        cards.extend(card.map(|card| card.of(&reading.of.words())));
    }
    if let Some(central) = side.central_time(result.nerve) {
        let card = card(between(central.from, central.to), central.time_ms, "ms");
        cards.extend(card.map(|card| card.of(&side.of.words())));
    }
    if let Some(p4) = side.parameters.p4 {
        let mut card = Card::new("Consistency p4", p4, P4_UNIT);
        if let Some(noise_uv) = side.parameters.noise_uv {
            card = card.of(&format!("noise {}", amount(noise_uv, "uV")));
        }
        cards.push(
            card.of(&side.of.words())
                .doubted("ambiguous", side.is_p4_ambiguous()),
        );
    }
    cards
}
