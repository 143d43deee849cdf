//! Reports: one HTML file each, made to be printed on A4 or Letter.

mod html;

use rolandic_analysis::Outcome;
use rolandic_common::Result;
use rolandic_common::settings::Value;
use rolandic_common::text::brief;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::html::Html;
use crate::plot::{View, Width};
use crate::{Card, Course, MeasureGroup, Presentation};

/// Figures are laid out this wide, and scaled to the paper.
const PAGE_PIXELS: f64 = 860.0;
/// A measure or a table with more rows is named, and left to the CSV.
const MOST_ROWS: usize = 24;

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
    pub entries: Vec<Entry>,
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
    outcome
        .warnings
        .iter()
        .for_each(|warning| html.text("p class=caution", &warning.message));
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

/// A value as the command line takes it.
fn spelt(value: &Value, separator: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => brief(number.as_f64().unwrap_or_default()),
        Value::Array(items) => items
            .iter()
            .map(|item| spelt(item, ":"))
            .collect::<Vec<_>>()
            .join(separator),
        Value::Object(map) => map
            .iter()
            .map(|(key, item)| format!("{key}:{}", spelt(item, ":")))
            .collect::<Vec<_>>()
            .join(", "),
        _ => String::new(),
    }
}

fn settings(outcome: &Outcome) -> String {
    let spellings = outcome
        .settings
        .iter()
        .map(|(key, value)| (key, spelt(value, ",")));
    let given = spellings.filter(|(_, value)| !value.is_empty());
    let pairs: Vec<String> = given.map(|(key, value)| format!("{key}={value}")).collect();
    format!("Settings: {}", pairs.join("; "))
}

/// The first release stored no methods, and its settings do not say which steps were really taken.
fn paragraph(outcome: &Outcome) -> String {
    if outcome.methods.is_empty() {
        return format!(
            "This result was stored without its methods; run it again for them. {}",
            settings(outcome)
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

fn close(mut html: Html) -> String {
    let version = env!("CARGO_PKG_VERSION");
    html.text(
        "p class=small",
        &format!(
            "Rolandic {version} is not a medical device. It gives measurements, never a diagnosis."
        ),
    );
    html.finish()
}

fn measures(html: &mut Html, groups: &[MeasureGroup]) {
    let (short, long): (Vec<_>, Vec<_>) = groups
        .iter()
        .partition(|group| group.rows.len() <= MOST_ROWS / 2);
    let rows = short.into_iter().map(|group| {
        let each = group.rows.iter().map(|row| {
            let of = if row.of.is_empty() {
                String::new()
            } else {
                format!("{}: ", row.of)
            };
            let interval = if row.interval.is_empty() {
                String::new()
            } else {
                format!(" ({})", row.interval)
            };
            format!(
                "{of}{}{interval}",
                format!("{}\u{a0}{}", row.value, row.unit).trim_end()
            )
        });
        vec![group.label.clone(), each.collect::<Vec<_>>().join("  ·  ")]
    });
    html.text("h2", "Measures");
    html.within("div class=measures", |html| {
        html.table(&["Measure", "Value, with its interval or label"], rows)
    });
    if !long.is_empty() {
        let names: Vec<String> = long
            .iter()
            .map(|group| format!("{} ({} rows)", group.label, group.rows.len()))
            .collect();
        html.text(
            "p class=small",
            &format!(
                "Too long to print, and found in the CSV and the JSON: {}.",
                names.join("; ")
            ),
        );
    }
}

/// Of `view`, the polarity and the cursor are used.
pub fn of_outcome(
    outcome: &Outcome,
    presentation: &Presentation,
    cover: &Cover,
    view: &View,
) -> Result<String> {
    let mut html = Html::new(&format!(
        "{} report",
        rolandic_analysis::find(&outcome.analysis)?.title
    ));
    facts(&mut html, cover);
    html.text("p class=lead", &presentation.lead);
    html.within("div class=cards", |html| {
        for card in &presentation.cards {
            html.within("div", |html| {
                html.text(
                    "span",
                    &card.doubt.as_ref().map_or(card.label.clone(), |doubt| {
                        format!("{} ({doubt})", card.label)
                    }),
                );
                html.text("b", &format!("{} {}", card.value, card.unit));
                html.text("small", &card.note);
            });
        }
    });
    html.text("p", &presentation.preparation.line);
    cautions(&mut html, outcome);
    html.section("Conclusion", &cover.conclusion);
    for figure in presentation
        .figures
        .iter()
        .filter(|figure| figure.notice.is_none())
    {
        let is_half = matches!(figure.width, Width::Third | Width::Half);
        let (width, height) = (
            if is_half {
                PAGE_PIXELS / 2.0
            } else {
                PAGE_PIXELS
            },
            figure.height,
        );
        let svg = figure.svg(
            &View {
                width,
                height,
                negative_up: view.negative_up,
                cursor: view.cursor,
                ..View::default()
            },
            None,
        )?;
        // What to click or drag means nothing on paper.
        let is_static = |sentence: &&str| {
            !["Click", "Drag", "Point"]
                .iter()
                .any(|verb| sentence.starts_with(verb))
        };
        let caption: String = figure
            .caption
            .split_inclusive(". ")
            .filter(is_static)
            .collect();
        html.within(
            if is_half {
                "figure class=half"
            } else {
                "figure"
            },
            |html| {
                html.text("h3", &figure.title);
                html.drawing(&svg);
                html.text("figcaption class=small", &caption);
            },
        );
    }
    for panel in presentation
        .panels
        .iter()
        .filter(|panel| !panel.rows.is_empty())
    {
        html.text("h2", &panel.title);
        html.table(
            &panel.titles,
            panel
                .rows
                .iter()
                .take(MOST_ROWS)
                .map(|row| row.cells.clone()),
        );
        if panel.rows.len() > MOST_ROWS {
            html.text(
                "p class=small",
                &format!("The first {MOST_ROWS} of {} rows.", panel.rows.len()),
            );
        }
    }
    measures(&mut html, &presentation.measures);
    html.text("h2", "Methods");
    method(&mut html, outcome)?;
    html.text("p class=small", &settings(outcome));
    inputs(&mut html, outcome);
    Ok(close(html))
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
    Ok(close(html))
}
