//! The screen of periodic discharges.

mod components;
mod waves;

use rolandic_analysis::discharges::{DischargeResult, DischargeSettings};
use rolandic_common::Result;
use rolandic_common::settings::Declared;

use crate::panel::{Act, Action};
use crate::{Card, Presentation};

pub fn compose(result: &DischargeResult) -> Result<Presentation> {
    let mut figures = vec![waves::eeg(result)];
    figures.extend(components::dipoles(result));
    figures.extend([waves::correlation(result), waves::intervals(result)]);
    figures.extend(waves::average(result));
    figures.extend(components::gallery(result));
    let mut panels = vec![components::decisions(result), waves::list(result)];
    panels.retain(|panel| !panel.rows.is_empty());
    Ok(Presentation {
        cards: cards(result),
        figures,
        panels,
        on_traces: waves::matches(result).map(|(span, _)| span).collect(),
        ..Presentation::default()
    })
}

fn cards(result: &DischargeResult) -> Vec<Card> {
    let periodic = result.rhythm.periodic.present();
    let mut cards = vec![Card::new("Matches", result.match_count() as f64, "")];
    cards.extend(periodic.map(|periodic| Card::new("Interval", periodic.interval_s, "s")));
    cards.extend(
        result
            .rhythm
            .width_ms
            .map(|width_ms| Card::new("Width", width_ms, "ms")),
    );
    cards.extend(periodic.map(|periodic| Card::new("Periodic time", periodic.share_percent, "%")));
    if let Some(decomposition) = &result.decomposition {
        cards.push(Card::new(
            "Sources",
            decomposition.sources().count() as f64,
            "",
        ));
        cards.push(Card::new(
            "Variance explained",
            decomposition.joint_pvaf_percent,
            "%",
        ));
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
