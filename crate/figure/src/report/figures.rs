//! Figures on paper, in rows that fill its width.

use rolandic_common::Result;

use super::PAGE_PIXELS;
use super::html::Html;
use super::visit::VisitSection;
use crate::plot::{Figure, View};

/// The width of the text in `style.css`, and what a figure's title and a line of its caption take there.
const PAGE_MM: f64 = 182.0;
const TITLE_MM: f64 = 8.0;
const CAPTION_LINE_MM: f64 = 3.8;
const CAPTION_LETTERS: f64 = 125.0;
/// A sentence that begins with one of these tells what to do on the screen.
const GESTURES: [&str; 6] = ["Click", "Drag", "Point", "Tap", "Press", "Scroll"];

pub struct Row<'a>(Vec<&'a Figure>);

pub fn rows(figures: Vec<&Figure>) -> Vec<Row<'_>> {
    let mut rows: Vec<Row> = Vec::new();
    for figure in figures {
        match rows.last_mut() {
            Some(row) if row.sixths() + figure.width.sixths() <= 6 => row.0.push(figure),
            _ => rows.push(Row(vec![figure])),
        }
    }
    rows
}

/// Without what to click or drag, which means nothing on paper.
pub fn printable(caption: &str) -> String {
    let sentences = caption.split_inclusive(". ");
    sentences
        .filter(|sentence| !GESTURES.iter().any(|verb| sentence.starts_with(verb)))
        .collect()
}

impl Row<'_> {
    fn sixths(&self) -> usize {
        self.0.iter().map(|figure| figure.width.sixths()).sum()
    }

    fn share(&self, figure: &Figure) -> f64 {
        figure.width.sixths() as f64 / self.sixths() as f64
    }

    pub fn height_mm(&self) -> f64 {
        let height_mm = |figure: &&Figure| {
            let letters = printable(&figure.caption).chars().count() as f64;
            let lines = (letters / (CAPTION_LETTERS * self.share(figure))).ceil();
            TITLE_MM + figure.height * PAGE_MM / PAGE_PIXELS + CAPTION_LINE_MM * lines
        };
        self.0.iter().map(height_mm).fold(0.0, f64::max)
    }

    pub fn write(&self, html: &mut Html, section: &VisitSection) -> Result<()> {
        let mut row = Html::part();
        for figure in &self.0 {
            let view = View {
                width: (PAGE_PIXELS * self.share(figure)).round(),
                height: figure.height,
                negative_up: section.negative_up,
                cursor: section.cursor,
                ..View::default()
            };
            let svg = figure.svg(&view, None)?;
            let tag = match figure.width.sixths() {
                2 => "figure class=third",
                4 => "figure class=two-thirds",
                _ => "figure",
            };
            row.within(tag, |html| {
                html.text("h3", &figure.title);
                html.drawing(&svg);
                html.text("figcaption class=small", &printable(&figure.caption));
            });
        }
        html.within("div class=figures", |html| html.append(row));
        Ok(())
    }
}
