//! The key numbers of `tremor`.

use rolandic_analysis::Finding;
use rolandic_analysis::tremor::{Change, FrequencyMethod, Limb, Sensor, Tremor, TremorResult};
use rolandic_common::text::{amount, capitalised};

use super::Shown;
use crate::Card;

/// More comparisons than this are read in their table.
const MOST_COMPARED: usize = 2;

pub fn all(result: &TremorResult, shown: &[Shown]) -> Vec<Card> {
    let mut cards = Vec::new();
    let changes: Vec<&Change> = result
        .changes
        .iter()
        .filter(|change| change.is_of_occasions)
        .collect();
    if changes.len() <= MOST_COMPARED {
        cards.extend(changes.into_iter().flat_map(of_change));
    }
    if result.loads.len() <= MOST_COMPARED {
        for load in &result.loads {
            let subject = format!("{}, {}", load.loaded.title(), load.site.title);
            let card = load
                .shift_hz
                .map(|hz| Card::new("Shift under load", hz, "Hz").of(&subject));
            cards.extend(card.map(|card| card.doubted("no clear peak", !load.has_peaks)));
        }
    }
    if let [part] = &result.parts[..] {
        for one in shown {
            let of_limb = one
                .sensor()
                .map(|sensor| of_sensor(sensor, shown.len() == 1))
                .unwrap_or_default();
            cards.extend(
                of_limb
                    .into_iter()
                    .chain(pattern(one.limb))
                    .map(|card| card.of(&one.name)),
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

fn in_words(label: &str, value: &str, note: String) -> Card {
    Card {
        label: label.into(),
        value: capitalised(value),
        unit: String::new(),
        note,
        doubt: None,
    }
}

fn of_change(change: &Change) -> Vec<Card> {
    let by_rate = |label: &str, value: f64| {
        Card::new(label, value, "").doubted("rates differ", change.rates_differ)
    };
    let occasions = [&change.earlier, &change.later]
        .map(|situation| situation.occasion.as_deref().unwrap_or_default());
    let cards = [
        change
            .power_ratio
            .map(|ratio| Card::new(format!("Power, {}", occasions.join(" / ")), ratio, "")),
        change.frequency_shift_hz.map(|hz| {
            Card::new("Frequency shift", hz, "Hz").doubted("no tremor in one", !change.both_tremble)
        }),
        change
            .entropy_change
            .map(|value| by_rate("Change in entropy", value)),
        change
            .peak_count_change
            .map(|value| by_rate("Change in peaks", value)),
    ];
    let subject = format!("{}, {}", change.later.title(), change.site.title);
    cards
        .into_iter()
        .flatten()
        .map(|card| card.of(&subject))
        .collect()
}

fn of_tremor(tremor: &Tremor, sensor: &Sensor, is_alone: bool) -> Vec<Card> {
    let method = match sensor.method {
        FrequencyMethod::Episodes => "fundamental of the episodes",
        FrequencyMethod::Autocorrelation => "by autocorrelation",
    };
    let mut cards = Vec::new();
    if let Some(hz) = sensor.frequency_hz() {
        cards.push(
            Card::new("Frequency", hz, "Hz")
                .of(method)
                .doubted("methods disagree", sensor.methods_disagree()),
        );
    }
    cards.push(match tremor.displacement_mm {
        Some(mm) => Card::new("Displacement", mm, "mm").of("peak to peak"),
        None => Card::new("Amplitude, RMS", tremor.amplitude, &sensor.unit).of("uncalibrated"),
    });
    cards.push(Card::new("Time with tremor", tremor.time_percent, "%"));
    if is_alone {
        cards.extend(
            sensor
                .approximate_entropy()
                .map(|entropy| Card::new("Approximate entropy", entropy, "")),
        );
    }
    cards
}

fn of_sensor(sensor: &Sensor, is_alone: bool) -> Vec<Card> {
    let mut cards = Vec::new();
    match &sensor.verdict {
        Finding::Present(tremor) => return of_tremor(tremor, sensor, is_alone),
        Finding::Absent(quiet) => {
            let note = format!(
                "{} RMS would show",
                amount(quiet.visible_amplitude, &sensor.unit)
            );
            cards.push(in_words("Tremor", "none", note));
        }
        Finding::Undecided(_) => {
            cards.push(in_words("Tremor", "undecided", String::new()));
            let frequency = sensor
                .frequency_hz()
                .map(|hz| Card::new("Frequency", hz, "Hz").of("by autocorrelation"));
            cards.extend(frequency.map(|card| card.doubted("may be no tremor", true)));
        }
    }
    let movement = sensor
        .spectral
        .as_ref()
        .map(|spectral| spectral.total_power.sqrt());
    cards.extend(movement.map(|rms| Card::new("All movement, RMS", rms, &sensor.unit)));
    cards
}

fn pattern(limb: &Limb) -> Option<Card> {
    let antagonists = limb.antagonists.as_ref()?;
    let note = format!("phase {}", amount(antagonists.phase_rad?, "rad"));
    Some(in_words("EMG pattern", antagonists.pattern()?.word(), note))
}
