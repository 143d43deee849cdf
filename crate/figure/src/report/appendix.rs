//! All that the chart's pages leave out of one analysis.

use rolandic_common::Result;

use super::html::Html;
use super::visit::{Visit, VisitSection};
use super::{cautions, figures, inputs, long_title, method, settings, tables};
use crate::MeasureGroup;

/// A measure or a table with more rows is named, and left to the CSV.
const MOST_ROWS: usize = 24;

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

pub fn write(section: &VisitSection, visit: &Visit) -> Result<Html> {
    let VisitSection {
        outcome,
        presentation,
        ..
    } = section;
    let mut html = Html::part();
    let title = long_title(outcome)?;
    html.text("h1", &format!("Appendix: {title}"));
    html.text("h2", "Methods");
    method(&mut html, outcome)?;
    html.text(
        "p class=small",
        &settings::in_words(outcome, &presentation.unused_settings),
    );
    if !visit.hides_patient {
        inputs(&mut html, outcome);
    }
    if !outcome.warnings.is_empty() {
        html.text("h2", "All warnings");
        cautions(&mut html, outcome);
    }
    let drawn = presentation.figures.iter();
    for row in figures::rows(drawn.filter(|figure| figure.notice.is_none()).collect()) {
        row.write(&mut html, section)?;
    }
    for panel in &presentation.panels {
        if !panel.rows.is_empty() {
            tables::write(&mut html, panel, MOST_ROWS);
        }
    }
    measures(&mut html, &presentation.measures);
    Ok(html)
}
