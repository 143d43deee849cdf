//! Reports: one HTML file each, made to be printed on A4 or Letter.

mod appendix;
mod figures;
mod findings;
mod html;
mod remarks;
mod settings;
mod tables;
mod visit;

use rolandic_analysis::Outcome;
use rolandic_common::Result;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::html::Html;
pub use self::visit::{Letterhead, Visit, VisitPage, VisitSection, of_visit};
use crate::plot::View;
use crate::{Card, Course, Presentation};

/// Figures are laid out this wide, and scaled to the paper.
const PAGE_PIXELS: f64 = 860.0;

/// What the user says about a report.
#[derive(Clone, Debug, Default, Deserialize, TS)]
pub struct Cover {
    /// Titles and texts, such as the patient and the date.
    pub facts: Vec<(String, String)>,
    pub conclusion: String,
    pub simulated: bool,
}

/// An outcome without its curves, and what its screen said of it. Studies store these.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[ts(rename = "Finding")]
pub struct Digest {
    pub outcome: Outcome,
    pub lead: String,
    /// The key numbers, each a label and a text.
    pub headlines: Vec<(String, String)>,
}

impl Digest {
    pub fn of(mut outcome: Outcome, presentation: &Presentation) -> Self {
        let headline = |card: &Card| {
            let notes = [Some(card.note.as_str()), card.doubt.as_deref()];
            let notes: Vec<&str> = notes
                .into_iter()
                .flatten()
                .filter(|note| !note.is_empty())
                .collect();
            let mut text = format!("{} {}", card.value, card.unit)
                .trim_end()
                .to_owned();
            if !notes.is_empty() {
                text += &format!(" ({})", notes.join("; "));
            }
            (card.label.clone(), text)
        };
        outcome.series.clear();
        Self {
            outcome,
            lead: presentation.lead.clone(),
            headlines: presentation.cards.iter().map(headline).collect(),
        }
    }
}

/// One examination in the report of a study or a batch.
#[derive(Clone, Debug, Default, Deserialize, TS)]
pub struct Entry {
    pub title: String,
    pub cover: Cover,
    pub findings: Vec<Digest>,
}

/// One subject in the report of a study.
#[derive(Clone, Debug, Default, Deserialize, TS)]
pub struct Chapter {
    pub title: String,
    pub cover: Cover,
    pub course: Option<Course>,
    /// Examinations that are summed up by their groups.
    #[serde(default)]
    #[ts(as = "Option<Vec<rolandic_analysis::export::Case>>", optional)]
    pub cases: Vec<rolandic_analysis::export::Case>,
    pub entries: Vec<Entry>,
}

/// Rolandic's own simulators say so in the names of their files.
pub fn is_simulated(outcome: &Outcome) -> bool {
    let mut inputs = outcome.inputs.iter();
    inputs.any(|input| input.name.starts_with("simulated-"))
}

/// What a reader outside the laboratory calls it. No title may read as a finding.
fn long_title(outcome: &Outcome) -> Result<&'static str> {
    Ok(match outcome.analysis.as_str() {
        "sep" => "Somatosensory evoked potentials (SEP)",
        "detection" => "Test for an evoked response",
        "tremor" => "Tremor analysis",
        "oddball" => "Event-related potentials (oddball task)",
        "discharges" => "EEG: search for periodic discharges",
        "dipole" => "Source of a potential (dipole)",
        "clusters" => "Clusters of sources",
        "hrv" => "Heart rate variability",
        kind => rolandic_analysis::find(kind)?.title,
    })
}

fn facts(html: &mut Html, cover: &Cover) {
    let stated = cover
        .facts
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(title, text)| format!("{title}: {text}"));
    html.text("p", &stated.collect::<Vec<_>>().join("  ·  "));
    if cover.simulated {
        html.text("p class=caution", "Simulated data.");
    }
}

fn cautions(html: &mut Html, outcome: &Outcome) {
    for remark in remarks::all(outcome) {
        html.text("p class=caution", &remark);
    }
}

fn inputs(html: &mut Html, outcome: &Outcome) {
    for input in &outcome.inputs {
        html.text(
            "p class=small",
            &format!(
                "{}, {} bytes, SHA-256 {}",
                input.name, input.size, input.sha256
            ),
        );
    }
}

/// The first release stored no methods, and its settings do not say which steps were really taken.
fn paragraph(outcome: &Outcome) -> String {
    if outcome.methods.is_empty() {
        return format!(
            "This result was stored without its methods; run it again for them. {}",
            settings::in_words(outcome, &[])
        );
    }
    outcome.methods.clone()
}

fn method(html: &mut Html, outcome: &Outcome) -> Result<()> {
    html.text("p", &paragraph(outcome));
    let citation = rolandic_analysis::find(&outcome.analysis)?.citation;
    html.text(
        "p",
        &format!(
            "Computed with Rolandic {}, after {citation}",
            outcome.version
        ),
    );
    Ok(())
}

fn close(html: &mut Html) {
    let version = env!("CARGO_PKG_VERSION");
    html.text(
        "p class=small",
        &format!(
            "Rolandic {version} is not a medical device. It gives measurements, never a diagnosis."
        ),
    );
}

/// Findings that were computed alike share one numbered paragraph of methods.
pub fn of_study(title: &str, cover: &Cover, chapters: &[Chapter]) -> Result<String> {
    let mut html = Html::new(title);
    facts(&mut html, cover);
    html.section("Conclusion", &cover.conclusion);
    let mut methods: Vec<(String, &Outcome)> = Vec::new();
    for chapter in chapters {
        html.text("h2", &chapter.title);
        facts(&mut html, &chapter.cover);
        html.text("p", &chapter.cover.conclusion);
        let groups = crate::groups::panel(&chapter.cases);
        if !groups.rows.is_empty() {
            html.table(&groups.titles, groups.rows.into_iter().map(|row| row.cells));
        }
        if let Some(course) = &chapter.course {
            let svg = course.svg(&View {
                width: PAGE_PIXELS,
                height: 220.0,
                ..View::default()
            })?;
            html.within("figure", |html| html.drawing(&svg));
        }
        for entry in &chapter.entries {
            html.text("h3", &entry.title);
            facts(&mut html, &entry.cover);
            for Digest {
                outcome,
                lead,
                headlines,
            } in &entry.findings
            {
                let key = paragraph(outcome) + &outcome.version;
                let index = methods
                    .iter()
                    .position(|(known, _)| *known == key)
                    .unwrap_or_else(|| {
                        methods.push((key, outcome));
                        methods.len() - 1
                    });
                html.text(
                    "p",
                    &format!(
                        "{} (method {}): {lead}",
                        rolandic_analysis::find(&outcome.analysis)?.title,
                        index + 1
                    ),
                );
                html.table(
                    &[""; 0],
                    headlines
                        .iter()
                        .map(|(label, text)| vec![label.clone(), text.clone()]),
                );
                cautions(&mut html, outcome);
                inputs(&mut html, outcome);
            }
            html.text("p", &entry.cover.conclusion);
        }
    }
    for (index, (_, outcome)) in methods.iter().enumerate() {
        html.text("h2", &format!("Method {}", index + 1));
        method(&mut html, outcome)?;
    }
    close(&mut html);
    Ok(html.finish())
}
