//! The screen of the trends.

use rolandic_analysis::trends::{
    BIN_HZ, Band, Column, Region, SPECTROGRAM_BINS, Step, TrendsResult,
};
use rolandic_analysis::{Curve, Finding};
use rolandic_common::Result;
use rolandic_common::text::{amount, brief, capitalised, rounded};

use crate::panel::Panel;
use crate::plot::{Axis, Body, Chart, Figure, Image, Ink, Layer, Line, TimeAxis, Width};
use crate::{Card, Presentation};

/// The points across a curve, across a figure of a hemisphere, and across the spectrogram of a chain.
const CURVE_COLUMNS: usize = 400;
const WIDE_COLUMNS: usize = 240;
const NARROW_COLUMNS: usize = 90;
/// A point of a curve takes in this long, so that it follows the background and not each burst, unless that leaves
/// too few.
const CURVE_COLUMN_S: f64 = 20.0;
const FEWEST_COLUMNS: usize = 15;
/// The ends of the spectrograms' colours, in dB above 1 µV²/Hz: from a suppressed EEG to large delta waves.
const DECIBELS: (f64, f64) = (-10.0, 25.0);
/// The amplitude-integrated EEG is linear up to this, and logarithmic from there to ten times as much.
const LINEAR_UV: f64 = 10.0;
/// The places on that scale, which has 0 at 0 µV, 1 at 10 µV and 2 at 100 µV.
const AMPLITUDE_MARKS: [&str; 3] = ["0", "10", "100"];
const SIDES: [Region; 2] = [Region::Left, Region::Right];

fn ink(region: Region) -> Ink {
    match region {
        Region::Left => Ink::Series(1),
        _ => Ink::Series(0),
    }
}

/// One run along the x axis.
struct Course<'a> {
    run: usize,
    steps: &'a [Step],
    /// Follows each title where there are several runs.
    suffix: String,
    unit: &'static str,
    unit_s: f64,
}

impl<'a> Course<'a> {
    fn new(result: &'a TrendsResult, run: usize) -> Option<Self> {
        let steps = &result.runs[run];
        let (unit, unit_s) = match steps.last()?.span_s.end {
            ..300.0 => ("s", 1.0),
            ..10_800.0 => ("min", 60.0),
            _ => ("h", 3600.0),
        };
        let suffix = match result.runs.len() {
            1 => String::new(),
            _ => format!(", run {}", run + 1),
        };
        Some(Self {
            run,
            steps,
            suffix,
            unit,
            unit_s,
        })
    }

    fn chart(&self, y: Axis) -> Chart {
        let start = self.steps[0].span_s.start / self.unit_s;
        let end = self.steps[self.steps.len() - 1].span_s.end / self.unit_s;
        Chart::new(Axis::new("Time", self.unit).from(start).to(end), y)
    }

    fn figure(&self, title: &str, chart: Chart) -> Figure {
        let axis = TimeAxis {
            run: self.run,
            unit_s: self.unit_s,
        };
        let title = format!("{title}{}", self.suffix);
        Figure::new(title, Width::Half, Body::Chart(chart))
            .height(190.0)
            .opening_traces(axis)
    }

    /// The pen lifts wherever a column has no value.
    fn line(&self, label: &str, ink: Ink, value: impl Fn(&Column) -> Option<f64>) -> Line {
        let length_s = self.steps[self.steps.len() - 1].span_s.end - self.steps[0].span_s.start;
        let count = (length_s / CURVE_COLUMN_S).ceil() as usize;
        let columns = Column::at_most(self.steps, count.clamp(FEWEST_COLUMNS, CURVE_COLUMNS));
        let first_s = columns.clone().next().map(|column| column.span_s());
        let column_s = first_s.map_or(0.0, |span| span.end - span.start);
        let points =
            columns.filter_map(|column| Some((column.middle_s() / self.unit_s, value(&column)?)));
        Line {
            width: 1.3,
            longest_step: 1.5 * column_s / self.unit_s,
            ..Line::of(&points.collect(), capitalised(label), ink)
        }
    }

    fn by_side(&self, title: &str, y: Axis, value: fn(&Column, Region) -> Option<f64>) -> Figure {
        let mut chart = self.chart(y);
        for side in SIDES {
            chart.line(self.line(side.words(), ink(side), |column| value(column, side)));
        }
        self.figure(title, chart)
    }

    fn spectrogram(&self, region: Region, most: usize) -> Figure {
        let mut image = Image {
            x: Vec::new(),
            y: SPECTROGRAM_BINS.map(|bin| bin as f64 * BIN_HZ).collect(),
            cell: (0.0, BIN_HZ),
            values: Vec::new(),
            quantity: Axis::new("Density", "dB").from(DECIBELS.0).to(DECIBELS.1),
        };
        for column in Column::at_most(self.steps, most) {
            let span_s = column.span_s();
            image.cell.0 = image.cell.0.max((span_s.end - span_s.start) / self.unit_s);
            if let Some(background) = column.background(region) {
                image
                    .x
                    .push(span_s.start / self.unit_s + image.cell.0 / 2.0);
                image.values.push(background.decibels().collect());
            }
        }
        let mut chart = self.chart(Axis::new("Frequency", "Hz").from(0.0).to(25.0));
        chart.layers.push(Layer::Image(image));
        self.figure(&format!("Spectrogram, {}", region.words()), chart)
    }

    fn amplitude(&self, side: Region) -> Figure {
        let place = |uv: f64| {
            if uv <= LINEAR_UV {
                uv / LINEAR_UV
            } else {
                1.0 + (uv / LINEAR_UV).log10().min(1.3)
            }
        };
        let y = Axis {
            label: "Peak to peak".into(),
            unit: "µV".into(),
            ..Axis::categories(AMPLITUDE_MARKS.map(String::from).into())
        };
        let mut chart = self.chart(y.from(0.0).to(2.3));
        // Places on this scale are no values, so unseen lines give the readout and the table.
        let lower = self.line("Lower margin", ink(side), |column| {
            Some(column.margins(side)?.lower_uv)
        });
        let upper = self.line("Upper margin", ink(side), |column| {
            Some(column.margins(side)?.upper_uv)
        });
        for line in [lower, upper] {
            chart.line(line.thin(0.0).unlisted());
        }
        for column in Column::at_most(self.steps, WIDE_COLUMNS) {
            let Some(margins) = column.margins(side) else {
                continue;
            };
            let span_s = column.span_s();
            let stroke = Layer::Ribbon {
                x: vec![span_s.start / self.unit_s, span_s.end / self.unit_s],
                low: vec![place(margins.lower_uv); 2],
                high: vec![place(margins.upper_uv); 2],
                ink: ink(side),
            };
            // A ribbon is faint, and this one is the figure itself.
            chart.layers.extend(std::iter::repeat_n(stroke, 4));
        }
        self.figure(
            &format!("Amplitude-integrated EEG, {}", side.words()),
            chart,
        )
        .caption("From the lower to the upper margin: linear up to 10 µV, and logarithmic above.")
    }

    fn asymmetry(&self) -> Figure {
        let mut chart = self.chart(Axis::new("Left  ←  →  Right", "").from(-1.0).to(1.0));
        let line = self.line("Asymmetry", Ink::Text, |column| column.asymmetry());
        chart.line(line.unlisted());
        self.figure("Asymmetry", chart).caption(
            "Above zero the right has more power. At ±0.33 one side has twice the other's.",
        )
    }

    fn figures(&self, result: &TrendsResult) -> Vec<Figure> {
        let mut figures = Vec::new();
        figures.extend(SIDES.map(|side| self.spectrogram(side, WIDE_COLUMNS).essential()));
        figures.extend(SIDES.map(|side| self.amplitude(side).essential()));
        figures.push(self.asymmetry());
        let percent = Axis::new("Suppressed", "%").from(0.0).to(100.0);
        figures.push(self.by_side("Suppression", percent, |column, side| {
            Some(column.background(side)?.suppressed_percent)
        }));
        let ratio = Axis::new("Ratio", "").from(0.0);
        figures.push(self.by_side("Alpha/delta ratio", ratio, |column, side| {
            Some(column.background(side)?.alpha_delta_ratio())
        }));
        figures.push(self.bands());
        let chains = result.regions.iter().map(|summary| summary.region);
        for chain in chains.filter(|region| *region != Region::Both && !SIDES.contains(region)) {
            figures.push(self.spectrogram(chain, NARROW_COLUMNS));
        }
        figures
    }

    fn bands(&self) -> Figure {
        let mut chart = self.chart(Axis::new("Power", "dB"));
        let inks = [Ink::Text, Ink::Series(3), Ink::Series(2), Ink::Muted];
        for (band, ink) in Band::ALL.into_iter().zip(inks) {
            chart.line(self.line(band.word(), ink, |column| {
                Some(10.0 * column.background(Region::Both)?.power(band).log10())
            }));
        }
        self.figure("Band powers", chart)
            .caption("Of both sides together, in dB above 1 µV².")
    }
}

fn mean_spectrum(result: &TrendsResult) -> Figure {
    let mut chart = Chart::new(
        Axis::new("Frequency", "Hz").from(0.0),
        Axis::new("Density", "dB"),
    );
    for summary in SIDES.into_iter().filter_map(|side| result.of(side)) {
        let hz = SPECTROGRAM_BINS.map(|bin| bin as f64 * BIN_HZ);
        let curve: Curve = hz.zip(summary.background.decibels()).collect();
        let label = capitalised(summary.region.words());
        chart.line(Line::of(&curve, label, ink(summary.region)));
    }
    Figure::new("Mean spectrum", Width::Half, Body::Chart(chart))
        .height(190.0)
        .caption("In dB above 1 µV²/Hz, as the spectrograms are.")
}

fn doubted(card: Card, doubt: Option<&str>) -> Card {
    card.doubted(doubt.unwrap_or_default(), doubt.is_some())
}

fn cards(result: &TrendsResult) -> Vec<Card> {
    let both = &result.both().background;
    let limit = format!("Under {} µV", brief(result.settings.suppression_uv));
    let suppression = Card::new("Suppression ratio", both.suppressed_percent, "%").of(&limit);
    let mut cards = vec![doubted(suppression, result.doubt())];
    if let Some(index) = result.asymmetry_of(SIDES) {
        let card = Card::new("Asymmetry", index, "").of("Right is positive");
        cards.push(doubted(card, result.asymmetry_doubt()));
    }
    if let (_, Finding::Present(rhythm)) = &result.posterior[0] {
        cards.push(Card::new("Posterior rhythm", rhythm.hz, "Hz"));
    }
    if both.alpha_delta_ratio().is_finite() {
        cards.push(Card::new("Alpha/delta ratio", both.alpha_delta_ratio(), ""));
    }
    if let Some(margins) = result.both().margins {
        let upper = format!("Upper margin {}", amount(margins.upper_uv, "uV"));
        let card = Card::new("aEEG, lower margin", margins.lower_uv, "uV").of(&upper);
        cards.push(doubted(card, result.doubt()));
    }
    cards
}

fn regions(result: &TrendsResult) -> Panel {
    let mut titles = vec!["Region".to_owned()];
    titles.extend(Band::ALL.map(|band| format!("{} (µV²)", capitalised(band.word()))));
    titles.extend(["Alpha/delta".into(), "Suppressed (%)".into()]);
    let mut panel = Panel::new("Regions", titles)
        .hint("Means over all the time that was analysed. Artefacts that are not marked as bad count too.");
    for summary in &result.regions[1..] {
        let background = &summary.background;
        let mut values = Band::ALL.map(|band| background.power(band)).to_vec();
        values.extend([
            background.alpha_delta_ratio(),
            background.suppressed_percent,
        ]);
        let numbers = values.into_iter().map(|value| rounded(value, ""));
        let name = capitalised(summary.region.words());
        panel.row([name].into_iter().chain(numbers), Vec::new());
    }
    panel
}

pub fn compose(result: &TrendsResult) -> Result<Presentation> {
    let courses = (0..result.runs.len()).filter_map(|run| Course::new(result, run));
    let mut figures: Vec<Figure> = courses.flat_map(|course| course.figures(result)).collect();
    figures.push(mean_spectrum(result));
    Ok(Presentation {
        cards: cards(result),
        figures,
        panels: vec![regions(result).essential()],
        ..Presentation::default()
    })
}
