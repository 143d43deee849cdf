//! An outcome as a person reads it: a leading sentence, the key numbers, figures, and every measure in words.

use rolandic_analysis::{Analysis, Measure, OUTSIDE, Outcome};
use rolandic_common::Result;
use rolandic_common::text::{brief, significant, unit_symbol};
use serde::Serialize;
use ts_rs::TS;

use crate::panel::{Panel, TraceSpan};
use crate::plot::{Figure, Width};
use crate::screens;

#[derive(Default, Serialize, TS)]
pub struct Presentation {
    pub lead: String,
    pub cards: Vec<Card>,
    pub figures: Vec<Figure>,
    pub panels: Vec<Panel>,
    pub on_traces: Vec<TraceSpan>,
    pub measures: Vec<MeasureGroup>,
    /// The keys of the settings that have no bearing on this outcome.
    pub unused_settings: Vec<&'static str>,
}

/// A key number.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Card {
    pub label: String,
    pub value: String,
    pub unit: String,
    pub note: String,
    /// A word for why the value should not be taken at face value.
    pub doubt: Option<&'static str>,
}

/// The measures that share a name.
#[derive(Clone, Debug, Serialize, TS)]
pub struct MeasureGroup {
    pub name: String,
    pub label: String,
    pub rows: Vec<MeasureRow>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct MeasureRow {
    pub of: String,
    pub value: String,
    pub unit: String,
    /// With the label, for a measure that has one.
    pub interval: String,
}

/// Times to a tenth of a millisecond, counts whole, and the rest to three digits.
pub(crate) fn rounded(value: f64, unit: &str) -> String {
    let text = match unit {
        "ms" => format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0),
        _ if value.abs() >= 1e6 => format!("{value:.2e}"),
        "" if value.fract() == 0.0 => brief(value),
        _ => significant(value, 3),
    };
    text.replace('-', "−")
}

/// The value with its unit, for a sentence.
pub(crate) fn amount(measure: &Measure) -> String {
    format!(
        "{} {}",
        rounded(measure.value, &measure.unit),
        unit_symbol(&measure.unit)
    )
    .trim_end()
    .to_owned()
}

pub(crate) fn interval(measure: &Measure) -> Option<String> {
    Some(format!(
        "{} to {}",
        rounded(measure.low?, &measure.unit),
        rounded(measure.high?, &measure.unit)
    ))
}

impl Card {
    pub(crate) fn new(label: impl Into<String>, measure: &Measure) -> Self {
        let note = [
            Some(measure.of.words()).filter(|words| !words.is_empty()),
            interval(measure),
        ];
        let note = note.into_iter().flatten().collect::<Vec<_>>().join(" · ");
        Self {
            label: label.into(),
            value: rounded(measure.value, &measure.unit),
            unit: unit_symbol(&measure.unit),
            note,
            doubt: None,
        }
    }

    pub(crate) fn doubted(self, doubt: &'static str, applies: bool) -> Self {
        Self {
            doubt: self.doubt.or(applies.then_some(doubt)),
            ..self
        }
    }
}

/// The measures that the laboratory's own table has limits for.
fn limits(outcome: &Outcome, analysis: &Analysis) -> Option<Panel> {
    let mut panel = Panel::new(
        "Against your normal limits",
        ["Measure", "Of", "Value", "Low", "High", "Lies"],
    )
    .leading();
    for row in &outcome.measures {
        let Some(found) = row
            .name
            .strip_suffix(OUTSIDE)
            .and_then(|name| outcome.measure(name, &row.of))
        else {
            continue;
        };
        let [low, high] = [row.low, row.high].map(|limit| limit.map(brief).unwrap_or_default());
        let lies = if row.value == 1.0 {
            "Outside"
        } else {
            "Within"
        };
        panel.row(
            [
                analysis.label_of(&found.name),
                row.of.words(),
                amount(found),
                low,
                high,
                lies.into(),
            ],
            Vec::new(),
        );
    }
    (!panel.rows.is_empty()).then_some(panel)
}

/// A figure that would stand alone in its row takes all of it.
fn fill_rows(figures: &mut [Figure]) {
    let sixths = |figure: &Figure| match figure.width {
        Width::Third => 2,
        Width::Half => 3,
        Width::TwoThirds => 4,
        Width::Full => 6,
    };
    let mut used = 0;
    for index in 0..figures.len() {
        let filled = used + sixths(&figures[index]);
        let ends_row = figures
            .get(index + 1)
            .is_none_or(|next| filled + sixths(next) > 6);
        if ends_row && used == 0 {
            figures[index].width = Width::Full;
        }
        used = if ends_row { 0 } else { filled };
    }
}

impl Presentation {
    /// The outcome has to hold its series.
    pub fn of(outcome: &Outcome) -> Result<Self> {
        let analysis = rolandic_analysis::find(&outcome.analysis)?;
        let mut presentation = screens::compose(outcome)?;
        presentation.panels.extend(limits(outcome, analysis));
        fill_rows(&mut presentation.figures);
        for measure in &outcome.measures {
            let groups = &mut presentation.measures;
            let index = groups
                .iter()
                .position(|group| group.name == measure.name)
                .unwrap_or_else(|| {
                    groups.push(MeasureGroup {
                        name: measure.name.clone(),
                        label: analysis.label_of(&measure.name),
                        rows: Vec::new(),
                    });
                    groups.len() - 1
                });
            let at = measure
                .of
                .at
                .map(|at| format!(" at {}", brief(at)))
                .unwrap_or_default();
            groups[index].rows.push(MeasureRow {
                of: format!("{}{at}", measure.of.words()).trim().to_owned(),
                value: rounded(measure.value, &measure.unit),
                unit: unit_symbol(&measure.unit),
                interval: [interval(measure), measure.label.clone()]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join("; "),
            });
        }
        Ok(presentation)
    }
}
