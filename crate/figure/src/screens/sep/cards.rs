//! The key numbers of an SEP.

use rolandic_analysis::sep::{Level, P4_UNIT, Peak, PeakReading, SepResult, SideResult};

use crate::Card;

fn is_uncertain(side: &SideResult, peaks: &[Peak]) -> bool {
    let mut found = peaks.iter().filter_map(|&peak| side.peak(peak));
    found.any(PeakReading::is_uncertain)
}

pub fn cards(result: &SepResult) -> Vec<Card> {
    let sides = &result.sides;
    let mut cards: Vec<Card> = sides.iter().flat_map(|one| of_side(result, one)).collect();
    let Some(comparison) = &result.comparison else {
        return cards;
    };
    let (first, _) = result.nerve.cortical_pair();
    let mut latencies_ms = comparison.latencies_ms.iter();
    if let Some((_, difference_ms)) = latencies_ms.find(|(peak, _)| *peak == first) {
        let card = Card::new(
            format!("{}, right − left", first.title()),
            *difference_ms,
            "ms",
        );
        let applies = sides.iter().any(|side| is_uncertain(side, &[first]));
        cards.push(card.doubted("uncertain", applies));
    }
    if let Some(difference) = comparison.p4_difference {
        let card = Card::new("p4, right − left", difference, P4_UNIT);
        cards.push(card.doubted("ambiguous", sides.iter().any(SideResult::is_p4_ambiguous)));
    }
    cards
}

fn of_side(result: &SepResult, side: &SideResult) -> Vec<Card> {
    let (first, second) = result.nerve.cortical_pair();
    let mut cards = Vec::new();
    for &peak in result.nerve.peaks() {
        // With two sides, the other peaks stay in the figures and the table.
        if result.sides.len() > 1 && peak != first {
            continue;
        }
        if let Some((reading, found)) = side.leading(peak.level()).zip(side.peak(peak)) {
            let card = Card::new(peak.title(), found.latency_ms, "ms").of(&reading.of.words());
            cards.push(card.doubted("uncertain", found.is_uncertain()));
        }
    }
    if let Some(reading) = side.leading(Level::Cortical)
        && let Some(size_uv) = reading.peak_to_peak_uv
    {
        let card = Card::new(
            format!("{}–{}", first.title(), second.title()),
            size_uv,
            "uV",
        );
        let card = card.of(&reading.of.words());
        cards.push(card.doubted("uncertain", is_uncertain(side, &[first, second])));
    }
    let mut intervals = side.intervals.iter();
    if let Some(central) = intervals.find(|one| one.to == first && one.from != Peak::N9) {
        let label = format!("{}–{}", central.from.title(), first.title());
        let card = Card::new(label, central.time_ms, "ms").of(&side.of.words());
        cards.push(card.doubted("uncertain", is_uncertain(side, &[central.from, first])));
    }
    if let Some(p4) = side.parameters.p4 {
        let card = Card::new("Consistency p4", p4, P4_UNIT).of(&side.of.words());
        cards.push(card.doubted("ambiguous", side.is_p4_ambiguous()));
    }
    cards
}
