//! The key numbers of `tremor`.

use rolandic_analysis::tremor::{Change, Limb, Sensor, TremorResult};
use rolandic_common::text::{amount, capitalised};

use crate::Card;

pub fn all(result: &TremorResult) -> Vec<Card> {
    let mut cards: Vec<Card> = result.changes.iter().flat_map(of_change).collect();
    for load in &result.loads {
        cards.extend(
            load.shift_hz
                .map(|hz| Card::new("Shift under load", hz, "Hz").of(&load.of.words())),
        );
    }
    if let [part] = &result.parts[..] {
        for limb in &part.limbs {
            let of_limb = limb
                .sensor
                .iter()
                .flat_map(|sensor| of_sensor(sensor, part.limbs.len() == 1));
            cards.extend(
                of_limb
                    .chain(pattern(limb))
                    .map(|card| card.of(&limb.of.words())),
            );
        }
        let asymmetry = part
            .both_sides
            .as_ref()
            .and_then(|both| both.asymmetry_percent);
        cards.extend(asymmetry.map(|percent| Card::new("Asymmetry", percent, "%")));
    }
    cards
}

fn of_change(change: &Change) -> Vec<Card> {
    let by_rate = |label: &str, value: f64| {
        Card::new(label, value, "").doubted("rates differ", change.rates_differ)
    };
    let cards = [
        change
            .power_ratio
            .map(|ratio| Card::new("Power, before / after", ratio, "")),
        change.frequency_shift_hz.map(|hz| {
            Card::new("Frequency shift", hz, "Hz")
                .doubted("no dominant tremor", !change.both_dominate)
        }),
        change
            .entropy_change
            .map(|value| by_rate("Change in entropy", value)),
        change
            .peak_count_change
            .map(|value| by_rate("Change in peaks", value)),
    ];
    cards
        .into_iter()
        .flatten()
        .map(|card| card.of(&change.of.words()))
        .collect()
}

fn of_sensor(sensor: &Sensor, is_alone: bool) -> Vec<Card> {
    let mut cards = Vec::new();
    let spectral = sensor.spectral.as_ref();
    if let Some(hz) = sensor.autocorrelation_hz {
        let card = Card::new("Frequency", hz, "Hz")
            .doubted("no dominant tremor", sensor.dominates() == Some(false))
            .doubted("too short", spectral.is_none())
            .doubted(
                "methods disagree",
                spectral.is_some_and(|spectral| spectral.disagrees),
            );
        cards.push(card);
    }
    cards.extend(spectral.map(|spectral| match spectral.displacement_mm {
        Some(mm) => Card::new("Displacement", mm, "mm"),
        None => Card::new("Amplitude, RMS", spectral.total_power.sqrt(), &sensor.unit),
    }));
    if is_alone {
        cards
            .extend(spectral.map(|spectral| {
                Card::new("Power near the peak", spectral.peak_share_percent, "%")
            }));
        cards.extend(
            sensor
                .approximate_entropy()
                .map(|entropy| Card::new("Approximate entropy", entropy, "")),
        );
    }
    cards
}

fn pattern(limb: &Limb) -> Option<Card> {
    let antagonists = limb.antagonists.as_ref()?;
    Some(Card {
        label: "EMG pattern".into(),
        value: capitalised(antagonists.pattern()?.word()),
        unit: String::new(),
        note: format!("phase {}", amount(antagonists.phase_rad?, "rad")),
        doubt: None,
    })
}
