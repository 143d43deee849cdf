//! The table of peaks, intervals and side differences.

use rolandic_analysis::sep::{Derived, INTERVALS, Level, SepResult, SideResult, Trust};
use rolandic_common::text::{amount, capitalised, counted};

use super::between;
use crate::panel::Panel;

fn cell(number: Option<Derived>, unit: &str) -> String {
    let Some(number) = number else {
        return String::new();
    };
    match number.trust {
        Trust::Clear => amount(number.value, unit),
        Trust::Unchecked => format!("{} (unchecked)", amount(number.value, unit)),
        Trust::Placed => format!("{} (uncertain)", amount(number.value, unit)),
        Trust::Noise => "not clear".into(),
    }
}

struct Table<'a> {
    result: &'a SepResult,
    panel: Panel,
}

impl Table<'_> {
    /// A row that no side has is left out. `compared` is the last cell, where there are two sides.
    fn row(
        &mut self,
        name: String,
        unit: &str,
        of_side: impl Fn(&SideResult) -> Option<Derived>,
        compared: String,
    ) {
        let numbers: Vec<Option<Derived>> = self.result.sides.iter().map(of_side).collect();
        if numbers.iter().all(Option::is_none) {
            return;
        }
        let mut cells = vec![name];
        cells.extend(numbers.into_iter().map(|number| cell(number, unit)));
        if self.result.comparison.is_some() {
            cells.push(compared);
        }
        self.panel.row(cells, Vec::new());
    }
}

/// "Median nerve. Right: 1000 stimuli in 2 runs."
fn stimulation(result: &SepResult) -> String {
    let mut text = capitalised(&format!("{} nerve.", result.nerve.word()));
    for side in &result.sides {
        let stimuli: Option<usize> = side.runs.iter().map(|run| run.stimuli).sum();
        let Some(stimuli) = stimuli else { continue };
        if let Some(side) = side.side {
            text += &format!(" {}:", capitalised(side.word()));
        }
        let runs = counted(side.runs.len(), "run");
        text += &format!(" {stimuli} stimuli in {runs}.");
    }
    text
}

pub fn peaks(result: &SepResult) -> Option<Panel> {
    let comparison = result.comparison.as_ref();
    let mut titles = vec!["Measure".to_owned()];
    for side in &result.sides {
        titles.push(
            side.side
                .map_or("Value".into(), |side| capitalised(side.word())),
        );
    }
    if comparison.is_some() {
        titles.push("Right − left".into());
    }
    let mut table = Table {
        result,
        panel: Panel::new("Peaks and intervals", titles)
            .essential()
            .note(stimulation(result)),
    };

    for &peak in result.nerve.peaks() {
        let latency = |side: &SideResult| Some(side.peak(peak)?.latency());
        let difference = comparison.and_then(|both| both.latency_ms(peak));
        table.row(
            format!("{} latency", peak.title()),
            "ms",
            latency,
            cell(difference, "ms"),
        );
    }
    for &(from, to) in INTERVALS {
        let time = |side: &SideResult| Some(side.interval(from, to)?.time_ms);
        let difference = comparison.and_then(|both| both.interval_ms(from, to));
        table.row(
            format!("{} interval", between(from, to)),
            "ms",
            time,
            cell(difference, "ms"),
        );
    }
    let (first, second) = result.nerve.cortical_pair();
    let size = |side: &SideResult| side.leading(Level::Cortical)?.peak_to_peak();
    let ratio = match comparison.and_then(|both| both.amplitude_ratio) {
        Some(ratio) if ratio.trust != Trust::Noise => format!("ratio {}", cell(Some(ratio), "")),
        other => cell(other, ""),
    };
    table.row(
        format!("{} amplitude", between(first, second)),
        "uV",
        size,
        ratio,
    );

    (!table.panel.rows.is_empty()).then_some(table.panel)
}
