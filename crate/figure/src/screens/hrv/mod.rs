//! The screen of `hrv`.

mod figures;

use rolandic_analysis::hrv::{HrvResult, Test};
use rolandic_common::text::{amount, rounded};

use crate::panel::{Action, Panel};
use crate::{Card, Presentation};

const PER_MINUTE: &str = "/min";

pub fn compose(result: &HrvResult) -> Presentation {
    let mut figures = Vec::new();
    figures.extend(
        result
            .page
            .as_ref()
            .map(|page| figures::ecg(page, result).essential()),
    );
    if result.has_heartbeat {
        figures.push(figures::tachogram(result).essential());
    }
    if let Some(found) = result.rest.variability.present() {
        figures.push(figures::spectrum(found).essential());
        figures.push(figures::poincare(found).essential());
    }
    figures.extend(
        result
            .attempts
            .iter()
            .filter_map(|attempt| figures::attempt(attempt, result)),
    );

    let unused: &[&str] = match result.page {
        Some(_) => &["interval_column"],
        None => &["shown_s"],
    };
    Presentation {
        cards: cards(result),
        figures,
        panels: [
            tests(result).essential(),
            conditions(result).essential(),
            corrections(result),
        ]
        .into_iter()
        .filter(|panel| !panel.rows.is_empty())
        .collect(),
        unused_settings: unused.iter().map(|&key| key.into()).collect(),
        ..Presentation::default()
    }
}

fn cards(result: &HrvResult) -> Vec<Card> {
    let rest = &result.rest;
    let mut cards = Vec::new();
    if let Some(rate) = rest.heart_rate_per_min {
        let note = rest
            .excluded_percent
            .map(|percent| format!("{percent:.1}% of the intervals left out"));
        cards.push(Card::new("Heart rate", rate, PER_MINUTE).of(&note.unwrap_or_default()));
    }
    if let Some(found) = rest.variability.present() {
        let card = |label: &str, value: f64, unit: &str| {
            Card::new(label, value, unit)
                .doubted(result.doubt().unwrap_or_default(), result.doubt().is_some())
        };
        cards
            .push(card("SDNN", found.sdnn_ms, "ms").of(&format!("over {}", rest.duration_words())));
        cards.push(card("RMSSD", found.rmssd_ms, "ms"));
        if let Some(bands) = &found.bands {
            cards.extend(bands.lf_ms2.map(|lf_ms2| card("LF power", lf_ms2, "ms^2")));
            let ratio = bands
                .ratio()
                .map(|ratio| format!("LF/HF {}", rounded(ratio, "")));
            cards.push(card("HF power", bands.hf_ms2, "ms^2").of(&ratio.unwrap_or_default()));
        }
    }
    for test in Test::ALL {
        if let Some(ratio) = result.mean_of(test, |response| response.ratio) {
            cards.push(Card::new(test.ratio_title(), ratio, "").of(test.title()));
        }
    }
    cards
}

fn tests(result: &HrvResult) -> Panel {
    let titles = ["Test", "At", "Ratio", "Range of the heart rate"];
    let mut panel = Panel::new("Bedside tests", titles)
        .hint("A test that was repeated counts with its mean. These ratios fall with age, so compare them with your laboratory's limits.");
    for attempt in &result.attempts {
        let [ratio, range] = match &attempt.response {
            Ok(response) => [
                rounded(response.ratio, ""),
                amount(response.range_per_min, PER_MINUTE),
            ],
            Err(reason) => [format!("None, because {reason}"), String::new()],
        };
        let start_s = attempt.span_s.start;
        let show = result
            .page
            .as_ref()
            .map(|_| Action::set("Show the ECG", "shown_s", start_s));
        panel.row(
            [
                attempt.test.title().into(),
                format!("{start_s:.0} s"),
                ratio,
                range,
            ],
            Vec::from_iter(show),
        );
    }
    panel
}

fn conditions(result: &HrvResult) -> Panel {
    let titles = [
        "Condition",
        "Duration",
        "Heart rate",
        "SDNN",
        "RMSSD",
        "LF power",
        "HF power",
    ];
    let mut panel = Panel::new("Marked conditions", titles)
        .hint("SDNN grows with the duration, so compare like with like.");
    for (name, period) in &result.conditions {
        let found = period.variability.present();
        let bands = found.and_then(|found| found.bands.as_ref());
        let values = [
            (period.heart_rate_per_min, PER_MINUTE),
            (found.map(|found| found.sdnn_ms), "ms"),
            (found.map(|found| found.rmssd_ms), "ms"),
            (bands.and_then(|bands| bands.lf_ms2), "ms^2"),
            (bands.map(|bands| bands.hf_ms2), "ms^2"),
        ];
        let cells = values.map(|(value, unit)| super::cell(value, unit));
        panel.row(
            [name.clone(), period.duration_words()]
                .into_iter()
                .chain(cells),
            Vec::new(),
        );
    }
    panel
}

fn corrections(result: &HrvResult) -> Panel {
    let mut panel = Panel::new("Corrected beats", ["Time", "Beat"]);
    for (index, correction) in result.corrections.iter().enumerate() {
        let mut others_s = figures::clicks_s(result);
        others_s.remove(index);
        let what = if correction.is_added {
            "Added"
        } else {
            "Removed"
        };
        panel.row(
            [format!("{:.2} s", correction.clicked_s), what.into()],
            vec![
                Action::set("Show", "shown_s", (correction.clicked_s - 5.0).round()),
                Action::set("Undo", "corrected_beats_s", others_s),
            ],
        );
    }
    panel
}
