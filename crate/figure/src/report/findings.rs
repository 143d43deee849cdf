//! What the chart's pages say of one analysis, and how much of it two sheets hold.

use rolandic_common::Result;
use rolandic_common::settings::{Gesture, Value};
use rolandic_common::text::{counted, listed};

use super::figures::{self, Row};
use super::html::Html;
use super::visit::{Letterhead, Visit, VisitSection};
use super::{long_title, remarks, settings, tables};
use crate::Presentation;
use crate::panel::Panel;
use crate::plot::Figure;

/// The rows that are printed of one table, and the tables and rows of figures of a screen that marks none.
const MOST_ROWS: usize = 14;
const UNMARKED_TABLES: usize = 2;
const UNMARKED_FIGURE_ROWS: usize = 3;

/// The sizes of `style.css` in mm, rounded up. A sheet is A4 without its margins and the patient's lines.
const SHEET_MM: f64 = 252.0;
const LOGO_MM: f64 = 18.0;
const TITLE_MM: f64 = 10.0;
const HEADING_MM: f64 = 10.0;
const LINE_MM: f64 = 5.0;
const LEAD_LINE_MM: f64 = 5.5;
const SIGNATURE_MM: f64 = 26.0;
/// Left for a conclusion that is written by hand.
const BLANK_LINES: f64 = 5.0;
/// Of a wide typeface, in a line of text, of the conclusion and of the leading sentence.
const LINE_LETTERS: usize = 100;
const CONCLUSION_LETTERS: usize = 88;
const LEAD_LETTERS: usize = 76;

fn lines(text: &str, letters: usize) -> f64 {
    let of_paragraph = |paragraph: &str| paragraph.chars().count().div_ceil(letters).max(1);
    text.lines().map(of_paragraph).sum::<usize>() as f64
}

fn letterhead_mm(letterhead: &Letterhead) -> f64 {
    let address = lines(&letterhead.address, LINE_LETTERS / 2);
    let text_mm = LINE_MM * address.max(2.0);
    if letterhead.logo.is_empty() {
        return text_mm;
    }
    text_mm.max(LOGO_MM)
}

fn marks_nothing(presentation: &Presentation) -> bool {
    !presentation.panels.iter().any(|panel| panel.is_essential)
        && !presentation.figures.iter().any(|one| one.is_essential)
}

/// The tables that the screen marked. Otherwise its leading ones, or its first, among those that are only read.
pub fn clinical_tables(presentation: &Presentation) -> Vec<&Panel> {
    let mut panels: Vec<&Panel> = presentation.panels.iter().collect();
    panels.retain(|panel| !panel.rows.is_empty() && !panel.is_of_limits);
    if !marks_nothing(presentation) {
        panels.retain(|panel| panel.is_essential);
        return panels;
    }
    panels.retain(|panel| panel.rows.iter().all(|row| row.editors.is_empty()));
    if panels.iter().any(|panel| panel.leads) {
        panels.retain(|panel| panel.leads);
        panels.truncate(UNMARKED_TABLES);
    } else {
        panels.truncate(1);
    }
    panels
}

fn figure_rows(presentation: &Presentation) -> Vec<Row<'_>> {
    let mut chosen: Vec<&Figure> = presentation.figures.iter().collect();
    chosen.retain(|figure| figure.notice.is_none());
    if chosen.iter().any(|figure| figure.is_essential) {
        chosen.retain(|figure| figure.is_essential);
        return figures::rows(chosen);
    }
    let mut rows = figures::rows(chosen);
    rows.truncate(UNMARKED_FIGURE_ROWS);
    rows
}

/// What was used, what was placed by hand, and the warnings.
fn quality(section: &VisitSection) -> Vec<String> {
    let outcome = &section.outcome;
    let mut paragraphs = vec![section.presentation.preparation.line.clone()];
    for field in settings::fields_of(outcome) {
        let value = outcome.settings.get(field.key);
        let placed = value.and_then(Value::as_object).map_or(0, |map| map.len());
        if field.gesture == Some(Gesture::Cursors) && placed > 0 {
            paragraphs.push(format!("The examiner placed {}.", counted(placed, "peak")));
        }
    }
    paragraphs.extend(remarks::in_brief(outcome));
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs
}

/// Files are often named after patients.
fn provenance(section: &VisitSection, visit: &Visit) -> String {
    if visit.hides_patient {
        return section.source.clone();
    }
    let names = section.outcome.inputs.iter().map(|input| &input.name);
    format!("From {}. {}", listed(names), section.source)
}

/// Whether all ends on the second sheet. A row of figures is never cut, and neither is the conclusion.
fn fits(above_mm: f64, rows: &[Row], quality_mm: f64, ending_mm: f64) -> bool {
    let whole = |used_mm: f64, block_mm: f64| {
        let is_cut = used_mm < SHEET_MM && used_mm + block_mm > SHEET_MM;
        block_mm + if is_cut { SHEET_MM } else { used_mm }
    };
    let figures_end_mm = rows.iter().map(Row::height_mm).fold(above_mm, whole);
    whole(figures_end_mm + quality_mm, ending_mm) <= 2.0 * SHEET_MM
}

pub fn conclusion(html: &mut Html, text: &str) {
    html.text("h2", "Conclusion");
    if text.trim().is_empty() {
        html.text("div class=blank", "");
    } else {
        html.text("p class=conclusion", text.trim());
    }
}

/// All that comes before the conclusion.
pub fn write(section: &VisitSection, visit: &Visit) -> Result<Html> {
    let presentation = &section.presentation;
    let mut html = Html::part();
    html.text("h1", long_title(&section.outcome)?);
    html.text("p class=lead", &presentation.lead);
    let mut above_mm = letterhead_mm(&visit.letterhead) + TITLE_MM;
    above_mm += LEAD_LINE_MM * lines(&presentation.lead, LEAD_LETTERS);

    let panels = clinical_tables(presentation);
    let key_numbers = tables::key_numbers(presentation, &panels, MOST_ROWS);
    let limits = tables::other_limits(presentation, &panels, MOST_ROWS);
    let capped = panels.iter().map(|&panel| (panel, MOST_ROWS));
    let whole = [&key_numbers, &limits].map(|panel| (panel, usize::MAX));
    for (panel, most) in capped.chain(whole) {
        if !panel.rows.is_empty() {
            tables::write(&mut html, panel, most);
            above_mm += HEADING_MM + LINE_MM * tables::lines(panel, most, LINE_LETTERS);
        }
    }

    let quality = quality(section);
    let provenance = provenance(section, visit);
    let texts = quality.iter().chain([&provenance]);
    let quality_lines: f64 = texts.map(|text| lines(text, LINE_LETTERS)).sum();
    let quality_mm = HEADING_MM + LINE_MM * quality_lines;
    let conclusion_lines = match section.conclusion.trim() {
        "" => BLANK_LINES,
        text => lines(text, CONCLUSION_LETTERS),
    };
    let ending_mm = HEADING_MM + LINE_MM * conclusion_lines + SIGNATURE_MM;
    let mut rows = figure_rows(presentation);
    while rows.len() > 1 && !fits(above_mm, &rows, quality_mm, ending_mm) {
        rows.pop();
    }
    for row in &rows {
        row.write(&mut html, section)?;
    }

    if !quality.is_empty() {
        let is_of_signals = !presentation.preparation.line.is_empty();
        let heading = if is_of_signals {
            "Quality of the recording"
        } else {
            "Warnings"
        };
        html.text("h2", heading);
    }
    quality.iter().for_each(|text| html.text("p", text));
    html.text("p class=small", provenance.trim_end());
    Ok(html)
}
