//! The screen of `detection`.

mod coherence;
mod group;
mod monitoring;

use rolandic_analysis::Curve;
use rolandic_analysis::detection::{DetectionResult, Examination};
use rolandic_common::Result;
use rolandic_common::text::brief;

use crate::plot::{Axis, Ink, Layer, Line};
use crate::{Card, Presentation};

pub fn compose(result: &DetectionResult) -> Result<Presentation> {
    Ok(match result {
        DetectionResult::Person(examination) => of_person(examination),
        DetectionResult::Group(group) => group::compose(group),
    })
}

fn of_person(examination: &Examination) -> Presentation {
    let mut screen = Presentation {
        cards: cards(examination),
        ..Presentation::default()
    };
    if let Some(course) = &examination.monitoring {
        monitoring::add(course, &mut screen);
    }
    screen.figures.extend(coherence::growth(examination));
    screen.figures.extend(coherence::spectra(examination));
    screen.figures.extend(coherence::arrays(examination));
    screen
}

fn cards(examination: &Examination) -> Vec<Card> {
    let mut cards = Vec::new();
    if let Some(detected) = examination.response.present() {
        cards.push(Card::new("Time to detection", detected.after_s, "s"));
        cards.push(Card::new(
            "Epochs to detection",
            f64::from(detected.epochs),
            "",
        ));
    }
    if let Some(hz) = examination.found_rate_hz {
        cards.push(Card {
            value: format!("{hz:.3}"),
            ..Card::new("True rate", hz, "Hz")
        });
    }
    if let Some(lead) = examination.ranked().first() {
        if let Some(best) = &lead.best {
            let place = format!("{} at {}", lead.name, hertz(best.hz));
            cards.push(Card::new("Highest MSC", best.msc, "").of(&place));
        }
        cards.push(Card::new("Critical value", lead.critical_value, "").of(&lead.name));
        cards.push(Card::new("Epochs", f64::from(lead.epochs), "").of(&lead.name));
    }
    cards
}

fn hertz(hz: f64) -> String {
    format!("{} Hz", brief((hz * 10.0).round() / 10.0))
}

fn frequency_axis() -> Axis {
    Axis::new("Frequency", "Hz")
}

fn msc_axis() -> Axis {
    Axis::new("MSC", "").from(0.0)
}

/// As wide as the nearest two of them allow.
fn bars(curve: &Curve, label: &str) -> Layer {
    let steps = curve.x.windows(2).map(|pair| pair[1] - pair[0]);
    let width = steps.reduce(f64::min).unwrap_or(1.0);
    Layer::Bars(
        Line::of(curve, label, Ink::Series(0)).thin(0.85).unlisted(),
        width,
    )
}

fn level(y: f64, label: &str) -> Layer {
    Layer::Level {
        y,
        label: label.into(),
    }
}
