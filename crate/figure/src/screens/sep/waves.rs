//! The derivations as a laboratory reads them: from the periphery down to the cortex, and right beside left.

use rolandic_analysis::sep::{ARTEFACT_MS, Level, Reading, SepResult, SideResult, Trust};
use rolandic_analysis::{Curve, cursor_key};
use rolandic_common::text::rounded;
use rolandic_signal::moments::extent;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Marker, Width};
use crate::screens::titled;

/// In pixels: a row, what the legend and the time axis take, and the least of the whole.
const ROW_HEIGHT: f64 = 112.0;
const MARGINS: f64 = 64.0;
const LEAST_HEIGHT: f64 = 260.0;
/// Room for the peaks' labels above and below a wave, as a share of its size.
const LABEL_ROOM: f64 = 0.32;

/// A row of the figures: the first, second or later derivation of a level.
type Slot = (Level, usize);

fn in_slot(side: &SideResult, (level, place): Slot) -> Option<&Reading> {
    side.readings
        .iter()
        .filter(|reading| reading.level == level)
        .nth(place)
}

fn slots(result: &SepResult) -> Vec<Slot> {
    let mut slots = Vec::new();
    for side in &result.sides {
        for (index, reading) in side.readings.iter().enumerate() {
            let before = side.readings[..index].iter();
            slots.push((
                reading.level,
                before.filter(|other| other.level == reading.level).count(),
            ));
        }
    }
    slots.sort_unstable();
    slots.dedup();
    slots
}

/// What shows whether the wave repeats: the runs, or else the odd and the even trials.
fn repeats(reading: &Reading) -> Vec<(String, &Curve)> {
    if !reading.runs.is_empty() {
        let named = reading
            .runs
            .iter()
            .map(|(file, wave)| (format!("Run {}", file + 1), wave));
        return named.collect();
    }
    match &reading.halves {
        Some([odd, even]) => vec![("Odd trials".into(), odd), ("Even trials".into(), even)],
        None => Vec::new(),
    }
}

/// Not the colours of the sides.
fn repeat_ink(index: usize) -> Ink {
    [Ink::Muted, Ink::Series(2), Ink::Series(3)][index % 3]
}

/// The scale of a row, which both sides share. The stimulus artefact may leave it.
fn scale(result: &SepResult, slot: Slot) -> Axis {
    let mut values_uv = Vec::new();
    for reading in result.sides.iter().filter_map(|side| in_slot(side, slot)) {
        let repeats = repeats(reading).into_iter().map(|(_, wave)| wave);
        for wave in repeats.chain([&reading.wave]) {
            let points = wave.x.iter().zip(&wave.y);
            values_uv.extend(
                points
                    .filter(|(time_ms, _)| !ARTEFACT_MS.holds(**time_ms))
                    .map(|(_, y)| *y),
            );
        }
    }
    let (low, high) = extent(values_uv);
    if low >= high {
        return Axis::potential();
    }
    let room = LABEL_ROOM * (high - low);
    Axis::potential().from(low - room).to(high + room)
}

/// One figure for each side.
pub fn derivations(result: &SepResult) -> Vec<Figure> {
    let slots = slots(result);
    let readings = result.sides.iter().flat_map(|side| &side.readings);
    let (start_ms, end_ms) = extent(readings.flat_map(|reading| reading.wave.x.iter().copied()));
    let mut figures = Vec::new();
    for side in &result.sides {
        let Some(first) = side.readings.first() else {
            continue;
        };
        let row = |&slot: &Slot| {
            let mut row = Chart::new(Axis::latency(), scale(result, slot));
            if let Some(reading) = in_slot(side, slot) {
                fill(&mut row, reading, super::ink(side));
            }
            row
        };
        let time = Axis::latency().from(start_ms).to(end_ms);
        let mut chart = Chart::of_rows(time, slots.iter().map(row).collect());
        chart.layers = legend(first, super::ink(side));

        let title = if slots.len() > 1 {
            "Derivations"
        } else {
            "Derivation"
        };
        let width = if result.sides.len() > 1 {
            Width::Half
        } else {
            Width::Full
        };
        let height = LEAST_HEIGHT.max(MARGINS + ROW_HEIGHT * slots.len() as f64);
        let figure = Figure::new(titled(title, &side.of), width, Body::Chart(chart));
        figures.push(figure.height(height).moving_cursor().essential());
    }
    let captions = [
        "Shading is where peaks usually lie. A hollow peak is not shown to clear the noise. Drag a peak to move it.",
        "Each row has the same scale on both sides.",
    ];
    for (figure, caption) in figures.iter_mut().zip(captions) {
        figure.caption = caption.into();
    }
    figures
}

/// Lines without points, which name those of every row.
fn legend(reading: &Reading, ink: Ink) -> Vec<Layer> {
    let entry = |label: &str, ink: Ink| Line::of(&Curve::default(), label, ink);
    let mut lines = vec![entry("Average", ink)];
    for (index, (label, _)) in repeats(reading).iter().enumerate() {
        lines.push(entry(label, repeat_ink(index)).thin(0.7));
    }
    lines.into_iter().map(Layer::Line).collect()
}

fn fill(row: &mut Chart, reading: &Reading, ink: Ink) {
    let name = &reading.derivation;
    row.y.label.clone_from(name);
    for found in &reading.peaks {
        row.layers.push(Layer::Band {
            from: found.window_ms.start,
            to: found.window_ms.end,
        });
    }
    for (index, (label, wave)) in repeats(reading).into_iter().enumerate() {
        let label = format!("{name}, {}", label.to_lowercase());
        row.line(Line::of(wave, label, repeat_ink(index)).thin(0.7));
    }
    row.line(Line::of(&reading.wave, name, ink));
    for found in &reading.peaks {
        let doubtful = found.trust() != Trust::Clear;
        let mark = if doubtful { "?" } else { "" };
        let latency = rounded(found.latency_ms, "ms");
        row.layers.push(Layer::Marker(Marker {
            label: format!("{}{mark} {latency} ms", found.peak.title()),
            at: (found.latency_ms, found.amplitude_uv),
            ink,
            doubtful,
            side: reading.polarity * found.peak.sign(),
            cursor: Some((
                cursor_key(found.peak.word(), &reading.of),
                reading.wave.step(),
            )),
        }));
    }
}
