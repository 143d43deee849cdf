//! The screen of `detection`.

mod coherence;
mod group;
mod monitoring;

use rolandic_analysis::detection::{DetectionResult, Examination};
use rolandic_analysis::{Curve, Finding};
use rolandic_common::Result;
use rolandic_common::text::brief;

use crate::panel::{Action, Panel};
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
    if examination.steady.is_some() {
        screen.unused_settings = ["blank_ms", "ramp_ms"].map(String::from).into();
    }
    if examination.calls_for_search() {
        screen.panels.push(search_offer());
    }
    if let Some(course) = &examination.monitoring {
        monitoring::add(course, &mut screen);
    }
    screen.figures.extend(coherence::growth(examination));
    screen.figures.extend(coherence::spectra(examination));
    screen.figures.extend(coherence::arrays(examination));
    screen
}

fn search_offer() -> Panel {
    let mut panel = Panel::new("Is the stated rate the true one?", ["Why it matters"]).leading();
    let why = "A stimulator that runs 1% off its stated rate hides even a large response.";
    panel.row(
        [why.into()],
        vec![Action::set("Search nearby rates", "search_rate", true)],
    );
    panel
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
    if let Finding::Absent(absence) = &examination.response {
        let size = &absence.detectable;
        let note = format!("8 times in 10, in {}", size.lead);
        cards.push(Card::new("Would have been found", size.amplitude_uv, "uV").of(&note));
    }
    if let Some(hz) = examination.found_rate_hz() {
        cards.push(Card {
            value: format!("{hz:.3}"),
            ..Card::new("True rate", hz, "Hz")
        });
    }
    if let Some(lead) = examination.ranked().first() {
        if let Some(best) = &lead.best {
            let place = format!("{} at {}", lead.name, hertz(best.hz));
            cards.push(Card {
                doubt: lead.verdict.doubt().map(String::from),
                ..Card::new("Highest MSC", best.msc, "").of(&place)
            });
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
