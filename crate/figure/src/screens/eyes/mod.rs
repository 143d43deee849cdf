//! The screen of `eyes`.

mod figures;

use rolandic_analysis::Finding;
use rolandic_analysis::eyes::{Direction, EyeResult};
use rolandic_common::text::{capitalised, counted};

use super::cell;
use crate::panel::Panel;
use crate::plot::Figure;
use crate::{Card, Presentation};

pub fn compose(result: &EyeResult) -> Presentation {
    let mut figures = vec![figures::page(result).essential()];
    figures.extend(figures::whole(result));
    figures.extend(figures::main_sequence(result).map(Figure::essential));
    figures.extend(figures::latencies(result).map(Figure::essential));
    let unused: &[&str] = if result.has_eog { &[] } else { &["amplifier"] };
    Presentation {
        cards: cards(result),
        figures,
        panels: Vec::from_iter(by_direction(result)),
        unused_settings: unused.iter().map(|&key| key.into()).collect(),
        ..Presentation::default()
    }
}

fn doubted(card: Card, doubt: Option<&str>) -> Card {
    card.doubted(doubt.unwrap_or_default(), doubt.is_some())
}

fn cards(result: &EyeResult) -> Vec<Card> {
    let overall = result.overall();
    let mut cards = Vec::new();
    match overall.latency_ms {
        Some(latency_ms) => {
            let card = Card::new("Latency", latency_ms, "ms").of(&counted(overall.count, "step"));
            cards.push(doubted(card, result.timing_doubt()));
        }
        None => {
            let card = Card::new("Saccades", result.saccades.len() as f64, "");
            cards.push(card.of(&format!("in {:.0} s", result.analysed_s)));
        }
    }
    let sized = |label: &str, value: f64, unit: &str| {
        doubted(Card::new(label, value, unit), result.size_doubt())
    };
    if let Some(amplitude_deg) = overall.amplitude_deg {
        cards.push(match overall.peak_velocity {
            Some(speed) => {
                sized("Peak velocity", speed, "°/s").of(&format!("at {amplitude_deg:.1}°"))
            }
            None => sized("Amplitude", amplitude_deg, "°"),
        });
    }
    cards.extend(overall.gain.map(|gain| sized("Saccade gain", gain, "")));
    cards.extend(
        result
            .pursuit_gain()
            .map(|gain| sized("Pursuit gain", gain, "")),
    );
    if let Some(task) = &result.antisaccades
        && let Some(errors) = task.errors
    {
        let card = Card::new(
            "Antisaccade errors",
            100.0 * errors as f64 / task.answered as f64,
            "%",
        );
        cards.push(card.of(&format!("{errors} of {}", task.answered)));
    }
    cards.push(nystagmus(result));
    if let Some(jerks) = result.jerks.as_ref().filter(|jerks| jerks.is_fixating) {
        let card = Card::new("Square-wave jerks", jerks.per_minute, "/min")
            .of(&format!("{} in all", jerks.count));
        cards.push(doubted(card, result.jerk_doubt()));
    }
    cards.extend(
        result
            .blinks_per_minute
            .map(|rate| doubted(Card::new("Blink rate", rate, "/min"), result.blink_doubt())),
    );
    cards
}

fn nystagmus(result: &EyeResult) -> Card {
    let words = |value: &str, note: String| Card {
        value: value.into(),
        note,
        ..Card::new("Jerk nystagmus", 0.0, "")
    };
    match (&result.nystagmus, result.beatings.first()) {
        (Finding::Present(()), Some(beating)) => {
            match beating.slow_phase_velocity.zip(beating.direction) {
                Some((speed, direction)) => Card::new("Slow phase", speed, "°/s")
                    .of(&format!("nystagmus beating {direction}")),
                None => Card::new("Jerk nystagmus", beating.beats_per_s, "Hz"),
            }
        }
        (Finding::Undecided(reason), _) => words("Undecided", reason.clone()),
        _ => {
            let least = result
                .resolution_deg
                .map(|least_deg| format!("beats of {least_deg:.1}° would have shown"));
            words(
                "Not found",
                least.unwrap_or("small beats may be missed".into()),
            )
        }
    }
}

/// None where the directions are not known.
fn by_direction(result: &EyeResult) -> Option<Panel> {
    let titles = [
        "Direction",
        "Saccades",
        "Latency",
        "Gain",
        "Amplitude",
        "Duration",
        "Peak velocity",
        "Pursuit gain",
    ];
    let which = if result.are_of_answers {
        "the first saccade to each step of the target"
    } else {
        "all saccades"
    };
    let mut panel = Panel::new("By direction", titles).hint(format!(
        "Medians of {which}. Right and left are the patient's."
    ));
    for &direction in Direction::ALL {
        let medians = result
            .medians
            .iter()
            .find(|medians| medians.direction == Some(direction));
        let pursuit = result
            .pursuit_gains
            .iter()
            .find(|(own, _)| *own == Some(direction));
        if medians.is_none() && pursuit.is_none() {
            continue;
        }
        let cells = [
            capitalised(direction.word()),
            medians.map_or(0, |medians| medians.count).to_string(),
            cell(medians.and_then(|medians| medians.latency_ms), "ms"),
            cell(medians.and_then(|medians| medians.gain), ""),
            cell(medians.and_then(|medians| medians.amplitude_deg), "°").replace(' ', ""),
            cell(medians.and_then(|medians| medians.duration_ms), "ms"),
            cell(medians.and_then(|medians| medians.peak_velocity), "°/s"),
            cell(pursuit.map(|(_, gain)| *gain), ""),
        ];
        panel.row(cells, Vec::new());
    }
    (!panel.rows.is_empty()).then_some(panel.essential())
}
