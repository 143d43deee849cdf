//! A result as a person reads it: a leading sentence, the key numbers, figures, and every measure in words.

pub(crate) mod limits;

use rolandic_analysis::{Analysed, Analysis, Estimate, Measure, Preparation};
use rolandic_common::Result;
use rolandic_common::text::{brief, rounded, unit_symbol};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::panel::{Panel, TraceSpan};
use crate::plot::{Figure, Width};
use crate::screens;

#[derive(Default, Serialize, Deserialize, TS)]
pub struct Presentation {
    pub lead: String,
    pub preparation: Preparation,
    pub cards: Vec<Card>,
    /// The places of the cards that lie outside the laboratory's limits. Their notes say so too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<usize>>", optional)]
    pub cards_outside_limits: Vec<usize>,
    /// The labels of the cards that tell of the method, and that the report for the chart leaves out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(skip)]
    pub technical_cards: Vec<String>,
    pub figures: Vec<Figure>,
    pub panels: Vec<Panel>,
    /// The panels that do not lead come after so many figures, or else after all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub figures_before_panels: Option<usize>,
    pub on_traces: Vec<TraceSpan>,
    pub measures: Vec<MeasureGroup>,
    /// The keys of the settings that have no bearing on this result.
    pub unused_settings: Vec<String>,
}

/// A key number.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Card {
    pub label: String,
    pub value: String,
    pub unit: String,
    pub note: String,
    /// A word for why the value should not be taken at face value.
    pub doubt: Option<String>,
}

/// The measures that share a name.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct MeasureGroup {
    pub name: String,
    pub label: String,
    pub rows: Vec<MeasureRow>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct MeasureRow {
    pub of: String,
    pub value: String,
    pub unit: String,
    /// With the label, for a measure that has one.
    pub interval: String,
}

pub(crate) fn interval((low, high): (f64, f64), unit: &str) -> String {
    format!("{} to {}", rounded(low, unit), rounded(high, unit))
}

impl Card {
    /// Of a number or an [`Estimate`], whose interval becomes the note.
    pub(crate) fn new(label: impl Into<String>, estimate: impl Into<Estimate>, unit: &str) -> Self {
        let estimate = estimate.into();
        Self {
            label: label.into(),
            value: rounded(estimate.value, unit),
            unit: unit_symbol(unit),
            note: estimate
                .interval
                .map(|ends| interval(ends, unit))
                .unwrap_or_default(),
            doubt: None,
        }
    }

    /// Begins the note with what the number is of, such as a side and a channel.
    pub(crate) fn of(mut self, subject: &str) -> Self {
        let parts = [subject, &self.note];
        self.note = parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" · ");
        self
    }

    /// The first doubt that applies stays.
    pub(crate) fn doubted(mut self, doubt: &str, applies: bool) -> Self {
        if applies && self.doubt.is_none() {
            self.doubt = Some(doubt.into());
        }
        self
    }
}

/// The table of every public row, in words.
fn measure_groups(measures: &[Measure], analysis: &Analysis) -> Vec<MeasureGroup> {
    let mut groups: Vec<MeasureGroup> = Vec::new();
    for measure in measures {
        let at = measure
            .of
            .at
            .map(|at| format!(" at {}", brief(at)))
            .unwrap_or_default();
        let ends = measure
            .low
            .zip(measure.high)
            .map(|ends| interval(ends, &measure.unit));
        let remarks: Vec<String> = [ends, measure.label.clone(), measure.doubt.clone()]
            .into_iter()
            .flatten()
            .collect();
        let row = MeasureRow {
            of: format!("{}{at}", measure.of.words()).trim().to_owned(),
            value: rounded(measure.value, &measure.unit),
            unit: unit_symbol(&measure.unit),
            interval: remarks.join("; "),
        };
        match groups.iter_mut().find(|group| group.name == measure.name) {
            Some(group) => group.rows.push(row),
            None => groups.push(MeasureGroup {
                name: measure.name.clone(),
                label: analysis.label_of(&measure.name),
                rows: vec![row],
            }),
        }
    }
    groups
}

impl Width {
    pub(crate) fn sixths(self) -> usize {
        match self {
            Self::Third => 2,
            Self::Half => 3,
            Self::TwoThirds => 4,
            Self::Full => 6,
        }
    }
}

/// A figure that would stand alone in its row takes all of it.
fn fill_rows(figures: &mut [Figure]) {
    let sixths = |figure: &Figure| figure.width.sixths();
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
    pub fn of(analysed: &Analysed) -> Result<Self> {
        let Analysed {
            result,
            preparation,
            limits,
            outcome,
        } = analysed;
        let analysis = rolandic_analysis::find(&outcome.analysis)?;
        let mut presentation = screens::compose(result)?;
        presentation.lead = outcome.summary.clone();
        presentation.preparation = preparation.clone();
        if !limits.is_empty() {
            for panel in &mut presentation.panels {
                limits::mark_cells(panel, limits, &outcome.measures, analysis);
            }
            presentation.panels.push(limits::panel(limits, analysis));
            presentation.cards_outside_limits =
                limits::mark(&mut presentation.cards, limits, &outcome.measures, analysis);
        }
        fill_rows(&mut presentation.figures);
        presentation.measures = measure_groups(&outcome.measures, analysis);
        crate::file_names::call_files_by_name(&mut presentation, &outcome.measures);
        Ok(presentation)
    }
}
