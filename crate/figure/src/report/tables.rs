//! Tables on paper, with the laboratory's limits beside their numbers.

use super::html::Html;
use crate::panel::{CellLimit, Panel};
use crate::presentation::limits;
use crate::{Card, Presentation};

fn value_of(card: &Card) -> String {
    format!("{} {}", card.value, card.unit).trim_end().into()
}

/// Whether a row of the same name has the card's number already.
fn repeats(card: &Card, panel: &Panel, most: usize) -> bool {
    let value = value_of(card);
    let label = limits::words(&card.label);
    panel.rows.iter().take(most).any(|row| {
        let Some((name, numbers)) = row.cells.split_first() else {
            return false;
        };
        let shows = |cell: &String| {
            cell.eq_ignore_ascii_case(&value) || cell.ends_with(&format!(" {value}"))
        };
        !limits::words(name).is_disjoint(&label) && numbers.iter().any(shows)
    })
}

/// Those that the first `most` rows of `panels` lack, and any that is in doubt.
pub fn key_numbers(presentation: &Presentation, panels: &[&Panel], most: usize) -> Panel {
    let title = if panels.is_empty() {
        "Measurements"
    } else {
        "Other measurements"
    };
    let mut table = Panel::new(title, ["Measure", "Value", "Details"]);
    for (index, card) in presentation.cards.iter().enumerate() {
        if presentation.technical_cards.contains(&card.label) {
            continue;
        }
        if card.doubt.is_none() && panels.iter().any(|panel| repeats(card, panel, most)) {
            continue;
        }
        let mut value = value_of(card);
        if let Some(doubt) = &card.doubt {
            value += &format!(" ({doubt})");
        }
        if presentation.cards_outside_limits.contains(&index) {
            table.limits.push(CellLimit {
                row: table.rows.len(),
                column: 1,
                range: String::new(),
                is_outside: true,
                check: None,
            });
        }
        table.row([card.label.clone(), value, card.note.clone()], Vec::new());
    }
    table
}

/// The rows of the table of limits that stand beside no number of the first `most` rows of `panels`.
pub fn other_limits(presentation: &Presentation, panels: &[&Panel], most: usize) -> Panel {
    let Some(all) = presentation.panels.iter().find(|panel| panel.is_of_limits) else {
        return Panel::default();
    };
    let placed = panels.iter().flat_map(|panel| &panel.limits);
    let placed: Vec<usize> = placed
        .filter(|limit| limit.row < most)
        .filter_map(|limit| limit.check)
        .collect();
    let mut table = Panel::new("Against the laboratory's limits", &all.titles);
    for (check, row) in all.rows.iter().enumerate() {
        if placed.contains(&check) {
            continue;
        }
        for limit in all.limits.iter().filter(|limit| limit.row == check) {
            table.limits.push(CellLimit {
                row: table.rows.len(),
                ..limit.clone()
            });
        }
        table.row(row.cells.clone(), Vec::new());
    }
    table
}

fn note_of(panel: &Panel) -> String {
    if panel.limits.iter().all(|limit| limit.range.is_empty()) {
        return panel.note.clone();
    }
    let note = format!("{} The laboratory's limits are in brackets.", panel.note);
    note.trim_start().into()
}

/// About how many lines it takes, where a line holds so many `letters`.
pub fn lines(panel: &Panel, most: usize, letters: usize) -> f64 {
    let of_row = |cells: &[String]| {
        let length: usize = cells.iter().map(|cell| cell.chars().count() + 4).sum();
        length.div_ceil(letters).max(1)
    };
    let rows = panel.rows.iter().take(most).map(|row| of_row(&row.cells));
    let note = note_of(panel).chars().count().div_ceil(letters);
    (1 + rows.sum::<usize>() + note + usize::from(panel.rows.len() > most)) as f64
}

fn cell(html: &mut Html, text: &str, limit: Option<&CellLimit>) {
    let Some(limit) = limit else {
        return html.text("td", text);
    };
    html.within("td", |html| {
        // A fax keeps neither colour nor weight.
        if limit.is_outside {
            html.text("mark", &format!("{text} outside"));
        } else {
            html.text("span", text);
        }
        if !limit.range.is_empty() {
            html.text("small", &format!(" [{}]", limit.range));
        }
    });
}

/// Its first `most` rows.
pub fn write(html: &mut Html, panel: &Panel, most: usize) {
    html.text("h2", &panel.title);
    html.within("table", |html| {
        html.titles(&panel.titles);
        for (index, row) in panel.rows.iter().take(most).enumerate() {
            html.within("tr", |html| {
                for (column, text) in row.cells.iter().enumerate() {
                    let mut limits = panel.limits.iter();
                    let limit = limits.find(|limit| limit.row == index && limit.column == column);
                    cell(html, text, limit);
                }
            });
        }
    });
    if panel.rows.len() > most {
        let text = format!("The first {most} of {} rows.", panel.rows.len());
        html.text("p class=small", &text);
    }
    let note = note_of(panel);
    if !note.is_empty() {
        html.text("p class=small", &note);
    }
}
