//! The screen of periodic discharges.

mod components;
mod timeline;
mod waves;

use rolandic_analysis::discharges::{
    DischargeResult, DischargeSettings, Spread, Summary, duration_words,
};
use rolandic_common::Result;
use rolandic_common::settings::Declared;
use rolandic_common::text::{capitalised, counted};

use crate::panel::{Act, Action};
use crate::plot::Ink;
use crate::{Card, Presentation};

const MATCHES: &str = "Matches";
const EXPLAINED: &str = "Variance explained";

pub fn compose(result: &DischargeResult) -> Result<Presentation> {
    let mut figures = timeline::figures(result);
    let mut panels = vec![
        timeline::episodes(result).essential(),
        components::decisions(result),
    ];
    if let Some(matching) = &result.matching {
        figures.push(waves::eeg(result, matching).essential());
        figures.extend(waves::average(result, matching));
        figures.extend(components::dipoles(result));
        figures.extend([
            waves::correlation(result, matching),
            waves::intervals(result, matching),
        ]);
        figures.extend(components::envelopes(result));
        figures.extend(components::activations(result));
        figures.extend(components::gallery(result));
        panels.push(waves::list(result, matching));
    }
    panels.retain(|panel| !panel.rows.is_empty());
    Ok(Presentation {
        cards: cards(result),
        technical_cards: vec![MATCHES.into(), EXPLAINED.into()],
        figures,
        panels,
        on_traces: waves::on_traces(result),
        ..Presentation::default()
    })
}

fn ink(spread: Option<Spread>) -> Ink {
    match spread {
        Some(Spread::Right) => Ink::Series(0),
        Some(Spread::Left) => Ink::Series(1),
        Some(Spread::Generalised) => Ink::Series(2),
        None => Ink::Muted,
    }
}

fn pattern_cards(summary: &Summary) -> Vec<Card> {
    let mut cards = vec![Card::new("Rate", summary.rate_hz, "Hz").doubted(
        "few cycles",
        summary.timing.is_some() && summary.has_few_cycles(),
    )];
    if let Some((laterality, spread)) = summary.laterality.zip(summary.spread()) {
        cards.push(Card::new("Laterality", laterality, "").of(&capitalised(spread.words())));
    }
    let time = format!(
        "{} in {}",
        duration_words(summary.duration_s),
        counted(summary.episodes, "episode")
    );
    cards.push(Card::new("Prevalence", summary.share_percent, "%").of(&time));
    cards.push(Card::new("Amplitude", summary.amplitude_uv, "uV").of("Peak to trough"));
    cards
}

fn cards(result: &DischargeResult) -> Vec<Card> {
    let course = &result.course;
    let mut cards = course
        .discharges()
        .or(course.delta.as_ref())
        .map(pattern_cards)
        .unwrap_or_default();
    if let Some(rhythm) = result.deciding_rhythm() {
        if let Some(periodic) = rhythm.periodic.present() {
            cards.push(Card::new("Interval", periodic.interval_s, "s"));
            cards.extend(
                rhythm
                    .width_ms
                    .map(|width_ms| Card::new("Width", width_ms, "ms")),
            );
        }
    } else if let Some(summary) = course.discharges() {
        cards
            .push(Card::new("Width", summary.width_ms, "ms").of(&counted(summary.phases, "phase")));
    }
    let doubted = |card: Card| card.doubted("no pattern", result.doubt().is_some());
    if let Some(matching) = &result.matching {
        cards.push(doubted(Card::new(MATCHES, matching.count() as f64, "")));
    }
    if let Some(decomposition) = &result.decomposition {
        let card = Card::new(EXPLAINED, decomposition.joint_pvaf_percent, "%");
        cards.push(doubted(card.of(&format!(
            "By {}",
            counted(decomposition.sources().count(), "component")
        ))));
    }
    cards
}

/// A button for the settings that `change` alters, with the marked discharge and the decomposition that they refer to.
fn action(
    label: &str,
    settings: &DischargeSettings,
    change: impl FnOnce(&mut DischargeSettings),
) -> Action {
    const KEYS: [&str; 6] = [
        "template_s",
        "template_run",
        "removed_s",
        "exclude",
        "include",
        "decided_on",
    ];
    let mut settings = settings.clone();
    change(&mut settings);
    let mut changed = settings.to_settings();
    changed.retain(|key, _| KEYS.contains(&key.as_str()));
    Action::new(label, Act::Set(changed))
}
